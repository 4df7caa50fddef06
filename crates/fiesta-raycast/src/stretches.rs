//! A sweep's points, each placed by its own pose, in stretches of time that share an origin.

use crate::CastError;
use crate::keys::PADDING;
use crate::read::{RUN, cloud_run, fetch_points};
use fearless_simd::{Level, dispatch, prelude::*};
use fiesta_core::{Lattice, Point3, PointCloud, Sweep, Vector3};
use std::ops::Range;

/// The poses are tabled at this many equal steps through a sweep, and blended between them. At two
/// turns a second that bends a ray of 300 voxels by 1/200 of a voxel.
const STEPS: usize = 128;
/// The most voxels between the sensor and the origin of its rays. The caster's boxes have room for
/// an end that is two voxels beyond the range, and a voxel's centre takes 0.87 of that.
const DRIFT: f64 = 1.1;

/// The columns of a pose, from metres in the sensor's frame to voxels from a stretch's origin.
type Matrix = [[f32; 3]; 4];

#[derive(Debug)]
struct Step {
    start: Matrix,
    change: Matrix,
    stretch: usize,
}

/// Returns, or the directions of missing ones, an axis at a time.
#[derive(Debug, Default)]
pub(crate) struct Placed {
    /// Three in metres, in the sensor's frame; and three in voxels, from the origin along the
    /// world's axes.
    axes: [Vec<f32>; 6],
    count: usize,
}

impl Placed {
    /// The last is padded with zeros.
    #[inline(always)]
    pub fn runs(&self) -> impl Iterator<Item = [&[f32; RUN]; 6]> {
        (0..self.count.div_ceil(RUN))
            .map(|run| self.axes.each_ref().map(|axis| &axis.as_chunks().0[run]))
    }

    #[inline(always)]
    fn push<S: Simd>(&mut self, axes: [S::f32s; 6], lanes: S::mask32s) {
        if self.axes[0].len() < self.count + PADDING {
            self.grow();
        }
        for (values, new) in self.axes.iter_mut().zip(axes) {
            new.compress(lanes).store_slice(&mut values[self.count..][..S::f32s::LEN]);
        }
        self.count += lanes.to_bitmask().count_ones() as usize;
    }

    #[cold]
    fn grow(&mut self) {
        self.axes.iter_mut().for_each(|values| values.resize(values.len() + RUN, 0.0));
    }

    fn pad(&mut self) {
        let rest = self.count..self.count.next_multiple_of(RUN);
        self.axes.iter_mut().for_each(|values| values[rest.clone()].fill(0.0));
    }
}

/// The part of a sweep during which the sensor stays within [`DRIFT`] of one place.
#[derive(Debug, Default)]
pub(crate) struct Stretch {
    pub origin: Point3<f64>,
    pub returns: Placed,
    pub missing: Placed,
}

/// Keeps its memory between frames.
#[derive(Debug, Default)]
pub(crate) struct Stretches {
    pub all: Vec<Stretch>,
    steps: Vec<Step>,
}

impl Stretches {
    /// Replaces the stretches with those of a sweep that lasts for `span`.
    pub fn split(
        &mut self,
        level: Level,
        cloud: &PointCloud<'_>,
        (sweep, span): (&Sweep, [f64; 2]),
        lattice: Lattice,
        with_missing: bool,
    ) -> Result<(), CastError> {
        self.table(sweep, span, lattice.voxel_size())?;
        dispatch!(level, simd => self.place::<_, true>(simd, cloud, sweep.times(), span));
        if with_missing {
            let (directions, times) = (cloud.missing_directions().into(), sweep.missing_times());
            dispatch!(level, simd => self.place::<_, false>(simd, &directions, times, span));
        }
        for stretch in &mut self.all {
            stretch.returns.pad();
            stretch.missing.pad();
        }
        Ok(())
    }

