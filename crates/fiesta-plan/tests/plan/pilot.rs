//! The pilot, with a vehicle that does just as it is told.

use crate::scene::Scene;
use crate::tracked::{Tracked, gap, walker};
use fiesta_core::{Point3, Track, Vector3};
use fiesta_plan::{Error, Pilot, Planner};

const START: Point3<f64> = Point3::new(0.0, 0.0, 0.0);
const GOAL: Point3<f64> = Point3::new(20.0, 0.0, 0.0);

fn pilot(goal: Point3<f64>) -> Pilot {
    let planner =
        Planner::default().bounds(Point3::new(-5.0, -4.0, -0.5), Point3::new(25.0, 4.0, 0.5));
    Pilot::new(planner, START, goal)
}

/// Flies for 15 s, with a snapshot every 0.1 s that takes `latency` to act on. Gives the least
/// distance to the scene or to the walker, who is `None` while absent.
fn fly(
    pilot: &mut Pilot,
    scene: &Scene,
    latency: f64,
    walker: impl Fn(f64) -> Option<Track>,
) -> f64 {
    let (field, mut least) = (scene.field(), f64::INFINITY);
    for sensed in (0..150).map(|frame| f64::from(frame) / 10.0) {
        let times = [sensed, sensed + latency / 2.0, sensed + latency];
        let promised = times.map(|time| pilot.motion(time));
        pilot
            .review(&Tracked(&field, walker(sensed).into_iter().collect()), sensed, times[2])
            .unwrap();
        for (before, now) in promised.into_iter().zip(times.map(|time| pilot.motion(time))) {
            assert!((before.position - now.position).norm() < 1e-9, "at {sensed} s");
            assert!((before.velocity - now.velocity).norm() < 1e-9, "at {sensed} s");
        }
        for time in (0..10).map(|step| sensed + f64::from(step) / 100.0) {
            let motion = pilot.motion(time);
            assert!(motion.velocity.amax() < 3.001 && motion.acceleration.norm() < 5.001);
            let to_walker = walker(time).map_or(9.0, |track| gap(&track, &motion.position, 0.0));
            least = least.min(to_walker).min(scene.distance(&motion.position));
        }
    }
    least
}

#[test]
fn it_brakes_when_the_way_closes_and_goes_on_when_it_opens() {
    let (mut pilot, open) = (pilot(GOAL), Scene::default().field());
    assert!(pilot.review(&open, 0.0, 0.0).unwrap().changed);
    assert!(!pilot.review(&open, 3.0, 3.0).unwrap().changed);
    let cruising = pilot.motion(3.0);
    assert!(cruising.velocity.x > 2.5);

    let closed = Scene::default().with([50, -30, -9], [51, 30, 9]).field();
    assert!(pilot.review(&closed, 3.0, 3.0).unwrap().changed && pilot.plan().is_none());
    let stopped = pilot.motion(4.0);
    assert!(stopped.velocity.norm() == 0.0 && (stopped.position - cruising.position).norm() < 1.0);

    assert!(pilot.review(&open, 4.0, 4.0).unwrap().changed);
    assert_eq!(pilot.motion(4.0).position, stopped.position);
    assert_eq!(pilot.motion(60.0).position, GOAL);
}

#[test]
fn it_swerves_where_braking_would_hit() {
    let mut pilot = pilot(GOAL);
    pilot.review(&Scene::default().field(), 0.0, 0.0).unwrap();
    let cruising = pilot.motion(3.0);
    let straight_stop = cruising.position + cruising.velocity * (cruising.velocity.norm() / 10.0);
    let ahead = (straight_stop.x / 0.2).ceil() as i32;
    let pole = Scene::default().with([ahead, 1, -9], [ahead, 1, 9]);
    assert!(pole.distance(&straight_stop) < 0.3);
    pilot.review(&pole.field(), 3.0, 3.0).unwrap();
    let gaps =
        (300..600).map(|step| pole.distance(&pilot.motion(f64::from(step) / 100.0).position));
    assert!(gaps.fold(9.0, f64::min) > 0.33);
}

#[test]
fn it_dodges_on_its_goal_and_returns() {
    for latency in [0.0, 0.05, 0.3] {
        // The second walker is first seen 1.5 m away.
        for seen in [0.0, 3.0] {
            let mut pilot = pilot(START);
            let least = fly(&mut pilot, &Scene::default(), latency, |time| {
                (time >= seen).then(|| walker([6.0 - 1.5 * time, 0.0], [-1.5, 0.0], 0.2))
            });
            assert!(least > 0.35, "{least} m with {latency} s of latency, seen at {seen} s");
            assert_eq!(pilot.motion(15.0), START.into());
        }
    }
}

