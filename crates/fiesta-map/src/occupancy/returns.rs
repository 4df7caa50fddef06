//! Keeping the returns in step with the occupancy, for `subvoxel`.

use super::Occupancy;
use crate::{BlockIndex, BlockMask};
use fiesta_core::{ChangeSet, Marks};
use fiesta_raycast::Centroids;
use fiesta_surface::Look;
use std::sync::Arc;

impl Occupancy {
    /// The returns and the ledger must follow one frame's changes alone, whenever the updates are. So
    /// where there is either, this takes out the changes that wait.
    pub fn set_changes_aside(&mut self) -> Option<ChangeSet> {
        ((self.returns.is_some() || self.ledger.is_some()) && !self.changes.is_empty())
            .then(|| std::mem::take(&mut self.changes))
    }

    /// Puts the frame's changes behind those that were [set aside](Self::set_changes_aside).
    pub fn put_changes_behind(&mut self, waiting: Option<ChangeSet>) {
        if let Some(waiting) = waiting {
            let own = std::mem::replace(&mut self.changes, waiting);
            own.blocks().for_each(|(block, change)| self.changes.record(block, change));
        }
    }

    /// Takes in the returns of the frame that has just been fused.
    pub fn add_returns(&mut self, look: &Look, marks: &Marks, centroids: &Centroids) {
        if let Some(mut shared) = self.returns.take() {
            let returns = Arc::make_mut(&mut shared);
            returns.clear((marks, &self.changes), |block| self.block_states(block).occupied());
            for hits in centroids.blocks() {
                let block = hits.0;
                // Only a block that the map holds is ever forgotten.
                let is_held = !self.block_states(block).observed().is_empty();
                let kept =
                    if is_held { self.grid.bounds().mask_in(block) } else { BlockMask::EMPTY };
                let sightings = self.dynamic().map(|rule| rule.sightings().mask(block));
                returns.add(look, hits, [kept, sightings.unwrap_or_default()]);
            }
            for (block, _) in self.changes.blocks().filter(|it| !it.1.forgotten.is_empty()) {
                if self.block_states(block).observed().is_empty() {
                    returns.forget(block, BlockMask::FULL);
                }
            }
            self.returns = Some(shared);
        }
    }

    pub(super) fn forget_returns(&mut self, block: BlockIndex, voxels: BlockMask) {
        if let Some(returns) = &mut self.returns {
            Arc::make_mut(returns).forget(block, voxels);
        }
    }
}
