//! Scans of a lidar that moves while it measures.

use crate::scenes::*;
use fiesta_map::*;
use fiesta_sim::World;
use std::f64::consts::TAU;

/// The room, with pillars and a wall of 0.25 m.
pub fn hall() -> World {
    let mut world = room();
    world.push(cuboid([-3.0, 2.52, 0.0], [3.0, 2.77, 3.0]));
    world.push(cuboid([2.53, -3.04, 0.0], [3.03, -2.54, 3.0]));
    world.push(cuboid([-4.54, -1.03, 0.0], [-4.04, -0.53, 3.0]));
    world
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lidar {
    /// 16 lasers, 10 turns a second.
    Spinning,
    Planar,
    /// Its directions follow no pattern, and never repeat.
    Scattered,
}

/// What is done to a scan before it is mapped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cloud {
    Raw,
    /// The points are moved to the pose at this share of the sweep, and keep their times.
    Deskewed(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct Flight {
    /// Metres a second.
    pub speed: f64,
    /// Degrees a second.
    pub turn: f64,
    /// The degrees by which it rocks.
    pub rocking: f64,
}

impl Flight {
    pub fn pose(&self, time: f64) -> Isometry3<f64> {
        let rocking = |rate: f64| self.rocking.to_radians() * (rate * time).sin();
        let rotation = nalgebra::UnitQuaternion::from_euler_angles(
            rocking(5.0),
            rocking(7.0),
            self.turn.to_radians() * time,
        );
        Isometry3::from_parts([-2.0 + self.speed * time, 0.02, 1.43].into(), rotation)
    }

    /// Scans of 0.1 s, with 1 cm of noise and a pose every 20 ms.
    pub fn scans(&self, lidar: Lidar, cloud: Cloud, count: u32) -> Vec<Frame<'static>> {
        let (world, mut state) = (hall(), 1u64);
        let mut random = move || {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 11) as f64 / (1u64 << 53) as f64
        };
        let scan = |number: u32| {
            let start = f64::from(number) / 10.0;
            let stamp = start + if let Cloud::Deskewed(share) = cloud { share / 10.0 } else { 0.0 };
            let (mut points, mut times) = (Vec::new(), Vec::new());
            for column in 0..450 {
                let phase = f64::from(column) / 450.0;
                let pose = self.pose(start + phase / 10.0);
                for laser in 0..if lidar == Lidar::Planar { 1 } else { 16 } {
                    let (turn, degrees) = match lidar {
                        Lidar::Spinning => (phase, 2.0 * f64::from(laser) - 15.0),
                        Lidar::Planar => (phase, 0.0),
                        Lidar::Scattered => (random(), 50.0 * random() - 15.0),
                    };
                    let ((y, x), z) = ((TAU * turn).sin_cos(), degrees.to_radians().tan());
                    let beam = Vector3::new(x, y, z).normalize();
                    let range = world.cast(&(pose * Point3::origin()), &(pose * beam), 99.0, 0.0);
                    let mut point =
                        Point3::from(beam * (range.unwrap() + 0.035 * (random() - 0.5)));
                    if cloud != Cloud::Raw {
                        point = self.pose(stamp).inv_mul(&pose) * point;
                    }
                    points.push(<[f32; 3]>::from(point.cast()));
                    times.push(start + phase / 10.0);
                }
            }
            let ticks = (0..=5).map(|tick| start + 0.02 * f64::from(tick));
            let sweep = Sweep::new(times, ticks.map(|time| (time, self.pose(time))).collect());
            let frame = Frame::new(self.pose(stamp), PointCloud::from(points)).unwrap();
            frame.with_time(stamp).with_sweep(sweep.unwrap()).unwrap()
        };
        (0..count).map(scan).collect()
    }
}

pub fn without_times(frame: &Frame<'static>) -> Frame<'static> {
    let bare = Frame::new(*frame.world_from_sensor(), frame.data().clone()).unwrap();
    bare.with_time(frame.time().unwrap())
}
