//! What must stay does.

use super::*;

/// It hovers, and looks the other way from 3.5 s to 20 s.
fn turning_away(time: f64) -> Isometry3<f64> {
    let yaw = if (3.45..20.0).contains(&time) { std::f64::consts::PI } else { 0.0 };
    hovering(time) * pose_looking(Point3::origin(), yaw, 0.0)
}

/// It hovers, and from 3.5 s on turns away at 1 rad/s.
fn panning_away(time: f64) -> Isometry3<f64> {
    hovering(time) * pose_looking(Point3::origin(), (time - 3.4).clamp(0.0, 2.5), 0.0)
}

#[test]
fn a_box_that_is_put_down_stays_out_of_view_until_a_ray_shows_it_gone() {
    let a_box = cuboid([2.53, -0.4, 0.8], [3.0, 0.3, 1.4]).during(2.95..15.0);
    for path in [turning_away, panning_away] {
        let mut watch = Watch::new(depth_camera(), path, room_with([a_box.clone()]));
        let seen = voxels_on(&watch.until(3.4), &a_box, 3.4);
        assert!(seen.len() >= 42);
        while watch.frames < 200 {
            let field = watch.until(watch.time() + 0.5);
            let kept = voxels_on(&field, &a_box, 3.4).intersection(&seen).count();
            assert!(kept == seen.len() && field.tracks().is_empty(), "at {}", watch.time());
            if watch.frames >= 195 {
                break;
            }
        }
        watch.path = hovering;
        watch.until(21.0);
        assert_eq!(watch.ghosts(), []);
    }
}

#[test]
fn a_box_stays_when_it_is_hidden_from_the_lidar() {
    let a_box = cuboid([3.53, -0.4, 0.6], [4.0, 0.3, 1.6]).during(2.95..99.0);
    let screen = cuboid([1.5, -1.5, 0.0], [1.6, 1.5, 3.0]).during(3.45..99.0);
    let mut watch = Watch::new(lidar(), hovering, room_with([a_box.clone(), screen]));
    let seen = voxels_on(&watch.until(3.4), &a_box, 3.4);
    assert!(seen.len() >= 42 && voxels_on(&watch.until(10.0), &a_box, 3.4).is_superset(&seen));
}

#[test]
fn a_door_that_closes_is_an_obstacle_at_once_and_lasts_after_a_few_seconds() {
    let door = cuboid([3.03, -0.7, 0.0], [3.08, 0.3, 2.1]).during(2.95..99.0);
    let walls = [[-5.0, -0.7], [0.3, 5.0]].map(|[a, b]| cuboid([3.03, a, 0.0], [3.2, b, 3.1]));
    for sensor in [lidar(), depth_camera(), planar()] {
        let world = room_with(walls.iter().chain([&door]).cloned());
        let mut watch = Watch::new(sensor, hovering, world);
        let before = |field: Field| field.sample(&at(2.85, -0.2, 1.07)).unwrap().distance;
        assert!(before(watch.until(2.9)) > 0.35);
        while watch.frames < 60 {
            watch.step();
            assert!(
                before(watch.mapper.update()) < 0.25 && watch.mapper.field().tracks().is_empty()
            );
        }
        watch.mapper.drop_sightings();
        assert!(before(watch.mapper.update()) < 0.25);
    }
}

#[test]
fn a_wire_and_a_pole_that_one_scan_in_three_hits_stay_in_every_frame() {
    let pole = Solid::cylinder(at(2.55, 0.85, 0.0), 0.015, 3.0);
    let wire = cuboid([1.64, -3.0, 1.04], [1.65, 3.0, 1.05]);
    let in_turn: fn(u32) -> bool = |frame| frame % 3 == 0;
    let late: fn(u32) -> bool = |frame| frame >= 20 && frame % 3 == 0;
    let at_random: fn(u32) -> bool =
        |frame| (1e4 * f64::from(frame).sin()).fract().abs() < 1.0 / 3.0;
    let fine_camera = Sensor::depth_camera(320, 240, 60.0).with_noise(0.005);
    for sensor in [lidar(), fine_camera, planar()] {
        for (number, is_hit) in [in_turn, late, at_random].into_iter().enumerate() {
            let mut watch = Watch::new(sensor.clone(), hovering, room());
            let mut points = Vec::new();
            while watch.frames < 100 {
                let thin =
                    [pole.clone(), wire.clone()].into_iter().filter(|_| is_hit(watch.frames));
                watch.world = room_with(thin);
                let is_thin =
                    |it: &Point3<f64>| pole.distance(it, 0.0).min(wire.distance(it, 0.0)) < 0.03;
                let hits: Vec<_> = returns(&watch.step()).into_iter().filter(is_thin).collect();
                let field = watch.mapper.update();
                // A planar scanner's first return from the pole is a lone speck.
                if watch.frames > 25 && points.is_empty() {
                    points = hits.into_iter().filter(|it| it.z > 0.2 && it.z < 2.8).collect();
                }
                let lost =
                    points.iter().filter(|it| field.sample(it).unwrap().distance > 0.15).count();
                assert_eq!(
                    lost,
                    0,
                    "of {} in frame {} of run {number}",
                    points.len(),
                    watch.frames
                );
                assert!(field.tracks().is_empty());
            }
            assert!(!points.is_empty());
            (watch.sensor, watch.path) = (depth_camera(), turning_away);
            let field = watch.until(15.0);
            assert!(points.iter().all(|it| field.sample(it).unwrap().distance <= 0.15));
        }
    }
}

