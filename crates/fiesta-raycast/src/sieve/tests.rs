//! The sieve and the ends against a plain set.

use super::*;
use crate::keys::Keys;
use fearless_simd::dispatch;
use fiesta_core::{Execution, InstructionSet, VoxelIndex};
use proptest::prelude::*;
use std::collections::BTreeSet;

/// A voxel, and whether its ray hit.
type End = (VoxelIndex, bool);

/// Replaces the ends with those of some rows.
pub fn sifted<S: Simd, const WORDS: usize>(
    simd: S,
    rows: &[Vec<Option<End>>],
    bias: i32,
    ends: &mut Ends,
) {
    ends.start(bias);
    let width = rows[0].len().next_multiple_of(SIFTED);
    let mut sieve = Sieve::<WORDS>::new(width, ends);
    for row in rows {
        for at in (0..width).step_by(S::i32s::LEN) {
            let lanes = |of: &dyn Fn(End) -> i32| {
                S::i32s::from_fn(simd, |lane| row.get(at + lane).copied().flatten().map_or(0, of))
            };
            Keys::<S, WORDS>::new(
                [0, 1, 2].map(|axis| lanes(&|end| end.0.to_array()[axis] + bias)),
            )
            .clearing(lanes(&|end| end.1.into()).simd_eq(0))
            .without(lanes(&|_| 1).simd_eq(0))
            .store(&mut sieve.run(0, width), at);
        }
        sieve.sift(simd);
    }
    sieve.flush(simd);
}

fn listed(ends: &Ends) -> BTreeSet<End> {
    let groups = ends.groups().iter().flat_map(|group| {
        let voxels = ends.voxels(ends.find(group.block)[usize::from(group.hits())]);
        voxels.voxels(group.block).map(|voxel| (voxel, group.hits()))
    });
    groups.collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_distinct_end_is_left_once(
        pixels in prop::collection::vec(prop::option::of(([-500..500, -500..500, -500..500], any::<bool>())), 4000),
        width in prop_oneof![1..200usize, 1000..2000usize],
        reach in prop::sample::select(vec![1, 2, 12, 490]),
    ) {
        let near = |(voxel, hit): ([i32; 3], bool)| (voxel.map(|at| at % reach).into(), hit);
        let pixels: Vec<Option<End>> = pixels.into_iter().map(|pixel| pixel.map(near)).collect();
        let rows = Vec::from_iter(pixels.chunks(width).map(<[_]>::to_vec));
        let expected = BTreeSet::from_iter(pixels.into_iter().flatten());
        let voxels = BTreeSet::from_iter(expected.iter().map(|end| end.0));
        // The same memory serves keys of both widths, so that anything left in it shows.
        let mut ends = Ends::default();
        for set in InstructionSet::available() {
            let level = Execution::default().with_instruction_set(set).unwrap().level();
            for is_narrow in [false, true] {
                match is_narrow {
                    true => dispatch!(level, simd => sifted::<_, 1>(simd, &rows, 496, &mut ends)),
                    false => dispatch!(level, simd => sifted::<_, 2>(simd, &rows, 32_016, &mut ends)),
                }
                prop_assert!(listed(&ends) == expected);
                prop_assert_eq!((ends.keys::<1>().1, ends.rays()), (expected.len(), voxels.len()));
            }
        }
    }
}
