//! A stricter test for the skin of a solid.
//!
//! The [`Shield`] looks at two voxels behind the skin. Those are also unknown in mid-air: between a
//! sparse lidar's beams, at the edge of the view, and at the maximum range.

use super::sight::Sight;
use crate::cells::Cells;
use crate::shield::Shield;
use fiesta_core::{BlockIndex, BlockMask, State, VoxelBox, VoxelIndex};

/// What an obstacle a little behind a voxel is taken for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Behind {
    /// The solid's far side, such as the ceiling under a floor.
    FarSide,
    /// More of the same trail.
    Trail,
}

/// Those of `voxels` that look like a skin, with no free space a little deeper either.
#[inline(always)]
pub(super) fn skin(
    cells: &Cells,
    view: &Sight,
    (block, voxels): (BlockIndex, BlockMask),
    obstacles: Behind,
) -> BlockMask {
    if voxels.is_empty() { voxels } else { skin_of_some(cells, view, (block, &voxels), obstacles) }
}

fn skin_of_some(
    cells: &Cells,
    view @ &Sight { eye, range, .. }: &Sight,
    (block, voxels): (BlockIndex, &BlockMask),
    obstacles: Behind,
) -> BlockMask {
    let depth = i32::from(eye.beam_gap(block.origin())) + 1;
    Shield::new(cells, cells.find(block), eye.position()).covers_where(voxels, |voxel, away| {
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
            area.blocks().any(|it| !(cells.free(it) & area.mask_in(it)).is_empty())
        };
        if has_free(column) {
            let first = (2..=depth)
                .map(|steps| cells.state(behind(voxel, steps)))
                .find(|&it| it != State::Unknown);
            let is_slab = obstacles == Behind::FarSide && first == Some(State::Occupied);
            if !is_slab {
                return false;
            }
        }
        let sight = eye.sight(voxel);
        let deeper =
            voxel.offset(sight.map(|along| (2.0 * along / sight[axis].abs()).round() as i32));
        (-1..=1).all(|steps| cells.state(behind(deeper, steps)) != State::Free)
    })
}
