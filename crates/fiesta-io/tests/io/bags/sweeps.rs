//! The times of each driver's points, and the poses through them.

use super::*;
use fiesta_core::Provenance;

const EPOCH: f64 = 1.7e9;
const LINK: [&str; 2] = ["odom", "lidar"];
/// Seconds from a sweep's start. The second point is a missing return.
const OFFSETS: [f64; 4] = [0.0, 0.03, 0.0625, 0.099];
const POINTS: [[f32; 3]; 4] = [[1.0, 2.0, 3.0], [0.0; 3], [4.0, 0.0, 1.0], [-2.0, 1.0, 0.0]];
const UINT32: u8 = 6;
const FLOAT32: u8 = 7;
const FLOAT64: u8 = 8;

impl Bag {
    fn timed_cloud(
        &mut self,
        [topic, frame]: [&str; 2],
        stamp: f64,
        (name, datatype): (&str, u8),
        mut values: [f64; 4],
    ) -> &mut Self {
        values[1] = 0.0;
        let record = |(point, value): (&[f32; 3], f64)| {
            let time = match datatype {
                UINT32 => [(value.round() as u32).to_le_bytes(), [0; 4]].concat(),
                FLOAT32 => [(value as f32).to_le_bytes(), [0; 4]].concat(),
                _ => value.to_le_bytes().into(),
            };
            [point.map(f32::to_le_bytes).as_flattened(), &[0; 2], &time].concat()
        };
        let data = Vec::from_iter(POINTS.iter().zip(values).flat_map(record));
        self.add(topic, "sensor_msgs/PointCloud2", stamp, |fields| {
            fields.header(stamp, frame).words(&[1, 4, 4]);
            for (name, offset, kind) in
                [("x", 0, 7), ("y", 4, 7), ("z", 8, 7), (name, 14, datatype)]
            {
                fields.text(name).words(&[offset]).raw(&[kind]).words(&[1]);
            }
            fields.raw(&[0]).words(&[22, 88]).bytes(&data).raw(&[1])
        })
    }

    fn velodyne(&mut self, place: [&str; 2], stamp: f64) -> &mut Self {
        self.timed_cloud(place, stamp, ("time", FLOAT32), OFFSETS)
    }

    /// Poses every 20 ms for a second from `EPOCH`, on a path that bends.
    fn swerve(&mut self) -> &mut Self {
        let ticks = (0..=50).map(|tick| f64::from(tick) / 50.0);
        ticks.fold(self, |bag, time| bag.tf("/tf", EPOCH + time, LINK, swerving(time)))
    }
}

fn swerving(time: f64) -> Isometry3<f64> {
    robot(time + 2.0 * time * time)
}

/// Checks where the sensor was for each return, given its time from the sweep's start.
#[track_caller]
fn assert_swept(frame: &Frame<'_>, offsets: &[f64], expected: impl Fn(f64) -> Isometry3<f64>) {
    let sweep = frame.sweep().expect("a sweep");
    let times = Vec::from_iter(sweep.times().iter().filter(|time| !time.is_nan()));
    assert_eq!(times.len(), offsets.len());
    for (time, offset) in times.into_iter().zip(offsets) {
        let error = (sweep.pose_at(*time).to_matrix() - expected(*offset).to_matrix()).amax();
        assert!(error < 1e-3, "{error} at {offset}");
    }
}

const RETURNS: [f64; 3] = [OFFSETS[0], OFFSETS[2], OFFSETS[3]];

