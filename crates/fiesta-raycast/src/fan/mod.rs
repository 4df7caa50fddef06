//! The fan: all of a frame's rays at once, at a cost that follows the volume and not the rays.
//!
//! Each ray belongs to the face of a cube round the sensor that it leaves through. Its direction is
//! a pixel of that face, and its length is a number of slices along the face's axis. In each slice
//! it passes the one voxel that holds its pixel's centre. The pixels are halved whenever the
//! distance doubles, so that they stay between half a voxel and a voxel wide. A ray is therefore
//! never more than half a voxel off its line, along either axis of the slice.
//!
//! [`plain`] does that a ray at a time. [`face`] does it with bitmaps, 64 voxels at a time.

mod bitmap;
mod face;
mod pixels;
mod plain;
mod rays;
mod tile;

use crate::ends::Ends;
use crate::sensor::Sensor;
use face::{Bitmaps, MAX_BITMAP_SLICES, Passed};
use fearless_simd::{Level, dispatch};
use fiesta_core::{BlockIndex, BlockMask, Execution, Marks, prefetch};
use rays::{FACES, FaceRays, Rays};

/// Fewer rays than this are not worth waking a thread for.
const RAYS_PER_THREAD: usize = 4000;

/// The scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Fan {
    rays: Rays,
    bitmaps: Vec<Bitmaps>,
    /// For each face, the voxels that its rays pass.
    passed: [Passed; FACES],
    /// For each position of the ends, whether its hits are among the marks.
    merged: Vec<bool>,
    unpassed: Vec<BlockIndex>,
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
        let level = execution.level();
        match ends.is_narrow() {
            true => dispatch!(level, simd => self.rays.list::<_, 1>(simd, sensor, ends, range)),
            false => dispatch!(level, simd => self.rays.list::<_, 2>(simd, sensor, ends, range)),
        }
        let threads = execution.threads().min(self.rays.len() / RAYS_PER_THREAD).clamp(1, FACES);
        self.bitmaps.resize_with(threads.max(self.bitmaps.len()), Bitmaps::default);
        self.merged.clear();
        self.merged.resize(ends.groups().len() + 1, false);
        // The blocks come in an order that depends neither on the threads nor on that of the points.
        let mut take = |passed: &mut Passed| {
            dispatch!(level, _ => merge(sensor, passed, (ends, &mut self.merged), marks));
            passed.clear();
        };
        let rays = &self.rays;
        if threads == 1 {
            // Taken as they come, the blocks stay in the cache.
            for rays in (0..FACES).map(|face| rays.of_face(face)) {
                cast_face(
                    level,
                    (sensor, &rays),
                    &mut self.bitmaps[0],
                    &mut self.passed[0],
                    &mut take,
                );
            }
        } else {
            let jobs = self.passed.iter_mut().enumerate();
            execution.share(&mut self.bitmaps[..threads], jobs, |bitmaps, (face, passed)| {
                cast_face(level, (sensor, &rays.of_face(face)), bitmaps, passed, &mut |_| {});
            });
            self.passed.iter_mut().for_each(take);
        }
        self.finish(sensor, ends, marks);
    }

    /// Adds the sensor's own voxel, and the hits in blocks that no ray passes.
    fn finish(&mut self, sensor: &Sensor, ends: &Ends, marks: &mut Marks) {
        if self.rays.any_leaves {
            let own = fiesta_core::VoxelIndex::from(sensor.voxel);
            merge(
                sensor,
                &[(own.block(), [own.place()].into_iter().collect())],
                (ends, &mut self.merged),
                marks,
            );
        }
        let unpassed = ends
            .groups()
            .iter()
            .zip(&self.merged[1..])
            .filter(|(group, merged)| group.hits() & !**merged);
        self.unpassed.clear();
        self.unpassed.extend(unpassed.map(|(group, _)| group.block));
        self.unpassed.sort_unstable();
        for &block in &self.unpassed {
            let hit = *ends.voxels(ends.find(block)[1]);
            marks.merge(sensor.in_world(block), hit, BlockMask::EMPTY);
        }
    }
}

/// Adds the voxels that a face's rays pass to `passed`, which it offers to `take` now and then, and
/// at the end.
fn cast_face(
    level: Level,
    (sensor, rays): (&Sensor, &FaceRays<'_>),
    bitmaps: &mut Bitmaps,
    passed: &mut Passed,
    take: &mut dyn FnMut(&mut Passed),
) {
    if rays.longest() > MAX_BITMAP_SLICES {
        plain::cast(sensor, rays, passed);
        take(passed);
    } else {
        dispatch!(level, simd => bitmaps.cast(simd, sensor, rays, passed, take));
    }
}

/// Adds some passed voxels to the marks, with the hits in their blocks.
#[inline(always)]
fn merge(
    sensor: &Sensor,
    passed: &[(BlockIndex, BlockMask)],
    (ends, merged): (&Ends, &mut [bool]),
    marks: &mut Marks,
) {
    // The ends are looked up and fetched well before they are needed.
    for passed in passed.chunks(64) {
        let mut positions = [[0; 2]; 64];
        for (positions, (block, _)) in positions.iter_mut().zip(passed) {
            *positions = ends.find(*block);
            prefetch(&ends.voxels(positions[1]).planes()[0], 0);
        }
        for (&[clearing, hit], (block, passed)) in positions.iter().zip(passed) {
            merged[hit as usize] = true;
            // A return that marks no obstacle is a surface all the same.
            let passed = *passed & !*ends.voxels(clearing);
            if clearing != 0 && hit == 0 && passed.is_empty() {
                continue;
            }
            marks.merge(sensor.in_world(*block), *ends.voxels(hit), passed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sieve::tests::sifted;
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
            let row = Vec::from_iter(blocks.into_iter().flat_map(|(block, planes, hit)| {
                let voxels = BlockMask::from_planes(planes.map(|it| it & it >> 7 & it >> 19));
                voxels.voxels(block.map(|at: i32| at % reach).into()).map(move |voxel| Some((voxel, hit)))
            }));
            let (mut ends, mut rays, mut bitmaps) = (Ends::default(), Rays::default(), Bitmaps::default());
            let level = Execution::default().level();
            dispatch!(level, simd => sifted::<_, 1>(simd, &[row], 400, &mut ends));
            dispatch!(level, simd => rays.list::<_, 1>(simd, &sensor, &ends, range));
            for rays in (0..FACES).map(|face| rays.of_face(face)) {
                let mut expected = Vec::new();
                plain::cast(&sensor, &rays, &mut expected);
                for set in InstructionSet::available() {
                    let level = Execution::default().with_instruction_set(set).unwrap().level();
                    let mut found = Vec::new();
                    dispatch!(level, simd => bitmaps.cast(simd, &sensor, &rays, &mut found, &mut |_| {}));
                    prop_assert!(voxels(&found) == voxels(&expected));
                }
            }
        }
    }
}
