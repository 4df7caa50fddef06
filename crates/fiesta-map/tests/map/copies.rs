//! The stream of changes, the copy, and what follows a map's changes.

use fiesta_map::{
    ChangeSender, DistanceField, EngineKind, Field, Frontiers, MapCopy, Mapper, Point3, Settings,
    Shape, State, UnknownSpace, VoxelIndex, VoxelSet, clearance, verify,
};
use fiesta_sim::{Sensor, Tour};
use proptest::prelude::*;
use std::sync::LazyLock;
use std::time::Duration;

/// Snapshots of a room that someone walks through.
static WALK: LazyLock<Vec<Field>> = LazyLock::new(|| {
    let tour = Tour::room().with_walker().with_sensor(Sensor::depth_camera(80, 60, 87.0));
    let mut mapper = Mapper::builder().voxel_size(0.1).window(2.5).build().unwrap();
    tour.frames().map(|frame| mapper.integrate(&frame).map(|_| mapper.update()).unwrap()).collect()
});

fn states(field: &Field) -> Vec<impl PartialEq + std::fmt::Debug + use<>> {
    field.blocks().into_iter().map(|it| (it, field.block_states(it), field.sightings(it))).collect()
}

fn assert_same(copy: &Field, source: &Field) {
    assert!(states(copy) == states(source) && copy.tracks() == source.tracks());
    assert!(
        source
            .blocks()
            .into_iter()
            .all(|it| copy.block_distances(it) == source.block_distances(it))
    );
}

type Strokes = Vec<(Shape, State)>;

fn strokes() -> impl Strategy<Value = Strokes> {
    let state =
        prop::sample::select(vec![State::Unknown, State::Free, State::Free, State::Occupied]);
    let ball = ([-1.0..1.0, -1.0..1.0, -1.0..1.0], 0.0..0.6)
        .prop_map(|(at, radius)| Shape::sphere(at.into(), radius));
    prop::collection::vec((ball, state), 2..8)
}

fn painted(mut mapper: Mapper, strokes: &Strokes) -> Vec<Field> {
    let paint =
        |(shape, state): &(Shape, State)| mapper.set_shape(shape, *state).map(|()| mapper.update());
    strokes.iter().map(paint).map(Result::unwrap).collect()
}

fn empty() -> Mapper {
    Mapper::builder().max_distance(0.6).build().unwrap()
}

fn patient() -> MapCopy {
    let mut copy = MapCopy::new();
    copy.set_patience(Duration::MAX);
    copy
}

#[test]
fn a_copy_has_the_field_and_the_tracks_of_each_update() {
    assert!(WALK.iter().any(|field| !field.tracks().is_empty()));
    let (mut sender, mut copy) = (ChangeSender::new("a"), patient());
    for field in WALK.iter() {
        copy.receive(&sender.encode(field, 0.0).unwrap()).unwrap();
        assert!(!copy.is_stale());
        assert_same(&copy.update().unwrap(), field);
    }
}

#[test]
fn a_copy_that_joins_late_and_loses_messages_is_stale_or_right() {
    let (mut sender, mut copy, mut recoveries) = (ChangeSender::new("a"), patient(), 0);
    for (number, field) in WALK.iter().enumerate() {
        let message = sender.encode(field, 0.0).unwrap();
        if number < 9 || number % 7 == 0 {
            continue;
        }
        copy.receive(&message).unwrap();
        if copy.is_stale() && number % 3 != 0 {
            let answer = sender.answer(&copy.request()).unwrap();
            copy.receive(&answer).unwrap();
            assert!(!copy.is_stale() && sender.answer(&copy.request()).unwrap().is_empty());
            recoveries += 1;
        }
        assert!(copy.is_stale() || states(&copy.update().unwrap()) == states(field));
    }
    assert!(recoveries > 5);
}

