//! Why a frame was not cast.

use crate::sensor::MAX_RAY_VOXELS;

/// Why a frame was not cast.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CastError {
    /// The sensor is outside the [addressable](fiesta_core::VoxelBox::ADDRESSABLE) space, or too near its edge.
    #[error(
        "the sensor is more than 10⁹ voxels from the origin: check the pose, or use larger voxels"
    )]
    OutOfReach,
    /// The maximum range is more than 32,000 voxels.
    #[error(
        "the maximum range is {voxels:.0} voxels, and the limit is {MAX_RAY_VOXELS}: \
         shorten the range, or use larger voxels"
    )]
    #[non_exhaustive]
    RangeTooLong {
        /// The maximum range, in voxels.
        voxels: f64,
    },
    /// The rays could touch more blocks than [the limit](crate::Raycaster::with_block_limit).
    #[error(
        "the frame's rays can touch {blocks} blocks of 8³ voxels, and the limit is {limit}: \
         shorten the range, or use larger voxels"
    )]
    #[non_exhaustive]
    TooManyBlocks {
        /// The most that the rays can touch.
        blocks: u64,
        /// The limit.
        limit: u64,
    },
    /// The sensor of a sweep moves by more than two voxels in 1/128 of it.
    #[error("the sensor's pose jumps during the sweep")]
    PoseJumps,
    /// The frame holds a kind of data that is newer than this crate.
    #[error("this kind of range data cannot be cast")]
    Unsupported,
}
