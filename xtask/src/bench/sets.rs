//! The frames that benchmarks run on: the benchmark sets, any recording, or a simulated scene.

use anyhow::{Context, Result, ensure};
use fiesta_core::{Frame, Intrinsics, Lattice, Point3, RangeData};
use fiesta_io::RecordingOptions;
use fiesta_map::{Mapper, MapperBuilder};
use fiesta_raycast::RayRules;
use fiesta_sim::{Course, Sensor, Tour, pose_looking};
use std::path::{Path, PathBuf};

/// The folders in `$FIESTA_DATA/sequences` that the targets are stated on.
pub const BENCHMARK: &[&str] = &["kitchen", "crowd", "cabinet", "hall", "street"];
/// With them, the others that have many frames.
pub const REAL: &[&str] =
    &["kitchen", "crowd", "cabinet", "hall", "street", "kitti", "cars", "walkers"];
const SIMULATED: &[&str] = &["room", "forest"];

#[derive(Clone, Default, clap::Args)]
pub struct Choice {
    /// Recordings; or kitchen, crowd, cabinet, hall, street, kitti, cars or walkers in
    /// $FIESTA_DATA; or the simulated room or forest. Without any: the real
    /// sets if FIESTA_DATA is set, else the simulated ones.
    pub inputs: Vec<PathBuf>,
    /// Metres [default: 0.05 for depth images, 0.2 for clouds, 0.1 for forest].
    #[arg(long)]
    pub voxel: Option<f64>,
    /// Metres [default: 0.5 for depth images, 1 for clouds].
    #[arg(long)]
    pub min_range: Option<f64>,
    /// Metres [default: 5 for depth images, 30 for clouds, 20 for forest].
    #[arg(long)]
    pub max_range: Option<f64>,
    /// For a recording that lacks them.
    #[arg(long, value_name = "FX,FY,CX,CY", value_delimiter = ',')]
    pub intrinsics: Vec<f64>,
    /// Use only this many frames of each input.
    #[arg(long)]
    pub frames: Option<usize>,
}

impl Choice {
    pub fn resolve(&self, defaults: &[&str]) -> Result<Vec<Source>> {
        ensure!(
            matches!(self.intrinsics.len(), 0 | 4),
            "--intrinsics takes four numbers: FX,FY,CX,CY"
        );
        let data = std::env::var_os("FIESTA_DATA").map(PathBuf::from);
        let defaults = if data.is_some() { defaults } else { SIMULATED };
        let defaults: Vec<_> = defaults.iter().map(PathBuf::from).collect();
        let inputs = if self.inputs.is_empty() { &defaults } else { &self.inputs };
        inputs.iter().map(|input| self.source(input, data.as_deref())).collect()
    }

    fn source(&self, input: &Path, data: Option<&Path>) -> Result<Source> {
        let name = input.file_name().unwrap_or(input.as_os_str()).to_string_lossy().into_owned();
        let mut source =
            Source { name, input: input.into(), path: Some(input.into()), choice: self.clone() };
        match input.to_str() {
            Some(name) if SIMULATED.contains(&name) => source.path = None,
            Some(name) if REAL.contains(&name) && (data.is_some() || !input.exists()) => {
                let data = data.with_context(|| {
                    format!("set FIESTA_DATA to the folder that holds sequences/{name}")
                })?;
                source.path = Some(data.join("sequences").join(name));
                if self.intrinsics.is_empty() {
                    source.choice.intrinsics = match name {
                        "crowd" => vec![542.822841, 542.57687, 315.59352, 237.756098],
                        "cabinet" => vec![535.4, 539.2, 320.1, 247.6],
                        _ => Vec::new(),
                    };
                }
            }
            _ => {}
        }
        Ok(source)
    }
}

/// One input, not yet read.
#[derive(Clone)]
pub struct Source {
    pub name: String,
    /// As the user wrote it.
    pub input: PathBuf,
    /// `None` if it is simulated.
    pub path: Option<PathBuf>,
    pub choice: Choice,
}

