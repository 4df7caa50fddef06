//! From pixels and points to their end voxels, a vector at a time.
//!
//! Every lane does the same IEEE operations in the same order on every instruction set, with no
//! fused multiply-add, so a point's voxel never depends on the processor or on its neighbours.

use crate::RayRules;
use crate::ends::Ends;
use crate::keys::{NARROW, Run, Sieve, pack};
use crate::read::{DEPTH_RUN, RUN, cloud_run, depth_run};
use crate::sensor::Sensor;
use crate::stretches::Stretch;
use fearless_simd::prelude::*;
use fiesta_core::{DepthImage, Frame, Lattice, PointCloud};

/// A depth that clears a limit of the range by this factor needs no exact test.
const MARGIN: f32 = 1.001;

/// A ray aims at a far return's own voxel up to twice the range, which bounds the number of rays,
/// and up to this many voxels, which keeps their keys narrow.
const FARTHEST_VOXELS: f64 = 480.0;

/// How many returns were of each kind.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub valid: usize,
    pub too_near: usize,
    pub too_far: usize,
}

/// One frame's pose and rules, as the kernels want them.
#[derive(Clone, Copy)]
pub(crate) struct Projection {
    /// Rows of the matrix from metres in the sensor's frame to voxels along the world's axes.
    rotation: [[f32; 3]; 3],
    /// Whole blocks that are added to every coordinate, so that truncating it is flooring it.
    pub bias: i32,
    /// The sensor, with the bias.
    origin: [f32; 3],
    min_range: f32,
    max_range: f32,
    /// A return that is farther than this is drawn in to it.
    farthest: f32,
    missing_range: Option<f32>,
    /// In voxels above the sensor.
    height_band: Option<[f32; 2]>,
    body: Option<[[f32; 3]; 2]>,
}

/// A vector of returns.
struct Returns<S: Simd> {
    /// In metres, in the sensor's frame.
    local: [S::f32s; 3],
    /// In voxels, from the sensor along the world's axes.
    world: [S::f32s; 3],
    squared_range: S::f32s,
    valid: S::mask32s,
    /// The lanes that hold only a direction, and are to clear along it.
    missing: S::mask32s,
}

/// What a vector of an image's columns has in every row.
struct Columns<S: Simd> {
    /// x over z.
    right: S::f32s,
    /// Its part of a pixel's direction, along the world's axes.
    direction: [S::f32s; 3],
}

impl Projection {
    pub fn new(frame: &Frame<'_>, lattice: Lattice, sensor: &Sensor, rules: &RayRules) -> Self {
        let (pose, size) = (frame.world_from_sensor(), lattice.voxel_size());
        let matrix = pose.rotation.to_rotation_matrix();
        let above_sensor = |z: f64| ((z - pose.translation.z) / size) as f32;
        let whole = rules.clearing_range(size);
        let farthest = whole.max((2.0 * rules.max_range).min(FARTHEST_VOXELS * size));
        let bias = (farthest / size) as i32 / 8 * 8 + 16;
        Self {
            rotation: [0, 1, 2].map(|row| [0, 1, 2].map(|at| (matrix[(row, at)] / size) as f32)),
            bias,
            origin: sensor.position.map(|at| at + bias as f32),
            min_range: rules.min_range as f32,
            max_range: rules.max_range as f32,
            farthest: farthest as f32,
            missing_range: (rules.missing_range)
                .map(|range| if range < rules.max_range { range } else { whole } as f32),
            height_band: rules.height_band.map(|band| band.map(above_sensor)),
            body: rules.body.map(|corners| corners.map(|corner| corner.cast().into())),
        }
    }

    /// Whether keys of one word are enough.
    pub fn is_narrow(&self) -> bool {
        2 * self.bias + 8 < NARROW
    }

