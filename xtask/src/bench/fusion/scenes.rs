//! Simulated runs in which it is known what stays and what has left.

use crate::bench::sets::Set;
use anyhow::Result;
use fiesta_map::{Isometry3, Point3, Vector3};
use fiesta_sim::{Sensor, Shape, World, pose_looking};

/// The sensor's pose at a time.
type Path = fn(f64) -> Isometry3<f64>;

pub struct Scene {
    name: &'static str,
    sensor: Sensor,
    voxel: f64,
    max_range: f64,
    path: Path,
    /// All that is there at the end.
    pub lasting: World,
    passers_by: Vec<Shape>,
}

impl Scene {
    /// Ten seconds, at ten frames a second.
    pub fn record(&self) -> Result<Set> {
        let world = World::new(self.lasting.shapes().iter().chain(&self.passers_by).cloned());
        let times = (0..100).map(|number| f64::from(number) / 10.0);
        let frames = times.map(|time| self.sensor.observe(&world, &(self.path)(time), time));
        let (name, frames) = (self.name.into(), frames.collect::<Result<_, _>>()?);
        Ok(Set { name, voxel: self.voxel, min_range: 0.5, max_range: self.max_range, frames })
    }
}

pub fn all() -> Vec<Scene> {
    let lidar = || Sensor::vlp16().with_noise(0.01);
    let planar = || Sensor::lidar(&[0.0], 720).with_noise(0.01);
    let camera = || Sensor::depth_camera(160, 120, 80.0).with_noise(0.005);
    let still: Path = |_| pose_looking(Point3::new(0.13, -0.21, 1.07), 0.1, 0.0);
    let hovering: Path = |time| {
        let drift = Vector3::new((1.7 * time).sin(), (2.3 * time).cos(), (2.9 * time).sin()) * 0.03;
        pose_looking(
            Point3::new(0.13, -0.21, 1.07) + drift,
            0.1 + 0.01 * time.sin(),
            0.01 * (3.7 * time).sin(),
        )
    };
    let driving: Path = |time| {
        pose_looking(
            Point3::new(0.5 * time - 4.0, 0.5 * (time / 2.0).sin(), 1.07),
            0.1 * time.sin(),
            0.0,
        )
    };
    let indoors = |name, sensor, max_range, path| Scene {
        name,
        sensor,
        voxel: 0.1,
        max_range,
        path,
        lasting: room(),
        passers_by: people(),
    };
    vec![
        Scene {
            name: "open floor, 16 beams, driving",
            sensor: Sensor::vlp16(),
            voxel: 0.2,
            max_range: 30.0,
            path: |time| pose_looking(Point3::new(time, 0.0, 1.75), 0.0, 0.0),
            lasting: World::new([cuboid([-99.0, -99.0, -1.0], [99.0, 99.0, 0.05])]),
            passers_by: Vec::new(),
        },
        indoors("room, 16 beams, still", lidar(), 30.0, still),
        indoors("room, 16 beams, hovering", lidar(), 30.0, hovering),
        indoors("room, 16 beams, driving", lidar(), 30.0, driving),
        indoors("room, planar, still", planar(), 30.0, still),
        indoors("room, planar, driving", planar(), 30.0, driving),
        indoors("room, camera, still", camera(), 8.0, still),
        indoors("room, camera, driving", camera(), 8.0, driving),
    ]
}

fn cuboid(a: [f64; 3], b: [f64; 3]) -> Shape {
    Shape::cuboid(a.into(), b.into())
}

/// 12 × 9 × 3 m, with a table top and two poles of 3 cm.
pub fn room() -> World {
    World::new([
        cuboid([-7.0, -6.0, -1.0], [7.0, 6.0, 0.03]),
        cuboid([-7.0, -6.0, 3.04], [7.0, 6.0, 4.0]),
        cuboid([-7.0, -6.0, 0.0], [-6.02, 6.0, 4.0]),
        cuboid([6.07, -6.0, 0.0], [7.0, 6.0, 4.0]),
        cuboid([-7.0, -6.0, 0.0], [7.0, -4.53, 4.0]),
        cuboid([-7.0, 4.56, 0.0], [7.0, 6.0, 4.0]),
        cuboid([4.4, 1.5, 0.72], [5.4, 3.0, 0.76]),
        Shape::cylinder(Point3::new(2.05, 1.05, 0.0), 0.015, 3.0),
        Shape::cylinder(Point3::new(4.52, -1.33, 0.0), 0.015, 3.0),
    ])
}

/// They are gone three seconds before the end.
fn people() -> Vec<Shape> {
    let walk = |x, y, velocity: [f64; 3]| {
        Shape::cylinder(Point3::new(x, y, 0.0), 0.22, 1.8).moving(velocity.into()).during(0.0..7.0)
    };
    vec![walk(3.2, -3.8, [0.0, 1.1, 0.0]), walk(-4.5, 3.6, [1.1, -0.25, 0.0])]
}
