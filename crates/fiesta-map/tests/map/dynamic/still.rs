//! Where nothing moves, nothing is tracked.

use super::*;
use fiesta_sim::{PoseNoise, Tour};

/// The frames of 80 that have a track, on a flight through a world that is turned against
/// the grid. `error` is that of the pose at a time.
fn tracked(
    sensor: &Sensor,
    world: &World,
    heading: f64,
    error: impl Fn(f64) -> Isometry3<f64>,
) -> usize {
    let mut mapper = Mapper::builder().max_distance(0.1).build().unwrap();
    let has_track = |time: &f64| {
        let pose = Isometry3::translation(time * 1.2 - 5.0, 0.2, 0.3) * wobbling(*time);
        let frame = sensor.observe(world, &pose, *time).unwrap();
        let believed = frame.world_from_sensor() * error(*time);
        let frame = Frame::new(believed, frame.data().clone()).unwrap().with_time(*time);
        mapper.integrate(&turned(&frame, heading)).unwrap();
        mapper.statistics_with([0, 0]).tracks > 0
    };
    (0..80).map(|frame| f64::from(frame) / 10.0).filter(has_track).count()
}

#[test]
fn still_scenes_have_a_track_in_at_most_one_frame_in_a_hundred() {
    let corridor = World::new([
        cuboid([-40.0, -2.0, -1.0], [40.0, 2.0, 0.02]),
        cuboid([-40.0, -2.0, 3.2], [40.0, 2.0, 4.0]),
        cuboid([-40.0, -2.0, 0.0], [40.0, -1.03, 4.0]),
        cuboid([-40.0, 1.07, 0.0], [40.0, 2.0, 4.0]),
    ]);
    let furnished = room_with([
        cuboid([1.6, -2.7, 0.72], [2.4, -1.3, 0.76]),
        cuboid([3.7, 1.3, 0.0], [4.3, 2.8, 2.0]),
        Solid::cylinder(at(0.5, 1.5, 0.0), 0.03, 3.0),
        Solid::cylinder(at(3.0, -1.0, 0.0), 0.15, 3.0),
    ]);
    let rings: [f64; 64] = std::array::from_fn(|ring| (ring as f64 - 31.5) * 0.714);
    let dense = Sensor::lidar(&rings, 512).with_noise(0.02);
    let stereo = Sensor::depth_camera(160, 90, 87.0).with_noise(0.016);
    let mut heading = 0.0;
    for sensor in [lidar().with_noise(0.02), dense, stereo, planar()] {
        let (mut frames, noise) = (0, PoseNoise::new(0.02, 0.5, heading as u64));
        for world in [&corridor, &furnished] {
            // None, an error that wanders, and one that is new in every frame.
            for pace in [0.0, 1.0, 100.0] {
                heading += 0.77;
                let error = |time: f64| noise.estimate(&Isometry3::identity(), pace * time);
                frames += tracked(&sensor, world, heading, error);
            }
        }
        assert!(frames <= 4, "{frames} of 480, up to heading {heading}");
    }
}

#[test]
fn the_demos_walker_keeps_one_id_and_no_wall_ends_sighted() {
    let tour = Tour::room().with_walker();
    let mut mapper =
        Mapper::builder().defaults_for(&tour.frame(0)).max_distance(0.1).build().unwrap();
    let mut ids = BTreeSet::new();
    for frame in tour.frames() {
        mapper.integrate(&frame).unwrap();
        ids.extend(mapper.update().tracks().iter().map(|track| track.id));
    }
    let field = mapper.field();
    assert!(ids.len() == 1 && field.tracks().len() == 1, "{ids:?}");
    let off_the_way = field.sighted_voxels().map(|it| field.lattice().centre(it));
    assert_eq!(Vec::from_iter(off_the_way.filter(|it| (it.x + 0.6).abs() > 0.5 || it.y > 2.0)), []);
}

#[test]
fn kitchen_cabinet_and_hall_have_no_track() {
    let Some(data) = crate::real_data() else { return };
    let cabinet =
        RecordingOptions::new().intrinsics(Intrinsics::new(535.4, 539.2, 320.1, 247.6).unwrap());
    for (name, options, voxel) in [
        ("kitchen", RecordingOptions::new(), 0.05),
        ("cabinet", cabinet, 0.05),
        ("hall", RecordingOptions::new(), 0.2),
    ] {
        let mut mapper = Mapper::builder().voxel_size(voxel).max_distance(voxel).build().unwrap();
        for frame in options.open(data.join("sequences").join(name)).unwrap() {
            mapper.integrate(&frame.unwrap()).unwrap();
            assert_eq!(mapper.update().tracks(), [], "{name}");
        }
    }
}
