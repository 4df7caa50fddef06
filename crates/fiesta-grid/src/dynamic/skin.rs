//! A stricter test for the skin of a solid.
//!
//! The [`Shield`] looks at two voxels behind the skin. Those are also unknown in mid-air: between a
//! sparse lidar's beams, at the edge of the view, and at the maximum range.

use super::sight::Sight;
use crate::shield::Shield;
use crate::{Grid, UNKNOWN};
use fiesta_core::{BlockIndex, BlockMask, SpatialIndex, VoxelBox, VoxelIndex};

/// What an obstacle a little behind a voxel is taken for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Behind {
    /// The solid's far side, such as the ceiling under a floor.
    FarSide,
    /// More of the same trail.
    Trail,
}

/// Those of `voxels` that look like a skin, with no free space a little deeper either.
pub(super) fn skin<I: SpatialIndex>(
    grid: &Grid<I>,
    view @ &Sight { eye, range, .. }: &Sight,
    (block, voxels): (BlockIndex, BlockMask),
    obstacles: Behind,
) -> BlockMask {
    let (threshold, depth) = (grid.model().threshold, i32::from(eye.beam_gap(block.origin())) + 1);
    let is_free = |value: i8| value != UNKNOWN && value <= threshold;
    Shield::new(grid.cells(), block, eye.position()).covers_where(&voxels, |shield, voxel, away| {
        let behind = |voxel: VoxelIndex, steps: i32| voxel.offset(away.map(|it| it * steps));
        let axis = away.iter().position(|&step| step != 0).unwrap_or(0);
        // At the maximum range, all that is behind is unknown.
        if view.voxels_to(voxel) > range - 2.0 {
            return false;
        }
        // The fan can be a voxel off a line, and leave a whole row unknown. So look in a column
        // three voxels wide, and round the place where the line of sight is two layers deep.
        let across = away.map(|step| 1 - step.abs());
        let column = VoxelBox::new(
            behind(voxel, 2).offset(across.map(|it| -it)),
            behind(voxel, depth).offset(across),
        );
        let has_free = |area: VoxelBox| {
            area.blocks().any(|it| !(grid.block_states(it).free() & area.mask_in(it)).is_empty())
        };
        if has_free(column) {
            let first = (2..=depth)
                .map(|steps| shield.value(behind(voxel, steps), 0))
                .find(|&it| it != UNKNOWN);
            let is_slab =
                obstacles == Behind::FarSide && first.is_some_and(|value| value > threshold);
            if !is_slab {
                return false;
            }
        }
        let sight = eye.sight(voxel);
        let deeper =
            voxel.offset(sight.map(|along| (2.0 * along / sight[axis].abs()).round() as i32));
        (-1..=1).all(|steps| !is_free(shield.value(behind(deeper, steps), 1)))
    })
}
