//! Lone returns: dust, rain, and also the first sign of a wire.

use super::sight::Sight;
use super::skin::{Behind, skin};
use crate::Grid;
use crate::neighbours;
use fiesta_core::{
    BlockIndex, BlockMask, Marks, SpatialIndex, State, VoxelBox, VoxelIndex, VoxelSet,
};
use std::collections::BTreeMap;

/// Seconds for which a speck waits for a second return.
const WAIT: f64 = 0.5;
/// A speck that was added at once goes when rays have gone by it in this many frames.
const MISSES: u8 = 8;
/// After this many seconds it is an obstacle like any other.
const WATCH: f64 = 3.0;

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Specks {
    /// Not in the map, with their times.
    waiting: BTreeMap<[i32; 3], f64>,
    /// In the map, with their times and the frames in which rays went by.
    watched: BTreeMap<[i32; 3], (f64, u8)>,
}

fn round(voxel: VoxelIndex, reach: u16) -> VoxelBox {
    VoxelBox::new(voxel, voxel).grown(reach)
}

/// Those of a block's new hits that have no other hit within a beam's gap, and no
/// `established` obstacle beside them.
pub(super) fn lone(
    marks: &Marks,
    &Sight { eye, .. }: &Sight,
    block: BlockIndex,
    [new, occupied]: [BlockMask; 2],
    established: impl Fn(BlockIndex) -> BlockMask,
) -> BlockMask {
    let mut left = new & !neighbours::round(new);
    if left.is_empty() {
        return left;
    }
    let hit = marks.get(block).map_or(new, |marks| marks.hit);
    left &= !neighbours::round(hit);
    if !(left & neighbours::round(occupied)).is_empty() {
        left &= !neighbours::round(established(block));
    }
    let is_lone = |&place: &usize| {
        let (voxel, gap) = (block.voxel(place), eye.beam_gap(block.voxel(place)));
        let (area, next) = (round(voxel, gap), round(voxel, 1));
        (hit & area.mask_in(block)).count() == 1
            && marks.hits_in(&area) == 1
            && next.blocks().all(|it| (established(it) & next.mask_in(it)).is_empty())
    };
    left.places().filter(is_lone).collect()
}

/// Those hits that can be of a thin thing. Near the sensor that gives a row of them, and a single one
/// is dust. At the maximum range any surface comes and goes.
pub(super) fn maybe_thin(
    marks: &Marks,
    sight: &Sight,
    block: BlockIndex,
    hits: BlockMask,
) -> BlockMask {
    let is_real =
        |voxel: VoxelIndex| sight.eye.beam_gap(voxel) > 1 || marks.hits_in(&round(voxel, 1)) >= 3;
    let is_inside = |voxel: VoxelIndex| sight.voxels_to(voxel) < sight.range - 4.0;
    hits.voxels(block).filter(|&it| is_inside(it) && is_real(it)).map(VoxelIndex::place).collect()
}

impl Specks {
    /// Takes note of a lone hit, and says whether it must wait for a second.
    pub fn holds_back<I: SpatialIndex>(
        &mut self,
        grid: &Grid<I>,
        marks: &Marks,
        voxel: VoxelIndex,
        &Sight { eye, seconds, .. }: &Sight,
    ) -> bool {
        // Near the sensor there is so much dust that some is always next to an earlier speck.
        let near = round(voxel, (eye.beam_gap(voxel) > 1).into());
        if near.voxels().any(|it| self.waiting.contains_key(&it.to_array())) {
            self.watched.insert(voxel.to_array(), (seconds, 0));
            return false;
        }
        let waits = grid.state(voxel) == State::Free && marks.any_passed_in(&round(voxel, 0));
        if waits {
            self.waiting.insert(voxel.to_array(), seconds);
        } else {
            self.watched.insert(voxel.to_array(), (seconds, 0));
        }
        waits
    }

    /// Gives the watched specks that never came back. Between sparse beams no ray may ever pass
    /// their own voxels.
    pub fn review<I: SpatialIndex>(
        &mut self,
        grid: &Grid<I>,
        marks: &Marks,
        sight: &Sight,
    ) -> VoxelSet {
        let Sight { eye, seconds, .. } = *sight;
        self.waiting.retain(|_, since| seconds - *since <= WAIT);
        let mut gone = VoxelSet::new();
        self.watched.retain(|&voxel, (since, misses)| {
            let voxel = VoxelIndex::from(voxel);
            if seconds - *since > WATCH
                || grid.state(voxel) != State::Occupied
                || marks.any_hit_in(&round(voxel, 0))
            {
                return false;
            }
            let goes_by = || marks.any_passed_in(&eye.beyond(voxel));
            *misses += u8::from(goes_by() && marks.hits_in(&round(voxel, eye.beam_gap(voxel))) < 2);
            if *misses >= MISSES {
                let own = (voxel.block(), BlockMask::from_iter([voxel.place()]));
                gone.add(own.0, own.1 & !skin(grid, sight, own, Behind::Trail));
            }
            *misses < MISSES
        });
        gone
    }

    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        let (first, last) = (block.origin().to_array(), block.voxel(511).to_array());
        let inside = self.watched.range(first..=last).map(|(voxel, _)| VoxelIndex::from(*voxel));
        let inside: Vec<_> =
            inside.filter(|it| it.block() == block && voxels.contains(it.place())).collect();
        inside.iter().for_each(|voxel| _ = self.watched.remove(&voxel.to_array()));
    }
}
