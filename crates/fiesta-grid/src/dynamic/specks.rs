//! Lone returns: dust, rain, and also the first sign of a wire.

use super::sight::Sight;
use super::skin::{Behind, skin};
use super::table::Table;
use crate::cells::Cells;
use crate::neighbours;
use fearless_simd::{Level, dispatch};
use fiesta_core::{BlockIndex, BlockMask, Marks, State, VoxelBox, VoxelIndex, VoxelSet};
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

/// Those of some hits in a block that have no other hit within a beam's gap.
#[inline(always)]
pub(super) fn lone(hits: &Table, sight: &Sight, block: BlockIndex, voxels: BlockMask) -> BlockMask {
    let (hit, mut lone) = (hits.mask(block), BlockMask::EMPTY);
    for place in (voxels & !neighbours::round(hit)).sparse_places() {
        let area = round(block.voxel(place), sight.eye.beam_gap(block.voxel(place)));
        if (hit & area.mask_in(block)).count() == 1 && !hits.has_in(&area, 2) {
            lone.insert(place);
        }
    }
    lone
}

/// [`Table::has_in`], for callers that are not compiled for the instruction set.
fn has_in(level: Level, hits: &Table, area: &VoxelBox, least: usize) -> bool {
    dispatch!(level, _ => hits.has_in(area, least))
}

/// Those hits that can be of a thin thing. Near the sensor that gives a row of them, and a single one
/// is dust. At the maximum range any surface comes and goes.
pub(super) fn maybe_thin(
    hits: &Table,
    sight: &Sight,
    block: BlockIndex,
    voxels: BlockMask,
) -> BlockMask {
    let is_real =
        |voxel: VoxelIndex| sight.eye.beam_gap(voxel) > 1 || hits.has_in(&round(voxel, 1), 3);
    let is_inside = |voxel: VoxelIndex| sight.voxels_to(voxel) < sight.range - 4.0;
    voxels.voxels(block).filter(|&it| is_inside(it) && is_real(it)).map(VoxelIndex::place).collect()
}

impl Specks {
    /// Takes note of a lone hit, and says whether it must wait for a second.
    pub fn holds_back(
        &mut self,
        cells: &Cells,
        marks: &Marks,
        voxel: VoxelIndex,
        &Sight { eye, seconds, .. }: &Sight,
    ) -> bool {
        // Near the sensor there is so much dust that some is always next to an earlier speck.
        let near = round(voxel, (eye.beam_gap(voxel) > 1).into());
        let (first, last) = (near.min(), near.max());
        let waits_at = |x: i32| {
            let row = self.waiting.range([x, first.y, first.z]..);
            let row = row.take_while(|(it, _)| **it <= [x, last.y, last.z]);
            row.map(|(it, _)| VoxelIndex::from(*it)).any(|it| near.contains(it))
        };
        if (first.x..=last.x).any(waits_at) {
            self.watched.insert(voxel.to_array(), (seconds, 0));
            return false;
        }
        let waits = cells.state(voxel) == State::Free && marks.any_passed_in(&round(voxel, 0));
        if waits {
            self.waiting.insert(voxel.to_array(), seconds);
        } else {
            self.watched.insert(voxel.to_array(), (seconds, 0));
        }
        waits
    }

    /// Gives the watched specks that never came back. Between sparse beams no ray may ever pass
    /// their own voxels.
    pub fn review(
        &mut self,
        cells: &Cells,
        (marks, hits): (&Marks, &Table),
        sight: &Sight,
    ) -> VoxelSet {
        let Sight { eye, seconds, .. } = *sight;
        self.waiting.retain(|_, since| seconds - *since <= WAIT);
        let mut gone = VoxelSet::new();
        self.watched.retain(|&voxel, (since, misses)| {
            let voxel = VoxelIndex::from(voxel);
            if seconds - *since > WATCH
                || !cells.is_occupied(voxel)
                || hits.0.get(voxel.block()).contains(voxel.place())
            {
                return false;
            }
            let goes_by = || marks.any_passed_in(&eye.beyond(voxel));
            let is_alone = || !has_in(cells.level, hits, &round(voxel, eye.beam_gap(voxel)), 2);
            *misses += u8::from(goes_by() && is_alone());
            if *misses >= MISSES {
                let own = (voxel.block(), BlockMask::from_iter([voxel.place()]));
                gone.add(own.0, own.1 & !skin(cells, sight, own, Behind::Trail));
            }
            *misses < MISSES
        });
        gone
    }

    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        if voxels.count() <= 8 {
            return voxels.voxels(block).for_each(|it| _ = self.watched.remove(&it.to_array()));
        }
        let (first, last) = (block.origin().to_array(), block.voxel(511).to_array());
        let inside = self.watched.range(first..=last).map(|(voxel, _)| VoxelIndex::from(*voxel));
        let inside: Vec<_> =
            inside.filter(|it| it.block() == block && voxels.contains(it.place())).collect();
        inside.iter().for_each(|voxel| _ = self.watched.remove(&voxel.to_array()));
    }
}
