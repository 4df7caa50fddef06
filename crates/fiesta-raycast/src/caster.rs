//! The stages of a cast, in order.

use crate::addressing::Addressing;
use crate::end_blocks::{self, EndBlock};
use crate::ends::Ends;
use crate::fan::Fan;
use crate::jobs::{Job, Work};
use crate::project::{Counts, Projection};
use crate::ray::Ray;
use crate::scratch::Scratch;
use crate::sensor::{MAX_RAY_VOXELS, Sensor};
use crate::stretches::{Stretch, Stretches};
use crate::walk::{walk_all, walk_one};
use crate::{CastError, RayRules};
use fearless_simd::dispatch;
use fiesta_core::{
    BlockIndex, BlockMask, DepthPixels, Execution, Frame, Lattice, Marks, RangeData, VoxelBox,
};
use hashbrown::HashMap;

/// Fewer steps than this are not worth waking a thread for.
const STEPS_PER_THREAD: u64 = 150_000;

/// What a frame held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CastReport {
    /// Valid returns, at any range.
    pub points: usize,
    /// Those nearer than the minimum range.
    pub too_near: usize,
    /// Those beyond the maximum range.
    pub too_far: usize,
    /// Distinct end voxels.
    pub rays: usize,
}

/// Casts frames, and keeps its scratch memory between them.
#[derive(Debug)]
pub struct Raycaster {
    pub(crate) lattice: Lattice,
    pub(crate) stretches: Stretches,
    /// Whether the last cast was of those stretches.
    pub(crate) is_swept: bool,
    pub(crate) execution: Execution,
    pub(crate) block_limit: u64,
    ends: Ends,
    end_blocks: Vec<EndBlock>,
    fan: Fan,
    scratch: Vec<Scratch>,
}

impl Raycaster {
    /// A caster for voxels of this size.
    pub fn new(lattice: Lattice) -> Self {
        Self {
            lattice,
            stretches: Stretches::default(),
            is_swept: false,
            execution: Execution::default(),
            block_limit: 1 << 22,
            ends: Ends::default(),
            end_blocks: Vec::new(),
            fan: Fan::default(),
            scratch: Vec::new(),
        }
    }

    /// Sets the instructions and threads.
    #[must_use]
    pub fn with_execution(mut self, execution: Execution) -> Self {
        self.execution = execution;
        self
    }

    /// Refuses, before any walk, a frame whose rays could touch more blocks than this. The
    /// default is 2²², which as a map is about 8 GB.
    #[must_use]
    pub fn with_block_limit(mut self, blocks: u64) -> Self {
        self.block_limit = blocks;
        self
    }

    /// Replaces `marks` with the frame's. After an error they are empty.
    pub fn cast(
        &mut self,
        frame: &Frame<'_>,
        rules: &RayRules,
        marks: &mut Marks,
    ) -> Result<CastReport, CastError> {
        marks.clear();
        self.cast_from(frame, None, rules, marks)
    }

    /// Adds to the marks. A stretch of a sweep stands in for the frame's own data.
    pub(crate) fn cast_from(
        &mut self,
        frame: &Frame<'_>,
        stretch: Option<&Stretch>,
        rules: &RayRules,
        marks: &mut Marks,
    ) -> Result<CastReport, CastError> {
        self.is_swept = stretch.is_some();
        let sensor = self.place_sensor(frame, rules)?;
        let counts =
            self.find_ends(frame, stretch, &Projection::new(frame, self.lattice, &sensor, rules))?;
        let range = rules.max_range / self.lattice.voxel_size();
        if rules.fan {
            // Most frames are so far within the limit that their rays need no measuring.
            if self.blocks_round_ends() > self.block_limit {
                self.measure((&sensor, range))?;
            }
            self.fan.cast(&self.execution, (&sensor, range), &self.ends, marks);
        } else {
            let work = self.measure((&sensor, range))?;
            if let Some(addressing) = work.addressing() {
                let threads = self.walk_into_scratch((&sensor, range), &addressing, &work);
                self.merge(&sensor, &addressing, threads, marks);
            } else {
                self.walk_into_table((&sensor, range), marks);
            }
        }
        let Counts { valid: points, too_near, too_far } = counts;
        Ok(CastReport { points, too_near, too_far, rays: self.ends.rays() })
    }

