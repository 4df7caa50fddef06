//! The window, decay and the memory limit.

use crate::scenes::*;
use fiesta_map::*;
use fiesta_sim::{Sensor, World};
use proptest::prelude::*;
use std::collections::BTreeMap;

/// The frames of a random walk with jumps, each with a few returns.
fn wandering() -> impl Strategy<Value = Vec<Frame<'static>>> {
    let triple = |reach: f64| prop::array::uniform3(-reach..reach);
    let step = prop_oneof![1 => Just([0.0; 3]), 4 => triple(0.7), 1 => triple(5.0)];
    prop::collection::vec((step, 0.0..0.5, prop::collection::vec(triple(1.5), 1..12)), 4..16)
        .prop_map(|steps| {
            let (mut position, mut time) = (Point3::origin(), 0.0);
            let frame = |(step, seconds, points): ([f64; 3], f64, Vec<[f64; 3]>)| {
                (position, time) = (position + Vector3::from(step), time + seconds);
                cloud(position, &points).with_time(time)
            };
            steps.into_iter().map(frame).collect()
        })
}

fn states(field: &Field) -> Vec<(BlockIndex, BlockStates)> {
    field.blocks().into_iter().map(|block| (block, field.block_states(block))).collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn distances_equal_brute_force_whatever_is_forgotten(
        frames in wandering(), ways in 1..8u8, cautious in any::<bool>(), block_size in prop::sample::select(vec![2, 8, 8, 8, 16]),
    ) {
        let unknown = if cautious { UnknownSpace::Obstacle } else { UnknownSpace::Free };
        let mut builder = Mapper::builder().max_distance(0.3).unknown_space(unknown);
        if ways & 1 != 0 { builder = builder.window(0.9); }
        if ways & 2 != 0 { builder = builder.decay(0.8); }
        builder = if ways & 4 != 0 { builder.memory_limit(0.16).on_memory_limit(OnMemoryLimit::Evict) } else { builder.block_size(block_size) };
        let mut mapper = builder.build().unwrap();
        let mut wave = builder.engine(EngineKind::Wavefront).build().ok().filter(|_| ways & 4 == 0);
        let mut watched = Vec::new();
        for frame in &frames {
            mapper.integrate(frame).unwrap();
            let field = mapper.update();
            // Also where obstacles were before, and have been forgotten.
            watched.extend(voxels(&field, State::Occupied));
            watched.sort();
            watched.dedup();
            for voxel in watched.iter().flat_map(|it| [*it, it.offset([1, -2, 0])]).chain(voxels(&field, State::Free).into_iter().step_by(9)) {
                prop_assert!((f64::from(field.voxel(voxel).distance.unwrap()) - brute_force(&field, voxel)).abs() < 1e-6);
                prop_assert_eq!(field.state(voxel) == State::Unknown, mapper.probability(voxel).is_none());
            }
            prop_assert_eq!(mapper.verify().wrong_voxels, 0);
            if let Some(wave) = &mut wave {
                wave.integrate(frame).unwrap();
                let waved = wave.update();
                prop_assert!(states(&waved) == states(&field));
                for voxel in voxels(&field, State::Free) {
                    prop_assert!(waved.voxel(voxel).distance.unwrap() >= field.voxel(voxel).distance.unwrap() - 1e-6);
                }
            }
        }
    }

    #[test]
    fn a_voxel_is_kept_while_it_is_near_and_recent(frames in wandering(), window in 0.3..3.0, decay in 0.2..2.0) {
        let mut mapper = Mapper::builder().window(window).decay(decay).max_distance(0.1).build().unwrap();
        let mut last_seen = BTreeMap::new();
        for frame in &frames {
            let (alone, now) = (mapped(&Mapper::builder().max_distance(0.1), std::slice::from_ref(frame)).field(), frame.time().unwrap());
            last_seen.extend([State::Free, State::Occupied].into_iter().flat_map(|it| voxels(&alone, it)).map(|it| (it, now)));
            mapper.integrate(frame).unwrap();
            let field = mapper.update();
            for (&voxel, seen) in &mut last_seen {
                let away = (field.lattice().centre(voxel).coords - frame.world_from_sensor().translation.vector).amax();
                let known = field.state(voxel) != State::Unknown;
                if away > window + 0.95 || now - *seen > decay * 1.125 && seen.is_finite() {
                    prop_assert!(!known);
                } else if away <= window && now - *seen <= decay {
                    prop_assert!(known);
                }
                // In the margin of whole blocks either is right, so nothing more is asked of it.
                if away > window { *seen = f64::NEG_INFINITY; }
            }
        }
    }
}

