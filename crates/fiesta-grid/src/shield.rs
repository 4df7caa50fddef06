//! Which voxels look like the skin of a solid.

use crate::UNKNOWN;
use crate::cells::Cells;
use crate::fuse::LogOdds;
use fiesta_core::{BlockIndex, BlockMask, SpatialIndex, VoxelIndex};

/// The test for the voxels of one block.
pub(crate) struct Shield<'a, I> {
    cells: &'a Cells<I>,
    block: BlockIndex,
    values: Option<&'a LogOdds>,
    /// The other block that each of the two tests last looked into.
    recent: [(BlockIndex, Option<&'a LogOdds>); 2],
    /// From the sensor to the centre of the block's first voxel, in voxels.
    offset: [f32; 3],
}

impl<'a, I: SpatialIndex> Shield<'a, I> {
    pub fn new(cells: &'a Cells<I>, block: BlockIndex, eye: [f64; 3]) -> Self {
        let origin = block.origin().to_array();
        let along = |axis: usize| (f64::from(origin[axis]) + 0.5 - eye[axis]) as f32;
        let offset = [along(0), along(1), along(2)];
        let values = cells.view(block);
        Self { cells, block, values, recent: [(block, values); 2], offset }
    }

    /// Those of `voxels` that pass.
    pub fn covers(&mut self, voxels: &BlockMask) -> BlockMask {
        self.covers_where(voxels, |_, _, _| true)
    }

    /// Those that pass along an axis that `confirms` agrees with. It is given the voxel, and the
    /// step along the axis that leads away from the sensor.
    #[inline(always)]
    pub fn covers_where(
        &mut self,
        voxels: &BlockMask,
        mut confirms: impl FnMut(&mut Self, VoxelIndex, [i32; 3]) -> bool,
    ) -> BlockMask {
        let mut covered = BlockMask::EMPTY;
        for place in voxels.places() {
            let (voxel, [x, y, z]) = (self.block.voxel(place), self.offset);
            let sight =
                [x + (place & 7) as f32, y + (place >> 3 & 7) as f32, z + (place >> 6) as f32];
            // The vertical comes first, because floors are most of what rays graze.
            let step = |along: f32| if along < 0.0 { -1 } else { 1 };
            let [x, y, z] =
                [[step(sight[0]), 0, 0], [0, step(sight[1]), 0], [0, 0, step(sight[2])]];
            if self.is_skin(voxel, sight, 2, z) && confirms(self, voxel, z)
                || self.is_skin(voxel, sight, 1, y) && confirms(self, voxel, y)
                || self.is_skin(voxel, sight, 0, x) && confirms(self, voxel, x)
            {
                covered.insert(place);
            }
        }
        covered
    }

    /// `sight` runs from the sensor to the voxel's centre.
    #[inline(always)]
    fn is_skin(&mut self, voxel: VoxelIndex, sight: [f32; 3], axis: usize, away: [i32; 3]) -> bool {
        let layers = sight[axis].abs();
        // From within a layer, as a planar scanner sees, rays say nothing of what is under it.
        if layers < 1.0 || self.is_observed(voxel.offset(away), 0) {
            return false;
        }
        // Between sparse beams there is unknown space too, but there the ray goes on through it.
        let deeper = |length: f32| (length / layers + 0.5f32.copysign(length)) as i32;
        !self.is_observed(voxel.offset([deeper(sight[0]), deeper(sight[1]), deeper(sight[2])]), 1)
    }

    #[inline(always)]
    fn is_observed(&mut self, voxel: VoxelIndex, test: usize) -> bool {
        self.value(voxel, test) != UNKNOWN
    }

    #[inline(always)]
    pub fn value(&mut self, voxel: VoxelIndex, test: usize) -> i8 {
        let (block, recent) = (voxel.block(), &mut self.recent[test]);
        if block != self.block && block != recent.0 {
            *recent = (block, self.cells.view(block));
        }
        let values = if block == self.block { self.values } else { recent.1 };
        values.map_or_else(|| self.cells.value(voxel), |values| values[voxel.place()])
    }
}
