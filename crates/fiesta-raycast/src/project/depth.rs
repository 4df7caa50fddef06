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

/// The rays of one row of an image that is not rectified, padded.
struct Bent<S: Simd> {
    slopes: [Vec<f32>; 2],
    /// y over z, for each vector.
    down: Vec<S::f32s>,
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

    /// Gives the columns all of the directions of one row's own rays.
    #[inline(always)]
    fn bend<S: Simd>(&self, simd: S, rays: [&[f32]; 2], bent: &mut Bent<S>, to: &mut [Columns<S>]) {
        for (padded, slopes) in bent.slopes.iter_mut().zip(rays) {
            padded[..slopes.len()].copy_from_slice(slopes);
        }
        let [rights, downs] = bent.slopes.each_ref().map(|it| it.chunks_exact(S::f32s::LEN));
        let ([a, b, c], zero) = (self.rotation, S::f32s::splat(simd, 0.0));
        for ((columns, kept), (right, down)) in
            to.iter_mut().zip(&mut bent.down).zip(rights.zip(downs))
        {
            let (right, down) = (S::f32s::from_slice(simd, right), S::f32s::from_slice(simd, down));
            let has_ray = right.simd_eq(right);
            let (right, down) = (has_ray.select(right, zero), has_ray.select(down, zero));
            let direction = [
                right * a[0] + down * a[1],
                right * b[0] + down * b[1],
                right * c[0] + down * c[1],
            ];
            (*columns, *kept) = (Columns { right, direction }, down);
        }
    }

    /// `metres` are those of a pixel's unit.
    fn limits<P: Pixel>(&self, image: &DepthImage<'_>, metres: f32) -> Limits<P> {
        let camera = image.intrinsics();
        let steepest = |end: usize, centre: f64, focus: f64| {
            centre.abs().max((end as f64 - centre).abs()) / focus.abs()
        };
        let right = steepest(image.width(), camera.cx, camera.fx);
        let down = steepest(image.height(), camera.cy, camera.fy);
        let spread = image.rays().map_or(right * right + down * down, |it| it.survey().0.into());
        let slant = MARGIN * (spread + 1.0).sqrt() as f32;
        let [hit, far] =
            [self.max_range, self.farthest].map(|range| (range / slant).min(DEEP / MARGIN));
        [(self.min_range * MARGIN).max(SHALLOW), hit, far].map(|depth| P::at_most(depth / metres))
    }