#[test]
fn when_the_pose_slips_the_new_walls_are_there_at_once_and_nothing_moves_for_long() {
    for sensor in [lidar(), depth_camera(), planar()] {
        let pillar = Solid::cylinder(at(2.0, 1.0, 0.0), 0.3, 3.0);
        let wall = cuboid([4.03, -5.0, 0.0], [4.3, 0.0, 3.0]);
        let mut watch = Watch::new(sensor.clone(), hovering, room_with([pillar, wall]));
        watch.until(2.9);
        for time in (30..70).map(|frame| f64::from(frame) / 10.0) {
            let true_frame = sensor.observe(&watch.world, &hovering(time), time).unwrap();
            let pose = Isometry3::translation(-0.3, 0.3, 0.0) * true_frame.world_from_sensor();
            let frame = Frame::new(pose, true_frame.data().clone()).unwrap().with_time(time);
            watch.mapper.integrate(&frame).unwrap();
            let field = watch.mapper.update();
            let near = returns(&frame)
                .into_iter()
                .filter(|it| (it.coords - pose.translation.vector).norm() < 4.9);
            assert_eq!(near.filter(|it| !is_shown(&field, it)).count(), 0, "at {time}");
            assert!(time < 5.0 || field.tracks().is_empty(), "at {time}");
        }
        let field = watch.mapper.field();
        assert!(sightings(&field).len() * 50 < field.occupied_voxels().count());
    }
}

#[test]
fn a_pole_stays_when_someone_brushes_past_it() {
    let pole = Solid::cylinder(at(3.05, 0.05, 0.0), 0.015, 3.0);
    for (sensor, x) in [(lidar(), 2.75), (lidar(), 3.35), (depth_camera(), 2.75), (planar(), 2.75)]
    {
        let walker = person(at(x, -2.0, 0.0), 3.0, Vector3::y()).during(2.95..9.0);
        let mut watch = Watch::new(sensor, hovering, room_with([pole.clone(), walker]));
        let seen = voxels_on(&watch.until(2.9), &pole, 0.0);
        assert!(!seen.is_empty());
        while watch.frames < 70 {
            watch.step();
            let field = watch.mapper.update();
            let is_lost = |it: &&VoxelIndex| field.voxel(**it).distance.unwrap() > 0.15;
            assert_eq!(seen.iter().filter(is_lost).count(), 0, "at {}", watch.time());
        }
    }
}

/// It circles the origin and looks at it, rising and falling. A tenth of `RATE` is radians a second.
fn circling<const RATE: u8>(time: f64) -> Isometry3<f64> {
    let angle = f64::from(RATE) / 10.0 * time;
    let position = at(2.4 * angle.cos(), 2.0 * angle.sin(), 1.5 + 0.5 * (3.0 * angle).sin());
    pose_looking(position, angle + std::f64::consts::PI, 0.15 * (5.0 * angle).sin())
}

#[test]
fn a_ball_that_the_sensor_circles_gets_no_track_and_keeps_every_side() {
    for (turn, radius) in [(2.0, 0.7), (5.0, 0.7), (6.0, 0.5), (9.0, 0.5)] {
        let ball = Solid::sphere(
            at(0.7 * f64::cos(turn), 0.4 * f64::sin(turn), 1.4 + 0.013 * turn),
            radius,
        );
        for (sensor, path) in [
            (depth_camera(), circling::<17> as Path),
            (depth_camera(), circling::<10>),
            (lidar(), circling::<10>),
        ] {
            let (mut watch, mut seen) =
                (Watch::new(sensor, path, room_with([ball.clone()])), Vec::new());
            while watch.frames < 60 {
                let on_it = returns(&watch.step())
                    .into_iter()
                    .filter(|it| ball.distance(it, 0.0).abs() < 0.02);
                seen.extend(on_it.step_by(23));
                let (field, time) = (watch.mapper.update(), watch.time());
                assert!(
                    field.tracks().iter().all(|it| ball.distance(&it.position, 0.0) > 0.3),
                    "{turn} at {time}"
                );
                let worst =
                    seen.iter().map(|it| field.sample(it).unwrap().distance).fold(0.0, f64::max);
                assert!(worst < 0.3, "{turn} at {time}: {worst}");
            }
        }
    }
}
