//! The vocabulary that the FIESTA crates share. Data flows one way through it:
//!
//! [`Frame`] → [`Marks`] → [`ChangeSet`] → [`DistanceField`] → [`Sample`]
//!
//! Most programs need only `fiesta-map`, which re-exports these types.

mod cell;
mod changes;
pub mod clearance;
mod cloud;
mod conventions;
mod coordinates;
mod depth;
mod error;
mod execution;
mod field;
mod frame;
mod lattice;
mod marks;
mod mask;
mod mesh;
mod message;
mod pixel_rays;
mod pose;
mod prefetch;
mod state;
mod store;
mod sweep;
mod table;
mod track;
mod voxel_set;

pub use cell::Cell;
pub use changes::{BlockChange, ChangeSet};
pub use cloud::{CloudLayout, Coordinate, PointCloud};
pub use conventions::{PoseAxes, QuaternionOrder};
pub use coordinates::{BLOCK_SIDE, BLOCK_VOXELS, BlockIndex, VoxelBox, VoxelIndex};
pub use depth::{DepthImage, DepthPixels, Intrinsics};
pub use error::{FrameError, SettingError};
pub use execution::{Execution, InstructionSet};
pub use field::{ClosestObstacle, DistanceField, Sample, Voxel};
pub use frame::{Frame, RangeData};
pub use lattice::Lattice;
pub use marks::{BlockMarks, Marks};
pub use mask::BlockMask;
pub use mesh::Mesh;
pub use message::{Key, Message};
pub use nalgebra;
pub use nalgebra::{Isometry3, Point3, Vector3};
pub use pixel_rays::PixelRays;
pub use pose::{pose_from_matrix, pose_from_quaternion};
pub use prefetch::prefetch;
pub use state::{BlockStates, State, UnknownSpace};
pub use store::{BlockSize, BlockStore, Handle, SpatialIndex};
pub use sweep::{Provenance, Sweep};
pub use table::BlockTable;
pub use track::Track;
pub use voxel_set::VoxelSet;
