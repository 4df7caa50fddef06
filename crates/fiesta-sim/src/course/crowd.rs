//! People who walk about a hall, turn and stop.

use super::{Course, ground, passage};
use crate::{Shape, World};
use fiesta_core::{Point3, Vector3};
use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use std::f64::consts::TAU;

const BOUNDS: [Point3<f64>; 2] = [Point3::new(-20.0, -10.0, 0.0), Point3::new(20.0, 10.0, 2.0)];
const PILLARS: usize = 20;
const WALKERS: usize = 50;
/// Seconds between a walker's waypoints, and how many they have.
const STEP: f64 = 0.2;
const STEPS: usize = 900;
/// How fast a walker's velocity changes, in m/s²: from full speed to a stop in 0.75 s.
const AGILITY: f64 = 2.0;
/// The share of a walker's legs that are spent standing.
const STANDING: f64 = 0.2;
/// Metres from a walker's middle to any pillar.
const ELBOW_ROOM: f64 = 0.4;
/// For so many steps, nobody is within so many metres of the start: the map is still empty.
const HEAD_START: (usize, f64) = (15, 2.0);

/// A walker's place on the floor, and their velocity.
type Stride = (Point3<f64>, Vector3<f64>);

pub(super) fn gather(random: &mut Pcg64Mcg) -> Course {
    loop {
        let [start, goal] = [-19.0, 19.0]
            .map(|x| Point3::new(x, random.random_range(-7.0..7.0), random.random_range(1.0..1.4)));
        let pillars = std::iter::repeat_with(|| {
            Shape::cylinder(place(random), random.random_range(0.15..0.4), 4.0)
        });
        let keeps_clear =
            |shape: &Shape| [start, goal].iter().all(|end| shape.distance(end, 0.0) > 1.2);
        let pillars = World::new(pillars.filter(keeps_clear).take(PILLARS));
        let mut course = Course { world: pillars.clone(), start, goal, bounds: BOUNDS };
        if passage::exists(&course) {
            course.world.push(ground(BOUNDS));
            let walkers = std::iter::repeat_with(|| walker(random, &pillars, &start)).flatten();
            walkers.take(WALKERS).for_each(|shape| course.world.push(shape));
            return course;
        }
    }
}

fn place(random: &mut Pcg64Mcg) -> Point3<f64> {
    let [low, high] = BOUNDS;
    Point3::new(random.random_range(low.x..high.x), random.random_range(low.y..high.y), 0.0)
}

/// `None` if the place that was drawn for them will not do.
fn walker(random: &mut Pcg64Mcg, pillars: &World, start: &Point3<f64>) -> Option<Shape> {
    let [low, high] = BOUNDS;
    let has_room = |(at, _): &Stride| {
        (at - low).min() >= 0.0
            && (high - at).min() >= 0.0
            && pillars.distance(at, 0.0) > ELBOW_ROOM
    };
    let mut strides = vec![Some((place(random), Vector3::zeros())).filter(has_room)?];
    while strides.len() <= STEPS {
        let (sin, cos) = libm::sincos(random.random_range(0.0..TAU));
        let (speed, seconds) = match random.random_bool(STANDING) {
            true => (0.0, random.random_range(1.0..4.0)),
            false => (random.random_range(0.5..1.5), random.random_range(2.0..6.0)),
        };
        let wanted = Vector3::new(cos, sin, 0.0) * speed;
        let leg: Vec<Stride> =
            walk(*strides.last()?, wanted).take((seconds / STEP) as usize).collect();
        // With room to stop after each leg, there is always a next one.
        let stop = walk(*leg.last()?, Vector3::zeros()).take(5);
        if leg.iter().copied().chain(stop).all(|stride| has_room(&stride)) {
            strides.extend(leg);
        }
    }
    let (radius, height) = (random.random_range(0.2..0.3), random.random_range(1.6..1.9));
    let (steps, metres) = HEAD_START;
    let keeps_away = |(at, _): &Stride| (at - start).xy().norm() > metres + radius + 0.01;
    let waypoints = (0..).zip(&strides).map(|(step, (at, _))| (f64::from(step) * STEP, at.coords));
    (strides[..=steps].iter().all(keeps_away))
        .then(|| Shape::cylinder(Point3::origin(), radius, height).following(waypoints))
}

/// The strides after `from` of someone who takes up the velocity `wanted`.
fn walk(from: Stride, wanted: Vector3<f64>) -> impl Iterator<Item = Stride> {
    let next = move |(at, velocity): &Stride| {
        let velocity = velocity + (wanted - velocity).cap_magnitude(AGILITY * STEP);
        Some((at + velocity * STEP, velocity))
    };
    std::iter::successors(Some(from), next).skip(1)
}
