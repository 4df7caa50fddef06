//! Where a frame's returns lie within the voxels that it hit.
//!
//! The sums are integers, so they do not depend on the order of the points.

use crate::project::load;
use crate::read::{RUN, cloud_run};
use crate::sensor::Sensor;
use crate::{CastReport, RayRules, Raycaster};
use fearless_simd::{dispatch, prelude::*};
use fiesta_core::{
    BlockIndex, BlockMask, BlockTable, DepthImage, DepthPixels, Frame, Marks, PointCloud,
    RangeData, VoxelIndex,
};

/// A return is placed to 2⁻⁸ of a voxel.
const BITS: u32 = 8;
const WITHIN: i32 = (1 << BITS) - 1;
/// An image is thinned to no fewer than this many returns for each ray.
const RETURNS_PER_RAY: usize = 4;
/// But a voxel at the maximum range spans at least the first of these many of the kept
/// pixels; and it need not span more than the second.
const PIXELS_ACROSS: [f64; 2] = [1.25, 2.0];
/// The slots of so many voxels are remembered.
const REMEMBERED: usize = 1 << 11;

/// For the crate fiesta-map; not a stable interface.
#[derive(Debug, Default)]
pub struct Centroids {
    blocks: Vec<Hits>,
    /// By blocks counted from an origin that lies below all returns.
    positions: BlockTable,
    sums: Vec<[u32; 4]>,
    /// A voxel's key, and its slot among the sums.
    recent: Vec<(u64, u32)>,
}

#[derive(Debug)]
struct Hits {
    block: BlockIndex,
    voxels: BlockMask,
    /// The slot of each plane's first voxel.
    starts: [u32; 8],
}

impl Centroids {
    /// Each block with a hit, and for each of those voxels in turn: the sums of its returns' places
    /// along x, y and z, from 0 to 255, and their number. Thinning can leave that 0.
    pub fn blocks(&self) -> impl Iterator<Item = (BlockIndex, BlockMask, &[[u32; 4]])> {
        let sums = |it: &Hits| &self.sums[it.starts[0] as usize..][..it.voxels.count()];
        self.blocks.iter().map(move |it| (it.block, it.voxels, sums(it)))
    }

    #[inline(always)]
    fn start(&mut self, marks: &Marks, origin: BlockIndex) {
        self.blocks.clear();
        self.positions.clear();
        let mut count = 0;
        for marks in marks.blocks().iter().filter(|marks| !marks.hit.is_empty()) {
            let starts = marks.hit.planes().map(|plane| {
                count += plane.count_ones();
                count - plane.count_ones()
            });
            let local = marks.block.offset(origin.to_array().map(|at| -at));
            self.positions.get_or_insert(local, self.blocks.len());
            self.blocks.push(Hits { block: marks.block, voxels: marks.hit, starts });
        }
        self.sums.clear();
        self.sums.resize(count as usize, [0; 4]);
        self.recent.clear();
        self.recent.resize(REMEMBERED, (u64::MAX, 0));
    }

    /// Takes points in 256ths of a voxel from the origin.
    #[inline(always)]
    fn add(&mut self, [xs, ys, zs]: [&[i32]; 3]) {
        for ((&x, &y), &z) in xs.iter().zip(ys).zip(zs) {
            let key = (x >> BITS) as u64 | ((y >> BITS) as u64) << 20 | ((z >> BITS) as u64) << 40;
            let line = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize % REMEMBERED;
            let slot = match self.recent[line] {
                (known, slot) if known == key => slot,
                _ => match self.slot(x, y, z) {
                    Some(slot) => slot,
                    None => {
                        self.add_across_a_face(x, y, z);
                        continue;
                    }
                },
            };
            self.recent[line] = (key, slot);
            self.add_to(slot, x, y, z);
        }
    }

