//! The tiles that a snapshot's queries have computed, for blocks that have none stored.
//!
//! A planner asks about the same few blocks many times. Each place is written once, so readers
//! share the tiles without locks, and the memory is bounded and goes with the snapshot.

use super::slots::parent;
use super::tile::Tile;
use super::tree::Tree;
use fiesta_core::BlockIndex;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicIsize, AtomicU8, Ordering::Relaxed};

/// A whole tile costs about as much as this many searches for one point.
const VISITS: u8 = 8;
/// There is room for so many tiles, and for two more for each block of the map.
const LEAST_ROOM: usize = 2048;
/// The places that a region may take.
const CHOICES: usize = 8;

/// For one chunk. It takes the room of two tiles.
struct Page {
    visits: [AtomicU8; 64],
    tiles: [OnceLock<Tile>; 64],
}

type Region = OnceLock<(BlockIndex, Box<[OnceLock<Box<Page>>; 64]>)>;

/// It allocates nothing until a query needs it.
pub(super) struct Computed {
    places: usize,
    regions: OnceLock<Box<[Region]>>,
    room: AtomicIsize,
}

impl Computed {
    pub fn new(tree: &Tree) -> Self {
        Self {
            places: (4 * tree.region_count()).next_power_of_two().max(128),
            regions: OnceLock::new(),
            room: AtomicIsize::new((LEAST_ROOM + 2 * tree.tile_count) as isize),
        }
    }

    /// The block's tile, if it has been made.
    #[inline(always)]
    pub fn get(&self, block: BlockIndex) -> Option<&Tile> {
        let (regions, (chunk, slot)) = (self.regions.get()?, parent(block));
        let (key, page) = parent(chunk);
        let (_, pages) =
            self.choices(key).map_while(|at| regions[at].get()).find(|it| it.0 == key)?;
        pages[page].get()?.tiles[slot].get()
    }

    /// The block's tile, made if need be. `None` if it has seldom been asked for, or there is no
    /// room. This call counts as so many `visits`.
    #[inline]
    pub fn tile(&self, block: BlockIndex, visits: u8, make: impl Fn() -> Tile) -> Option<&Tile> {
        if self.room.load(Relaxed) <= 0 {
            return self.get(block);
        }
        let regions =
            self.regions.get_or_init(|| (0..self.places).map(|_| Region::new()).collect());
        let (chunk, slot) = parent(block);
        let (key, page) = parent(chunk);
        let region =
            |at: usize| regions[at].get_or_init(|| (key, [const { OnceLock::new() }; 64].into()));
        let (_, pages) = self.choices(key).map(region).find(|it| it.0 == key)?;
        let page = pages[page].get_or_init(|| {
            self.room.fetch_sub(2, Relaxed);
            Page { visits: [const { AtomicU8::new(0) }; _], tiles: [const { OnceLock::new() }; _] }
                .into()
        });
        // A count that two threads lose only puts the tile off.
        let visits = page.visits[slot].load(Relaxed).saturating_add(visits);
        page.visits[slot].store(visits, Relaxed);
        (visits >= VISITS).then(|| {
            page.tiles[slot].get_or_init(|| {
                self.room.fetch_sub(1, Relaxed);
                make()
            })
        })
    }

    #[inline(always)]
    fn choices(&self, BlockIndex { x, y, z }: BlockIndex) -> impl Iterator<Item = usize> {
        let mix = |hash: u32, at: i32| {
            (hash ^ hash >> 15).wrapping_add(at as u32).wrapping_mul(0x9e37_79b1)
        };
        let first = (mix(mix(mix(0, x), y), z) >> (32 - self.places.ilog2())) as usize;
        (first..first + CHOICES).map(|at| at & (self.places - 1))
    }
}
