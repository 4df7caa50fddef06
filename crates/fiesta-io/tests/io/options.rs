//! Which frames the options ask for, and how messages name options.

use crate::samples::*;
use fiesta_core::{Isometry3, Key, Message, State};
use fiesta_io::{Axis, ErrorKind, Export, Obstacles, Recording, RecordingOptions};

/// Fails unless it names these options, each by its key and none as text.
#[track_caller]
pub fn assert_names(message: &Message, keys: &[Key]) {
    assert_eq!(Vec::from_iter(message.keys()), keys, "{message}");
    let spelled = message.spelled(|key, _| key.keyword());
    assert!(!spelled.contains("--"), "{spelled}");
}

fn options() -> RecordingOptions {
    RecordingOptions::new()
}

/// Scans whose poses have their number for x. The `bad` ones are no rigid transforms.
fn scans(count: usize, bad: &[usize]) -> Scratch {
    let scratch = Scratch::new();
    for number in 0..count {
        let scale = if bad.contains(&number) { 5 } else { 1 };
        scratch.put(&format!("{number:02}.xyz"), "1 2 3\n");
        let pose = format!("{scale} 0 0 {number}\n0 1 0 0\n0 0 1 0\n0 0 0 1\n");
        scratch.put(&format!("{number:02}.pose.txt"), pose);
    }
    scratch
}

fn numbers(recording: &mut Recording) -> Vec<Result<f64, ErrorKind>> {
    let items = recording.map(|item| item.map_err(|error| error.kind()));
    items.map(|item| item.map(|frame| frame.world_from_sensor().translation.x)).collect()
}

#[test]
fn a_bad_frame_is_skipped_in_silence_and_counts_towards_the_most() {
    let scratch = scans(7, &[0, 3]);
    let part = options().skip_frames(2).max_frames(3);
    let mut recording = part.open(scratch.root()).unwrap();
    assert_eq!(recording.frame_count(), Some(3));
    assert_eq!(numbers(&mut recording), [Ok(2.0), Err(ErrorKind::Pose), Ok(4.0)]);
    assert!(recording.dropped().is_empty());

    let mut recording = part.drop_bad_frames(true).open(scratch.root()).unwrap();
    assert_eq!(numbers(&mut recording), [Ok(2.0), Ok(4.0)]);
    assert_eq!(recording.dropped()["pose is no rigid transform"], 1);
    let remarks = recording.take_remarks();
    assert!(matches!(&remarks[..], [only] if only.is_warning()), "{remarks:?}");
    assert!(remarks[0].message().as_str().contains("03.pose.txt"));
    assert!(recording.take_notices().is_empty());
}

#[test]
fn only_ten_bad_frames_are_named_and_nothing_but_bad_frames_is_an_error() {
    let scratch = scans(12, &Vec::from_iter(0..12));
    let mut recording = options().drop_bad_frames(true).open(scratch.root()).unwrap();
    assert_refused(recording.next().unwrap(), ErrorKind::Invalid, &["12 dropped", "rigid"]);
    assert!(recording.next().is_none());
    assert_eq!(recording.take_remarks().len(), 10);
}

#[test]
fn skipping_every_frame_is_an_error() {
    let scratch = scans(3, &[]);
    let open = |count| options().skip_frames(count).max_frames(u64::MAX).open(scratch.root());
    assert_eq!(numbers(&mut open(2).unwrap()), [Ok(2.0)]);
    for count in [3, u64::MAX - 1, u64::MAX] {
        let error = open(count).unwrap().next().unwrap().unwrap_err();
        assert_eq!(error.cause(), format!("--skip-frames {count} leaves none of its 3 frames"));
        assert_names(&error.message(), &[Key::SKIP_FRAMES]);
    }
}

#[test]
fn a_value_that_cannot_be_used_names_its_option() {
    let scratch = scans(2, &[]);
    for (options, key) in [
        (options().depth_scale(0.0), Key::DEPTH_SCALE),
        (options().time_offset(f64::NAN), Key::TIME_OFFSET),
        (options().max_pose_gap(-1.0), Key::MAX_POSE_GAP),
        (options().max_frames(0), Key::new("max-frames")),
        (options().body_from_sensor(Isometry3::translation(f64::NAN, 0.0, 0.0)), Key::MOUNT),
    ] {
        assert_names(&options.open(scratch.root()).unwrap_err().message(), &[key]);
    }
}

#[test]
fn messages_about_files_name_options_by_key() {
    let scratch = Scratch::new();
    let refusal = |path| Recording::open(path).unwrap_err().message();
    assert_names(&refusal(scratch.put("0.xyz", "1 2 3\n")), &[Key::OBSTACLES, Key::POSES]);
    assert_names(&refusal(scratch.root()), &[Key::POSES]);
    assert_names(&Obstacles::open(scratch.root()).unwrap_err().message(), &[Key::OBSTACLES]);

    let field = Field::new(0.1, [([0, 0, 0], State::Occupied)]);
    let far = Export::new().slice(Axis::Z, 9.0).band(8.0, 9.0);
    for (name, key) in [("slice.ply", Key::SLICE), ("floor.pgm", Key::BAND)] {
        assert_names(&far.write(&field, scratch.root().join(name)).unwrap_err().message(), &[key]);
    }
}

#[test]
fn remarks_name_options_by_key_and_print_as_notices_do() {
    let scratch = Scratch::new();
    scratch.put("0.png", png(3, &[1; 9]));
    scratch.put("poses.txt", "1 0 0 0 0 1 0 0 0 0 1 0\n");
    assert_names(&Recording::open(scratch.root()).unwrap_err().message(), &[Key::INTRINSICS]);
    scratch.put("camera-intrinsics.txt", "2 2 0 0\n");
    let read = || {
        let mut recording = options().time_offset(1.0).open(scratch.root()).unwrap();
        recording.next().unwrap().unwrap();
        recording
    };
    let remarks = read().take_remarks();
    let all = remarks.iter().fold(Message::default(), |all, it| all + it.message().clone());
    assert_names(
        &all,
        &[Key::DEPTH_SCALE, Key::TIME_OFFSET, Key::POSE_OFFSET, Key::INTRINSICS, Key::DEPTH_SCALE],
    );
    let notices = Vec::from_iter(read().take_notices().iter().map(ToString::to_string));
    assert_eq!(Vec::from_iter(remarks.iter().map(ToString::to_string)), notices);
}
