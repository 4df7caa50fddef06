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
        |grid, mut spot, marks, marked| {
            let (block, hit, mut change) = (spot.block, marks.hit & marked, BlockChange::default());
            let [unknown, spelt] = grid.count_misses(&mut spot, marked & !hit);
            change.observed = unknown;
            if (spelt | hit).is_empty() {
                return report(block, change, BlockMask::EMPTY);
            }
            let before = grid.cells.occupied_at(&spot);
            change.observed |= hit & !grid.cells.observed_at(&spot);
            grid.step(simd, &mut spot, [&(spelt | hit), &hit], first);
            let occupied = grid.cells.occupied_at(&spot);
            (change.inserted, change.deleted) = (occupied & !before, before & !occupied);
            report(block, change, hit & !occupied);
        },
    ));
}
