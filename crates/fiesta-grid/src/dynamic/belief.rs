//! How an obstacle comes and goes.
//!
//! A miss takes a share of an obstacle's belief, so a young one outlasts several misses and an old
//! one still goes within a second. When it goes it falls to the lower clamp, and when it comes it
//! starts a whole hit over the threshold. So the voxels of a noisy surface do not flicker.

use super::table::Table;
use crate::cells::{Editor, Spot};
use crate::{SensorModel, UNKNOWN};
use fiesta_core::{BlockChange, BlockIndex, BlockMask, ChangeSet, VoxelBox, VoxelIndex};

/// A miss takes (its own size / this) of the belief over the threshold: a third, by default.
const SHARE: i32 = 24;
/// The same for thin things.
const THIN_SHARE: i32 = 160;
/// A thin thing is at least this far over the threshold, so that it outlasts 24 misses.
const THIN_BELIEF: i8 = 30;
/// A lone speck in space that has long been free starts this far over the threshold, so that it
/// outlasts three misses.
const SPECK_BELIEF: i8 = 6;
/// In seconds.
const YOUTH: f64 = 2.0;

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Beliefs {
    /// Obstacles that have been vacated since their last hit.
    doubted: Table,
    /// Obstacles that were hit again after that. A thing that does so is too thin to stop every
    /// scan, so misses say little about it.
    thin: Table,
    /// Obstacles that came where it was free and that are no skin: in this period of [`YOUTH`],
    /// and in the one before.
    young: [Table; 2],
    /// All the obstacles that came in the same two periods.
    recent: [Table; 2],
    /// When this period began.
    period: f64,
}

impl Beliefs {
    #[inline(always)]
    pub fn thin(&self, block: BlockIndex) -> BlockMask {
        self.thin.mask(block)
    }

    pub fn grow_older(&mut self, seconds: f64) {
        if seconds - self.period >= YOUTH {
            for sets in [&mut self.young, &mut self.recent] {
                sets.swap(0, 1);
                sets[0].0.clear();
            }
            self.period = seconds;
        }
    }

    #[inline(always)]
    pub fn note_added(&mut self, block: BlockIndex, voxels: BlockMask, afloat: BlockMask) {
        self.young[0].add(block, voxels & afloat);
        self.recent[0].add(block, voxels);
    }

    /// Fetches what [`weaken`](Self::weaken) needs.
    #[inline(always)]
    pub fn prefetch_doubts(&self, block: BlockIndex) {
        self.doubted.0.prefetch(block);
        self.thin.0.prefetch(block);
    }

    /// Fetches what [`note_added`](Self::note_added) mostly needs.
    #[inline(always)]
    pub fn prefetch_recent(&self, block: BlockIndex) {
        self.recent[0].0.prefetch(block);
    }

    #[inline(always)]
    pub fn prefetch_young(&self, block: BlockIndex) {
        self.young[0].0.prefetch(block);
        self.young[1].0.prefetch(block);
    }

    pub fn recent(&self, block: BlockIndex) -> BlockMask {
        self.recent[0].mask(block) | self.recent[1].mask(block)
    }

    /// Makes obstacles thin ones, unless they are part of a sheet.
    pub fn harden(&mut self, grid: &mut Editor<'_>, block: BlockIndex, voxels: BlockMask) {
        let occupied = grid.cells.occupied(block);
        let is_slender = |&place: &usize| {
            let area = VoxelBox::new(block.voxel(place), block.voxel(place)).grown(2);
            let count = |it| (grid.cells.occupied(it) & area.mask_in(it)).count();
            let most = 20;
            (occupied & area.mask_in(block)).count() <= most
                && area.blocks().map(count).sum::<usize>() <= most
        };
        let thin: BlockMask = (voxels & occupied).places().filter(is_slender).collect();
        let least =
            grid.cells.model.threshold.saturating_add(THIN_BELIEF).min(grid.cells.model.max);
        grid.change_obstacles(&mut grid.cells.find(block), &thin, |_, value| least.max(value));
        self.thin.add(block, thin);
    }

    /// A slow thing's front is always beside its own last place, which it has made an obstacle. So
    /// young obstacles do not pass new hits off as the noise of a surface.
    #[inline(always)]
    pub fn young(&self, block: BlockIndex) -> BlockMask {
        self.young[0].mask(block) | self.young[1].mask(block)
    }