#[test]
fn each_drivers_times_are_read_in_its_own_unit_and_from_its_own_start() {
    let start = EPOCH + 0.25;
    // The field, the stamp's seconds from the sweep's start, the first value, and units a second.
    let drivers = [
        ("Velodyne", ("time", FLOAT32), 0.0, 0.0, 1.0),
        ("Velodyne, stamped by its last packet", ("time", FLOAT32), 0.098, -0.098, 1.0),
        ("Ouster", ("t", UINT32), 0.0, 0.0, 1e9),
        ("Hesai", ("timestamp", FLOAT64), 0.0, start, 1.0),
        ("RoboSense, stamped by its last point", ("timestamp", FLOAT64), 0.099, start, 1.0),
        ("Livox", ("timestamp", FLOAT64), 0.0, start * 1e9, 1e9),
        ("Livox, converted", ("offset_time", UINT32), 0.0, 0.0, 1e9),
        ("Nebula", ("time_stamp", UINT32), 0.0, 0.0, 1e9),
        ("FAST-LIO", ("curvature", FLOAT32), 0.0, 0.0, 1e3),
        ("a converter to microseconds", ("time", FLOAT32), 0.0, 0.0, 1e6),
    ];
    for (driver, field, stamp, first, rate) in drivers {
        for wire in [Wire::Ros1, Wire::Cdr] {
            let (mut bag, values) = (Bag::new(wire), OFFSETS.map(|offset| first + offset * rate));
            bag.swerve().timed_cloud(["/points", "lidar"], start + stamp, field, values);
            // The poses through the sweep come after the cloud, which an odometry's does not await.
            let is_odometrys = field.0 == "curvature";
            bag.logged_at(start + if is_odometrys { 0.2 } else { 0.0 });
            let reading = bag.sort().read(options());
            assert!(!reading.notices.contains("warning"), "{driver}: {}", reading.notices);
            assert_swept(&reading.frames[0], &RETURNS, |offset| swerving(0.25 + offset));
            let expected = if is_odometrys { Provenance::Odometry } else { Provenance::Unknown };
            assert_eq!(reading.frames[0].sweep().unwrap().provenance(), expected);
            assert!(bag.read(options().sweeps(false)).frames[0].sweep().is_none());
        }
    }
}

#[test]
fn livox_messages_and_laser_scans_have_times() {
    for (wire, package) in [(Wire::Ros1, "livox_ros_driver"), (Wire::Cdr, "livox_ros_driver2")] {
        let mut bag = Bag::new(wire);
        bag.swerve().add("/livox", &format!("{package}/CustomMsg"), EPOCH + 0.25, |fields| {
            fields
                .header(EPOCH + 0.25, "lidar")
                .doubles(&[0.0])
                .words(&[4])
                .raw(&[0; 4])
                .words(&[4]);
            POINTS.iter().zip(OFFSETS).fold(fields, |fields, (point, offset)| {
                fields.words(&[(offset * 1e9) as u32]).singles(point).raw(&[0; 3])
            })
        });
        bag.add("/scan", "sensor_msgs/LaserScan", EPOCH + 0.5, |fields| {
            fields.header(EPOCH + 0.5, "lidar").singles(&[0.0, 3.0, 1.0, 0.025, 0.1, 0.2, 9.0]);
            fields.words(&[4]).singles(&[1.0, 0.1, 2.0, f32::INFINITY]).words(&[0])
        });
        let frames = bag.sort().read(options().topic("/livox").topic("/scan")).frames;
        assert_swept(&frames[0], &RETURNS, |offset| swerving(0.25 + offset));
        assert_swept(&frames[1], &[0.0, 0.05], |offset| swerving(0.5 + offset));
        assert!(frames.iter().all(|it| it.sweep().unwrap().provenance() == Provenance::Driver));
        assert!((frames[1].sweep().unwrap().missing_times()[0] - 0.075).abs() < 1e-6);
    }
}

#[test]
fn times_that_cannot_be_right_are_warned_of_and_not_used() {
    for (name, values, warning) in [
        ("time", [0.0, 0.0, f64::NAN, 0.1], "no finite number"),
        ("time", [0.0, 0.0, 0.5, 1.0], "no likely sweep"),
        ("time", [0.0, 0.0, 5.0, 10.0], "no likely sweep"),
        ("t", [0.0, 0.0, 500.0, 1023.0], "no likely sweep"),
        ("timestamp", [0.0, 0.0, EPOCH, EPOCH + 0.1], "no likely sweep"),
        ("timestamp", OFFSETS.map(|offset| EPOCH + 37.0 + offset), "one clock"),
        ("timestamp", OFFSETS.map(|offset| 5000.0 + offset), "one clock"),
        // These hold no times at all.
        ("time", [0.0; 4], ""),
        ("curvature", [0.0, 0.0, 0.3, 0.1], ""),
        ("curvature", [0.0, 0.0, 25.5, 3.0], ""),
    ] {
        let mut bag = Bag::new(Wire::Cdr);
        bag.swerve().timed_cloud(["/points", "lidar"], EPOCH + 0.25, (name, FLOAT64), values);
        let Reading { frames, notices, .. } = bag.sort().read(options());
        assert!(frames[0].sweep().is_none(), "{values:?}");
        assert_eq!(
            notices.contains("/points are not de-skewed"),
            !warning.is_empty(),
            "{values:?}"
        );
        assert_says(&notices, &[warning]);
    }
}

