//! From pixels and points to their end voxels, a vector at a time.
//!
//! Every lane does the same IEEE operations in the same order on every instruction set, with no
//! fused multiply-add, so a point's voxel never depends on the processor or on its neighbours.

mod depth;
mod pixels;

use crate::RayRules;
use crate::ends::Ends;
use crate::keys::Keys;
use crate::read::{RUN, cloud_run, fetch_points};
use crate::sensor::Sensor;
use crate::sieve::Sieve;
use crate::stretches::Stretch;
use fearless_simd::prelude::*;
use fiesta_core::{Frame, Lattice, PointCloud};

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

/// [`Counts`] that are spread over a vector's lanes.
struct Tally<S: Simd> {
    valid: S::u32s,
    too_near: S::u32s,
    too_far: S::u32s,
}

impl<S: Simd> Tally<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let none = S::u32s::splat(simd, 0);
        Self { valid: none, too_near: none, too_far: none }
    }

    #[inline(always)]
    fn counts(self) -> Counts {
        let sum = |lanes: S::u32s| lanes.as_slice().iter().map(|&count| count as usize).sum();
        Counts { valid: sum(self.valid), too_near: sum(self.too_near), too_far: sum(self.too_far) }
    }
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
            missing_range: rules.missing_range.map(|range| match rules.fan {
                // The fan clears a little past the maximum range, where a missing return says nothing.
                true => range.min(whole),
                false if range < rules.max_range => range,
                false => whole,
            } as f32),
            height_band: rules.height_band.map(|band| band.map(above_sensor)),
            body: rules.body.map(|corners| corners.map(|corner| corner.cast().into())),
        }
    }

    #[inline(always)]
    fn cast<S: Simd, const WORDS: usize>(
        &self,
        simd: S,
        Returns { local, mut world, squared_range, valid, missing }: Returns<S>,
        tally: &mut Tally<S>,
    ) -> Keys<S, WORDS> {
        let mut cast = valid & squared_range.simd_ge(self.min_range * self.min_range);
        let far = valid & squared_range.simd_gt(self.max_range * self.max_range);
        tally.valid -= valid.to_vector().cast_unsigned();
        tally.too_near -= (valid ^ cast).to_vector().cast_unsigned();
        tally.too_far -= far.to_vector().cast_unsigned();
        if let Some([min, max]) = self.body {
            let above =
                local[0].simd_ge(min[0]) & local[1].simd_ge(min[1]) & local[2].simd_ge(min[2]);
            cast &= !(above
                & local[0].simd_le(max[0])
                & local[1].simd_le(max[1])
                & local[2].simd_le(max[2]));
        }
        let moves = missing | (far & squared_range.simd_gt(self.farthest * self.farthest));
        if moves.any_true() {
            let clearing = S::f32s::splat(simd, self.missing_range.unwrap_or(0.0));
            let range = far.select(S::f32s::splat(simd, self.farthest), clearing);
            let scale = moves.select(range / squared_range.sqrt(), S::f32s::splat(simd, 1.0));
            world = [world[0] * scale, world[1] * scale, world[2] * scale];
        }
        let mut clears = far | missing;
        if let Some([bottom, top]) = self.height_band {
            clears |= !(world[2].simd_ge(bottom) & world[2].simd_le(top));
        }
        Keys::new(self.voxel::<S>(world)).clearing(clears).without(!(cast | missing))
    }

    #[inline(always)]
    fn voxel<S: Simd>(&self, world: [S::f32s; 3]) -> [S::i32s; 3] {
        let [x, y, z] = self.origin;
        [(world[0] + x).to_int(), (world[1] + y).to_int(), (world[2] + z).to_int()]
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
        let (mut run, mut sieve, mut tally) =
            ([[0.0; RUN]; 3], Sieve::<WORDS>::new(RUN, ends), Tally::new(simd));
        for (cloud, returned) in [(cloud, true), (&PointCloud::from(directions), false)] {
            for first in (0..cloud.len()).step_by(RUN) {
                cloud_run(simd, cloud, first, &mut run);
                let mut keys = sieve.run(0, RUN);
                for at in (0..RUN).step_by(lanes) {
                    fetch_points(cloud, first + RUN + at, lanes);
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
                    let returns = Returns { local, world, squared_range, valid, missing };
                    self.cast::<S, WORDS>(simd, returns, &mut tally).store(&mut keys, at);
                }
                sieve.sift(simd);
            }
        }
        sieve.flush(simd);
        tally.counts()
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
        let (mut sieve, mut tally) = (Sieve::<WORDS>::new(RUN, ends), Tally::new(simd));
        for (placed, returned) in [(&stretch.returns, true), (&stretch.missing, false)] {
            for run in placed.runs() {
                let mut keys = sieve.run(0, RUN);
                for at in (0..RUN).step_by(lanes) {
                    let local @ [x, y, z] = load(simd, [run[0], run[1], run[2]], at);
                    let size = x.abs() + y.abs() + z.abs();
                    let returns = Returns {
                        local,
                        world: load(simd, [run[3], run[4], run[5]], at),
                        squared_range: x * x + y * y + z * z,
                        valid: if returned { size.simd_gt(0.0) } else { none },
                        missing: if returned { none } else { size.simd_gt(1e-15) },
                    };
                    self.cast::<S, WORDS>(simd, returns, &mut tally).store(&mut keys, at);
                }
                sieve.sift(simd);
            }
        }
        sieve.flush(simd);
        tally.counts()
    }
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, [x, y, z]: [&[f32; RUN]; 3], at: usize) -> [S::f32s; 3] {
    let lanes = S::f32s::LEN;
    [
        S::f32s::from_slice(simd, &x[at..at + lanes]),
        S::f32s::from_slice(simd, &y[at..at + lanes]),
        S::f32s::from_slice(simd, &z[at..at + lanes]),
    ]
}