    /// Gives those of the hits that had been in doubt, if any.
    #[inline(always)]
    pub fn note_hits(&mut self, block: BlockIndex, hit: BlockMask) -> Option<BlockMask> {
        let returned = self.doubted.mask(block) & hit;
        if returned.is_empty() {
            return None;
        }
        self.doubted.remove(block, returned);
        Some(returned)
    }

    /// Gives a miss to obstacles that rays passed. Returns those that have no belief left, whose
    /// values it leaves for the caller to set. A thin one takes a whole miss if it `is_noise`.
    #[inline(always)]
    pub fn weaken(
        &mut self,
        grid: &mut Editor<'_>,
        spot: &mut Spot,
        [contested, unexplained]: [BlockMask; 2],
        is_noise: impl Fn(VoxelIndex) -> bool,
    ) -> BlockMask {
        let block = spot.block;
        let (model, thin, mut spent) = (grid.cells.model, self.thin.mask(block), BlockMask::EMPTY);
        self.doubted.add(block, unexplained & !thin);
        let contested = contested & (unexplained | !thin);
        let thin: BlockMask =
            (thin & contested).sparse_places().filter(|&it| !is_noise(block.voxel(it))).collect();
        grid.change_obstacles(
            spot,
            &contested,
            #[inline(always)]
            |place, value| {
                let weakened = weakened(&model, value, thin.contains(place));
                spent.planes_mut()[place >> 6 & 7] |= u64::from(weakened.is_none()) << (place & 63);
                weakened.unwrap_or(value)
            },
        );
        spent
    }

    /// Frees obstacles.
    #[inline(always)]
    pub fn free(
        &mut self,
        grid: &mut Editor<'_>,
        block: BlockIndex,
        voxels: BlockMask,
        changes: &mut ChangeSet,
    ) {
        if voxels.is_empty() {
            return;
        }
        self.forget(block, voxels);
        grid.free(&mut grid.cells.find(block), &voxels);
        let mut change = BlockChange::default();
        change.deleted = voxels;
        changes.record(block, &change);
    }

    #[inline(always)]
    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.doubted.remove(block, voxels);
        self.thin.remove(block, voxels);
        for set in self.young.iter_mut().chain(&mut self.recent) {
            set.remove(block, voxels);
        }
    }

    pub fn memory_bytes(&self) -> usize {
        let sets = [&self.doubted, &self.thin].into_iter();
        sets.chain(&self.young).chain(&self.recent).map(|set| set.0.memory_bytes()).sum()
    }
}

/// `None` if no belief is left.
#[inline(always)]
fn weakened(model: &SensorModel, value: i8, is_thin: bool) -> Option<i8> {
    let over = i32::from(value) - i32::from(model.threshold);
    let lost = over * -i32::from(model.miss);
    let left = over - 1 - if is_thin { lost / THIN_SHARE } else { lost / SHARE };
    (left > 0).then(|| (left + i32::from(model.threshold)) as i8)
}

/// Makes obstacles of voxels that are none. Those in `by_vote` only get a hit's worth of belief.
/// Returns those that are obstacles now.
#[inline(always)]
pub(super) fn add_hits(
    grid: &mut Editor<'_>,
    mut spot: Spot,
    [voxels, by_vote, lone]: [BlockMask; 3],
    changes: &mut ChangeSet,
) -> BlockMask {
    let (model, mut change) = (grid.cells.model, BlockChange::default());
    let speck = model.threshold.saturating_add(SPECK_BELIEF).min(model.max);
    change.observed = voxels & !grid.cells.observed_at(&spot);
    grid.change(
        &mut spot,
        &voxels,
        #[inline(always)]
        |place, value| {
            let voted = value.saturating_add(model.hit);
            // Fewer misses than reach the clamp are what grazing rays give to any surface.
            let has_long_been_free = value < model.min.saturating_sub(model.miss);
            let is_outvoted =
                by_vote.contains(place) & has_long_been_free & (voted <= model.threshold);
            let is_speck = lone.contains(place) & (value <= model.min) & (value != UNKNOWN);

            let belief = if is_speck { speck } else { model.one_hit_over() };
            std::hint::select_unpredictable(is_outvoted, voted, belief)
        },
    );
    change.inserted = voxels & grid.cells.occupied_at(&spot);
    change.observed &= change.inserted;
    changes.record(spot.block, &change);
    change.inserted
}
