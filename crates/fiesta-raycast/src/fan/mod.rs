//! The fan: all of a frame's rays at once, at a cost that follows the volume and not the rays.
//!
//! Each ray belongs to the face of a cube round the sensor that it leaves through. Its direction is
//! a pixel of that face, and its length is a number of slices along the face's axis. In each slice
//! it passes the one voxel that holds its pixel's centre. The pixels are halved whenever the
//! distance doubles, so that they stay between half a voxel and a voxel wide. A ray is therefore
//! never more than half a voxel off its line, along either axis of the slice.
//!
//! [`plain`] does that a ray at a time. [`face`] does it with bitmaps, 64 voxels at a time.

mod face;
mod pixels;
mod plain;
mod rays;
mod tile;

use crate::ends::Ends;
use crate::sensor::Sensor;
use face::Bitmaps;
use fearless_simd::dispatch;
use fiesta_core::{BlockIndex, BlockMask, Execution, Marks};
use hashbrown::HashMap;
use rays::{FACES, Rays};

/// Longer rays would need bitmaps of many megabytes, and go the plain way.
const MAX_BITMAP_SLICES: usize = 1024;
/// Fewer rays than this are not worth waking a thread for.
const RAYS_PER_THREAD: usize = 4000;

/// The scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Fan {
    rays: Rays,
    bitmaps: Vec<Bitmaps>,
    /// For each face, the voxels that its rays pass.
    passed: [Vec<(BlockIndex, BlockMask)>; FACES],
    merged: Vec<(BlockIndex, [BlockMask; 2])>,
    positions: HashMap<BlockIndex, u32>,
}

impl Fan {
    /// Adds the marks of the rays to `ends`. Those that only clear stop just past `range` voxels.
    pub fn cast(
        &mut self,
        execution: &Execution,
        (sensor, range): (&Sensor, f64),
        ends: &Ends,
        marks: &mut Marks,
    ) {
        dispatch!(execution.level(), simd => self.rays.list(simd, sensor, ends, range));
        let threads = execution.threads().min(self.rays.len() / RAYS_PER_THREAD).clamp(1, FACES);
        self.bitmaps.resize_with(threads.max(self.bitmaps.len()), Bitmaps::default);
        let (rays, level) = (&self.rays, execution.level());
        let jobs = self.passed.iter_mut().enumerate();
        execution.share(&mut self.bitmaps[..threads], jobs, |bitmaps, (face, passed)| {
            passed.clear();
            let rays = rays.of_face(face);
            if rays.longest() > MAX_BITMAP_SLICES {
                plain::cast(sensor, &rays, passed);
            } else {
                dispatch!(level, simd => bitmaps.cast(simd, sensor, &rays, passed));
            }
        });
        self.merge(sensor, ends, marks);
    }

    /// Gives out the blocks in an order that does not depend on that of the points.
    fn merge(&mut self, sensor: &Sensor, ends: &Ends, marks: &mut Marks) {
        let Self { merged, positions, .. } = self;
        merged.clear();
        positions.clear();
        let own = fiesta_core::VoxelIndex::from(sensor.voxel);
        let own = self.rays.any_leaves.then(|| (own.block(), [own.place()].into_iter().collect()));
        for (block, passed) in self.passed.iter().flatten().chain(&own) {
            let position = *positions.entry(*block).or_insert(merged.len() as u32);
            match merged.get_mut(position as usize) {
                Some((_, masks)) => masks[1] |= *passed,
                None => merged.push((*block, [BlockMask::EMPTY, *passed])),
            }
        }
        let first_unpassed = merged.len();
        for end in &ends.blocks {
            let [clearing, hit] = end.masks;
            match positions.get(&end.block) {
                Some(&position) => {
                    let masks = &mut merged[position as usize].1;
                    // A return that marks no obstacle is a surface all the same.
                    *masks = [hit, masks[1] & !clearing];
                }
                None if hit.is_empty() => {}
                None => merged.push((end.block, [hit, BlockMask::EMPTY])),
            }
        }
        merged[first_unpassed..].sort_unstable_by_key(|(block, _)| *block);
        for (block, [hit, passed]) in merged.iter().filter(|(_, [a, b])| !(*a | *b).is_empty()) {
            marks.push(block.offset(sensor.block.to_array()), *hit, *passed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ends::EndBlock;
    use fiesta_core::{InstructionSet, Lattice, VoxelIndex};
    use proptest::prelude::*;
    use std::collections::BTreeSet;

    fn voxels(passed: &[(BlockIndex, BlockMask)]) -> BTreeSet<VoxelIndex> {
        passed.iter().flat_map(|(block, mask)| mask.voxels(*block)).collect()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 200,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_bitmaps_pass_the_same_voxels_as_the_plain_fan(
            from in prop::array::uniform3(prop_oneof![0.0..8.0, (0..16).prop_map(|it| f64::from(it) / 2.0)]),
            reach in prop::sample::select(vec![1, 3, 9, 40]),
            blocks in prop::collection::vec((prop::array::uniform3(-1000..1000), any::<[u64; 8]>(), any::<bool>()), 1..6),
            range in 0.0..300.0,
        ) {
            let sensor = Sensor::at(Lattice::new(1.0).unwrap(), &from.into()).unwrap();
            let mut ends = Ends::default();
            for (block, planes, hit) in blocks {
                let block = block.map(|at: i32| at % reach).into();
                let mut masks = [BlockMask::EMPTY; 2];
                masks[usize::from(hit)] = BlockMask::from_planes(planes.map(|it| it & it >> 7 & it >> 19));
                ends.blocks.push(EndBlock { block, reach: block, masks });
            }
            let (mut rays, mut bitmaps) = (Rays::default(), Bitmaps::default());
            dispatch!(Execution::default().level(), simd => rays.list(simd, &sensor, &ends, range));
            for rays in (0..FACES).map(|face| rays.of_face(face)) {
                let mut expected = Vec::new();
                plain::cast(&sensor, &rays, &mut expected);
                for set in InstructionSet::available() {
                    let level = Execution::default().with_instruction_set(set).unwrap().level();
                    let mut found = Vec::new();
                    dispatch!(level, simd => bitmaps.cast(simd, &sensor, &rays, &mut found));
                    prop_assert!(voxels(&found) == voxels(&expected));
                }
            }
        }
    }
}
