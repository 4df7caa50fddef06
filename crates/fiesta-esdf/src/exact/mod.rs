//! The exact engine.
//!
//! Voxels are of two classes. The *background* is the class of unknown space, and the *foreground*
//! is the other: the occupied voxels, or the free ones where unknown space is an obstacle. Each
//! voxel stores its squared distance to the nearest voxel of the other class, so one number serves
//! both signs, and the policy for unknown space only decides which class is negative.
//!
//! A block's distances are a *tile*. A tile is computed from masks alone, never from other tiles.
//! That makes it exact, lets threads work without locks, and lets a query compute a tile that is
//! not stored.

mod assign;
mod field;
mod gaps;
mod kernels;
mod metric;
mod plan;
mod probes;
mod queries;
mod reader;
mod refresh;
mod search;
mod sites;
mod slots;
mod sources;
mod spares;
mod surface;
mod tables;
mod tile;
mod tiles;
mod tree;
mod unobserved;

pub use field::ExactField;

use crate::Engine;
use fiesta_core::{
    BLOCK_VOXELS, ChangeSet, Execution, Lattice, SettingError, SpatialIndex, UnknownSpace,
};
use metric::Metric;
use plan::Flip;
use refresh::{Refresher, Workspace};
use tree::Tree;

/// A signed distance field that equals brute force at every voxel, observed or not.
///
/// An update's cost follows the change and not the map. The result does not depend on how changes
/// are split into updates, on the index, or on the [`Execution`].
pub struct ExactEngine {
    tree: Tree,
    metric: Metric,
    execution: Execution,
    flips: Vec<Flip>,
    workspaces: Vec<Workspace>,
}

impl ExactEngine {
    /// An engine whose distances stop at `max_distance` metres, over an empty index. Its blocks
    /// are 8³ whatever the index's are.
    ///
    /// Fails unless `max_distance` is from 1 to 255 voxels.
    pub fn new(
        index: impl SpatialIndex,
        lattice: Lattice,
        max_distance: f64,
        unknown: UnknownSpace,
    ) -> Result<Self, SettingError> {
        let metric = Metric::new(lattice, max_distance, unknown)?;
        Ok(Self {
            tree: Tree::new(&index),
            metric,
            execution: Execution::default(),
            flips: Vec::new(),
            workspaces: Vec::new(),
        })
    }

    /// Sets the instructions and threads.
    #[must_use]
    pub fn with_execution(mut self, execution: Execution) -> Self {
        self.execution = execution;
        self
    }
}

impl Engine for ExactEngine {
    type Field = ExactField;

    fn update(&mut self, changes: &ChangeSet) {
        let level = self.execution.level();
        let mut jobs = plan::prepare(&mut self.tree, &self.metric, changes, &mut self.flips);
        self.workspaces.resize_with(self.execution.threads(), Workspace::default);
        self.workspaces.iter_mut().for_each(|workspace| workspace.spares.age());
        let refresher = |workspace| Refresher::new(&self.tree, &self.flips, self.metric, workspace);
        let mut refreshers: Vec<_> =
            self.workspaces.iter_mut().take(jobs.len().max(1)).map(refresher).collect();
        self.execution
            .share(&mut refreshers, jobs.iter_mut(), |refresher, job| refresher.run(level, job));
        for job in jobs {
            self.tree.put_tiles(job.chunk, job.tiles);
        }
    }

    fn snapshot(&self) -> ExactField {
        ExactField::new(self.tree.clone(), self.metric, self.execution.level())
    }

    fn allocated_voxels(&self) -> usize {
        self.tree.tile_count * BLOCK_VOXELS
    }

    fn memory_bytes(&self) -> usize {
        self.tree.memory_bytes()
    }
}

impl std::fmt::Debug for ExactEngine {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("ExactEngine");
        fields
            .field("metric", &self.metric)
            .field("blocks", &self.tree.tile_count)
            .finish_non_exhaustive()
    }
}
