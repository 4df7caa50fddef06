//! The seam between the distance engines and everything that reads a map.

use crate::{
    BLOCK_VOXELS, BlockIndex, BlockMask, BlockStates, Cell, Lattice, Point3, State, Track,
    UnknownSpace, Vector3, VoxelBox, VoxelIndex,
};

/// What a field holds for one voxel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Voxel {
    /// What is known of it.
    pub state: State,
    /// The signed distance at its centre, in metres; `None` where the engine has no answer.
    pub distance: Option<f32>,
}

impl Voxel {
    /// For implementers of [`DistanceField`].
    #[inline]
    pub fn new(state: State, distance: Option<f32>) -> Self {
        Self { state, distance }
    }
}

/// The field at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The signed distance, in metres, trilinear between voxel centres.
    pub distance: f64,
    /// The derivative of `distance`. It points away from obstacles, and is not normalised.
    pub gradient: Vector3<f64>,
    /// The state of the voxel that holds the point.
    pub state: State,
}

impl Sample {
    /// For implementers of [`DistanceField`].
    #[inline]
    pub fn new(distance: f64, gradient: Vector3<f64>, state: State) -> Self {
        Self { distance, gradient, state }
    }
}

/// The obstacle voxel nearest to another voxel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClosestObstacle {
    /// The obstacle.
    pub voxel: VoxelIndex,
    /// Its centre.
    pub centre: Point3<f64>,
    /// Metres between the two voxels' centres.
    pub distance: f64,
}

impl ClosestObstacle {
    /// For implementers of [`DistanceField`]: `obstacle`, as seen from the voxel `from`.
    pub fn new(lattice: Lattice, from: VoxelIndex, obstacle: VoxelIndex) -> Self {
        let distance = (from.squared_distance(obstacle) as f64).sqrt() * lattice.voxel_size();
        Self { voxel: obstacle, centre: lattice.centre(obstacle), distance }
    }
}

/// A signed distance field that does not change: all that a planner or a viewer needs of a map.
///
/// The distance at a voxel's centre is that to the nearest obstacle's centre, minus that to the
/// nearest centre of a voxel that is no obstacle, limited to ± the maximum distance. So a free
/// voxel beside a wall reads +1 voxel, and the wall's surface reads −1.
pub trait DistanceField: Send + Sync {
    /// The voxels' size.
    fn lattice(&self) -> Lattice;

    /// The limit on distances, in metres; infinite if there is none.
    fn max_distance(&self) -> f64;

    /// Whether unknown voxels count as obstacles.
    fn unknown_space(&self) -> UnknownSpace;

    /// The blocks that have an observed voxel, in ascending order.
    fn blocks(&self) -> Vec<BlockIndex>;

    /// The states of a block's voxels.
    fn block_states(&self, block: BlockIndex) -> BlockStates;

    /// A voxel's state and distance.
    fn voxel(&self, voxel: VoxelIndex) -> Voxel;

    /// The obstacle nearest to the voxel that holds `point`, which is that voxel itself if it is
    /// an obstacle. `None` if there is none within the maximum distance, or no answer.
    fn closest_obstacle(&self, point: &Point3<f64>) -> Option<ClosestObstacle>;

    /// A voxel's state.
    fn state(&self, voxel: VoxelIndex) -> State {
        self.block_states(voxel.block()).state(voxel.place())
    }

    /// The distances of a block's voxels, by [place](VoxelIndex::place).
    fn block_distances(&self, block: BlockIndex) -> [Option<f32>; BLOCK_VOXELS] {
        std::array::from_fn(|place| self.voxel(block.voxel(place)).distance)
    }

    /// Distance, gradient and state at a point. `None` if the point is not finite, or the engine
    /// has no answer for one of the eight voxels round it; the exact engine always has one.
    fn sample(&self, point: &Point3<f64>) -> Option<Sample> {
        let cell = Cell::around(self.lattice(), point)?;
        let mut corners = [0.0; 8];
        for (number, corner) in corners.iter_mut().enumerate() {
            *corner = self.voxel(cell.corner(number)).distance?;
        }
        Some(cell.interpolate(self.lattice(), corners, self.state(cell.corner(cell.holder))))
    }

    /// Replaces the contents of `samples` with the [`sample`](Self::sample) of each point. It is
    /// fastest when neighbours in the list are near each other, as along a trajectory.
    fn sample_batch(&self, points: &[Point3<f64>], samples: &mut Vec<Option<Sample>>) {
        samples.clear();
        samples.extend(points.iter().map(|point| self.sample(point)));
    }

    /// Those of a block's occupied voxels that are only *sightings*: something is there now, but it
    /// is not part of the lasting map. They are obstacles like any other.
    fn sightings(&self, _block: BlockIndex) -> BlockMask {
        BlockMask::EMPTY
    }

    /// The objects that are moving, in ascending order of their ids.
    fn tracks(&self) -> &[Track] {
        &[]
    }

    /// The smallest box round the observed voxels, if there are any.
    fn observed_bounds(&self) -> Option<VoxelBox> {
        let bounds = |block| self.block_states(block).observed().bounds(block);
        self.blocks().into_iter().filter_map(bounds).reduce(|all, one| all.union(&one))
    }
}