/// A scan every `step` metres down an endless corridor.
fn corridor(step: f64) -> impl Iterator<Item = Frame<'static>> {
    let world = World::new([
        cuboid([-9.0, 1.03, -9.0], [9.0, 2.0, 9.0]),
        cuboid([-9.0, -2.0, -9.0], [9.0, -1.03, 9.0]),
    ]);
    let scan = look(&Sensor::lidar(&[-15.0, 0.0, 15.0], 48), &world, Point3::origin(), 0.0);
    (0..).map(move |n| {
        Frame::new(Isometry3::translation(step * f64::from(n), 0.0, 0.0), scan.data().clone())
            .unwrap()
    })
}

#[test]
fn five_kilometres_with_a_window_take_no_more_memory_than_one() {
    let mut mapper = Mapper::builder()
        .voxel_size(0.2)
        .max_range(4.0)
        .max_distance(1.0)
        .window(8.0)
        .build()
        .unwrap();
    let mut peaks = [(0, 0); 5];
    for (metre, frame) in corridor(1.0).take(5000).enumerate() {
        mapper.integrate(&frame).unwrap();
        mapper.update();
        let peak = &mut peaks[metre / 1000];
        *peak = (peak.0.max(mapper.memory_bytes()), peak.1.max(mapper.allocated_voxels()));
    }
    assert!(peaks[4].0 <= peaks[0].0 * 21 / 20 && peaks[4].1 == peaks[0].1, "{peaks:?}");
    let check = verify_with(&mapper.field(), VerifyOptions::default().unknown_voxels(true));
    assert!(check.voxels > 5000 && check.wrong_voxels == 0);
}

#[test]
fn the_limit_stops_with_a_whole_map_that_can_go_on() {
    for (engine, megabytes) in [(EngineKind::Exact, 1.0), (EngineKind::Wavefront, 8.0)] {
        let builder = Mapper::builder().max_range(4.0).max_distance(0.5).engine(engine);
        // The limit leaves room for every distance.
        let builder = builder.distances(fiesta_map::Distances::Everywhere);
        let frames: Vec<_> = corridor(1.0).take(60).collect();
        let mut mapper = builder.clone().memory_limit(megabytes).build().unwrap();
        let used = frames.iter().take_while(|frame| mapper.integrate(frame).is_ok()).count();
        let error = mapper.integrate(&frames[used]).unwrap_err();
        assert!(
            matches!(error, Error::MemoryLimit { .. })
                && error.to_string().contains("--memory-limit")
        );
        assert!(states(&mapper.update()) == states(&mapped(&builder, &frames[..used]).field()));
        let share = mapper.memory_bytes() as f64 / (megabytes * 1e6);
        assert!((0.4..=1.0).contains(&share), "{engine}: {share}");

        let folder = tempfile::tempdir().unwrap();
        mapper.save(folder.path().join("full.fiesta")).unwrap();
        let mut resumed = Mapper::builder()
            .memory_limit(100.0)
            .resume(folder.path().join("full.fiesta"))
            .unwrap();
        feed(&mut resumed, &frames[used..]);
        assert!(
            states(&resumed.field()) == states(&mapped(&builder.update_every(60), &frames).field())
        );
    }
}

#[test]
fn eviction_keeps_within_the_limit_and_takes_the_farthest() {
    for (engine, block_size, megabytes) in [
        (EngineKind::Exact, 8, 1.0),
        (EngineKind::Exact, 1, 12.0),
        (EngineKind::Exact, 16, 1.0),
        (EngineKind::Wavefront, 8, 8.0),
    ] {
        let builder = Mapper::builder()
            .max_range(4.0)
            .max_distance(0.5)
            .engine(engine)
            .block_size(block_size);
        let mut mapper =
            builder.memory_limit(megabytes).on_memory_limit(OnMemoryLimit::Evict).build().unwrap();
        for frame in corridor(1.0).take(100) {
            feed(&mut mapper, &[frame]);
            assert!(
                mapper.memory_bytes() as f64 <= megabytes * 1e6,
                "{engine} {block_size}: {}",
                mapper.memory_bytes()
            );
        }
        let field = mapper.field();
        assert_eq!(
            [5.0, 94.0].map(|x| state_at(&field, at(x, 0.5, 0.0))),
            [State::Unknown, State::Free]
        );
        assert_eq!(mapper.warnings()[0].kind(), WarningKind::Evicted);
    }
}

#[test]
fn a_declared_shape_leaves_with_the_window_and_does_not_decay() {
    let mut mapper = mapped(
        &Mapper::builder().window(5.0).decay(1.0),
        &[cloud(Point3::origin(), &[]).with_time(0.0)],
    );
    mapper.set_points([at(2.0, 0.0, 0.0), at(50.0, 0.0, 0.0)], State::Occupied).unwrap();
    feed(&mut mapper, &[cloud(Point3::origin(), &[]).with_time(60.0)]);
    assert_eq!(
        Vec::from_iter(voxels(&mapper.field(), State::Occupied)),
        [VoxelIndex::new(20, 0, 0)]
    );
}
