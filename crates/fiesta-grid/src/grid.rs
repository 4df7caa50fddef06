//! The occupancy grid.

use crate::cells::Cells;
use crate::fuse::{Fused, LogOdds, fuse, states};
use crate::{SensorModel, UNKNOWN};
use fearless_simd::{Level, dispatch};
use fiesta_core::{
    BLOCK_VOXELS, BlockChange, BlockIndex, BlockMask, BlockStates, ChangeSet, Execution, Handle,
    Marks, SpatialIndex, State, VoxelBox, VoxelIndex,
};

/// Clamped log-odds for every observed voxel. Whatever changes a voxel's state is recorded in the
/// caller's [`ChangeSet`]. Voxels outside the index's bounds are clipped and counted.
#[derive(Clone, Debug)]
pub struct Grid<I> {
    cells: Cells<I>,
    model: SensorModel,
    level: Level,
    clipped: u64,
    /// Scratch memory.
    handles: Vec<Option<Handle>>,
}

impl<I: SpatialIndex> Grid<I> {
    /// An all-unknown grid over an empty index.
    pub fn new(index: I, model: SensorModel) -> Self {
        Self {
            cells: Cells::new(index),
            model,
            level: Execution::default().level(),
            clipped: 0,
            handles: Vec::new(),
        }
    }

    /// Sets the instructions to work with.
    #[must_use]
    pub fn with_execution(mut self, execution: Execution) -> Self {
        self.level = execution.level();
        self
    }

    /// Takes in one frame. Each marked voxel gets one update, and a hit beats a miss.
    pub fn fuse(&mut self, marks: &Marks, changes: &mut ChangeSet) {
        self.fuse_each(marks, |block, fused| changes.record(block, &fused.change));
    }

    /// Fuses a frame, and hands on each block in which anything is to report.
    #[inline(always)]
    pub(crate) fn fuse_each(
        &mut self,
        marks: &Marks,
        mut report: impl FnMut(BlockIndex, &mut Fused),
    ) {
        let (level, model, mut fused) = (self.level, self.model, Fused::default());
        self.change_marked(marks, |block, values, masks| {
            if fuse_values(level, &model, values, masks, &mut fused) {
                report(block, &mut fused);
            }
        });
    }

    /// Lets `change` work on the values of each marked block, with the marks that are within the
    /// bounds. It must not make a voxel unknown.
    #[inline(always)]
    pub(crate) fn change_marked(
        &mut self,
        marks: &Marks,
        mut change: impl FnMut(BlockIndex, &mut LogOdds, [&BlockMask; 2]),
    ) {
        // Looking all the blocks up first lets the processor wait for many cache misses at once.
        let mut handles = std::mem::take(&mut self.handles);
        handles.clear();
        handles.extend(marks.blocks().iter().map(|marks| self.cells.handle(marks.block)));
        let mut ahead = handles.iter().skip(4);
        for (marks, handle) in marks.blocks().iter().zip(&handles) {
            if let Some(values) = ahead.next().and_then(|handle| self.cells.resolve((*handle)?)) {
                fiesta_core::prefetch(values, 0);
            }
            let (block, marked) = (marks.block, self.clip(marks.block, marks.hit | marks.passed));
            let masks = [&marks.hit, &marked];
            match handle.and_then(|handle| self.cells.resolve(handle)) {
                Some(values) => change(block, values, masks),
                None => self.cells.change_copy(block, &marked, |it| change(block, it, masks)),
            }
        }
        self.handles = handles;
    }

    /// Lets `change` work on the values of some voxels within the bounds. It must not make one
    /// unknown. The caller records the change.
    #[inline(always)]
    pub(crate) fn change(
        &mut self,
        block: BlockIndex,
        voxels: &BlockMask,
        change: impl FnOnce(&mut LogOdds),
    ) {
        match self.cells.handle(block).and_then(|handle| self.cells.resolve(handle)) {
            Some(values) => change(values),
            None => self.cells.change_copy(block, voxels, change),
        }
    }

    #[inline]
    pub(crate) fn level(&self) -> Level {
        self.level
    }

    /// Puts observed voxels one hit above the threshold, so that a few misses pass before they are
    /// in doubt again. The caller records the change.
    #[inline]
    pub(crate) fn keep_occupied(&mut self, block: BlockIndex, voxels: &BlockMask) {
        if voxels.is_empty() {
            return;
        }
        let belief = self.model.one_hit_over();
        self.change(block, voxels, |values| {
            voxels.places().for_each(|place| values[place] = belief)
        });
    }

