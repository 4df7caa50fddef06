//! A snapshot of either engine.

use fiesta_core::{
    BLOCK_VOXELS, BlockIndex, BlockMask, BlockStates, ClosestObstacle, DistanceField, Lattice,
    Point3, Sample, State, Track, UnknownSpace, Voxel, VoxelBox, VoxelIndex, VoxelSet,
};
use std::sync::Arc;

/// The map as it was at one update. It is cheap to clone and to send to another thread, and
/// mapping goes on without waiting for it.
///
/// It is a [`DistanceField`], which has the queries. It also dereferences to one, so they can be
/// called without importing the trait.
#[derive(Clone)]
pub struct Field(Arc<dyn DistanceField>);

/// What a snapshot holds beside its engine's field.
#[derive(Clone, Debug, Default)]
pub(crate) struct Movers {
    pub sightings: Arc<VoxelSet>,
    pub tracks: Arc<[Track]>,
}

struct WithMovers<F>(F, Movers);

impl Field {
    pub(crate) fn new(field: impl DistanceField + 'static, movers: Movers) -> Self {
        Self(Arc::new(WithMovers(field, movers)))
    }

    /// The state of the voxel at a point, also where there is no sample. Unknown if no voxel holds it.
    pub fn state_at(&self, point: &Point3<f64>) -> State {
        self.0.lattice().voxel_at(point).map(|voxel| self.0.state(voxel)).unwrap_or_default()
    }

    /// The occupied voxels, block by block.
    pub fn occupied_voxels(&self) -> impl Iterator<Item = VoxelIndex> {
        let occupied = |block| self.0.block_states(block).occupied().voxels(block);
        self.0.blocks().into_iter().flat_map(occupied)
    }

    /// Those of the occupied voxels that are [sightings](DistanceField::sightings), block by block.
    pub fn sighted_voxels(&self) -> impl Iterator<Item = VoxelIndex> {
        self.0.blocks().into_iter().flat_map(|block| self.0.sightings(block).voxels(block))
    }
}

impl std::ops::Deref for Field {
    type Target = dyn DistanceField;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

macro_rules! forward {
    ($($method:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)+) => {$(
        #[inline]
        fn $method(&self, $($argument: $type),*) $(-> $result)? {
            self.0.$method($($argument),*)
        }
    )+};
}

macro_rules! forward_to_engine {
    () => {
        forward! {
            lattice() -> Lattice;
            max_distance() -> f64;
            unknown_space() -> UnknownSpace;
            blocks() -> Vec<BlockIndex>;
            block_states(block: BlockIndex) -> BlockStates;
            voxel(voxel: VoxelIndex) -> Voxel;
            closest_obstacle(point: &Point3<f64>) -> Option<ClosestObstacle>;
            state(voxel: VoxelIndex) -> State;
            block_distances(block: BlockIndex) -> [Option<f32>; BLOCK_VOXELS];
            sample(point: &Point3<f64>) -> Option<Sample>;
            sample_batch(points: &[Point3<f64>], samples: &mut Vec<Option<Sample>>);
            observed_bounds() -> Option<VoxelBox>;
        }
    };
}

impl DistanceField for Field {
    forward_to_engine!();
    forward! {
        sightings(block: BlockIndex) -> BlockMask;
        tracks() -> &[Track];
    }
}

impl<F: DistanceField> DistanceField for WithMovers<F> {
    forward_to_engine!();

    fn sightings(&self, block: BlockIndex) -> BlockMask {
        self.1.sightings.mask(block)
    }

    fn tracks(&self) -> &[Track] {
        &self.1.tracks
    }
}

impl std::fmt::Debug for Field {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Field").field("lattice", &self.lattice()).finish_non_exhaustive()
    }
}