#[test]
fn a_saved_copy_keeps_its_sightings_and_tracks() {
    let folder = tempfile::tempdir().unwrap();
    for field in WALK.iter().filter(|field| !field.tracks().is_empty()).step_by(5) {
        let mut copy = MapCopy::new();
        copy.receive(&ChangeSender::new("a").finish(field, 0.0).unwrap()).unwrap();
        copy.to_mapper().unwrap().save(folder.path().join("a.fiesta")).unwrap();
        let saved = Mapper::load(folder.path().join("a.fiesta")).unwrap().field();
        assert!(states(&saved) == states(field) && saved.tracks().len() == field.tracks().len());
        for (a, b) in saved.tracks().iter().zip(field.tracks()) {
            assert!(
                (a.position - b.position).norm() + (a.size - b.size).norm() < 1e-6,
                "{a:?} {b:?}"
            );
            assert_eq!((a.id, a.velocity), (b.id, b.velocity));
        }
    }
}

#[test]
fn silence_makes_it_stale_and_a_restarted_sender_replaces_the_old() {
    let (mut old, mut new, mut copy) = (ChangeSender::new("a"), ChangeSender::new("a"), patient());
    copy.receive(&old.encode(&WALK[40], 0.0).unwrap()).unwrap();
    copy.receive(&new.encode(&WALK[0], 0.0).unwrap()).unwrap();
    assert_same(&copy.update().unwrap(), &WALK[0]);
    assert!(copy.receive(&old.encode(&WALK[41], 0.0).unwrap()).is_err() && copy.is_stale());
    copy.receive(&new.encode(&WALK[1], 0.0).unwrap()).unwrap();
    assert!(!copy.is_stale());
    copy.set_patience(Duration::ZERO);
    assert!(copy.is_stale());
    copy.receive(&new.finish(&WALK[1], 0.0).unwrap()).unwrap();
    assert!(!copy.is_stale());
    copy.forget("a");
    assert!(copy.is_stale() && copy.update().is_none());
}

#[test]
fn damage_other_voxels_and_too_many_blocks_are_refused() {
    let message = ChangeSender::new("a").encode(&WALK[0], 0.0).unwrap();
    for at in 0..message.len() {
        let (mut flipped, mut copy) = (message.clone(), MapCopy::new());
        flipped[at] ^= 1 << (at % 8);
        assert!(copy.receive(&flipped).is_err() && copy.receive(&message[..at.max(1)]).is_err());
        assert!(copy.update().is_none());
    }
    let (mut copy, mut settings) = (MapCopy::new(), Settings::default());
    copy.receive(&message).unwrap();
    let coarse = Mapper::builder().voxel_size(0.2).build().unwrap().update();
    let error = copy.receive(&ChangeSender::new("b").encode(&coarse, 0.0).unwrap()).unwrap_err();
    assert!(error.to_string().contains("0.2 m"), "{error}");
    settings.memory_limit = Some(0.01);
    assert!(MapCopy::with_settings(&settings).unwrap().receive(&message).is_err());
}

#[test]
fn a_reader_that_is_far_behind_gets_the_whole_map() {
    let (mut sender, mut copy) = (ChangeSender::new("a"), patient());
    copy.receive(&sender.encode(&WALK[0], 0.0).unwrap()).unwrap();
    let mut sent = 0;
    for field in [&WALK[60], &WALK[0]].into_iter().cycle() {
        sent += sender.encode(field, 0.0).unwrap().len();
        if sent > 5 << 20 {
            break;
        }
    }
    assert_eq!(sender.answer(&copy.request()).unwrap(), sender.whole().unwrap());
}

