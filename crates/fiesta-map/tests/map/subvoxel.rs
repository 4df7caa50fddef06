//! The surface within the voxels, against the simulator's true one.

use crate::scenes::*;
use fiesta_map::*;
use fiesta_sim::{Sensor, Shape as Solid, World, pose_looking};

fn fine() -> MapperBuilder {
    Mapper::builder().subvoxel(true)
}

fn distance(field: &Field, point: Point3<f64>) -> f64 {
    field.surface().unwrap().sample(&point).unwrap().distance
}

/// The bits of the surface's answers round the visit's wall and walker.
fn readings(field: &Field) -> Vec<[u64; 4]> {
    let point = |n: i32| at(3.5 + 0.11 * f64::from(n % 24), -1.9 + 0.17 * f64::from(n / 24), 0.3);
    let read = |n| field.surface().unwrap().sample(&point(n)).unwrap();
    (0..600)
        .map(read)
        .map(|it| [it.distance, it.gradient.x, it.gradient.y, it.gradient.z].map(f64::to_bits))
        .collect()
}

#[test]
fn a_tilted_wall_and_a_pole_are_measured_to_a_centimetre_or_two() {
    let world = World::new([wall_at(3.0), Solid::cylinder(at(1.5, 0.9, -3.0), 0.02, 6.0)]);
    let tilt = Isometry3::new(Vector3::new(1e5, 0.03, -7.0), Vector3::new(0.3, -0.2, 0.5));
    for sensor in [Sensor::vlp16(), Sensor::depth_camera(320, 240, 87.0)] {
        let (sensor, mut mapper) = (sensor.with_noise(0.02), fine().build().unwrap());
        for time in (0..20).map(|number| f64::from(number) / 10.0) {
            let frame = look(&sensor, &world, at(0.0, 0.3 * time - 0.3, 0.1 * time), time);
            let frame = Frame::new(tilt * frame.world_from_sensor(), frame.data().clone()).unwrap();
            mapper.integrate(&frame.with_time(time)).unwrap();
        }
        let field = mapper.update();
        for share in (0..30).map(|step| f64::from(step) / 30.0) {
            for (point, most) in [
                (at(2.2 + 0.7 * share, -share, 0.2 * share), 0.015),
                (at(1.4 - 0.5 * share, 0.9, 0.2 * share), 0.025),
            ] {
                let sample = field.surface().unwrap().sample(&(tilt * point)).unwrap();
                assert!(
                    (sample.distance - world.distance(&point, 0.0)).abs() < most,
                    "{sample:?} at {point}"
                );
                assert!(
                    sample.gradient.angle(&(tilt * -Vector3::x())).to_degrees() < 9.0,
                    "{sample:?} at {point}"
                );
            }
        }
        assert!((distance(&field, tilt * at(3.05, -0.3, 0.1)) + 0.05).abs() < 0.015);
    }
}

#[test]
fn a_wall_on_a_voxels_face_and_a_wire_before_it_are_both_where_they_are() {
    for x in [2.0, 2.3, -1.7] {
        let grid = (0..10_000)
            .map(|n| [x, f64::from(n % 100) / 50.0 - 1.0, f64::from(n / 100) / 50.0 - 1.0]);
        let wire = (0..20).map(|n| [x - 0.17f64.copysign(x), 0.53, f64::from(n) / 10.0 - 0.95]);
        let points = Vec::from_iter(grid.chain(wire));
        let field = mapped(&fine(), &[cloud(Point3::origin(), &points)]).field();
        let before = x - 0.5f64.copysign(x);
        assert!((distance(&field, at(before, -0.5, 0.0)) - 0.5).abs() < 0.002, "{x}");
        assert!((distance(&field, at(before, 0.53, 0.0)) - 0.32).abs() < 0.015, "{x}");
    }
}

#[test]
fn a_sweep_is_placed_point_by_point() {
    let (world, mut mapper) = (room(), fine().deskew(Deskew::On).build().unwrap());
    let pose = |time: f64| (time, pose_looking(at(2.0 + 3.0 * time, 0.0, 1.5), 2.0 * time, 0.0));
    for start in [0.0, 0.1, 0.2] {
        mapper
            .integrate(&Sensor::vlp16().sweep(&world, &[pose(start), pose(start + 0.1)]).unwrap())
            .unwrap();
    }
    let field = mapper.update();
    for point in [at(5.6, 0.4, 1.5), at(2.5, 4.1, 1.5), at(2.5, -4.1, 1.5)] {
        assert!((distance(&field, point) - world.distance(&point, 0.0)).abs() < 0.01, "{point}");
    }
}

#[test]
fn the_voxel_field_is_as_without_it_and_has_no_surface() {
    let [with, without] = [fine(), Mapper::builder()].map(|builder| mapped(&builder, &visit()));
    assert!(contents(&with.field()) == contents(&without.field()));
    assert!(without.field().surface().unwrap_err().to_string().contains("subvoxel"));
    assert!(with.memory_bytes() > without.memory_bytes());
}

