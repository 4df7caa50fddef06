//! Lone returns: dust, rain, and also the first sign of a wire.

use super::{belief, neighbours};
use crate::Grid;
use fiesta_core::{
    BlockIndex, BlockMask, ChangeSet, Eye, Marks, SpatialIndex, State, VoxelBox, VoxelIndex,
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

/// Those of a block's new hits that have no other hit and no obstacle within a beam's gap.
pub(super) fn lone<I: SpatialIndex>(
    grid: &Grid<I>,
    marks: &Marks,
    eye: Eye,
    block: BlockIndex,
    [new, occupied]: [BlockMask; 2],
) -> BlockMask {
    let is_lone = |&place: &usize| {
        let area = round(block.voxel(place), eye.beam_gap(block.voxel(place)));
        let is_clear = |it| (grid.block_states(it).occupied() & area.mask_in(it)).is_empty();
        ((new | occupied) & area.mask_in(block)).count() == 1
            && marks.hits_in(&area) == 1
            && area.blocks().all(is_clear)
    };
    (new & !neighbours::round(new | occupied)).places().filter(is_lone).collect()
}

impl Specks {
    /// Takes note of a lone hit, and says whether it must wait for a second.
    pub fn holds_back<I: SpatialIndex>(
        &mut self,
        grid: &Grid<I>,
        marks: &Marks,
        voxel: VoxelIndex,
        seconds: f64,
    ) -> bool {
        if round(voxel, 1).voxels().any(|it| self.waiting.contains_key(&it.to_array())) {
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

    /// Removes the watched specks that never came back. Between sparse beams no ray may ever pass
    /// their own voxels.
    pub fn review<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        marks: &Marks,
        (eye, seconds): (Eye, f64),
        changes: &mut ChangeSet,
    ) {
        self.waiting.retain(|_, since| seconds - *since <= WAIT);
        self.watched.retain(|&voxel, (since, misses)| {
            let voxel = VoxelIndex::from(voxel);
            if seconds - *since > WATCH
                || grid.state(voxel) != State::Occupied
                || marks.hits_in(&round(voxel, eye.beam_gap(voxel))) > 0
            {
                return false;
            }
            *misses += u8::from(marks.any_passed_in(&eye.beyond(voxel)));
            if *misses >= MISSES {
                belief::free(grid, voxel.block(), [voxel.place()].into_iter().collect(), changes);
            }
            *misses < MISSES
        });
    }

    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        let (first, last) = (block.origin().to_array(), block.voxel(511).to_array());
        let inside = self.watched.range(first..=last).map(|(voxel, _)| VoxelIndex::from(*voxel));
        let inside: Vec<_> =
            inside.filter(|it| it.block() == block && voxels.contains(it.place())).collect();
        inside.iter().for_each(|voxel| _ = self.watched.remove(&voxel.to_array()));
    }
}