    #[inline]
    pub(crate) fn model(&self) -> &SensorModel {
        &self.model
    }

    #[inline]
    pub(crate) fn cells(&self) -> &Cells<I> {
        &self.cells
    }

    /// Gives a voxel a state directly, as surely as the clamps allow. Later frames can change it.
    pub fn set(&mut self, voxel: VoxelIndex, state: State, changes: &mut ChangeSet) {
        self.set_block(voxel.block(), [voxel.place()].into_iter().collect(), state, changes);
    }

    /// [`set`](Self::set) for several voxels of one block.
    pub fn set_block(
        &mut self,
        block: BlockIndex,
        voxels: BlockMask,
        state: State,
        changes: &mut ChangeSet,
    ) {
        self.overwrite(block, voxels, &[self.model.value(state); BLOCK_VOXELS], changes);
    }

    /// Puts back a block that [`log_odds`](Self::log_odds) gave.
    pub fn restore(
        &mut self,
        block: BlockIndex,
        values: &[i8; BLOCK_VOXELS],
        changes: &mut ChangeSet,
    ) {
        let observed = self.states_of(values).observed() | self.block_states(block).observed();
        self.overwrite(block, observed, values, changes);
    }

    fn overwrite(
        &mut self,
        block: BlockIndex,
        voxels: BlockMask,
        values: &LogOdds,
        changes: &mut ChangeSet,
    ) {
        let voxels = self.clip(block, voxels);
        let before = self.block_states(block);
        let before = BlockStates::new(before.observed() & voxels, before.occupied() & voxels);
        let all = self.states_of(values);
        let after = BlockStates::new(all.observed() & voxels, all.occupied() & voxels);
        self.cells.write(block, &(before.observed() | after.observed()), values);
        changes.record(block, &BlockChange::between(&before, &after));
    }

    #[inline]
    fn clip(&mut self, block: BlockIndex, voxels: BlockMask) -> BlockMask {
        let (bounds, origin) = (self.bounds(), block.origin());
        if bounds.contains(origin) && bounds.contains(block.voxel(BLOCK_VOXELS - 1)) {
            return voxels;
        }
        let inside = bounds.mask_in(block);
        self.clipped += (voxels & !inside).count() as u64;
        voxels & inside
    }

    fn states_of(&self, values: &LogOdds) -> BlockStates {
        read_states(self.level, &self.model, values)
    }

    /// A voxel's state.
    pub fn state(&self, voxel: VoxelIndex) -> State {
        self.model.state(self.cells.value(voxel))
    }

    /// The probability that a voxel is occupied; `None` if it is unknown.
    pub fn probability(&self, voxel: VoxelIndex) -> Option<f64> {
        let value = self.cells.value(voxel);
        (value != UNKNOWN).then(|| 1.0 / (1.0 + (-f64::from(value) * crate::LOG_ODDS_STEP).exp()))
    }

    /// The states of a block's voxels.
    pub fn block_states(&self, block: BlockIndex) -> BlockStates {
        match self.cells.view(block) {
            Some(values) => self.states_of(values),
            None => self.states_of(&self.cells.read(block)),
        }
    }

    /// A block's log-odds, in [steps](crate::LOG_ODDS_STEP), or [`UNKNOWN`].
    pub fn log_odds(&self, block: BlockIndex) -> [i8; BLOCK_VOXELS] {
        self.cells.read(block)
    }

    /// The blocks of 8³ that have an observed voxel, in ascending order.
    pub fn blocks(&self) -> Vec<BlockIndex> {
        self.cells.blocks()
    }

    /// How many updates of voxels fell outside the index's bounds.
    pub fn clipped_voxels(&self) -> u64 {
        self.clipped
    }

    /// The voxels that can be stored.
    pub fn bounds(&self) -> VoxelBox {
        self.cells.index().bounds()
    }

    /// The voxels that have storage, observed or not.
    pub fn allocated_voxels(&self) -> usize {
        self.cells.allocated_voxels()
    }

    /// Bytes on the heap.
    pub fn memory_bytes(&self) -> usize {
        self.cells.memory_bytes()
    }
}

// These two are not generic, so the kernels are compiled once, with this crate's optimisation.

fn fuse_values(
    level: Level,
    model: &SensorModel,
    values: &mut LogOdds,
    masks: [&BlockMask; 2],
    fused: &mut Fused,
) -> bool {
    dispatch!(level, simd => fuse(simd, model, values, masks, fused))
}

fn read_states(level: Level, model: &SensorModel, values: &LogOdds) -> BlockStates {
    dispatch!(level, simd => states(simd, model, values))
}
