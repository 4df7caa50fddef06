//! OctoMap's files: `.bt`, with two bits a node, and `.ot`, with a node's log-odds.
//!
//! The tree has 16 levels round the origin. Bits 0, 1 and 2 of a child's number are its half
//! along x, y and z, and nodes are stored depth first. Its voxels are the same as ours.

mod read;
mod write;

pub(crate) use read::Tree;
pub use write::octree;
pub(crate) use write::write;

use fiesta_core::VoxelIndex;

const BINARY_MAGIC: &str = "# Octomap OcTree binary file";
const FULL_MAGIC: &str = "# Octomap OcTree file";

/// What two bits of a `.bt` node say of a child. 0 is unknown.
const FREE: u16 = 1;
const OCCUPIED: u16 = 2;
const INNER: u16 = 3;

pub(crate) fn recognises(start: &[u8]) -> bool {
    [BINARY_MAGIC, FULL_MAGIC].iter().any(|magic| start.starts_with(magic.as_bytes()))
}

/// The voxels under a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cube {
    pub(crate) lowest: VoxelIndex,
    pub(crate) side: i32,
}

impl Cube {
    const ROOT: Self = Self { lowest: VoxelIndex::new(-32768, -32768, -32768), side: 65536 };

    fn child(self, number: i32) -> Self {
        let side = self.side / 2;
        Self { lowest: self.lowest.offset([0, 1, 2].map(|axis| (number >> axis & 1) * side)), side }
    }

    pub(crate) fn voxels(self) -> fiesta_core::VoxelBox {
        fiesta_core::VoxelBox::new(self.lowest, self.lowest.offset([self.side - 1; 3]))
    }
}
