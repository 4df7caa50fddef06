//! The blocks that queries have read, on their way from the snapshots to the engine.
//!
//! Nobody waits for the lock. A note that is lost only leaves a tile for a query to compute.

use super::slots::parent;
use fiesta_core::BlockIndex;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(super) struct Demand {
    /// A bit for each block in the list. The words repeat every 16 chunks along each axis.
    noted: [AtomicU64; 4096],
    list: Mutex<Vec<BlockIndex>>,
}

impl Demand {
    pub fn new() -> Self {
        Self { noted: [const { AtomicU64::new(0) }; _], list: Mutex::default() }
    }

    #[inline(always)]
    fn bit(&self, block: BlockIndex) -> (&AtomicU64, u64) {
        let (BlockIndex { x, y, z }, slot) = parent(block);
        (&self.noted[((x & 15) | (y & 15) << 4 | (z & 15) << 8) as usize], 1 << slot)
    }

    #[inline(always)]
    pub fn note(&self, block: BlockIndex) {
        let (word, bit) = self.bit(block);
        if word.load(Relaxed) & bit == 0 {
            self.add(block);
        }
    }

    #[inline(never)]
    fn add(&self, block: BlockIndex) {
        let (word, bit) = self.bit(block);
        if let Ok(mut list) = self.list.try_lock()
            && word.fetch_or(bit, Relaxed) & bit == 0
        {
            list.push(block);
        }
    }

    /// Those since the last call.
    pub fn take(&self) -> Vec<BlockIndex> {
        let Ok(mut list) = self.list.try_lock() else { return Vec::new() };
        list.iter().for_each(|block| self.bit(*block).0.store(0, Relaxed));
        std::mem::take(&mut list)
    }
}
