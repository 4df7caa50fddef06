//! The projection of a depth image, with short paths for the runs of pixels that need few tests.

use super::{Counts, Projection, Returns};
use crate::ends::Ends;
use crate::keys::{Sieve, pack};
use crate::read::{DEPTH_RUN, depth_run};
use fearless_simd::prelude::*;
use fiesta_core::DepthImage;

/// A depth that clears a limit of the range by this factor needs no exact test.
const MARGIN: f32 = 1.001;

/// What a vector of an image's columns has in every row.
struct Columns<S: Simd> {
    /// x over z.
    right: S::f32s,
    /// Its part of a pixel's direction, along the world's axes.
    direction: [S::f32s; 3],
}

/// What a run of pixels holds, beside missing returns.
#[derive(Clone, Copy, PartialEq)]
enum Contents {
    /// Only returns within the range.
    Hits,
    /// Also some beyond it, of which none has to be drawn in.
    HitsAndFar,
    Anything,
}

impl Projection {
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
        let (deepest, beyond) = (self.deepest(image), self.farthest / self.max_range);
        for v in 0..image.height() {
            let down = ((v as f64 - camera.cy) / camera.fy) as f32;
            let base = [a[1] * down + a[2], b[1] * down + b[2], c[1] * down + c[2]];
            let [mut plain, mut too_far] = [S::i32s::splat(simd, 0); 2];
            for (run, columns) in columns.chunks_exact(DEPTH_RUN / lanes).enumerate() {
                depth_run(image, (v, run * DEPTH_RUN), metres, &mut depths);
                let mut keys = sieve.run(run * DEPTH_RUN, DEPTH_RUN);
                let deepest = deepest[run];
                let contents = if is_filtered {
                    Contents::Anything
                } else {
                    contents(simd, &depths, shallowest, [deepest, deepest * beyond])
                };
                if contents == Contents::HitsAndFar {
                    for (at, columns) in columns.iter().enumerate() {
                        let z = S::f32s::from_slice(simd, &depths[at * lanes..][..lanes]);
                        let (valid, [x, y, w], right) =
                            (z.simd_gt(0.0), columns.direction, columns.right);
                        let squared_range = (right * right + (down * down + 1.0)) * (z * z);
                        let far = squared_range.simd_gt(self.max_range * self.max_range);
                        let voxel = self.voxel::<S>([
                            (x + base[0]) * z,
                            (y + base[1]) * z,
                            (w + base[2]) * z,
                        ]);
                        keys.set::<S>(at * lanes, pack::<S, WORDS>(voxel, !far), valid);
                        plain -= valid.to_vector().bitcast::<S::i32s>();
                        too_far -= far.to_vector().bitcast::<S::i32s>();
                    }
                    continue;
                }
                if contents == Contents::Hits {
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
            counts.too_far += too_far.as_slice().iter().sum::<i32>() as usize;
            ends.add(sieve.sift(simd), self.bias);
        }
        counts
    }
}

/// `deepest` are the limits of the first two kinds of [`Contents`]. No depth is negative, so their
/// bits sort as they do.
#[inline(always)]
fn contents<S: Simd>(
    simd: S,
    depths: &[f32; DEPTH_RUN],
    shallowest: f32,
    deepest: [f32; 2],
) -> Contents {
    let (mut least, mut most) = (S::u32s::splat(simd, u32::MAX), S::u32s::splat(simd, 0));
    for depths in depths.chunks_exact(S::f32s::LEN) {
        let bits: S::u32s = S::f32s::from_slice(simd, depths).bitcast();
        (least, most) = (least.min(bits - 1), most.max(bits));
    }
    let deep_enough = least.simd_ge(shallowest.abs().to_bits());
    if (deep_enough & most.simd_le(deepest[0].to_bits())).all_true() {
        Contents::Hits
    } else if (deep_enough & most.simd_le(deepest[1].to_bits())).all_true() {
        Contents::HitsAndFar
    } else {
        Contents::Anything
    }
}
