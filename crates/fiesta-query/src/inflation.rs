//! Obstacles, grown by a robot's radius.

use crate::census::blocks_in;
use crate::dense::{Costs, FAR};
use fiesta_core::{BlockMask, DistanceField, SettingError, UnknownSpace, VoxelBox, VoxelSet};

/// The voxels of a box at whose centres a sphere is not
/// [free](fiesta_core::clearance::sphere_is_free). The radius may be up to 255 voxels.
pub fn inflated(
    field: &dyn DistanceField,
    area: &VoxelBox,
    radius: f64,
) -> Result<VoxelSet, SettingError> {
    crate::addressable(area)?;
    // In half voxels, a cube that is k voxels away along an axis has its face at 2k − 1.
    let reach = 2.0 * (crate::in_voxels("the radius", radius, field.lattice(), 255.0)? + 1e-6);
    let faces = (1u32..).step_by(2).take_while(|face| f64::from(*face) <= reach);
    let steps: Vec<_> = faces.map(|face| face * face).collect();
    let around = area.grown(steps.len() as u16);
    let unknown = field.unknown_space();
    let mut costs = Costs::new(around, if unknown == UnknownSpace::Free { FAR } else { 0 })?;
    for block in blocks_in(field, &around) {
        let obstacles = field.block_states(block).obstacles(unknown);
        let (odd, cost) =
            if unknown == UnknownSpace::Free { (obstacles, 0) } else { (!obstacles, FAR) };
        for voxel in (odd & around.mask_in(block)).voxels(block) {
            let at = costs.position(voxel);
            costs.values[at] = cost;
        }
    }
    (0..3).for_each(|axis| costs.spread(axis, &steps));
    let most = (reach * reach) as u32;
    let touched = |block: fiesta_core::BlockIndex| -> BlockMask {
        let is_near = |place: &usize| costs.values[costs.position(block.voxel(*place))] <= most;
        area.mask_in(block).places().filter(is_near).collect()
    };
    Ok(area.blocks().map(|block| (block, touched(block))).collect())
}
