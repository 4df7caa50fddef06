//! Quick look-ups of the foreground in and next to one chunk.

use super::sites::SiteChunk;
use super::slots::parent;
use super::tree::Tree;
use fiesta_core::{BlockIndex, BlockMask};

/// Remembers the last chunk of each place in a grid of 4³ that repeats.
pub(super) struct Around<'a> {
    tree: &'a Tree,
    chunks: [Option<(BlockIndex, Option<&'a SiteChunk>)>; 64],
}

impl<'a> Around<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        Self { tree, chunks: [None; 64] }
    }

    #[inline(always)]
    pub fn foreground(&mut self, block: BlockIndex) -> &'a BlockMask {
        let (chunk, slot) = parent(block);
        let known = &mut self.chunks[parent(chunk).1];
        let sites = match *known {
            Some((key, sites)) if key == chunk => sites,
            _ => known.insert((chunk, self.tree.sites(chunk))).1,
        };
        sites.and_then(|sites| sites.get(slot)).map_or(&BlockMask::EMPTY, |sites| &sites.mask)
    }
}
