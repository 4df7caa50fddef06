//! Fusion that keeps surfaces and leaves no ghosts.

use crate::Grid;
use crate::cells::Editor;
use crate::fuse::{fuse, fuse_each};
use crate::shield::Shield;
use crate::still::{STILL_VOXELS, Viewpoint};
use fiesta_core::{
    BlockChange, BlockIndex, BlockMask, ChangeSet, Isometry3, Lattice, Marks, SpatialIndex,
};
use std::collections::BTreeMap;

/// Plain fusion with two corrections.
///
/// A ray that grazes a surface passes through the surface's voxels, and plain fusion frees them.
/// Here a voxel that was occupied, or is hit, stays occupied while it looks like the skin of a
/// solid: along some axis the voxel behind it has never been observed, and neither has the place
/// where the line of sight reaches that voxel's layer.
///
/// Rays aim at voxel centres, so the sparse beams of a still sensor can hit a passer-by in voxels
/// that no later ray crosses. Here a voxel that was hit from the sensor's present pose takes a
/// miss when nothing is hit near it or before it, and rays pass right beside it.
#[derive(Clone, Debug)]
pub struct SurfaceFusion {
    lattice: Lattice,
    viewpoints: BTreeMap<usize, Viewpoint>,
    doubts: Vec<Doubt>,
}

/// Voxels that plain fusion has just left free, although there was or is a surface in them.
#[derive(Clone, Debug)]
struct Doubt {
    block: BlockIndex,
    voxels: BlockMask,
    /// Those that were occupied. The change set has not been told of them yet.
    freed: BlockMask,
}

impl SurfaceFusion {
    /// For a grid with voxels of this size.
    pub fn new(lattice: Lattice) -> Self {
        Self { lattice, viewpoints: BTreeMap::new(), doubts: Vec::new() }
    }

    /// Takes in one frame, in place of [`Grid::fuse`]. `sensor` tells several sensors apart.
    pub fn fuse<I: SpatialIndex>(
        &mut self,
        grid: &mut Grid<I>,
        marks: &Marks,
        sensor: (usize, &Isometry3<f64>),
        changes: &mut ChangeSet,
    ) {
        self.take_in(&mut grid.editor(), marks, sensor, changes);
    }

    fn take_in(
        &mut self,
        grid: &mut Editor<'_>,
        marks: &Marks,
        (sensor, world_from_sensor): (usize, &Isometry3<f64>),
        changes: &mut ChangeSet,
    ) {
        let eye = (world_from_sensor.translation.vector / self.lattice.voxel_size()).into();
        let viewpoint = self.viewpoints.entry(sensor).or_default();
        let hits =
            marks.blocks().iter().filter(|it| !it.hit.is_empty()).map(|it| (it.block, it.hit));
        let departed = viewpoint.departed(
            grid.cells,
            (marks, hits),
            eye,
            &world_from_sensor.rotation,
            STILL_VOXELS,
        );

        // Where the model wants several sightings for an obstacle, one hit is not to make one.
        let one_hit_is_enough = grid.cells.model.hit > grid.cells.model.threshold;
        self.doubts.clear();
        fuse_each(
            grid,
            marks,
            #[inline(always)]
            |block, mut change, outvoted| {
                let freed = std::mem::take(&mut change.deleted);
                let voxels = if one_hit_is_enough { freed | outvoted } else { freed };
                if !voxels.is_empty() {
                    self.doubts.push(Doubt { block, voxels, freed });
                }
                changes.record(block, &change);
            },
        );

        // Only now is the whole frame observed, so the order of the blocks cannot matter.
        for Doubt { block, voxels, freed } in &self.doubts {
            let gone = departed.binary_search_by_key(block, |gone| gone.block);
            let voxels = gone.map_or(*voxels, |at| *voxels & !departed[at].passed);
            let (mut spot, belief) = (grid.cells.find(*block), grid.cells.model.one_hit_over());
            let kept = Shield::new(grid.cells, spot, eye).covers(&voxels);
            // One hit over the threshold, so that a few misses pass before they are in doubt again.
            grid.change(&mut spot, &kept, |_, _| belief);
            if kept != *freed {
                let mut change = BlockChange::default();
                (change.inserted, change.deleted) = (kept & !*freed, *freed & !kept);
                changes.record(*block, &change);
            }
        }
        let mut misses = Marks::new();
        departed
            .iter()
            .for_each(|gone| misses.push(gone.block, BlockMask::EMPTY, gone.passed_beside));
        fuse(grid, &misses, changes);
    }

    /// What it remembers of each sensor, by the sensor's number, to be saved with the grid.
    pub fn viewpoints(&self) -> &BTreeMap<usize, Viewpoint> {
        &self.viewpoints
    }

    /// Puts back what [`viewpoints`](Self::viewpoints) gave for a sensor, in place of what is
    /// remembered of it.
    pub fn restore(&mut self, sensor: usize, viewpoint: Viewpoint) {
        self.viewpoints.insert(sensor, viewpoint);
    }
}
