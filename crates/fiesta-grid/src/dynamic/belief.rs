//! How an obstacle comes and goes.
//!
//! A miss takes a share of an obstacle's belief, so a young one outlasts several misses and an old
//! one still goes within a second. When it goes it falls to the lower clamp, and when it comes it
//! starts a whole hit over the threshold. So the voxels of a noisy surface do not flicker.

use crate::{Grid, SensorModel, UNKNOWN};
use fiesta_core::{BlockChange, BlockIndex, BlockMask, ChangeSet, SpatialIndex, VoxelSet};

/// A miss takes (its own size / this) of the belief over the threshold: a third, by default.
const SHARE: i32 = 24;
/// The same for thin things.
const THIN_SHARE: i32 = 160;
/// In seconds.
const YOUTH: f64 = 1.0;

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Beliefs {
    /// Obstacles that have been vacated since their last hit.
    doubted: VoxelSet,
    /// Obstacles that were hit again after that. A thing that does so is too thin to stop every
    /// scan, so misses say little about it.
    thin: VoxelSet,
    /// Obstacles that came where it was free and that are no skin: in this period of [`YOUTH`],
    /// and in the one before.
    young: [VoxelSet; 2],
    /// When this period began.
    period: f64,
}

impl Beliefs {
    pub fn thin(&self) -> &VoxelSet {
        &self.thin
    }

    pub fn grow_older(&mut self, seconds: f64) {
        if seconds - self.period >= YOUTH {
            self.young = [VoxelSet::new(), std::mem::take(&mut self.young[0])];
            self.period = seconds;
        }
    }

    pub fn note_young(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.young[0].add(block, voxels);
    }

    /// A slow thing's front is always beside its own last place, which it has made an obstacle. So
    /// young obstacles do not pass new hits off as the noise of a surface.
    #[inline]
    pub fn young(&self, block: BlockIndex) -> BlockMask {
        self.young[0].mask(block) | self.young[1].mask(block)
    }

    #[inline]
    pub fn note_hits(&mut self, block: BlockIndex, hit: BlockMask) {
        let returned = self.doubted.mask(block) & hit;
        if !returned.is_empty() {
            self.doubted.remove(block, returned);
            self.thin.add(block, returned);
        }
    }

    /// Gives a miss to obstacles that rays passed. Returns those that have no belief left, whose
    /// values it leaves for the caller to set.
    pub fn weaken<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        block: BlockIndex,
        [contested, vacated]: [BlockMask; 2],
    ) -> BlockMask {
        let (model, thin, mut spent) = (*grid.model(), self.thin.mask(block), BlockMask::EMPTY);
        self.doubted.add(block, vacated & !thin);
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
        if !voxels.is_empty() {
            self.forget(block, voxels);
            free(grid, block, voxels, changes);
        }
    }

    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.doubted.remove(block, voxels);
        self.thin.remove(block, voxels);
        self.young.iter_mut().for_each(|young| young.remove(block, voxels));
    }

    pub fn memory_bytes(&self) -> usize {
        // A tree's nodes are about two thirds full.
        let sets = [&self.doubted, &self.thin, &self.young[0], &self.young[1]];
        sets.iter().map(|set| set.blocks().len() * 120).sum()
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

/// Frees obstacles that have never been doubted.
pub(super) fn free<I: SpatialIndex>(
    grid: &mut Grid<I>,
    block: BlockIndex,
    voxels: BlockMask,
    changes: &mut ChangeSet,
) {
    let (least, mut change) = (grid.model().min, BlockChange::default());
    grid.change(block, &voxels, |values| voxels.places().for_each(|place| values[place] = least));
    change.deleted = voxels;
    changes.record(block, &change);
}

/// Makes obstacles of voxels that are none. Those in `by_vote` only get a hit's worth of belief.
/// Returns those that are obstacles now.
pub(super) fn add_hits<I: SpatialIndex>(
    grid: &mut Grid<I>,
    block: BlockIndex,
    [voxels, by_vote]: [BlockMask; 2],
    changes: &mut ChangeSet,
) -> BlockMask {
    let (model, mut change) = (*grid.model(), BlockChange::default());
    grid.change(block, &voxels, |values| {
        for place in voxels.places() {
            let (value, voted) = (values[place], values[place].saturating_add(model.hit));
            if by_vote.contains(place) && voted <= model.threshold {
                values[place] = voted;
                continue;
            }
            values[place] = model.one_hit_over();
            change.inserted.insert(place);
            if value == UNKNOWN {
                change.observed.insert(place);
            }
        }
    });
    changes.record(block, &change);
    change.inserted
}
