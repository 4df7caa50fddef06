use crate::scenes::*;
use fiesta_map::*;
use fiesta_sim::{Sensor, Shape as Solid, World, pose_looking};

fn eye() -> Point3<f64> {
    at(0.02, 0.03, 0.04)
}

/// It is there for the first ten seconds.
fn a_box() -> Solid {
    cuboid([2.03, -0.33, -0.33], [2.5, 0.36, 0.36]).during(0.0..9.95)
}

fn watch(builder: MapperBuilder, world: &World, count: u32) -> Field {
    let frames: Vec<_> =
        (0..count).map(|n| look(&camera(), world, eye(), f64::from(n) / 10.0)).collect();
    mapped(&builder.update_every(25), &frames).field()
}

fn occupied_before(field: &Field, x: f64) -> usize {
    voxels(field, State::Occupied)
        .into_iter()
        .filter(|&it| field.lattice().centre(it).x < x)
        .count()
}

#[test]
fn a_box_that_has_gone_clears_within_ten_frames() {
    let world = World::new([a_box(), wall_at(4.05)]);
    for engine in [EngineKind::Exact, EngineKind::Wavefront] {
        let builder = Mapper::builder().engine(engine).max_distance(3.0);
        assert!(occupied_before(&watch(builder.clone(), &world, 100), 3.0) >= 49);
        let field = watch(builder, &world, 110);
        assert_eq!(occupied_before(&field, 3.9), 0);
        assert!((field.sample(&at(2.05, 0.05, 0.05)).unwrap().distance - 2.0).abs() < 1e-5);
    }
}

#[test]
fn a_box_before_the_sky_stays_unless_missing_returns_clear() {
    let world = World::new([a_box()]);
    assert!(occupied_before(&watch(Mapper::builder(), &world, 110), 3.0) >= 49);
    assert_eq!(occupied_before(&watch(Mapper::builder().clear_missing(4.0), &world, 110), 9.0), 0);
}

#[test]
fn a_wall_stays_when_its_pixels_turn_invalid() {
    let intrinsics = Intrinsics::new(40.0, 40.0, 19.5, 14.5).unwrap();
    let frame = |step: u16| {
        let travelled = 100 * step.min(19);
        let depth = if travelled > 1500 { 0 } else { 2050 - travelled };
        let pose = Isometry3::translation(0.0, 0.0, f64::from(travelled) / 1000.0);
        Frame::new(pose, DepthImage::new(vec![depth; 1200], 40, 30, intrinsics).unwrap()).unwrap()
    };
    let frames: Vec<_> = (0..60).map(frame).collect();
    let seen = voxels(&mapped(&Mapper::builder(), &frames[..16]).field(), State::Occupied);
    assert!(seen.len() > 200);
    assert_eq!(voxels(&mapped(&Mapper::builder(), &frames).field(), State::Occupied), seen);
}

/// The occupied voxels that are more than a voxel from every real surface, as someone starts to
/// walk through, and a second after they have gone.
fn trail(sensor: &Sensor, voxel: f64, (from, velocity): (Point3<f64>, [f64; 3])) -> [usize; 2] {
    let mut world = room();
    world.push(Solid::cylinder(from, 0.22, 1.8).moving(velocity.into()).during(0.0..5.95));
    let pose = pose_looking(at(0.13, -0.21, 1.07), 0.3, 0.0);
    let mut mapper =
        Mapper::builder().voxel_size(voxel).max_distance(voxel).update_every(1000).build().unwrap();
    [0..2, 2..70].map(|numbers| {
        let frames: Vec<_> =
            numbers.map(|n| sensor.observe(&world, &pose, f64::from(n) / 10.0).unwrap()).collect();
        feed(&mut mapper, &frames);
        let field = mapper.field();
        let afloat =
            |it: &VoxelIndex| world.distance(&field.lattice().centre(*it), 7.0) > 1.5 * voxel;
        voxels(&field, State::Occupied).into_iter().filter(afloat).count()
    })
}

#[test]
fn a_person_leaves_no_trail_before_a_still_lidar_or_planar_scanner() {
    let walks = [(at(2.5, -3.5, 0.0), [0.0, 1.2, 0.0]), (at(-4.5, 3.2, 0.0), [1.3, -0.3, 0.0])];
    let mut left = Vec::new();
    for sensor in [Sensor::vlp16().with_noise(0.01), Sensor::lidar(&[0.0], 360).with_noise(0.01)] {
        for (voxel, walk) in [(0.1, walks[0]), (0.1, walks[1]), (0.2, walks[0]), (0.05, walks[1])] {
            let [during, after] = trail(&sensor, voxel, walk);
            assert!(during > 0);
            left.push(after);
        }
    }
    assert_eq!(left, [0; 8]);
}

#[test]
fn the_people_in_crowd_leave_no_ghosts() {
    let Some(data) = crate::real_data() else { return };
    let camera = Intrinsics::new(542.822841, 542.57687, 315.59352, 237.756098).unwrap();
    let frames = RecordingOptions::new().intrinsics(camera).open(data.join("sequences/crowd"));
    let mut mapper =
        Mapper::builder().voxel_size(0.05).min_range(0.5).max_distance(0.05).build().unwrap();
    let path = VoxelBox::new([-20, -70, 18].into(), [7, -45, 33].into());
    let mut counts = Vec::new();
    for frame in frames.unwrap() {
        mapper.integrate(&frame.unwrap()).unwrap();
        let field = mapper.update();
        counts.push(
            path.blocks()
                .map(|it| (field.block_states(it).occupied() & path.mask_in(it)).count())
                .sum::<usize>(),
        );
    }
    assert!(counts.iter().any(|&count| count > 200), "nobody walked there");
    assert!(counts[counts.len() - 1] <= 10, "{} ghosts", counts[counts.len() - 1]);
}

#[test]
fn a_box_that_leaves_out_of_view_stays_unless_it_decays() {
    let world = World::new([a_box(), cuboid([-3.0, -9.0, -9.0], [-2.05, 9.0, 9.0])]);
    let turned = |n: u32| if n < 5 { 0.0 } else { std::f64::consts::PI };
    let frame = |n| {
        camera()
            .observe(&world, &pose_looking(eye(), turned(n), 0.0), 9.5 + f64::from(n) / 10.0)
            .unwrap()
    };
    let frames: Vec<_> = (0..40).map(frame).collect();
    let face = at(2.05, 0.05, 0.05);
    assert_eq!(state_at(&mapped(&Mapper::builder(), &frames).field(), face), State::Occupied);

    let decaying = Mapper::builder().decay(2.0);
    assert_eq!(state_at(&mapped(&decaying, &frames[..24]).field(), face), State::Occupied);
    let field = mapped(&decaying, &frames[..29]).field();
    assert_eq!(field.sample(&face).map(|it| (it.state, it.distance)), Some((State::Unknown, 2.0)));
    assert_eq!(state_at(&field, at(-2.05, 0.05, 0.05)), State::Occupied);
}
