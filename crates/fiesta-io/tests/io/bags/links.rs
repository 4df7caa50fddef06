//! tf as tf2 has it, links that jump, and which source of poses is taken.

use super::*;
use fiesta_core::nalgebra::{Quaternion, UnitQuaternion};

const LINK: [&str; 2] = ["odom", "base"];

fn moved(x: f64) -> Isometry3<f64> {
    Isometry3::translation(x, 0.0, 0.0)
}

fn driving() -> Bag {
    Bag::new(Wire::Cdr).drive(LINK, 21).scans("/points", "lidar", 20).clone()
}

impl Bag {
    fn odometry(
        &mut self,
        topic: &str,
        [parent, child]: [&str; 2],
        pose: impl Fn(f64) -> Isometry3<f64>,
    ) -> &mut Self {
        times(10.0, 21).fold(self, |bag, time| {
            bag.add(topic, "nav_msgs/Odometry", time, |it| {
                it.header(time, parent).text(child).pose(&pose(time))
            })
        })
    }
}

#[test]
fn the_latest_static_parent_stands() {
    let mut bag = driving();
    bag.tf("/tf_static", 9.0, ["base", "lidar"], moved(5.0));
    bag.tf("/tf_static", 9.5, ["base", "arm"], moved(1.0)).tf(
        "/tf_static",
        9.5,
        ["arm", "lidar"],
        mounting(),
    );
    bag.sort().read(options()).assert_poses(20, |time| robot(time) * moved(1.0) * mounting());
}

#[test]
fn a_static_placeholder_gives_way_to_motion_even_if_it_is_sent_again() {
    let mut bag = driving();
    bag.fix(["base", "lidar"], mounting()).fix(["map", "odom"], moved(1.0));
    for time in [9.0, 11.02] {
        bag.tf("/tf_static", time, ["map", "base"], Isometry3::identity());
    }
    bag.sort().read(options()).assert_poses(20, |time| moved(1.0) * robot(time) * mounting());
}

#[test]
fn a_moving_frame_has_the_parent_of_its_time() {
    let mut bag = Bag::new(Wire::Ros1);
    bag.fix(["map", "odom"], moved(3.0));
    for time in times(10.0, 20) {
        match time < 10.55 {
            true => bag.tf("/tf", time, ["odom", "lidar"], robot(time)),
            false => bag.tf("/tf", time, ["map", "lidar"], moved(3.0) * robot(time)),
        };
        bag.cloud("/points", time, "lidar", &POINT);
    }
    bag.read(options()).assert_poses(20, |time| moved(3.0) * robot(time));
}

#[test]
fn a_link_may_turn_static_or_start_to_move() {
    let mut settles = driving();
    settles.tf("/tf", 10.0, ["base", "lidar"], mounting()).tf(
        "/tf_static",
        10.01,
        ["base", "lidar"],
        mounting(),
    );
    settles.sort().read(options()).assert_poses(20, |time| robot(time) * mounting());

    let (mut gimbal, arm) = (driving(), |time: f64| moved((time - 11.0).max(0.0)));
    gimbal.fix(["base", "lidar"], arm(0.0));
    times(11.0, 11)
        .fold(&mut gimbal, |bag, time| bag.tf("/tf", time, ["base", "lidar"], arm(time)));
    gimbal.sort().read(options()).assert_poses(20, |time| robot(time) * arm(time));
}

#[test]
fn invalid_transforms_are_ignored_and_counted() {
    let mut bag = driving();
    let zero = UnitQuaternion::new_unchecked(Quaternion::new(0.0, 0.0, 0.0, 0.0));
    bag.tf("/tf", 10.22, LINK, Isometry3::from_parts([0.0; 3].into(), zero));
    bag.tf("/tf", 10.52, LINK, moved(f64::NAN))
        .fix(["", "odom"], moved(9.0))
        .fix(["base", "base"], moved(9.0));
    let reading = bag.fix(["base", "lidar"], mounting()).sort().read(options());
    reading.assert_poses(20, |time| robot(time) * mounting());
    assert_says(
        &reading.notices,
        &["warning: 2 invalid transforms of `base` on /tf", "10.220 s", "has no name"],
    );
}

#[test]
fn a_jump_is_warned_of_by_link_time_and_size_and_steady_motion_is_not() {
    let mut bag = driving();
    for time in times(10.0, 21) {
        bag.tf(
            "/tf",
            time,
            ["map", "odom"],
            moved(if time > 10.95 { 1.25 } else { 0.01 * time - 0.109 }),
        );
    }
    bag.fix(["base", "lidar"], mounting()).sort();
    assert_says(
        &bag.read(options()).notices,
        &["warning: the link `map` → `odom` jumps by 1.25 m", "11.000 s", "--world-frame odom"],
    );
    assert!(!bag.read(options().world_frame("odom")).notices.contains("warning"));
}

