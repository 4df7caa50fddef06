//! Random histories, under every connectivity, queue order and index, against brute force.

use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};

type Update = Vec<(VoxelIndex, State)>;

/// It straddles the blocks of every size, and histories fill it to its edges.
fn arena() -> VoxelBox {
    cuboid([-7, -5, -3], [5, 4, 3])
}

/// A box of voxels, some share of which get one state.
fn stroke() -> impl Strategy<Value = Update> {
    let corner = || (-7..=5, -5..=4, -3..=3).prop_map(|(x, y, z)| VoxelIndex::new(x, y, z));
    let paint = prop_oneof![
        3 => Just((State::Free, 1.0)),
        1 => Just((State::Free, 0.5)),
        3 => Just((State::Occupied, 0.03)),
        1 => Just((State::Occupied, 1.0)),
        1 => Just((State::Unknown, 0.2)),
        1 => Just((State::Unknown, 1.0)),
    ];
    (corner(), corner(), paint, any::<u64>()).prop_map(|(a, b, (state, share), seed)| {
        let mut random = rand_pcg::Pcg64::seed_from_u64(seed);
        let area = VoxelBox::new(a, b).grown(2).intersection(&arena()).unwrap();
        filled(area, state).filter(|_| random.random_bool(share)).collect()
    })
}

fn history() -> impl Strategy<Value = Vec<Update>> {
    let update = prop::collection::vec(stroke(), 1..4).prop_map(|strokes| strokes.concat());
    prop::collection::vec(update, 3..7)
}

/// The signed distance by its definition, in voxels.
fn brute_force(world: &World, unknown: UnknownSpace) -> BTreeMap<VoxelIndex, f64> {
    let (obstacles, others): (Vec<_>, Vec<_>) =
        arena().grown(1).voxels().partition(|voxel| is_obstacle(world, unknown, voxel));
    let nearest = |voxel: VoxelIndex, among: &[VoxelIndex]| {
        let square = among.iter().map(|other| other.squared_distance(voxel)).min();
        square.map_or(f64::INFINITY, |square| (square as f64).sqrt())
    };
    let signed = |(&voxel, &state)| match state {
        State::Free => (voxel, nearest(voxel, &obstacles)),
        _ => (voxel, -nearest(voxel, &others)),
    };
    world.iter().map(signed).collect()
}

fn is_obstacle(world: &World, unknown: UnknownSpace, voxel: &VoxelIndex) -> bool {
    world.get(voxel).map_or(unknown == UnknownSpace::Obstacle, |&state| state == State::Occupied)
}

fn check_field(
    field: &WavefrontField,
    world: &World,
    truth: &BTreeMap<VoxelIndex, f64>,
    slack: f64,
) {
    let (limit, unknown) = (field.max_distance(), field.unknown_space());
    for voxel in arena().grown(1).voxels() {
        let (found, closest) = (field.voxel(voxel), field.closest_obstacle(&unit().centre(voxel)));
        assert_eq!(found.state, world.get(&voxel).copied().unwrap_or_default());
        let Some(distance) = found.distance.map(f64::from) else {
            assert_eq!((found.state, closest), (State::Unknown, None));
            continue;
        };
        let truth = truth[&voxel].clamp(-limit, limit);
        if found.state == State::Occupied && !field.metric.signed {
            assert_eq!(distance, 0.0);
            continue;
        }
        assert_eq!(distance.signum(), truth.signum());
        assert!(distance.abs() >= truth.abs() - 1e-5, "{voxel:?}: {distance} for {truth}");
        // No unknown space lies between such a voxel and the surface, so only the wave errs.
        if (found.state == State::Free) == (unknown == UnknownSpace::Obstacle) {
            assert!(distance.abs() < truth.abs() + slack, "{voxel:?}: {distance} for {truth}");
        }
        match closest {
            Some(closest) if found.state == State::Free => {
                assert!(is_obstacle(world, unknown, &closest.voxel));
                assert!((closest.distance - distance).abs() < 1e-5);
            }
            Some(closest) => assert_eq!(closest.voxel, voxel),
            None => assert_eq!(distance, limit),
        }
    }
}

fn results(field: &WavefrontField) -> Vec<(Option<f32>, Option<VoxelIndex>)> {
    let closest = |voxel| field.closest_obstacle(&unit().centre(voxel)).map(|found| found.voxel);
    arena().voxels().map(|voxel| (field.voxel(voxel).distance, closest(voxel))).collect()
}

