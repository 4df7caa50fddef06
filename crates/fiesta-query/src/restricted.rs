//! One field, seen another way.

use fiesta_core::{
    BLOCK_VOXELS, BlockIndex, BlockMask, BlockStates, ClosestObstacle, DistanceField, Lattice,
    Point3, Sample, Track, UnknownSpace, Voxel, VoxelBox, VoxelIndex,
};
use std::ops::Deref;

/// A field that shows only part of another, or counts its unknown space differently.
///
/// That holds for all that reads the voxels' states, as the collision queries do. Distances and
/// tracks stay those of the field within.
#[derive(Clone, Debug)]
#[must_use]
pub struct Restricted<F> {
    field: F,
    area: Option<VoxelBox>,
    blocks: Option<Vec<BlockIndex>>,
    unknown: Option<UnknownSpace>,
}

impl<F> Restricted<F> {
    /// The same as the field that this points to, so far.
    pub fn new(field: F) -> Self {
        Self { field, area: None, blocks: None, unknown: None }
    }

    /// All voxels outside a box are unknown.
    pub fn within(self, area: VoxelBox) -> Self {
        Self { area: Some(area), ..self }
    }

    /// The [blocks](DistanceField::blocks), in ascending order, if they are known without a search.
    pub fn with_blocks(self, blocks: Vec<BlockIndex>) -> Self {
        Self { blocks: Some(blocks), ..self }
    }

    /// Unknown voxels count as this.
    pub fn with_unknown_space(self, unknown: UnknownSpace) -> Self {
        Self { unknown: Some(unknown), ..self }
    }

    /// The box that is shown.
    pub fn area(&self) -> VoxelBox {
        self.area.unwrap_or(VoxelBox::ADDRESSABLE)
    }

    fn shown(&self, block: BlockIndex) -> BlockMask {
        self.area.map_or(BlockMask::FULL, |area| area.mask_in(block))
    }
}

impl<F: Deref<Target: DistanceField> + Send + Sync> DistanceField for Restricted<F> {
    fn lattice(&self) -> Lattice {
        self.field.lattice()
    }

    fn max_distance(&self) -> f64 {
        self.field.max_distance()
    }

    fn unknown_space(&self) -> UnknownSpace {
        self.unknown.unwrap_or_else(|| self.field.unknown_space())
    }

    fn blocks(&self) -> Vec<BlockIndex> {
        let area = match (&self.blocks, self.area) {
            (Some(blocks), _) => return blocks.clone(),
            (None, None) => return self.field.blocks(),
            (None, Some(area)) => area,
        };
        let count = area.shape().into_iter().fold(1u64, |all, it| all.saturating_mul(it / 8 + 2));
        let mut blocks =
            if count <= 1 << 22 { area.blocks().collect() } else { self.field.blocks() };
        blocks.retain(|block| !self.block_states(*block).observed().is_empty());
        blocks.sort_unstable();
        blocks
    }

    fn block_states(&self, block: BlockIndex) -> BlockStates {
        let shown = self.shown(block);
        // A saved map reads its blocks as they are asked for.
        let states =
            if shown.is_empty() { BlockStates::default() } else { self.field.block_states(block) };
        BlockStates::new(states.observed() & shown, states.occupied() & shown)
    }

    fn voxel(&self, voxel: VoxelIndex) -> Voxel {
        let whole = self.field.voxel(voxel);
        let is_shown = self.area.is_none_or(|area| area.contains(voxel));
        if is_shown { whole } else { Voxel::new(Default::default(), whole.distance) }
    }

    fn block_distances(&self, block: BlockIndex) -> [Option<f32>; BLOCK_VOXELS] {
        self.field.block_distances(block)
    }

    fn closest_obstacle(&self, point: &Point3<f64>) -> Option<ClosestObstacle> {
        self.field.closest_obstacle(point)
    }

    fn sample(&self, point: &Point3<f64>) -> Option<Sample> {
        let state = self.lattice().voxel_at(point).map(|it| self.state(it)).unwrap_or_default();
        self.field.sample(point).map(|it| Sample::new(it.distance, it.gradient, state))
    }

    fn sample_batch(&self, points: &[Point3<f64>], samples: &mut Vec<Option<Sample>>) {
        match self.area {
            None => self.field.sample_batch(points, samples),
            Some(_) => *samples = points.iter().map(|point| self.sample(point)).collect(),
        }
    }

    fn sightings(&self, block: BlockIndex) -> BlockMask {
        self.field.sightings(block) & self.shown(block)
    }

    fn tracks(&self) -> &[Track] {
        self.field.tracks()
    }
}
