//! Seeded worlds to fly through.

mod clutter;
mod crowd;
mod maze;
mod passage;

use crate::{Shape, World};
use fiesta_core::{Point3, Vector3};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

/// A world, with a start and a goal that have a way between them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Course {
    /// The obstacles, the ground among them.
    pub world: World,
    /// Where the flight begins.
    pub start: Point3<f64>,
    /// Where it is to end.
    pub goal: Point3<f64>,
    /// The lowest and the highest corner of the space to fly in. To leave it is to go round the
    /// course, not through it.
    pub bounds: [Point3<f64>; 2],
}

impl Course {
    /// 40 × 20 × 5 m with 0.2 obstacles a square metre: 120 pillars of the full height and 40
    /// upright rings. Some way from end to end keeps 0.6 m from all of them.
    pub fn forest(seed: u64) -> Self {
        clutter::grow(&mut Pcg64Mcg::seed_from_u64(seed), [120, 40, 0])
    }

    /// 6 × 4 cells of 3 m, with walls 3 m high and one way between opposite corners.
    pub fn maze(seed: u64) -> Self {
        maze::build(&mut Pcg64Mcg::seed_from_u64(seed))
    }

    /// The forest's space with 40 pillars, 10 rings, and 20 more pillars that go to and fro at
    /// 0.3 to 1 m/s. They give way to nothing, but keep clear of the start and the goal.
    pub fn moving(seed: u64) -> Self {
        clutter::grow(&mut Pcg64Mcg::seed_from_u64(seed), [40, 10, 20])
    }

    /// 40 × 20 m with 20 pillars and 50 people, and only 2 m high, so that there is no way over
    /// them. For three minutes they walk at 0.5 to 1.5 m/s, and turn or stop every few seconds.
    /// They go round the pillars, and give way to nothing else. They keep 2 m from the start for
    /// the first 3 s, and after that cross it and the goal like any other place.
    pub fn crowd(seed: u64) -> Self {
        crowd::gather(&mut Pcg64Mcg::seed_from_u64(seed))
    }
}

/// A slab whose top is the floor of `bounds`.
fn ground([low, high]: [Point3<f64>; 2]) -> Shape {
    let corner = Point3::new(high.x + 1.0, high.y + 1.0, low.z);
    Shape::cuboid(low - Vector3::repeat(1.0), corner)
}
