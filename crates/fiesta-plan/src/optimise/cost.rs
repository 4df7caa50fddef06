//! The terms of the optimiser's cost. Each is measured in its own limit or scale, so the weights
//! serve for any vehicle.

use super::equations::Equations;
use crate::problem::Problem;
use crate::room::Room;
use crate::spline::{Spline, basis};
use crate::{Point, Vector};
use fiesta_core::DistanceField;

/// The differences of control points that give a uniform spline's derivatives.
const VELOCITY: [f64; 2] = [-1.0, 1.0];
const ACCELERATION: [f64; 3] = [1.0, -2.0, 1.0];
const JERK: [f64; 4] = [-1.0, 3.0, -3.0, 1.0];

const CLEARANCE_WEIGHT: f64 = 2.0;
/// Less, because a track has its margin already.
const TRACK_WEIGHT: f64 = 1.0;
const INTRUSION_WEIGHT: f64 = 20.0;
const SPEEDING_WEIGHT: f64 = 40.0;
const STRAINING_WEIGHT: f64 = 15.0;
/// A penalty never quite reaches its aim, so it begins at this share of a limit.
const LIMIT_SHARE: f64 = 0.95;

pub(super) struct Cost<'a> {
    field: &'a dyn DistanceField,
    problem: &'a Problem,
    span: f64,
    stiffness: f64,
    /// Where clearance is measured: along the curve itself, as a thin obstacle fits between two
    /// control points.
    probes: Vec<Probe>,
}

struct Probe {
    first: usize,
    basis: [f64; 4],
    /// Seconds from the start.
    time: f64,
    /// Makes each span count the same, however many probes it has.
    weight: f64,
}

impl<'a> Cost<'a> {
    pub fn new(
        spline: &Spline,
        field: &'a dyn DistanceField,
        problem: &'a Problem,
        stiffness: f64,
    ) -> Self {
        let mut probes = Vec::new();
        for (first, four) in spline.points.windows(4).enumerate() {
            let count = (2.5 * (four[2] - four[1]).norm() / problem.scale()).ceil().max(2.0);
            probes.extend((0..count as u32).map(|step| Probe {
                first,
                basis: basis((f64::from(step) + 0.5) / count),
                time: (first as f64 + (f64::from(step) + 0.5) / count) * spline.spans[0],
                weight: count.sqrt().recip(),
            }));
        }
        Self { field, problem, span: spline.spans[0], stiffness, probes }
    }

    pub fn linearise(&self, points: &[Vector], room: &mut Room<'_>) -> Equations {
        let mut equations = Equations::new(points.len());
        self.add_smoothness(points, &mut equations);
        self.add_clearance(points, room, &mut equations);
        self.add_traffic(points, &mut equations);
        self.add_feasibility(points, &mut equations);
        self.add_bounds(points, &mut equations);
        equations
    }

    /// The paper's elastic band, and jerk, which the vehicle's attitude has to follow.
    pub fn add_smoothness(&self, points: &[Vector], equations: &mut Equations) {
        let weight = 1.0 / (self.problem.max_acceleration * self.span * self.span);
        for difference in [&ACCELERATION[..], &JERK[..]] {
            for (first, axis, value) in differences(points, difference) {
                equations.add(weight * value, first, difference, &Vector::ith(axis, weight));
            }
        }
    }

