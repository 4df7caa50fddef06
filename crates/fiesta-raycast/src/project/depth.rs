//! The projection of a depth image, with short paths for the rows that need few tests.

use super::pixels::{Contents, DEPTH_RUN, Limits, Pixel};
use super::{Counts, Projection, Returns, Tally};
use crate::ends::Ends;
use crate::keys::{Keys, PADDING};
use crate::sieve::{Sieve, to_cache_line};
use fearless_simd::prelude::*;
use fiesta_core::{DepthImage, prefetch};

/// A depth that clears a limit of the range by this factor needs no exact test.
const MARGIN: f32 = 1.001;
/// Pixels are fetched this many rows ahead.
const AHEAD: usize = 2;
/// And this many at a time.
const FETCHED: usize = 64;
const TOGETHER: usize = 4;
/// Depths stop at so many metres, so that their squares stay finite.
const DEEP: f32 = 1e9;
/// A depth of fewer metres may be rounded to 0, which is no return.
const SHALLOW: f32 = 1e-20;

/// What a vector of an image's columns has in every row.
#[derive(Clone, Copy)]
struct Columns<S: Simd> {
    /// x over z.
    right: S::f32s,
    /// Its part of a pixel's direction, along the world's axes.
    direction: [S::f32s; 3],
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

    /// `metres` are those of a pixel's unit.
    fn limits<P: Pixel>(&self, image: &DepthImage<'_>, metres: f32) -> Limits<P> {
        let camera = image.intrinsics();
        let steepest = |end: usize, centre: f64, focus: f64| {
            centre.abs().max((end as f64 - centre).abs()) / focus
        };
        let right = steepest(image.width(), camera.cx, camera.fx);
        let down = steepest(image.height(), camera.cy, camera.fy);
        let slant = MARGIN * (right * right + down * down + 1.0).sqrt() as f32;
        let [hit, far] =
            [self.max_range, self.farthest].map(|range| (range / slant).min(DEEP / MARGIN));
        [(self.min_range * MARGIN).max(SHALLOW), hit, far].map(|depth| P::at_most(depth / metres))
    }

