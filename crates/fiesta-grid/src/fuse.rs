//! Plain fusion: one update for each marked voxel.

use crate::cells::Editor;
use fearless_simd::dispatch;
use fiesta_core::{BlockChange, BlockIndex, BlockMask, ChangeSet, Marks};

/// Gives each marked voxel a hit if it has one, and otherwise a miss.
pub(crate) fn fuse(grid: &mut Editor<'_>, marks: &Marks, changes: &mut ChangeSet) {
    fuse_each(
        grid,
        marks,
        #[inline(always)]
        |block, change, _| changes.record(block, &change),
    );
}

/// Hands on each block's change, and the voxels that were hit and are free all the same.
#[inline(always)]
pub(crate) fn fuse_each(
    grid: &mut Editor<'_>,
    marks: &Marks,
    mut report: impl FnMut(BlockIndex, BlockChange, BlockMask),
) {
    let first = grid.cells.model.miss;
    dispatch!(grid.cells.level, simd => grid.each_marked(
        marks,
        #[inline(always)]
        |grid, marks, marked| {
            let (block, hit, mut change) = (marks.block, marks.hit & marked, BlockChange::default());
            let [unknown, spelt] = grid.count_misses(block, marked & !hit);
            change.observed = unknown;
            if (spelt | hit).is_empty() {
                return report(block, change, BlockMask::EMPTY);
            }
            let before = grid.cells.states(block);
            let occupied = grid.step(simd, block, [&(spelt | hit), &hit], first);
            change.observed |= hit & !before.observed();
            change.inserted = occupied & !before.occupied();
            change.deleted = before.occupied() & !occupied;
            report(block, change, hit & !occupied);
        },
    ));
}
