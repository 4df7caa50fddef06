//! Stamps that are zero, frozen or on another clock, and files that are out of order.

use super::*;

const LINK: [&str; 2] = ["odom", "lidar"];

/// Clouds that differ, each with the stamp for the time at which it is logged.
fn stamped(count: u32, stamp: impl Fn(f64) -> f64) -> Bag {
    let mut bag = Bag::new(Wire::Cdr);
    for time in times(10.05, count) {
        bag.cloud("/points", stamp(time), "lidar", &[[time as f32; 3]]).logged_at(time);
    }
    bag.drive(LINK, count + 1).sort().clone()
}

#[track_caller]
fn assert_timed_rightly(reading: &Reading, count: usize) {
    reading.assert_poses(count, robot);
    for frame in &reading.frames {
        assert!((points(frame)[0][0] - frame.time().unwrap()).abs() < 1e-5);
    }
}

#[test]
fn stamps_that_are_zero_or_stuck_give_way_to_the_logged_times() {
    let stamps: [fn(f64) -> f64; 4] =
        [|_| 0.0, |_| 10.05, |time| time.min(10.55), |time| if time > 11.0 { 0.0 } else { time }];
    for stamp in stamps {
        let reading = stamped(20, stamp).read(options());
        assert_timed_rightly(&reading, 20);
        assert_says(&reading.notices, &["warning", "stamps of /points", "do not advance"]);
    }
}

#[test]
fn a_message_that_is_only_sent_again_keeps_its_stamp() {
    let mut bag = stamped(5, |time| time);
    bag.cloud("/points", 10.25, "lidar", &[[10.25; 3]]).logged_at(10.32);
    let reading = bag.sort().read(options());
    assert_timed_rightly(&reading, 6);
    assert!(!reading.notices.contains("warning"), "{}", reading.notices);
}

#[test]
fn frozen_stamps_of_poses_give_way_too() {
    let mut bag = Bag::new(Wire::Ros1);
    times(10.0, 6)
        .fold(&mut bag, |bag, time| bag.tf("/tf", 0.0, LINK, robot(time)).logged_at(time));
    let reading = bag.scans("/points", "lidar", 5).sort().read(options());
    reading.assert_poses(5, robot);
    assert_says(&reading.notices, &["warning: the stamps of `odom` → `lidar`"]);
}

#[test]
fn the_advice_on_an_offset_comes_from_the_logged_times() {
    // The lidar starts a second after the poses, so their first stamps are no guide.
    let mut late = stamped(30, |time| time + 500.0);
    late.messages.retain(|message| message.channel != 0 || message.logged > 11_000_000_000);
    assert_says(&late.refusal(options()), &["--time-offset -500.000000"]);
    assert_eq!(late.describe().map_arguments, ["--time-offset", "-500.000000"]);
    assert_timed_rightly(&late.read(options().time_offset(-500.0)), 20);

    let overlapping = stamped(60, |time| time - 2.0);
    assert_says(&overlapping.read(options()).notices, &["warning", "--time-offset 2.000000"]);
    assert!(!overlapping.read(options().time_offset(2.0)).notices.contains("warning"));
}

#[test]
fn parts_that_are_stored_out_of_order_are_played_by_time() {
    let mut bag = stamped(90, |time| time);
    let parts = Vec::from_iter(bag.messages.chunks(50).map(<[_]>::to_vec));
    bag.messages = [2, 0, 3, 1].map(|at| parts[at].clone()).concat();
    let reading = bag.read(options());
    assert_timed_rightly(&reading, 90);
    assert!(reading.frames.is_sorted_by_key(|frame| frame.time()));
}