    /// The field's distance and gradient push the curve gently out to the preferred distance. A
    /// stiff penalty on the room keeps it out of the radius, also where the field has no answer.
    pub fn add_clearance(&self, points: &[Vector], room: &mut Room<'_>, equations: &mut Equations) {
        let Problem { radius, voxel_size, start, .. } = *self.problem;
        let (scale, preferred) = (self.problem.scale(), self.problem.preferred_distance());
        let least = (radius * radius + 0.5 * voxel_size * voxel_size).sqrt() + 0.1 * scale;
        let (mut near, mut places): (Vec<&Probe>, Vec<Point>) = Default::default();
        for probe in &self.probes {
            let place = start.position + combine(&points[probe.first..], &probe.basis);
            let (distance, gradient) = room.at(&place);
            if distance < least {
                let weight = INTRUSION_WEIGHT * self.stiffness * probe.weight / scale;
                let residual = weight * (distance - least);
                equations.add(residual, probe.first, &probe.basis, &(gradient * weight));
            }
            // The field's distance is the larger, so elsewhere it need not be asked.
            if distance < preferred {
                near.push(probe);
                places.push(place);
            }
        }
        let mut samples = Vec::new();
        self.field.sample_batch(&places, &mut samples);
        let preferred = preferred.min(self.field.max_distance());
        for (probe, sample) in near.into_iter().zip(samples) {
            if let Some(sample) = sample.filter(|sample| sample.distance < preferred) {
                let weight = CLEARANCE_WEIGHT * probe.weight / scale;
                let residual = weight * (sample.distance - preferred);
                equations.add(residual, probe.first, &probe.basis, &(sample.gradient * weight));
            }
        }
    }

    /// The same two pushes, from where each track will be when the vehicle passes.
    pub fn add_traffic(&self, points: &[Vector], equations: &mut Equations) {
        let Problem { radius, start, ref traffic, .. } = *self.problem;
        let scale = self.problem.scale();
        let pushes = [
            (radius + 0.2 * scale, INTRUSION_WEIGHT * self.stiffness),
            (self.problem.preferred_distance(), TRACK_WEIGHT),
        ];
        for probe in self.probes.iter().take_while(|probe| traffic.matters_at(probe.time)) {
            let place = start.position + combine(&points[probe.first..], &probe.basis);
            for (distance, gradient) in traffic.distances(place, probe.time) {
                for (wanted, weight) in pushes.into_iter().filter(|push| distance < push.0) {
                    let weight = weight * probe.weight / scale;
                    let residual = weight * (distance - wanted);
                    equations.add(residual, probe.first, &probe.basis, &(gradient * weight));
                }
            }
        }
    }

    /// On the control points of velocity and acceleration, whose convex hulls hold the curve's.
    pub fn add_feasibility(&self, points: &[Vector], equations: &mut Equations) {
        let Problem { max_speed, max_acceleration, .. } = *self.problem;
        for (difference, limit, weight) in [
            (&VELOCITY[..], max_speed * self.span, SPEEDING_WEIGHT),
            (&ACCELERATION[..], max_acceleration * self.span * self.span, STRAINING_WEIGHT),
        ] {
            let (weight, allowed) = (weight * self.stiffness / limit, LIMIT_SHARE * limit);
            for (first, axis, value) in differences(points, difference) {
                if value.abs() > allowed {
                    let residual = weight * (value - allowed.copysign(value));
                    equations.add(residual, first, difference, &Vector::ith(axis, weight));
                }
            }
        }
    }

    pub fn add_bounds(&self, points: &[Vector], equations: &mut Equations) {
        let weight = INTRUSION_WEIGHT * self.stiffness / self.problem.scale();
        let [low, high] = self.problem.bounds.map(|corner| corner - self.problem.start.position);
        let margin = self.problem.voxel_size / 4.0;
        for (first, axis, value) in differences(points, &[1.0]) {
            let beyond = value - value.max(low[axis] + margin).min(high[axis] - margin);
            if beyond != 0.0 {
                equations.add(weight * beyond, first, &[1.0], &Vector::ith(axis, weight));
            }
        }
    }
}

#[inline]
fn combine(points: &[Vector], weights: &[f64]) -> Vector {
    points.iter().zip(weights).fold(Vector::zeros(), |sum, (point, weight)| sum + point * *weight)
}

/// For each run of neighbouring points and each axis: its first point, the axis, and the weighted
/// sum.
fn differences(points: &[Vector], weights: &[f64]) -> impl Iterator<Item = (usize, usize, f64)> {
    points.windows(weights.len()).enumerate().flat_map(move |(first, run)| {
        let sum = combine(run, weights);
        (0..3).map(move |axis| (first, axis, sum[axis]))
    })
}
