//! The obstacles that are kept out of the lasting map, because they may be of things that move.

use crate::clearing::{fits_between_rows, sees_past};
use crate::parameters::{SETTLES_AFTER, WHOLE_VOXEL};
use crate::scan::Scan;
use fiesta_core::{BlockIndex, BlockMask, VoxelIndex, VoxelSet};

/// The voxels of one object that one frame was the last to hit.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub object: u64,
    pub sensor: usize,
    pub seconds: f64,
    /// Whether the object is known to move, so that they may be its trail.
    pub is_trail: bool,
    pub voxels: VoxelSet,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sightings {
    pub batches: Vec<Batch>,
}

impl Sightings {
    pub fn all(&self) -> VoxelSet {
        self.batches.iter().flat_map(|batch| batch.voxels.blocks()).collect()
    }

    /// Drops the sensor's sightings that it sees through, and those that it hits anew.
    pub fn review(&mut self, scan: &Scan<'_>) {
        for batch in self.batches.iter_mut().filter(|batch| batch.sensor == scan.sensor) {
            let has_gone = |voxel: VoxelIndex| match batch.is_trail {
                true => scan.image.place(voxel).is_some_and(|place| sees_past(scan, &place)),
                false => {
                    scan.image.shows_empty(voxel, &WHOLE_VOXEL)
                        && scan
                            .image
                            .place(voxel)
                            .is_some_and(|it| !fits_between_rows(scan, voxel, &it))
                }
            };
            batch.voxels.retain(|block, voxels| {
                let hit = scan.hits(block);
                // Where a cell holds two rings, the nearer one hides that the other has gone past.
                let marks = scan.map.marks.get(block).filter(|_| batch.is_trail);
                let passed = marks.map_or(BlockMask::EMPTY, |it| it.passed & !hit.surroundings());
                let unhit = (voxels & !hit & !passed).sparse_places();
                let seen_through: BlockMask =
                    unhit.filter(|&it| has_gone(block.voxel(it))).collect();
                !(hit | passed | seen_through)
            });
        }
    }

    /// Takes out those that nothing has cleared in time.
    pub fn settle(&mut self, seconds: f64) -> Vec<Batch> {
        let is_over = |it: &mut Batch| {
            it.voxels.is_empty() || seconds - it.seconds >= SETTLES_AFTER[usize::from(it.is_trail)]
        };
        self.batches.extract_if(.., is_over).collect()
    }

    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.batches.iter_mut().for_each(|batch| batch.voxels.remove(block, voxels));
    }
}
