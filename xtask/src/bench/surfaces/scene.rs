//! A tilted room with a ball and a pole in it, and the points at which to measure.

use anyhow::Result;
use fiesta_map::nalgebra::UnitQuaternion;
use fiesta_map::{Frame, Isometry3, Lattice, Point3, RangeData, Vector3};
use fiesta_sim::{Sensor, Shape, World, pose_looking};
use rand::{RngExt, SeedableRng};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

pub const KINDS: [&str; 3] = ["planes", "sphere", "pole"];

/// Roll, pitch and yaw of the room in the map, in radians.
pub const TILTS: [[f64; 3]; 3] = [[0.03, -0.05, 0.1], [0.2, 0.35, 0.5], [-0.6, 0.4, 0.8]];

/// A point, with its true distance and gradient.
pub struct Probe {
    /// Which of the [`KINDS`] is nearest.
    pub kind: usize,
    pub point: Point3<f64>,
    pub distance: f64,
    pub gradient: Vector3<f64>,
}

pub struct Scene {
    pub frames: Vec<Frame<'static>>,
    pub probes: Vec<Probe>,
}

/// 7 by 6 by 3 m, with a ball of 1 m and a pole of 4 cm across.
fn room() -> World {
    let slab = |low: [f64; 3], high: [f64; 3]| Shape::cuboid(low.into(), high.into());
    World::new([
        Shape::sphere(Point3::new(0.7, 0.1, 1.4), 0.5),
        Shape::cylinder(Point3::new(-0.9, -0.2, 0.0), 0.02, 3.0),
        slab([-4.0, -4.0, -1.0], [4.0, 4.0, 0.0]),
        slab([-4.0, -4.0, 3.0], [4.0, 4.0, 4.0]),
        slab([-4.5, -4.0, 0.0], [-3.5, 4.0, 3.0]),
        slab([3.5, -4.0, 0.0], [4.5, 4.0, 3.0]),
        slab([-4.0, -4.0, 0.0], [4.0, -3.0, 3.0]),
        slab([-4.0, 3.0, 0.0], [4.0, 4.0, 3.0]),
    ])
}

impl Scene {
    /// The sensor circles the two things once, rising and falling. The probes are up to a metre
    /// in front of places that it has seen, one for each 0.1 m cell of those.
    pub fn new(
        sensor: &Sensor,
        noise: f64,
        [roll, pitch, yaw]: [f64; 3],
        count: usize,
    ) -> Result<Self> {
        let turn = UnitQuaternion::from_euler_angles(roll, pitch, yaw);
        let (world, tilt) = (room(), Isometry3::from_parts([0.013, 0.027, 0.041].into(), turn));
        let (cells, mut seen, mut frames) = (Lattice::new(0.1)?, BTreeMap::new(), Vec::new());
        for number in 0..count {
            let (angle, time) = (TAU * number as f64 / count as f64, number as f64 / 10.0);
            let at =
                Point3::new(2.4 * angle.cos(), 2.0 * angle.sin(), 1.5 + 0.5 * (3.0 * angle).sin());
            let pose = pose_looking(at, angle + TAU / 2.0, 0.15 * (5.0 * angle).sin());
            let frame = sensor.clone().with_noise(noise).observe(&world, &pose, time)?;
            let placed = Frame::new(tilt * frame.world_from_sensor(), frame.data().clone())?;
            frames.push(placed.with_time(time));
            if number % 4 == 0 {
                let clean = sensor.observe(&world, &pose, time)?;
                // A camera's returns from farther away are out of the default range, or nearly.
                let range = if matches!(clean.data(), RangeData::Depth(_)) { 4.5 } else { 30.0 };
                for point in crate::frames::points(&clean)?.into_iter().step_by(3).map(Point3::from)
                {
                    let placed = clean.world_from_sensor() * point;
                    if point.coords.norm() < range {
                        seen.insert(cells.voxel_at(&placed), placed);
                    }
                }
            }
        }
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let probe = |on: Point3<f64>| {
            let (shape, offset) = (nearest(&world, &on), random.random_range(0.03..1.0));
            let point = on + gradient(&world.shapes()[shape], &on) * offset;
            // Where two things are about as near, the true gradient jumps.
            let others = world.shapes().iter().enumerate().filter(|it| it.0 != shape);
            others.map(|(_, it)| it.distance(&point, 0.0)).all(|it| it > offset + 0.05).then(|| {
                Probe {
                    kind: [1, 2].get(shape).copied().unwrap_or(0),
                    point: tilt * point,
                    distance: world.distance(&point, 0.0),
                    gradient: tilt * gradient(&world.shapes()[shape], &point),
                }
            })
        };
        Ok(Self { frames, probes: seen.into_values().filter_map(probe).collect() })
    }
}

fn nearest(world: &World, point: &Point3<f64>) -> usize {
    let distances = world.shapes().iter().map(|shape| shape.distance(point, 0.0));
    distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |it| it.0)
}

fn gradient(shape: &Shape, point: &Point3<f64>) -> Vector3<f64> {
    let at = |axis, step| shape.distance(&(point + Vector3::ith(axis, step)), 0.0);
    Vector3::from_fn(|axis, _| at(axis, 1e-5) - at(axis, -1e-5)).normalize()
}
