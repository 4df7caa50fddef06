//! The paper's insert and delete queues, as masks.

use crate::{BlockIndex, BlockMask, BlockStates, BlockTable, State, VoxelIndex};

/// The changes to one block. Changes state results, so one that is already true does no harm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockChange {
    /// Voxels that became occupied: the paper's insert queue.
    pub inserted: BlockMask,
    /// Voxels that stopped being occupied: the paper's delete queue.
    pub deleted: BlockMask,
    /// Voxels that stopped being unknown.
    pub observed: BlockMask,
    /// Voxels that became unknown.
    pub forgotten: BlockMask,
}

impl BlockChange {
    /// The least change that turns `before` into `after`.
    #[inline(always)]
    pub fn between(before: &BlockStates, after: &BlockStates) -> Self {
        Self {
            inserted: after.occupied() & !before.occupied(),
            deleted: before.occupied() & !after.occupied(),
            observed: after.observed() & !before.observed(),
            forgotten: before.observed() & !after.observed(),
        }
    }

    /// The change that gives `voxels` this state, whatever they were.
    pub fn setting(voxels: BlockMask, state: State) -> Self {
        let when = |condition: bool| if condition { voxels } else { BlockMask::EMPTY };
        Self {
            inserted: when(state == State::Occupied),
            deleted: when(state != State::Occupied),
            observed: when(state != State::Unknown),
            forgotten: when(state == State::Unknown),
        }
    }

    /// The states after this change.
    #[inline(always)]
    pub fn applied_to(&self, before: &BlockStates) -> BlockStates {
        BlockStates::new(
            (before.observed() | self.observed) & !self.forgotten,
            (before.occupied() & !self.deleted | self.inserted) & !self.forgotten,
        )
    }

    /// Whether it names no voxel.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        (self.inserted | self.deleted | self.observed | self.forgotten).is_empty()
    }

    #[inline(always)]
    fn follow_with(&mut self, later: &Self) {
        self.inserted = self.inserted & !later.deleted | later.inserted;
        self.deleted = self.deleted & !later.inserted | later.deleted;
        self.observed = self.observed & !later.forgotten | later.observed;
        self.forgotten = self.forgotten & !later.observed | later.forgotten;
    }
}

/// Changes of state that a distance field has yet to take in. For each voxel, the last one counts.
///
/// ```
/// use fiesta_core::{ChangeSet, State, VoxelIndex};
/// let mut changes = ChangeSet::new();
/// changes.set(VoxelIndex::new(1, 2, 3), State::Occupied);
/// changes.set(VoxelIndex::new(1, 2, 3), State::Free);
/// assert!(changes.blocks().all(|(_, change)| change.inserted.is_empty()));
/// ```
#[derive(Clone, Debug, Default)]
pub struct ChangeSet {
    // A list beside the table keeps the order, and so the wavefront engine's result, repeatable.
    blocks: Vec<(BlockIndex, BlockChange)>,
    positions: BlockTable,
}

impl ChangeSet {
    /// No changes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Records that a voxel now has this state.
    pub fn set(&mut self, voxel: VoxelIndex, state: State) {
        let mask = [voxel.place()].into_iter().collect();
        self.record(voxel.block(), &BlockChange::setting(mask, state));
    }

    /// Records a change to a block, after any that it already has.
    #[inline(always)]
    pub fn record(&mut self, block: BlockIndex, change: &BlockChange) {
        if change.is_empty() {
            return;
        }
        let position = self.positions.get_or_insert(block, self.blocks.len());
        match self.blocks.get_mut(position) {
            Some((_, earlier)) => earlier.follow_with(change),
            None => {
                self.blocks.push((block, *change));
                if let Some(soon) = self.blocks.spare_capacity_mut().get(6) {
                    crate::prefetch(soon, 0);
                }
            }
        }
    }

    /// Asks the processor to fetch the block's change, if it has one.
    #[inline(always)]
    pub fn prefetch(&self, block: BlockIndex) {
        if let Some(position) = self.positions.get(block) {
            crate::prefetch(&self.blocks[position], 0);
        }
    }

    /// Each changed block once, in the order of their first changes.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = (BlockIndex, &BlockChange)> {
        self.blocks.iter().map(|(block, change)| (*block, change))
    }

    /// Whether nothing has changed.
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// Removes all changes, and keeps the memory.
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.positions.clear();
    }
}