    fn table(&mut self, sweep: &Sweep, [start, end]: [f64; 2], size: f64) -> Result<(), CastError> {
        let time = |step: usize| start + (end - start) * step as f64 / STEPS as f64;
        let poses = Vec::from_iter((0..=STEPS).map(|step| sweep.pose_at(time(step))));
        let path = Vec::from_iter(poses.iter().map(|pose| pose.translation.vector));
        let parts = divide(&path, DRIFT * size).ok_or(CastError::PoseJumps)?;
        self.all.resize_with(parts.len(), Stretch::default);
        self.steps.clear();
        for (stretch, (steps, origin)) in parts.into_iter().enumerate() {
            self.all[stretch].origin = origin.into();
            self.all[stretch].returns.count = 0;
            self.all[stretch].missing.count = 0;
            let matrix = |step: usize| -> Matrix {
                let mut matrix = poses[step].to_homogeneous();
                matrix.set_column(3, &(path[step] - origin).push(0.0));
                (matrix.fixed_rows::<3>(0) / size).cast::<f32>().into()
            };
            let mut start = matrix(steps.start);
            for step in steps {
                let end = matrix(step + 1);
                let change = [0, 1, 2, 3].map(|at| [0, 1, 2].map(|n| end[at][n] - start[at][n]));
                self.steps.push(Step { start, change, stretch });
                start = end;
            }
        }
        Ok(())
    }

    /// Plain multiplications and additions, which every instruction set rounds alike.
    #[inline(always)]
    fn place<S: Simd, const RETURNS: bool>(
        &mut self,
        simd: S,
        cloud: &PointCloud<'_>,
        times: &[f64],
        [start, end]: [f64; 2],
    ) {
        let (steps_per_second, mut run) = (STEPS as f64 / (end - start), [[0.0; RUN]; 3]);
        let (lanes, mut phases) = (S::f32s::LEN, [0.0; RUN]);
        for (number, times) in times.chunks(RUN).enumerate() {
            cloud_run(simd, cloud, number * RUN, &mut run);
            for (phase, time) in phases.iter_mut().zip(times) {
                *phase = (((time - start) * steps_per_second) as f32).min(STEPS as f32);
            }
            for at in (0..times.len()).step_by(lanes) {
                fetch_points(cloud, (number + 1) * RUN + at, lanes);
                let x = S::f32s::from_slice(simd, &run[0][at..at + lanes]);
                let y = S::f32s::from_slice(simd, &run[1][at..at + lanes]);
                let z = S::f32s::from_slice(simd, &run[2][at..at + lanes]);
                let phase = S::f32s::from_slice(simd, &phases[at..at + lanes]);
                let indices = phase.max(0.0).to_int::<S::i32s>().min(STEPS as i32 - 1);
                let share = phase - indices.to_float::<S::f32s>();
                // A step at a time: neighbouring points are mostly of one, or of two.
                let mut left = (x.abs() + y.abs() + z.abs()).simd_gt(0.0);
                while let Some(&index) =
                    indices.as_slice().get(left.to_bitmask().trailing_zeros() as usize)
                {
                    let (step, now) = (&self.steps[index as usize], left & indices.simd_eq(index));
                    let mut axes = [x, y, z, x, y, z];
                    for (row, world) in axes[3..].iter_mut().enumerate() {
                        let mut columns = [share; 4];
                        for (at, column) in columns.iter_mut().enumerate() {
                            *column = share * step.change[at][row] + step.start[at][row];
                        }
                        let turned = columns[0] * x + columns[1] * y + columns[2] * z;
                        *world = if RETURNS { turned + columns[3] } else { turned };
                    }
                    let stretch = &mut self.all[step.stretch];
                    let list = if RETURNS { &mut stretch.returns } else { &mut stretch.missing };
                    list.push::<S>(axes, now);
                    left ^= now;
                }
            }
        }
    }
}

/// The fewest runs of a path's steps that each fit a box whose corners are within `radius` of its
/// centre, with those centres. `None` if one step is too long for that.
fn divide(path: &[Vector3<f64>], radius: f64) -> Option<Vec<(Range<usize>, Vector3<f64>)>> {
    let (mut parts, mut first) = (Vec::new(), 0);
    while first + 1 < path.len() {
        let boxes = path[first + 1..].iter().scan([path[first]; 2], |corners, next| {
            *corners = [corners[0].inf(next), corners[1].sup(next)];
            Some(*corners)
        });
        let fitting = boxes.take_while(|[low, high]| (high - low).norm() <= 2.0 * radius);
        let ([low, high], steps) = fitting.zip(1..).last()?;
        parts.push((first..first + steps, low + (high - low) / 2.0));
        first += steps;
    }
    Some(parts)
}
