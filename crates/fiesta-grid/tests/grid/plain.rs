//! The grid, on every index and instruction set, against a voxel-by-voxel model.

use fiesta_core::*;
use fiesta_grid::{Grid, SensorModel, UNKNOWN};
use fiesta_index::{AnyIndex, ArrayIndex, HashIndex};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::BTreeMap;

pub fn mask() -> impl Strategy<Value = BlockMask> {
    prop_oneof![
        any::<[u64; 8]>().prop_map(BlockMask::from_planes),
        Just(BlockMask::FULL),
        Just(BlockMask::EMPTY)
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn fusion_and_its_changes_follow_the_plain_rule(
        steps in prop::collection::vec((-1..1, mask(), mask(), 0..16usize), 1..40),
        shift in 0..5u32,
        // Misses are counted with the first three, and not with the last.
        (miss, down) in prop::sample::select(vec![(0.4, -8), (0.2, -28), (0.45, -4), (0.475, -2)]),
        bounded in any::<bool>(),
        set in prop::sample::select(InstructionSet::available()),
    ) {
        let size = BlockSize::new(1 << shift).unwrap();
        let small = VoxelBox::new([-5, 1, -8].into(), [6, 7, -3].into());
        let index: AnyIndex = if bounded { ArrayIndex::with_block_size(small, size).unwrap().into() } else { HashIndex::with_block_size(size).into() };
        let bounds = index.bounds();
        let mut grid = Grid::new(index, SensorModel::new(0.7, miss, [0.12, 0.97], 0.5).unwrap()).with_execution(Execution::default().with_instruction_set(set).unwrap());
        let (mut model, mut clipped, mut changes) = (BTreeMap::<VoxelIndex, i8>::new(), 0, ChangeSet::new());
        for (x, hit, passed, action) in steps {
            let block = BlockIndex::new(x, 0, -1);
            let direct = [(State::Unknown, UNKNOWN), (State::Free, -40), (State::Occupied, 70)].get(action).copied();
            if let Some((state, _)) = direct {
                grid.set_block(block, hit | passed, state, &mut changes);
            } else {
                let mut marks = Marks::new();
                marks.push(block, hit, passed);
                grid.fuse(&marks, &mut changes);
            }
            for voxel in (hit | passed).voxels(block) {
                let step = if hit.contains(voxel.place()) { 17 } else { down };
                let fused = (model.get(&voxel).unwrap_or(&0) + step).clamp(-40, 70);
                match direct.map_or(fused, |(_, value)| value) {
                    _ if !bounds.contains(voxel) => clipped += 1,
                    UNKNOWN => drop(model.remove(&voxel)),
                    value => drop(model.insert(voxel, value)),
                }
            }
            let expected = std::array::from_fn(|place| *model.get(&block.voxel(place)).unwrap_or(&UNKNOWN));
            prop_assert_eq!(grid.log_odds(block), expected);
            let change = changes.blocks().find(|(at, _)| *at == block).map(|(_, change)| *change).unwrap_or_default();
            let told = change.applied_to(&BlockStates::default());
            prop_assert_eq!(told, grid.block_states(block));
            prop_assert!((0..512).all(|place| told.state(place) == grid.state(block.voxel(place))));
            prop_assert_eq!(told.occupied(), (0..512).filter(|&place| expected[place] > 0).collect());
        }
        let mut blocks: Vec<_> = model.keys().map(|voxel| voxel.block()).collect();
        blocks.dedup();
        prop_assert_eq!((grid.blocks(), grid.clipped_voxels()), (blocks, clipped));
    }
}

#[test]
fn a_repeated_block_is_a_second_sighting() {
    let (mut grid, mut marks) = (Grid::new(HashIndex::new(), SensorModel::default()), Marks::new());
    let (block, hit) = (BlockIndex::new(0, 1, 2), BlockMask::from_iter([0]));
    (0..2).for_each(|_| marks.push(block, hit, BlockMask::FULL));
    let mut changes = ChangeSet::new();
    grid.fuse(&marks, &mut changes);
    assert_eq!(grid.log_odds(block)[..2], [34, -16]);
}

#[test]
fn the_default_model_is_octomaps() {
    assert_eq!(SensorModel::new(0.7, 0.4, [0.12, 0.97], 0.5), Ok(SensorModel::default()));
}

#[test]
fn a_model_that_cannot_work_is_refused() {
    assert!(SensorModel::new(0.5, 0.4, [0.12, 0.97], 0.5).is_err());
    assert!(SensorModel::new(0.7, 0.6, [0.12, 0.97], 0.5).is_err());
    assert!(SensorModel::new(0.7, 0.4, [0.12, 1.0], 0.5).is_err());
    assert!(SensorModel::new(0.7, 0.4, [0.12, 0.97], 0.98).is_err());
}
