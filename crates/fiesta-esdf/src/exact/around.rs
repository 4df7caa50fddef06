//! Quick look-ups of the foreground in and next to one chunk.

use super::sites::SiteChunk;
use super::slots::parent;
use super::tree::Tree;
use fiesta_core::{BlockIndex, BlockMask};

/// Blocks along each edge of a chunk with one block round it.
const SIDE: usize = 6;

pub(super) struct Around<'a> {
    tree: &'a Tree,
    /// The last chunk of each place in a grid of 4³ that repeats.
    chunks: [Option<(BlockIndex, Option<&'a SiteChunk>)>; 64],
    /// The chunk in hand, and the masks that have been asked for.
    chunk: BlockIndex,
    masks: [Option<&'a BlockMask>; SIDE * SIDE * SIDE],
    /// The block in hand, and its place in those.
    block: (BlockIndex, usize),
}

impl<'a> Around<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let (chunk, block) = Default::default();
        Self { tree, chunks: [None; _], chunk, masks: [None; _], block }
    }

    /// Takes a block in hand, and gives its foreground.
    #[inline(always)]
    pub fn go_to(&mut self, block: BlockIndex) -> &'a BlockMask {
        let (chunk, slot) = parent(block);
        if chunk != self.chunk {
            (self.chunk, self.masks) = (chunk, [None; _]);
        }
        self.block = (block, slot % 4 + 1 + SIDE * (slot / 4 % 4 + 1 + SIDE * (slot / 16 + 1)));
        self.beside([0; 3])
    }

    /// The foreground of a block that is at most one step along each axis from that in hand.
    #[inline(always)]
    pub fn beside(&mut self, [x, y, z]: [i32; 3]) -> &'a BlockMask {
        let place = (self.block.1 as i32 + x + SIDE as i32 * (y + SIDE as i32 * z)) as usize;
        if let Some(mask) = self.masks[place] {
            return mask;
        }
        let (chunk, slot) = parent(self.block.0.offset([x, y, z]));
        let known = &mut self.chunks[parent(chunk).1];
        let sites = match *known {
            Some((key, sites)) if key == chunk => sites,
            _ => known.insert((chunk, self.tree.sites(chunk))).1,
        };
        let sites = sites.and_then(|sites| sites.get(slot));
        self.masks[place].insert(sites.map_or(&BlockMask::EMPTY, |sites| &sites.mask))
    }
}
