//! A frame or an edit, kept so that it can be made again in another place.

use crate::{Isometry3, Lattice, Point3, State, VoxelBox, VoxelIndex, VoxelSet};
use fiesta_frames::keeping::Packed;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// They rise.
    pub number: u64,
    /// On the frames' clock. An edit has that of the frame before it.
    pub stamp: f64,
    /// The map's time.
    pub seconds: f64,
    /// Where it belongs, and where the map has it. An edit starts with the identity.
    pub pose: Isometry3<f64>,
    pub fused: Isometry3<f64>,
    pub content: Arc<Content>,
}

#[derive(Debug)]
pub(crate) enum Content {
    Frame { sensor: usize, packed: Packed },
    Edit { state: State, voxels: VoxelSet, bounds: VoxelBox },
}

impl Entry {
    /// Of a box round all that it touches, under a pose.
    fn corners(&self, lattice: Lattice, pose: &Isometry3<f64>) -> [Point3<f64>; 8] {
        let [low, high] = match &*self.content {
            Content::Frame { packed, .. } => packed.corners.map(|it| Point3::from(it).cast()),
            Content::Edit { bounds, .. } => {
                [bounds.min(), bounds.max().offset([1; 3])].map(|it| lattice.corner(it))
            }
        };
        std::array::from_fn(|corner| {
            pose * Point3::from(
                [0, 1, 2].map(|axis| if corner >> axis & 1 == 0 { low[axis] } else { high[axis] }),
            )
        })
    }

    /// `None` if that is out of the map's reach.
    pub fn area(&self, lattice: Lattice, pose: &Isometry3<f64>) -> Option<VoxelBox> {
        let boxes = self
            .corners(lattice, pose)
            .map(|it| lattice.voxel_at(&it).map(|it| VoxelBox::new(it, it)));
        boxes.into_iter().reduce(|all, one| Some(all?.union(&one?)))?.map(|area| area.grown(2))
    }

    /// The most voxels by which any part of it has yet to move.
    pub fn way(&self, lattice: Lattice) -> f64 {
        let pairs =
            self.corners(lattice, &self.pose).into_iter().zip(self.corners(lattice, &self.fused));
        pairs.map(|(to, from)| (to - from).norm()).fold(0.0, f64::max) / lattice.voxel_size()
    }

    /// A shorter way would hardly change a voxel. It counts towards the next correction.
    pub fn has_moved(&self, lattice: Lattice) -> bool {
        self.way(lattice) > 0.5
    }

    pub fn memory_bytes(&self) -> usize {
        size_of::<(Self, Content)>()
            + match &*self.content {
                Content::Frame { packed, .. } => packed.memory_bytes(),
                Content::Edit { voxels, .. } => 128 * voxels.blocks().len(),
            }
    }
}

/// Voxels in another place. A solid gets no hole, and with `loses_none` each voxel lands in one.
pub(super) fn moved(
    voxels: &VoxelSet,
    lattice: Lattice,
    by: &Isometry3<f64>,
    loses_none: bool,
) -> VoxelSet {
    if *by == Isometry3::identity() {
        return voxels.clone();
    }
    let (back, carry) = (by.inverse(), |by: &Isometry3<f64>, voxel| {
        lattice.voxel_at(&(by * lattice.centre(voxel)))
    });
    let landed = VoxelSet::from_iter(voxels.voxels().filter_map(|voxel| carry(by, voxel)));
    let is_from_one =
        |voxel: &VoxelIndex| carry(&back, *voxel).is_some_and(|it| voxels.contains(it));
    let near = landed.blocks().flat_map(|(block, it)| (it | it.surroundings()).voxels(block));
    let mut all = VoxelSet::from_iter(near.filter(is_from_one));
    all.extend(landed.blocks().filter(|_| loses_none));
    all
}