#[test]
fn it_is_saved_resumed_copied_and_read_in_part() {
    let (frames, folder) = (visit(), tempfile::tempdir().unwrap());
    let (whole, path) = (mapped(&fine(), &frames), folder.path().join("map.fiesta"));
    mapped(&fine(), &frames[..13]).save(&path).unwrap();
    let mut resumed = Mapper::builder().resume(&path).unwrap();
    feed(&mut resumed, &frames[13..]);
    assert!(file_of(&resumed) == file_of(&whole));

    whole.save(&path).unwrap();
    let field = whole.field();
    for other in [
        Mapper::load(&path).unwrap().field(),
        SavedMap::open(&path).unwrap().field(),
        Field::from_bytes(&field.to_bytes()).unwrap(),
        Mapper::from_bytes(&whole.to_bytes()).unwrap().field(),
        field.to_mapper().unwrap().field(),
    ] {
        assert!(readings(&other) == readings(&field));
    }
    let mut bytes = std::fs::read(&path).unwrap();
    let section = (0..bytes.len()).rfind(|at| bytes[*at..].starts_with(b"surf")).unwrap();
    bytes[section + 40] ^= 1;
    std::fs::write(&path, bytes).unwrap();
    let damaged = SavedMap::open(&path).unwrap();
    readings(&damaged.field());
    assert!(damaged.check().is_err() && Mapper::load(&path).is_err());
}

#[test]
fn what_has_gone_or_is_forgotten_leaves_no_surface() {
    let world =
        World::new([wall_at(3.03), cuboid([2.0, -0.4, -0.4], [2.3, 0.4, 0.4]).during(0.0..0.5)]);
    let frames = Vec::from_iter(
        (0..25).map(|n| look(&camera(), &world, Point3::origin(), f64::from(n) / 10.0)),
    );
    let (early, mut mapper) =
        (mapped(&fine(), &frames[..4]).field(), mapped(&fine().window(4.0), &frames));
    assert!((distance(&early, at(1.7, 0.0, 0.0)) - 0.3).abs() < 0.005);
    assert!((distance(&mapper.field(), at(1.7, 0.0, 0.0)) - 1.33).abs() < 0.005);
    let has_returns = |mapper: &Mapper| file_of(mapper).windows(4).any(|tag| tag == b"surf");
    assert!(has_returns(&mapper));
    feed(&mut mapper, &[cloud(at(50.0, 0.0, 0.0), &[]).with_time(3.0)]);
    assert!(!has_returns(&mapper));

    let mut mapper = mapped(&fine().decay(1.0), &frames);
    feed(
        &mut mapper,
        &[3.0, 3.5, 4.0, 4.5].map(|time| cloud(Point3::origin(), &[]).with_time(time)),
    );
    assert!(!has_returns(&mapper));
}

#[test]
fn declared_obstacles_and_unknown_space_count_as_cubes() {
    let mut mapper = fine().unknown_space(UnknownSpace::Obstacle).build().unwrap();
    mapper
        .set_shape(&Shape::cuboid(at(0.01, 0.01, 0.01), at(2.99, 2.99, 2.99)), State::Free)
        .unwrap();
    mapper.set_voxel(VoxelIndex::new(15, 15, 15), State::Occupied);
    let field = mapper.update();
    assert!((distance(&field, at(1.2, 1.1, 1.55)) - 0.5).abs() < 1e-5);
    assert!((distance(&field, at(0.32, 1.5, 1.5)) - 0.32).abs() < 1e-5);
    assert!(
        distance(&field, at(1.55, 1.55, 1.55)) < 0.0 && distance(&field, at(-9.0, 0.0, 0.0)) < 0.0
    );
    assert!(field.surface().unwrap().sample(&at(f64::NAN, 0.0, 0.0)).is_none());
}

#[test]
fn the_memory_limit_covers_it() {
    let mut mapper = fine()
        .memory_limit(1.5)
        .on_memory_limit(OnMemoryLimit::Evict)
        .max_range(3.0)
        .build()
        .unwrap();
    for step in (0..30).map(f64::from) {
        let sensor = camera().with_noise(0.05);
        feed(
            &mut mapper,
            &[look(&sensor, &World::new([wall_at(2.0)]), at(0.0, step - 15.0, 0.0), step)],
        );
        assert!(mapper.memory_bytes() <= 1_500_000);
    }
    assert!(mapper.statistics().evicted_blocks > 0);
}

#[test]
fn a_map_of_format_1_with_a_surface_opens_whole() {
    let path =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/map/format-1-subvoxel.fiesta");
    for field in [Mapper::load(&path).unwrap().field(), SavedMap::open(&path).unwrap().field()] {
        assert!((distance(&field, at(0.5, 0.0, 0.0)) - 0.52).abs() < 0.001);
        assert_eq!(field.occupied_voxels().count(), 36);
    }
}
