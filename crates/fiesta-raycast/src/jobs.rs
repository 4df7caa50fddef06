//! Dividing a frame's rays into jobs, each of which is walked in a box of its own.
//!
//! The rays of one octant stay in an eighth of the frame's box. So a lidar's jobs can take turns in
//! one small scratch grid, which stays in the cache, and threads seldom mark the same block.

use crate::addressing::Addressing;
use crate::end_blocks::EndBlock;
use fiesta_core::{BLOCK_VOXELS, BlockIndex, VoxelBox};

/// A box of this many blocks is small enough for the cache as it is.
const SMALL_BOX: u64 = 1024;
/// The dense grid may span 64 MiB, and have this many voxels in its box for each step of a ray.
const DENSE_ENTRIES: usize = 1 << 17;
const DENSE_VOXELS_PER_STEP: u64 = 16;

/// The size of a walk.
#[derive(Clone, Copy)]
pub(crate) struct Work {
    /// Eight for each block that a ray enters, which is about one for each voxel.
    pub steps: u64,
    /// The box round the sensor and the stops, with a block for each of its voxels.
    blocks: VoxelBox,
}

impl Work {
    pub fn of<'a>(ends: impl Iterator<Item = &'a EndBlock>) -> Self {
        let origin = Default::default();
        let mut work = Self { steps: 0, blocks: VoxelBox::new(origin, origin) };
        ends.for_each(|end| work.add(end));
        work
    }

    #[inline]
    fn add(&mut self, end: &EndBlock) {
        let (rays, BlockIndex { x, y, z }) = (end.voxels().count(), end.reach);
        self.steps += 8 * rays as u64 * (1 + x.abs() + y.abs() + z.abs()) as u64;
        self.blocks = self.blocks.union(&VoxelBox::new([x, y, z].into(), [x, y, z].into()));
    }

    pub fn blocks_in_box(&self) -> u64 {
        self.blocks.shape().into_iter().product()
    }

    /// `None` if the box is too large.
    pub fn addressing(&self) -> Option<Addressing> {
        Addressing::covering(
            self.blocks.min().to_array().into(),
            self.blocks.max().to_array().into(),
        )
    }

    /// Whether the rays fill their box well enough for the dense grid.
    pub fn is_dense(&self) -> bool {
        self.addressing().is_some_and(|addressing| addressing.entries() <= DENSE_ENTRIES)
            && self.blocks_in_box() * BLOCK_VOXELS as u64 <= self.steps * DENSE_VOXELS_PER_STEP
    }
}

pub(crate) struct Job<'a> {
    pub ends: &'a [&'a EndBlock],
    pub work: Work,
}

impl<'a> Job<'a> {
    /// `order` is the frame's ends in their walking order.
    pub fn split(order: &'a [&'a EndBlock], whole: &Work, threads: usize) -> Vec<Self> {
        if threads == 1 && whole.blocks_in_box() <= SMALL_BOX {
            return vec![Self { ends: order, work: *whole }];
        }
        let most_steps = if threads == 1 { u64::MAX } else { whole.steps / (2 * threads as u64) };
        let mut jobs = Vec::new();
        for mut rest in order.chunk_by(|a, b| a.octant() == b.octant()) {
            while !rest.is_empty() {
                let (mut work, mut count) = (Work::of(std::iter::empty()), 0);
                while count < rest.len() && work.steps <= most_steps {
                    work.add(rest[count]);
                    count += 1;
                }
                jobs.push(Self { ends: &rest[..count], work });
                rest = &rest[count..];
            }
        }
        // The small ones come last, so that the threads finish together.
        jobs.sort_by_key(|job| std::cmp::Reverse(job.work.steps));
        jobs
    }
}
