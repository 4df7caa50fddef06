//! A frame's ends block by block, as the walk takes them.

use crate::ends::Ends;
use crate::ray::Ray;
use crate::sensor::Sensor;
use fiesta_core::{BlockIndex, BlockMask};

/// The end voxels in one block, in the frame's local coordinates.
#[derive(Debug)]
pub(crate) struct EndBlock {
    pub block: BlockIndex,
    /// Its rays stop no farther out than this block.
    pub reach: BlockIndex,
    /// The ends of rays that only clear, and of rays that hit.
    pub masks: [BlockMask; 2],
}

/// Replaces `blocks` with those of the ends. Rays that only clear stop at `range` voxels.
pub(crate) fn list(ends: &Ends, (sensor, range): (&Sensor, f64), blocks: &mut Vec<EndBlock>) {
    blocks.clear();
    for group in ends.groups() {
        let (block, [clearing, hit]) = (group.block, ends.pair(group));
        if group.hits() || hit == 0 {
            let masks = [*ends.voxels(clearing), *ends.voxels(hit)];
            blocks.push(EndBlock { block, reach: Ray::reach(sensor, block, range), masks });
        }
    }
}

/// The blocks, ordered so that neighbours in the list have about the same
/// direction and distance. Their rays then touch the same memory, and finish together.
pub(crate) fn walking_order(blocks: &[EndBlock]) -> Vec<&EndBlock> {
    let rank = |(position, end): (usize, &EndBlock)| {
        let BlockIndex { x, y, z } = end.reach;
        let sector = end.octant() << 1 | u64::from(x.abs() < y.abs());
        sector << 48 | ((x.abs() + y.abs() + z.abs()) as u64) << 32 | position as u64
    };
    let mut order: Vec<u64> = blocks.iter().enumerate().map(rank).collect();
    order.sort_unstable();
    order.into_iter().map(|rank| &blocks[rank as u32 as usize]).collect()
}

impl EndBlock {
    /// Which way it lies from the sensor's block, along each axis.
    #[inline(always)]
    pub fn octant(&self) -> u64 {
        let BlockIndex { x, y, z } = self.block;
        u64::from(x < 0) | u64::from(y < 0) << 1 | u64::from(z < 0) << 2
    }

    #[inline(always)]
    pub fn voxels(&self) -> BlockMask {
        self.masks[0] | self.masks[1]
    }
}