    /// How many are in the box round the sensor and the ends.
    fn blocks_round_ends(&self) -> u64 {
        let (mut low, mut high) = ([0; 3], [0; 3]);
        for block in self.ends.groups().iter().map(|group| group.block.to_array()) {
            for axis in 0..3 {
                (low[axis], high[axis]) = (block[axis].min(low[axis]), block[axis].max(high[axis]));
            }
        }
        VoxelBox::new(low.into(), high.into()).shape().into_iter().product()
    }

    /// Lists the end blocks, and refuses a frame whose rays could touch too many.
    fn measure(&mut self, rays: (&Sensor, f64)) -> Result<Work, CastError> {
        end_blocks::list(&self.ends, rays, &mut self.end_blocks);
        let work = Work::of(self.end_blocks.iter());
        match work.blocks_in_box().min(work.steps / 8) {
            blocks if blocks > self.block_limit => {
                Err(CastError::TooManyBlocks { blocks, limit: self.block_limit })
            }
            _ => Ok(work),
        }
    }

    fn place_sensor(&self, frame: &Frame<'_>, rules: &RayRules) -> Result<Sensor, CastError> {
        let voxels = rules.max_range / self.lattice.voxel_size();
        if voxels > f64::from(MAX_RAY_VOXELS) {
            return Err(CastError::RangeTooLong { voxels });
        }
        let position = frame.world_from_sensor().translation.vector.into();
        let sensor = Sensor::at(self.lattice, &position).ok_or(CastError::OutOfReach)?;
        let reach =
            VoxelBox::new(sensor.block.origin(), sensor.block.origin()).grown(voxels as u16 + 16);
        if reach.union(&VoxelBox::ADDRESSABLE) != VoxelBox::ADDRESSABLE {
            return Err(CastError::OutOfReach);
        }
        Ok(sensor)
    }

    fn find_ends(
        &mut self,
        frame: &Frame<'_>,
        stretch: Option<&Stretch>,
        projection: &Projection,
    ) -> Result<Counts, CastError> {
        self.ends.start(projection.bias);
        match self.ends.is_narrow() {
            true => self.project::<1>(frame, stretch, projection),
            false => self.project::<2>(frame, stretch, projection),
        }
    }

    fn project<const WORDS: usize>(
        &mut self,
        frame: &Frame<'_>,
        stretch: Option<&Stretch>,
        projection: &Projection,
    ) -> Result<Counts, CastError> {
        let (level, ends) = (self.execution.level(), &mut self.ends);
        Ok(match (stretch, frame.data()) {
            (Some(stretch), _) => {
                dispatch!(level, simd => projection.stretch::<_, WORDS>(simd, stretch, ends))
            }
            (None, RangeData::Cloud(cloud)) => {
                dispatch!(level, simd => projection.cloud::<_, WORDS>(simd, cloud, ends))
            }
            (None, RangeData::Depth(image)) => {
                macro_rules! image {
                    ($bent:literal, $pixels:expr) => {
                        dispatch!(level, simd => projection.image::<_, WORDS, $bent, _>(simd, (image, $pixels), ends))
                    };
                }
                match (image.pixels(), image.rays().is_some()) {
                    (DepthPixels::U16(pixels), false) => image!(false, pixels),
                    (DepthPixels::F32(pixels), false) => image!(false, pixels),
                    (DepthPixels::U16(pixels), true) => image!(true, pixels),
                    (DepthPixels::F32(pixels), true) => image!(true, pixels),
                    _ => return Err(CastError::Unsupported),
                }
            }
            _ => return Err(CastError::Unsupported),
        })
    }

