//! The occupancy grid.

use crate::cells::{Cells, Editor, Elsewhere, LogOdds};
use crate::fuse::fuse;
use crate::pieces::Pieces;
use crate::{SensorModel, UNKNOWN};
use fiesta_core::{
    BLOCK_VOXELS, BlockChange, BlockIndex, BlockMask, BlockSize, BlockStates, ChangeSet, Execution,
    Marks, SpatialIndex, State, VoxelBox, VoxelIndex,
};

/// Clamped log-odds for every observed voxel. Whatever changes a voxel's state is recorded in the
/// caller's [`ChangeSet`]. Voxels outside the index's bounds are clipped and counted.
///
/// Blocks of 8³ voxels are kept in a compact form of the grid's own, and the index only bounds them.
/// With any other block size, the log-odds are stored behind the index.
#[derive(Clone, Debug)]
pub struct Grid<I> {
    cells: Cells,
    pieces: Pieces<I>,
}

impl<I: SpatialIndex> Grid<I> {
    /// An all-unknown grid over an empty index.
    pub fn new(index: I, model: SensorModel) -> Self {
        let cells = Cells::new(model, index.bounds(), index.block_size() == BlockSize::default());
        Self { cells, pieces: Pieces::new(index) }
    }

    /// Sets the instructions to work with.
    #[must_use]
    pub fn with_execution(mut self, execution: Execution) -> Self {
        self.cells.level = execution.level();
        self
    }

    /// Takes in one frame. Each marked voxel gets one update, and a hit beats a miss.
    pub fn fuse(&mut self, marks: &Marks, changes: &mut ChangeSet) {
        fuse(&mut self.editor(), marks, changes);
    }

    pub(crate) fn editor(&mut self) -> Editor<'_> {
        let elsewhere = self.pieces.are_used().then_some(&mut self.pieces as &mut dyn Elsewhere);
        Editor { cells: &mut self.cells, elsewhere }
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
        self.overwrite(block, voxels, &[self.cells.model.value(state); BLOCK_VOXELS], changes);
    }

    /// Puts back a block that [`log_odds`](Self::log_odds) gave.
    pub fn restore(
        &mut self,
        block: BlockIndex,
        values: &[i8; BLOCK_VOXELS],
        changes: &mut ChangeSet,
    ) {
        let observed =
            self.cells.states_of(values).observed() | self.block_states(block).observed();
        self.overwrite(block, observed, values, changes);
    }

    fn overwrite(
        &mut self,
        block: BlockIndex,
        voxels: BlockMask,
        values: &LogOdds,
        changes: &mut ChangeSet,
    ) {
        let voxels = self.cells.clip(block, voxels);
        let before = self.block_states(block);
        let before = BlockStates::new(before.observed() & voxels, before.occupied() & voxels);
        let all = self.cells.states_of(values);
        let after = BlockStates::new(all.observed() & voxels, all.occupied() & voxels);
        self.editor().write(block, &(before.observed() | after.observed()), values);
        changes.record(block, &BlockChange::between(&before, &after));
    }

    /// A voxel's state.
    pub fn state(&self, voxel: VoxelIndex) -> State {
        self.cells.state(voxel)
    }

    /// The probability that a voxel is occupied; `None` if it is unknown.
    pub fn probability(&self, voxel: VoxelIndex) -> Option<f64> {
        let value =
            if self.pieces.are_used() { self.pieces.value(voxel) } else { self.cells.value(voxel) };
        (value != UNKNOWN).then(|| 1.0 / (1.0 + (-f64::from(value) * crate::LOG_ODDS_STEP).exp()))
    }

    /// The states of a block's voxels.
    pub fn block_states(&self, block: BlockIndex) -> BlockStates {
        self.cells.states(block)
    }

    /// A block's log-odds, in [steps](crate::LOG_ODDS_STEP), or [`UNKNOWN`].
    pub fn log_odds(&self, block: BlockIndex) -> [i8; BLOCK_VOXELS] {
        if self.pieces.are_used() { self.pieces.read(block) } else { self.cells.read(block) }
    }

    /// The blocks of 8³ that have an observed voxel, in ascending order.
    pub fn blocks(&self) -> Vec<BlockIndex> {
        self.cells.blocks()
    }

    /// How many updates of voxels fell outside the index's bounds.
    pub fn clipped_voxels(&self) -> u64 {
        self.cells.clipped
    }

    /// The voxels that can be stored.
    pub fn bounds(&self) -> VoxelBox {
        self.cells.bounds
    }

    /// The voxels that have storage, observed or not.
    pub fn allocated_voxels(&self) -> usize {
        if self.pieces.are_used() {
            self.pieces.allocated_voxels()
        } else {
            self.cells.allocated_voxels()
        }
    }

    /// Bytes on the heap.
    pub fn memory_bytes(&self) -> usize {
        self.cells.memory_bytes() + self.pieces.memory_bytes()
    }
}