fn unknown_space() -> impl Strategy<Value = UnknownSpace> {
    prop_oneof![Just(UnknownSpace::Free), Just(UnknownSpace::Obstacle)]
}

fn max_distance() -> impl Strategy<Value = f64> {
    prop_oneof![1 => Just(1.0), 2 => Just(3.5), 3 => Just(f64::INFINITY)]
}

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(2019);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn every_configuration_is_sound_and_the_index_changes_nothing(
        history in history(),
        unknown in unknown_space(),
        max_distance in max_distance(),
        signed in prop::bool::weighted(0.7),
    ) {
        let mut world = World::new();
        let stages: Vec<_> = history.iter().map(|update| {
            world.extend(update.iter().copied());
            world.retain(|_, state| *state != State::Unknown);
            (changes(update.iter().copied()), world.clone(), brute_force(&world, unknown))
        }).collect();
        for options in every_wave().map(|options| options.with_signed(signed)) {
            let new = |index| WavefrontEngine::new(index, unit(), max_distance, unknown, options);
            let mut engines: Vec<_> = every_index(arena()).map(|index| new(index).unwrap()).collect();
            let slack = if options.connectivity().neighbours() == 6 { 1.0 } else { 0.25 };
            let mut held = Vec::new();
            for (changes, world, truth) in &stages {
                engines.iter_mut().for_each(|engine| engine.update(changes));
                let field = engines[0].snapshot();
                check_field(&field, world, truth, slack);
                audit::waves_have_settled(&engines[0]);
                let expected = results(&field);
                for engine in &engines[1..] {
                    audit::lists_are_consistent(engine);
                    prop_assert!(results(&engine.snapshot()) == expected);
                }
                held.push((field, expected));
            }
            for (field, expected) in held {
                prop_assert!(results(&field) == expected, "a later update changed a snapshot");
            }
        }
    }

    #[test]
    fn deleting_everything_leaves_no_trace(
        history in history(),
        unknown in unknown_space(),
        max_distance in max_distance(),
    ) {
        let history: Vec<_> = history.into_iter().map(changes).collect();
        let [freed, forgotten] = [State::Free, State::Unknown].map(|state| changes(filled(arena(), state)));
        for (options, index) in every_wave().flat_map(|wave| every_index(arena()).map(move |index| (wave, index))) {
            let mut engine = WavefrontEngine::new(index, unit(), max_distance, unknown, options).unwrap();
            history.iter().for_each(|changes| engine.update(changes));
            let first = results(&engine.snapshot());
            engine.update(&freed);
            if unknown == UnknownSpace::Free {
                let unreached = (Some(max_distance as f32), None);
                prop_assert!(results(&engine.snapshot()).iter().all(|result| *result == unreached));
            }
            engine.update(&forgotten);
            audit::nothing_is_stored(&engine);
            history.iter().for_each(|changes| engine.update(changes));
            prop_assert!(results(&engine.snapshot()) == first, "a used engine differs from a new one");
        }
    }
}

#[test]
fn rms_error_in_a_fully_observed_random_scene_is_at_most_a_fiftieth_of_a_voxel() {
    let (area, mut random) = (cuboid([0; 3], [47; 3]), rand_pcg::Pcg64::seed_from_u64(24));
    let mut engine = engine_with(WavefrontOptions::default(), f64::INFINITY);
    engine.update(&changes(filled(area, State::Free)));
    let mut obstacles = Vec::new();
    for _ in 0..6 {
        let deleted: Vec<_> = obstacles.drain(..obstacles.len() / 3).collect();
        engine.update(&changes(deleted.into_iter().map(|voxel| (voxel, State::Free))));
        obstacles.extend(area.voxels().filter(|_| random.random_bool(0.001)));
        engine.update(&changes(obstacles.iter().map(|&voxel| (voxel, State::Occupied))));
    }
    let field = engine.snapshot();
    let free = area.voxels().filter(|&voxel| field.state(voxel) == State::Free);
    let errors: Vec<f64> = (free.map(|voxel| {
        let truth = obstacles.iter().map(|obstacle| obstacle.squared_distance(voxel)).min();
        f64::from(field.voxel(voxel).distance.unwrap()) - (truth.unwrap() as f64).sqrt()
    }))
    .collect();
    let rms = (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
    println!("RMS error: {rms:.6} voxel, with {} obstacles", obstacles.len());
    assert!(rms <= 0.02);
}
