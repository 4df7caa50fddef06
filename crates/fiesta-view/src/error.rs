//! Why a picture cannot be made.

/// Why a picture cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The writer failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// There is no observed voxel to slice.
    #[error("the map has no observed voxel, so there is no slice to draw")]
    EmptyMap,
    /// The slice meets no observed voxel.
    #[error(
        "the slice at {axis} = {at} m meets no observed voxel: the map spans {axis} = {from:.2} to {to:.2} m"
    )]
    #[non_exhaustive]
    EmptySlice {
        /// The name of the axis that the slice is across.
        axis: char,
        /// Where the slice was asked for, in metres.
        at: f64,
        /// Where the map begins along that axis.
        from: f64,
        /// Where it ends.
        to: f64,
    },
    /// A viewer of MCAP files could not hold the map.
    #[error(
        "the map has {points} occupied voxels, and a cloud holds at most {limit}: crop or coarsen it"
    )]
    #[non_exhaustive]
    TooManyPoints {
        /// The map's lasting obstacles.
        points: usize,
        /// The most that a cloud holds.
        limit: usize,
    },
    /// A browser could not hold the map.
    #[error(
        "the map has {blocks} blocks, and a page holds at most {limit}: crop or coarsen it, or draw a slice"
    )]
    #[non_exhaustive]
    TooLarge {
        /// The map's blocks of 8³ voxels.
        blocks: usize,
        /// The most that a page holds.
        limit: usize,
    },
}
