//! The page's data and the PNG's pixels, read back and held against the field.

mod page;
mod slice;

use fiesta_core::{
    BlockIndex, BlockMask, BlockStates, ClosestObstacle, DistanceField, Lattice, Point3, State,
    Track, UnknownSpace, Voxel, VoxelBox, VoxelIndex,
};

/// An observed box of 0.5 m voxels with a few obstacles, by brute force.
struct Room {
    bounds: VoxelBox,
    obstacles: Vec<VoxelIndex>,
    /// One of the obstacles.
    sighting: Option<VoxelIndex>,
    tracks: Vec<Track>,
}

impl Room {
    fn new(low: [i32; 3], high: [i32; 3], obstacles: &[[i32; 3]]) -> Self {
        let obstacles = obstacles.iter().copied().map(VoxelIndex::from).collect();
        Self {
            bounds: VoxelBox::new(low.into(), high.into()),
            obstacles,
            sighting: None,
            tracks: Vec::new(),
        }
    }
}

impl DistanceField for Room {
    fn lattice(&self) -> Lattice {
        Lattice::new(0.5).unwrap()
    }

    fn max_distance(&self) -> f64 {
        f64::INFINITY
    }

    fn unknown_space(&self) -> UnknownSpace {
        UnknownSpace::Free
    }

    fn blocks(&self) -> Vec<BlockIndex> {
        let mut blocks: Vec<_> = self.bounds.blocks().collect();
        blocks.sort();
        blocks
    }

    fn block_states(&self, block: BlockIndex) -> BlockStates {
        let here = self.obstacles.iter().filter(|voxel| voxel.block() == block);
        let occupied: BlockMask = here.map(|voxel| voxel.place()).collect();
        BlockStates::new(self.bounds.mask_in(block), occupied)
    }

    fn voxel(&self, voxel: VoxelIndex) -> Voxel {
        let state = self.state(voxel);
        let nearest = self.obstacles.iter().map(|other| other.squared_distance(voxel)).min();
        let outside = nearest.map(|squared| (squared as f32).sqrt() * 0.5);
        Voxel::new(state, if state == State::Occupied { Some(-0.5) } else { outside })
    }

    fn sightings(&self, block: BlockIndex) -> BlockMask {
        self.sighting.iter().filter(|voxel| voxel.block() == block).map(|it| it.place()).collect()
    }

    fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    fn closest_obstacle(&self, _: &Point3<f64>) -> Option<ClosestObstacle> {
        unreachable!("pictures do not ask for it")
    }
}
