//! The planes that a map's obstacles lie in, at its own voxel size and at coarser ones.

use fiesta_core::nalgebra::Matrix3;
use fiesta_core::{BlockIndex, BlockMask, BlockStates, Vector3, VoxelBox, VoxelIndex};
use hashbrown::HashMap;

/// A plane is fitted to the obstacles within so many voxels along each axis.
const REACH: u16 = 2;
/// Their variance across it is at most this share of the least along it.
const FLAT: f64 = 0.4;
/// With less variance than this in two directions they are a line, such as one ring of a lidar.
const LINE: f64 = 0.2;

/// In the voxels of its level, from the world's origin.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub centre: Vector3<f64>,
    pub normal: Vector3<f64>,
}

/// The voxels of a level are twice as long as those of the one below.
pub(super) struct Planes<'a> {
    pub states: &'a dyn Fn(BlockIndex) -> BlockStates,
    /// The axis of a scanner that sees one plane. Its lines stand for walls.
    pub axis: Option<Vector3<f64>>,
    obstacles: HashMap<(u8, BlockIndex), BlockMask>,
    fitted: HashMap<(u8, VoxelIndex), Option<Plane>>,
}

impl<'a> Planes<'a> {
    pub fn new(states: &'a dyn Fn(BlockIndex) -> BlockStates) -> Self {
        Self { states, axis: None, obstacles: HashMap::new(), fitted: HashMap::new() }
    }

    pub fn obstacles(&mut self, level: u8, block: BlockIndex) -> BlockMask {
        if level == 0 {
            return (self.states)(block).occupied();
        } else if let Some(known) = self.obstacles.get(&(level, block)) {
            return *known;
        }
        let mut mask = BlockMask::EMPTY;
        for eighth in 0..8 {
            let part = BlockIndex::new(
                2 * block.x + (eighth & 1),
                2 * block.y + (eighth >> 1 & 1),
                2 * block.z + (eighth >> 2),
            );
            for VoxelIndex { x, y, z } in self.obstacles(level - 1, part).voxels(part) {
                mask.insert(VoxelIndex::new(x >> 1, y >> 1, z >> 1).place());
            }
        }
        self.obstacles.insert((level, block), mask);
        mask
    }

    pub fn near(&mut self, level: u8, voxel: VoxelIndex) -> Option<Plane> {
        if let Some(known) = self.fitted.get(&(level, voxel)) {
            return *known;
        }
        let plane = self.fit(level, voxel);
        self.fitted.insert((level, voxel), plane);
        plane
    }

    fn fit(&mut self, level: u8, voxel: VoxelIndex) -> Option<Plane> {
        let area = VoxelBox::new(voxel, voxel).grown(REACH);
        let (mut count, mut sum, mut squares) = (0.0, Vector3::zeros(), Matrix3::zeros());
        for block in area.blocks() {
            for other in (self.obstacles(level, block) & area.mask_in(block)).voxels(block) {
                let step = Vector3::new(other.x - voxel.x, other.y - voxel.y, other.z - voxel.z)
                    .cast::<f64>();
                (count, sum, squares) =
                    (count + 1.0, sum + step, squares + step * step.transpose());
            }
        }
        if count < if self.axis.is_some() { 3.0 } else { 5.0 } {
            return None;
        }
        let mean = sum / count;
        let mut spread = squares / count - mean * mean.transpose();
        self.axis.inspect(|axis| spread += *axis * axis.transpose() * 4.0);
        let eigen = spread.try_symmetric_eigen(1e-9, 50)?;
        let (least, variances) = (eigen.eigenvalues.imin(), eigen.eigenvalues);
        let middle = variances.sum() - variances.min() - variances.max();
        let centre = Vector3::from(voxel.to_array()).cast::<f64>().add_scalar(0.5) + mean;
        (middle > LINE && variances[least] < FLAT * middle)
            .then(|| Plane { centre, normal: eigen.eigenvectors.column(least).into() })
    }
}
