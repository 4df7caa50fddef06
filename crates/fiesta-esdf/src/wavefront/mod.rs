//! The engine of Han, Gao, Zhou and Shen, "FIESTA: Fast Incremental Euclidean Distance Fields for
//! Online Motion Planning of Aerial Robots" (IROS 2019). Its algorithms are in [`algorithms`].
//!
//! A signed field is two unsigned ones. The *foreground* is the occupied voxels, or the free ones
//! where unknown space is an obstacle. One wave runs outwards from it through the other observed
//! voxels, and one runs inwards from its [`shell`].

mod algorithms;
mod blocks;
mod field;
mod metric;
mod options;
mod queue;
mod shell;
mod tiles;
mod touched;
mod voxels;
mod wave;

pub use field::WavefrontField;
pub use options::{Connectivity, QueueOrder, WavefrontOptions};

/// The engine's storage, for the baseline in the project's benchmarks; not a stable interface.
///
/// The baseline must run on the same storage for its times to compare, so this cannot be private.
/// It is hidden so that the storage stays free to change.
pub mod storage {
    pub use super::blocks::{Blocks, VoxelId, steps};
    pub use super::queue::UpdateQueue;
}

use crate::Engine;
use fiesta_core::{
    BlockChange, BlockIndex, BlockStates, ChangeSet, Lattice, SettingError, SpatialIndex,
    UnknownSpace, VoxelBox,
};
use metric::Metric;
use tiles::Tiles;
use wave::Wave;

/// The paper's distance field: closest obstacles pass from each observed voxel to its neighbours.
///
/// Every distance is that to a real obstacle, but not always to the nearest, so **it can overstate
/// clearance**: rarely and by a fraction of a voxel in observed space, and by any amount where the
/// nearest obstacle lies behind unknown space. [`ExactEngine`](crate::ExactEngine) does neither.
/// The result can depend on the order of the changes, but not on the index.
///
/// ```
/// use fiesta_esdf::*;
/// use fiesta_index::HashIndex;
///
/// let options = WavefrontOptions::default().with_connectivity(Connectivity::new(6)?);
/// let (lattice, unlimited) = (Lattice::new(0.5)?, f64::INFINITY);
/// let mut engine = WavefrontEngine::new(HashIndex::new(), lattice, unlimited, UnknownSpace::Free, options)?;
/// let mut changes = ChangeSet::new();
/// changes.set(VoxelIndex::new(0, 0, 0), State::Occupied);
/// (1..=6).for_each(|x| changes.set(VoxelIndex::new(x, 0, 0), State::Free));
/// engine.update(&changes);
/// assert_eq!(engine.snapshot().voxel(VoxelIndex::new(6, 0, 0)).distance, Some(3.0));
/// assert_eq!(engine.snapshot().voxel(VoxelIndex::new(7, 0, 0)).distance, None);
/// # Ok::<(), SettingError>(())
/// ```
pub struct WavefrontEngine {
    /// From the foreground to the other observed voxels.
    outward: Option<Wave>,
    /// From the shell to the foreground.
    inward: Option<Wave>,
    tiles: Tiles,
    metric: Metric,
    bounds: VoxelBox,
}

impl WavefrontEngine {
    /// An engine whose distances stop at `max_distance` metres, over an empty index, with that
    /// index's block size.
    ///
    /// Fails unless `max_distance` is from 1 to 32,767 voxels, or infinite. Then waves go as far
    /// as those 32,767 voxels.
    pub fn new(
        index: impl SpatialIndex,
        lattice: Lattice,
        max_distance: f64,
        unknown: UnknownSpace,
        options: WavefrontOptions,
    ) -> Result<Self, SettingError> {
        let metric = Metric::new(lattice, max_distance, unknown, options.signed())?;
        let bounds = index.bounds();
        let wave = |index| Some(Wave::new(index, metric.unreached, options));
        let (outward, inward) = match (options.signed(), unknown) {
            (true, _) => (wave(index.clone()), wave(index)),
            (false, UnknownSpace::Free) => (wave(index), None),
            (false, UnknownSpace::Obstacle) => (None, wave(index)),
        };
        Ok(Self { outward, inward, tiles: Tiles::default(), metric, bounds })
    }

    fn waves(&self) -> impl Iterator<Item = &Wave> {
        self.outward.iter().chain(&self.inward)
    }

    /// Records the new states, and fills the waves' queues.
    fn enqueue(&mut self, changes: &ChangeSet) {
        let metric = self.metric;
        let transitions: Vec<_> =
            changes.blocks().filter_map(|(block, change)| self.transition(block, change)).collect();
        let complement = |tiles: &Tiles, block| {
            shell::complement(block, |block| metric.foreground(&tiles.states(block)))
        };
        let shells: Vec<_> = (self.shell_blocks(&transitions).into_iter())
            .map(|block| (block, complement(&self.tiles, block)))
            .collect();
        for Transition { block, before, after } in transitions {
            self.tiles.set_states(block, after);
            if let Some(wave) = &mut self.outward {
                let [before, after] = [before, after]
                    .map(|states| BlockStates::new(states.observed(), metric.foreground(&states)));
                wave.enqueue(block, &BlockChange::between(&before, &after));
            }
        }
        if let Some(wave) = &mut self.inward {
            for (block, before) in shells {
                wave.enqueue(
                    block,
                    &BlockChange::between(&before, &complement(&self.tiles, block)),
                );
            }
        }
    }

    /// What a change does within the bounds, if anything.
    fn transition(&self, block: BlockIndex, change: &BlockChange) -> Option<Transition> {
        let (before, inside) = (self.tiles.states(block), self.bounds.mask_in(block));
        let after = change.applied_to(&before);
        let after = BlockStates::new(after.observed() & inside, after.occupied() & inside);
        (after != before).then_some(Transition { block, before, after })
    }

    /// The blocks in which the inward wave may have changes to take in.
    fn shell_blocks(&self, transitions: &[Transition]) -> Vec<BlockIndex> {
        let mut blocks = Vec::new();
        if self.inward.is_some() {
            for Transition { block, before, after } in transitions {
                let flipped = self.metric.foreground(before) ^ self.metric.foreground(after);
                blocks.extend(shell::affected(*block, flipped));
            }
        }
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }
}

struct Transition {
    block: BlockIndex,
    before: BlockStates,
    after: BlockStates,
}

impl Engine for WavefrontEngine {
    type Field = WavefrontField;

    fn update(&mut self, changes: &ChangeSet) {
        self.enqueue(changes);
        for wave in self.outward.iter_mut().chain(&mut self.inward) {
            wave.settle(&mut self.tiles);
        }
    }

    fn snapshot(&self) -> WavefrontField {
        WavefrontField { tiles: self.tiles.clone(), metric: self.metric }
    }

    /// The number of Voxel Information Structures. A signed field has two for some voxels.
    fn allocated_voxels(&self) -> usize {
        self.waves().map(|wave| wave.blocks.allocated_voxels()).sum()
    }

    fn memory_bytes(&self) -> usize {
        self.tiles.memory_bytes() + self.waves().map(Wave::memory_bytes).sum::<usize>()
    }
}

impl std::fmt::Debug for WavefrontEngine {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("WavefrontEngine");
        fields.field("metric", &self.metric).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests;
