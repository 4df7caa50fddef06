//! The exact engine against brute force, after every step of random histories.

use fiesta_core::*;
use fiesta_esdf::{Engine, ExactEngine, ExactField};
use fiesta_index::{AnyIndex, ArrayIndex, HashIndex};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use std::collections::BTreeMap;

const SIZE: f64 = 0.25;

/// The states of the observed voxels, and what follows from them by definition.
struct Model {
    states: BTreeMap<VoxelIndex, State>,
    unknown: UnknownSpace,
    max_distance: f64,
}

impl Model {
    fn state(&self, voxel: VoxelIndex) -> State {
        self.states.get(&voxel).copied().unwrap_or_default()
    }

    fn is_obstacle(&self, voxel: VoxelIndex) -> bool {
        let state = self.state(voxel);
        state == State::Occupied
            || (state == State::Unknown && self.unknown == UnknownSpace::Obstacle)
    }

    /// The non-obstacles and the obstacles that touch the other kind. A step from the nearest voxel
    /// of a kind towards the asker leaves that kind, so the nearest is always among these.
    fn surfaces(&self) -> [Vec<VoxelIndex>; 2] {
        let mut surfaces = [Vec::new(), Vec::new()];
        for &voxel in self.states.keys() {
            for step in [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]] {
                let (kind, neighbour) = (self.is_obstacle(voxel), voxel.offset(step));
                if kind != self.is_obstacle(neighbour) {
                    surfaces[usize::from(kind)].push(voxel);
                    surfaces[usize::from(!kind)].push(neighbour);
                }
            }
        }
        surfaces.map(|mut voxels| {
            voxels.sort_unstable();
            voxels.dedup();
            voxels
        })
    }

    /// The signed distance, and the nearest voxel of the other kind if it is within the maximum.
    fn answer(
        &self,
        surfaces: &[Vec<VoxelIndex>; 2],
        voxel: VoxelIndex,
    ) -> (f64, Option<VoxelIndex>) {
        let inside = self.is_obstacle(voxel);
        let square = |site: &VoxelIndex| {
            (site.x - voxel.x).pow(2) + (site.y - voxel.y).pow(2) + (site.z - voxel.z).pow(2)
        };
        let nearest = surfaces[usize::from(!inside)].iter().min_by_key(|site| square(site));
        let distance = nearest.map_or(f64::INFINITY, |site| f64::from(square(site)).sqrt() * SIZE);
        let limited = distance.min(self.max_distance);
        (if inside { -limited } else { limited }, nearest.copied().filter(|_| distance == limited))
    }

    fn check(&self, field: &ExactField, random: &mut impl RngExt, span: i32) {
        let surfaces = self.surfaces();
        let mut blocks: Vec<_> = self.states.keys().map(|voxel| voxel.block()).collect();
        blocks.sort_unstable();
        blocks.dedup();
        assert_eq!(field.blocks(), blocks);
        blocks.extend((0..3).map(|_| somewhere(random, span + 20).block()));
        for &block in &blocks {
            for (place, found) in field.block_distances(block).into_iter().enumerate() {
                let (voxel, expected) =
                    (block.voxel(place), self.answer(&surfaces, block.voxel(place)).0);
                assert!(
                    (f64::from(found.unwrap()) - expected).abs() < 2e-5,
                    "{voxel:?}: {found:?}, not {expected}"
                );
            }
        }
        let (mut points, mut batch) = (Vec::new(), Vec::new());
        for _ in 0..40 {
            let voxel =
                blocks[random.random_range(0..blocks.len())].voxel(random.random_range(0..512));
            let ((distance, nearest), centre) =
                (self.answer(&surfaces, voxel), field.lattice().centre(voxel));
            assert_eq!(field.voxel(voxel).state, self.state(voxel));
            assert!((f64::from(field.voxel(voxel).distance.unwrap()) - distance).abs() < 2e-5);
            let closest = field.closest_obstacle(&centre).map(|closest| closest.voxel);
            assert_eq!(closest, if distance < 0.0 { Some(voxel) } else { nearest });
            for _ in 0..3 {
                points
                    .push(centre + Vector3::from([0; 3].map(|_| random.random_range(-SIZE..SIZE))));
            }
        }
        field.sample_batch(&points, &mut batch);
        assert_eq!(batch.len(), points.len());
        for (point, sample) in points.iter().zip(batch) {
            let cell = Cell::around(field.lattice(), point).unwrap();
            let corners =
                std::array::from_fn(|number| field.voxel(cell.corner(number)).distance.unwrap());
            let state = self.state(field.lattice().voxel_at(point).unwrap());
            assert_eq!(sample, Some(cell.interpolate(field.lattice(), corners, state)));
            assert_eq!(sample, field.sample(point));
        }
    }
}