#[test]
fn with_one_pose_a_scan_the_first_and_last_sweeps_carry_the_motion_on() {
    for shift in [0.0, -0.099] {
        let mut bag = Bag::new(Wire::Cdr);
        for time in times(10.0, 4) {
            bag.timed_cloud(
                ["/points", "lidar"],
                time,
                ("time", FLOAT32),
                OFFSETS.map(|it| it + shift),
            );
            bag.tf("/tf", time, LINK, robot(time));
        }
        let folder = tempfile::tempdir().unwrap();
        let row = |time: f64| {
            let Isometry3 { translation: at, rotation } = robot(time);
            format!("{time} {} {} {} 0 0 {} {}\n", at.x, at.y, at.z, rotation.k, rotation.w)
        };
        std::fs::write(folder.path().join("poses"), String::from_iter(times(10.0, 4).map(row)))
            .unwrap();
        for options in [options(), options().poses(folder.path().join("poses"))] {
            let reading = bag.read(options);
            reading.assert_poses(4, robot);
            for frame in &reading.frames {
                assert_swept(frame, &RETURNS, |offset| {
                    robot(frame.time().unwrap() + shift + offset)
                });
            }
        }
    }
}

#[test]
fn a_frame_with_a_pose_but_no_known_motion_is_kept_and_warned_of() {
    let mut bag = Bag::new(Wire::Cdr);
    for time in [10.0, 12.0] {
        bag.velodyne(["/points", "lidar"], time).tf("/tf", time, LINK, robot(time));
    }
    let reading = bag.read(options());
    reading.assert_poses(2, robot);
    assert!(reading.frames.iter().all(|frame| frame.sweep().is_none()));
    assert_says(&reading.notices, &["no poses through those times"]);
}

#[test]
fn a_cloud_in_the_world_gets_no_sweep_and_one_on_the_body_does() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.drive(["odom", "base_link"], 9).fix(["base_link", "lidar"], mounting());
    bag.velodyne(["/world", "odom"], 10.25).velodyne(["/body", "base_link"], 10.25);
    bag.velodyne(["/cloud_deskewed", "lidar"], 10.25).sort();
    let read = |topic| bag.read(options().topic(topic).sensor_frame("lidar")).frames.remove(0);
    assert!(read("/world").sweep().is_none());
    assert_swept(&read("/body"), &RETURNS, |offset| robot(10.25 + offset) * mounting());
    assert_eq!(read("/cloud_deskewed").sweep().unwrap().provenance(), Provenance::Odometry);
}

#[test]
fn a_time_offset_moves_the_points_times_too() {
    let (mut bag, values) = (Bag::new(Wire::Cdr), OFFSETS.map(|offset| EPOCH + 5.0 + offset));
    bag.swerve().timed_cloud(["/points", "lidar"], EPOCH + 5.0, ("timestamp", FLOAT64), values);
    let frames = bag.read(options().time_offset(-4.5)).frames;
    assert_swept(&frames[0], &RETURNS, |offset| swerving(0.5 + offset));
}

#[test]
fn a_live_cloud_waits_for_the_rest_of_its_sweep_until_it_is_hurried() {
    use fiesta_io::live::{Role, Stream};
    let mut bag = Bag::new(Wire::Cdr);
    bag.drive(LINK, 3).velodyne(["/points", "lidar"], 10.15).drive(LINK, 4);
    for hurried in [false, true] {
        let sensors = [("/points", "sensor_msgs/PointCloud2")];
        let mut stream = Stream::new(&options().world_frame("odom"), &sensors, None).unwrap();
        for message in &bag.messages[..4] {
            let role = if message.channel == 0 { Role::Tf } else { Role::Range(0) };
            stream.push(role, message.bytes.clone()).unwrap();
        }
        assert!(stream.pop().is_none() && stream.awaits_sweep());
        match hurried {
            true => stream.hurry(),
            false => stream.push(Role::Tf, bag.messages[7].bytes.clone()).unwrap(),
        }
        assert_swept(&stream.pop().unwrap().unwrap(), &RETURNS, |offset| robot(10.15 + offset));
    }
}
