//! The lasting map of the `dynamic` rule.

mod agree;
mod belief;
mod islands;
pub(crate) mod neighbours;
mod specks;

use crate::Grid;
use crate::shield::Shield;
use agree::{Rest, agree};
use belief::Beliefs;
use fiesta_core::{
    BlockChange, BlockIndex, BlockMask, ChangeSet, Evidence, Eye, Marks, SpatialIndex, VoxelBox,
    VoxelIndex, VoxelSet,
};
use neighbours::{apart, apart_by_faces};
use specks::Specks;

/// Fusion in which no hit is outvoted unless an obstacle beside it stands for it, and in which the
/// caller can hold back the hits of things that move.
///
/// A frame takes two calls. [`compare`](Self::compare) takes in the rays, and says where the frame
/// disagrees with the map. [`complete`](Self::complete) adds the new hits that are not held back.
///
/// ```
/// use fiesta_core::{ChangeSet, Eye, Lattice, Marks, BlockMask, Point3, State, VoxelIndex, VoxelSet};
/// use fiesta_grid::{DynamicFusion, Grid, SensorModel};
/// use fiesta_index::HashIndex;
///
/// let (mut grid, mut rule) = (Grid::new(HashIndex::new(), SensorModel::default()), DynamicFusion::new());
/// let (wall, eye) = (VoxelIndex::new(30, 0, 0), Eye::new(Lattice::new(0.1)?, &Point3::origin()));
/// let (mut marks, mut changes) = (Marks::new(), ChangeSet::new());
/// marks.push(wall.block(), [wall.place()].into_iter().collect(), BlockMask::EMPTY);
/// assert_eq!(rule.compare(&mut grid, &marks, (eye, 0.0), &mut changes)[0].new.count(), 1);
/// rule.complete(&mut grid, &marks, &VoxelSet::new(), &[], &mut changes);
/// assert_eq!(grid.state(wall), State::Occupied);
/// # Ok::<(), fiesta_core::SettingError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct DynamicFusion {
    memory: Memory,
    /// The rest is of the frame in hand.
    frame: Option<(Eye, f64)>,
    evidence: Vec<Evidence>,
    /// Beside each block's evidence.
    notes: Vec<Notes>,
    /// Obstacles that have just gone, and had no hit beside them.
    departed: Vec<VoxelIndex>,
}

/// All that the rule keeps from one frame to the next.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
struct Memory {
    beliefs: Beliefs,
    specks: Specks,
}

#[derive(Clone, Debug, Default)]
struct Notes {
    /// Obstacles that rays passed.
    contested: BlockMask,
    /// New hits in free voxels that are no skin.
    afloat: BlockMask,
    /// Those with an obstacle for a face neighbour. They join it only by vote.
    noise: BlockMask,
    /// New hits with nothing near them.
    lone: BlockMask,
}