    /// Adds the end voxels of a depth image, whose pixels these are.
    #[inline(always)]
    pub fn image<S: Simd, const WORDS: usize, P: Pixel>(
        self,
        simd: S,
        (image, pixels): (&DepthImage<'_>, &[P]),
        ends: &mut Ends,
    ) -> Counts {
        // A pixel's direction is the sum of its column's part and its row's.
        let (camera, width, [a, b, c]) = (image.intrinsics(), image.width(), self.rotation);
        let (columns, metres) = (self.columns(simd, image), (1.0 / image.units_per_metre()) as f32);
        let (limits, padded) = (self.limits(image, metres), columns.len() * S::f32s::LEN);
        let (mut sieve, mut tally) = (Sieve::<WORDS>::new(padded, ends), Tally::new(simd));
        let is_filtered =
            self.missing_range.is_some() || self.body.is_some() || self.height_band.is_some();
        let (mut copy, mut depths) = (vec![P::default(); padded], vec![0.0; padded + PADDING]);
        let skip = to_cache_line(&depths);
        let depths = &mut depths[skip..][..padded];
        for v in 0..image.height() {
            let down = ((v as f64 - camera.cy) / camera.fy) as f32;
            let base = [a[1] * down + a[2], b[1] * down + b[2], c[1] * down + c[2]];
            let ahead = pixels.get((v + AHEAD) * image.row_stride()..).unwrap_or_default();
            let mut pixels = &pixels[v * image.row_stride()..][..width];
            if width < padded {
                copy[..width].copy_from_slice(pixels);
                pixels = &copy;
            }
            let (contents, valid) = P::read(simd, pixels, (metres, limits), depths);
            let (row, keys) = (Row { down, base, columns: &columns, depths }, sieve.run(0, padded));
            match contents {
                Contents::Hits if !is_filtered => {
                    self.plain::<S, WORDS, false>(simd, row, ahead, keys, &mut tally);
                    tally.valid += valid;
                }
                Contents::HitsAndFar if !is_filtered => {
                    self.plain::<S, WORDS, true>(simd, row, ahead, keys, &mut tally);
                    tally.valid += valid;
                }
                _ => self.any(simd, (row, width), ahead, keys, &mut tally),
            }
            sieve.sift(simd);
        }
        sieve.flush(simd);
        tally.counts()
    }

    /// A row with no return to drop or to draw in, which takes half the work.
    #[allow(clippy::needless_range_loop, reason = "the steps read best side by side")]
    #[inline(always)]
    fn plain<S: Simd, const WORDS: usize, const FAR: bool>(
        self,
        simd: S,
        row: Row<'_, S>,
        ahead: &[impl Pixel],
        mut words: [&mut [i32]; WORDS],
        tally: &mut Tally<S>,
    ) {
        let lanes = S::f32s::LEN;
        for (first, columns, depths) in row.runs(ahead) {
            let mut words = words.each_mut().map(
                #[inline(always)]
                |words| &mut words[first..][..FETCHED],
            );
            // Vectors take each step together, so that a step seldom waits for the one before.
            for (first, columns) in
                (0..).step_by(TOGETHER * lanes).zip(columns.as_chunks::<TOGETHER>().0)
            {
                let mut z = [S::f32s::splat(simd, 0.0); TOGETHER];
                for (at, z) in z.iter_mut().enumerate() {
                    *z = S::f32s::from_slice(simd, &depths[first + at * lanes..][..lanes]);
                }
                let mut voxels = [[S::i32s::splat(simd, 0); 3]; TOGETHER];
                for axis in 0..3 {
                    let mut along = z;
                    for at in 0..TOGETHER {
                        along[at] = columns[at].direction[axis] + row.base[axis];
                    }
                    for at in 0..TOGETHER {
                        along[at] *= z[at];
                    }
                    for at in 0..TOGETHER {
                        along[at] += self.origin[axis];
                    }
                    for at in 0..TOGETHER {
                        voxels[at][axis] = along[at].to_int();
                    }
                }
                for (at, (z, columns)) in z.into_iter().zip(columns).enumerate() {
                    let mut keys = Keys::<S, WORDS>::new(voxels[at]);
                    if FAR {
                        let far =
                            row.squared_range(columns, z).simd_gt(self.max_range * self.max_range);
                        tally.too_far -= far.to_vector().cast_unsigned();
                        keys = keys.clearing(far);
                    }
                    keys.without(z.to_bits().simd_eq(0)).store(&mut words, first + at * lanes);
                }
            }
        }
    }

    /// Any row, of which `width` pixels are in the image.
    #[inline(always)]
    fn any<S: Simd, const WORDS: usize>(
        self,
        simd: S,
        (row, width): (Row<'_, S>, usize),
        ahead: &[impl Pixel],
        mut words: [&mut [i32]; WORDS],
        tally: &mut Tally<S>,
    ) {
        let (lanes, lane) = (S::f32s::LEN, S::i32s::from_fn(simd, |lane| lane as i32));
        for (first, columns, depths) in row.runs(ahead) {
            for (at, columns) in (0..FETCHED).step_by(lanes).zip(columns) {
                let mut z = S::f32s::from_slice(simd, &depths[at..at + lanes]).min(DEEP);
                let (valid, mut missing) = (z.simd_gt(0.0), S::mask32s::splat(simd, false));
                if self.missing_range.is_some() {
                    missing =
                        !valid & lane.simd_lt(width.saturating_sub(first + at).min(lanes) as i32);
                    z = missing.select(S::f32s::splat(simd, 1.0), z);
                }
                let returns = Returns {
                    local: [columns.right * z, z * row.down, z],
                    world: row.world(columns, z),
                    squared_range: row.squared_range(columns, z),
                    valid,
                    missing,
                };
                self.cast::<S, WORDS>(simd, returns, tally).store(&mut words, first + at);
            }
        }
    }
}

/// One row of an image.
#[derive(Clone, Copy)]
struct Row<'a, S: Simd> {
    /// y over z.
    down: f32,
    /// Its part of a pixel's direction, along the world's axes.
    base: [f32; 3],
    columns: &'a [Columns<S>],
    /// In metres.
    depths: &'a [f32],
}

impl<'a, S: Simd> Row<'a, S> {
    /// The first column, the columns and the depths of each run of [`FETCHED`] pixels. With each it
    /// fetches as many of `ahead`, so that the waits for memory overlap the arithmetic.
    #[inline(always)]
    fn runs<P>(
        self,
        ahead: &[P],
    ) -> impl Iterator<Item = (usize, &'a [Columns<S>], &'a [f32; FETCHED])> {
        let runs = self.columns.chunks_exact(FETCHED / S::f32s::LEN).zip(self.depths.as_chunks().0);
        runs.enumerate().map(
            #[inline(always)]
            move |(run, (columns, depths))| {
                for at in (0..FETCHED).step_by(64 / size_of::<P>()) {
                    ahead.get(run * FETCHED + at).inspect(|pixel| prefetch(*pixel, 0));
                }
                (run * FETCHED, columns, depths)
            },
        )
    }

    #[inline(always)]
    fn world(&self, columns: &Columns<S>, depths: S::f32s) -> [S::f32s; 3] {
        let ([x, y, z], base) = (columns.direction, self.base);
        [(x + base[0]) * depths, (y + base[1]) * depths, (z + base[2]) * depths]
    }

    #[inline(always)]
    fn squared_range(&self, columns: &Columns<S>, depths: S::f32s) -> S::f32s {
        (columns.right * columns.right + (self.down * self.down + 1.0)) * (depths * depths)
    }
}
