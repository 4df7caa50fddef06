//! The first half of an update: store the new masks, and find the chunks that may change.

use super::metric::{Class, Metric};
use super::sites::Sites;
use super::slots::{child, chunk_box, parent, slots};
use super::tiles::Tiles;
use super::tree::Tree;
use fiesta_core::{BlockChange, BlockIndex, BlockStates, ChangeSet, UnknownSpace, VoxelBox};
use hashbrown::HashMap;
use std::ops::Range;

/// The voxels of one block that went over to one class.
pub(super) struct Flip {
    pub block: BlockIndex,
    pub joined: Class,
    pub sites: Sites,
}

/// One chunk's share of an update.
pub(super) struct Job<'a> {
    pub chunk: BlockIndex,
    pub tiles: Tiles,
    /// The slots whose states change, and how.
    pub edits: Vec<(usize, &'a BlockChange)>,
    /// The flips that may be near enough to matter.
    pub flips: Vec<Range<usize>>,
}

#[derive(Default)]
struct Jobs<'a> {
    list: Vec<Job<'a>>,
    positions: HashMap<BlockIndex, usize>,
}

impl<'a> Jobs<'a> {
    #[inline]
    fn of(&mut self, chunk: BlockIndex) -> &mut Job<'a> {
        let position = *self.positions.entry(chunk).or_insert_with(|| {
            let (edits, flips) = (Vec::with_capacity(32), Vec::with_capacity(32));
            self.list.push(Job { chunk, tiles: Tiles::NONE, edits, flips });
            self.list.len() - 1
        });
        &mut self.list[position]
    }
}

/// Leaves the tree with the new foreground and without the jobs' tiles, and `flips` with the
/// voxels that changed class.
pub(super) fn prepare<'a>(
    tree: &mut Tree,
    metric: &Metric,
    changes: &'a ChangeSet,
    flips: &mut Vec<Flip>,
) -> Vec<Job<'a>> {
    let mut jobs = Jobs::default();
    let (first, last) = (tree.bounds.min().block(), tree.bounds.max().block());
    let blocks = VoxelBox::new(first.to_array().into(), last.to_array().into());
    for (block, change) in
        changes.blocks().filter(|(block, _)| blocks.contains(block.to_array().into()))
    {
        let (chunk, slot) = parent(block);
        jobs.of(chunk).edits.push((slot, change));
    }
    flips.clear();
    let mut groups = Vec::new();
    for job in &jobs.list {
        let start = flips.len();
        groups.extend(
            store_foreground(tree, metric, job, flips).map(|bounds| (start..flips.len(), bounds)),
        );
    }
    for (group, bounds) in groups {
        for (key, region, near) in tree.regions_in(bounds.grown(metric.cap.isqrt())) {
            let Some(region) = region else { continue };
            for slot in slots(near & region.with_tiles) {
                let chunk = child(key, slot);
                if squared_gap(&chunk_box(chunk), &bounds) <= i32::from(region.reach[slot]) {
                    jobs.of(chunk).flips.push(group.clone());
                }
            }
        }
    }
    for job in &mut jobs.list {
        job.tiles = tree.take_tiles(job.chunk);
    }
    jobs.list
}

/// Adds the job's flips, and gives the box round them.
fn store_foreground(
    tree: &mut Tree,
    metric: &Metric,
    job: &Job<'_>,
    flips: &mut Vec<Flip>,
) -> Option<VoxelBox> {
    let start = flips.len();
    let (stored, tiles) = (tree.sites(job.chunk), tree.tiles(job.chunk));
    let mut masks = Vec::new();
    for &(slot, change) in &job.edits {
        let before = match metric.unknown {
            UnknownSpace::Free
                if (change.inserted | change.deleted | change.forgotten).is_empty() =>
            {
                continue;
            }
            // The sites have all that matters here, which spares reading the tile.
            UnknownSpace::Free => stored
                .and_then(|stored| stored.get(slot))
                .map(|at| BlockStates::new(at.mask, at.mask)),
            UnknownSpace::Obstacle => {
                tiles.and_then(|tiles| tiles.tile(slot)).map(|tile| tile.states)
            }
        };
        let (before, block) = (before.unwrap_or_default(), child(job.chunk, slot));
        let after = metric.foreground(&tree.states_after(block, &before, change));
        let (before, count) = (metric.foreground(&before), flips.len());
        for (joined, mask) in
            [(Class::Background, before & !after), (Class::Foreground, after & !before)]
        {
            flips.extend(Sites::new(mask).map(|sites| Flip { block, joined, sites }));
        }
        if flips.len() > count {
            masks.reserve(job.edits.len() - masks.len());
            masks.push((slot, after));
        }
    }
    tree.set_foreground(job.chunk, &masks);
    let bounds = |flip: &Flip| {
        let corner = |at: [u8; 3]| flip.block.origin().offset(at.map(i32::from));
        VoxelBox::new(corner(flip.sites.low), corner(flip.sites.high))
    };
    flips[start..].iter().map(bounds).reduce(|all, one| all.union(&one))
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
