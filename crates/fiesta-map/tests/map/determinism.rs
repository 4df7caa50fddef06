use crate::scenes::*;
use fiesta_map::*;

#[test]
fn the_map_and_its_file_do_not_depend_on_how_the_work_is_done() {
    let frames = visit();
    let forgetful = Mapper::builder()
        .window(3.5)
        .decay(0.7)
        .memory_limit(0.45)
        .on_memory_limit(OnMemoryLimit::Evict);
    let fine = Mapper::builder().voxel_size(0.05).max_distance(0.5);
    for builder in [fine, forgetful, Mapper::builder().subvoxel(true).window(3.5).decay(0.7)] {
        let reference = mapped(&builder, &frames);
        let mut variants = vec![
            builder.clone().threads(3),
            builder.clone().horizon(0.5),
            builder.clone().distances(Distances::Everywhere),
            builder.clone().update_every(7),
            builder.clone().update_period(1.0),
        ];
        variants.extend(
            InstructionSet::available().into_iter().map(|set| builder.clone().instruction_set(set)),
        );
        for variant in variants {
            let mapper = mapped(&variant, &frames);
            assert!(contents(&mapper.field()) == contents(&reference.field()), "{variant:?}");
            assert!(file_of(&mapper) == file_of(&reference), "{variant:?}");
        }
    }
}

#[test]
fn updating_while_integrating_gives_the_fields_of_doing_them_in_turn() {
    for builder in [Mapper::builder().window(3.5), Mapper::builder().update_every(3).horizon(2.0)] {
        let mut in_turn = builder.build().unwrap();
        let mut at_once = builder.threads(2).build().unwrap();
        for frame in &visit() {
            let expected = in_turn.update_if_due();
            let (field, report) = at_once.update_while_integrating(frame);
            assert_eq!(report.unwrap(), in_turn.integrate(frame).unwrap());
            assert!(field.map(|it| contents(&it)) == expected.map(|it| contents(&it)));
        }
        assert!(file_of(&at_once) == file_of(&in_turn));
        assert_eq!(at_once.statistics().updates, in_turn.statistics().updates);
    }
}

#[test]
fn the_order_of_points_changes_nothing() {
    let file = |shuffled: bool| {
        let as_cloud = |frame: &Frame<'_>| {
            let RangeData::Depth(image) = frame.data() else { panic!() };
            let mut points: Vec<_> = image.points().collect();
            if shuffled {
                points.sort_by_key(|point| point[0].to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15));
            }
            Frame::new(*frame.world_from_sensor(), PointCloud::from(points)).unwrap()
        };
        let frames = Vec::from_iter(visit().iter().map(as_cloud));
        [Mapper::builder(), Mapper::builder().subvoxel(true)]
            .map(|it| file_of(&mapped(&it, &frames)))
    };
    assert!(file(true) == file(false));
}

#[test]
fn the_index_changes_nothing() {
    let (frames, builder) = (visit(), Mapper::builder().voxel_size(0.2).update_every(6));
    for engine in [EngineKind::Exact, EngineKind::Wavefront] {
        let reference = contents(&mapped(&builder.clone().engine(engine), &frames).field());
        for size in [1, 2, 4, 8, 16] {
            let hash = builder.clone().engine(engine).block_size(size);
            for builder in [hash.clone().bounds(at(-1.0, -6.0, -1.0), at(8.0, 6.0, 4.0)), hash] {
                assert!(contents(&mapped(&builder, &frames).field()) == reference, "{builder:?}");
            }
        }
    }
}

#[test]
fn a_snapshot_on_another_thread_stays_as_it_was_while_mapping_goes_on() {
    let frames = visit();
    for engine in [EngineKind::Exact, EngineKind::Wavefront] {
        let mut mapper = mapped(&Mapper::builder().engine(engine).window(2.5), &frames[..4]);
        let (field, before) = (mapper.field(), contents(&mapper.field()));
        std::thread::scope(|scope| {
            let mapping = scope.spawn(|| feed(&mut mapper, &frames[4..]));
            while !mapping.is_finished() {
                assert!(contents(&field) == before);
            }
        });
        assert!(contents(&mapper.field()) != before);
        drop(mapper);
        assert!(contents(&field) == before);
    }
}

#[test]
fn distances_on_demand_give_a_planner_the_same_answers_in_less_memory() {
    for unknown in [UnknownSpace::Free, UnknownSpace::Obstacle] {
        let builder = Mapper::builder().voxel_size(0.05).unknown_space(unknown).window(4.0);
        let mut lazy = builder.build().unwrap();
        let mut whole = builder.distances(Distances::Everywhere).build().unwrap();
        for (number, frame) in visit().iter().enumerate() {
            let turn = (number / 5) as f64;
            let ahead = Vector3::new(turn.cos(), turn.sin(), 0.1) * 0.02;
            let start = Point3::from(frame.world_from_sensor().translation.vector);
            let points = Vec::from_iter((0..400).map(|step| start + ahead * f64::from(step)));
            let [found, expected] = [&mut lazy, &mut whole].map(|mapper| {
                let mut samples = Vec::new();
                mapper.integrate(frame).unwrap();
                mapper.update().sample_batch(&points, &mut samples);
                samples
            });
            assert!(found == expected, "frame {number}");
        }
        assert!(lazy.memory_bytes() < whole.memory_bytes());
    }
}

#[test]
fn a_weak_miss_takes_hardly_more_memory() {
    let frames = Vec::from_iter(visit().into_iter().flat_map(|it| [it.clone(), it]));
    let [usual, weak] =
        [0.4, 0.45].map(|miss| mapped(&Mapper::builder().miss(miss), &frames).memory_bytes());
    assert!(weak < usual + usual / 7, "{weak} against {usual}");
}
