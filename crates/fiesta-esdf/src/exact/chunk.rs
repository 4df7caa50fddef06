//! The states and the tiles of 4³ blocks.

use super::slots::{ARC_BYTES, slots};
use super::tile::{Spares, Tile};
use fiesta_core::{BlockStates, prefetch};
use std::sync::Arc;

/// Room for states is made for so many at a time.
const GROWTH: usize = 4;

#[repr(C)]
pub(super) struct Chunk {
    /// The blocks that have an observed voxel.
    pub present: u64,
    /// The blocks whose squares are current. The others have no tile and no reach, and a query
    /// computes them.
    pub kept: u64,
    /// One for each set bit of `present`, in the order of their arrival.
    states: Vec<BlockStates>,
    /// The ranks whose states differ from those of the version that this one was copied from.
    edited: u64,
    ranks: [u8; 64],
    /// `None` where every square is the cap.
    pub tiles: [Option<Tile>; 64],
    /// For each class and tile, the largest square of a voxel of that class, or 0. Nothing farther
    /// from the tile than this can change it.
    pub reach: [[u16; 64]; 2],
}

static NO_CHUNK: Chunk = Chunk::new();

impl Chunk {
    const fn new() -> Self {
        let (tiles, reach) = ([const { None }; 64], [[0; 64]; 2]);
        Self { present: 0, kept: 0, states: Vec::new(), ranks: [0; 64], edited: 0, tiles, reach }
    }

    #[inline(always)]
    fn rank(&self, slot: usize) -> usize {
        self.ranks[slot].into()
    }

    #[inline(always)]
    pub fn states(&self, slot: usize) -> Option<&BlockStates> {
        (self.present >> slot & 1 != 0).then(|| &self.states[self.rank(slot)])
    }

    /// Asks the processor for what finds a slot's states and tile.
    #[inline(always)]
    pub fn prefetch(&self, slot: usize) {
        prefetch(&self.present, 0);
        prefetch(&self.ranks[slot], 0);
        prefetch(&self.tiles[slot], 0);
    }

    /// Makes room for so many blocks' states.
    pub fn reserve(&mut self, blocks: usize) {
        self.states
            .reserve_exact(blocks.next_multiple_of(GROWTH).saturating_sub(self.states.len()));
    }

    #[inline(always)]
    pub fn set_states(&mut self, slot: usize, states: &BlockStates) {
        let (bit, rank, count) = (1 << slot, self.rank(slot), self.states.len());
        match (self.present & bit != 0, !states.observed().is_empty()) {
            (true, true) => self.states[rank] = *states,
            (false, true) => {
                self.states.push(*states);
                self.ranks[slot] = count as u8;
                self.present |= bit;
            }
            (true, false) => {
                self.states.swap_remove(rank);
                self.states.shrink_to(2 * count);
                for other in slots(self.present & !bit) {
                    if self.rank(other) == count - 1 {
                        self.ranks[other] = rank as u8;
                    }
                }
                self.present &= !bit;
                self.let_go(bit);
            }
            (false, false) => return,
        }
        self.edited |= 1 << self.ranks[slot];
    }

    pub fn let_go(&mut self, chosen: u64) {
        for slot in slots(chosen & self.kept) {
            (self.tiles[slot], self.reach[0][slot], self.reach[1][slot]) = (None, 0, 0);
        }
        self.kept &= !chosen;
    }

    /// Becomes a copy of `newer`, which was itself copied from this one, or from nothing.
    #[inline(always)]
    fn catch_up(&mut self, newer: &Self, spares: &mut Spares) {
        let (mut differing, kept) = (0, self.kept | newer.kept);
        for slot in slots(kept) {
            let same = match (&self.tiles[slot], &newer.tiles[slot]) {
                (Some(old), Some(new)) => old.is(new),
                (old, new) => old.is_none() && new.is_none(),
            };
            differing |= u64::from(!same) << slot;
        }
        for slot in slots(differing) {
            self.tiles[slot].iter().chain(&newer.tiles[slot]).for_each(Tile::prefetch_count);
        }
        self.reserve(newer.states.len());
        self.states.truncate(newer.states.len());
        let common = self.states.len();
        for rank in slots(newer.edited).take_while(|rank| *rank < common) {
            self.states[rank] = newer.states[rank];
        }
        self.states.extend_from_slice(&newer.states[common..]);
        self.ranks = newer.ranks;
        for slot in slots(differing) {
            spares.give(std::mem::replace(&mut self.tiles[slot], newer.tiles[slot].clone()));
        }
        if kept != 0 {
            self.reach = newer.reach;
        }
        (self.present, self.kept, self.edited) = (newer.present, newer.kept, 0);
    }
}

/// A chunk, if it has any block or tile, shared with snapshots until it changes.
#[derive(Clone, Default)]
pub(super) struct Shared(Option<Arc<Chunk>>);

impl Shared {
    pub const NONE: Self = Self(None);

    #[inline(always)]
    pub fn get(&self) -> &Chunk {
        self.0.as_deref().unwrap_or(&NO_CHUNK)
    }

    pub fn len(&self) -> usize {
        self.get().present.count_ones() as usize
    }

    pub fn is_empty(&self) -> bool {
        self.get().present | self.get().kept == 0
    }

    /// Without the tiles of blocks that were never observed, which come and go with the queries.
    pub fn memory_bytes(&self) -> usize {
        let Chunk { tiles, present, kept, .. } = self.get();
        let tiles = slots(present & kept).filter_map(|slot| tiles[slot].as_ref());
        let tiles = tiles.map(Tile::memory_bytes).sum::<usize>();
        match self.len() {
            0 => 0,
            blocks => {
                let states = blocks.next_multiple_of(GROWTH) * size_of::<BlockStates>();
                size_of::<Chunk>() + ARC_BYTES + states + tiles
            }
        }
    }

    /// The largest reach of any tile.
    pub fn reach(&self) -> u16 {
        match self.get() {
            Chunk { kept: 0, .. } => 0,
            Chunk { reach, .. } => reach.as_flattened().iter().copied().fold(0, u16::max),
        }
    }
}

/// A chunk during an update.
///
/// A caller usually holds the last snapshot, so the chunk must be copied before it is changed. But
/// the version before that one is free again, and differs from it in few tiles. So two versions take
/// turns, and the tiles that they share are never touched.
#[derive(Default)]
pub(super) struct Draft {
    pub current: Shared,
    /// The version that `current` was copied from.
    pub previous: Shared,
}

impl Draft {
    #[inline(always)]
    pub fn get(&self) -> &Chunk {
        self.current.get()
    }

    /// Asks the processor for what the first edit reads.
    pub fn prefetch(&self) {
        for chunk in [&self.current, &self.previous] {
            prefetch(&chunk.get().ranks, std::mem::offset_of!(Chunk, ranks) + ARC_BYTES);
        }
    }

    #[inline(always)]
    pub fn edit(&mut self, spares: &mut Spares) -> &mut Chunk {
        if self.current.0.as_ref().is_none_or(|chunk| Arc::strong_count(chunk) > 1) {
            self.copy(spares);
        }
        self.current.0.as_mut().and_then(Arc::get_mut).expect("nobody else holds it")
    }

    #[inline(never)]
    fn copy(&mut self, spares: &mut Spares) {
        let free = self.previous.0.take().filter(|chunk| Arc::strong_count(chunk) == 1);
        let mut next = free.unwrap_or_else(|| Arc::new(Chunk::new()));
        Arc::get_mut(&mut next).expect("nobody else holds it").catch_up(self.get(), spares);
        self.previous = std::mem::replace(&mut self.current, Shared(Some(next)));
    }
}
