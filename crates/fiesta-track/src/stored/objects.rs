//! The tracker's objects, and the sightings.

use super::are_usable;
use crate::Rule;
use crate::parameters::MOST_OBJECTS;
use crate::sightings::Batch;
use crate::tracker::filter::{Axis, Filter};
use crate::tracker::object::{Anchor, Object, State};
use crate::tracker::{Shape, Tracker};
use fiesta_core::VoxelSet;
use serde::{Deserialize, Serialize};

/// All that a snapshot's tracks and sightings follow from.
#[derive(Debug, Serialize, Deserialize)]
pub struct Objects {
    last_id: u64,
    last_motion: Option<f64>,
    objects: Vec<ObjectRecord>,
    sightings: Vec<BatchRecord>,
}

#[derive(Debug, Serialize, Deserialize)]
struct ObjectRecord {
    id: u64,
    /// 0 for tentative, with its frames; 1 for moving, with the time of its first step; 2 for paused.
    state: (u8, f64),
    /// For each axis: the lead, the velocity, and the three numbers of the covariance.
    filter: [[f64; 5]; 3],
    sensor: Option<usize>,
    seen: f64,
    range: f64,
    /// The centroid, the spread, the box's centre, its edges, and the edges that are reported.
    shape: [[f64; 3]; 5],
    /// The time, the centroid, the sensor's position and some voxels of its last step.
    anchor: (f64, [[f64; 3]; 2], Vec<[i32; 3]>),
}

#[derive(Debug, Serialize, Deserialize)]
struct BatchRecord {
    object: u64,
    sensor: usize,
    seconds: f64,
    is_trail: bool,
    voxels: VoxelSet,
}

impl ObjectRecord {
    fn of(object: &Object) -> Self {
        let Object { id, sensor, seen, range, size, shape, ref anchor, .. } = *object;
        let voxels = anchor.voxels.iter().map(|voxel| voxel.to_array()).collect();
        Self {
            id,
            state: match object.state {
                State::Tentative { frames } => (0, frames.into()),
                State::Moving { since } => (1, since),
                State::Paused => (2, 0.0),
            },
            filter: object
                .filter
                .0
                .map(|Axis { lead, velocity, covariance: [a, b, c] }| [lead, velocity, a, b, c]),
            sensor,
            seen,
            range,
            shape: [shape.centroid.coords, shape.spread, shape.centre.coords, shape.size, size]
                .map(Into::into),
            anchor: (anchor.seconds, [anchor.centroid, anchor.viewpoint].map(Into::into), voxels),
        }
    }

    fn into_object(self) -> Option<Object> {
        let Self {
            id,
            state,
            filter,
            sensor,
            seen,
            range,
            shape,
            anchor: (seconds, [centroid, viewpoint], voxels),
        } = self;
        let numbers = [
            filter.as_flattened(),
            shape.as_flattened(),
            &centroid,
            &viewpoint,
            &[state.1, seen, range, seconds],
        ];
        are_usable(numbers.concat()).then_some(Object {
            id,
            state: match state {
                (0, frames) => State::Tentative { frames: frames as u8 },
                (1, since) => State::Moving { since },
                (2, _) => State::Paused,
                _ => return None,
            },
            filter: Filter(filter.map(|[lead, velocity, a, b, c]| Axis {
                lead,
                velocity,
                covariance: [a, b, c],
            })),
            sensor,
            seen,
            range,
            size: shape[4].into(),
            shape: Shape {
                centroid: shape[0].into(),
                spread: shape[1].into(),
                centre: shape[2].into(),
                size: shape[3].into(),
            },
            anchor: Anchor {
                viewpoint: viewpoint.into(),
                seconds,
                centroid: centroid.into(),
                voxels: voxels.into_iter().map(Into::into).collect(),
            },
        })
    }
}

impl Objects {
    /// Those of a rule.
    pub fn of(rule: &Rule) -> Self {
        let batch = |it: &Batch| {
            let Batch { object, sensor, seconds, is_trail, voxels } = it.clone();
            BatchRecord { object, sensor, seconds, is_trail, voxels }
        };
        Self {
            last_id: rule.tracker.last_id,
            last_motion: rule.tracker.last_motion,
            objects: rule.tracker.objects.iter().map(ObjectRecord::of).collect(),
            sightings: rule.sightings.batches.iter().map(batch).collect(),
        }
    }

    /// Puts them in a rule, or says why they cannot be used.
    pub fn restore(self, rule: &mut Rule) -> Result<(), &'static str> {
        let Self { last_id, last_motion, objects, sightings } = self;
        let objects: Option<Vec<_>> = objects.into_iter().map(ObjectRecord::into_object).collect();
        let objects =
            objects.filter(|all| all.len() <= MOST_OBJECTS).ok_or("an object cannot be used")?;
        if !are_usable(sightings.iter().map(|batch| batch.seconds).chain(last_motion)) {
            return Err("a time cannot be used");
        }
        let batch = |BatchRecord { object, sensor, seconds, is_trail, voxels }| Batch {
            object,
            sensor,
            seconds,
            is_trail,
            voxels,
        };
        rule.tracker = Tracker { objects, last_id, last_motion };
        rule.sightings.batches = sightings.into_iter().map(batch).collect();
        Ok(())
    }
}
