//! Which voxels look like the skin of a solid.

use crate::cells::{Cells, Spot};
use crate::neighbours::{before, beside};
use fearless_simd::dispatch;
use fiesta_core::{BlockMask, VoxelIndex};

/// The test for the voxels of one block.
pub(crate) struct Shield<'a> {
    cells: &'a Cells,
    spot: Spot,
    /// From the sensor to the centre of the block's first voxel, in voxels.
    offset: [f32; 3],
}

impl<'a> Shield<'a> {
    #[inline(always)]
    pub fn new(cells: &'a Cells, spot: Spot, eye: [f64; 3]) -> Self {
        let origin = spot.block.origin().to_array();
        let along = |axis: usize| (f64::from(origin[axis]) + 0.5 - eye[axis]) as f32;
        Self { cells, spot, offset: [along(0), along(1), along(2)] }
    }

    /// Those of `voxels` that pass.
    #[inline(always)]
    pub fn covers(&self, voxels: &BlockMask) -> BlockMask {
        if voxels.is_empty() { BlockMask::EMPTY } else { self.covers_some(voxels) }
    }

    #[inline(never)]
    fn covers_some(&self, voxels: &BlockMask) -> BlockMask {
        dispatch!(self.cells.level, _ => self.covers_where(voxels, |_, _| true))
    }

    /// Those that pass along an axis that `confirms` agrees with. It is given the voxel, and the
    /// step along the axis that leads away from the sensor.
    #[inline(always)]
    pub fn covers_where(
        &self,
        voxels: &BlockMask,
        confirms: impl Fn(VoxelIndex, [i32; 3]) -> bool + Copy,
    ) -> BlockMask {
        let observed = self.cells.observed_at(&self.spot);
        // The vertical comes first, because floors are most of what rays graze.
        let mut left = *voxels & !self.covers_along::<2>(*voxels, observed, confirms);
        if !left.is_empty() {
            left &= !self.covers_along::<1>(left, observed, confirms);
            left &= !self.covers_along::<0>(left, observed, confirms);
        }
        *voxels & !left
    }

    #[inline(always)]
    fn covers_along<const AXIS: usize>(
        &self,
        voxels: BlockMask,
        observed: BlockMask,
        confirms: impl Fn(VoxelIndex, [i32; 3]) -> bool,
    ) -> BlockMask {
        // From within a layer, as a planar scanner sees, rays say nothing of what is under it.
        let (mut falling, mut not_rising) = (0, 0);
        for layer in 0..8 {
            falling += usize::from(self.offset[AXIS] + layer as f32 <= -1.0);
            not_rising += usize::from(self.offset[AXIS] + (layer as f32) < 1.0);
        }
        let mut open = BlockMask::EMPTY;
        if falling > 0 {
            open |= self.before_unknown::<AXIS>(voxels & LAYERS[AXIS][falling], observed, -1);
        }
        if not_rising < 8 {
            open |= self.before_unknown::<AXIS>(voxels & !LAYERS[AXIS][not_rising], observed, 1);
        }
        let mut covered = BlockMask::EMPTY;
        for place in open.sparse_places() {
            let (voxel, [x, y, z]) = (self.spot.block.voxel(place), self.offset);
            let sight =
                [x + (place & 7) as f32, y + (place >> 3 & 7) as f32, z + (place >> 6) as f32];
            // Between sparse beams there is unknown space too, but there the ray goes on through it.
            let deeper =
                |length: f32| (length / sight[AXIS].abs() + 0.5f32.copysign(length)) as i32;
            let mut away = [0; 3];
            away[AXIS] = if sight[AXIS] < 0.0 { -1 } else { 1 };
            let along = |axis: usize| if axis == AXIS { away[axis] } else { deeper(sight[axis]) };
            let is_skin = !self.cells.is_observed(voxel.offset([along(0), along(1), along(2)]))
                && confirms(voxel, away);
            covered.planes_mut()[place >> 6 & 7] |= u64::from(is_skin) << (place & 63);
        }
        covered
    }

    /// Those of `voxels` whose neighbour one `step` along the axis is unknown.
    #[inline(always)]
    fn before_unknown<const AXIS: usize>(
        &self,
        voxels: BlockMask,
        observed: BlockMask,
        step: i32,
    ) -> BlockMask {
        let open = voxels & !before(observed, AXIS, step);
        if (open & beside(BlockMask::FULL, AXIS, step)).is_empty() {
            return open;
        }
        let mut offset = [0; 3];
        offset[AXIS] = step;
        open & !beside(self.cells.observed(self.spot.block.offset(offset)), AXIS, step)
    }
}

/// For each axis, the voxels in the first so many layers along it.
static LAYERS: [[BlockMask; 9]; 3] = {
    let (mut table, mut at) = ([[BlockMask::EMPTY; 9]; 3], 0);
    while at < 27 * 512 {
        let (axis, layers, place) = (at / 512 / 9, at / 512 % 9, at % 512);
        if place >> (3 * axis) & 7 < layers {
            table[axis][layers].insert(place);
        }
        at += 1;
    }
    table
};
