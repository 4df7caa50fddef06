//! A cloud's points, gathered into cells that are as small as its beams can fill.
//!
//! Nothing here depends on the order of the points, or on their being in rings.

use super::{NONE, Optics, Projection, RangeImage};
use crate::parameters::{COARSEST_CELL, FILLED, FINEST_CELL};
use fearless_simd::dispatch;
use fiesta_core::{CloudLayout, Coordinate, Frame, PointCloud, Sweep};
use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

/// The points are first put in a fine grid. Its rows are half as high as the finest cell, so that
/// a whole number of them comes near to any spacing of rings.
const COLUMNS: usize = ((TAU / FINEST_CELL + 0.5) as usize).next_power_of_two();
const ROWS_PER_SINE: f32 = 2.0 / FINEST_CELL;
const ROWS: usize = 2 * ROWS_PER_SINE as usize + 4;
/// Points are taken this many at a time.
const RUN: usize = 256;
/// A sweep's poses are tabled at this many times.
const STEPS: usize = 128;

/// The angle round z, from 0 to 2π. It is within 0.004 of the true one, and the same on every
/// processor.
#[inline(always)]
pub(super) fn azimuth(x: f32, y: f32) -> f32 {
    let (a, b) = (x.abs(), y.abs());
    let slope = if a < b { a } else { b } / (if a < b { b } else { a } + f32::MIN_POSITIVE);
    let octant = slope * (FRAC_PI_4 + 0.273 * (1.0 - slope));
    let quadrant = if a < b { FRAC_PI_2 - octant } else { octant };
    PI + if x < 0.0 { PI - quadrant } else { quadrant }.copysign(y)
}

/// The nearest return in each cell of the fine grid.
struct Fine {
    /// With one more at the end, which takes what is no return.
    cells: Vec<u16>,
    per_metre: f32,
    /// How many returns there are; how many are within 45° of the poles; and off the equator.
    counts: [u32; 3],
}

impl Fine {
    /// `range` is given for points that are only directions.
    #[inline(always)]
    fn add(&mut self, [xs, ys, zs]: [&[f32; RUN]; 3], range: Option<u16>) {
        // Adding 2²³ leaves a number's nearest whole one in its low bits, and that is vectorised.
        let rounded = |value: f32| (value + 8_388_608.0).to_bits() & 0xffff;
        let (mut places, mut values) = ([0u32; RUN], [0u32; RUN]);
        let (mut all, mut polar, mut raised) = (0, 0, 0);
        for at in 0..RUN {
            let (x, y, z) = (xs[at], ys[at], zs[at]);
            let square = x * x + y * y + z * z;
            let (metres, is_return) = (square.sqrt(), (square > 0.0) & (square < f32::INFINITY));
            let sine = z / metres;
            let column = rounded(azimuth(x, y) * (COLUMNS as f32 / TAU) + 0.5).wrapping_sub(1);
            let row = rounded(sine * ROWS_PER_SINE + (ROWS / 2) as f32);
            let place = row * COLUMNS as u32 + column % COLUMNS as u32;
            places[at] = if is_return { place } else { u32::MAX };
            let units = metres * self.per_metre;
            values[at] = rounded(if units < 65_534.0 { units } else { 65_534.0 });
            all += u32::from(is_return);
            polar += u32::from(is_return & (sine.abs() > 0.71));
            raised += u32::from(is_return & (sine.abs() > 1e-3));
        }
        self.counts = [self.counts[0] + all, self.counts[1] + polar, self.counts[2] + raised];
        range.inspect(|&range| values.fill(range.into()));
        let cells = &mut self.cells[..=ROWS * COLUMNS];
        // Neighbouring points often share a cell, and would wait for each other.
        for first in 0..RUN / 8 {
            for at in (first..RUN).step_by(RUN / 8) {
                let cell = &mut cells[(places[at] as usize).min(ROWS * COLUMNS)];
                // The lesser of the two. `min` is compiled to a branch, which is mostly mispredicted.
                let nearer = values[at].wrapping_sub((*cell).into());
                *cell = cell.wrapping_add((nearer & nearer >> 16) as u16);
            }
        }
    }
}

/// Takes a sweep's points to where the sensor would have seen them from the frame's own pose.
struct Deskew {
    start: f64,
    steps_per_second: f64,
    /// Each as the top three rows of its matrix.
    poses: Vec<[[f32; 4]; 3]>,
}