#[test]
fn a_stream_of_version_1_opens() {
    let mut copy = MapCopy::new();
    copy.read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/map/format-1.changes")).unwrap();
    let saved =
        Mapper::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/map/format-1-of-changes.fiesta"));
    let (field, saved) = (copy.update().unwrap(), saved.unwrap().field());
    assert!(!field.tracks().is_empty() && field.sighted_voxels().count() > 0);
    assert_same(&field, &saved);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn senders_merge_by_the_rule_in_any_order(a in strokes(), b in strokes(), order in Just(Vec::from_iter(0..32)).prop_shuffle()) {
        let (runs, mut messages, mut copy) = ([a, b].map(|it| painted(empty(), &it)), Vec::new(), patient());
        for (name, fields) in ["a", "b"].into_iter().zip(&runs) {
            let mut sender = ChangeSender::new(name);
            messages.extend(fields.iter().map(|field| sender.encode(field, 0.0).unwrap()));
        }
        for at in order {
            copy.receive(&messages[at % messages.len()])?;
            copy.update();
        }
        let (merged, ends) = (copy.update().unwrap(), runs.each_ref().map(|it| &it[it.len() - 1]));
        prop_assert!(!copy.is_stale() && verify(&merged).wrong_voxels == 0);
        for block in [merged.blocks(), ends[0].blocks(), ends[1].blocks()].concat() {
            let is_right = |it: VoxelIndex| merged.state(it) as u8 == (ends[0].state(it) as u8).max(ends[1].state(it) as u8);
            prop_assert!((0..512).map(|place| block.voxel(place)).all(is_right));
        }
    }

    #[test]
    fn changes_and_frontiers_follow_any_snapshots(a in strokes(), b in strokes(), picks in prop::collection::vec(0..99usize, 5)) {
        let (fields, mut followed) = ([a, b].map(|it| painted(empty(), &it)).concat(), Frontiers::new());
        for pair in picks.windows(2) {
            let [earlier, later] = [0, 1].map(|at| &fields[pair[at] % fields.len()]);
            let all = [earlier.blocks(), later.blocks()].concat().into_iter().flat_map(|it| (0..512).map(move |at| it.voxel(at)));
            let expected: VoxelSet = all.filter(|it| earlier.state(*it) != later.state(*it)).collect();
            prop_assert_eq!(later.changed_since(earlier)?, expected);
            let mut fresh = Frontiers::new();
            [&mut fresh, &mut followed].into_iter().for_each(|it| it.update(later));
            prop_assert_eq!(fresh.clusters(), followed.clusters());
        }
    }

    #[test]
    fn a_point_is_inflated_where_a_sphere_is_not_free(strokes in strokes(), kind in 0..3usize, asked in prop::collection::vec(([-1.5..1.5, -1.5..1.5, -1.5..1.5], 0.0..0.9), 300)) {
        let builder = Mapper::builder().max_distance(0.6);
        let builders = [builder.clone(), builder.clone().unknown_space(UnknownSpace::Obstacle), builder.engine(EngineKind::Wavefront)];
        let field = painted(builders[kind].build()?, &strokes).pop().unwrap();
        for (point, radius) in asked.into_iter().map(|(at, radius)| (Point3::from(at), radius)) {
            prop_assert_eq!(field.is_inflated(&point, radius), !clearance::sphere_is_free(&field, &point, radius));
        }
    }
}

#[test]
fn a_copy_knows_each_sensors_age_and_is_stale_when_a_live_maps_sensors_are_silent() {
    let (mut mapper, frame) =
        (Mapper::builder().build().unwrap(), Tour::room().frames().next().unwrap());
    let (mut sender, mut copy, pause) =
        (ChangeSender::new("drone"), MapCopy::new(), Duration::from_millis(30));
    copy.set_patience(Duration::MAX);
    let mut send = |field: &Field, timeout| {
        sender.set_sensor_timeout(timeout);
        copy.receive(&sender.encode(field, 0.0).unwrap()).unwrap();
        (copy.is_stale(), copy.update().unwrap())
    };
    let hour = Duration::from_secs(3600);
    assert!(send(&mapper.update(), hour).0 && !send(&mapper.update(), Duration::MAX).0);

    mapper.integrate(&frame.clone().with_sensor(7)).unwrap();
    std::thread::sleep(pause);
    mapper.integrate(&frame.with_sensor(2)).unwrap();
    assert!(mapper.field().sensor_ages().is_empty(), "the frames are in no snapshot yet");
    let field = mapper.update();
    let (is_stale, copied) = send(&field, hour);
    std::thread::sleep(pause);
    for (ages, name) in [(field.sensor_ages(), ""), (copied.sensor_ages(), "drone")] {
        let [new, old] = &ages[..] else { panic!("{ages:?}") };
        assert_eq!((&*new.sender, new.sensor, old.sensor), (name, 2, 7));
        assert!(new.age >= pause && old.age > new.age + pause / 2, "{ages:?}");
    }
    assert!(!is_stale && send(&field, pause).0 && !send(&field, hour).0);
}
