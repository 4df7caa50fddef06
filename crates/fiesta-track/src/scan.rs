//! One frame, as the rule's steps see it.

use crate::history::History;
use crate::image::{RangeImage, Width};
use crate::parameters::Tolerance;
use fiesta_core::{
    BlockIndex, BlockMask, BlockStates, Lattice, Marks, Vector3, VoxelBox, VoxelIndex, VoxelSet,
};

/// A frame's marks, beside the map as it was before them.
#[derive(Clone, Copy)]
pub struct Comparison<'a> {
    /// The frame's.
    pub marks: &'a Marks,
    /// For each marked block with a hit or an obstacle: its place in the marks, and its states.
    pub disputed: &'a [(usize, BlockStates)],
    /// Any block's lasting obstacles.
    pub obstacles: &'a dyn Fn(BlockIndex) -> BlockMask,
    /// The other obstacles.
    pub sightings: &'a VoxelSet,
    /// The voxels that the map can hold.
    pub bounds: VoxelBox,
    /// Roughly which way is up.
    pub up: Vector3<f64>,
    /// It never runs backwards.
    pub seconds: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Scan<'a> {
    pub map: Comparison<'a>,
    pub level: fearless_simd::Level,
    pub lattice: Lattice,
    pub sensor: usize,
    pub image: &'a RangeImage,
    /// The sensor's, before this frame.
    pub history: &'a History,
    /// What a sign of motion must exceed.
    pub tolerance: Tolerance,
}

impl Scan<'_> {
    #[inline(always)]
    pub fn hits(&self, block: BlockIndex) -> BlockMask {
        self.map.marks.get(block).map_or(BlockMask::EMPTY, |marks| marks.hit)
    }

    /// The hits that are no lasting obstacles.
    pub fn new_hits(&self, block: BlockIndex) -> BlockMask {
        match self.hits(block) {
            hits if hits.is_empty() => hits,
            hits => hits & !(self.map.obstacles)(block) & self.map.bounds.mask_in(block),
        }
    }

    /// Whether a hit is on something broad.
    pub fn is_broad(&self, voxel: VoxelIndex) -> bool {
        self.image.place(voxel).is_some_and(|it| self.image.width(&it) == Width::Broad)
    }

    /// Of both kinds.
    pub fn obstacles(&self, block: BlockIndex) -> BlockMask {
        (self.map.obstacles)(block) | self.map.sightings.mask(block)
    }

    /// Metres as a number of voxels, which is 1 or more and small enough to search.
    pub fn voxels_in(&self, metres: f64) -> u16 {
        ((metres / self.lattice.voxel_size()).round() as u16).clamp(1, 64)
    }

    /// The whole voxels between two rows of beams.
    pub fn row_gap(&self, voxel: VoxelIndex) -> i32 {
        self.image.place(voxel).map_or(0, |place| place.row_gap() as i32)
    }

    /// The voxels by which one is above the bottom of a box. A scanner sees no ground, so for it
    /// everything is high up.
    pub fn height_in(&self, area: &VoxelBox, voxel: VoxelIndex) -> i32 {
        let axis = self.map.up.iamax();
        let [low, at, high] = [area.min(), voxel, area.max()].map(|it| it.to_array()[axis]);
        match self.map.up[axis] > 0.0 {
            _ if self.image.is_planar() => i32::MAX,
            true => at - low,
            false => high - at,
        }
    }

    /// An area whose bottom is so many voxels above that of a body.
    pub fn with_bottom_at(
        &self,
        area: &VoxelBox,
        body: &VoxelBox,
        height: i32,
    ) -> Option<VoxelBox> {
        let ([mut low, mut high], axis) =
            ([area.min().to_array(), area.max().to_array()], self.map.up.iamax());
        match self.map.up[axis] > 0.0 {
            _ if self.image.is_planar() => {}
            true => low[axis] = body.min().to_array()[axis] + height,
            false => high[axis] = body.max().to_array()[axis] - height,
        }
        (low[axis] <= high[axis]).then(|| VoxelBox::new(low.into(), high.into()))
    }

    /// Whether a set goes on from a voxel along an axis, as far as the next row of beams. A scanner
    /// cannot tell, and takes it that it does.
    pub fn goes_on(
        &self,
        voxel: VoxelIndex,
        axis: usize,
        set: impl Fn(BlockIndex) -> BlockMask,
    ) -> bool {
        let gap = self.row_gap(voxel);
        let column = |side: i32| {
            let (mut first, mut last) = ([-1; 3], [1; 3]);
            (first[axis], last[axis]) = (side * (gap / 2 + 1).max(2), side * (gap + 2));
            VoxelBox::new(voxel.offset(first), voxel.offset(last))
        };
        self.image.is_planar() || any_in(&column(-1), &set) || any_in(&column(1), &set)
    }
}

/// Whether a set has a voxel in a small box.
pub(crate) fn any_in(area: &VoxelBox, set: impl Fn(BlockIndex) -> BlockMask) -> bool {
    let (first, last) = (area.min().block(), area.max().block());
    // Plain loops, which for a block or two are far quicker than an iterator of blocks.
    for z in first.z..last.z + 1 {
        for y in first.y..last.y + 1 {
            for x in first.x..last.x + 1 {
                let block = BlockIndex::new(x, y, z);
                if !(set(block) & area.mask_in(block)).is_empty() {
                    return true;
                }
            }
        }
    }
    false
}
