//! From the marks of frames to occupancy, and to the changes that a distance field must take in.
//!
//! ```
//! use fiesta_core::{ChangeSet, Marks, BlockMask, State, VoxelIndex};
//! use fiesta_grid::{Grid, SensorModel};
//! use fiesta_index::HashIndex;
//!
//! let mut grid = Grid::new(HashIndex::new(), SensorModel::default());
//! let wall = VoxelIndex::new(3, 0, 0);
//! let (mut marks, mut changes) = (Marks::new(), ChangeSet::new());
//! marks.push(wall.block(), [wall.place()].into_iter().collect(), BlockMask::EMPTY);
//! grid.fuse(&marks, &mut changes);
//! assert_eq!(grid.state(wall), State::Occupied);
//! ```

mod cells;
mod disputes;
mod fuse;
mod grid;
mod layer;
mod model;
mod neighbours;
mod pieces;
mod shield;
mod still;
mod surface;

pub use grid::Grid;
pub use model::{LOG_ODDS_STEP, SensorModel, UNKNOWN};
pub use still::Viewpoint;
pub use surface::SurfaceFusion;
