//! What is forgotten: by place, by age and for want of memory.
//!
//! Forgetting goes through the change set like any other change, and depends on the frames alone.

mod budget;
mod decay;
mod window;

pub(crate) use budget::Budget;
pub(crate) use decay::Decay;
#[cfg(feature = "io")]
pub(crate) use decay::Period;
pub(crate) use window::{Window, outside};

use super::Occupancy;
use crate::{BlockIndex, Error, State, VoxelIndex};
use fiesta_core::Marks;
use hashbrown::HashSet;

impl Occupancy {
    /// Whether anything is ever forgotten.
    pub fn forgets(&self) -> bool {
        self.decay.is_some() || self.window.is_some() || self.budget.evicts()
    }

    /// What a sensor at this voxel keeps, if there is a window.
    pub fn window_round(&self, sensor: VoxelIndex) -> Option<crate::VoxelBox> {
        self.window.as_ref().map(|window| window.around(sensor))
    }

    /// Makes room for a frame, which the caller must then fuse, and takes from `marks` what is
    /// outside the window. After an error nothing but decay has happened.
    pub fn make_room(
        &mut self,
        marks: &mut Marks,
        sensor: VoxelIndex,
        now: f64,
    ) -> Result<(), Error> {
        if let Some(window) = self.window_round(sensor) {
            let all = std::mem::take(marks);
            let inside = all.blocks().iter().filter(|marks| window.contains(marks.block.origin()));
            inside.for_each(|one| marks.push(one.block, one.hit, one.passed));
        }
        let bounds = self.grid.bounds();
        let seen = || {
            let clipped = marks
                .blocks()
                .iter()
                .map(|it| (it.block, (it.hit | it.passed) & bounds.mask_in(it.block)));
            clipped.filter(|(_, voxels)| !voxels.is_empty())
        };
        if !self.budget.holds_alone(marks.blocks().len() as u64) {
            self.budget.check_frame(seen().count() as u64)?;
        }
        if let Some(held) = &self.held {
            let behind = self.window.as_ref().map_or(Vec::new(), |it| it.left_behind(sensor, held));
            let new: Vec<_> =
                seen().map(|(block, _)| block).filter(|it| !held.contains(it)).collect();
            let expiring = self.decay.as_ref().is_some_and(|decay| decay.has_expired(now));
            // What is about to decay may make the room, and a refused frame must not stop time.
            if expiring && self.budget.excess(held.len() - behind.len() + new.len()).is_err() {
                self.forget_expired(now);
                return self.make_room(marks, sensor, now);
            }
            let excess = self.budget.excess(held.len() - behind.len() + new.len())?;
            self.forget_blocks(&behind);
            self.evict(excess, sensor, seen().map(|(block, _)| block));
            self.held.iter_mut().for_each(|held| held.extend(&new));
        }
        if let Some(window) = &mut self.window {
            window.move_to(sensor);
        }
        if let Some(decay) = &mut self.decay {
            decay.note(seen(), now);
        }
        Ok(())
    }

    /// Forgets what has not been seen for too long, and gives the blocks that it was in.
    pub fn forget_expired(&mut self, now: f64) -> Vec<BlockIndex> {
        let expired = self.decay.as_mut().map_or(Vec::new(), |decay| decay.expire(now));
        expired.iter().for_each(|&(block, voxels)| self.set(block, voxels, State::Unknown));
        expired.into_iter().map(|(block, _)| block).collect()
    }

    /// Counts every voxel as seen now, for a map that was saved without decay.
    #[cfg(feature = "io")]
    pub fn start_ageing(&mut self, now: f64) {
        if let Some(mut decay) = self.decay.take() {
            let observed = |block| (block, self.block_states(block).observed());
            decay.note(self.blocks().into_iter().map(observed), now);
            self.decay = Some(decay);
        }
    }

    pub fn recount(&mut self, block: BlockIndex) {
        let is_empty = self.held.is_some() && self.block_states(block).observed().is_empty();
        let Some(held) = &mut self.held else { return };
        if is_empty {
            held.remove(&block);
        } else if held.insert(block)
            && let Some(window) = &mut self.window
        {
            window.note_new(block);
        }
    }

    pub(super) fn evict(
        &mut self,
        count: usize,
        robot: VoxelIndex,
        spared: impl Iterator<Item = BlockIndex>,
    ) {
        let Some(held) = self.held.as_ref().filter(|_| count > 0) else { return };
        let spared: HashSet<_> = spared.collect();
        let mut blocks: Vec<_> = held.difference(&spared).copied().collect();
        let distance = |block: BlockIndex| block.origin().offset([4; 3]).squared_distance(robot);
        if count < blocks.len() {
            blocks.select_nth_unstable_by_key(count, |&it| std::cmp::Reverse((distance(it), it)));
            blocks.truncate(count);
        }
        blocks.sort_unstable();
        self.evicted_blocks += blocks.len() as u64;
        self.forget_blocks(&blocks);
    }

    /// For a map that has grown other than by a frame.
    pub fn evict_excess(&mut self, robot: VoxelIndex) {
        let excess = self.held.as_ref().and_then(|held| self.budget.excess(held.len()).ok());
        self.evict(excess.unwrap_or(0), robot, std::iter::empty());
    }

    pub fn forget_blocks(&mut self, blocks: &[BlockIndex]) {
        let bounds = self.grid.bounds();
        blocks.iter().for_each(|&block| self.set(block, bounds.mask_in(block), State::Unknown));
    }
}
