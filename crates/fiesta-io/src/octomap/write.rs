//! Writes a field's free and occupied voxels as a pruned `.bt` tree.

use super::{BINARY_MAGIC, Cube, FREE, INNER, OCCUPIED};
use crate::error::{Error, ErrorKind, Result};
use crate::write_atomically;
use fiesta_core::{BLOCK_SIDE, BlockIndex, BlockStates, DistanceField, State};
use std::io::Write;
use std::path::Path;

/// The tree without a file's header, as `octomap_msgs` has it.
pub fn octree(field: &dyn DistanceField) -> Result<Vec<u8>> {
    Ok(nodes(field)?.into_iter().flat_map(u16::to_le_bytes).collect())
}

fn nodes(field: &dyn DistanceField) -> Result<Vec<u16>> {
    let size = field.lattice().voxel_size();
    let blocks = field.blocks();
    if blocks.iter().any(|block| !Cube::ROOT.voxels().contains(block.origin())) {
        let reach = size * 32768.0;
        let cause = format!(
            "the map goes past OctoMap's limit of 32768 voxels ({reach:.0} m) from the origin"
        );
        return Err(Error::new(ErrorKind::Limit, cause)
            .with_remedy("export PLY or PCD, or map nearer the origin"));
    }
    let mut encoder = Encoder { field, nodes: Vec::new() };
    encoder.above_blocks(Cube::ROOT, &blocks);
    Ok(encoder.nodes)
}

pub(crate) fn write(field: &dyn DistanceField, path: &Path) -> Result<()> {
    let (size, nodes) = (field.lattice().voxel_size(), nodes(field)?);
    let children = |node: &u16| u64::from(((node | node >> 1) & 0x5555).count_ones());
    let count = nodes.iter().map(children).sum::<u64>() + u64::from(!nodes.is_empty());
    write_atomically(path, |file| {
        write!(file, "{BINARY_MAGIC}\nid OcTree\nsize {count}\nres {size}\ndata\n")?;
        nodes.iter().try_for_each(|node| file.write_all(&node.to_le_bytes()))
    })
}

struct Encoder<'a> {
    field: &'a dyn DistanceField,
    /// The inner nodes, depth first.
    nodes: Vec<u16>,
}

/// Each method appends a cube's inner nodes, and returns the two bits for its parent.
impl Encoder<'_> {
    fn above_blocks(&mut self, cube: Cube, blocks: &[BlockIndex]) -> u16 {
        match blocks {
            [] => 0,
            [block, ..] if cube.side == BLOCK_SIDE => {
                self.in_block(cube, &self.field.block_states(*block))
            }
            _ => self.node(cube, |encoder, child| {
                let voxels = child.voxels();
                let inside: Vec<_> = blocks
                    .iter()
                    .copied()
                    .filter(|block| voxels.contains(block.origin()))
                    .collect();
                encoder.above_blocks(child, &inside)
            }),
        }
    }

    fn in_block(&mut self, cube: Cube, states: &BlockStates) -> u16 {
        if cube.side > 1 {
            return self.node(cube, |encoder, child| encoder.in_block(child, states));
        }
        match states.state(cube.lowest.place()) {
            State::Unknown => 0,
            State::Free => FREE,
            State::Occupied => OCCUPIED,
        }
    }

    fn node(&mut self, cube: Cube, mut encode: impl FnMut(&mut Self, Cube) -> u16) -> u16 {
        let at = self.nodes.len();
        self.nodes.push(0);
        let node =
            (0..8).fold(0, |node, number| node | encode(self, cube.child(number)) << (2 * number));
        let first = node & 3;
        if first != INNER && node == first * 0x5555 {
            self.nodes.pop();
            return first;
        }
        self.nodes[at] = node;
        INNER
    }
}
