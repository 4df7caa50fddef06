//! The world, the sensor and the map that flights are made with.

use super::flight::{Flight, Timing};
use crate::commands::plan::Limits;
use crate::usage;
use anyhow::Result;
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fiesta_map::{EngineKind, Mapper};
use fiesta_sim::{Course, PoseNoise, Sensor};

/// Returns are kept from nearer than the vehicle's hull, so that it can back away from them.
const MIN_RANGE: f64 = 0.1;
/// As far as the planner is pushed by an obstacle, with the default radius.
const MAX_DISTANCE: f64 = 1.05;
const CAMERA_DEGREES: f64 = 87.0;
const IDEAL: Timing = Timing { period: 0.05, sweeps: false, latency: 0.0 };
const REAL: Timing = Timing { latency: 0.05, ..IDEAL };
const REAL_LIDAR: Timing = Timing { period: 0.1, sweeps: true, ..REAL };
/// The deviation of the pose in real conditions, on each axis: metres, and degrees.
const POSE_NOISE: (f64, f64) = (0.025, 0.2);

#[derive(Clone, Copy, Debug, ValueEnum, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum WorldKind {
    /// Pillars and rings, 40 × 20 × 5 m
    Forest,
    /// Walls and dead ends, 18 × 12 × 3 m
    Maze,
    /// A thinner forest in which pillars go to and fro
    Moving,
    /// A hall of 50 people who walk, turn and stop, 40 × 20 × 2 m
    Crowd,
}

#[derive(Clone, Copy, Debug, ValueEnum, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum SensorKind {
    /// Sees 5 m in every direction
    Sphere,
    /// A camera that sees 87° × 71°, mapped to 5 m
    Depth,
    /// A VLP-16, mapped to 8 m
    Lidar,
}

#[derive(clap::Args)]
pub struct Setup {
    /// What the quadrotor sees with
    #[arg(long, value_enum, default_value_t = SensorKind::Sphere)]
    pub sensor: SensorKind,

    /// What it flies through
    #[arg(long, value_enum, default_value_t = WorldKind::Forest)]
    pub world: WorldKind,

    /// Real conditions: 50 ms from sensing to command, pose noise, and skewed lidar sweeps at 10 Hz
    #[arg(long)]
    pub real: bool,

    /// The share of returns that fall short at random, such as 0.001
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, allow_negative_numbers = true)]
    pub dust: f64,

    /// The exact engine, or the paper's
    #[arg(long, default_value = "exact")]
    #[arg(value_parser = PossibleValuesParser::new(EngineKind::NAMES).try_map(|name| name.parse::<EngineKind>()))]
    pub engine: EngineKind,

    /// A voxel's edge, in metres
    #[arg(long, value_name = "M", default_value_t = 0.15, allow_negative_numbers = true)]
    voxel: f64,

    #[command(flatten)]
    limits: Limits,

    /// Give a flight up after this many simulated seconds
    #[arg(long, value_name = "S", default_value_t = 120.0, allow_negative_numbers = true)]
    time_limit: f64,

    /// Fly blind, on a map that stays empty
    #[arg(long)]
    no_mapping: bool,
}

impl Setup {
    /// The ranges are those that the courses and the simulated quadrotor are made for.
    pub fn check(&self) -> Result<()> {
        for (flag, value, [least, most], unit) in [
            ("--voxel", self.voxel, [0.05, 0.5], "m"),
            ("--radius", self.limits.radius, [0.05, 0.8], "m"),
            ("--max-speed", self.limits.max_speed, [0.1, 20.0], "m/s"),
            ("--max-acceleration", self.limits.max_acceleration, [0.1, 20.0], "m/s²"),
            ("--time-limit", self.time_limit, [0.0, 3600.0], "s"),
            ("--dust", self.dust, [0.0, 1.0], "of the returns"),
        ] {
            if !(least..=most).contains(&value) {
                return Err(usage(format!(
                    "{flag} is {value}, but must be from {least} to {most} {unit}"
                )));
            }
        }
        Ok(())
    }

    pub fn flight(&self, seed: u64) -> Result<Flight> {
        let course = match self.world {
            WorldKind::Forest => Course::forest(seed),
            WorldKind::Maze => Course::maze(seed),
            WorldKind::Moving => Course::moving(seed),
            WorldKind::Crowd => Course::crowd(seed),
        };
        let (sensor, range, band) = match self.sensor {
            SensorKind::Sphere => (Sensor::sphere(5.0).with_noise(0.02), 5.0, f64::INFINITY),
            SensorKind::Depth => {
                (Sensor::depth_camera(128, 96, CAMERA_DEGREES).with_noise(0.01), 5.0, 1.0)
            }
            SensorKind::Lidar => (Sensor::vlp16().with_range(8.0).with_noise(0.02), 8.0, 0.4),
        };
        let mapper = Mapper::builder()
            .voxel_size(self.voxel)
            .min_range(MIN_RANGE)
            .max_range(range)
            .clear_missing(range)
            .max_distance(MAX_DISTANCE)
            .engine(self.engine)
            .build()?;
        let noisy = PoseNoise::new(POSE_NOISE.0, POSE_NOISE.1, seed);
        let (timing, pose_noise) = match (self.real, self.sensor) {
            (false, _) => (IDEAL, PoseNoise::default()),
            (true, SensorKind::Lidar) => (REAL_LIDAR, noisy),
            (true, _) => (REAL, noisy),
        };
        let sensor = sensor.with_seed(seed).with_dust(self.dust).with_pose_noise(pose_noise);
        let sensor = (!self.no_mapping).then_some(sensor);
        Ok(Flight {
            course,
            sensor,
            band,
            field_of_view: match self.sensor {
                SensorKind::Depth => CAMERA_DEGREES.to_radians(),
                SensorKind::Sphere | SensorKind::Lidar => std::f64::consts::TAU,
            },
            timing,
            pose_noise,
            mapper,
            limits: self.limits,
            time_limit: self.time_limit,
        })
    }
}

impl std::fmt::Display for Setup {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sensor = match self.sensor {
            _ if self.no_mapping => "no mapping",
            SensorKind::Sphere => "sphere of perception",
            SensorKind::Depth => "depth camera",
            SensorKind::Lidar => "VLP-16",
        };
        write!(formatter, "{:?} world, {sensor}, {} engine", self.world, self.engine)?;
        if self.real {
            write!(formatter, ", real conditions")?;
        }
        if self.dust > 0.0 {
            write!(formatter, ", dust")?;
        }
        Ok(())
    }
}
