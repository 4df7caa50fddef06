//! The simulated sets.

use anyhow::Result;
use fiesta_core::{Frame, Isometry3, Point3, PointCloud, Vector3};
use fiesta_sim::{Course, Sensor, Shape, Tour, World, pose_looking};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use std::f64::consts::TAU;

pub const NAMES: &[&str] = &["room", "forest", "lidar128", "mid360", "outdoor", "handheld"];

/// The frames of one of [`NAMES`].
pub fn frames(name: &str) -> Box<dyn Iterator<Item = Result<Frame<'static>>>> {
    let in_town = |sensor: Sensor, pitch: f64| {
        move |world: &World, time| Ok(sensor.observe(world, &along_the_road(time, pitch), time)?)
    };
    match name {
        "room" => {
            let tour = Tour::room();
            let count = tour.frames().len();
            Box::new((0..count).map(move |number| Ok(tour.frame(number))))
        }
        "forest" => Box::new(forest_flight()),
        // An Ouster OS1-128, with 1024 columns over 45°.
        "lidar128" => {
            let elevations = Vec::from_iter((0..128).map(|n| f64::from(n) * 45.0 / 127.0 - 22.5));
            let sensor = Sensor::lidar(&elevations, 1024).with_noise(0.015);
            Box::new(town_flight(40, 10.0, in_town(sensor, 0.0)))
        }
        "handheld" => Box::new(handheld()),
        "mid360" => Box::new(town_flight(100, 10.0, mid360)),
        // A stereo camera that looks down so far that half its pixels are within 5 m. The others
        // are far returns, or sky.
        _ => {
            let sensor = Sensor::depth_camera(640, 480, 87.0).with_range(20.0).with_noise(0.01);
            Box::new(town_flight(90, 30.0, in_town(sensor, -0.35)))
        }
    }
}

/// A camera that swings through the room at up to 170° a second, with poses that are 25 ms late. Its
/// frames disagree, so the map has many sightings.
fn handheld() -> impl Iterator<Item = Result<Frame<'static>>> {
    let (tour, sensor) = (Tour::room(), Sensor::depth_camera(640, 480, 87.0).with_noise(0.01));
    let centre = Point3::from(tour.frame(0).world_from_sensor().translation.vector);
    let pose = move |time: f64| {
        let sway = Vector3::new((1.3 * time).sin(), (1.7 * time).sin(), (2.9 * time).sin()) * 0.15;
        pose_looking(centre + sway, 1.2 * (2.5 * time).sin(), 0.3 * (3.7 * time).sin())
    };
    (0..120).map(move |number| {
        let time = f64::from(number) / 30.0;
        let frame = sensor.observe(tour.world(), &pose(time), time)?;
        let late = pose(time - 0.025) * pose(time).inv_mul(frame.world_from_sensor());
        Ok(Frame::new(late, frame.data().clone())?.with_time(time))
    })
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

fn town_flight(
    count: u32,
    hertz: f64,
    observe: impl Fn(&World, f64) -> Result<Frame<'static>>,
) -> impl Iterator<Item = Result<Frame<'static>>> {
    let world = town();
    (0..count).map(move |number| observe(&world, f64::from(number) / hertz))
}

/// 3 m/s, at a height of about 2 m.
fn along_the_road(time: f64, pitch: f64) -> Isometry3<f64> {
    let position = Point3::new(3.0 * time, (time / 2.0).sin(), 2.0 + 0.2 * time.sin());
    pose_looking(position, 0.2 * (time / 2.0).cos(), pitch + 0.05 * time.cos())
}

/// A road along x, lined with parked cars, people who walk, trees and houses.
fn town() -> World {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let mut between = |low: f64, high: f64| random.random_range(low..high);
    let ground = Shape::cuboid(Point3::new(-200.0, -200.0, -1.0), Point3::new(200.0, 200.0, 0.03));
    let mut world = World::new([ground]);
    for (plot, side) in (-4..6).flat_map(|plot| [(plot, -1.0), (plot, 1.0)]) {
        let at = |x: f64, y: f64, z: f64| Point3::new(14.0 * f64::from(plot) + x, side * y, z);
        let [car, tree, crown] = [between(0.0, 9.0), between(0.0, 14.0), between(1.5, 2.5)];
        let house = [at(0.0, between(11.0, 20.0), 0.0), at(10.0, 28.0, between(4.0, 12.0))];
        world.push(Shape::cuboid(house[0], house[1]));
        world.push(Shape::cuboid(at(car, 3.2, 0.2), at(car + 4.3, 5.0, 1.5)));
        world.push(Shape::cylinder(at(tree, 7.5, 0.0), 0.25, 4.0));
        world.push(Shape::sphere(at(tree, 7.5, 3.0 + crown), crown));
        let person = Shape::cylinder(at(between(0.0, 14.0), 6.0, 0.0), 0.25, 1.75);
        world.push(person.moving(Vector3::x() * side * between(0.8, 1.5)));
    }
    world
}

/// A Livox Mid-360's 20,000 beams a frame, from −7° to 52°, out to 40 m. Four lasers spin fast and
/// nod slowly, at rates that never repeat a direction. It is mounted 20° nose down.
fn mid360(world: &World, time: f64) -> Result<Frame<'static>> {
    let (pose, mut random) = (along_the_road(time, -0.35), Pcg64Mcg::seed_from_u64(time.to_bits()));
    let origin = pose.translation.vector.into();
    let returns = (0..20_000).filter_map(|beam| {
        let fired = time + f64::from(beam / 4) / 50_000.0;
        let nod = ((fired * 9.871).fract() * 2.0 - 1.0).abs();
        let up = (53.0 * nod + 2.0 * f64::from(beam % 4) - 7.0).to_radians();
        let round = TAU * 181.37 * fired;
        let beam = Vector3::new(up.cos() * round.cos(), up.cos() * round.sin(), up.sin());
        let range = world.cast(&origin, &(pose * beam), 40.0, time)?;
        Some(<[f32; 3]>::from((beam * (range + random.random_range(-0.03..0.03))).cast::<f32>()))
    });
    Ok(Frame::new(pose, PointCloud::from(Vec::from_iter(returns)))?.with_time(time))
}

#[test]
fn the_sensors_see_what_they_are_said_to() {
    let points = |name, step| {
        frames(name).step_by(step).map(|frame| crate::frames::points(&frame.unwrap()).unwrap())
    };
    let near = points("outdoor", 30).take(2).flatten().filter(|point| point[2] <= 5.0).count();
    let share = near as f64 / (2.0 * 640.0 * 480.0);
    assert!((0.45..0.55).contains(&share), "{share}");
    let count = points("lidar128", 1).next().unwrap().len();
    assert!((90_000..128 * 1024).contains(&count), "{count}");
    let scan = points("mid360", 1).next().unwrap();
    let elevation = |[x, y, z]: &[f64; 3]| z.atan2(x.hypot(*y)).to_degrees();
    assert!(scan.len() > 5000, "{}", scan.len());
    assert!(scan.iter().map(elevation).all(|up| (-7.01..52.01).contains(&up)));
}
