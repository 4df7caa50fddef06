//! A sensor's beams, in narrow wedges, so that each beam is tried against only a few shapes.

use crate::solid::Solid;
use crate::{Shape, World};
use fiesta_core::{Isometry3, Vector3};
use std::f64::consts::{PI, TAU};

/// Wedges in a full turn round the body's z.
const WEDGES: usize = 180;

/// A sweep's shapes are chosen at its middle, and a wedge's at the wedge's. These are the metres
/// by which the sensor and a shape may come nearer in the rest of the sweep, and of the wedge.
const SWEEP_SLACK: f64 = 5.0;
const WEDGE_SLACK: f64 = 0.03;
/// The radians by which the sensor may turn in the rest of a wedge.
const WEDGE_TURN: f64 = 0.004;

/// Unit directions in the body's frame.
#[derive(Debug)]
pub(crate) struct Beams {
    directions: Vec<Vector3<f64>>,
    phases: Vec<f64>,
    wedges: Vec<Wedge>,
}

#[derive(Debug)]
struct Wedge {
    /// Every beam is on the positive side of the planes with these normals: the two sides, and
    /// one across the back.
    normals: [Vector3<f64>; 3],
    beams: Vec<usize>,
}

/// A shape as the sensor sees it at one time.
#[derive(Clone, Copy)]
struct Target {
    solid: Solid,
    /// The sensor, from the solid's centre.
    from: Vector3<f64>,
    distance: f64,
}

impl Beams {
    pub fn new(directions: Vec<Vector3<f64>>) -> Self {
        let width = TAU / WEDGES as f64;
        let level = |angle: f64| Vector3::new(libm::cos(angle), libm::sin(angle), 0.0);
        let wedge = |number: usize| {
            let first = number as f64 * width - PI;
            let angles = [first + PI / 2.0, first + width - PI / 2.0, first + width / 2.0];
            Wedge { normals: angles.map(level), beams: Vec::new() }
        };
        let mut wedges: Vec<Wedge> = (0..WEDGES).map(wedge).collect();
        let mut phases = Vec::new();
        for (beam, direction) in directions.iter().enumerate() {
            let number = (libm::atan2(direction.y, direction.x) + PI) / width;
            wedges[(number as usize).min(WEDGES - 1)].beams.push(beam);
            // Rounding must not part the beams of one column.
            phases.push((number / WEDGES as f64 * 1e9).round() / 1e9);
        }
        wedges.retain(|wedge| !wedge.beams.is_empty());
        Self { directions, phases, wedges }
    }

    pub fn directions(&self) -> &[Vector3<f64>] {
        &self.directions
    }

    /// Each beam's range; infinite where it meets nothing within `limit`.
    pub fn cast(&self, world: &World, pose: &Isometry3<f64>, limit: f64, time: f64) -> Vec<f64> {
        let mut targets: Vec<Target> = (world.shapes().iter())
            .filter_map(|shape| {
                let from = pose.translation.vector - shape.centre(time)?.coords;
                let distance = shape.solid.distance(&from);
                (distance <= limit).then_some(Target { solid: shape.solid, from, distance })
            })
            .collect();
        targets.sort_by(|a, b| a.distance.total_cmp(&b.distance));

        let rotation = pose.rotation.to_rotation_matrix();
        let mut ranges = vec![f64::INFINITY; self.directions.len()];
        let mut in_wedge = Vec::new();
        for wedge in &self.wedges {
            let normals = wedge.normals.map(|normal| rotation * normal);
            let reaches_in = |target: &&Target| {
                normals.iter().all(|normal| target.solid.extent(normal) >= target.from.dot(normal))
            };
            in_wedge.clear();
            in_wedge.extend(targets.iter().filter(reaches_in).copied());
            for &beam in &wedge.beams {
                let direction = rotation * self.directions[beam];
                let mut nearest = limit;
                for Target { solid, from, distance } in &in_wedge {
                    if *distance > nearest {
                        break;
                    }
                    if let Some(range) = solid.cast(from, &direction, nearest) {
                        (nearest, ranges[beam]) = (range, range);
                    }
                }
            }
        }
        ranges
    }

    /// As [`cast`](Self::cast), with each beam at its own time, of the world and of the pose.
    /// Within a wedge the times must be close.
    pub fn sweep(
        &self,
        world: &World,
        pose_at: impl Fn(f64) -> Isometry3<f64>,
        limit: f64,
        times: &[f64],
    ) -> Vec<f64> {
        let middle = |beams: &[usize]| (times[beams[0]] + times[beams[beams.len() - 1]]) / 2.0;
        let mut ranges = vec![f64::INFINITY; self.directions.len()];
        let Some(central) = self.wedges.get(self.wedges.len() / 2) else { return ranges };
        let time = middle(&central.beams);
        let place = pose_at(time).translation.vector.into();
        // What is absent now may be there earlier or later.
        let in_range = |shape: &&Shape| {
            !(limit + SWEEP_SLACK..f64::INFINITY).contains(&shape.distance(&place, time))
        };
        let near: Vec<&Shape> = world.shapes().iter().filter(in_range).collect();
        let mut in_wedge = Vec::new();
        for wedge in &self.wedges {
            let time = middle(&wedge.beams);
            let pose = pose_at(time);
            let normals = wedge.normals.map(|normal| pose.rotation * normal);
            let reaches_in = |shape: &&Shape| {
                shape.centre(time).is_none_or(|centre| {
                    let from = pose.translation.vector - centre.coords;
                    let slack = WEDGE_SLACK + WEDGE_TURN * limit;
                    normals
                        .iter()
                        .all(|normal| shape.solid.extent(normal) + slack >= from.dot(normal))
                })
            };
            in_wedge.clear();
            in_wedge.extend(near.iter().copied().filter(reaches_in));
            for column in wedge.beams.chunk_by(|a, b| times[*a] == times[*b]) {
                let time = times[column[0]];
                let pose = pose_at(time);
                let rotation = pose.rotation.to_rotation_matrix();
                for shape in &in_wedge {
                    let Some(centre) = shape.centre(time) else { continue };
                    let from = pose.translation.vector - centre.coords;
                    for &beam in column {
                        let direction = rotation * self.directions[beam];
                        let hit = shape.solid.cast(&from, &direction, limit.min(ranges[beam]));
                        ranges[beam] = hit.unwrap_or(ranges[beam]);
                    }
                }
            }
        }
        ranges
    }

    /// For each beam, the share of a turn from straight behind, anticlockwise.
    pub fn phases(&self) -> &[f64] {
        &self.phases
    }
}
