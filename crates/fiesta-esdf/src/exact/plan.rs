//! Which chunks an update works on, and which flips are near each.

use super::chunk::{Draft, Shared};
use super::metric::{Class, Metric};
use super::sites::{SiteChunk, Sites};
use super::slots::{child, chunk_box, parent, slots};
use super::tree::Tree;
use fiesta_core::{BlockChange, BlockIndex, BlockTable, ChangeSet, VoxelBox};
use hashbrown::HashMap;
use std::ops::Range;

/// The voxels of one block that went over to one class.
pub(super) struct Flip {
    pub block: BlockIndex,
    pub joined: Class,
    pub sites: Sites,
}

/// One chunk's share of an update.
#[derive(Default)]
pub(super) struct Job<'a> {
    pub chunk: BlockIndex,
    pub draft: Draft,
    /// The slots whose tiles are to be current.
    pub wanted: u64,
    /// The slots whose states change, and how.
    pub edits: Vec<(usize, &'a BlockChange)>,
    /// What the edits gave, until it is [shared](Jobs::share_flips).
    pub flipped: Vec<Flip>,
    pub sites: Option<SiteChunk>,
    /// Among the update's flips: its own, and all that may be near enough to matter.
    pub own: Range<usize>,
    pub near: Vec<Near>,
}

/// The flips of one chunk, and a box round them.
#[derive(Clone)]
pub(super) struct Near {
    pub flips: Range<usize>,
    pub bounds: VoxelBox,
}

/// The version of each chunk from before the last update, if that changed it.
pub(super) type Previous = HashMap<BlockIndex, Shared>;

#[derive(Default)]
pub(super) struct Jobs<'a> {
    pub list: Vec<Job<'a>>,
    positions: BlockTable,
    taken: usize,
}

impl<'a> Jobs<'a> {
    /// A job for each chunk that has a change within the bounds.
    pub fn new(tree: &Tree, changes: &'a ChangeSet) -> Self {
        let mut jobs = Self::default();
        let (first, last) = (tree.bounds.min().block(), tree.bounds.max().block());
        let blocks = VoxelBox::new(first.to_array().into(), last.to_array().into());
        for (block, change) in changes.blocks() {
            if blocks.contains(block.to_array().into()) {
                let (chunk, slot) = parent(block);
                let edits = &mut jobs.of(chunk).edits;
                edits.reserve(if edits.is_empty() { 32 } else { 0 });
                edits.push((slot, change));
            }
        }
        jobs
    }

    #[inline(always)]
    pub fn of(&mut self, chunk: BlockIndex) -> &mut Job<'a> {
        let position = self.positions.get_or_insert(chunk, self.list.len());
        if position == self.list.len() {
            self.list.push(Job { chunk, ..Job::default() });
        }
        &mut self.list[position]
    }

    /// Moves to each job that lacks it its chunk.
    pub fn take_chunks(&mut self, tree: &mut Tree, previous: &mut Previous) {
        for job in &mut self.list[self.taken..] {
            job.draft.current = tree.take_chunk(job.chunk);
            job.draft.previous = previous.remove(&job.chunk).unwrap_or_default();
        }
        self.taken = self.list.len();
    }

    /// Leaves the tree with the new foreground and `flips` with the voxels that changed class, and
    /// gives a job to each chunk that those may change.
    pub fn share_flips(&mut self, tree: &mut Tree, metric: &Metric, flips: &mut Vec<Flip>) {
        flips.clear();
        let mut groups = Vec::new();
        for job in &mut self.list {
            let Some(sites) = job.sites.take() else { continue };
            tree.set_sites(job.chunk, sites);
            job.own = flips.len()..flips.len() + job.flipped.len();
            let bounds = job.flipped.iter().map(Flip::bounds).reduce(|all, one| all.union(&one));
            groups
                .extend(bounds.map(|bounds| (job.chunk, Near { flips: job.own.clone(), bounds })));
            flips.extend(std::mem::take(&mut job.flipped));
        }
        for (own, group) in groups {
            let bounds = group.bounds;
            for (key, region, near) in tree.regions_in(bounds.grown(metric.cap.isqrt())) {
                let Some(region) = region else { continue };
                for slot in slots(near & region.with_tiles) {
                    let chunk = child(key, slot);
                    if squared_gap(&chunk_box(chunk), &bounds) <= i32::from(region.reach[slot]) {
                        let near = &mut self.of(chunk).near;
                        near.reserve(if near.is_empty() { 28 } else { 0 });
                        // A chunk's own flips come first, because they touch the most.
                        near.insert(if chunk == own { 0 } else { near.len() }, group.clone());
                    }
                }
            }
        }
    }

    /// Puts the chunks back, and keeps their former versions.
    pub fn finish(self, tree: &mut Tree, previous: &mut Previous) {
        previous.clear();
        for Job { chunk, draft, .. } in self.list {
            if !draft.current.is_empty() && !draft.previous.is_empty() {
                previous.insert(chunk, draft.previous);
            }
            tree.put_chunk(chunk, draft.current);
        }
    }
}

impl Flip {
    fn bounds(&self) -> VoxelBox {
        let corner = |at: [u8; 3]| self.block.origin().offset(at.map(i32::from));
        VoxelBox::new(corner(self.sites.low), corner(self.sites.high))
    }
}

/// The least squared distance between voxels of two boxes that are near each other.
#[inline]
fn squared_gap(a: &VoxelBox, b: &VoxelBox) -> i32 {
    let [a_min, a_max, b_min, b_max] =
        [a.min(), a.max(), b.min(), b.max()].map(|corner| corner.to_array());
    (0..3)
        .map(|axis| (a_min[axis] - b_max[axis]).max(b_min[axis] - a_max[axis]).max(0).pow(2))
        .sum()
}
