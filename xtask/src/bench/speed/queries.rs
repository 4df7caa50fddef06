//! Queries, against trilinear look-ups in a plain dense array.

use super::pipeline::timed;
use super::table::{Metric, Table, Target};
use crate::bench::sets::Set;
use fiesta_core::{BlockIndex, Lattice, Point3, Vector3, VoxelBox};
use fiesta_map::{Field, Mapper};
use rand::{RngExt, SeedableRng};
use std::collections::BTreeSet;
use std::hint::black_box;

/// Points in one call: a long trajectory, finely sampled.
const BATCH: usize = 1000;

pub fn measure(table: &mut Table, set: &Set, mapper: &Mapper, bounds: VoxelBox, quick: bool) {
    let field = &mapper.field();
    let Some(dense) = DenseArray::of(field, bounds) else { return };
    let path = trajectory(set, count(quick));
    let (ours, plain) = (batched(mapper, &path, usize::MAX), dense.batched(&path));
    table.add(Metric::new("Query along a trajectory", "ns"), ours);
    table.judge(
        Metric::new("Query along a trajectory, over a dense array", "×"),
        ours / plain,
        Target::AtMost(2.0),
    );
    table.add(
        Metric::new("Query along a trajectory, a snapshot's first batch", "ns"),
        batched(mapper, &path, 1),
    );
    let [ours, plain] = scattered(mapper, &dense, quick);
    table.add(Metric::new("Scattered query", "ns"), ours);
    table.add(Metric::new("Scattered query, over a dense array", "×"), ours / plain);
    let unobserved = points_in(field.lattice(), &beside_the_map(field), count(quick) / 10);
    table.add(
        Metric::new("Scattered query in a block never observed", "ns"),
        batched(mapper, &unobserved, 1),
    );
}

fn count(quick: bool) -> usize {
    if quick { 2 * BATCH } else { 300 * BATCH }
}

/// Our nanoseconds for a random point of an observed block, and the array's.
pub fn scattered(mapper: &Mapper, dense: &DenseArray, quick: bool) -> [f64; 2] {
    let field = mapper.field();
    let points = points_in(field.lattice(), &field.blocks(), count(quick));
    [batched(mapper, &points, usize::MAX), dense.batched(&points)]
}

/// Blocks that were never observed, each next to one that was.
pub fn beside_the_map(field: &Field) -> Vec<BlockIndex> {
    let blocks = field.blocks();
    let beside = blocks.iter().flat_map(|block| [block.offset([1, 0, 0]), block.offset([0, 0, 1])]);
    BTreeSet::from_iter(beside.filter(|block| blocks.binary_search(block).is_err()))
        .into_iter()
        .collect()
}

/// Random points. They visit the blocks out of order, and each once before any twice.
pub fn points_in(lattice: Lattice, blocks: &[BlockIndex], count: usize) -> Vec<Point3<f64>> {
    let (mut random, side) = (rand_pcg::Pcg64::seed_from_u64(1), 8.0 * lattice.voxel_size());
    let point = |at: usize| {
        lattice.corner(blocks[at.wrapping_mul(2_654_435_761) % blocks.len()].origin())
            + Vector3::from([0; 3].map(|_| random.random_range(0.0..side)))
    };
    (0..count).map(point).collect()
}

/// Nanoseconds a point. A snapshot remembers some of its answers in unobserved blocks, and a new
/// one has none.
fn batched(mapper: &Mapper, points: &[Point3<f64>], batches_per_snapshot: usize) -> f64 {
    let mut samples = Vec::new();
    let all = || {
        for points in points.chunks(BATCH.saturating_mul(batches_per_snapshot)) {
            let field = mapper.field();
            points
                .chunks(BATCH)
                .for_each(|batch| field.sample_batch(batch, black_box(&mut samples)));
        }
    };
    timed(all).1 * 1e6 / points.len() as f64
}

/// The sensor's own path, there and back, in steps of half a voxel.
pub fn trajectory(set: &Set, count: usize) -> Vec<Point3<f64>> {
    let mut positions =
        set.frames.iter().map(|frame| Point3::from(frame.world_from_sensor().translation.vector));
    let mut path: Vec<_> = positions.next().into_iter().collect();
    for next in positions {
        while let Some(&last) = path.last().filter(|last| (next - *last).norm() > set.voxel / 2.0) {
            path.push(last + (next - last).normalize() * set.voxel / 2.0);
        }
    }
    path.iter().chain(path.iter().rev()).cycle().take(count).copied().collect()
}

/// What a planner with a fixed local map would use: distance and gradient, and no state.
pub struct DenseArray {
    values: Vec<f32>,
    shape: [usize; 3],
    first_centre: Point3<f64>,
    per_metre: f64,
}

impl DenseArray {
    /// `None` if it would take over 2 GB. Only its time counts, so blocks that were never observed
    /// are left at the maximum distance.
    pub fn of(field: &Field, bounds: VoxelBox) -> Option<Self> {
        let bounds = Some(bounds.grown(16)).filter(|bounds| bounds.volume() <= 1 << 29)?;
        let (shape, min) = (bounds.shape().map(|voxels| voxels as usize), bounds.min());
        let mut values = vec![field.max_distance() as f32; shape.iter().product()];
        for block in field.blocks() {
            let distances = field.block_distances(block);
            for voxel in bounds.mask_in(block).voxels(block) {
                let [x, y, z] =
                    [voxel.x - min.x, voxel.y - min.y, voxel.z - min.z].map(|at| at as usize);
                values[x + shape[0] * (y + shape[1] * z)] =
                    distances[voxel.place()].unwrap_or(f32::NAN);
            }
        }
        Some(Self {
            values,
            shape,
            first_centre: field.lattice().centre(min),
            per_metre: 1.0 / field.lattice().voxel_size(),
        })
    }

    /// Nanoseconds a point.
    fn batched(&self, points: &[Point3<f64>]) -> f64 {
        let mut results = Vec::new();
        let one = |batch| self.sample_batch(batch, black_box(&mut results));
        timed(|| points.chunks(BATCH).for_each(one)).1 * 1e6 / points.len() as f64
    }

    fn sample_batch(&self, points: &[Point3<f64>], results: &mut Vec<[f32; 4]>) {
        let [row, plane] = [self.shape[0], self.shape[0] * self.shape[1]];
        results.clear();
        results.extend(points.iter().map(|point| {
            let split = |from_first: f64| {
                let scaled = from_first * self.per_metre;
                (scaled as i32 as usize, (scaled - f64::from(scaled as i32)) as f32)
            };
            let first = self.first_centre;
            let ((i, u), (j, v), (k, w)) =
                (split(point.x - first.x), split(point.y - first.y), split(point.z - first.z));
            let cell = &self.values[i + row * j + plane * k..][..plane + row + 2];
            let [a, b, c, d] = [cell[0], cell[1], cell[row], cell[row + 1]];
            let [e, f, g, h] =
                [cell[plane], cell[plane + 1], cell[plane + row], cell[plane + row + 1]];
            let (mix, scale) = (
                |from: f32, to: f32, share: f32| from + share * (to - from),
                self.per_metre as f32,
            );
            let along_z = mix(mix(e - a, g - c, v), mix(f - b, h - d, v), u);
            let (a, b, c, d) = (mix(a, e, w), mix(b, f, w), mix(c, g, w), mix(d, h, w));
            let (left, right, along_y) = (mix(a, c, v), mix(b, d, v), mix(c - a, d - b, u));
            [mix(left, right, u), (right - left) * scale, along_y * scale, along_z * scale]
        }));
    }
}
