//! The trail that a moving thing left in the map before it was known to move.
//!
//! A sparse lidar's rays need never again cross the very voxels that they once hit. So in a wake it
//! is enough that rays go right by an obstacle, if that is new or a small island. What is old and
//! attached to anything larger stays until a ray goes through it.

use super::belief::Beliefs;
use super::sight::Sight;
use super::skin::{Behind, skin};
use crate::cells::Cells;
use crate::neighbours::apart;
use fiesta_core::{BlockMask, Marks, VoxelBox, VoxelIndex, VoxelSet};

/// An island is at most this many voxels long, and has at most this many.
const LONGEST: u64 = 32;
const LARGEST: usize = 256;

/// The obstacles to remove.
pub(super) fn trail(
    cells: &Cells,
    marks: &Marks,
    sight: &Sight,
    beliefs: &Beliefs,
    wakes: &[VoxelBox],
) -> VoxelSet {
    let mut islands = Islands { cells, marks, sight, beliefs, tried: VoxelSet::new() };
    let (mut wake, mut gone) = (VoxelSet::new(), VoxelSet::new());
    for area in wakes {
        wake.extend(area.blocks().map(|block| (block, area.mask_in(block))));
    }
    let hits = |block| marks.get(block).map_or(BlockMask::EMPTY, |marks| marks.hit);
    for (block, voxels) in wake.blocks() {
        let Some(marked) = marks.get(block) else { continue };
        let unhit = voxels & cells.occupied(block) & !marked.hit;
        if unhit.is_empty() {
            continue;
        }
        let loose = unhit & !beliefs.thin(block);
        let loose = loose & !skin(cells, sight, (block, loose), Behind::Trail);
        let (recent, bare) = (beliefs.recent(block), apart(block, loose, marked.hit, hits));
        gone.add(block, (bare | loose & recent) & marked.passed);
        for voxel in (bare & !marked.passed).voxels(block) {
            if recent.contains(voxel.place()) && islands.is_gone_by(voxel) {
                gone.add(block, BlockMask::from_iter([voxel.place()]));
            }
            gone.extend(islands.gone_with(voxel).blocks());
        }
    }
    gone
}

struct Islands<'a> {
    cells: &'a Cells,
    marks: &'a Marks,
    sight: &'a Sight,
    beliefs: &'a Beliefs,
    tried: VoxelSet,
}

impl Islands<'_> {
    fn is_gone_by(&self, voxel: VoxelIndex) -> bool {
        self.marks.any_passed_in(&self.sight.eye.beyond(voxel))
    }

    /// The voxel's island, if it has one and rays go by most of it. Otherwise nothing.
    fn gone_with(&mut self, start: VoxelIndex) -> VoxelSet {
        if self.tried.contains(start) {
            return VoxelSet::new();
        }
        let mut island = VoxelSet::from_iter([start]);
        let is_island = self.flood(start, &mut island);
        self.tried.extend(island.blocks());
        let gone_by = || island.voxels().filter(|&voxel| self.is_gone_by(voxel)).count();
        if is_island && 2 * gone_by() >= island.count() { island } else { VoxelSet::new() }
    }

    /// Adds the obstacles that are joined to `start`, until it is plain that they may not go.
    fn flood(&self, start: VoxelIndex, island: &mut VoxelSet) -> bool {
        let (mut queue, mut bounds) = (vec![start], VoxelBox::new(start, start));
        for _ in 0..LARGEST {
            let Some(voxel) = queue.pop() else { return true };
            let round = VoxelBox::new(voxel, voxel).grown(1);
            bounds = bounds.union(&round);
            if bounds.shape().into_iter().any(|side| side > LONGEST)
                || self.tried.contains(voxel)
                || self.beliefs.thin(voxel.block()).contains(voxel.place())
                || self.marks.any_hit_in(&round)
            {
                return false;
            }
            for block in round.blocks() {
                let next = self.cells.occupied(block) & round.mask_in(block) & !island.mask(block);
                island.add(block, next);
                queue.extend(next.voxels(block));
            }
        }
        false
    }
}
