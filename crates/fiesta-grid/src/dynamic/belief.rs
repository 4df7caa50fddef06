//! How an obstacle comes and goes.
//!
//! A miss takes a share of an obstacle's belief, so a young one outlasts several misses and an old
//! one still goes within a second. When it goes it falls to the lower clamp, and when it comes it
//! starts a whole hit over the threshold. So the voxels of a noisy surface do not flicker.

use super::table::Table;
use crate::{Grid, SensorModel, UNKNOWN};
use fiesta_core::{
    BlockChange, BlockIndex, BlockMask, ChangeSet, SpatialIndex, VoxelBox, VoxelIndex,
};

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
    pub fn thin(&self, block: BlockIndex) -> BlockMask {
        self.thin.mask(block)
    }

    pub fn grow_older(&mut self, seconds: f64) {
        if seconds - self.period >= YOUTH {
            for sets in [&mut self.young, &mut self.recent] {
                sets.swap(0, 1);
                sets[0].clear();
            }
            self.doubted.shrink();
            self.thin.shrink();
            self.period = seconds;
        }
    }

    pub fn note_added(&mut self, block: BlockIndex, voxels: BlockMask, afloat: BlockMask) {
        self.young[0].add(block, voxels & afloat);
        self.recent[0].add(block, voxels);
    }

    pub fn recent(&self, block: BlockIndex) -> BlockMask {
        self.recent[0].mask(block) | self.recent[1].mask(block)
    }

    /// Makes obstacles thin ones, unless they are part of a sheet.
    pub fn harden<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        block: BlockIndex,
        voxels: BlockMask,
    ) {
        let occupied = grid.block_states(block).occupied();
        let is_slender = |&place: &usize| {
            let area = VoxelBox::new(block.voxel(place), block.voxel(place)).grown(2);
            let count = |it| (grid.block_states(it).occupied() & area.mask_in(it)).count();
            let most = 20;
            (occupied & area.mask_in(block)).count() <= most
                && area.blocks().map(count).sum::<usize>() <= most
        };
        let thin: BlockMask = (voxels & occupied).places().filter(is_slender).collect();
        let least = grid.model().threshold.saturating_add(THIN_BELIEF).min(grid.model().max);
        if !thin.is_empty() {
            let raise = |value: &mut i8| *value = least.max(*value);
            grid.change(block, &thin, |values| {
                thin.places().for_each(|place| raise(&mut values[place]))
            });
            self.thin.add(block, thin);
        }
    }

    /// A slow thing's front is always beside its own last place, which it has made an obstacle. So
    /// young obstacles do not pass new hits off as the noise of a surface.
    #[inline]
    pub fn young(&self, block: BlockIndex) -> BlockMask {
        self.young[0].mask(block) | self.young[1].mask(block)
    }

    /// Gives those of the hits that had been in doubt, if any.
    #[inline]
    pub fn note_hits(&mut self, block: BlockIndex, hit: BlockMask) -> Option<BlockMask> {
        let returned = Some(self.doubted.mask(block) & hit).filter(|it| !it.is_empty())?;
        self.doubted.remove(block, returned);
        Some(returned)
    }

    /// Gives a miss to obstacles that rays passed. Returns those that have no belief left, whose
    /// values it leaves for the caller to set. A thin one takes a whole miss if it `is_noise`.
    pub fn weaken<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        block: BlockIndex,
        [contested, unexplained]: [BlockMask; 2],
        is_noise: impl Fn(VoxelIndex) -> bool,
    ) -> BlockMask {
        let (model, thin, mut spent) = (*grid.model(), self.thin.mask(block), BlockMask::EMPTY);
        self.doubted.add(block, unexplained & !thin);
        let contested = contested & (unexplained | !thin);
        let thin: BlockMask =
            (thin & contested).places().filter(|&it| !is_noise(block.voxel(it))).collect();
        grid.change(block, &contested, |values| {
            for place in contested.places() {
                match weakened(&model, values[place], thin.contains(place)) {
                    Some(value) => values[place] = value,
                    None => spent.insert(place),
                }
            }
        });
        spent
    }

    /// Frees obstacles.
    pub fn free<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        block: BlockIndex,
        voxels: BlockMask,
        changes: &mut ChangeSet,
    ) {
        if voxels.is_empty() {
            return;
        }
        self.forget(block, voxels);
        let (least, mut change) = (grid.model().min, BlockChange::default());
        grid.change(block, &voxels, |values| {
            voxels.places().for_each(|place| values[place] = least)
        });
        change.deleted = voxels;
        changes.record(block, &change);
    }

    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.doubted.remove(block, voxels);
        self.thin.remove(block, voxels);
        self.young.iter_mut().chain(&mut self.recent).for_each(|set| set.remove(block, voxels));
    }

    pub fn memory_bytes(&self) -> usize {
        let sets = [&self.doubted, &self.thin].into_iter();
        sets.chain(&self.young).chain(&self.recent).map(Table::memory_bytes).sum()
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
pub(super) fn add_hits<I: SpatialIndex>(
    grid: &mut Grid<I>,
    block: BlockIndex,
    [voxels, by_vote, lone]: [BlockMask; 3],
    changes: &mut ChangeSet,
) -> BlockMask {
    let (model, mut change) = (*grid.model(), BlockChange::default());
    grid.change(block, &voxels, |values| {
        for place in voxels.places() {
            let (value, voted) = (values[place], values[place].saturating_add(model.hit));
            // Fewer misses than reach the clamp are what grazing rays give to any surface.
            let has_long_been_free = value < model.min.saturating_sub(model.miss);
            if by_vote.contains(place) && has_long_been_free && voted <= model.threshold {
                values[place] = voted;
                continue;
            }
            values[place] = match lone.contains(place) && value <= model.min && value != UNKNOWN {
                true => model.threshold.saturating_add(SPECK_BELIEF).min(model.max),
                false => model.one_hit_over(),
            };
            change.inserted.insert(place);
            if value == UNKNOWN {
                change.observed.insert(place);
            }
        }
    });
    changes.record(block, &change);
    change.inserted
}
