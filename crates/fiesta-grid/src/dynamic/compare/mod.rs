//! The passes that compare a frame with the map.
//!
//! Some read the states round a block, so no state changes in those but from unknown to free, in
//! the first. That way the order of the blocks cannot matter.

use super::sight::Sight;
use super::skin::{Behind, skin};
use super::{DynamicFusion, Notes, specks};
use crate::cells::{Cells, Editor, Spot};
use crate::neighbours::{apart, apart_by_faces, round};
use crate::shield::Shield;
use fearless_simd::dispatch;
use fiesta_core::{
    BlockChange, BlockMask, BlockStates, ChangeSet, Evidence, Marks, VoxelBox, VoxelSet,
};

impl DynamicFusion {
    pub(super) fn take_in(
        &mut self,
        (grid, changes): (&mut Editor<'_>, &mut ChangeSet),
        marks: &Marks,
        sight: &Sight,
    ) {
        self.beliefs.grow_older(sight.seconds);
        self.take_in_agreement(grid, marks, sight, changes);
        let surely_gone = self.contest_departed(grid.cells, marks, sight);
        self.weaken_contested(grid, sight, &surely_gone);
        dispatch!(grid.cells.level, _ => for &(block, voxels) in &self.scratch.spent {
            self.beliefs.free(grid, block, voxels, changes);
        });
        let gone = self.specks.review(grid.cells, (marks, &self.scratch.hits), sight);
        self.free(grid, &gone, changes);
        self.sort_new_hits(grid.cells, sight);
    }

    /// Gives a hit to each obstacle that is hit, and a miss to each other marked voxel that is
    /// neither. Sets the rest aside.
    fn take_in_agreement(
        &mut self,
        grid: &mut Editor<'_>,
        marks: &Marks,
        sight: &Sight,
        changes: &mut ChangeSet,
    ) {
        let (model, scratch, mut returned) = (grid.cells.model, &mut self.scratch, Vec::new());
        scratch.clear();
        // A first miss must leave a voxel free, wherever the threshold is.
        let first = model.miss.clamp(model.min, model.threshold);
        dispatch!(grid.cells.level, simd => grid.each_marked(
            marks,
            #[inline(always)]
            |grid, mut spot, marks, marked| {
                let (block, hit, passed) = (spot.block, marks.hit & marked, marked & !marks.hit);
                let (occupied, mut change) = (grid.cells.occupied_at(&spot), BlockChange::default());
                let [unknown, spelt] = grid.count_misses(&mut spot, passed & !occupied);
                change.observed = unknown;
                changes.record(block, &change);
                if (marks.hit | spelt | passed & occupied).is_empty() {
                    return;
                }
                scratch.hits.add(block, marks.hit);
                let agreed = spelt | hit & occupied;
                if !agreed.is_empty() {
                    grid.step(simd, &mut spot, [&agreed, &hit], first);
                }
                if !(hit & !occupied).is_empty() {
                    scratch.new.push((spot, hit & !occupied));
                }
                if !(passed & occupied).is_empty() {
                    scratch.contested.push((spot, passed & occupied));
                }
            },
        ));
        dispatch!(grid.cells.level, _ => for (block, hit) in scratch.hits.0.iter() {
            if let Some(voxels) = self.beliefs.note_hits(block, *hit) {
                returned.push((block, voxels));
            }
        });
        for (block, voxels) in returned {
            let voxels = specks::maybe_thin(&scratch.hits, sight, block, voxels);
            self.beliefs.harden(grid, block, voxels);
        }
    }

    /// Gives those that have left even if they look like a skin.
    fn contest_departed(&mut self, cells: &Cells, marks: &Marks, sight: &Sight) -> VoxelSet {
        let (hover, scratch) = (self.hovers.entry(sight.sensor).or_default(), &mut self.scratch);
        let (mut departed, is_sure) =
            hover.departed(cells, (marks, &scratch.hits), (sight.eye, &sight.rotation));
        let surely_gone = if is_sure { departed.clone() } else { VoxelSet::new() };
        if !departed.is_empty() {
            for (Spot { block, .. }, contested) in &mut scratch.contested {
                *contested |= departed.mask(*block);
                departed.remove(*block, BlockMask::FULL);
            }
            scratch.contested.extend(departed.blocks().map(|(block, it)| (cells.find(block), it)));
        }
        surely_gone
    }

    /// Gives the contested obstacles their misses, and notes those that are vacated or spent.
    fn weaken_contested(&mut self, grid: &mut Editor<'_>, sight: &Sight, surely_gone: &VoxelSet) {
        let (scratch, eye) = (&mut self.scratch, sight.eye.position());
        let (hits, all) = (&scratch.hits, &scratch.contested);
        // The thing itself is hit right behind it, so it was only a return that fell short.
        let is_noise = |voxel| {
            let behind =
                sight.eye.beyond(voxel).intersection(&VoxelBox::new(voxel, voxel).grown(2));
            behind.is_some_and(|area| hits.has_in(&area, 1))
        };
        dispatch!(grid.cells.level, _ => for (at, &(mut spot, contested)) in all.iter().enumerate() {
            let block = spot.block;
            if let Some((far, _)) = grid.cells.ahead(all, at + 4) {
                grid.cells.prefetch_states(far);
                hits.0.prefetch(far.block);
                self.beliefs.prefetch_doubts(far.block);
                grid.cells.prefetch_values(&all[at + 2].0);
            }
            let unexplained = apart(block, contested, hits.mask(block), |it| hits.mask(it));
            let surely_gone = surely_gone.mask(block);
            if !unexplained.is_empty() {
                let covered = Shield::new(grid.cells, spot, eye).covers(&unexplained);
                scratch.vacated.add(block, unexplained & !covered | surely_gone);
            }
            let spent = self.beliefs.weaken(grid, &mut spot, [contested, unexplained], is_noise);
            if spent.is_empty() {
                continue;
            }
            // Beside a hit it is a surface's fringe and no trail, so the plain test will do.
            let (fringe, bare) = (spent & !unexplained, spent & unexplained & !surely_gone);
            let skin = Shield::new(grid.cells, spot, eye).covers(&fringe)
                | skin(grid.cells, sight, (block, bare), Behind::FarSide);
            let belief = grid.cells.model.one_hit_over();
            grid.change_obstacles(&mut spot, &skin, |_, _| belief);
            if !(spent & !skin).is_empty() {
                scratch.spent.push((block, spent & !skin));
            }
        });
    }

    fn sort_new_hits(&mut self, cells: &Cells, sight: &Sight) {
        self.evidence.clear();
        self.notes.clear();
        dispatch!(cells.level, _ => for at in 0..self.scratch.new.len() {
            if let Some((far, _)) = cells.ahead(&self.scratch.new, at + 4) {
                cells.prefetch_states(far);
                self.scratch.hits.0.prefetch(far.block);
                self.beliefs.prefetch_young(far.block);
            }
            self.sort_block(cells, sight, self.scratch.new[at]);
        });
        for (block, vacated) in self.scratch.vacated.blocks() {
            let mut evidence = Evidence::default();
            (evidence.block, evidence.vacated) = (block, vacated);
            self.evidence.push(evidence);
        }
    }

    #[inline(always)]
    fn sort_block(&mut self, cells: &Cells, sight: &Sight, (spot, new): (Spot, BlockMask)) {
        let (block, mut evidence) = (spot.block, Evidence::default());
        let states = BlockStates::new(cells.observed_at(&spot), cells.occupied_at(&spot));
        let own = states.occupied() & !self.beliefs.young(block);
        (evidence.block, evidence.new, evidence.fringe) = (block, new, new & round(own));
        if let Some(&mut vacated) = self.scratch.vacated.0.get_mut(block) {
            evidence.vacated = vacated;
            self.scratch.vacated.0.remove(block);
        }
        let in_free = new & states.free();
        let afloat = in_free & !Shield::new(cells, spot, sight.eye.position()).covers(&in_free);
        let mut lone = specks::lone(&self.scratch.hits, sight, block, new & !evidence.fringe);
        let mut noise = BlockMask::EMPTY;
        if !(afloat | lone).is_empty() {
            let clear = apart(
                block,
                afloat | lone,
                own,
                #[inline(always)]
                |it| cells.occupied(it) & !self.beliefs.young(it),
            );
            lone &= clear;
            let occupied = states.occupied();
            noise = afloat & !apart_by_faces(block, afloat, occupied, |it| cells.occupied(it));
            evidence.intruding = afloat & clear & !lone;
            if !evidence.intruding.is_empty() {
                evidence.enclosed = apart(
                    block,
                    evidence.intruding,
                    !states.free(),
                    #[inline(always)]
                    |it| !cells.free(it),
                );
            }
        }
        self.evidence.push(evidence);
        if let Some(soon) = self.evidence.spare_capacity_mut().get(2) {
            fiesta_core::prefetch(soon, 0);
        }
        self.notes.push(Notes { afloat, noise, lone });
    }
}

#[cfg(test)]
mod tests;
