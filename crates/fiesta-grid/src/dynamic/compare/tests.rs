//! The first pass against a voxel-by-voxel model.

use super::*;
use crate::{Grid, SensorModel, UNKNOWN};
use fiesta_core::{
    BlockIndex, BlockSize, Execution, Frame, InstructionSet, Isometry3, Lattice, PointCloud,
};
use fiesta_index::HashIndex;
use proptest::prelude::*;

/// Gives the voxels that became observed, the new hits and the contested obstacles.
fn plain(model: &SensorModel, values: &mut [i8], [hit, passed]: [BlockMask; 2]) -> [BlockMask; 3] {
    let [mut observed, mut new, mut contested] = [BlockMask::EMPTY; 3];
    for place in (hit | passed).places() {
        let value = &mut values[place];
        match (*value > model.threshold, hit.contains(place)) {
            (true, true) => *value = value.saturating_add(model.hit).min(model.max),
            (true, false) => contested.insert(place),
            (false, true) => new.insert(place),
            (false, false) if *value == UNKNOWN => {
                *value = model.miss.min(model.threshold);
                observed.insert(place);
            }
            (false, false) => *value = value.saturating_add(model.miss).max(model.min),
        }
    }
    [observed, new, contested]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn agreement_is_that_of_one_voxel_at_a_time(
        values in prop::collection::vec(prop_oneof![Just(UNKNOWN), -40i8..=70], 512),
        frames in prop::collection::vec(prop::array::uniform2(prop::array::uniform8(prop_oneof![Just(0), any::<u64>(), Just(!0)])), 1..12),
        (miss, threshold) in prop::sample::select(vec![(-8, 0), (-7, 0), (-6, 0), (-8, -10)]),
        side in prop::sample::select(vec![4, 8, 8]),
        set in prop::sample::select(InstructionSet::available()),
    ) {
        let (mut values, block): ([i8; 512], _) = (values.try_into().unwrap(), BlockIndex::new(1, -2, 3));
        let model = SensorModel { miss, threshold, ..SensorModel::default() };
        let mut grid = Grid::new(HashIndex::with_block_size(BlockSize::new(side).unwrap()), model)
            .with_execution(Execution::default().with_instruction_set(set).unwrap());
        grid.restore(block, &values, &mut ChangeSet::new());
        let frame = Frame::new(Isometry3::identity(), PointCloud::from(vec![[1f32; 3]])).unwrap();
        let (mut rule, sight) = (DynamicFusion::new(), Sight::new(Lattice::new(0.1).unwrap(), &frame, 9.0, 0.0));
        for masks in frames {
            let (masks, mut marks, mut changes) = (masks.map(BlockMask::from_planes), Marks::new(), ChangeSet::new());
            marks.push(block, masks[0], masks[1]);
            rule.take_in_agreement(&mut grid.editor(), &marks, &sight, &mut changes);
            let observed = changes.blocks().next().map_or(BlockMask::EMPTY, |(_, it)| it.observed);
            let only = |list: &[(Spot, BlockMask)]| list.first().map_or(BlockMask::EMPTY, |it| it.1);
            let found = [observed, only(&rule.scratch.new), only(&rule.scratch.contested)];
            prop_assert_eq!(found, plain(&model, &mut values, masks));
            prop_assert_eq!(grid.log_odds(block), values);
        }
    }
}