#[test]
fn two_publishers_of_one_link_are_warned_of() {
    let mut bag = driving();
    times(10.02, 20).fold(&mut bag, |bag, time| bag.tf("/tf", time, LINK, Isometry3::identity()));
    let notices = bag.fix(["base", "lidar"], mounting()).sort().read(options()).notices;
    assert_says(
        &notices,
        &["warning: the link `odom` → `base` seems to have two publishers", " m and "],
    );
}

#[test]
fn a_child_that_repeats_its_parent_is_an_unnamed_body() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.scans("/points", "lidar", 20)
        .fix(["rig", "lidar"], mounting())
        .odometry("/vins", ["world"; 2], robot)
        .sort();
    for options in [options(), options().pose_topic("/vins").body_from_sensor(mounting())] {
        bag.read(options).assert_poses(20, |time| robot(time) * mounting());
    }
}

#[test]
fn named_poses_are_used_or_the_run_fails() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.scans("/points", "lidar", 20)
        .fix(["map", "lidar"], mounting())
        .odometry("/cart", ["map", "cart"], robot)
        .sort();
    assert_says(&bag.refusal(options().pose_topic("/cart")), &["/cart are not among the links"]);
    assert_says(
        &bag.read(options()).notices,
        &["warning: the sensor stands still", "--pose-topic /cart"],
    );
}

#[test]
fn poses_that_move_win_over_those_that_stand_still() {
    let mut bag = Bag::new(Wire::Cdr);
    times(10.0, 21).fold(&mut bag, |bag, time| bag.tf("/tf", time, LINK, Isometry3::identity()));
    bag.scans("/points", "base", 20)
        .odometry("/stuck", LINK, |_| moved(1.0))
        .odometry("/lio", LINK, robot);
    bag.sort().read(options()).assert_poses(20, robot);
}

#[test]
fn px4s_odometry_is_turned_to_have_z_up() {
    // 3 m north, 4 m east and 5 m up, heading east: along x, with y to the north.
    let half = std::f32::consts::FRAC_1_SQRT_2;
    for (world, rest) in [(1, 17), (0, 56)] {
        let mut bag = Bag::new(Wire::Cdr);
        for time in times(10.0, 4) {
            let micros = f64::from_bits((time * 1e6).round() as u64);
            bag.add("/fmu/out/vehicle_odometry", "px4_msgs/VehicleOdometry", time, |it| {
                it.doubles(&[micros; 2])
                    .raw(&[world])
                    .singles(&[3.0, 4.0, -5.0, half, 0.0, 0.0, half])
                    .singles(&vec![0.0; rest])
            });
        }
        bag.scans("/points", "lidar", 3).fix(["base_link", "lidar"], mounting()).sort();
        bag.read(options()).assert_poses(3, |_| Isometry3::translation(4.0, 3.0, 5.0) * mounting());
    }
}

#[test]
fn corrections_apply_to_the_links_that_move() {
    let mut bag = Bag::new(Wire::Cdr);
    for time in times(10.0, 4) {
        let mut pose = robot(time).inverse();
        let [x, y, z, w] = pose.rotation.coords.into();
        pose.rotation = UnitQuaternion::new_unchecked([w, x, y, z].into());
        bag.tf("/tf", time, LINK, pose);
    }
    bag.scans("/points", "lidar", 3).fix(["base", "lidar"], mounting()).sort();
    let mended = options().invert_poses(true).quaternion_order(fiesta_core::QuaternionOrder::Wxyz);
    let reading = bag.read(mended.points_in_world(true));
    reading.assert_poses(3, |time| robot(time) * mounting());
    let frame = &reading.frames[1];
    assert_near(
        &[(frame.world_from_sensor() * Point3::from(points(frame)[0])).into()],
        &[[1.0, 2.0, 3.0]],
    );
}

#[test]
fn the_described_command_does_not_point_a_camera_at_the_sky() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.drive(["world", "body"], 3).image("/depth/image", "16UC1", [2, 1], messages::PIXELS);
    bag.camera_info("/depth/camera_info", "sensor", "", &[], 1).sort();
    assert_eq!(bag.describe().map_arguments, ["--sensor-frame", "body", "--camera-body-frame"]);
    assert_says(
        &bag.read(options().sensor_frame("body")).notices,
        &["warning: the depth images are posed by `body`", "--camera-body-frame"],
    );
}