impl Deskew {
    fn new(frame: &Frame<'_>, sweep: &Sweep) -> Option<Self> {
        let [start, end] = sweep.span()?;
        let steps_per_second = STEPS as f64 / (end - start);
        let pose = |step: usize| {
            let pose = sweep.pose_at(start + (step as f64 + 0.5) / steps_per_second);
            let matrix = frame.world_from_sensor().inv_mul(&pose).to_matrix().cast::<f32>();
            [0, 1, 2].map(|row| [0, 1, 2, 3].map(|column| matrix[(row, column)]))
        };
        Some(Self { start, steps_per_second, poses: (0..STEPS).map(pose).collect() })
    }

    /// `weight` is 1 for points, and 0 for directions.
    #[inline(always)]
    fn apply(&self, run: &mut [[f32; RUN]; 3], times: &[f64], weight: f32) {
        for (at, time) in times.iter().take(RUN).enumerate() {
            let step = (((time - self.start) * self.steps_per_second) as u32).min(STEPS as u32 - 1);
            let [x, y, z] = [run[0][at], run[1][at], run[2][at]];
            let weight = if x == 0.0 && y == 0.0 && z == 0.0 { 0.0 } else { weight };
            for (axis, row) in run.iter_mut().zip(&self.poses[step as usize]) {
                axis[at] = row[0] * x + row[1] * y + row[2] * z + row[3] * weight;
            }
        }
    }
}

/// The points from `first` on, an axis at a time, padded with missing returns.
#[inline(always)]
fn read(cloud: &PointCloud<'_>, first: usize, run: &mut [[f32; RUN]; 3]) {
    let CloudLayout { coordinate, stride, offsets, .. } = cloud.layout();
    let (bytes, count) = (&cloud.bytes()[first * stride..], RUN.min(cloud.len() - first));
    let [xs, ys, zs] = run;
    if coordinate == Coordinate::F32 && offsets == [0, 4, 8].map(|it| offsets[0] + it) {
        for at in 0..count {
            [xs[at], ys[at], zs[at]] =
                bytemuck::pod_read_unaligned(&bytes[at * stride + offsets[0]..][..12]);
        }
    } else {
        for at in 0..count {
            let value = |offset: usize| match (coordinate, &bytes[at * stride + offset..]) {
                (Coordinate::F32, from) => bytemuck::pod_read_unaligned(&from[..4]),
                (_, from) => bytemuck::pod_read_unaligned::<f64>(&from[..8]) as f32,
            };
            [xs[at], ys[at], zs[at]] = [value(offsets[0]), value(offsets[1]), value(offsets[2])];
        }
    }
    run.iter_mut().for_each(|axis| axis[count..].fill(0.0));
}

/// With `pole` as the axis that the angle goes round.
#[inline(always)]
fn gather(frame: &Frame<'_>, cloud: &PointCloud<'_>, optics: &Optics, pole: usize) -> Fine {
    let per_metre = 1.0 / optics.metres_per_unit();
    let cells = vec![NONE; ROWS * COLUMNS + 1];
    let mut fine = Fine { cells, per_metre: per_metre as f32, counts: [0; 3] };
    let sweep = frame.sweep().filter(|_| optics.is_deskewed);
    let deskew = sweep.and_then(|sweep| Some((sweep, Deskew::new(frame, sweep)?)));
    let missing = optics.missing_return().map(|metres| (metres * per_metre) as u16);
    let directions = PointCloud::from(cloud.missing_directions());
    let mut run = [[0.0; RUN]; 3];
    for (cloud, range) in [(cloud, None)].into_iter().chain(missing.map(|_| (&directions, missing)))
    {
        for first in (0..cloud.len()).step_by(RUN) {
            read(cloud, first, &mut run);
            match (&deskew, range) {
                (Some((sweep, it)), None) => it.apply(&mut run, &sweep.times()[first..], 1.0),
                (Some((sweep, it)), _) => it.apply(&mut run, &sweep.missing_times()[first..], 0.0),
                _ => {}
            }
            fine.add([&run[(pole + 1) % 3], &run[(pole + 2) % 3], &run[pole]], range);
        }
    }
    fine
}

