//! The `dynamic` rule: the lasting map, the tracker, and the sightings laid over the map.

use super::Observation;
use crate::field::Movers;
use crate::{BlockIndex, BlockMask, BlockStates, Lattice, State};
use fiesta_core::{BlockChange, ChangeSet, Marks, VoxelSet};
use fiesta_grid::Grid;
use fiesta_index::AnyIndex;
use fiesta_track::{Comparison, Rule};
use std::sync::Arc;

#[derive(Debug)]
pub(crate) struct Dynamic {
    lattice: Lattice,
    pub rule: Rule,
    /// The running time of the last frame.
    pub seconds: f64,
    /// The sightings, as the change set has been told of them. None is a lasting obstacle.
    shown: Arc<VoxelSet>,
    /// Scratch memory.
    disputed: Vec<(usize, BlockStates)>,
}

impl Dynamic {
    pub fn new(lattice: Lattice) -> Self {
        let (rule, seconds, shown, disputed) = Default::default();
        Self { lattice, rule, seconds, shown, disputed }
    }

    /// Fuses what makes no obstacle come or go, and keeps the rest for [`follow`](Self::follow).
    pub fn fuse(&mut self, grid: &mut Grid<AnyIndex>, changes: &mut ChangeSet, marks: &Marks) {
        grid.fuse_undisputed(marks, changes, &mut self.disputed);
    }

    /// Returns the blocks that have lost their last sighting.
    pub fn follow(
        &mut self,
        grid: &mut Grid<AnyIndex>,
        changes: &mut ChangeSet,
        &Observation { frame, optics, running_seconds: seconds, up, .. }: &Observation<'_>,
        marks: &Marks,
    ) -> Vec<BlockIndex> {
        self.seconds = seconds;
        let comparison = Comparison {
            marks,
            disputed: &self.disputed,
            obstacles: &|block| grid.block_states(block).occupied(),
            sightings: &self.shown,
            bounds: grid.bounds(),
            up,
            seconds,
        };
        let verdict = self.rule.judge(frame, &optics, comparison);
        for (block, gone) in grid.weaken(&verdict.misses, changes) {
            self.rule.forget_obstacles(block, gone);
        }
        for (block, voxels) in verdict.withdrawn.blocks() {
            grid.set_block(block, voxels, State::Free, changes);
            self.rule.forget_obstacles(block, voxels);
        }
        grid.add_obstacles(&verdict.added, marks, changes);
        for (block, voxels) in verdict.thin.blocks() {
            grid.set_block(block, voxels, State::Occupied, changes);
        }
        self.show(grid, changes)
    }

    /// Records how the sightings have changed. Returns the blocks that have lost their last one.
    pub fn show(&mut self, grid: &Grid<AnyIndex>, changes: &mut ChangeSet) -> Vec<BlockIndex> {
        let mut sightings = self.rule.sightings();
        sightings.retain(|block, voxels| {
            let barred = grid.block_states(block).occupied() | !grid.bounds().mask_in(block);
            if !(voxels & barred).is_empty() {
                self.rule.forget_sightings(block, barred);
            }
            !barred
        });
        let mut emptied = Vec::new();
        for (block, before) in self.shown.blocks() {
            let (after, states) = (sightings.mask(block), grid.block_states(block));
            let gone = before & !after;
            changes.record(block, &BlockChange::setting(gone & states.free(), State::Free));
            changes.record(block, &BlockChange::setting(gone & !states.observed(), State::Unknown));
            emptied.extend(after.is_empty().then_some(block));
        }
        for (block, after) in sightings.blocks() {
            let new = after & !self.shown.mask(block);
            changes.record(block, &BlockChange::setting(new, State::Occupied));
        }
        self.shown = Arc::new(sightings);
        emptied
    }

    /// Takes note that voxels have been given a state by other means than a frame.
    pub fn note_set(
        &mut self,
        block: BlockIndex,
        voxels: BlockMask,
        state: State,
        changes: &mut ChangeSet,
    ) {
        self.rule.forget_obstacles(block, voxels);
        if state == State::Free {
            self.rule.end_tracks(self.lattice, block, voxels, self.seconds);
        }
        let sighted = self.shown.mask(block) & voxels;
        if !sighted.is_empty() {
            self.rule.forget_sightings(block, sighted);
            Arc::make_mut(&mut self.shown).remove(block, sighted);
            changes.record(block, &BlockChange::setting(sighted, state));
        }
    }

    pub fn sightings(&self) -> &VoxelSet {
        &self.shown
    }

    pub fn movers(&self, seconds: f64) -> Movers {
        let tracks = self.rule.tracks(seconds).into();
        Movers { sightings: Arc::clone(&self.shown), tracks, ..Movers::default() }
    }
}
