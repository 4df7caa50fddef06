//! Poses in time: late, early, out of order, with gaps, or on another clock.

use super::*;
use rand::{RngExt, SeedableRng};

const LINK: [&str; 2] = ["odom", "lidar"];

#[test]
fn a_chain_is_interpolated_at_the_frames_own_stamp_with_or_without_slashes() {
    for wire in [Wire::Ros1, Wire::Cdr, Wire::BigEndianCdr] {
        let mut bag = Bag::new(wire);
        bag.drive(["/odom", "base"], 11).scans("/points", "/lidar", 10);
        bag.fix(["map", "odom"], mounting().inverse());
        // A static link that is recorded last holds from the start.
        bag.fix(["/base", "lidar"], mounting()).logged_at(99.0).sort();
        let reading = bag.read(options());
        reading.assert_poses(10, |time| mounting().inverse() * robot(time) * mounting());
        assert_says(
            &reading.notices,
            &["/points", "map → odom → base → lidar", "--world-frame odom"],
        );
        bag.read(options().world_frame("/odom")).assert_poses(10, |time| robot(time) * mounting());
    }
}

#[test]
fn a_mounting_that_is_repeated_slowly_on_tf_is_static() {
    let mut bag = Bag::new(Wire::Ros1);
    bag.tf("/tf", 10.3, ["base", "lidar"], mounting()).tf(
        "/tf",
        11.3,
        ["base", "lidar"],
        mounting(),
    );
    bag.drive(["odom", "base"], 21).scans("/points", "lidar", 20).sort();
    bag.read(options()).assert_poses(20, |time| robot(time) * mounting());
}

#[test]
fn the_world_may_be_on_a_side_branch() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.drive(LINK, 4).scans("/points", "lidar", 3).fix(["odom", "dock"], mounting()).sort();
    bag.read(options().world_frame("dock"))
        .assert_poses(3, |time| mounting().inverse() * robot(time));
}

#[test]
fn poses_that_come_late_early_or_shuffled_give_the_same_frames() {
    // On a curve, a frame placed before its nearest poses have come is placed wrongly.
    let curve = |time: f64| Isometry3::translation(time.sin() * 10.0, 0.0, 0.0);
    let with_delay = |delay: &mut dyn FnMut() -> f64| {
        let mut bag = Bag::new(Wire::Cdr);
        for time in times(10.0, 301) {
            bag.tf("/tf", time, LINK, curve(time)).logged_at(time + delay());
        }
        let reading = bag.scans("/points", "lidar", 300).sort().read(options());
        reading.frames.iter().map(|frame| *frame.world_from_sensor()).collect::<Vec<_>>()
    };
    let in_order = with_delay(&mut || 0.0);
    assert_eq!(in_order.len(), 300);
    let mut random = rand_pcg::Pcg64::seed_from_u64(1);
    assert!(with_delay(&mut || 8.0) == in_order);
    assert!(with_delay(&mut || -8.0) == in_order);
    assert!(with_delay(&mut || random.random_range(-0.2..0.2)) == in_order);
    assert!(with_delay(&mut || random.random_range(-3.0..3.0)) == in_order);
}

#[test]
fn frames_outside_the_poses_or_in_a_gap_are_counted_by_reason() {
    let mut bag = Bag::new(Wire::Ros1);
    for time in times(10.2, 4).chain(times(11.5, 4)) {
        bag.tf("/tf", time, LINK, robot(time));
    }
    let reading = bag.scans("/points", "lidar", 21).sort().read(options());
    reading.assert_poses(6, robot);
    let reasons =
        [("after the last pose", 3), ("before the first pose", 2), ("in a gap between poses", 10)];
    assert_eq!(reading.dropped(), reasons);
    bag.read(options().max_pose_gap(1.1)).assert_poses(16, robot);
}

#[test]
fn clocks_that_never_overlap_show_both_spans_and_the_offset_that_mends_it() {
    let mut bag = Bag::new(Wire::Cdr);
    for time in times(10.0, 5) {
        bag.cloud("/points", time + 500.0, "lidar", &POINT).logged_at(time);
    }
    let error = bag.drive(LINK, 5).sort().refusal(options());
    assert_says(&error, &["510.000 to 510.400 s", "10.000 to 10.400 s", "--time-offset -500"]);
    let reading = bag.read(options().time_offset(-500.0));
    assert_eq!(reading.frames.len(), 5);
    assert_pose(&reading.frames[3], robot(10.3));
}

#[test]
fn a_clock_that_starts_again_does_not_mix_the_two_histories() {
    let mut bag = Bag::new(Wire::Cdr);
    for start in [Isometry3::identity(), mounting()] {
        let shift = if start == mounting() { 0.02 } else { 0.0 };
        for time in times(10.0 + shift, 30) {
            bag.tf("/tf", time, LINK, start * robot(time)).cloud(
                "/points",
                time + 0.05,
                "lidar",
                &POINT,
            );
        }
    }
    let reading = bag.read(options());
    assert_eq!(reading.dropped(), [("after the last pose", 2)]);
    for (index, frame) in reading.frames.iter().enumerate() {
        let pose = robot(frame.time().unwrap());
        assert_pose(frame, if index < 29 { pose } else { mounting() * pose });
    }
}

#[test]
fn one_stray_stamp_costs_one_frame() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.drive(LINK, 201).scans("/points", "lidar", 200);
    bag.cloud("/points", 2e9, "lidar", &POINT).logged_at(12.0);
    let reading = bag.sort().read(options());
    reading.assert_poses(200, robot);
    assert_eq!(reading.dropped(), [("after the last pose", 1)]);
}

#[test]
fn a_pose_file_stands_in_for_the_bags_poses() {
    let folder = tempfile::tempdir().unwrap();
    let (tum, kitti) = (folder.path().join("tum.txt"), folder.path().join("kitti.txt"));
    let row = |time| {
        let (at, turn) = (robot(time).translation, robot(time).rotation);
        format!("{time} {} {} {} {} {} {} {}\n", at.x, at.y, at.z, turn.i, turn.j, turn.k, turn.w)
    };
    std::fs::write(&tum, times(10.0, 4).map(row).collect::<String>()).unwrap();
    std::fs::write(&kitti, "1 0 0 5 0 1 0 6 0 0 1 7\n".repeat(3)).unwrap();
    let mut bag = Bag::new(Wire::Ros1);
    bag.scans("/points", "lidar", 3);
    let mounted = options().poses(&tum).body_from_sensor(mounting());
    bag.read(mounted).assert_poses(3, |time| robot(time) * mounting());
    bag.read(options().poses(&kitti)).assert_poses(3, |_| Isometry3::translation(5.0, 6.0, 7.0));
    bag.cloud("/points", 11.0, "lidar", &POINT);
    assert_says(&bag.refusal(options().poses(&kitti)), &["3 poses", "4 messages"]);

    let reading = Bag::new(Wire::Cdr).scans("/registered", "map", 3).read(options().poses(&tum));
    let frame = &reading.frames[1];
    let in_world = frame.world_from_sensor() * Point3::from(points(frame)[0]);
    assert_near(&[in_world.into()], &[[1.0, 2.0, 3.0]]);
}