#[test]
fn with_no_way_to_its_goal_it_dodges_to_the_side_that_has_room() {
    for side in [-1, 1] {
        let scene = Scene::default().with([25, -30, -9], [26, 30, 9]);
        let scene = scene.with([-30, 4 * side, -9], [30, 5 * side, 9]);
        let mut pilot = pilot(GOAL);
        let least = fly(&mut pilot, &scene, 0.05, |time| {
            Some(walker([4.0 - 1.5 * time, -0.1 * f64::from(side)], [-1.5, 0.0], 0.2))
        });
        assert!(least > 0.45 && pilot.plan().is_none(), "{least} m");
        assert_eq!(pilot.motion(15.0).velocity, Vector3::zeros());
    }
}

#[test]
fn it_gets_past_a_walker_who_turns_into_its_way() {
    for turn in [2.0, 2.4, 2.8, 3.2] {
        let mut pilot = pilot(GOAL);
        let least = fly(&mut pilot, &Scene::default(), 0.05, |time| {
            let (before, after) = (time.min(turn), (time - turn).max(0.0));
            let velocity = if time < turn { [-1.0, 0.0] } else { [0.0, -1.5] };
            Some(walker([11.5 - before, 1.5 - 1.5 * after], velocity, 0.2))
        });
        assert!(least > 0.45, "{least} m, turning at {turn} s");
        assert_eq!(pilot.motion(15.0), GOAL.into());
    }
}

#[test]
fn it_looks_for_a_walker_whose_track_has_ended() {
    let (mut pilot, field) = (pilot(START), Scene::default().field());
    let to_the_left = walker([0.0, 3.0], [0.0, -1.0], 0.2);
    pilot.review(&Tracked(&field, vec![to_the_left]), 0.0, 0.0).unwrap();
    assert_eq!(pilot.yaw(), 0.0, "she is not near yet");
    for time in (1..=15).map(|frame| f64::from(frame) / 10.0) {
        pilot.review(&field, time, time).unwrap();
    }
    assert!((pilot.yaw() - std::f64::consts::FRAC_PI_2).abs() < 0.75, "{}", pilot.yaw());
}

#[test]
fn a_camera_turns_towards_a_walker_beside_its_way_and_a_lidar_need_not() {
    let [camera, lidar] = [1.5, std::f64::consts::TAU].map(|radians| {
        let (mut pilot, field) = (pilot(GOAL).field_of_view(radians), Scene::default().field());
        pilot.review(&field, 0.0, 0.0).unwrap();
        let beside = walker([pilot.motion(3.5).position.x, 1.6], [0.0; 2], 0.0);
        pilot.review(&Tracked(&field, vec![beside]), 3.0, 3.0).unwrap();
        let way = pilot.motion(4.0).position - pilot.motion(3.0).position;
        pilot.yaw() - way.y.atan2(way.x)
    });
    assert!((0.3..0.75).contains(&camera) && lidar.abs() < 1e-9, "{camera} and {lidar}");
}

#[test]
fn it_waits_near_a_blocked_goal_and_goes_on_when_that_is_free() {
    let mut pilot = pilot(GOAL);
    fly(&mut pilot, &Scene::default().with([99, -1, -9], [101, 1, 9]), 0.05, |_| None);
    assert!(((pilot.motion(15.0).position - GOAL).norm() - 2.0).abs() < 1e-6);
    pilot.review(&Scene::default().field(), 16.0, 16.0).unwrap();
    assert_eq!(pilot.motion(30.0), GOAL.into());
}

#[test]
fn it_takes_a_new_goal_in_flight() {
    let (mut pilot, field) = (pilot(GOAL), Scene::default().field());
    pilot.review(&field, 0.0, 0.0).unwrap();
    pilot.set_goal(START);
    assert!(pilot.review(&field, 3.0, 3.05).unwrap().changed);
    pilot.review(&field, 4.0, 4.05).unwrap();
    assert_eq!(pilot.motion(60.0), START.into());
}

#[test]
fn what_cannot_be_used_is_refused_and_changes_nothing() {
    let (mut flying, field) = (pilot(GOAL), Scene::default().field());
    flying.review(&field, 1.0, 1.1).unwrap();
    let mut astray = flying.clone();
    astray.set_goal(Point3::new(99.0, 0.0, 0.0));
    for (mut pilot, sensed, effective) in [
        (flying.clone(), f64::NAN, 2.0),
        (flying.clone(), 2.0, 1.9),
        (flying.clone(), 0.5, 1.0),
        (flying.clone(), 2.0, f64::INFINITY),
        (flying.clone().height_band(-1.0), 2.0, 2.0),
        (flying.clone().emergency_acceleration(0.0), 2.0, 2.0),
        (flying.clone().field_of_view(87.0), 2.0, 2.0),
        (astray, 2.0, 2.0),
    ] {
        assert!(matches!(pilot.review(&field, sensed, effective), Err(Error::Setting(_))));
        assert_eq!(pilot.motion(5.0), flying.motion(5.0));
    }
}
