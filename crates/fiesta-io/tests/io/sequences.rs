//! The real recordings in `FIESTA_DATA`.

use fiesta_core::{Intrinsics, RangeData};
use fiesta_io::{Notice, RangeKind, RecordingOptions};
use std::io::Write;
use std::path::PathBuf;

#[test]
fn the_six_real_folders_are_recognised_and_read() {
    let Some(data) = std::env::var_os("FIESTA_DATA").map(PathBuf::from) else {
        // The test runner hides what `eprintln!` says.
        std::io::stderr().write_all(b"skipped the real folders: FIESTA_DATA is not set\n").unwrap();
        return;
    };
    let xtion =
        RecordingOptions::new().intrinsics(Intrinsics::new(535.4, 539.2, 320.1, 247.6).unwrap());
    // With the second frame's position, worked out from the pose files by other means.
    for (name, options, kind, count, position) in [
        ("kitchen", RecordingOptions::new(), RangeKind::Depth, 500, [-0.3405, 0.0170, 0.2974]),
        ("crowd", xtion.clone(), RangeKind::Depth, 309, [-0.2161, -1.4532, 1.4705]),
        ("cabinet", xtion, RangeKind::Depth, 58, [-2.4691, 1.0757, 1.0996]),
        ("hall", RecordingOptions::new(), RangeKind::Cloud, 177, [-0.0009, -0.0041, -0.0028]),
        ("street", RecordingOptions::new(), RangeKind::Cloud, 21, [-0.8307, -0.0703, 0.0285]),
        ("kitti", RecordingOptions::new(), RangeKind::Cloud, 6, [0.6663, 0.0022, -0.0003]),
    ] {
        let mut recording = options.open(data.join("sequences").join(name)).unwrap();
        assert_eq!((recording.kind(), recording.frame_count()), (kind, Some(count)), "{name}");
        let frame = recording.nth(1).unwrap().unwrap();
        let found = frame.world_from_sensor().translation.vector;
        assert!((found - fiesta_core::Vector3::from(position)).amax() < 1e-4, "{name}: {found}");
        assert_eq!(frame.time().is_some(), name != "kitchen");
        match frame.data() {
            RangeData::Depth(image) => assert_eq!((image.width(), image.height()), (640, 480)),
            RangeData::Cloud(cloud) => assert!(cloud.len() > 10_000),
            _ => unreachable!(),
        }
        assert_eq!(recording.dropped().values().sum::<u64>(), u64::from(name == "crowd"), "{name}");
        assert!(
            !recording.take_notices().iter().any(|notice| matches!(notice, Notice::Warning(_))),
            "{name}"
        );
    }
}
