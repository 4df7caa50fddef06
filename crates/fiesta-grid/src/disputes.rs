//! Fusion that leaves it to the caller what a frame does where it disagrees with the map.

use crate::Grid;
use crate::cells::Editor;
use crate::neighbours::beside;
use fearless_simd::dispatch;
use fiesta_core::{
    BLOCK_VOXELS, BlockChange, BlockIndex, BlockMask, BlockStates, ChangeSet, Marks, SpatialIndex,
    VoxelIndex,
};

/// A miss takes (its own size / this) of an obstacle's belief over the threshold: a third, by
/// default. So a young obstacle outlasts several misses, and an old one still goes within a second.
const SHARE: f32 = 24.0;

/// These are hidden because they serve only the `dynamic` rule, as `fiesta-map` wires it.
#[doc(hidden)]
impl<I: SpatialIndex> Grid<I> {
    /// Gives a hit to each obstacle that is hit, and a miss to each other voxel that is passed and
    /// not hit. So no obstacle comes or goes.
    ///
    /// Fills `disputed` with the marked blocks that have a hit or an obstacle: each one's place in
    /// the marks, and its states.
    pub fn fuse_undisputed(
        &mut self,
        marks: &Marks,
        changes: &mut ChangeSet,
        disputed: &mut Vec<(usize, BlockStates)>,
    ) {
        fuse_undisputed(&mut self.editor(), marks, changes, disputed);
    }

    /// Makes obstacles of each block's first voxels, a whole hit over the threshold. One that is also
    /// in the second mask, and shares a face with an obstacle that is hit, only gets a hit.
    pub fn add_obstacles(
        &mut self,
        voxels: &[(BlockIndex, [BlockMask; 2])],
        marks: &Marks,
        changes: &mut ChangeSet,
    ) {
        add_obstacles(&mut self.editor(), voxels, marks, changes);
    }

    /// Gives each obstacle so many misses, or with 0 the least step, and returns those that have gone.
    /// They fall to the lower clamp, so that the voxels of a noisy surface do not flicker.
    pub fn weaken(
        &mut self,
        misses: &[(VoxelIndex, f32)],
        changes: &mut ChangeSet,
    ) -> Vec<(BlockIndex, BlockMask)> {
        weaken(&mut self.editor(), misses, changes)
    }
}

fn fuse_undisputed(
    grid: &mut Editor<'_>,
    marks: &Marks,
    changes: &mut ChangeSet,
    disputed: &mut Vec<(usize, BlockStates)>,
) {
    let model = grid.cells.model;
    // A first miss must leave a voxel free, wherever the threshold is.
    let first = model.miss.clamp(model.min, model.threshold);
    disputed.clear();
    dispatch!(grid.cells.level, simd => grid.each_marked(
        marks,
        #[inline(always)]
        |grid, mut spot, own, marked| {
            let (hit, passed) = (own.hit & marked, marked & !own.hit);
            let (occupied, mut change) = (grid.cells.occupied_at(&spot), BlockChange::default());
            let [unknown, spelt] = grid.count_misses(&mut spot, passed & !occupied);
            change.observed = unknown;
            changes.record(spot.block, &change);
            let agreed = spelt | hit & occupied;
            if !agreed.is_empty() {
                grid.step(simd, &mut spot, [&agreed, &hit], first);
            }
            if !(hit | occupied).is_empty() {
                let states = BlockStates::new(grid.cells.observed_at(&spot), occupied);
                disputed.extend(marks.blocks().element_offset(own).map(|at| (at, states)));
            }
        },
    ));
}

fn add_obstacles(
    grid: &mut Editor<'_>,
    all: &[(BlockIndex, [BlockMask; 2])],
    marks: &Marks,
    changes: &mut ChangeSet,
) {
    let model = grid.cells.model;
    dispatch!(grid.cells.level, _ => for (at, &(block, [voxels, mut noise])) in all.iter().enumerate() {
        // A sighting that settles may be in a block that has had its turn, so these are only hints.
        if let Some((far, _)) = grid.cells.ahead(all, at + 8) {
            grid.cells.prefetch_states(&grid.cells.find(*far));
            grid.cells.prefetch_values(&grid.cells.find(all[at + 4].0));
            changes.prefetch(*far);
        }
        let (mut spot, mut change) = (grid.cells.find(block), BlockChange::default());
        let new = voxels & !grid.cells.occupied_at(&spot);
        if !noise.is_empty() {
            let surface = marks.get(block).map_or(BlockMask::EMPTY, |it| it.hit) & grid.cells.occupied_at(&spot);
            noise &= beside(surface, 0, 0) | beside(surface, 1, 0) | beside(surface, 2, 0);
        }
        change.observed = voxels & !grid.cells.observed_at(&spot);
        grid.change(&mut spot, &new, #[inline(always)] |place, value| {
            let voted = value.saturating_add(model.hit);
            let is_outvoted = noise.contains(place) & (value < model.min.saturating_sub(model.miss)) & (voted <= model.threshold);
            std::hint::select_unpredictable(is_outvoted, voted, model.one_hit_over())
        });
        change.inserted = new & grid.cells.occupied_at(&spot);
        changes.record(block, &change);
    });
}

fn weaken(
    grid: &mut Editor<'_>,
    misses: &[(VoxelIndex, f32)],
    changes: &mut ChangeSet,
) -> Vec<(BlockIndex, BlockMask)> {
    let (model, mut gone, mut weights) = (grid.cells.model, Vec::new(), [0.0; BLOCK_VOXELS]);
    dispatch!(grid.cells.level, _ => for run in misses.chunk_by(|a, b| a.0.block() == b.0.block()) {
        let (mut spot, mut voxels) = (grid.cells.find(run[0].0.block()), BlockMask::EMPTY);
        for &(voxel, weight) in run {
            voxels.insert(voxel.place());
            weights[voxel.place()] = weight * -f32::from(model.miss) / SHARE;
        }
        voxels &= grid.cells.occupied_at(&spot);
        grid.change(&mut spot, &voxels, #[inline(always)] |place, value| {
            let over = i32::from(value) - i32::from(model.threshold);
            let left = over - 1 - (over as f32 * weights[place]) as i32;
            if left > 0 { (left + i32::from(model.threshold)) as i8 } else { model.min }
        });
        let mut change = BlockChange::default();
        change.deleted = voxels & !grid.cells.occupied_at(&spot);
        if !change.deleted.is_empty() {
            changes.record(spot.block, &change);
            gone.push((spot.block, change.deleted));
        }
    });
    gone
}
