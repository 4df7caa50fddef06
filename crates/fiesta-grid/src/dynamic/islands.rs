//! What is left in the map of a thing that has gone.
//!
//! A sparse lidar's rays need never again cross the very voxels that they once hit. So where a
//! thing is known to have gone, small islands of obstacles go too if rays pass right beside them.
//! What is attached to anything larger stays until a ray goes through it.

use super::neighbours::apart;
use crate::Grid;
use crate::shield::Shield;
use fiesta_core::{BlockMask, Eye, Marks, SpatialIndex, VoxelBox, VoxelIndex, VoxelSet};

/// An island is at most this many voxels long, and has at most this many.
const LONGEST: u64 = 32;
const LARGEST: usize = 256;

/// The obstacles to remove: in the wakes of moving things, and near obstacles that have `departed`.
pub(super) fn left_behind<I: SpatialIndex>(
    grid: &Grid<I>,
    marks: &Marks,
    eye: Eye,
    thin: &VoxelSet,
    wakes: &[VoxelBox],
    departed: &[VoxelIndex],
) -> VoxelSet {
    let mut search =
        Search { grid, marks, eye, thin, tried: VoxelSet::new(), gone: VoxelSet::new() };
    let mut wake = VoxelSet::new();
    for area in wakes {
        wake.extend(area.blocks().map(|block| (block, area.mask_in(block))));
    }
    for (block, voxels) in wake.blocks() {
        let Some(marked) = marks.get(block) else { continue };
        let hits = |block| marks.get(block).map_or(BlockMask::EMPTY, |marks| marks.hit);
        let unhit = apart(block, voxels & grid.block_states(block).occupied(), marked.hit, hits);
        let loose = unhit & !search.skins(block, unhit);
        search.gone.add(block, loose & marked.passed & !thin.mask(block));
        for voxel in (loose & !marked.passed).voxels(block) {
            search.try_island(voxel, 1);
        }
    }

    let mut places: Vec<_> = departed.iter().map(|&voxel| VoxelBox::new(voxel, voxel)).collect();
    while let Some(place) = places.pop() {
        let gap = eye.beam_gap(place.min());
        let area = place.grown(gap + 1);
        if marks.hits_in(&place.grown(gap)) > 0 {
            continue;
        }
        for block in area.blocks() {
            let obstacles = grid.block_states(block).occupied() & area.mask_in(block);
            places.extend(obstacles.voxels(block).filter_map(|it| search.try_island(it, gap)));
        }
    }
    search.gone
}

struct Search<'a, I> {
    grid: &'a Grid<I>,
    marks: &'a Marks,
    eye: Eye,
    thin: &'a VoxelSet,
    tried: VoxelSet,
    gone: VoxelSet,
}

impl<I: SpatialIndex> Search<'_, I> {
    fn skins(&self, block: fiesta_core::BlockIndex, voxels: BlockMask) -> BlockMask {
        let mut shield = Shield::new(self.grid.cells(), block, self.eye.position());
        shield.covers_deeply(
            &voxels,
            self.eye.beam_gap(block.origin()),
            self.grid.model().threshold,
            true,
        )
    }

    /// Removes the voxel's island if rays go by most of it, nothing is hit within `gap` of it, and
    /// it is no piece of a skin. Gives its bounds if so.
    fn try_island(&mut self, start: VoxelIndex, gap: u16) -> Option<VoxelBox> {
        if self.tried.contains(start) {
            return None;
        }
        let mut island = VoxelSet::from_iter([start]);
        let is_island = self.flood(start, gap, &mut island);
        self.tried.extend(island.blocks());
        let most = island.count().div_ceil(2);
        let gone_by = |voxel: &VoxelIndex| self.marks.any_passed_in(&self.eye.beyond(*voxel));
        let skins = || island.blocks().map(|(block, it)| self.skins(block, it).count());
        if !is_island
            || island.voxels().filter(gone_by).count() < most
            || skins().sum::<usize>() >= most
        {
            return None;
        }
        self.gone.extend(island.blocks());
        island.bounds()
    }

    /// Adds the obstacles that are joined to `start`, until it is plain that they may not go.
    fn flood(&self, start: VoxelIndex, gap: u16, island: &mut VoxelSet) -> bool {
        let (mut queue, mut bounds) = (vec![start], VoxelBox::new(start, start));
        for _ in 0..LARGEST {
            let Some(voxel) = queue.pop() else { return true };
            let own = VoxelBox::new(voxel, voxel);
            bounds = bounds.union(&own);
            if bounds.shape().into_iter().any(|side| side > LONGEST)
                || self.tried.contains(voxel)
                || self.thin.contains(voxel)
                || self.marks.hits_in(&own.grown(gap)) > 0
            {
                return false;
            }
            for block in own.grown(1).blocks() {
                let next = self.grid.block_states(block).occupied()
                    & own.grown(1).mask_in(block)
                    & !island.mask(block);
                island.add(block, next);
                queue.extend(next.voxels(block));
            }
        }
        false
    }
}
