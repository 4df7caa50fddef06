//! The voxels in which a frame disagrees with the map, sorted by what is to be asked of each.

use crate::narrow::Narrow;
use crate::scan::Scan;
use fearless_simd::dispatch;
use fiesta_core::{BlockIndex, BlockMask, VoxelIndex};

#[derive(Debug, Default)]
pub(crate) struct Disputes {
    /// Obstacles that are not hit, and that this sensor may clear; and the specks among those, apart.
    pub unhit: Vec<VoxelIndex>,
    pub unhit_specks: Vec<VoxelIndex>,
    /// Specks that are hit again, and the narrow things of other sensors that this one now hits too.
    pub confirmed: Vec<VoxelIndex>,
    /// Thin things that are hit again.
    pub thin: Vec<VoxelIndex>,
    /// The hits that are no lasting obstacles; and those of them that read free.
    pub hits: Vec<(BlockIndex, [BlockMask; 2])>,
    /// Those of them that are no sightings either, but for the next.
    pub new: Vec<VoxelIndex>,
    /// Those that have no hit beside them, in a free voxel that another ray passes.
    pub outvoted: Vec<VoxelIndex>,
    /// The blocks to look at in the next frame, even if no ray marks them.
    pub reached: Vec<BlockIndex>,
}

impl Disputes {
    pub fn new(scan: &Scan<'_>, narrow: &Narrow) -> Self {
        // Rays aim at the centres of voxels, so from one place they can keep missing a voxel that a
        // beam goes through. From a sensor that moves on, some soon pass it.
        let (mut all, is_hovering) = (Self::default(), scan.history.hovers_at(scan.image));
        for &block in scan.history.reached.iter().filter(|_| is_hovering) {
            if scan.map.marks.get(block).is_none() {
                let narrow = narrow.in_block(block, scan.sensor);
                let unhit = (scan.map.obstacles)(block) & !(narrow.own.specks() | narrow.foreign);
                all.unhit.extend(unhit.voxels(block));
                all.reached.extend((!unhit.is_empty()).then_some(block));
            }
        }
        dispatch!(scan.level, _ => for (at, states) in scan.map.disputed {
            let (marks, occupied) = (&scan.map.marks.blocks()[*at], states.occupied());
            let block = marks.block;
            all.reached.extend(is_hovering.then_some(block));
            let list = |to: &mut Vec<_>, mask: BlockMask| {
                mask.sparse_places().for_each(|place| to.push(block.voxel(place)));
            };
            let suspect =
                if is_hovering { marks.passed | !marks.hit.surroundings() } else { marks.passed };
            let mut unhit = occupied & !marks.hit & suspect;
            if narrow.has_any_in(block) {
                let narrow = narrow.in_block(block, scan.sensor);
                let special = narrow.own.specks() | narrow.foreign;
                list(&mut all.confirmed, special & marks.hit);
                list(&mut all.thin, narrow.own.thin() & !special & marks.hit);
                list(&mut all.unhit_specks, narrow.own.specks() & !marks.hit);
                unhit &= !special;
            }
            list(&mut all.unhit, unhit);
            let mut hits = marks.hit & !occupied;
            if hits.is_empty() {
                continue;
            }
            hits &= scan.map.bounds.mask_in(block);
            let new = hits & !scan.map.sightings.mask(block);
            all.hits.push((block, [hits, new & states.free()]));
            let mut outvoted = new & states.free() & marks.passed & !marks.hit.surroundings();
            if !outvoted.is_empty() {
                let near =
                    |at| fiesta_core::VoxelBox::new(block.voxel(at), block.voxel(at)).grown(1);
                outvoted = outvoted
                    .sparse_places()
                    .filter(|&at| scan.map.marks.hits_in(&near(at)) == 1)
                    .collect();
                list(&mut all.outvoted, outvoted);
            }
            list(&mut all.new, new & !outvoted);
        });
        all
    }
}
