//! The lasting map of the `dynamic` rule.

mod belief;
mod compare;
mod hover;
mod sight;
mod skin;
mod specks;
mod table;
mod wake;

use crate::Grid;
use crate::cells::{Editor, Spot};
use crate::neighbours::apart_by_faces;
use belief::Beliefs;
use fearless_simd::dispatch;
use fiesta_core::{
    BlockIndex, BlockMask, ChangeSet, Evidence, Frame, Lattice, Marks, SpatialIndex, VoxelBox,
    VoxelSet,
};
use hover::Hover;
use sight::Sight;
use specks::Specks;
use std::collections::BTreeMap;
use table::Table;

/// Fusion in which no hit is outvoted unless an obstacle beside it stands for it, and in which the
/// caller can hold back the hits of things that move. It can be saved with serde.
///
/// A frame takes two calls. [`compare`](Self::compare) takes in the rays, and says where the frame
/// disagrees with the map. [`complete`](Self::complete) adds the new hits that are not held back.
///
/// ```
/// use fiesta_core::*;
/// use fiesta_grid::{DynamicFusion, Grid, SensorModel};
/// use fiesta_index::HashIndex;
///
/// let mut grid = Grid::new(HashIndex::new(), SensorModel::default());
/// let frame = Frame::new(Isometry3::identity(), PointCloud::from(vec![[3.05f32, 0.05, 0.05]]))?;
/// let (wall, mut marks, mut changes) = (VoxelIndex::new(30, 0, 0), Marks::new(), ChangeSet::new());
/// marks.push(wall.block(), [wall.place()].into_iter().collect(), BlockMask::EMPTY);
///
/// let (mut rule, lattice) = (DynamicFusion::new(), Lattice::new(0.1)?);
/// let evidence = rule.compare((&mut grid, &mut changes), (&frame, &marks), (lattice, 30.0), 0.0);
/// assert_eq!(evidence[0].new.count(), 1);
/// rule.complete((&mut grid, &mut changes), &marks, &VoxelSet::new(), &[]);
/// assert_eq!(grid.state(wall), State::Occupied);
/// # Ok::<(), FrameError>(())
/// ```
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct DynamicFusion {
    beliefs: Beliefs,
    specks: Specks,
    /// By sensor.
    hovers: BTreeMap<usize, Hover>,
    /// The rest is of the frame in hand.
    #[serde(skip)]
    sight: Option<Sight>,
    #[serde(skip)]
    evidence: Vec<Evidence>,
    /// Beside the evidence of the blocks with new hits, which comes first.
    #[serde(skip)]
    notes: Vec<Notes>,
    #[serde(skip)]
    scratch: Scratch,
}

/// What one pass over a frame leaves for the next.
#[derive(Clone, Debug, Default)]
struct Scratch {
    hits: Table,
    /// Hit, and no obstacles.
    new: Vec<(Spot, BlockMask)>,
    /// Obstacles that take a miss.
    contested: Vec<(Spot, BlockMask)>,
    /// Those with no hit beside them that are no skin.
    vacated: Table,
    /// Those that have no belief left, and go.
    spent: Vec<(BlockIndex, BlockMask)>,
}

impl Scratch {
    fn clear(&mut self) {
        self.hits.0.clear();
        self.new.clear();
        self.contested.clear();
        self.vacated.0.clear();
        self.spent.clear();
    }
}

#[derive(Clone, Debug)]
struct Notes {
    /// New hits in free voxels that are no skin.
    afloat: BlockMask,
    /// Those with an obstacle for a face neighbour, which stands for them.
    noise: BlockMask,
    /// New hits with nothing near them.
    lone: BlockMask,
}

