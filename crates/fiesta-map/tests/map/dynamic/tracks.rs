//! Tracks, and the queries for a time ahead.

use super::*;

#[test]
fn a_walker_has_one_id_and_a_velocity_within_a_second() {
    for (number, sensor) in [lidar(), planar(), depth_camera()].into_iter().enumerate() {
        for (speed, heading) in [(0.5, 1.0f64), (1.0, 3.1), (1.5, 0.1), (1.5, 4.4)] {
            let velocity = Vector3::new(heading.cos(), heading.sin(), 0.0) * speed;
            let middle = at(2.8, -0.2, 0.0);
            let world = room_with([person(middle, 4.0, velocity).during(2.95..9.0)]);
            let (mut watch, mut ids) =
                (Watch::new(sensor.clone(), hovering, world), BTreeSet::new());
            for time in (40..50).map(|frame| f64::from(frame) / 10.0) {
                let field = watch.until(time);
                let [track] = field.tracks() else {
                    panic!("{number} {speed}: {:?}", field.tracks())
                };
                let error = (track.velocity - velocity).norm();
                assert!(error < 0.3 && error < 2.0 * track.velocity_sigma, "{number} {track:?}");
                let feet = middle + velocity * (time - 4.0);
                assert!((track.position - feet).xy().norm() < 0.3 && track.size.xy().max() < 0.85);
                ids.insert(track.id);
            }
            assert_eq!(ids.len(), 1);
        }
    }
}

#[test]
fn two_walkers_keep_their_ids_when_one_passes_behind_the_other() {
    let walkers = [(2.5, 1.0), (3.3, -1.0)]
        .map(|(x, speed)| person(at(x, -0.2, 0.0), 5.0, Vector3::y() * speed).during(2.95..9.0));
    let mut watch = Watch::new(lidar(), hovering, room_with(walkers));
    let ids = |field: Field| -> BTreeSet<_> {
        field.tracks().iter().map(|it| (it.id, it.velocity.y > 0.0)).collect()
    };
    let before = ids(watch.until(4.0));
    assert!(before.len() == 2 && ids(watch.until(6.5)) == before);
}

#[test]
fn a_slow_thing_that_was_there_from_the_start_is_tracked() {
    for sensor in [lidar(), depth_camera()] {
        for velocity in [[0.0, 0.4, 0.0], [0.4, 0.0, 0.0], [-0.4, 0.0, 0.0], [1.2, 0.0, 0.0]] {
            let velocity = Vector3::from(velocity);
            let world = room_with([person(at(3.0, 0.0, 0.0), 1.0, velocity)]);
            let field = Watch::new(sensor.clone(), hovering, world).until(2.0);
            let tracks = field.tracks();
            assert!(
                tracks.len() == 1 && (tracks[0].velocity - velocity).norm() < 0.3,
                "{velocity:?} {tracks:?}"
            );
        }
    }
}

#[test]
fn the_ground_that_comes_into_range_is_not_tracked() {
    let flying: Path =
        |time| pose_looking(at(1.5 * time, 0.1, 2.0), 0.0, 0.08 * (2.0 * time).sin());
    let ground = World::new([Solid::cuboid(at(-20.0, -20.0, -1.0), at(50.0, 20.0, 0.0))]);
    let builder = Mapper::builder().voxel_size(0.15).max_range(8.0).clear_missing(8.0);
    let mut watch =
        Watch::new(lidar().with_range(8.0).with_noise(0.02), flying, ground).with(builder);
    for frame in 0..120 {
        assert_eq!(watch.until(f64::from(frame) / 10.0).tracks(), [], "{frame}");
    }
}

#[test]
fn a_place_that_is_free_now_is_not_when_the_walker_will_be_there() {
    let world = room_with([person(at(3.0, -2.0, 0.0), 4.0, Vector3::y() * 1.2).during(2.95..9.0)]);
    let field = Watch::new(lidar(), hovering, world).until(4.0);
    let (crossing, aside) = (at(3.0, -0.2, 1.1), at(0.5, -0.2, 1.1));
    assert!(ahead::sphere_is_free(&field, &crossing, 0.3, 0.0));
    assert!(!ahead::sphere_is_free(&field, &crossing, 0.3, 1.5));
    assert!(ahead::sphere_is_free(&field, &aside, 0.3, 1.5));
    let beyond = at(5.5, -0.2, 1.1);
    assert!(ahead::segment_is_free(&field, &aside, &beyond, 0.3, [0.0, 0.5]));
    assert!(!ahead::segment_is_free(&field, &aside, &beyond, 0.3, [0.5, 2.5]));
    assert!(!ahead::sphere_is_free(&field, &aside, 0.3, f64::NAN));
}