impl RangeImage {
    pub(super) fn fill_from_cloud(
        &mut self,
        frame: &Frame<'_>,
        cloud: &PointCloud<'_>,
        optics: &Optics,
    ) {
        dispatch!(optics.level, _ => {
            let mut fine = gather(frame, cloud, optics, 2);
            // A camera's cloud looks along z, where the cells would be slivers.
            if 2 * fine.counts[1] > fine.counts[0] {
                fine = gather(frame, cloud, optics, 1);
                self.axes.rotate_right(1);
            }
            self.pool(fine.cells[..ROWS * COLUMNS].as_chunks().0);
            if fine.counts[2] == 0 {
                (self.projection, self.offset[1]) = (Projection::Plane, 0.5);
            }
        });
    }

    #[inline(always)]
    fn pool(&mut self, rows: &[[u16; COLUMNS]]) {
        let is_used = |row: &[u16; COLUMNS]| row.iter().fold(NONE, |all, it| all & it) != NONE;
        let Some((first, last)) = rows.iter().position(is_used).zip(rows.iter().rposition(is_used))
        else {
            return;
        };
        let [wide, high] = resolution(&rows[first..=last]);
        // Cells are a little higher than the gaps between rings, so here and there one holds two.
        // That must not be the lowest, where one ring's floor would hide the next one's view.
        let first = first.saturating_sub(high / 2);
        let rows = &rows[first..=last];
        self.columns = COLUMNS / wide;
        self.scale = [self.columns as f32 / TAU, ROWS_PER_SINE / high as f32];
        self.offset = [0.0, ((ROWS / 2) as f32 + 0.5 - first as f32) / high as f32];
        for band in rows.chunks(high) {
            let mut line = band[0];
            for row in &band[1..] {
                line.iter_mut().zip(row).for_each(|(least, value)| *least = *value.min(least));
            }
            match wide {
                1 => self.cells.extend(line),
                _ => self.cells.extend(line.chunks(wide).filter_map(|it| it.iter().min())),
            }
        }
    }
}

/// A bit for each cell of a row of the fine grid.
type Bits = [u64; COLUMNS / 64];

/// How many of the fine grid's columns and rows make a cell: the fewest that leave few holes.
#[inline(always)]
fn resolution(rows: &[[u16; COLUMNS]]) -> [usize; 2] {
    let mut filled = vec![Bits::default(); rows.len()];
    for (words, row) in filled.iter_mut().zip(rows) {
        for (word, cells) in words.iter_mut().zip(row.as_chunks::<64>().0) {
            *word = (0..64).fold(0, |word, at| word | u64::from(cells[at] != NONE) << at);
        }
    }
    let most = [1.0, 2.0].map(|per_cell| (per_cell * COARSEST_CELL / FINEST_CELL) as usize);
    let mut size = [1, 2];
    loop {
        let [across, down] = filled_shares(&filled, size, most);
        let can_grow =
            [across < FILLED && 2 * size[0] <= most[0], down < FILLED && size[1] < most[1]];
        match can_grow {
            [true, only] if !only || across < down => size[0] *= 2,
            [_, true] => size[1] += 1,
            _ => return size,
        }
    }
}

/// Along each axis, the share of the filled cells whose next one is filled too. Those with no
/// filled cell within `reach` are at the edge of the returns, and do not count.
#[inline(always)]
fn filled_shares(fine: &[Bits], [wide, high]: [usize; 2], reach: [usize; 2]) -> [f32; 2] {
    // Each word stands for a sector of its own, and a cell's bit is that of its first column.
    let smeared =
        |word: u64, by: usize| (0..by as u32).fold(0, |all, it| all | word.rotate_right(it));
    let firsts = u64::MAX / ((1 << wide) - 1);
    let rows: Vec<Bits> = (fine.chunks(high))
        .map(|band| {
            std::array::from_fn(|at| {
                smeared(band.iter().fold(0, |all, row| all | row[at]), wide) & firsts
            })
        })
        .collect();
    let (mut next, mut near) = ([0; 2], [0; 2]);
    for (number, row) in rows.iter().enumerate() {
        let below = || rows[number + 1..].iter().take(reach[1].div_ceil(high) + 1);
        for (at, &word) in row.iter().enumerate() {
            let beside = word.rotate_right(wide as u32);
            let nexts = [beside, below().next().map_or(0, |row| row[at])];
            let nears = [smeared(beside, reach[0] + 1), below().fold(0, |all, row| all | row[at])];
            for axis in 0..2 {
                next[axis] += (word & nexts[axis]).count_ones();
                near[axis] += (word & nears[axis]).count_ones();
            }
        }
    }
    [0, 1].map(|axis| next[axis] as f32 / near[axis].max(1) as f32)
}
