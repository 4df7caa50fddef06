//! From a depth image or a cloud, with its pose, to the voxels hit and the voxels passed.
//!
//! A frame casts one ray for each distinct end voxel, from the sensor to that voxel's centre. The
//! ray passes the sensor's own voxel and every voxel whose inside the segment crosses, but not its
//! end voxel. One beyond the maximum range stops at that range. [The fan](RayRules::with_fan) is a
//! faster way that passes fewer voxels. Both work in integers, with the sensor placed to 1/16384 of
//! a voxel, so the marks are the same for every point order, thread count and instruction set.
//!
//! ```
//! use fiesta_core::{Frame, Isometry3, Lattice, Marks, PointCloud};
//! use fiesta_raycast::{RayRules, Raycaster};
//!
//! let frame = Frame::new(Isometry3::identity(), PointCloud::from(vec![[1.05f32, 0.05, 0.05]]))?;
//! let mut marks = Marks::new();
//! Raycaster::new(Lattice::new(0.1)?).cast(&frame, &RayRules::new(0.5, 30.0)?, &mut marks)?;
//! assert_eq!(marks.blocks().iter().map(|block| block.passed.count()).sum::<usize>(), 10);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod addressing;
mod caster;
mod centroids;
mod end_blocks;
mod ends;
mod error;
mod fan;
mod jobs;
mod keys;
mod project;
mod ray;
mod read;
mod rules;
mod scratch;
mod sensor;
mod sieve;
mod stretches;
mod sweep;
mod walk;

pub use caster::{CastReport, Raycaster};
#[doc(hidden)]
pub use centroids::Centroids;
pub use error::CastError;
pub use rules::RayRules;