    #[inline(always)]
    fn add_to(&mut self, slot: u32, x: i32, y: i32, z: i32) {
        let sums = &mut self.sums[slot as usize];
        for (sum, new) in sums.iter_mut().zip([x & WITHIN, y & WITHIN, z & WITHIN, 1]) {
            *sum = sum.wrapping_add(new as u32);
        }
    }

    /// `None` if the point's voxel was not hit.
    #[inline(always)]
    fn slot(&self, x: i32, y: i32, z: i32) -> Option<u32> {
        let voxel = VoxelIndex::new(x >> BITS, y >> BITS, z >> BITS);
        let hits = &self.blocks[self.positions.get(voxel.block())?];
        let (level, bit) = (voxel.place() >> 6, voxel.place() & 63);
        let plane = hits.voxels.planes()[level];
        (plane >> bit & 1 != 0)
            .then_some(hits.starts[level] + (plane & !(u64::MAX << bit)).count_ones())
    }

    /// The caster may have rounded a return on a voxel's face the other way.
    #[cold]
    #[inline(never)]
    fn add_across_a_face(&mut self, x: i32, y: i32, z: i32) {
        let steps =
            [x, y, z].map(|at| if at & WITHIN == 0 { -1 } else { ((at & WITHIN) + 1) >> BITS });
        for axes in (1..8).filter(|_| steps != [0; 3]) {
            let [x, y, z] = [0, 1, 2].map(|at| [x, y, z][at] + steps[at] * (axes >> at & 1));
            if let Some(slot) = self.slot(x, y, z) {
                return self.add_to(slot, x, y, z);
            }
        }
    }
}

/// From a frame's own coordinates to voxels from the centroids' origin. Every lane does the same
/// operations on every instruction set.
struct Placing {
    /// Rows.
    rotation: [[f32; 3]; 3],
    sensor: [f32; 3],
    squared_ranges: [f32; 2],
}

type Run<'a> = [&'a [f32; RUN]; 3];

