//! The occupancy: how frames are [fused](fusion) into it, and what is [forgotten](forgetting) of it.

mod dynamic;
mod forgetting;
mod fusion;
mod ledger;
mod returns;

pub(crate) use dynamic::Dynamic;
#[cfg(feature = "io")]
pub(crate) use forgetting::Period;
pub(crate) use forgetting::{Budget, outside};
pub(crate) use fusion::Observation;
pub(crate) use ledger::Ledger;

use crate::settings::Checked;
use crate::{BlockIndex, BlockMask, BlockStates, Error, Fusion, Lattice, State, Track, VoxelIndex};
use fiesta_core::{ChangeSet, Marks, VoxelSet};
use fiesta_grid::{Grid, SurfaceFusion};
use fiesta_index::AnyIndex;
use fiesta_surface::Returns;
use forgetting::{Decay, Window};
use hashbrown::HashSet;
use std::sync::Arc;

/// A fusion rule, with what it keeps between frames.
#[derive(Debug)]
pub(crate) enum Rule {
    Plain,
    Surface(SurfaceFusion),
    Dynamic(Box<Dynamic>),
}

#[derive(Debug)]
pub(crate) struct Occupancy {
    pub rule: Rule,
    pub grid: Grid<AnyIndex>,
    /// What the engine has yet to take in.
    pub changes: ChangeSet,
    pub budget: Budget,
    pub decay: Option<Decay>,
    pub evicted_blocks: u64,
    /// With `subvoxel`.
    pub returns: Option<Arc<Returns>>,
    /// With `keep-frames`.
    pub ledger: Option<Ledger>,
    /// The blocks that expired just before the frame that is being fused.
    expired: Vec<BlockIndex>,
    window: Option<Window>,
    /// The grid's blocks, where a window or a limit needs to know them at once.
    held: Option<HashSet<BlockIndex>>,
}

impl Occupancy {
    pub fn new(grid: Grid<AnyIndex>, settings: &Checked, lattice: Lattice, budget: Budget) -> Self {
        Self {
            rule: match settings.fusion {
                Fusion::Plain => Rule::Plain,
                Fusion::Surface => Rule::Surface(SurfaceFusion::new(lattice)),
                Fusion::Dynamic => Rule::Dynamic(Dynamic::new(lattice).into()),
            },
            grid,
            changes: ChangeSet::new(),
            budget,
            decay: settings.decay.map(Decay::new),
            evicted_blocks: 0,
            expired: Vec::new(),
            returns: settings.subvoxel.then(Arc::default),
            ledger: settings.keep_frames.then(Ledger::default),
            window: settings.window.map(|metres| Window::new(metres / lattice.voxel_size())),
            held: settings.window.or(settings.memory_limit).map(|_| HashSet::new()),
        }
    }

    pub fn dynamic(&self) -> Option<&Dynamic> {
        if let Rule::Dynamic(rule) = &self.rule { Some(rule) } else { None }
    }

    /// Puts other tracks and sightings in the place of the rule's.
    pub fn replace_objects(&mut self, tracks: &[Track], sightings: VoxelSet, now: f64) {
        if let Rule::Dynamic(dynamic) = &mut self.rule {
            dynamic.rule.replace_objects(tracks, sightings.clone(), now);
        }
        self.show_sightings(&sightings);
    }

    /// Takes note of the sightings that the rule has been given. Another rule has no sightings, and
    /// takes them as obstacles.
    pub fn show_sightings(&mut self, sightings: &VoxelSet) {
        let Rule::Dynamic(rule) = &mut self.rule else {
            return sightings.blocks().for_each(|(block, it)| self.set(block, it, State::Occupied));
        };
        let before = rule.sightings().clone();
        let emptied = rule.show(&self.grid, &mut self.changes);
        for (block, voxels) in before.blocks() {
            self.forget_returns(block, voxels & !self.block_states(block).occupied());
        }
        let filled = sightings.blocks().map(|(block, _)| block);
        emptied.into_iter().chain(filled).for_each(|block| self.recount(block));
    }

    /// A block's states, with the sightings.
    pub fn block_states(&self, block: BlockIndex) -> BlockStates {
        let sightings = self.dynamic().map_or(BlockMask::EMPTY, |it| it.sightings().mask(block));
        let lasting = self.grid.block_states(block);
        BlockStates::new(lasting.observed(), lasting.occupied() | sightings)
    }

    /// The blocks that have an observed voxel or a sighting, in ascending order.
    pub fn blocks(&self) -> Vec<BlockIndex> {
        let mut blocks = self.grid.blocks();
        blocks.extend(self.dynamic().iter().flat_map(|it| it.sightings().blocks()).map(|it| it.0));
        blocks.sort();
        blocks.dedup();
        blocks
    }

    /// Sets voxels directly. They do not decay until a frame has seen them. Fails, with nothing
    /// changed, if they do not fit. Eviction spares them, and goes by the distance from `robot`.
    pub fn set_all(
        &mut self,
        voxels: &[(BlockIndex, BlockMask)],
        state: State,
        robot: VoxelIndex,
    ) -> Result<(), Error> {
        if let Some(held) = self.held.as_ref().filter(|_| state != State::Unknown) {
            let (bounds, blocks) = (self.grid.bounds(), voxels.iter().map(|(block, _)| *block));
            let new =
                blocks.clone().filter(|it| !held.contains(it) && !bounds.mask_in(*it).is_empty());
            let excess = self.budget.excess(held.len() + new.count())?;
            self.evict(excess, robot, blocks);
        }
        voxels.iter().for_each(|&(block, voxels)| self.set(block, voxels, state));
        Ok(())
    }

    /// Sets voxels directly, whatever the memory limit.
    pub fn set(&mut self, block: BlockIndex, voxels: BlockMask, state: State) {
        self.grid.set_block(block, voxels, state, &mut self.changes);
        self.forget_returns(block, voxels);
        self.ledger.iter_mut().for_each(|ledger| ledger.forget(block, voxels));
        if let Rule::Dynamic(rule) = &mut self.rule {
            rule.note_set(block, voxels, state, &mut self.changes);
        }
        if let Some(decay) = &mut self.decay {
            decay.release(block, voxels);
        }
        self.recount(block);
    }

    /// Gives one miss to those of the voxels that are unknown, so that one hit can undo it.
    pub fn free_unknown(&mut self, voxels: &[(BlockIndex, BlockMask)]) {
        for &(block, voxels) in voxels {
            let mut marks = Marks::new();
            marks.push(block, BlockMask::EMPTY, voxels & !self.grid.block_states(block).observed());
            self.grid.fuse(&marks, &mut self.changes);
            self.recount(block);
        }
    }

    /// Gives a block's voxels these log-odds.
    pub fn restore(&mut self, block: BlockIndex, values: &[i8; fiesta_core::BLOCK_VOXELS]) {
        self.grid.restore(block, values, &mut self.changes);
        self.recount(block);
    }

    pub fn memory_bytes(&self) -> usize {
        self.grid.memory_bytes()
            + self.held.as_ref().map_or(0, HashSet::allocation_size)
            + self.dynamic().map_or(0, |rule| rule.rule.memory_bytes())
            + self.returns.as_deref().map_or(0, Returns::memory_bytes)
            + self.decay.as_ref().map_or(0, Decay::memory_bytes)
    }
}