impl Source {
    /// The frames, one at a time.
    pub fn stream(&self) -> Result<impl Iterator<Item = Result<Frame<'static>>>> {
        let frames: Box<dyn Iterator<Item = Result<Frame<'static>>>> = match &self.path {
            Some(path) => {
                let mut options = RecordingOptions::new();
                if let [fx, fy, cx, cy] = self.choice.intrinsics[..] {
                    options = options.intrinsics(Intrinsics::new(fx, fy, cx, cy)?);
                }
                Box::new(options.open(path)?.map(|frame| Ok(frame?)))
            }
            None if self.name == "room" => {
                let tour = Tour::room();
                let count = tour.frames().len();
                Box::new((0..count).map(move |number| Ok(tour.frame(number))))
            }
            None => Box::new(forest_flight()),
        };
        Ok(frames.take(self.choice.frames.unwrap_or(usize::MAX)))
    }

    /// The settings, with only the first frame.
    pub fn load_first(&self) -> Result<Set> {
        let first =
            self.stream()?.next().with_context(|| format!("{} has no frame", self.name))??;
        let [voxel, min_range, max_range] = match first.data() {
            RangeData::Depth(_) => [0.05, 0.5, 5.0],
            _ if self.path.is_none() => [0.1, 0.5, 20.0],
            _ => [0.2, 1.0, 30.0],
        };
        let set = Set {
            name: self.name.clone(),
            voxel: self.choice.voxel.unwrap_or(voxel),
            min_range: self.choice.min_range.unwrap_or(min_range),
            max_range: self.choice.max_range.unwrap_or(max_range),
            frames: vec![first],
        };
        set.builder().build()?;
        Ok(set)
    }

    /// Every frame, in memory, so that no timer includes reading.
    pub fn load(&self) -> Result<Set> {
        Ok(Set { frames: self.stream()?.collect::<Result<_>>()?, ..self.load_first()? })
    }
}

/// The paper's onboard case: a VLP-16 at 10 Hz, carried through clutter at 2 m/s.
fn forest_flight() -> impl Iterator<Item = Result<Frame<'static>>> {
    let (world, sensor) =
        (Course::forest(1).world, Sensor::vlp16().with_range(100.0).with_noise(0.015));
    (0..180).map(move |number| {
        let time = f64::from(number) / 10.0;
        // The path steps aside from any obstacle that it would enter.
        let place = |step: i32| {
            let aside = 0.1 * f64::from(step / 2) * if step % 2 == 0 { 1.0 } else { -1.0 };
            Point3::new(2.0 * time - 18.0, 2.0 * (time / 2.0).sin() + aside, 1.5 + 0.3 * time.sin())
        };
        let position =
            (0..100).map(place).find(|at| world.distance(at, time) > 0.3).unwrap_or(place(0));
        Ok(sensor.observe(
            &world,
            &pose_looking(position, 0.4 * (time / 2.0).cos(), 0.1 * time.cos()),
            time,
        )?)
    })
}

/// Frames with their settings, which are known to be valid.
pub struct Set {
    pub name: String,
    pub voxel: f64,
    pub min_range: f64,
    pub max_range: f64,
    pub frames: Vec<Frame<'static>>,
}

impl Set {
    pub fn lattice(&self) -> Lattice {
        Lattice::new(self.voxel).expect("checked on loading")
    }

    pub fn rules(&self) -> RayRules {
        RayRules::new(self.min_range, self.max_range).expect("checked on loading")
    }

    pub fn builder(&self) -> MapperBuilder {
        Mapper::builder().voxel_size(self.voxel).min_range(self.min_range).max_range(self.max_range)
    }

    pub fn is_depth(&self) -> bool {
        matches!(self.frames[0].data(), RangeData::Depth(_))
    }
}
