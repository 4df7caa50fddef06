//! Which blocks each update changed, for as long as an older snapshot lives.

use fiesta_core::{BlockIndex, ChangeSet};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, Weak};

/// Past this, a snapshot that is kept for long is compared block by block.
const MOST_BLOCKS: usize = 1 << 19;
/// What an entry counts as, beside its blocks.
const ENTRY: usize = 8;

#[derive(Debug, Default)]
struct Log {
    /// Each update's blocks, with the moment before it. They end at `newest`.
    entries: VecDeque<(Weak<Moment>, Arc<[BlockIndex]>)>,
    newest: u64,
    blocks: usize,
}

/// A map's place in its log.
///
/// Nobody waits for the lock, so neither a planner nor a forked process can stall the mapper.
/// Without the log, the answer only takes longer.
#[derive(Debug, Default)]
pub(crate) struct Moment {
    log: Arc<Mutex<Log>>,
    number: u64,
}

impl Moment {
    /// Moves on by one update.
    pub fn advance(self: &mut Arc<Self>, changes: &ChangeSet) {
        if changes.is_empty() {
            return;
        }
        let (shared, number) = (Arc::clone(&self.log), self.number + 1);
        let before = Arc::downgrade(self);
        let Some(mut log) = (0..100).find_map(|_| shared.try_lock().ok()) else {
            return *self = Arc::default();
        };
        *self = Arc::new(Self { log: Arc::clone(&shared), number });
        log.newest = number;
        if before.strong_count() > 0 || !log.entries.is_empty() {
            log.entries.push_back((before, changes.blocks().map(|(block, _)| block).collect()));
            log.blocks += changes.blocks().len() + ENTRY;
        }
        while let Some((moment, blocks)) = log.entries.front()
            && (moment.strong_count() == 0 || log.blocks > MOST_BLOCKS)
        {
            log.blocks -= blocks.len() + ENTRY;
            log.entries.pop_front();
        }
    }

    pub fn shares_log_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.log, &other.log)
    }

    /// The blocks that changed between two moments, some more than once, if the log has them.
    pub fn blocks_between(&self, other: &Self) -> Option<Vec<BlockIndex>> {
        let (from, to) = (self.number.min(other.number), self.number.max(other.number));
        if !self.shares_log_with(other) {
            return None;
        } else if from == to {
            return Some(Vec::new());
        }
        let log = (0..100).find_map(|_| self.log.try_lock().ok())?;
        let start = (log.entries.len() as u64).checked_sub(log.newest - from)? as usize;
        let entries = log.entries.range(start..start + (to - from) as usize);
        let lists: Vec<_> = entries.map(|(_, blocks)| Arc::clone(blocks)).collect();
        drop(log);
        Some(lists.concat())
    }
}

#[test]
fn the_log_holds_only_what_a_living_snapshot_needs_and_is_bounded() {
    use fiesta_core::{State, VoxelIndex};
    let (mut now, mut changes) = (Arc::<Moment>::default(), ChangeSet::new());
    (0..1000).for_each(|x| changes.set(VoxelIndex::new(8 * x, 0, 0), State::Free));
    let held = |now: &Moment| now.log.lock().unwrap().blocks;
    now.advance(&changes);
    assert_eq!(held(&now), 0);
    let old = Arc::clone(&now);
    (0..3).for_each(|_| now.advance(&changes));
    assert_eq!(old.blocks_between(&now).unwrap().len(), 3000);
    (0..600).for_each(|_| now.advance(&changes));
    assert!(now.blocks_between(&old).is_none() && held(&now) <= MOST_BLOCKS);
}