fn somewhere(random: &mut impl RngExt, span: i32) -> VoxelIndex {
    [0; 3].map(|_| random.random_range(-span..=span)).into()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn the_field_equals_brute_force_after_every_step(
        seed in any::<u64>(),
        span in prop::sample::select(vec![4, 10, 10, 25, 140]),
        max_voxels in prop_oneof![Just(1.0), Just(10.0), Just(255.0), 1.0..12.0, 1.0..255.0],
        unknown in prop::sample::select(vec![UnknownSpace::Free, UnknownSpace::Obstacle]),
        set in prop::sample::select(InstructionSet::available()),
        (threads, bounded, horizon, on_demand) in (1..3usize, any::<bool>(), prop::bool::weighted(0.3), any::<bool>()),
    ) {
        let mut random = rand_pcg::Pcg64::seed_from_u64(seed);
        let bounds = VoxelBox::new([-span; 3].into(), [span + 3; 3].into());
        let index: AnyIndex = if bounded { ArrayIndex::new(bounds).unwrap().into() } else { HashIndex::new().into() };
        let execution = Execution::default().with_instruction_set(set).unwrap().with_threads(threads).unwrap();
        let mut model = Model { states: BTreeMap::new(), unknown, max_distance: max_voxels * SIZE };
        let mut reference = ExactEngine::new(index.clone(), Lattice::new(SIZE).unwrap(), model.max_distance, unknown).unwrap();
        let mut engine = ExactEngine::new(index, Lattice::new(SIZE).unwrap(), model.max_distance, unknown).unwrap().with_execution(execution);
        // Blocks that are asked for again and again, observed or not, so that their tiles are carried along.
        let favourites = [0; 4].map(|_| somewhere(&mut random, span + 10));
        let mut earlier = None;
        for step in 0..8 {
            let mut changes = ChangeSet::new();
            for _ in 0..random.random_range(1..6) {
                // Boxes give ties and thick insides. Half start on a known voxel, so that deletes bite.
                let known = model.states.keys().nth(random.random_range(0..=2 * model.states.len()));
                let corner = known.copied().unwrap_or_else(|| somewhere(&mut random, span));
                let extent = [0, 0, 2, 7, 15][random.random_range(0..5)];
                let state = [State::Occupied, State::Free, State::Unknown][random.random_range(0..5) / 2];
                let share = [1.0, 1.0, 0.1][random.random_range(0..3)];
                for voxel in VoxelBox::new(corner, corner.offset(somewhere(&mut random, extent).to_array())).voxels() {
                    if random.random_bool(share) {
                        changes.set(voxel, state);
                        if state == State::Unknown {
                            model.states.remove(&voxel);
                        } else if !bounded || bounds.contains(voxel) {
                            model.states.insert(voxel, state);
                        }
                    }
                }
            }
            if horizon {
                engine.set_horizon(somewhere(&mut random, span + 20), random.random_range(0.0..8.0));
            }
            reference.update(&changes);
            let whole = reference.snapshot();
            if on_demand {
                engine.keep_on_demand(Some(somewhere(&mut random, span + 60)));
            }
            engine.update(&changes);
            for voxel in &favourites[step / 3..] {
                let field = engine.snapshot();
                (0..8).for_each(|_| assert!(field.voxel(*voxel).distance.is_some()));
                prop_assert_eq!(field.block_distances(voxel.block()), whole.block_distances(voxel.block()));
            }
            model.check(&engine.snapshot(), &mut random, span);
            if step == 2 {
                earlier = Some((Model { states: model.states.clone(), ..model }, engine.snapshot()));
            }
        }
        let mut changes = ChangeSet::new();
        std::mem::take(&mut model.states).into_keys().for_each(|voxel| changes.set(voxel, State::Unknown));
        engine.update(&changes);
        model.check(&engine.snapshot(), &mut random, span);
        prop_assert_eq!(engine.allocated_voxels(), 0);
        let (model, field) = earlier.unwrap();
        model.check(&field, &mut random, span);
    }
}

