//! The memory limit, as a number of blocks.
//!
//! Each block is charged a fixed price. The bytes really in use would depend on when updates
//! happen, and then so would the map.

use crate::settings::Checked;
use crate::{EngineKind, Error, OnMemoryLimit};

/// Where there is no limit, one frame or shape may still take no more than this.
const UNLIMITED_BYTES_AT_ONCE: u64 = 4_000_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    limit: Option<u64>,
    evicts: bool,
    empty_bytes: u64,
    block_bytes: u64,
    /// Bytes that the kept frames take.
    pub reserved: u64,
}

impl Budget {
    /// `empty_bytes` is what the map takes with no block, which for an array is much.
    pub fn new(settings: &Checked, empty_bytes: u64) -> Result<Self, Error> {
        let budget = Self {
            limit: settings.memory_limit.map(|megabytes| (megabytes * 1e6) as u64),
            evicts: settings.on_memory_limit == OnMemoryLimit::Evict,
            empty_bytes,
            block_bytes: block_bytes(settings),
            reserved: 0,
        };
        if budget.limit.is_some() {
            budget.check("the smallest map with these settings", 1)?;
        }
        Ok(budget)
    }

    pub fn evicts(&self) -> bool {
        self.evicts && self.limit.is_some()
    }

    /// Whether kept frames must go, so that most of the room is left to the map.
    pub fn is_crowded_by(&self, bytes: usize) -> bool {
        self.evicts() && bytes as u64 > self.limit() / 3
    }

    fn limit(&self) -> u64 {
        self.limit.unwrap_or(UNLIMITED_BYTES_AT_ONCE + self.empty_bytes)
    }

    pub fn blocks(&self) -> u64 {
        self.limit().saturating_sub(self.empty_bytes) / self.block_bytes
    }

    fn bytes(&self, blocks: u64) -> u64 {
        blocks.saturating_mul(self.block_bytes).saturating_add(self.empty_bytes)
    }

    /// The most blocks that a frame's rays may seem to touch, before they are walked. That estimate
    /// is generous, and the walk takes about 700 bytes for a block.
    pub fn blocks_to_walk(&self) -> u64 {
        (self.limit() / 700).clamp(1 << 16, 1 << 22)
    }

    /// Whether so many blocks fit in an empty map.
    pub fn holds_alone(&self, blocks: u64) -> bool {
        blocks <= self.blocks()
    }

    pub fn frame_too_large(&self, blocks: u64) -> Error {
        Error::FrameTooLarge { needed: self.bytes(blocks), limit: self.limit() }
    }

    pub fn check_frame(&self, blocks: u64) -> Result<(), Error> {
        if self.holds_alone(blocks) { Ok(()) } else { Err(self.frame_too_large(blocks)) }
    }

    pub fn check(&self, what: &'static str, blocks: u64) -> Result<(), Error> {
        if self.holds_alone(blocks) {
            return Ok(());
        }
        Err(Error::TooLarge { what, needed: self.bytes(blocks), limit: self.limit() })
    }

    /// How many of `blocks` to evict. Fails if there are too many, and none may be.
    pub fn excess(&self, blocks: usize) -> Result<usize, Error> {
        let room = self.blocks().saturating_sub(self.reserved.div_ceil(self.block_bytes));
        match self.limit {
            Some(_) if blocks as u64 <= room => Ok(0),
            // A tenth more than needed, because finding the farthest blocks walks the whole map.
            Some(_) if self.evicts => Ok(blocks - (room - room / 10) as usize),
            Some(limit) => Err(Error::MemoryLimit { limit }),
            None => Ok(0),
        }
    }
}

/// The price of 8³ voxels, with room for tables that have just doubled.
fn block_bytes(settings: &Checked) -> u64 {
    const TABLES_PER_ENTRY: u64 = 112;
    let (voxels, entries) = match settings.block_size {
        // A ray seldom fills more than a quarter of a block of 16³.
        16 => (2048, 1),
        side => (512, u64::from(8 / side).pow(3)),
    };
    let occupancy = voxels + entries * TABLES_PER_ENTRY;
    let distances = match (settings.engine, settings.unsigned) {
        (EngineKind::Wavefront, true) => voxels * 28 + entries * TABLES_PER_ENTRY,
        (EngineKind::Wavefront, false) => voxels * 52 + entries * TABLES_PER_ENTRY,
        _ => 1700,
    };
    let returns =
        if settings.subvoxel { fiesta_surface::BlockReturns::MOST_BYTES as u64 } else { 0 };
    occupancy + distances + returns + if settings.decay.is_some() { 1600 } else { 40 }
}
