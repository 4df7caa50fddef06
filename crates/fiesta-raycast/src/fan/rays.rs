//! End voxels as rays of the fan, sorted by face and length.

use crate::ends::Ends;
use crate::keys::{Keys, PADDING};
use crate::sensor::{MAX_RAY_VOXELS, SUBDIVISIONS, Sensor};
use fearless_simd::prelude::*;

/// A face of level k is 2^(k+1) pixels wide, and serves distances up to 2^k voxels.
pub(super) const FINEST_LEVEL: u32 = 15;

/// Face 2·a looks along axis a, and the next one against it.
pub(super) const FACES: usize = 6;

/// A voxel that holds a return in range can have its centre 0.87 voxel beyond the range, and a ray
/// is a little off its line. So rays that only clear go on for this many voxels more.
const BEYOND_RANGE: f64 = 1.5;

/// A pixel of the finest level: its column in the low half, and its row in the high one.
pub(super) type Direction = u32;

/// The axes of a face: the one that it looks along, that of its columns, and that of its rows.
/// The columns of the side faces go up, so that a level lidar fills a few long ones.
#[inline(always)]
pub(super) fn axes(face: usize) -> [usize; 3] {
    [[0, 2, 1], [1, 2, 0], [2, 0, 1]][face / 2]
}

#[derive(Debug, Default)]
pub(super) struct Rays {
    /// Whether any ray leaves the sensor's voxel.
    pub any_leaves: bool,
    /// Of each ray: `length · FACES + face`, and its direction.
    keys: Vec<u32>,
    unsorted: Vec<Direction>,
    /// Of each ray: how many before it have its key.
    ranks: Vec<u32>,
    sorted: Vec<Direction>,
    /// For each key, where its rays start in `sorted`.
    starts: Vec<u32>,
}

/// The rays of one face.
pub(super) struct FaceRays<'a> {
    pub face: usize,
    rays: &'a Rays,
}

impl Rays {
    pub fn len(&self) -> usize {
        self.sorted.len()
    }

    #[inline(always)]
    pub fn list<S: Simd, const WORDS: usize>(
        &mut self,
        simd: S,
        sensor: &Sensor,
        ends: &Ends,
        range: f64,
    ) {
        const HALF: f32 = (1 << FINEST_LEVEL) as f32;
        let (lanes, (words, count), reach) =
            (S::i32s::LEN, ends.keys::<WORDS>(), (range + BEYOND_RANGE) as f32);
        let own = sensor.voxel.map(|at| at + ends.bias());
        let place = |axis: usize| sensor.fraction[axis] as f32 / SUBDIVISIONS as f32;
        let within = [
            S::f32s::splat(simd, place(0)),
            S::f32s::splat(simd, place(1)),
            S::f32s::splat(simd, place(2)),
        ];
        self.keys.resize(count + PADDING, 0);
        self.unsorted.resize(count + PADDING, 0);
        let (keys, directions) = (&mut self.keys[..], &mut self.unsorted[..]);
        let (lane, zero) = (S::i32s::from_fn(simd, |lane| lane as i32), S::i32s::splat(simd, 0));
        let (mut farthest, mut most) = (zero, zero);
        for at in (0..count).step_by(lanes) {
            let ends = Keys::<S, WORDS>::load(simd, &words, at);
            let ([x, y, z], is_end) = (ends.voxels(), lane.simd_lt((count - at).min(lanes) as i32));
            let steps = [x - own[0], y - own[1], z - own[2]];
            let x = steps[0].to_float::<S::f32s>() + 0.5 - within[0];
            let y = steps[1].to_float::<S::f32s>() + 0.5 - within[1];
            let z = steps[2].to_float::<S::f32s>() + 0.5 - within[2];
            let is_x = x.abs().simd_ge(y.abs()) & x.abs().simd_ge(z.abs());
            let is_z = !is_x & y.abs().simd_lt(z.abs());
            let along = is_x.select(x, is_z.select(z, y));
            let steps = is_x.select(steps[0], is_z.select(steps[2], steps[1]));
            let within = is_x.select(within[0], is_z.select(within[2], within[1]));
            let steps = is_end.select(steps.abs(), zero);
            farthest = farthest.max(steps);

            // The slices between the sensor's and the end's.
            let (backwards, mut length) = (along.simd_lt(0.0), steps - 1);
            if ends.clears().any_true() {
                let nearest = backwards.select(within + 0.5, -within + 1.5);
                let last = along.abs() * reach / (x * x + y * y + z * z).sqrt().max(1e-9);
                let cut = length.min((last - nearest + 1.0).to_int::<S::i32s>());
                length = ends.clears().select(cut, length);
            }
            let [two, four] = [S::i32s::splat(simd, 2), S::i32s::splat(simd, 4)];
            let face = is_x.select(zero, is_z.select(four, two)) - backwards.to_vector();
            let key = length.max(0).min(i32::from(MAX_RAY_VOXELS) + 2) * FACES as i32 + face;
            most = most.max(key);
            key.cast_unsigned().store_slice(&mut keys[at..][..lanes]);
            let scale = S::f32s::splat(simd, HALF) / along.abs().max(0.25);
            let column = (is_z.select(x, z) * scale + HALF).to_int::<S::i32s>().max(0).min(0xffff);
            let row =
                ((is_x | is_z).select(y, x) * scale + HALF).to_int::<S::i32s>().max(0).min(0xffff);
            (column | row << 16).cast_unsigned().store_slice(&mut directions[at..][..lanes]);
        }
        self.any_leaves = farthest.simd_ne(0).any_true();
        self.sort(count, most.reduce_max() as usize);
    }

    /// Sorts the first `count` rays, of which none has a key above `most`.
    fn sort(&mut self, count: usize, most: usize) {
        self.starts.clear();
        self.starts.resize((most / FACES + 1) * FACES + 1, 0);
        let (keys, starts) = (&self.keys[..count], &mut self.starts[..]);
        self.ranks.clear();
        self.ranks.extend(keys.iter().map(|&key| {
            let count = &mut starts[key as usize];
            std::mem::replace(count, *count + 1)
        }));
        let mut total = 0;
        for start in starts.iter_mut() {
            total += std::mem::replace(start, total);
        }
        self.sorted.resize(count, 0);
        let sorted = &mut self.sorted[..];
        for ((&key, &rank), &direction) in keys.iter().zip(&self.ranks).zip(&self.unsorted) {
            sorted[(starts[key as usize] + rank) as usize] = direction;
        }
    }

    pub fn of_face(&self, face: usize) -> FaceRays<'_> {
        FaceRays { face, rays: self }
    }
}

impl FaceRays<'_> {
    /// The rays whose last slice is this one. The sensor's is slice 0.
    #[inline]
    pub fn ending_in(&self, slice: usize) -> &[Direction] {
        let (key, starts) = (slice * FACES + self.face, &self.rays.starts);
        &self.rays.sorted[starts[key] as usize..starts[key + 1] as usize]
    }

    /// The last slice that a ray passes; 0 if there is none.
    pub fn longest(&self) -> usize {
        let slices = 1..self.rays.starts.len() / FACES;
        slices.rev().find(|&slice| !self.ending_in(slice).is_empty()).unwrap_or(0)
    }
}
