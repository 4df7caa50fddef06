//! The lasting map of the `dynamic` rule.

mod agree;
mod belief;
mod hover;
mod sight;
mod skin;
mod specks;
mod table;
mod wake;

use crate::Grid;
use crate::neighbours::{apart, apart_by_faces, round};
use crate::shield::Shield;
use agree::{Rest, agree};
use belief::Beliefs;
use fiesta_core::{
    BlockChange, BlockIndex, BlockMask, ChangeSet, Evidence, Frame, Lattice, Marks, SpatialIndex,
    VoxelBox, VoxelSet,
};
use hover::Hover;
use sight::Sight;
use skin::{Behind, skin};
use specks::Specks;
use std::collections::BTreeMap;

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
    /// Beside each block's evidence.
    #[serde(skip)]
    notes: Vec<Notes>,
}

#[derive(Clone, Debug, Default)]
struct Notes {
    /// Obstacles that take a miss.
    contested: BlockMask,
    /// Those with no hit beside them.
    unexplained: BlockMask,
    /// Those that have left, even if they look like a skin.
    surely_gone: BlockMask,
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
        self.beliefs.grow_older(seconds);
        self.take_in_agreement(grid, marks, sight, changes);
        // Each of these reads the map round a block, so each ends before the next changes it. That
        // way the order of the blocks cannot matter.
        self.contest_departed(grid, marks, sight);
        self.find_vacated(grid, marks, sight);
        self.weaken_contested(grid, marks, sight, changes);
        let gone = self.specks.review(grid, marks, sight);
        gone.blocks().for_each(|(block, voxels)| self.beliefs.free(grid, block, voxels, changes));
        self.sort_new_hits(grid, marks, sight);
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
        let Some(sight) = &self.sight.take() else { return };
        let gone = wake::trail(grid, marks, sight, &self.beliefs, wakes);
        gone.blocks().for_each(|(block, voxels)| self.beliefs.free(grid, block, voxels, changes));
        for (&Evidence { block, new, .. }, notes) in self.evidence.iter().zip(&self.notes) {
            if new.is_empty() {
                continue;
            }
            let mut new = new & !held_back.mask(block);
            for voxel in (new & notes.lone).voxels(block) {
                if self.specks.holds_back(grid, marks, voxel, sight) {
                    new &= !BlockMask::from_iter([voxel.place()]);
                }
            }
            // The obstacle that was to stand for a hit may just have gone.
            let by_vote = match gone.is_empty() || notes.noise.is_empty() {
                true => notes.noise,
                false => apart_by_faces(block, notes.noise, gone.mask(block), |it| gone.mask(it)),
            };
            if new.is_empty() {
                continue;
            }
            let added = belief::add_hits(grid, block, [new, by_vote, notes.lone], changes);
            self.beliefs.note_added(block, added, notes.afloat);
        }
    }

    /// Makes voxels lasting obstacles, as one hit does to an unknown voxel. Those that are also in
    /// `thin` are of things that rays often miss, and outlast many more misses.
    pub fn settle<I: SpatialIndex>(
        &mut self,
        (grid, changes): (&mut Grid<I>, &mut ChangeSet),
        voxels: &VoxelSet,
        thin: &VoxelSet,
    ) {
        for (block, voxels) in voxels.blocks() {
            let new = voxels & grid.bounds().mask_in(block) & !grid.block_states(block).occupied();
            belief::add_hits(grid, block, [new, BlockMask::EMPTY, BlockMask::EMPTY], changes);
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

    fn take_in_agreement<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        marks: &Marks,
        sight: &Sight,
        changes: &mut ChangeSet,
    ) {
        self.evidence.clear();
        self.notes.clear();
        let (level, model, mut rest) = (grid.level(), *grid.model(), Rest::default());
        let mut returned = Vec::new();
        grid.change_marked(marks, |block, values, masks| {
            if !masks[0].is_empty() {
                returned.extend(self.beliefs.note_hits(block, *masks[0]).map(|it| (block, it)));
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
        for (block, voxels) in returned {
            self.beliefs.harden(grid, block, specks::maybe_thin(marks, sight, block, voxels));
        }
    }

    fn contest_departed<I: SpatialIndex>(&mut self, grid: &Grid<I>, marks: &Marks, sight: &Sight) {
        let hover = self.hovers.entry(sight.sensor).or_default();
        let (mut departed, is_sure) = hover.departed(grid, marks, (sight.eye, &sight.rotation));
        if departed.is_empty() {
            return;
        }
        let contest = |notes: &mut Notes, voxels: BlockMask| {
            notes.contested |= voxels;
            notes.surely_gone = if is_sure { voxels } else { BlockMask::EMPTY };
        };
        for (evidence, notes) in self.evidence.iter().zip(&mut self.notes) {
            contest(notes, departed.mask(evidence.block));
            departed.remove(evidence.block, BlockMask::FULL);
        }
        for (block, voxels) in departed.blocks() {
            let (mut evidence, mut notes) = (Evidence::default(), Notes::default());
            evidence.block = block;
            contest(&mut notes, voxels);
            self.evidence.push(evidence);
            self.notes.push(notes);
        }
    }

    fn find_vacated<I: SpatialIndex>(&mut self, grid: &Grid<I>, marks: &Marks, sight: &Sight) {
        let hits = |block| marks.get(block).map_or(BlockMask::EMPTY, |marks| marks.hit);
        for (evidence, notes) in self.evidence.iter_mut().zip(&mut self.notes) {
            if notes.contested.is_empty() {
                continue;
            }
            let block = evidence.block;
            notes.unexplained = apart(block, notes.contested, hits(block), hits);
            if !notes.unexplained.is_empty() {
                let mut shield = Shield::new(grid.cells(), block, sight.eye.position());
                evidence.vacated =
                    notes.unexplained & !shield.covers(&notes.unexplained) | notes.surely_gone;
            }
        }
    }

    fn weaken_contested<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        marks: &Marks,
        sight: &Sight,
        changes: &mut ChangeSet,
    ) {
        // The thing itself is hit right behind it, so it was only a return that fell short.
        let is_noise = |voxel| {
            let behind =
                sight.eye.beyond(voxel).intersection(&VoxelBox::new(voxel, voxel).grown(2));
            behind.is_some_and(|area| marks.any_hit_in(&area))
        };
        let mut spent = Vec::new();
        for (&Evidence { block, .. }, notes) in self.evidence.iter().zip(&self.notes) {
            if !notes.contested.is_empty() {
                let voxels = self.beliefs.weaken(
                    grid,
                    block,
                    [notes.contested, notes.unexplained],
                    is_noise,
                );
                spent.extend((!voxels.is_empty()).then_some((block, voxels, notes)));
            }
        }
        let skin = |&(block, voxels, notes): &(BlockIndex, BlockMask, &Notes)| {
            // Beside a hit it is a surface's fringe and no trail, so the plain test will do.
            let (fringe, bare) = (voxels & !notes.unexplained, voxels & notes.unexplained);
            Shield::new(grid.cells(), block, sight.eye.position()).covers(&fringe)
                | skin(grid, sight, (block, bare & !notes.surely_gone), Behind::FarSide)
        };
        let skins: Vec<_> = spent.iter().map(skin).collect();
        for ((block, voxels, _), skin) in spent.into_iter().zip(skins) {
            grid.keep_occupied(block, &skin);
            self.beliefs.free(grid, block, voxels & !skin, changes);
        }
    }

    fn sort_new_hits<I: SpatialIndex>(&mut self, grid: &Grid<I>, marks: &Marks, sight: &Sight) {
        let occupied = |block| grid.block_states(block).occupied();
        let established = |block| occupied(block) & !self.beliefs.young(block);
        let not_free = |block| !grid.block_states(block).free();
        for (evidence, notes) in self.evidence.iter_mut().zip(&mut self.notes) {
            let Evidence { block, new, .. } = *evidence;
            if new.is_empty() {
                continue;
            }
            let states = grid.block_states(block);
            notes.lone = specks::lone(marks, sight, block, [new, states.occupied()], established);
            let own = states.occupied() & !self.beliefs.young(block);
            evidence.fringe = new & round(own);
            let in_free = new & states.free();
            if in_free.is_empty() {
                continue;
            }
            let skin = Shield::new(grid.cells(), block, sight.eye.position()).covers(&in_free);
            notes.afloat = in_free & !skin;
            if notes.afloat.is_empty() {
                continue;
            }
            notes.noise =
                notes.afloat & !apart_by_faces(block, notes.afloat, states.occupied(), occupied);
            evidence.intruding = apart(block, notes.afloat & !notes.lone, own, established);
            if !evidence.intruding.is_empty() {
                evidence.enclosed = apart(block, evidence.intruding, !states.free(), not_free);
            }
        }
    }
}
