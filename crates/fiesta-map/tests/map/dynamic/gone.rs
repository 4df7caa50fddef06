//! What has gone leaves nothing behind.

use super::*;

#[test]
fn a_person_who_crosses_leaves_no_ghost_in_view_a_second_later() {
    let mut faults = Vec::new();
    for (name, path) in [("still", still as Path), ("hovering", hovering), ("driving", driving)] {
        for (speed, x) in [(0.4, 2.5), (0.4, 5.0), (0.9, 3.7), (1.5, 2.2), (1.5, -4.6)] {
            // From the very first frame too, when nothing is known to be empty.
            for from in [0.0, 3.0] {
                let walker = person(at(x, -2.5, 0.0), from, Vector3::y() * speed);
                let world = room_with([walker.during(from - 0.05..from + 3.95)]);
                let mut watch = Watch::new(lidar(), path, world);
                watch.until(from + 5.0);
                // A sensor that comes nearer loses sight of heads and feet, and those must stay.
                let (lattice, eye) =
                    (watch.mapper.field().lattice(), path(from + 5.0).translation.vector);
                let in_view = |voxel: &&VoxelIndex| {
                    let way = lattice.centre(**voxel).coords - eye;
                    way.z.abs() < way.norm() * 15f64.to_radians().sin()
                };
                let ghosts = watch.ghosts().iter().filter(in_view).count();
                faults.extend((ghosts > 0).then(|| format!("{name} {speed} {x} {from}: {ghosts}")));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn an_obstacle_just_inside_the_maximum_range_clears() {
    // The fourth number is the board's distance, and the fifth that of the wall behind.
    for (sensor, range, half_width, board, wall) in [
        (depth_camera().with_noise(0.0), 5.0, 0.9, 4.85, 9.5),
        (depth_camera().with_noise(0.0), 5.0, 0.3, 4.95, 9.5),
        (lidar(), 30.0, 1.5, 29.95, 70.0),
        (lidar(), 8.0, 1.0, 7.95, 40.0),
    ] {
        for path in [still, hovering] {
            let front = 0.13 + board;
            let board = cuboid([front, -half_width, -0.5], [front + 0.2, half_width, 2.6]);
            let world = World::new([board.clone().during(0.0..2.95), wall_at(wall)]);
            let mut watch =
                Watch::new(sensor.clone(), path, world).with(Mapper::builder().max_range(range));
            assert!(watch.until(2.9).occupied_voxels().count() >= 10);
            assert_eq!(watch.until(6.0).occupied_voxels().count(), 0, "{range} m");
        }
    }
}

#[test]
fn a_box_that_is_taken_away_between_two_frames_leaves_nothing_before_a_sparse_lidar() {
    for (path, x) in [(still as Path, 2.0), (still, 4.6), (hovering, 2.0), (hovering, 4.6)] {
        let world = room_with([cuboid([x, 0.6, 0.3], [x + 0.6, 1.3, 1.9]).during(0.0..2.95)]);
        let mut watch = Watch::new(lidar(), path, world);
        watch.until(4.5);
        // Its side is grazed, and hit so seldom that parts of it pass for thin things.
        assert!(watch.ghosts().len() <= 6, "{x}");
        watch.until(11.0);
        assert_eq!(watch.ghosts(), [], "{x}");
    }
}

#[test]
fn dust_leaves_no_speck() {
    for path in [still, hovering, driving] {
        let mut watch = Watch::new(lidar().with_dust(0.001), path, room());
        let field = watch.until(6.0);
        let during = watch.ghosts().len();
        assert!(during <= 50 && field.tracks().is_empty(), "{during}");
        watch.sensor = lidar();
        watch.until(7.0);
        // One that is within a beam's gap of a surface can pass for a part of it.
        let field = watch.mapper.field();
        let gaps = watch
            .ghosts()
            .into_iter()
            .map(|it| watch.world.distance(&field.lattice().centre(it), 0.0));
        let gaps: Vec<_> = gaps.collect();
        assert!(gaps.len() <= 8 && gaps.iter().all(|gap| *gap < 0.4), "{gaps:?}");
    }
}

#[test]
fn nobody_in_crowd_is_unseen_in_any_frame_and_nothing_is_left_of_them() {
    let Some(data) = crate::real_data() else { return };
    let camera = Intrinsics::new(542.822841, 542.57687, 315.59352, 237.756098).unwrap();
    let path = data.join("sequences/crowd");
    let mut mapper = Mapper::builder().voxel_size(0.05).max_distance(0.05).build().unwrap();
    let (from, to) = (at(-1.0, -3.5, 0.9), at(0.4, -2.2, 1.7));
    let (mut seen, mut unseen, mut most_tracks) = (0, 0, 0);
    for frame in RecordingOptions::new().intrinsics(camera).open(path).unwrap() {
        let frame = frame.unwrap();
        mapper.integrate(&frame).unwrap();
        let field = mapper.update();
        for point in returns(&frame).iter().step_by(7).filter(|&it| from < *it && *it < to) {
            *(if is_shown(&field, point) { &mut seen } else { &mut unseen }) += 1;
        }
        assert!(field.tracks().iter().all(|track| track.velocity.norm() <= 3.0));
        most_tracks =
            field.tracks().iter().filter(|it| it.velocity.norm() > 0.0).count().max(most_tracks);
    }
    // Only lone specks wait.
    assert!(seen > 1_000_000 && unseen < seen / 10_000, "{unseen} of {seen}");
    assert!((2..=5).contains(&most_tracks), "{most_tracks}");
    let field = mapper.field();
    let is_ghost = |it: &Point3<f64>| from < *it && *it < to;
    assert_eq!(
        field.occupied_voxels().map(|it| field.lattice().centre(it)).filter(is_ghost).count(),
        0
    );
}
