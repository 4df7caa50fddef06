//! De-skewing.

use crate::scenes::*;
use crate::skewed::*;
use fiesta_map::*;
use fiesta_sim::Sensor;

const FAST: Flight = Flight { speed: 2.0, turn: 180.0, rocking: 0.0 };

/// The share of the obstacles that are more than a voxel from every surface.
fn ghosts(mapper: &Mapper) -> f64 {
    let (field, world) = (mapper.field(), hall());
    let all = voxels(&field, State::Occupied);
    let is_off =
        |voxel: &&VoxelIndex| world.distance(&field.lattice().centre(**voxel), 0.0).abs() > 0.1;
    all.iter().filter(is_off).count() as f64 / all.len() as f64
}

fn kinds(mapper: &Mapper) -> Vec<WarningKind> {
    mapper.warnings().iter().map(Warning::kind).collect()
}

/// Whether each frame is de-skewed, with default settings.
fn verdicts(frames: &[Frame<'_>]) -> Vec<bool> {
    let (mut mapper, mut before) = (Mapper::builder().voxel_size(0.5).build().unwrap(), 0);
    let verdict = |frame| {
        mapper.integrate(frame).unwrap();
        let count = mapper.statistics().frames_deskewed;
        count > std::mem::replace(&mut before, count)
    };
    frames.iter().map(verdict).collect()
}

#[test]
fn a_lidar_that_turns_fast_maps_as_one_that_stops_for_each_scan() {
    let lasers = Vec::from_iter((0..16).map(|laser| 2.0 * f64::from(laser) - 15.0));
    let (sensor, world) = (Sensor::lidar(&lasers, 450).with_noise(0.01), hall());
    for turn in [90.0, -180.0] {
        let flight = Flight { turn, ..FAST };
        let frames = flight.scans(Lidar::Spinning, Cloud::Raw, 20);
        let stopped = |number| {
            let time = f64::from(number) / 10.0 + 0.05;
            sensor.observe(&world, &flight.pose(time), time).unwrap()
        };
        let stopping = mapped(&Mapper::builder(), &Vec::from_iter((0..20).map(stopped)));
        let moving = mapped(&Mapper::builder(), &frames);
        assert_eq!((ghosts(&moving), kinds(&moving)), (0.0, vec![]));
        let [found, expected] = [&moving, &stopping].map(|it| it.statistics().occupied_voxels);
        assert!(found.abs_diff(expected) < expected / 20, "{found} {expected}");
        let field = moving.field();
        for step in -25..25 {
            let point = at(0.1 * f64::from(step), 1.5, 1.45);
            let error = field.sample(&point).unwrap().distance - world.distance(&point, 0.0);
            assert!(error.abs() < 0.1, "{error} at {point}");
        }
        assert!(ghosts(&mapped(&Mapper::builder().deskew(Deskew::Off), &frames)) > 0.2);
    }
}

#[test]
fn a_cloud_that_is_deskewed_already_is_not_moved_twice() {
    let frames = FAST.scans(Lidar::Spinning, Cloud::Deskewed(1.0), 6);
    let mapper = mapped(&Mapper::builder(), &frames);
    assert_eq!((ghosts(&mapper), kinds(&mapper)), (0.0, vec![WarningKind::DeskewedAlready]));
    let off = mapped(&Mapper::builder().deskew(Deskew::Off), &frames);
    assert!(contents(&mapper.field()) == contents(&off.field()) && kinds(&off).is_empty());
    assert!(ghosts(&mapped(&Mapper::builder().deskew(Deskew::On), &frames)) > 0.2);
}

#[test]
fn a_spinning_lidar_is_judged_rightly_from_its_first_scan() {
    let motions = [(0.0, 25.0), (0.0, -180.0), (0.5, 0.0), (8.0, 0.0), (1.0, 10.0), (2.0, 90.0)];
    for lidar in [Lidar::Spinning, Lidar::Planar] {
        for ((speed, turn), rocking) in motions.into_iter().flat_map(|it| [(it, 0.0), (it, 3.0)]) {
            let flight = Flight { speed, turn, rocking };
            for cloud in
                [Cloud::Raw, Cloud::Deskewed(0.0), Cloud::Deskewed(0.5), Cloud::Deskewed(1.0)]
            {
                let found = verdicts(&flight.scans(lidar, cloud, 4));
                assert_eq!(found, [cloud == Cloud::Raw; 4], "{lidar:?} {flight:?} {cloud:?}");
            }
        }
    }
}

#[test]
fn a_lidar_with_no_pattern_is_judged_by_how_its_scans_agree() {
    for (speed, turn, rocking) in [(0.0, 60.0, 0.0), (2.0, 180.0, 0.0), (2.0, 30.0, 5.0)] {
        let flight = Flight { speed, turn, rocking };
        let raw = flight.scans(Lidar::Scattered, Cloud::Raw, 12);
        assert_eq!(verdicts(&raw), [true; 12], "{flight:?}");
        let done = flight.scans(Lidar::Scattered, Cloud::Deskewed(1.0), 12);
        assert_eq!(verdicts(&done)[1..], [false; 11], "{flight:?}");

        let from = |frames: &[Frame<'static>], provenance| {
            let labelled = |frame: &Frame<'static>| {
                let sweep = frame.sweep().unwrap().clone().with_provenance(provenance);
                frame.clone().with_sweep(sweep).unwrap()
            };
            verdicts(&Vec::from_iter(frames.iter().map(labelled)))
        };
        assert_eq!(from(&done, Provenance::Odometry), [false; 12]);
        assert_eq!(from(&raw, Provenance::Odometry)[1..], [true; 11]);
        assert_eq!(from(&done[..3], Provenance::Driver), [true; 3]);
    }
}

