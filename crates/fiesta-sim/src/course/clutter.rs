//! Pillars and rings, strewn at random.

use super::{Course, ground, passage};
use crate::{Shape, World};
use fiesta_core::{Point3, Vector3};
use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use std::f64::consts::TAU;

const BOUNDS: [Point3<f64>; 2] = [Point3::new(-20.0, -10.0, 0.0), Point3::new(20.0, 10.0, 5.0)];
/// No obstacle is within this many metres of the start or the goal.
const CLEARING: f64 = 1.2;

/// A course with so many pillars, rings and moving pillars.
pub(super) fn grow(random: &mut Pcg64Mcg, counts: [usize; 3]) -> Course {
    let kinds: [fn(&mut Pcg64Mcg) -> Shape; 3] = [pillar, ring, moving_pillar];
    loop {
        let [start, goal] = [-19.0, 19.0]
            .map(|x| Point3::new(x, random.random_range(-7.0..7.0), random.random_range(1.3..2.5)));
        // A minute covers the longest lap of a moving pillar.
        let keeps_clear = |shape: &Shape| {
            let clear = |time| [start, goal].iter().all(|end| shape.distance(end, time) > CLEARING);
            (0..240).all(|step| clear(f64::from(step) / 4.0))
        };
        let mut world = World::new([ground(BOUNDS)]);
        for (kind, count) in kinds.into_iter().zip(counts) {
            let shapes = std::iter::repeat_with(|| kind(random)).filter(keeps_clear);
            shapes.take(count).for_each(|shape| world.push(shape));
        }
        let course = Course { world, start, goal, bounds: BOUNDS };
        if passage::exists(&course) {
            return course;
        }
    }
}

fn place(random: &mut Pcg64Mcg, z: f64) -> Point3<f64> {
    let [low, high] = BOUNDS;
    Point3::new(random.random_range(low.x..high.x), random.random_range(low.y..high.y), z)
}

fn heading(random: &mut Pcg64Mcg) -> Vector3<f64> {
    let (sin, cos) = libm::sincos(random.random_range(0.0..TAU));
    Vector3::new(cos, sin, 0.0)
}

fn pillar(random: &mut Pcg64Mcg) -> Shape {
    Shape::cylinder(place(random, 0.0), random.random_range(0.15..0.4), BOUNDS[1].z)
}

fn ring(random: &mut Pcg64Mcg) -> Shape {
    let (radius, height) = (random.random_range(0.6..1.2), random.random_range(1.0..3.7));
    Shape::ring(place(random, height), heading(random), radius, random.random_range(0.06..0.12))
}

fn moving_pillar(random: &mut Pcg64Mcg) -> Shape {
    let (length, speed) = (random.random_range(3.0..8.0), random.random_range(0.3..1.0));
    pillar(random).shuttling(heading(random) * length, 2.0 * length / speed)
}