impl Placing {
    /// `placed` has the points in voxels from some place, if that has been worked out already.
    #[inline(always)]
    fn run<S: Simd>(
        &self,
        simd: S,
        local: Run<'_>,
        placed: Option<(Run<'_>, [f32; 3])>,
        into: &mut Centroids,
    ) {
        let (mut kept, mut count, lanes) = ([[0; RUN + 16]; 3], 0, S::f32s::LEN);
        for at in (0..RUN).step_by(lanes) {
            let [x, y, z] = load(simd, local, at);
            let squared = x * x + y * y + z * z;
            let keeps =
                squared.simd_gt(self.squared_ranges[0]) & squared.simd_le(self.squared_ranges[1]);
            for (axis, [a, b, c]) in self.rotation.into_iter().enumerate() {
                let along = match placed {
                    Some((run, from)) => {
                        S::f32s::from_slice(simd, &run[axis][at..at + lanes]) + from[axis]
                    }
                    None => x * a + y * b + z * c + self.sensor[axis],
                };
                let along = (along * (1 << BITS) as f32).to_int::<S::i32s>();
                along.compress(keeps).store_slice(&mut kept[axis][count..count + lanes]);
            }
            count += keeps.to_bitmask().count_ones() as usize;
        }
        into.add([&kept[0][..count], &kept[1][..count], &kept[2][..count]]);
    }

    #[inline(always)]
    fn image<S: Simd, P: Copy + Into<f32>>(
        &self,
        simd: S,
        (image, pixels, missing): (&DepthImage<'_>, &[P], f32),
        stride: usize,
        into: &mut Centroids,
    ) {
        let (camera, metres) = (image.intrinsics(), (1.0 / image.units_per_metre()) as f32);
        let rights = Vec::from_iter(
            (0..image.width()).map(|at| ((at as f64 - camera.cx) / camera.fx) as f32),
        );
        let (mut run, mut count) = ([[0.0; RUN]; 3], 0);
        // Each row starts at another column, so that no thin upright thing falls between them.
        for (number, row) in (stride / 2..image.height()).step_by(stride).enumerate() {
            let (down, rays) =
                (((row as f64 - camera.cy) / camera.fy) as f32, image.rays().map(|it| it.row(row)));
            let (pixels, mut column) =
                (&pixels[row * image.row_stride()..][..rights.len()], number % stride);
            while column < pixels.len() {
                let units = pixels[column].into();
                let depth = if units > 0.0 && units != missing { units * metres } else { 0.0 };
                let [x, y] = match rays {
                    Some([xs, ys]) => [xs[column], ys[column]],
                    None => [rights[column], down],
                };
                (run[0][count], run[1][count], run[2][count]) = (x * depth, y * depth, depth);
                (column, count) = (column + stride, (count + 1) % RUN);
                if count == 0 {
                    self.run(simd, run.each_ref(), None, into);
                }
            }
        }
        run.iter_mut().for_each(|values| values[count..].fill(0.0));
        self.run(simd, run.each_ref(), None, into);
    }

    #[inline(always)]
    fn cloud(&self, simd: impl Simd, cloud: &PointCloud<'_>, into: &mut Centroids) {
        let mut run = [[0.0; RUN]; 3];
        for first in (0..cloud.len()).step_by(RUN) {
            cloud_run(simd, cloud, first, &mut run);
            self.run(simd, run.each_ref(), None, into);
        }
    }
}

impl Raycaster {
    /// Finds the centroids of the frame that has just been cast, with these marks and this report.
    /// It is hidden because it trusts all that.
    #[doc(hidden)]
    pub fn find_centroids(
        &self,
        frame: &Frame<'_>,
        rules: &RayRules,
        marks: &Marks,
        report: &CastReport,
        into: &mut Centroids,
    ) {
        let (pose, size) = (frame.world_from_sensor(), self.lattice.voxel_size());
        let position = pose.translation.vector;
        let Some(sensor) = Sensor::at(self.lattice, &position.into()) else { return };
        let margin = (rules.max_range / size) as i32 / 8 + 64;
        let (level, matrix) = (self.execution.level(), pose.rotation.to_rotation_matrix());
        dispatch!(level, _ => into.start(marks, sensor.block.offset([-margin; 3])));
        let placing = Placing {
            rotation: [0, 1, 2].map(|row| [0, 1, 2].map(|at| (matrix[(row, at)] / size) as f32)),
            sensor: sensor.position.map(|at| at + (8 * margin) as f32),
            squared_ranges: [0.999 * rules.min_range, 1.001 * rules.max_range]
                .map(|it| (it * it) as f32),
        };
        match frame.data() {
            RangeData::Cloud(_) if self.is_swept => {
                for stretch in &self.stretches.all {
                    let shift = (stretch.origin.coords - position) / size;
                    let from = [0, 1, 2].map(|at| placing.sensor[at] + shift[at] as f32);
                    for [x, y, z, a, b, c] in stretch.returns.runs() {
                        dispatch!(level, simd => placing.run(simd, [x, y, z], Some(([a, b, c], from)), into));
                    }
                }
            }
            RangeData::Cloud(cloud) => dispatch!(level, simd => placing.cloud(simd, cloud, into)),
            RangeData::Depth(image) => {
                let in_range = report.points.saturating_sub(report.too_near + report.too_far);
                let thinning = (in_range / (RETURNS_PER_RAY * report.rays.max(1))).clamp(1, 64);
                let focus = image.intrinsics().fx.abs().min(image.intrinsics().fy.abs());
                let [most, least] =
                    PIXELS_ACROSS.map(|it| (focus * size / rules.max_range / it) as usize);
                let stride =
                    thinning.isqrt().clamp(least, most).min(image.height() / 32).clamp(1, 8);
                match image.pixels() {
                    DepthPixels::U16(all) => {
                        dispatch!(level, simd => placing.image(simd, (image, all, 65535.0), stride, into))
                    }
                    DepthPixels::F32(all) => {
                        dispatch!(level, simd => placing.image(simd, (image, all, 0.0), stride, into))
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
}
