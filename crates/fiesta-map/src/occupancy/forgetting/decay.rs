//! When each voxel was last seen, to an eighth of the decay time.

use crate::{BlockIndex, BlockMask};
use hashbrown::HashMap;
use std::collections::VecDeque;

/// Periods in one decay time.
const PERIODS: f64 = 8.0;

/// The voxels that frames saw in one stretch of time.
#[derive(Debug)]
pub(crate) struct Period {
    /// The times of its first and last frame.
    pub span: [f64; 2],
    pub seen: HashMap<BlockIndex, BlockMask>,
}

/// A frame adds to the newest period and expiry reads the oldest, so neither walks the map.
#[derive(Debug)]
pub(crate) struct Decay {
    seconds: f64,
    /// The oldest first.
    pub periods: VecDeque<Period>,
}

impl Decay {
    pub fn new(seconds: f64) -> Self {
        Self { seconds, periods: VecDeque::new() }
    }

    pub fn note(&mut self, seen: impl Iterator<Item = (BlockIndex, BlockMask)>, now: f64) {
        let running =
            self.periods.back().is_some_and(|it| now - it.span[0] < self.seconds / PERIODS);
        let running = if running { self.periods.pop_back() } else { None };
        let mut period = running.unwrap_or_else(|| Period { span: [now; 2], seen: HashMap::new() });
        period.span[1] = now;
        seen.for_each(|(block, voxels)| *period.seen.entry(block).or_default() |= voxels);
        self.periods.push_back(period);
    }

    /// Lets these voxels stay until they are seen again.
    pub fn release(&mut self, block: BlockIndex, voxels: BlockMask) {
        for period in &mut self.periods {
            if let Some(seen) = period.seen.get_mut(&block) {
                *seen &= !voxels;
                if seen.is_empty() {
                    period.seen.remove(&block);
                }
            }
        }
    }

    pub fn has_expired(&self, now: f64) -> bool {
        self.periods.front().is_some_and(|oldest| now - oldest.span[1] > self.seconds)
    }

    /// The voxels to forget, with their blocks in ascending order.
    pub fn expire(&mut self, now: f64) -> Vec<(BlockIndex, BlockMask)> {
        let mut expired = Vec::new();
        while self.has_expired(now)
            && let Some(oldest) = self.periods.pop_front()
        {
            for (block, voxels) in oldest.seen {
                let later = self.periods.iter().filter_map(|period| period.seen.get(&block));
                let voxels = later.fold(voxels, |voxels, seen| voxels & !*seen);
                expired.extend((!voxels.is_empty()).then_some((block, voxels)));
            }
        }
        expired.sort_unstable_by_key(|(block, _)| *block);
        expired
    }

    pub fn memory_bytes(&self) -> usize {
        self.periods.iter().map(|period| period.seen.allocation_size()).sum()
    }
}
