//! The kernel that takes in what a frame has in common with the map, and sets the rest aside.

use crate::fuse::LogOdds;
use crate::{SensorModel, UNKNOWN};
use fearless_simd::{Level, dispatch, i8x64, mask8x64, prelude::*};
use fiesta_core::BlockMask;

/// What is to report of a block. It is written only if anything is set.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Rest {
    /// Voxels that were unknown, and are now free.
    pub observed: BlockMask,
    /// Hit, and not occupied.
    pub new: BlockMask,
    /// Passed without a hit, and occupied.
    pub contested: BlockMask,
}

/// Gives a hit to each occupied voxel in `hit`, and a miss to each other `marked` voxel that is
/// not occupied. Returns whether it wrote `rest`.
pub(super) fn agree(
    level: Level,
    model: &SensorModel,
    values: &mut LogOdds,
    masks: [&BlockMask; 2],
    rest: &mut Rest,
) -> bool {
    dispatch!(level, simd => kernel(simd, model, values, masks, rest))
}

#[inline(always)]
fn kernel<S: Simd>(
    simd: S,
    model: &SensorModel,
    values: &mut LogOdds,
    [hit, marked]: [&BlockMask; 2],
    rest: &mut Rest,
) -> bool {
    let (up, down) = (i8x64::splat(simd, model.hit), i8x64::splat(simd, model.miss));
    // A first miss must leave a voxel free, wherever the threshold is.
    let first = i8x64::splat(simd, model.miss.clamp(model.min, model.threshold));
    let ([mut observed, mut new, mut contested], mut any) = ([[0; 8]; 3], 0);
    // A plane is a cache line, so one without marks is not even read.
    let mut planes =
        (0..8).fold(0u32, |planes, z| planes | u32::from(marked.planes()[z] != 0) << z);
    while planes != 0 {
        let z = planes.trailing_zeros() as usize & 7;
        planes &= planes - 1;
        let (marked, plane) = (marked.planes()[z], &mut values[z * 64..][..64]);
        let (hit, before) = (hit.planes()[z], i8x64::from_slice(simd, plane));
        let (unknown, occupied) = (before.simd_eq(UNKNOWN), before.simd_gt(model.threshold));
        let differs = hit ^ occupied.to_bitmask();
        let stepped = before.saturating_add(occupied.select(up, down));
        let after = unknown.select(first, stepped.max(model.min).min(model.max));
        mask8x64::from_bitmask(simd, marked & !differs).select(after, before).store_slice(plane);
        observed[z] = unknown.to_bitmask() & marked & !hit;
        (new[z], contested[z]) = (marked & differs & hit, marked & differs & !hit);
        any |= observed[z] | marked & differs;
    }
    if any != 0 {
        rest.observed = BlockMask::from_planes(observed);
        rest.new = BlockMask::from_planes(new);
        rest.contested = BlockMask::from_planes(contested);
    }
    any != 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use fiesta_core::{Execution, InstructionSet, State};
    use proptest::prelude::*;

    fn plain(model: &SensorModel, values: &mut LogOdds, [hit, marked]: [&BlockMask; 2]) -> Rest {
        let mut rest = Rest::default();
        for place in marked.places() {
            let value = &mut values[place];
            match (model.state(*value), hit.contains(place)) {
                (State::Occupied, true) => *value = value.saturating_add(model.hit).min(model.max),
                (State::Occupied, false) => rest.contested.insert(place),
                (_, true) => rest.new.insert(place),
                (State::Free, false) => *value = value.saturating_add(model.miss).max(model.min),
                (State::Unknown, false) => {
                    *value = model.miss;
                    rest.observed.insert(place);
                }
            }
        }
        rest
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_kernel_agrees_with_one_voxel_at_a_time(
            values in prop::collection::vec(prop_oneof![Just(UNKNOWN), -40i8..=70], 512),
            masks in prop::array::uniform2(prop::array::uniform8(prop_oneof![Just(0), any::<u64>()])),
        ) {
            let (values, model): (LogOdds, _) = (values.try_into().unwrap(), SensorModel::default());
            let (masks, mut expected) = (masks.map(BlockMask::from_planes), values);
            let expected_rest = plain(&model, &mut expected, masks.each_ref());
            for set in InstructionSet::available() {
                let level = Execution::default().with_instruction_set(set).unwrap().level();
                let (mut found, mut rest) = (values, Rest::default());
                agree(level, &model, &mut found, masks.each_ref(), &mut rest);
                prop_assert!(found == expected && rest == expected_rest);
            }
        }
    }
}