#[test]
fn each_sensor_and_each_recording_is_judged_by_itself() {
    let [raw, done] =
        [Cloud::Raw, Cloud::Deskewed(0.0)].map(|it| FAST.scans(Lidar::Spinning, it, 6));
    let both = raw.iter().zip(&done).flat_map(|(a, b)| [a.clone(), b.clone().with_sensor(1)]);
    assert_eq!(verdicts(&Vec::from_iter(both)), [true, false].repeat(6));
    let later = done.iter().map(|frame| frame.clone().with_time(frame.time().unwrap() + 100.0));
    let found = verdicts(&Vec::from_iter(raw.iter().cloned().chain(later)));
    assert_eq!(found, [[true; 6], [false; 6]].concat());
}

#[test]
fn the_verdict_is_saved_and_does_not_depend_on_the_order_of_the_points() {
    let frames = FAST.scans(Lidar::Scattered, Cloud::Deskewed(1.0), 6);
    let (builder, folder) = (Mapper::builder().voxel_size(0.2), tempfile::tempdir().unwrap());
    let reversed = |frame: &Frame<'static>| {
        let (RangeData::Cloud(cloud), Some(sweep)) = (frame.data(), frame.sweep()) else {
            panic!()
        };
        let (mut points, mut times) = (Vec::from_iter(cloud.points()), sweep.times().to_vec());
        points.reverse();
        times.reverse();
        let bare = Frame::new(*frame.world_from_sensor(), PointCloud::from(points)).unwrap();
        let sweep = Sweep::new(times, sweep.poses().into()).unwrap();
        bare.with_time(frame.time().unwrap()).with_sweep(sweep).unwrap()
    };
    let unbroken = file_of(&mapped(&builder, &frames));
    for cut in [1, 2, 5] {
        let path = folder.path().join("part.fiesta");
        mapped(&builder, &Vec::from_iter(frames[..cut].iter().map(reversed))).save(&path).unwrap();
        let mut mapper = builder.resume(&path).unwrap();
        feed(&mut mapper, &frames[cut..]);
        assert!(file_of(&mapper) == unbroken, "{cut}");
    }
}

#[test]
fn without_times_a_large_skew_is_warned_of() {
    let warnings = |flight: Flight, lidar, deskew| {
        let frames = Vec::from_iter(flight.scans(lidar, Cloud::Raw, 5).iter().map(without_times));
        let warnings =
            mapped(&Mapper::builder().voxel_size(0.5).deskew(deskew), &frames).warnings();
        assert!(warnings.iter().all(|warning| warning.kind() == WarningKind::NotDeskewed));
        warnings.iter().map(Warning::to_string).collect::<String>()
    };
    let [slow, brisk] = [20.0, 45.0].map(|turn| Flight { turn, ..FAST });
    assert!(warnings(FAST, Lidar::Scattered, Deskew::Auto).contains("18.0 degrees"));
    assert!(warnings(brisk, Lidar::Spinning, Deskew::Auto).contains("4.5 degrees"));
    assert!(warnings(slow, Lidar::Spinning, Deskew::On).contains("5 of 5 clouds lack"));
    assert_eq!(warnings(brisk, Lidar::Scattered, Deskew::Auto), "");
    assert_eq!(warnings(slow, Lidar::Spinning, Deskew::Auto), "");
    assert_eq!(warnings(FAST, Lidar::Spinning, Deskew::Off), "");
}

#[test]
fn a_sweep_in_which_the_pose_jumps_is_mapped_from_one_pose() {
    let frame = &FAST.scans(Lidar::Spinning, Cloud::Raw, 1)[0];
    let mut poses = frame.sweep().unwrap().poses().to_vec();
    poses[3..].iter_mut().for_each(|(_, pose)| pose.translation.x += 50.0);
    let sweep = Sweep::new(frame.sweep().unwrap().times().into(), poses).unwrap();
    let mapper = mapped(&Mapper::builder(), &[frame.clone().with_sweep(sweep).unwrap()]);
    let plain = mapped(&Mapper::builder(), &[without_times(frame)]);
    assert!(contents(&mapper.field()) == contents(&plain.field()));
    assert_eq!(kinds(&mapper), [WarningKind::PoseJumps]);
}

#[test]
fn sweeps_that_last_far_longer_than_a_frame_are_warned_of() {
    let hasty = |frame: Frame<'static>| frame.clone().with_time(frame.time().unwrap() / 4.0);
    let frames = Vec::from_iter(FAST.scans(Lidar::Planar, Cloud::Raw, 4).into_iter().map(hasty));
    assert_eq!(kinds(&mapped(&Mapper::builder(), &frames)), [WarningKind::SweepsOverlap]);
}

#[test]
fn scans_that_are_taken_as_obstacles_are_deskewed_too() {
    let mut mapper = Mapper::builder().build().unwrap();
    mapper.insert_obstacles(&FAST.scans(Lidar::Spinning, Cloud::Raw, 1)[0]).unwrap();
    mapper.update();
    assert_eq!(ghosts(&mapper), 0.0);
}
