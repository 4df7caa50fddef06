use fiesta_core::{Frame, Point3, RangeData, Vector3};
use fiesta_sim::{Course, PoseNoise, Sensor, Shape, Tour, World, pose_looking};

fn points(frame: &Frame<'_>) -> Vec<[f64; 3]> {
    match frame.data() {
        RangeData::Depth(image) => image.points().collect(),
        RangeData::Cloud(cloud) => cloud.points().collect(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_return_is_where_a_ray_tried_against_all_shapes_ends() {
    let Course { world, start, .. } = Course::forest(3);
    let pose = pose_looking(start, 0.3, -0.2);
    for sensor in [Sensor::depth_camera(80, 60, 87.0), Sensor::vlp16(), Sensor::sphere(5.0)] {
        let frame = sensor.with_range(8.0).observe(&world, &pose, 0.0).unwrap();
        let cast = |beam| world.cast(&start, &(frame.world_from_sensor() * beam), 8.0, 0.0);
        let returns = points(&frame);
        assert!(returns.len() > 1000);
        for beam in returns.into_iter().map(Vector3::from) {
            assert!((cast(beam).unwrap() - beam.norm()).abs() < 2e-3);
        }
        if let RangeData::Cloud(cloud) = frame.data() {
            assert!([10_000, 14_400].contains(&(cloud.len() + cloud.missing_directions().len())));
            for beam in cloud.missing_directions() {
                assert_eq!(cast(Vector3::from(*beam).cast()), None);
            }
        }
    }
}

#[test]
fn noise_has_the_deviation_asked_for_and_follows_the_seed() {
    let wall = World::new([Shape::cuboid([4.0, -9.0, -9.0].into(), [5.0, 9.0, 9.0].into())]);
    let depths = |seed, time| -> Vec<f64> {
        let camera = Sensor::depth_camera(100, 100, 60.0).with_noise(0.01).with_seed(seed);
        let frame = camera.observe(&wall, &pose_looking(Point3::origin(), 0.0, 0.0), time);
        points(&frame.unwrap()).iter().map(|point| point[2]).collect()
    };
    let variance = depths(1, 0.0).iter().map(|depth| (depth - 4.0).powi(2)).sum::<f64>() / 1e4;
    assert!((variance.sqrt() - 0.04).abs() < 0.002, "{variance}");
    assert!(depths(1, 0.0) == depths(1, 0.0));
    assert!(depths(1, 0.0) != depths(2, 0.0) && depths(1, 0.0) != depths(1, 0.05));
}

#[test]
fn unusable_sensors_are_errors() {
    let pose = pose_looking(Point3::origin(), 0.0, 0.0);
    for sensor in [
        Sensor::depth_camera(0, 10, 60.0),
        Sensor::depth_camera(10, 10, 0.0),
        Sensor::sphere(f64::NAN),
        Sensor::vlp16().with_noise(-1.0),
        Sensor::vlp16().with_dust(f64::NAN),
    ] {
        assert!(sensor.observe(&World::default(), &pose, 0.0).is_err());
    }
}

#[test]
fn the_tour_sees_its_visitor_only_during_the_visit() {
    let tour = Tour::room().with_sensor(Sensor::depth_camera(40, 30, 87.0));
    for frame in tour.frames() {
        let (pose, time) = (frame.world_from_sensor(), frame.time().unwrap());
        assert!(tour.world().distance(&pose.translation.vector.into(), time) > 0.5);
        let on_visitor =
            |point: &[f64; 3]| (pose * Point3::from(*point) - Tour::VISITOR).norm() < 0.6;
        let seen = points(&frame).iter().any(on_visitor);
        assert!(!seen || Tour::VISIT.contains(&time), "at {time} s");
        assert!(seen || time != 2.0);
    }
}

#[test]
fn the_tours_walker_keeps_clear_of_the_sensor_and_is_in_view_at_the_end() {
    let tour = Tour::room().with_walker().with_sensor(Sensor::depth_camera(40, 30, 87.0));
    let walker = tour.world().shapes().last().unwrap();
    for frame in tour.frames() {
        let (pose, time) = (frame.world_from_sensor(), frame.time().unwrap());
        assert!(walker.distance(&pose.translation.vector.into(), time) > 0.5, "at {time} s");
        let on_walker =
            |point: &&[f64; 3]| walker.distance(&(pose * Point3::from(**point)), time) < 0.01;
        assert!(time < 7.0 || points(&frame).iter().filter(on_walker).count() > 20, "at {time} s");
    }
}

#[test]
fn each_beam_of_a_sweep_sees_the_world_at_its_own_time_from_its_own_pose() {
    let Course { mut world, start, .. } = Course::crowd(3);
    world
        .push(Shape::sphere(start + Vector3::new(2.0, -33.0, 0.0), 0.7).moving(Vector3::y() * 8.0));
    let path: Vec<_> = (0..=4)
        .map(|step| f64::from(step) * 0.025)
        .map(|t| (4.0 + t, pose_looking(start + Vector3::x() * 3.0 * t, 3.0 * t, -2.0 * t * t)))
        .collect();
    let frame = Sensor::vlp16().with_range(8.0).sweep(&world, &path).unwrap();
    let (sweep, returns) = (frame.sweep().unwrap(), points(&frame));
    let [first, last] = sweep.span().unwrap();
    assert!(first < 4.001 && last > 4.099 && frame.time() == Some(4.05));
    let cast = |beam: Vector3<f64>, time: f64| {
        let pose = sweep.pose_at(time);
        world.cast(&pose.translation.vector.into(), &(pose * beam), 8.0, time)
    };
    let mut skewed = 0;
    for (beam, time) in returns.iter().map(|point| Vector3::from(*point)).zip(sweep.times()) {
        assert!((cast(beam, *time).unwrap() - beam.norm()).abs() < 2e-3);
        let turned = (beam.y.atan2(beam.x) - (time - 4.05) * 10.0 * std::f64::consts::TAU).cos();
        assert!(turned > 0.999_999, "{beam} at {time} s");
        skewed +=
            usize::from(cast(beam, 4.05).is_none_or(|range| (range - beam.norm()).abs() > 0.1));
    }
    assert!(skewed > 200, "{skewed} of {}", returns.len());
    let RangeData::Cloud(cloud) = frame.data() else { panic!("a lidar gives a cloud") };
    for (beam, time) in cloud.missing_directions().iter().zip(sweep.missing_times()) {
        assert_eq!(cast(Vector3::from(*beam).cast(), *time), None);
    }
    assert!(Sensor::vlp16().sweep(&world, &path[..1]).is_err());
    assert_eq!(Sensor::sphere(5.0).sweep(&world, &path).unwrap().time(), Some(4.1));
}

#[test]
fn dust_cuts_short_the_share_of_returns_asked_for() {
    let wall = World::new([Shape::cuboid([4.0, -9.0, -9.0].into(), [5.0, 9.0, 9.0].into())]);
    let camera = Sensor::depth_camera(200, 200, 60.0).with_dust(0.01);
    let frame = camera.observe(&wall, &pose_looking(Point3::origin(), 0.0, 0.0), 0.0).unwrap();
    let nearer = |depth: f64| points(&frame).iter().filter(|point| point[2] < depth).count();
    assert!((340..460).contains(&nearer(3.99)) && (160..240).contains(&nearer(2.0)));
}

#[test]
fn frames_carry_poses_that_err_by_the_deviation_asked_for() {
    let (noise, truth) = (PoseNoise::new(0.03, 0.5, 7), pose_looking(Point3::origin(), 1.0, 0.0));
    let lidar = Sensor::lidar(&[0.0], 4).with_pose_noise(noise);
    let (mut metres, mut degrees) = (0.0, 0.0);
    for time in (0..3000).map(|step| f64::from(step) * 0.37) {
        let frame = lidar.observe(&World::default(), &truth, time).unwrap();
        let pose = frame.world_from_sensor();
        assert_eq!(pose.translation.vector, noise.offset(time));
        assert!((noise.offset(time + 0.005) - noise.offset(time)).norm() < 0.01);
        metres += pose.translation.vector.norm_squared() / 9000.0;
        degrees += pose.rotation.angle_to(&truth.rotation).to_degrees().powi(2) / 9000.0;
    }
    assert!((metres.sqrt() - 0.03).abs() < 0.002 && (degrees.sqrt() - 0.5).abs() < 0.03);
    let frame = lidar.sweep(&World::default(), &[(2.0, truth), (2.1, truth)]).unwrap();
    assert_eq!(frame.sweep().unwrap().poses()[1].1.translation.vector, noise.offset(2.1));
}