    /// Returns how many of the scratches hold marks.
    fn walk_into_scratch(
        &mut self,
        (sensor, range): (&Sensor, f64),
        addressing: &Addressing,
        work: &Work,
    ) -> usize {
        let (execution, level) = (&self.execution, self.execution.level());
        let threads = execution.threads().min((work.steps / STEPS_PER_THREAD) as usize).max(1);
        self.scratch.resize_with(threads.max(self.scratch.len()), Scratch::default);
        let scratch = &mut self.scratch[..threads];
        scratch.iter_mut().for_each(|scratch| scratch.passed.clear());
        let order = end_blocks::walking_order(&self.end_blocks);
        execution.share(scratch, Job::split(&order, work, threads).into_iter(), |scratch, job| {
            let (own, dense) = (job.work.addressing().unwrap_or(*addressing), job.work.is_dense());
            scratch.start(&own, dense);
            job.ends.iter().for_each(|end| Ray::list(sensor, end.block, &end.masks, range, &mut scratch.rays));
            if dense {
                let (grid, rays) = scratch.dense();
                dispatch!(level, simd => walk_all(simd, sensor, &own, rays, grid));
            } else {
                dispatch!(level, simd => walk_all(simd, sensor, &own, &scratch.rays, &mut scratch.pages));
            }
            let first = scratch.passed.len();
            dispatch!(level, simd => scratch.collect(simd, &own, dense));
            for (entry, _) in &mut scratch.passed[first..] {
                *entry = addressing.entry(own.block(*entry));
            }
        });
        threads
    }

    /// Gives out the blocks in the order of their entries, whichever threads came to them.
    fn merge(&self, sensor: &Sensor, addressing: &Addressing, threads: usize, marks: &mut Marks) {
        let mut parts =
            Vec::with_capacity(self.end_blocks.len() + threads * self.scratch[0].passed.len());
        for end in self.end_blocks.iter().filter(|end| !end.masks[1].is_empty()) {
            parts.push((addressing.entry(end.block), 0u32, &end.masks[1]));
        }
        parts.sort_unstable_by_key(|(entry, ..)| *entry);
        let passed = self.scratch[..threads].iter().flat_map(|scratch| &scratch.passed);
        parts.extend(passed.map(|(entry, passed)| (*entry, 1, passed)));
        // The stable sort finds the runs that are in order already, and only merges them.
        parts.sort_by_key(|(entry, ..)| *entry);
        for parts in parts.chunk_by(|a, b| a.0 == b.0) {
            let mut masks = [BlockMask::EMPTY; 2];
            parts.iter().for_each(|&(_, kind, mask)| masks[kind as usize] |= *mask);
            marks.merge(sensor.in_world(addressing.block(parts[0].0)), masks[0], masks[1]);
        }
    }

    /// For rays that span too large a box for a table of pages. Memory follows the rays alone.
    fn walk_into_table(&self, (sensor, range): (&Sensor, f64), marks: &mut Marks) {
        let mut blocks: HashMap<BlockIndex, [BlockMask; 2]> = self
            .end_blocks
            .iter()
            .map(|end| (end.block, [end.masks[1], BlockMask::EMPTY]))
            .collect();
        let mut rays = Vec::new();
        self.end_blocks
            .iter()
            .for_each(|end| Ray::list(sensor, end.block, &end.masks, range, &mut rays));
        for ray in rays {
            walk_one(sensor, ray, |voxel| {
                blocks.entry(voxel.block()).or_default()[1].insert(voxel.place())
            });
        }
        let mut order: Vec<_> = blocks.keys().copied().collect();
        order.sort_unstable();
        for block in order {
            let [hit, passed] = blocks[&block];
            marks.merge(sensor.in_world(block), hit, passed);
        }
    }
}
