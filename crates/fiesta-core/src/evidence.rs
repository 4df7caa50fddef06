//! Where a frame disagrees with the lasting map.

use crate::{BlockIndex, BlockMask};

/// The voxels of one block in which a frame disagrees with the lasting map: the signs that
/// something has moved. It is hidden because it changes with the rule and the tracker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// Which block.
    pub block: BlockIndex,
    /// Hit, and not lasting obstacles.
    pub new: BlockMask,
    /// Those of `new` that are beside a lasting obstacle in the block, and so most likely its noise.
    pub fringe: BlockMask,
    /// Those of `new` that were free, and are neither beside an obstacle nor on a solid's skin.
    pub intruding: BlockMask,
    /// Those of `intruding` whose 26 neighbours were all free too.
    pub enclosed: BlockMask,
    /// Lasting obstacles that rays went through, with no hit beside them.
    pub vacated: BlockMask,
}
