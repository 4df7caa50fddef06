//! What a sensor that has not moved can tell: a thing that it hit, and hits no more, has left.

use crate::cells::Cells;
use fiesta_core::nalgebra::UnitQuaternion;
use fiesta_core::{BlockIndex, BlockMarks, BlockMask, BlockTable, Marks, VoxelBox, VoxelIndex};

/// A sensor is still while it stays within this many voxels of where it stopped.
pub(crate) const STILL_VOXELS: f64 = 0.1;
/// And within this many radians, about 0.06°. More would move a lidar's far rings by voxels.
const STILL_RADIANS: f64 = 1e-3;

/// Where a sensor last stopped, and what it has hit from there.
///
/// It is what [`SurfaceFusion`](crate::SurfaceFusion) carries from frame to frame. Save it with the
/// grid, and a run that is resumed gives the same map as an unbroken one.
#[derive(Clone, Debug, Default)]
pub struct Viewpoint {
    /// The sensor's position in the world, in voxels.
    pub position: [f64; 3],
    /// Its rotation, as a quaternion's x, y, z and w. Before the first frame it is all zeros, which
    /// matches no rotation.
    pub rotation: [f64; 4],
    /// The voxels that it has hit from there, with each block once.
    pub hits: Vec<(BlockIndex, BlockMask)>,
    /// The hits of its first frame there, in ascending order of blocks. Empty until there is a
    /// second frame.
    pub scenery: Vec<(BlockIndex, BlockMask)>,
}

/// Occupied voxels whose obstacle has left.
pub(crate) struct Departed {
    pub block: BlockIndex,
    /// Those that a ray passes, and that so take a miss anyway.
    pub passed: BlockMask,
    /// The others.
    pub passed_beside: BlockMask,
}

impl Viewpoint {
    /// Takes note of a frame and its blocks with hits, and gives what has left, in ascending order
    /// of blocks. The sensor counts as still within `leeway` voxels.
    pub(crate) fn departed(
        &mut self,
        cells: &Cells,
        (marks, hits): (&Marks, impl Iterator<Item = (BlockIndex, BlockMask)>),
        eye: [f64; 3],
        rotation: &UnitQuaternion<f64>,
        leeway: f64,
    ) -> Vec<Departed> {
        let mut departed = Vec::new();
        if self.is_at(eye, rotation.coords.into(), leeway) {
            if self.scenery.is_empty() {
                self.scenery.clone_from(&self.hits);
                self.scenery.sort_unstable_by_key(|(block, _)| *block);
            }
            let mut known = BlockTable::default();
            let sight = Sight { marks, scenery: &self.scenery, eye };
            self.hits.retain_mut(|(block, earlier)| {
                known.get_or_insert(*block, 0);
                let (hit, passed) =
                    marks.get(*block).map_or_else(Default::default, |it| (it.hit, it.passed));
                let unexplained = *earlier & !(hit | hit.surroundings());
                if !unexplained.is_empty() {
                    let occupied = cells.occupied(*block);
                    *earlier &= occupied;
                    let has_left = |&place: &usize| sight.has_left(block.voxel(place), &passed);
                    let gone: BlockMask =
                        (unexplained & occupied).places().filter(has_left).collect();
                    if !gone.is_empty() {
                        let (passed, passed_beside) = (gone & passed, gone & !passed);
                        departed.push(Departed { block: *block, passed, passed_beside });
                    }
                }
                *earlier |= hit;
                !earlier.is_empty()
            });
            departed.sort_unstable_by_key(|gone| gone.block);
            self.hits.extend(hits.filter(|(block, _)| known.get(*block).is_none()));
        } else {
            (self.position, self.rotation) = (eye, rotation.coords.into());
            self.hits.clear();
            self.scenery.clear();
            self.hits.extend(hits);
        }
        departed
    }

    pub(crate) fn is_at(&self, eye: [f64; 3], rotation: [f64; 4], leeway: f64) -> bool {
        let moved: f64 = eye.iter().zip(self.position).map(|(a, b)| (a - b) * (a - b)).sum();
        let cosine: f64 = rotation.iter().zip(self.rotation).map(|(a, b)| a * b).sum();
        moved <= leeway * leeway && 1.0 - cosine.abs() <= STILL_RADIANS * STILL_RADIANS / 8.0
    }
}

/// One frame's marks, to look up by place.
struct Sight<'a> {
    marks: &'a Marks,
    scenery: &'a [(BlockIndex, BlockMask)],
    eye: [f64; 3],
}

impl Sight<'_> {
    /// `passed` is that of the voxel's block.
    fn has_left(&self, voxel: VoxelIndex, passed: &BlockMask) -> bool {
        let centre = voxel.to_array().map(|at| f64::from(at) + 0.5);
        let sight = [0, 1, 2].map(|axis| centre[axis] - self.eye[axis]);
        let steps = sight.into_iter().map(f64::abs).fold(1.0, f64::max);
        let along = |share: f64| {
            VoxelIndex::from([0, 1, 2].map(|at| (centre[at] + sight[at] * share).floor() as i32))
        };
        // A hit next to it may be the same surface, moved by noise or by the sensor's creeping.
        if self.any_near(voxel, |marks| marks.hit) {
            return false;
        }
        if passed.contains(voxel.place()) {
            return true;
        }
        // What came later than the scenery was seen past it, so the scenery does not hide it.
        let is_scenery = self.scenery(voxel.block()).contains(voxel.place());
        let hiding = |marks: &BlockMarks| match is_scenery || marks.hit.is_empty() {
            true => marks.hit,
            false => marks.hit & !self.scenery(marks.block),
        };
        self.any_near(along(2.0 / steps), |marks| marks.passed)
            && !(1..steps as u32).any(|step| self.any_near(along(-f64::from(step) / steps), hiding))
    }

    fn scenery(&self, block: BlockIndex) -> BlockMask {
        let found = self.scenery.binary_search_by_key(&block, |(block, _)| *block);
        found.map_or(BlockMask::EMPTY, |at| self.scenery[at].1)
    }

    /// Whether the voxel, or one of the 26 round it, has a mark.
    fn any_near(&self, voxel: VoxelIndex, mark: impl Fn(&BlockMarks) -> BlockMask) -> bool {
        let area = VoxelBox::new(voxel, voxel).grown(1);
        let marked = |block| self.marks.get(block).map(&mark);
        area.blocks().any(|block| {
            marked(block)
                .is_some_and(|mask| !mask.is_empty() && !(mask & area.mask_in(block)).is_empty())
        })
    }
}
