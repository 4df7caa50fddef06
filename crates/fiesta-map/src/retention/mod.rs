//! The occupancy, and what is forgotten of it: by place, by age and for want of memory.
//!
//! Forgetting goes through the change set like any other change, and depends on the frames alone.

mod budget;
mod decay;
mod returns;
mod window;

pub(crate) use budget::Budget;
pub(crate) use decay::Decay;
#[cfg(feature = "io")]
pub(crate) use decay::Period;

pub(crate) use window::outside;

use crate::dynamic::{Dynamic, Observation};
use crate::settings::Checked;
use crate::{BlockIndex, BlockMask, BlockStates, Error, Fusion, Lattice, State, Track, VoxelIndex};
use fiesta_core::{ChangeSet, Marks, VoxelSet};
use fiesta_grid::{Grid, SurfaceFusion};
use fiesta_index::AnyIndex;
use fiesta_surface::Returns;
use hashbrown::HashSet;
use std::sync::Arc;
use window::Window;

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
            returns: settings.subvoxel.then(Arc::default),
            window: settings.window.map(|metres| Window::new(metres / lattice.voxel_size())),
            held: settings.window.or(settings.memory_limit).map(|_| HashSet::new()),
        }
    }

    /// Whether anything is ever forgotten.
    pub fn forgets(&self) -> bool {
        self.decay.is_some() || self.window.is_some() || self.budget.evicts()
    }

    /// Makes room for a frame, which the caller must then fuse, and takes from `marks` what is
    /// outside the window. After an error nothing but decay has happened.
    pub fn admit(&mut self, marks: &mut Marks, sensor: VoxelIndex, now: f64) -> Result<(), Error> {
        let window = self.window.as_ref().map(|window| window.around(sensor));
        if let Some(window) = window {
            let all = std::mem::take(marks);
            let inside = all.blocks().iter().filter(|marks| window.contains(marks.block.origin()));
            inside.for_each(|one| marks.push(one.block, one.hit, one.passed));
        }
        let bounds = self.grid.bounds();
        let seen = || {
            let clipped = marks
                .blocks()
                .iter()
                .map(|it| (it.block, (it.hit | it.passed) & bounds.mask_in(it.block)));
            clipped.filter(|(_, voxels)| !voxels.is_empty())
        };
        if !self.budget.holds_alone(marks.blocks().len() as u64) {
            self.budget.check_frame(seen().count() as u64)?;
        }
        if let Some(held) = &self.held {
            let behind = self.window.as_ref().map_or(Vec::new(), |it| it.left_behind(sensor, held));
            let new: Vec<_> =
                seen().map(|(block, _)| block).filter(|it| !held.contains(it)).collect();
            let expiring = self.decay.as_ref().is_some_and(|decay| decay.has_expired(now));
            // What is about to decay may make the room, and a refused frame must not stop time.
            if expiring && self.budget.excess(held.len() - behind.len() + new.len()).is_err() {
                self.expire(now);
                return self.admit(marks, sensor, now);
            }
            let excess = self.budget.excess(held.len() - behind.len() + new.len())?;
            self.forget_blocks(&behind);
            self.evict(excess, sensor, seen().map(|(block, _)| block));
            self.held.iter_mut().for_each(|held| held.extend(&new));
        }
        if let Some(window) = &mut self.window {
            window.move_to(sensor);
        }
        if let Some(decay) = &mut self.decay {
            decay.note(seen(), now);
        }
        Ok(())
    }

    /// Takes in a frame that has been [admitted](Self::admit).
    pub fn fuse(&mut self, observation: &Observation<'_>) {
        let Observation { frame, marks, seconds: now, .. } = *observation;
        // Under `dynamic`, an obstacle that stands for a hit beside it must not expire in that frame.
        let expired = if self.dynamic().is_some() { self.expire(now) } else { Vec::new() };
        let Self { rule, grid, changes, .. } = self;
        match rule {
            Rule::Plain => grid.fuse(marks, changes),
            Rule::Surface(rule) => {
                rule.fuse(grid, marks, (frame.sensor(), frame.world_from_sensor()), changes);
            }
            Rule::Dynamic(rule) => {
                let emptied = rule.fuse(grid, changes, observation);
                emptied.into_iter().chain(expired).for_each(|block| self.recount(block));
            }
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

    /// Forgets what has not been seen for too long, and gives the blocks that it was in.
    pub fn expire(&mut self, now: f64) -> Vec<BlockIndex> {
        let expired = self.decay.as_mut().map_or(Vec::new(), |decay| decay.expire(now));
        expired.iter().for_each(|&(block, voxels)| self.set(block, voxels, State::Unknown));
        expired.into_iter().map(|(block, _)| block).collect()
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
        if let Rule::Dynamic(rule) = &mut self.rule {
            rule.note_set((block, voxels), state, &mut self.changes);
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

    /// Puts back a saved block.
    #[cfg(feature = "io")]
    pub fn restore(&mut self, block: BlockIndex, values: &[i8; fiesta_core::BLOCK_VOXELS]) {
        self.grid.restore(block, values, &mut self.changes);
        self.recount(block);
    }

    /// Counts every voxel as seen now, for a map that was saved without decay.
    #[cfg(feature = "io")]
    pub fn start_ageing(&mut self, now: f64) {
        if let Some(mut decay) = self.decay.take() {
            let observed = |block| (block, self.block_states(block).observed());
            decay.note(self.blocks().into_iter().map(observed), now);
            self.decay = Some(decay);
        }
    }

    fn recount(&mut self, block: BlockIndex) {
        let is_empty = self.held.is_some() && self.block_states(block).observed().is_empty();
        let Some(held) = &mut self.held else { return };
        if is_empty {
            held.remove(&block);
        } else if held.insert(block)
            && let Some(window) = &mut self.window
        {
            window.note_new(block);
        }
    }

    fn evict(&mut self, count: usize, robot: VoxelIndex, spared: impl Iterator<Item = BlockIndex>) {
        let Some(held) = self.held.as_ref().filter(|_| count > 0) else { return };
        let spared: HashSet<_> = spared.collect();
        let mut blocks: Vec<_> = held.difference(&spared).copied().collect();
        let distance = |block: BlockIndex| block.origin().offset([4; 3]).squared_distance(robot);
        if count < blocks.len() {
            blocks.select_nth_unstable_by_key(count, |&it| std::cmp::Reverse((distance(it), it)));
            blocks.truncate(count);
        }
        blocks.sort_unstable();
        self.evicted_blocks += blocks.len() as u64;
        self.forget_blocks(&blocks);
    }

    fn forget_blocks(&mut self, blocks: &[BlockIndex]) {
        let bounds = self.grid.bounds();
        blocks.iter().for_each(|&block| self.set(block, bounds.mask_in(block), State::Unknown));
    }

    pub fn memory_bytes(&self) -> usize {
        self.grid.memory_bytes()
            + self.held.as_ref().map_or(0, HashSet::allocation_size)
            + self.dynamic().map_or(0, |rule| rule.rule.memory_bytes())
            + self.returns.as_deref().map_or(0, Returns::memory_bytes)
            + self.decay.as_ref().map_or(0, Decay::memory_bytes)
    }
}
