//! End voxels as rays of the fan, sorted by face and length.

use super::pixels::FINEST_LEVEL;
use crate::ends::Ends;
use crate::sensor::{MAX_RAY_VOXELS, SUBDIVISIONS, Sensor};
use fearless_simd::prelude::*;

/// Face 2·a looks along axis a, and the next one against it.
pub(super) const FACES: usize = 6;

/// A voxel that holds a return in range can have its centre 0.87 voxel beyond the range, and a ray
/// is a little off its line. So rays that only clear go on for this many voxels more.
const BEYOND_RANGE: f64 = 1.5;

/// Ends are turned into rays about this many at a time.
const BATCH: usize = 192;

/// A pixel of the finest level: its column and its row.
pub(super) type Direction = [u16; 2];

/// The axes of a face: the one that it looks along, that of its columns, and that of its rows.
#[inline(always)]
pub(super) fn axes(face: usize) -> [usize; 3] {
    [[0, 1, 2], [1, 0, 2], [2, 0, 1]][face / 2]
}

#[derive(Debug, Default)]
pub(super) struct Rays {
    /// Whether any ray leaves the sensor's voxel.
    pub any_leaves: bool,
    /// With their keys: `length · FACES + face`.
    unsorted: Vec<(u32, Direction)>,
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
    pub fn list<S: Simd>(&mut self, simd: S, sensor: &Sensor, ends: &Ends, range: f64) {
        self.unsorted.clear();
        self.any_leaves = false;
        // The ends wait in a batch, so that a vector's lanes are full however few a block has.
        for (kind, reach) in [(1, f32::INFINITY), (0, (range + BEYOND_RANGE) as f32)] {
            let (mut batch, mut count) = ([[0; BATCH + 64]; 3], 0);
            for end in &ends.blocks {
                let corner = end.block.origin();
                let [x, y, z] = [
                    corner.x - sensor.voxel[0],
                    corner.y - sensor.voxel[1],
                    corner.z - sensor.voxel[2],
                ];
                let voxels = if kind == 1 { end.masks[1] } else { end.masks[0] & !end.masks[1] };
                for (z, mut plane) in (z..).zip(*voxels.planes()) {
                    while plane != 0 {
                        let bit = plane.trailing_zeros() as i32;
                        [batch[0][count], batch[1][count], batch[2][count]] =
                            [x + (bit & 7), y + (bit >> 3), z];
                        (plane, count) = (plane & (plane - 1), count + 1);
                    }
                    if count >= BATCH {
                        self.add(simd, sensor, (&mut batch, std::mem::take(&mut count)), reach);
                    }
                }
            }
            self.add(simd, sensor, (&mut batch, count), reach);
        }
        self.sort();
    }

    /// Adds the rays to the first `count` ends, which are given in steps from the sensor's voxel.
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        sensor: &Sensor,
        (batch, count): (&mut [[i32; BATCH + 64]; 3], usize),
        reach: f32,
    ) {
        const HALF: f32 = (1 << FINEST_LEVEL) as f32;
        let (lanes, first) = (S::i32s::LEN, self.unsorted.len());
        let place = |axis: usize| sensor.fraction[axis] as f32 / SUBDIVISIONS as f32;
        let within = [
            S::f32s::splat(simd, place(0)),
            S::f32s::splat(simd, place(1)),
            S::f32s::splat(simd, place(2)),
        ];
        batch.iter_mut().for_each(|steps| steps[count..count.next_multiple_of(lanes)].fill(0));
        let [mut keys, mut directions] = [[0; BATCH + 64]; 2];
        for at in (0..count).step_by(lanes) {
            let steps = [
                S::i32s::from_slice(simd, &batch[0][at..][..lanes]),
                S::i32s::from_slice(simd, &batch[1][at..][..lanes]),
                S::i32s::from_slice(simd, &batch[2][at..][..lanes]),
            ];
            let x = steps[0].to_float::<S::f32s>() + 0.5 - within[0];
            let y = steps[1].to_float::<S::f32s>() + 0.5 - within[1];
            let z = steps[2].to_float::<S::f32s>() + 0.5 - within[2];
            let is_x = x.abs().simd_ge(y.abs()) & x.abs().simd_ge(z.abs());
            let is_z = !is_x & y.abs().simd_lt(z.abs());
            let along = is_x.select(x, is_z.select(z, y));
            let steps = is_x.select(steps[0], is_z.select(steps[2], steps[1]));
            let within = is_x.select(within[0], is_z.select(within[2], within[1]));
            self.any_leaves |= steps.simd_ne(0).any_true();

            // The slices between the sensor's and the end's.
            let (backwards, mut length) = (along.simd_lt(0.0), steps.abs() - 1);
            if reach.is_finite() {
                let nearest = backwards.select(within + 0.5, -within + 1.5);
                let last = along.abs() * reach / (x * x + y * y + z * z).sqrt().max(1e-9);
                length = length.min((last - nearest + 1.0).to_int::<S::i32s>());
            }
            let [zero, two, four] =
                [S::i32s::splat(simd, 0), S::i32s::splat(simd, 2), S::i32s::splat(simd, 4)];
            let face = is_x.select(zero, is_z.select(four, two))
                - backwards.to_vector().bitcast::<S::i32s>();
            let length = length.max(0).min(i32::from(MAX_RAY_VOXELS) + 2);
            (length * FACES as i32 + face).store_slice(&mut keys[at..][..lanes]);
            let scale = S::f32s::splat(simd, HALF) / along.abs().max(0.25);
            let column = (is_x.select(y, x) * scale + HALF).to_int::<S::i32s>().max(0).min(0xffff);
            let row = (is_z.select(y, z) * scale + HALF).to_int::<S::i32s>().max(0).min(0xffff);
            (column | row << 16).store_slice(&mut directions[at..][..lanes]);
        }
        self.unsorted.resize(first + count, (0, [0; 2]));
        for ((ray, key), direction) in self.unsorted[first..].iter_mut().zip(keys).zip(directions) {
            *ray = (key as u32, [direction as u16, (direction >> 16) as u16]);
        }
    }

    #[inline(always)]
    fn sort(&mut self) {
        let most = self.unsorted.iter().map(|(key, _)| *key).max().unwrap_or(0) as usize;
        self.starts.clear();
        self.starts.resize((most / FACES + 1) * FACES + 1, 0);
        let starts = &mut self.starts[..];
        self.unsorted.iter().for_each(|(key, _)| starts[*key as usize] += 1);
        let mut total = 0;
        for start in starts.iter_mut() {
            total += *start;
            *start = total;
        }
        self.sorted.resize(self.unsorted.len(), [0; 2]);
        let sorted = &mut self.sorted[..];
        for &(key, direction) in &self.unsorted {
            let start = &mut starts[key as usize];
            *start -= 1;
            sorted[*start as usize] = direction;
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
