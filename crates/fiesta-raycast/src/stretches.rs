//! A sweep's points, each placed by its own pose, in stretches of time that share an origin.

use crate::CastError;
use crate::read::{RUN, cloud_run};
use fiesta_core::{Lattice, Point3, PointCloud, Sweep, Vector3};
use std::ops::Range;

/// The poses are tabled at this many equal steps through a sweep, and blended between them. At two
/// turns a second that bends a ray of 300 voxels by 1/200 of a voxel.
const STEPS: usize = 128;
/// The most voxels between the sensor and the origin of its rays. The caster's boxes have room for
/// an end that is two voxels beyond the range, and a voxel's centre takes 0.87 of that.
const DRIFT: f64 = 1.1;

/// The columns of a pose, from metres in the sensor's frame to voxels from a stretch's origin. The
/// fourth row is padding, which makes a column one vector.
type Matrix = [[f32; 4]; 4];

#[derive(Debug)]
struct Step {
    start: Matrix,
    change: Matrix,
    stretch: usize,
}

/// Returns, or the directions of missing ones, an axis at a time and padded with zeros.
#[derive(Debug)]
pub(crate) struct PlacedRun {
    /// In metres, in the sensor's frame.
    pub local: [[f32; RUN]; 3],
    /// In voxels, from the origin along the world's axes.
    pub world: [[f32; RUN]; 3],
}

#[derive(Debug, Default)]
pub(crate) struct Placed {
    pub runs: Vec<PlacedRun>,
    count: usize,
}

impl Placed {
    fn clear(&mut self) {
        self.runs.clear();
        self.count = 0;
    }

    #[inline(always)]
    fn push(&mut self, local: [f32; 3], world: [f32; 4]) {
        let (number, at) = (self.count / RUN, self.count % RUN);
        if at == 0 {
            self.grow();
        }
        let run = &mut self.runs[number];
        for axis in 0..3 {
            (run.local[axis][at], run.world[axis][at]) = (local[axis], world[axis]);
        }
        self.count += 1;
    }

    #[cold]
    fn grow(&mut self) {
        self.runs.push(PlacedRun { local: [[0.0; RUN]; 3], world: [[0.0; RUN]; 3] });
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
        cloud: &PointCloud<'_>,
        (sweep, span): (&Sweep, [f64; 2]),
        lattice: Lattice,
        with_missing: bool,
    ) -> Result<(), CastError> {
        self.table(sweep, span, lattice.voxel_size())?;
        self.place::<true>(cloud, sweep.times(), span);
        if with_missing {
            self.place::<false>(&cloud.missing_directions().into(), sweep.missing_times(), span);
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
            self.all[stretch].returns.clear();
            self.all[stretch].missing.clear();
            let matrix = |step: usize| -> Matrix {
                let mut matrix = poses[step].to_homogeneous();
                matrix.set_column(3, &(path[step] - origin).push(0.0));
                (matrix / size).cast::<f32>().into()
            };
            let mut start = matrix(steps.start);
            for step in steps {
                let end = matrix(step + 1);
                let change = [0, 1, 2, 3].map(|at| [0, 1, 2, 3].map(|n| end[at][n] - start[at][n]));
                self.steps.push(Step { start, change, stretch });
                start = end;
            }
        }
        Ok(())
    }

    /// Plain multiplications and additions, which every instruction set rounds alike.
    fn place<const RETURNS: bool>(
        &mut self,
        cloud: &PointCloud<'_>,
        times: &[f64],
        [start, end]: [f64; 2],
    ) {
        let (steps_per_second, mut run) = (STEPS as f64 / (end - start), [[0.0; RUN]; 3]);
        for (number, times) in times.chunks(RUN).enumerate() {
            cloud_run(cloud, number * RUN, &mut run);
            for (at, time) in times.iter().enumerate() {
                let local @ [x, y, z] = [run[0][at], run[1][at], run[2][at]];
                if x.abs() + y.abs() + z.abs() == 0.0 {
                    continue;
                }
                let phase = (((time - start) * steps_per_second) as f32).min(STEPS as f32);
                let index = (phase as u8).min(STEPS as u8 - 1);
                let (step, share) = (&self.steps[usize::from(index)], phase - f32::from(index));
                let mut world = [0.0; 4];
                for (row, world) in world.iter_mut().enumerate() {
                    let column = |at: usize| step.start[at][row] + step.change[at][row] * share;
                    let turned = column(0) * x + column(1) * y + column(2) * z;
                    *world = if RETURNS { turned + column(3) } else { turned };
                }
                let stretch = &mut self.all[step.stretch];
                let list = if RETURNS { &mut stretch.returns } else { &mut stretch.missing };
                list.push(local, world);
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