impl DynamicFusion {
    /// For an empty grid, or one that another rule has filled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes in a frame's rays, and its hits on obstacles. `max_range` is that of the marks, in
    /// metres, and `seconds` must never run backwards. Gives the blocks in which the frame disagrees
    /// with the map.
    pub fn compare<I: SpatialIndex>(
        &mut self,
        (grid, changes): (&mut Grid<I>, &mut ChangeSet),
        (frame, marks): (&Frame<'_>, &Marks),
        (lattice, max_range): (Lattice, f64),
        seconds: f64,
    ) -> &[Evidence] {
        let sight = &Sight::new(lattice, frame, max_range, seconds);
        self.sight = Some(*sight);
        self.take_in((&mut grid.editor(), changes), marks, sight);
        &self.evidence
    }

    /// Ends the frame. The hits in `held_back` stay out of the map. In `wakes`, boxes that a moving
    /// thing has just been through, obstacles that rays now go through are removed at once.
    pub fn complete<I: SpatialIndex>(
        &mut self,
        (grid, changes): (&mut Grid<I>, &mut ChangeSet),
        marks: &Marks,
        held_back: &VoxelSet,
        wakes: &[VoxelBox],
    ) {
        self.add_new_hits((&mut grid.editor(), changes), marks, held_back, wakes);
    }

    /// Makes voxels lasting obstacles, as one hit does to an unknown voxel. Those that are also in
    /// `thin` are of things that rays often miss, and outlast many more misses.
    pub fn settle<I: SpatialIndex>(
        &mut self,
        (grid, changes): (&mut Grid<I>, &mut ChangeSet),
        voxels: &VoxelSet,
        thin: &VoxelSet,
    ) {
        let grid = &mut grid.editor();
        for (block, voxels) in voxels.blocks() {
            let new = voxels & grid.cells.bounds.mask_in(block) & !grid.cells.occupied(block);
            belief::add_hits(
                grid,
                grid.cells.find(block),
                [new, BlockMask::EMPTY, BlockMask::EMPTY],
                changes,
            );
        }
        for (block, thin) in thin.blocks() {
            self.beliefs.harden(grid, block, thin & voxels.mask(block));
        }
    }

    /// Drops what it remembers of voxels that were set or forgotten by other means.
    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.beliefs.forget(block, voxels);
        self.specks.forget(block, voxels);
    }

    /// Bytes on the heap that grow with the map.
    pub fn memory_bytes(&self) -> usize {
        self.beliefs.memory_bytes()
    }

    fn free(&mut self, grid: &mut Editor<'_>, voxels: &VoxelSet, changes: &mut ChangeSet) {
        voxels.blocks().for_each(|(block, voxels)| self.beliefs.free(grid, block, voxels, changes));
    }

    fn add_new_hits(
        &mut self,
        (grid, changes): (&mut Editor<'_>, &mut ChangeSet),
        marks: &Marks,
        held_back: &VoxelSet,
        wakes: &[VoxelBox],
    ) {
        let Some(sight) = &self.sight.take() else { return };
        let gone = wake::trail(grid.cells, marks, sight, &self.beliefs, wakes);
        self.free(grid, &gone, changes);
        let (gone, held_back) = (Table::from(gone), Table::from(held_back.clone()));
        // The caller may have changed the grid since the comparison.
        self.scratch.new.iter_mut().for_each(|(spot, _)| *spot = grid.cells.find(spot.block));
        let all = &self.scratch.new;
        dispatch!(grid.cells.level, _ => for (at, notes) in self.notes.iter().enumerate() {
            if let Some((far, _)) = grid.cells.ahead(all, at + 6) {
                grid.cells.prefetch_states(far);
                changes.prefetch(far.block);
                self.beliefs.prefetch_recent(far.block);
                grid.cells.prefetch_values(&all[at + 2].0);
            }
            let (spot @ Spot { block, .. }, new) = all[at];
            let mut new = new & !held_back.mask(block);
            for place in (new & notes.lone).sparse_places() {
                if self.specks.holds_back(grid.cells, marks, block.voxel(place), sight) {
                    new &= !BlockMask::from_iter([place]);
                }
            }
            // The obstacle that was to stand for a hit may just have gone.
            let by_vote = match gone.0.count() == 0 || notes.noise.is_empty() {
                true => notes.noise,
                false => apart_by_faces(block, notes.noise, gone.mask(block), |it| gone.mask(it)),
            };
            let added = belief::add_hits(grid, spot, [new, by_vote, notes.lone], changes);
            self.beliefs.note_added(block, added, notes.afloat);
        });
    }
}