#[test]
fn sightings_and_tracks_are_saved_resumed_and_dropped() {
    let walker = person(at(3.0, -2.0, 0.0), 1.0, Vector3::y() * 1.2).during(0.95..9.0);
    let mut watch = Watch::new(lidar(), hovering, room_with([walker.clone()]));
    let field = watch.until(2.0);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.fiesta");
    watch.mapper.save(&path).unwrap();
    let mut loaded = Mapper::load(&path).unwrap();
    assert!(field.tracks().len() == 1 && loaded.field().tracks() == field.tracks());
    assert!(sightings(&field).len() > 50 && sightings(&loaded.field()) == sightings(&field));

    // Another rule has no sightings, and must not lose them.
    let plain = Mapper::builder().fusion(Fusion::Plain).load(&path).unwrap().field();
    assert_eq!(voxels(&plain, State::Occupied), voxels(&field, State::Occupied));

    let mut resumed = Mapper::builder().resume(&path).unwrap();
    (0..10).for_each(|_| _ = resumed.integrate(&watch.step()).unwrap());
    assert!(file_of(&resumed) == file_of(&watch.mapper));

    loaded.drop_sightings();
    let lasting = loaded.update();
    assert!(lasting.tracks().is_empty() && voxels_on(&lasting, &walker, 2.0).is_empty());
    assert_eq!(loaded.verify().wrong_voxels, 0);
}

#[test]
fn a_voxel_that_is_set_is_no_longer_a_sighting() {
    let world = room_with([person(at(3.0, 0.0, 0.0), 1.0, Vector3::y()).during(0.95..9.0)]);
    let mut watch = Watch::new(lidar(), hovering, world);
    let seen = Vec::from_iter(sightings(&watch.until(1.5)));
    let states = [State::Free, State::Unknown, State::Occupied];
    seen.iter().zip(states).for_each(|(voxel, state)| watch.mapper.set_voxel(*voxel, state));
    let field = watch.mapper.update();
    assert_eq!([0, 1, 2].map(|at| field.state(seen[at])), states);
    assert_eq!(Vec::from_iter(sightings(&field)), seen[3..]);
}

#[test]
fn frames_without_a_time_or_with_a_frozen_one_leave_no_trail_and_are_warned_of() {
    let world = room_with([person(at(3.0, -2.0, 0.0), 1.0, Vector3::y() * 1.2).during(0.95..3.0)]);
    let mut watch = Watch::new(lidar(), hovering, world);
    let frames: Vec<_> = (0..40).map(|_| watch.step()).collect();
    assert_eq!(watch.mapper.warnings(), []);
    for time in [f64::NAN, 0.0] {
        let frames: Vec<_> = frames.iter().map(|frame| frame.clone().with_time(time)).collect();
        watch.mapper = mapped(&Mapper::builder().update_every(40), &frames);
        let kinds = Vec::from_iter(watch.mapper.warnings().iter().map(Warning::kind));
        assert!(kinds == [WarningKind::UntimedTracks] && watch.ghosts().is_empty(), "{kinds:?}");
    }
}

#[test]
fn declaring_a_region_free_ends_its_track() {
    let world = room_with([person(at(3.0, 0.0, 0.0), 2.0, Vector3::y()).during(0.95..9.0)]);
    let mut watch = Watch::new(lidar(), hovering, world);
    watch.until(2.0);
    let tracks_after = |mapper: &mut Mapper, centre| {
        mapper.set_shape(&Shape::sphere(centre, 1.2), State::Free).unwrap();
        mapper.update().tracks().len()
    };
    let counts =
        [at(-3.0, 0.0, 1.0), at(3.0, 0.0, 1.0)].map(|it| tracks_after(&mut watch.mapper, it));
    assert_eq!(counts, [1, 0]);
}

#[test]
fn among_moving_things_someone_who_sets_off_nearby_is_reported_before_a_velocity_is_known() {
    let walker = person(at(-4.0, -3.0, 0.0), 0.0, Vector3::y());
    let starter = Solid::cylinder(at(2.0, 0.0, 0.0), 0.25, 1.8)
        .following([(3.0, Vector3::zeros()), (5.0, Vector3::y() * 2.0)]);
    let mut watch = Watch::new(lidar(), wobbling, room_with([walker, starter]));
    let beside = at(1.0, 0.0, 1.0);
    let is_safe = |field: Field| ahead::segment_is_free(&field, &beside, &beside, 0.3, [0.0, 1.0]);
    assert!(is_safe(watch.until(3.0)) && !is_safe(watch.until(3.3)));
}

#[test]
fn a_sensor_that_points_another_way_in_each_frame_still_tracks() {
    let velocity = Vector3::new(0.0, 1.0, 0.0);
    let world = room_with([person(Point3::new(3.0, -1.5, 0.0), 0.0, velocity)]);
    let field = Watch::new(Sensor::sphere(10.0), still, world).until(2.5);
    let [track] = field.tracks() else { panic!("{:?}", field.tracks()) };
    assert!((track.velocity - velocity).norm() < 0.3, "{track:?}");
}