    #[inline(always)]
    fn cast<S: Simd, const WORDS: usize>(
        &self,
        simd: S,
        Returns { local, mut world, squared_range, valid, missing }: Returns<S>,
        (keys, at): (&mut Run<'_, WORDS>, usize),
        counts: &mut Counts,
    ) {
        let mut cast = valid & squared_range.simd_ge(self.min_range * self.min_range);
        let far = valid & squared_range.simd_gt(self.max_range * self.max_range);
        counts.valid += valid.to_bitmask().count_ones() as usize;
        counts.too_near += (valid ^ cast).to_bitmask().count_ones() as usize;
        if let Some([min, max]) = self.body {
            let above =
                local[0].simd_ge(min[0]) & local[1].simd_ge(min[1]) & local[2].simd_ge(min[2]);
            cast &= !(above
                & local[0].simd_le(max[0])
                & local[1].simd_le(max[1])
                & local[2].simd_le(max[2]));
        }
        let clears = far | missing;
        if clears.any_true() {
            counts.too_far += far.to_bitmask().count_ones() as usize;
            let clearing = S::f32s::splat(simd, self.missing_range.unwrap_or(0.0));
            let range = far.select(S::f32s::splat(simd, self.farthest), clearing);
            let moves = missing | (far & squared_range.simd_gt(self.farthest * self.farthest));
            let scale = moves.select(range / squared_range.sqrt(), S::f32s::splat(simd, 1.0));
            world = [world[0] * scale, world[1] * scale, world[2] * scale];
        }
        let mut hit = !clears;
        if let Some([bottom, top]) = self.height_band {
            hit &= world[2].simd_ge(bottom) & world[2].simd_le(top);
        }
        keys.set::<S>(at, pack::<S, WORDS>(self.voxel::<S>(world), hit), cast | missing);
    }

    #[inline(always)]
    fn voxel<S: Simd>(&self, world: [S::f32s; 3]) -> [S::i32s; 3] {
        let [x, y, z] = self.origin;
        [(world[0] + x).to_int(), (world[1] + y).to_int(), (world[2] + z).to_int()]
    }

    #[inline(always)]
    fn columns<S: Simd>(&self, simd: S, image: &DepthImage<'_>) -> Vec<Columns<S>> {
        let (camera, [a, b, c]) = (image.intrinsics(), self.rotation);
        let slopes: Vec<f32> = (0..image.width().next_multiple_of(DEPTH_RUN))
            .map(|u| ((u as f64 - camera.cx) / camera.fx) as f32)
            .collect();
        let mut columns = Vec::with_capacity(slopes.len() / S::f32s::LEN);
        for slopes in slopes.chunks_exact(S::f32s::LEN) {
            let right = S::f32s::from_slice(simd, slopes);
            columns.push(Columns { right, direction: [right * a[0], right * b[0], right * c[0]] });
        }
        columns
    }

    /// For each run of columns, a depth up to which its pixels are surely within the maximum range.
    fn deepest(&self, image: &DepthImage<'_>) -> Vec<f32> {
        let camera = image.intrinsics();
        let steepest = |first: usize, end: usize, centre: f64, focus: f64| {
            (first as f64 - centre).abs().max((end as f64 - centre).abs()) / focus
        };
        let down = steepest(0, image.height(), camera.cy, camera.fy);
        let depth = |first: usize| {
            let right = steepest(first, first + DEPTH_RUN, camera.cx, camera.fx);
            self.max_range / MARGIN / (right * right + down * down + 1.0).sqrt() as f32
        };
        (0..image.width()).step_by(DEPTH_RUN).map(depth).collect()
    }

    /// Adds the end voxels of a depth image.
    #[inline(always)]
    pub fn depth_image<S: Simd, const WORDS: usize>(
        self,
        simd: S,
        image: &DepthImage<'_>,
        ends: &mut Ends,
    ) -> Counts {
        // A pixel's direction is the sum of its column's part and its row's.
        let (camera, lanes, [a, b, c]) = (image.intrinsics(), S::f32s::LEN, self.rotation);
        let (columns, metres) = (self.columns(simd, image), (1.0 / image.units_per_metre()) as f32);
        let (mut sieve, mut counts) =
            (Sieve::<WORDS>::new(columns.len() * lanes), Counts::default());
        let is_filtered =
            self.missing_range.is_some() || self.body.is_some() || self.height_band.is_some();
        let (shallowest, mut depths) = (self.min_range * MARGIN, [0.0; DEPTH_RUN]);
        let deepest = self.deepest(image);
        for v in 0..image.height() {
            let down = ((v as f64 - camera.cy) / camera.fy) as f32;
            let base = [a[1] * down + a[2], b[1] * down + b[2], c[1] * down + c[2]];
            let mut plain = S::i32s::splat(simd, 0);
            for (run, columns) in columns.chunks_exact(DEPTH_RUN / lanes).enumerate() {
                depth_run(image, (v, run * DEPTH_RUN), metres, &mut depths);
                let mut keys = sieve.run(run * DEPTH_RUN, DEPTH_RUN);
                if !is_filtered && all_within(simd, &depths, shallowest, deepest[run]) {
                    // Most runs are plain hits, which take half the work.
                    for (at, columns) in columns.iter().enumerate() {
                        let z = S::f32s::from_slice(simd, &depths[at * lanes..][..lanes]);
                        let (valid, [x, y, w]) = (z.simd_gt(0.0), columns.direction);
                        let voxel = self.voxel::<S>([
                            (x + base[0]) * z,
                            (y + base[1]) * z,
                            (w + base[2]) * z,
                        ]);
                        keys.set::<S>(
                            at * lanes,
                            pack::<S, WORDS>(voxel, S::mask32s::splat(simd, true)),
                            valid,
                        );
                        plain -= valid.to_vector().bitcast::<S::i32s>();
                    }
                    continue;
                }
                for (at, columns) in columns.iter().enumerate() {
                    let mut z = S::f32s::from_slice(simd, &depths[at * lanes..][..lanes]);
                    let (valid, [x, y, w]) = (z.simd_gt(0.0), columns.direction);
                    let (right, mut missing) = (columns.right, S::mask32s::splat(simd, false));
                    if self.missing_range.is_some() {
                        missing = z.simd_eq(0.0);
                        z = missing.select(S::f32s::splat(simd, 1.0), z);
                    }
                    let returns = Returns {
                        local: [right * z, z * down, z],
                        world: [(x + base[0]) * z, (y + base[1]) * z, (w + base[2]) * z],
                        squared_range: (right * right + (down * down + 1.0)) * (z * z),
                        valid,
                        missing,
                    };
                    self.cast(simd, returns, (&mut keys, at * lanes), &mut counts);
                }
            }
            counts.valid += plain.as_slice().iter().sum::<i32>() as usize;
            ends.add(sieve.sift(simd), self.bias);
        }
        counts
    }

    /// Adds the end voxels of a cloud.
    #[inline(always)]
    pub fn cloud<S: Simd, const WORDS: usize>(
        self,
        simd: S,
        cloud: &PointCloud<'_>,
        ends: &mut Ends,
    ) -> Counts {
        let directions =
            if self.missing_range.is_some() { cloud.missing_directions() } else { &[] };
        let (none, lanes, [a, b, c]) =
            (S::mask32s::splat(simd, false), S::f32s::LEN, self.rotation);
        let (mut run, mut sieve, mut counts) =
            ([[0.0; RUN]; 3], Sieve::<WORDS>::new(RUN), Counts::default());
        for (cloud, returned) in [(cloud, true), (&PointCloud::from(directions), false)] {
            for first in (0..cloud.len()).step_by(RUN) {
                cloud_run(cloud, first, &mut run);
                let mut keys = sieve.run(0, RUN);
                for at in (0..RUN).step_by(lanes) {
                    let x = S::f32s::from_slice(simd, &run[0][at..at + lanes]);
                    let y = S::f32s::from_slice(simd, &run[1][at..at + lanes]);
                    let z = S::f32s::from_slice(simd, &run[2][at..at + lanes]);
                    let size = x.abs() + y.abs() + z.abs();
                    let (valid, missing) = if returned {
                        (size.simd_gt(0.0), none)
                    } else {
                        (none, size.simd_gt(1e-15))
                    };
                    let world = [
                        x * a[0] + y * a[1] + z * a[2],
                        x * b[0] + y * b[1] + z * b[2],
                        x * c[0] + y * c[1] + z * c[2],
                    ];
                    let (local, squared_range) = ([x, y, z], x * x + y * y + z * z);
                    self.cast(
                        simd,
                        Returns { local, world, squared_range, valid, missing },
                        (&mut keys, at),
                        &mut counts,
                    );
                }
                ends.add(sieve.sift(simd), self.bias);
            }
        }
        counts
    }

    /// Adds the end voxels of a stretch of a sweep, whose origin stands for the sensor.
    #[inline(always)]
    pub fn stretch<S: Simd, const WORDS: usize>(
        self,
        simd: S,
        stretch: &Stretch,
        ends: &mut Ends,
    ) -> Counts {
        let (none, lanes) = (S::mask32s::splat(simd, false), S::f32s::LEN);
        let (mut sieve, mut counts) = (Sieve::<WORDS>::new(RUN), Counts::default());
        for (placed, returned) in [(&stretch.returns, true), (&stretch.missing, false)] {
            for run in &placed.runs {
                let mut keys = sieve.run(0, RUN);
                for at in (0..RUN).step_by(lanes) {
                    let local @ [x, y, z] = load(simd, &run.local, at);
                    let size = x.abs() + y.abs() + z.abs();
                    let returns = Returns {
                        local,
                        world: load(simd, &run.world, at),
                        squared_range: x * x + y * y + z * z,
                        valid: if returned { size.simd_gt(0.0) } else { none },
                        missing: if returned { none } else { size.simd_gt(1e-15) },
                    };
                    self.cast(simd, returns, (&mut keys, at), &mut counts);
                }
                ends.add(sieve.sift(simd), self.bias);
            }
        }
        counts
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, [x, y, z]: &[[f32; RUN]; 3], at: usize) -> [S::f32s; 3] {
    let lanes = S::f32s::LEN;
    [
        S::f32s::from_slice(simd, &x[at..at + lanes]),
        S::f32s::from_slice(simd, &y[at..at + lanes]),
        S::f32s::from_slice(simd, &z[at..at + lanes]),
    ]
}

/// Whether every depth is 0 or between the limits. None is negative, so their bits sort as they do.
#[inline(always)]
fn all_within<S: Simd>(simd: S, depths: &[f32; DEPTH_RUN], shallowest: f32, deepest: f32) -> bool {
    let (mut least, mut most) = (S::u32s::splat(simd, u32::MAX), S::u32s::splat(simd, 0));
    for depths in depths.chunks_exact(S::f32s::LEN) {
        let bits: S::u32s = S::f32s::from_slice(simd, depths).bitcast();
        (least, most) = (least.min(bits - 1), most.max(bits));
    }
    (least.simd_ge(shallowest.abs().to_bits()) & most.simd_le(deepest.to_bits())).all_true()
}
