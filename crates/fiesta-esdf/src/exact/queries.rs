//! The queries on a snapshot of the exact engine.

use super::field::{ExactField, View};
use super::reader::{GROUP, Reader};
use super::sources::find_sources;
use fearless_simd::dispatch;
use fiesta_core::{
    BLOCK_VOXELS, BlockIndex, BlockStates, ClosestObstacle, DistanceField, Lattice, Point3, Sample,
    State, UnknownSpace, Voxel, VoxelBox, VoxelIndex,
};

impl DistanceField for ExactField {
    fn lattice(&self) -> Lattice {
        self.metric.lattice
    }

    fn max_distance(&self) -> f64 {
        self.metric.max_distance
    }

    fn unknown_space(&self) -> UnknownSpace {
        self.metric.unknown
    }

    fn blocks(&self) -> Vec<BlockIndex> {
        let mut blocks = self.tree.blocks();
        blocks.sort_unstable();
        blocks
    }

    fn block_states(&self, block: BlockIndex) -> BlockStates {
        self.tree.states(block).copied().unwrap_or_default()
    }

    fn state(&self, voxel: VoxelIndex) -> State {
        self.tree.states(voxel.block()).map_or(State::Unknown, |it| it.state(voxel.place()))
    }

    fn voxel(&self, voxel: VoxelIndex) -> Voxel {
        let (square, state) = dispatch!(self.level, _ => self.read(voxel));
        Voxel::new(state, Some(self.metric.metres(square, state)))
    }

    fn block_distances(&self, block: BlockIndex) -> [Option<f32>; BLOCK_VOXELS] {
        let View { states, tile } = self.view(block);
        let tile = tile.cloned().unwrap_or_else(|| self.compute(block));
        std::array::from_fn(|at| Some(self.metric.metres(tile.square(at), states.state(at))))
    }

    fn sample(&self, point: &Point3<f64>) -> Option<Sample> {
        dispatch!(self.level, _ => Reader::new(self).sample(point))
    }

    fn sample_batch(&self, points: &[Point3<f64>], samples: &mut Vec<Option<Sample>>) {
        samples.resize(points.len(), None);
        dispatch!(self.level, _ => {
            let mut reader = Reader::new(self);
            for (samples, points) in samples.chunks_mut(GROUP).zip(points.chunks(GROUP)) {
                reader.sample_group(points, samples);
            }
        });
    }

    /// Of several obstacles at the same distance, it gives the one with the lowest index.
    fn closest_obstacle(&self, point: &Point3<f64>) -> Option<ClosestObstacle> {
        let voxel = self.metric.lattice.voxel_at(point)?;
        if self.metric.is_obstacle(self.state(voxel)) {
            return Some(ClosestObstacle::new(self.metric.lattice, voxel, voxel));
        }
        let (square, within, mut found) =
            (self.read(voxel).0, BlockIndex::default().voxel(voxel.place()), Vec::new());
        let target = (voxel.block(), &VoxelBox::new(within, within));
        let (class, limit) = (self.metric.obstacles(), u32::from(square) + 1);
        dispatch!(self.level, simd => find_sources(simd, &self.tree, class, target, limit, &mut found));
        let sites = found.into_iter().flat_map(|(_, source)| source.voxels(voxel.block()));
        let obstacle =
            sites.filter(|site| site.squared_distance(voxel) == u64::from(square)).min()?;
        let closest = ClosestObstacle::new(self.metric.lattice, voxel, obstacle);
        (closest.distance <= self.metric.max_distance * (1.0 + 1e-9)).then_some(closest)
    }
}
