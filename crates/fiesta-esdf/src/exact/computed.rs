//! The tiles that a snapshot's queries have computed, for blocks that have none stored.
//!
//! A planner asks about the same few blocks many times. Each place is written once, so readers
//! share the tiles without locks, and the memory is bounded and goes with the snapshot.

use super::tile::Tile;
use fiesta_core::BlockIndex;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// The least and the most places, as powers of two.
const PLACE_BITS: [u32; 2] = [10, 14];
const PAGE: usize = 16;
/// The places that a block may take.
const CHOICES: usize = 4;
/// A whole tile costs about as much as this many searches for one point.
const VISITS: u8 = 8;

type Page = Box<[OnceLock<(BlockIndex, Tile)>; PAGE]>;

struct Table {
    /// How often blocks were asked for, by their hashes.
    visits: Vec<AtomicU8>,
    pages: OnceLock<Vec<OnceLock<Page>>>,
}

/// It allocates nothing until a query needs it.
pub(super) struct Computed {
    bits: u32,
    table: OnceLock<Table>,
}

impl Computed {
    /// For a map of so many blocks.
    pub fn new(blocks: usize) -> Self {
        Self {
            bits: (blocks + 1).ilog2().clamp(PLACE_BITS[0], PLACE_BITS[1]),
            table: OnceLock::new(),
        }
    }

    /// The block's tile, made if need be. `None` if it has seldom been asked for, or other blocks have
    /// taken its places. This call counts as so many `visits`.
    #[inline]
    pub fn tile(&self, block: BlockIndex, visits: u8, make: impl Fn() -> Tile) -> Option<&Tile> {
        let table = self.table.get_or_init(|| Table {
            visits: (0..4 << self.bits).map(|_| AtomicU8::new(0)).collect(),
            pages: OnceLock::new(),
        });
        let mix = |hash: u32, at: i32| {
            (hash ^ hash >> 15).wrapping_add(at as u32).wrapping_mul(0x9e37_79b1)
        };
        let hash = (block.to_array().into_iter().fold(0, mix) >> (30 - self.bits)) as usize;
        // A count that two threads lose only puts the tile off.
        let before = table.visits[hash].load(Relaxed);
        if before < VISITS {
            table.visits[hash].store(before + visits, Relaxed);
            if before + visits < VISITS {
                return None;
            }
        }
        let pages = table.pages.get_or_init(|| vec![OnceLock::new(); (1 << self.bits) / PAGE]);
        let page = pages[hash / 4 / PAGE].get_or_init(Page::default);
        (0..CHOICES).find_map(|choice| {
            let (holder, tile) = page[(hash / 4 + choice) % PAGE].get_or_init(|| (block, make()));
            (*holder == block).then_some(tile)
        })
    }
}
