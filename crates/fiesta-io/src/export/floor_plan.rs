//! A band of heights, seen from above.

use super::extent;
use crate::error::Result;
use fiesta_core::clearance::Axis;
use fiesta_core::{DistanceField, Key, State, VoxelBox};

/// A 2D map. A cell is occupied if any voxel of its column is, and else free if any is.
#[derive(Debug)]
pub struct FloorPlan {
    /// The voxels that it covers.
    pub band: VoxelBox,
    /// Row by row from the lowest y, with x running fastest.
    pub cells: Vec<State>,
}

impl FloorPlan {
    /// Fails if no observed voxel reaches into these heights, or the plane is past its limit.
    pub fn of(field: &dyn DistanceField, heights: [f64; 2]) -> Result<Self> {
        let band = extent::layers(field, Axis::Z, heights, Key::BAND)?;
        let [width, height, _] = band.shape();
        extent::check_plane((width * height).into())?;
        let mut cells = vec![State::Unknown; (width * height) as usize];
        for block in field.blocks() {
            let states = field.block_states(block);
            for place in (states.observed() & band.mask_in(block)).places() {
                let voxel = block.voxel(place);
                let (column, row) = (voxel.x - band.min().x, voxel.y - band.min().y);
                let cell = &mut cells[row as usize * width as usize + column as usize];
                if *cell != State::Occupied {
                    *cell = states.state(place);
                }
            }
        }
        Ok(Self { band, cells })
    }
}
