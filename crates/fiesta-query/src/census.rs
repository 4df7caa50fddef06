//! The state of a box.

use fiesta_core::{BlockIndex, DistanceField, State, VoxelBox};

/// How many voxels have each state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// It saturates.
    pub unknown: u64,
    /// Observed, and empty.
    pub free: u64,
    /// Sightings among them.
    pub occupied: u64,
}

impl Census {
    /// Occupied if any voxel is; else unknown if any is; else free.
    pub fn state(&self) -> State {
        match self {
            Self { occupied: 1.., .. } => State::Occupied,
            Self { unknown: 1.., .. } => State::Unknown,
            _ => State::Free,
        }
    }
}

/// Counts the voxels of a box by their states.
pub fn box_state(field: &dyn DistanceField, area: &VoxelBox) -> Census {
    let mut census = Census::default();
    for block in blocks_in(field, area) {
        let (states, inside) = (field.block_states(block), area.mask_in(block));
        census.free += (states.free() & inside).count() as u64;
        census.occupied += (states.occupied() & inside).count() as u64;
    }
    let unknown = area.volume() - u128::from(census.free + census.occupied);
    Census { unknown: unknown.try_into().unwrap_or(u64::MAX), ..census }
}

/// Blocks of a box, with all its observed ones among them. A huge box goes by the map's list.
pub(crate) fn blocks_in(field: &dyn DistanceField, area: &VoxelBox) -> Vec<BlockIndex> {
    let count = area.shape().into_iter().fold(1u64, |all, side| all.saturating_mul(side / 8 + 2));
    if count <= 1 << 17 {
        return area.blocks().collect();
    }
    let mut blocks = field.blocks();
    blocks.retain(|block| !area.mask_in(*block).is_empty());
    blocks
}