    /// Adds the end voxels of a depth image, whose pixels these are. It is `BENT` if it has rays.
    #[inline(always)]
    pub fn image<S: Simd, const WORDS: usize, const BENT: bool, P: Pixel>(
        self,
        simd: S,
        (image, pixels): (&DepthImage<'_>, &[P]),
        ends: &mut Ends,
    ) -> Counts {
        // A pixel's direction is the sum of its column's part and its row's.
        let (camera, width, [a, b, c]) = (image.intrinsics(), image.width(), self.rotation);
        let (mut columns, metres) =
            (self.columns(simd, image), (1.0 / image.units_per_metre()) as f32);
        let (limits, padded) = (self.limits(image, metres), columns.len() * S::f32s::LEN);
        let (mut sieve, mut tally) = (Sieve::<WORDS>::new(padded, ends), Tally::new(simd));
        let is_filtered =
            self.missing_range.is_some() || self.body.is_some() || self.height_band.is_some();
        let (mut copy, mut depths) = (vec![P::default(); padded], vec![0.0; padded + PADDING]);
        let skip = to_cache_line(&depths);
        let depths = &mut depths[skip..][..padded];
        let (rays, length) = (image.rays().filter(|_| BENT), if BENT { padded } else { 0 });
        let mut bent = Bent {
            slopes: [vec![0.0; length], vec![0.0; length]],
            down: vec![S::f32s::splat(simd, 0.0); length / S::f32s::LEN],
        };
        let mut unusable = vec![false; if self.missing_range.is_some() { padded } else { 0 }];
        for v in 0..image.height() {
            let down = if BENT { 0.0 } else { ((v as f64 - camera.cy) / camera.fy) as f32 };
            let base = [a[1] * down + a[2], b[1] * down + b[2], c[1] * down + c[2]];
            let ahead = pixels.get((v + AHEAD) * image.row_stride()..).unwrap_or_default();
            let mut pixels = &pixels[v * image.row_stride()..][..width];
            for (unusable, pixel) in unusable.iter_mut().zip(pixels) {
                *unusable = pixel.is_invalid();
            }
            let blind = rays.filter(|rays| !rays.survey().1).map(|rays| rays.row(v)[0]);
            if width < padded || blind.is_some() {
                copy[..width].copy_from_slice(pixels);
                for (at, _) in blind.into_iter().flatten().enumerate().filter(|it| it.1.is_nan()) {
                    copy[at] = P::default();
                    unusable.get_mut(at).into_iter().for_each(|unusable| *unusable = true);
                }
                pixels = &copy;
            }
            if let Some(rays) = rays {
                self.bend(simd, rays.row(v), &mut bent, &mut columns);
            }
            let (contents, valid) = P::read(simd, pixels, (metres, limits), depths);
            // From here on, only a missing return has the depth 0.
            for (at, (depth, unusable)) in depths.iter_mut().zip(&unusable).enumerate() {
                *depth = if *unusable || at >= width { -1.0 } else { *depth };
            }
            let row = Row::<S, BENT> { down, bent: &bent.down, base, columns: &columns, depths };
            let keys = sieve.run(0, padded);
            match contents {
                Contents::Hits if !is_filtered => {
                    self.plain::<S, WORDS, BENT, false>(simd, row, ahead, keys, &mut tally);
                    tally.valid += valid;
                }
                Contents::HitsAndFar if !is_filtered => {
                    self.plain::<S, WORDS, BENT, true>(simd, row, ahead, keys, &mut tally);
                    tally.valid += valid;
                }
                _ => self.any(simd, row, ahead, keys, &mut tally),
            }
            sieve.sift(simd);
        }
        sieve.flush(simd);
        tally.counts()
    }

    /// A row with no return to drop or to draw in, which takes half the work.
    #[allow(clippy::needless_range_loop, reason = "the steps read best side by side")]
    #[inline(always)]
    fn plain<S: Simd, const WORDS: usize, const BENT: bool, const FAR: bool>(
        self,
        simd: S,
        row: Row<'_, S, BENT>,
        ahead: &[impl Pixel],
        mut words: [&mut [i32]; WORDS],
        tally: &mut Tally<S>,
    ) {
        let lanes = S::f32s::LEN;
        for (start, columns, depths) in row.runs(ahead) {
            let mut words = words.each_mut().map(
                #[inline(always)]
                |words| &mut words[start..][..FETCHED],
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
                        let down = row.down(simd, start + first + at * lanes);
                        let far = squared_range::<S>([columns.right, down], z)
                            .simd_gt(self.max_range * self.max_range);
                        tally.too_far -= far.to_vector().cast_unsigned();
                        keys = keys.clearing(far);
                    }
                    keys.without(z.to_bits().simd_eq(0)).store(&mut words, first + at * lanes);
                }
            }
        }
    }

    /// Any row.
    #[inline(always)]
    fn any<S: Simd, const WORDS: usize, const BENT: bool>(
        self,
        simd: S,
        row: Row<'_, S, BENT>,
        ahead: &[impl Pixel],
        mut words: [&mut [i32]; WORDS],
        tally: &mut Tally<S>,
    ) {
        let lanes = S::f32s::LEN;
        for (first, columns, depths) in row.runs(ahead) {
            for (at, columns) in (0..FETCHED).step_by(lanes).zip(columns) {
                let mut z = S::f32s::from_slice(simd, &depths[at..at + lanes]).min(DEEP);
                let (valid, mut missing) = (z.simd_gt(0.0), S::mask32s::splat(simd, false));
                if self.missing_range.is_some() {
                    missing = z.simd_eq(0.0);
                    z = missing.select(S::f32s::splat(simd, 1.0), z);
                }
                let down = row.down(simd, first + at);
                let returns = Returns {
                    local: [columns.right * z, z * down, z],
                    world: row.world(columns, z),
                    squared_range: squared_range::<S>([columns.right, down], z),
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
struct Row<'a, S: Simd, const BENT: bool> {
    /// y over z: for all, or for each vector if the row is `BENT`.
    down: f32,
    bent: &'a [S::f32s],
    /// Its part of a pixel's direction, along the world's axes.
    base: [f32; 3],
    columns: &'a [Columns<S>],
    /// In metres.
    depths: &'a [f32],
}

impl<'a, S: Simd, const BENT: bool> Row<'a, S, BENT> {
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
    fn down(&self, simd: S, column: usize) -> S::f32s {
        if BENT { self.bent[column / S::f32s::LEN] } else { S::f32s::splat(simd, self.down) }
    }
}

#[inline(always)]
fn squared_range<S: Simd>([right, down]: [S::f32s; 2], depths: S::f32s) -> S::f32s {
    (right * right + (down * down + 1.0)) * (depths * depths)
}