impl DynamicFusion {
    /// For an empty grid, or one that another rule has filled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes in a frame's rays, and its hits on obstacles. `seconds` must never run backwards.
    /// Gives the blocks in which the frame disagrees with the map, in the order of the marks.
    pub fn compare<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        marks: &Marks,
        (eye, seconds): (Eye, f64),
        changes: &mut ChangeSet,
    ) -> &[Evidence] {
        self.frame = Some((eye, seconds));
        self.memory.beliefs.grow_older(seconds);
        self.take_in_agreement(grid, marks, changes);
        // Each of these reads the map round a block, so each ends before the next changes it. That
        // way the order of the blocks cannot matter.
        self.find_vacated(grid, marks, eye);
        self.weaken_contested(grid, eye, changes);
        self.memory.specks.review(grid, marks, (eye, seconds), changes);
        self.sort_new_hits(grid, marks, eye);
        &self.evidence
    }

    /// Ends the frame. The hits in `held_back` stay out of the map. In `wakes`, boxes that a moving
    /// thing has just been through, obstacles that rays now go through are removed at once.
    pub fn complete<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        marks: &Marks,
        held_back: &VoxelSet,
        wakes: &[VoxelBox],
        changes: &mut ChangeSet,
    ) {
        let Some((eye, seconds)) = self.frame.take() else { return };
        let Memory { beliefs, specks } = &mut self.memory;
        let gone = islands::left_behind(grid, marks, eye, beliefs.thin(), wakes, &self.departed);
        gone.blocks().for_each(|(block, voxels)| beliefs.free(grid, block, voxels, changes));
        for (&Evidence { block, new, .. }, notes) in self.evidence.iter().zip(&self.notes) {
            let mut new = new & !held_back.mask(block);
            for voxel in (new & notes.lone).voxels(block) {
                if specks.holds_back(grid, marks, voxel, seconds) {
                    new &= !BlockMask::from_iter([voxel.place()]);
                }
            }
            if !new.is_empty() {
                let added = belief::add_hits(grid, block, [new, notes.noise], changes);
                beliefs.note_young(block, added & notes.afloat);
            }
        }
    }

    /// Makes voxels lasting obstacles, as one hit does to an unknown voxel.
    pub fn settle<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        voxels: &VoxelSet,
        changes: &mut ChangeSet,
    ) {
        for (block, voxels) in voxels.blocks() {
            let new = voxels & grid.bounds().mask_in(block) & !grid.block_states(block).occupied();
            belief::add_hits(grid, block, [new, BlockMask::EMPTY], changes);
        }
    }

    /// Drops what it remembers of voxels that were set or forgotten by other means.
    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.memory.beliefs.forget(block, voxels);
        self.memory.specks.forget(block, voxels);
    }

    /// Bytes on the heap, without scratch memory.
    pub fn memory_bytes(&self) -> usize {
        self.memory.beliefs.memory_bytes()
    }

    fn take_in_agreement<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        marks: &Marks,
        changes: &mut ChangeSet,
    ) {
        self.evidence.clear();
        self.notes.clear();
        let (level, model, mut rest) = (grid.level(), *grid.model(), Rest::default());
        grid.change_marked(marks, |block, values, masks| {
            if !masks[0].is_empty() {
                self.memory.beliefs.note_hits(block, *masks[0]);
            }
            if !agree(level, &model, values, masks, &mut rest) {
                return;
            }
            let mut change = BlockChange::default();
            change.observed = rest.observed;
            changes.record(block, &change);
            if !(rest.new | rest.contested).is_empty() {
                let mut evidence = Evidence::default();
                (evidence.block, evidence.new) = (block, rest.new);
                self.evidence.push(evidence);
                self.notes.push(Notes { contested: rest.contested, ..Notes::default() });
            }
        });
    }

    fn find_vacated<I: SpatialIndex>(&mut self, grid: &Grid<I>, marks: &Marks, eye: Eye) {
        let hits = |block| marks.get(block).map_or(BlockMask::EMPTY, |marks| marks.hit);
        for (evidence, notes) in self.evidence.iter_mut().zip(&self.notes) {
            if notes.contested.is_empty() {
                continue;
            }
            let block = evidence.block;
            let unexplained = apart(block, notes.contested, hits(block), hits);
            if !unexplained.is_empty() {
                let skin = Shield::new(grid.cells(), block, eye.position()).covers(&unexplained);
                evidence.vacated = unexplained & !skin;
            }
        }
    }

    fn weaken_contested<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        eye: Eye,
        changes: &mut ChangeSet,
    ) {
        let mut spent = Vec::new();
        for (evidence, notes) in self.evidence.iter().zip(&self.notes) {
            if !notes.contested.is_empty() {
                let masks = [notes.contested, evidence.vacated];
                let voxels = self.memory.beliefs.weaken(grid, evidence.block, masks);
                spent.extend((!voxels.is_empty()).then_some((evidence, voxels)));
            }
        }
        let skins: Vec<_> = (spent.iter())
            .map(|(evidence, voxels)| {
                let mut shield = Shield::new(grid.cells(), evidence.block, eye.position());
                shield.covers_deeply(
                    voxels,
                    eye.beam_gap(evidence.block.origin()),
                    grid.model().threshold,
                    false,
                )
            })
            .collect();
        self.departed.clear();
        for ((evidence, voxels), skin) in spent.into_iter().zip(skins) {
            grid.keep_occupied(evidence.block, &skin);
            self.memory.beliefs.free(grid, evidence.block, voxels & !skin, changes);
            self.departed.extend((voxels & !skin & evidence.vacated).voxels(evidence.block));
        }
    }

    fn sort_new_hits<I: SpatialIndex>(&mut self, grid: &Grid<I>, marks: &Marks, eye: Eye) {
        let occupied = |block| grid.block_states(block).occupied();
        let beliefs = &self.memory.beliefs;
        let established = |block| occupied(block) & !beliefs.young(block);
        let not_free = |block| !grid.block_states(block).free();
        for (evidence, notes) in self.evidence.iter_mut().zip(&mut self.notes) {
            let Evidence { block, new, .. } = *evidence;
            if new.is_empty() {
                continue;
            }
            let states = grid.block_states(block);
            notes.lone = specks::lone(grid, marks, eye, block, [new, states.occupied()]);
            let in_free = new & states.free();
            if in_free.is_empty() {
                continue;
            }
            let skin = Shield::new(grid.cells(), block, eye.position()).covers(&in_free);
            notes.afloat = in_free & !skin;
            if notes.afloat.is_empty() {
                continue;
            }
            notes.noise =
                notes.afloat & !apart_by_faces(block, notes.afloat, states.occupied(), occupied);
            let own = states.occupied() & !beliefs.young(block);
            evidence.intruding = apart(block, notes.afloat & !notes.lone, own, established);
            if !evidence.intruding.is_empty() {
                evidence.enclosed = apart(block, evidence.intruding, !states.free(), not_free);
            }
        }
    }
}

/// Between frames, that is all of its state.
impl serde::Serialize for DynamicFusion {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.memory.serialize(to)
    }
}

impl<'a> serde::Deserialize<'a> for DynamicFusion {
    fn deserialize<D: serde::Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        Ok(Self { memory: Memory::deserialize(from)?, ..Self::default() })
    }
}