/// Changes as dense as a lidar's, over more than one strip, against a plain transform of the whole box.
#[test]
fn dense_changes_give_the_same_squares_on_every_instruction_set() {
    const EDGES: [usize; 3] = [48, 150, 56];
    let area = VoxelBox::new([-16, -70, -24].into(), [31, 79, 31].into());
    let at = |voxel: VoxelIndex| {
        (voxel.x + 16) as usize
            + EDGES[0] * ((voxel.y + 70) as usize + EDGES[1] * (voxel.z + 24) as usize)
    };
    let squares_to = |sites: Vec<bool>| {
        let mut squares =
            Vec::from_iter(sites.into_iter().map(|site| if site { 0 } else { 1 << 20 }));
        for (edge, stride) in EDGES.into_iter().zip([1, EDGES[0], EDGES[0] * EDGES[1]]) {
            squares = Vec::from_iter((0..squares.len()).map(|voxel| {
                let own = voxel / stride % edge;
                let from = |other: usize| {
                    squares[voxel - own * stride + other * stride] + own.abs_diff(other).pow(2)
                };
                (0..edge).map(from).min().unwrap()
            }));
        }
        squares
    };
    let mut random = rand_pcg::Pcg64::seed_from_u64(2);
    for (max_voxels, steps) in
        [(12.0, [0.002, 0.6]), (40.0, [0.0002, 0.00005]), (70.0, [0.02, 0.00001])]
    {
        let mut engines = Vec::from_iter(InstructionSet::available().into_iter().map(|set| {
            let execution = Execution::default().with_instruction_set(set).unwrap();
            engine(max_voxels * SIZE).unwrap().with_execution(execution)
        }));
        for share in steps {
            let (mut changes, mut occupied) =
                (ChangeSet::new(), vec![false; EDGES.iter().product()]);
            for voxel in area.voxels() {
                // The rim stays free, so that nothing outside the box is nearest to an obstacle.
                let inner = [-1, 1].iter().all(|&step| area.contains(voxel.offset([step; 3])));
                occupied[at(voxel)] = inner && random.random_bool(share);
                changes.set(voxel, if occupied[at(voxel)] { State::Occupied } else { State::Free });
            }
            let inside = squares_to(occupied.iter().map(|it| !it).collect());
            let outside = squares_to(occupied);
            for engine in &mut engines {
                engine.update(&changes);
                let field = engine.snapshot();
                for voxel in area.voxels() {
                    let length =
                        |squares: &[usize]| (squares[at(voxel)] as f64).sqrt().min(max_voxels);
                    let expected = (length(&outside) - length(&inside)) * SIZE;
                    let found = f64::from(field.voxel(voxel).distance.unwrap());
                    assert!((found - expected).abs() < 2e-5, "{voxel:?}: {found}, not {expected}");
                }
            }
        }
    }
}

fn engine(max_distance: f64) -> Result<ExactEngine, SettingError> {
    ExactEngine::new(HashIndex::new(), Lattice::new(SIZE)?, max_distance, UnknownSpace::Free)
}

#[test]
fn deleting_the_only_obstacle_restores_the_maximum_distance() {
    let mut engine = engine(2.0).unwrap();
    for (state, distance) in [(State::Occupied, 0.25), (State::Free, 2.0)] {
        let mut changes = ChangeSet::new();
        changes.set(VoxelIndex::new(0, 0, 0), state);
        engine.update(&changes);
        assert_eq!(engine.snapshot().voxel(VoxelIndex::new(1, 0, 0)).distance, Some(distance));
    }
}

#[test]
fn readers_of_more_unobserved_blocks_than_a_snapshot_keeps_get_exact_answers() {
    let mut random = rand_pcg::Pcg64::seed_from_u64(1);
    let sites: Vec<_> = (0..30).map(|_| somewhere(&mut random, 40)).collect();
    let (mut engine, mut changes) = (engine(40.0).unwrap(), ChangeSet::new());
    sites.iter().for_each(|&site| changes.set(site, State::Occupied));
    engine.update(&changes);
    let field = engine.snapshot();
    let blocks = field.blocks();

    // Five in a row in each of about 1,000 blocks.
    let starts = (0..1500).map(|_| somewhere(&mut random, 44));
    let voxels = starts.flat_map(|start| (0..5).map(move |step| start.offset([step, 0, 0])));
    let voxels: Vec<_> = voxels.filter(|voxel| !sites.contains(voxel)).collect();
    let points: Vec<_> = voxels.iter().map(|&voxel| field.lattice().centre(voxel)).collect();
    let read = || {
        let mut samples = Vec::new();
        field.sample_batch(&points, &mut samples);
        for (&voxel, sample) in voxels.iter().zip(samples) {
            let square = sites.iter().map(|site| site.squared_distance(voxel)).min().unwrap();
            let expected = (square as f64).sqrt() * SIZE;
            assert!((sample.unwrap().distance - expected).abs() < 2e-5);
            assert!((f64::from(field.voxel(voxel).distance.unwrap()) - expected).abs() < 2e-5);
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(read);
        read();
    });
    assert_eq!(field.blocks(), blocks);
}

#[test]
fn every_finite_point_has_an_answer() {
    let field = engine(2.0).unwrap().snapshot();
    for far in [1e9, -1e30, f64::MAX] {
        assert_eq!(field.sample(&Point3::new(far, -far, 0.0)).unwrap().distance, 2.0);
    }
    assert_eq!(field.voxel(VoxelIndex::new(i32::MAX, i32::MIN, 0)).distance, Some(2.0));
    assert_eq!(field.sample(&Point3::new(f64::NAN, 0.0, 0.0)), None);
}

#[test]
fn a_maximum_distance_outside_1_to_255_voxels_is_refused() {
    for distance in [0.2, 64.0, f64::NAN, -1.0] {
        assert_eq!(engine(distance).unwrap_err().setting(), "maximum distance");
    }
}
