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
//!
//! An update stores the new states ([`edit`]), finds the tiles within reach of a voxel that changed
//! class ([`plan`], [`assign`]), and brings those that are wanted ([`upkeep`]) up to date ([`refresh`]): from bits alone where
//! the squares are small ([`shells`]), together where much has changed ([`sweep`]), and otherwise
//! one by one ([`revise`]).

mod around;
mod assign;
mod chunk;
mod computed;
mod corners;
mod demand;
mod edit;
mod field;
mod gaps;
mod kernels;
mod metric;
mod plan;
mod probes;
mod queries;
mod reader;
mod refresh;
mod revise;
mod search;
mod shells;
mod sites;
mod slots;
mod sources;
mod squares;
mod store;
mod surface;
mod sweep;
mod tables;
mod tile;
mod tree;
mod upkeep;

pub use field::ExactField;

use crate::Engine;
use demand::Demand;
use fiesta_core::{
    BLOCK_VOXELS, ChangeSet, Execution, Lattice, SettingError, SpatialIndex, UnknownSpace,
    VoxelIndex,
};
use metric::Metric;
use plan::{Flip, Job, Jobs, Previous};
use refresh::{Refresher, Update, Workspace};
use tile::Tile;
use tree::Tree;
use upkeep::{Ball, Upkeep};

/// Fewer changed blocks than this are not worth waking a thread for.
const BLOCKS_PER_THREAD: usize = 500;

/// A signed distance field that equals brute force at every voxel, observed or not.
///
/// An update's cost follows the change and not the map. The result does not depend on how changes
/// are split into updates, on the index, or on the [`Execution`].
pub struct ExactEngine {
    tree: Tree,
    metric: Metric,
    execution: Execution,
    upkeep: Upkeep,
    /// The tile in which every square is the cap.
    far: Tile,
    previous: Previous,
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
            upkeep: Upkeep::default(),
            far: Tile::filled(metric.cap),
            previous: Previous::new(),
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

    /// From the next update on, keeps distances current only within `metres` of `centre`. A query
    /// elsewhere computes its answer, which is the same, and takes up to a few microseconds.
    pub fn set_horizon(&mut self, centre: VoxelIndex, metres: f64) {
        self.upkeep.horizon =
            Some(Ball { centre, voxels: metres / self.metric.lattice.voxel_size() });
    }

    /// From the next update on, keeps distances current only where its snapshots have lately been
    /// asked for them, and near the `sensor` or within the horizon. The answers stay the same.
    pub fn keep_on_demand(&mut self, sensor: Option<VoxelIndex>) {
        self.upkeep.demand.get_or_insert_with(|| Demand::new().into());
        self.upkeep.sensor = sensor;
    }
}

/// Groups the jobs into strips that one sweep can cover.
fn strips<'a, 'b, 'c>(jobs: &'a mut [&'b mut Job<'c>]) -> Vec<&'a mut [&'b mut Job<'c>]> {
    let row = |job: &Job<'_>| (job.chunk.x, job.chunk.y.div_euclid(sweep::STRIP_CHUNKS));
    jobs.sort_unstable_by_key(|job| (row(job), job.chunk.z, job.chunk.y));
    let (mut strips, mut rest) = (Vec::new(), jobs);
    while let Some(first) = rest.first() {
        let (own, top) = (row(first), first.chunk.z + sweep::STRIP_CHUNKS);
        let length = rest.iter().take_while(|job| row(job) == own && job.chunk.z < top).count();
        strips.extend(rest.split_off_mut(..length));
    }
    strips
}

impl Engine for ExactEngine {
    type Field = ExactField;

    fn update(&mut self, changes: &ChangeSet) {
        let Self { tree, metric, execution, upkeep, far, previous, flips, workspaces } = self;
        let level = execution.level();
        workspaces.resize_with(execution.threads(), Workspace::default);

        let due = upkeep.review(tree);
        let mut jobs = Jobs::new(tree, changes);
        jobs.take_chunks(tree, previous);
        let busy = workspaces.len().min(1 + changes.blocks().len() / BLOCKS_PER_THREAD);
        execution.share(&mut workspaces[..busy], jobs.list.chunks_mut(8), |own, jobs| {
            edit::store_states(level, (tree, metric), jobs, &mut own.spares, &mut own.masks);
        });
        jobs.share_flips(tree, metric, flips);
        for chunk in due {
            jobs.of(chunk);
        }
        jobs.take_chunks(tree, previous);
        for job in &mut jobs.list {
            job.wanted = upkeep.wanted(job.chunk, job.draft.get().present);
        }

        let update = Update { tree, flips, far, metric: *metric };
        let mut order =
            Vec::from_iter(jobs.list.iter_mut().filter(|it| it.wanted | it.draft.get().kept != 0));
        let strips = strips(&mut order);
        let busy = workspaces.iter_mut().take(strips.len().max(1));
        let mut refreshers = Vec::from_iter(busy.map(|own| Refresher::new(update, own)));
        execution.share(&mut refreshers, strips.into_iter(), |own, strip| own.run(level, strip));

        jobs.finish(tree, previous);
        workspaces.iter_mut().for_each(|own| own.spares.trim());
    }

    fn snapshot(&self) -> ExactField {
        let (level, demand) = (self.execution.level(), self.upkeep.demand.clone());
        ExactField::new(self.tree.clone(), self.far.clone(), self.metric, level, demand)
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
