//! The sections that version 0.2.0 wrote, which have no version. Their tracks, sightings and thin
//! things carry over. A field that starts with an underscore is only read past.

use super::are_usable;
use crate::Rule;
use crate::parameters::MOST_OBJECTS;
use crate::sightings::Batch;
use crate::tracker::object::Object;
use fiesta_core::{Lattice, Track, Vector3, VoxelSet};
use serde::Deserialize;
use std::collections::BTreeMap;

/// The section `objs`.
#[derive(Debug, Deserialize)]
pub struct UnversionedObjects {
    objects: Vec<ObjectRecord>,
    last_id: u64,
}

type Triple = [f64; 3];
type Corners = [[i32; 3]; 2];

#[derive(Debug, Deserialize)]
struct ObjectRecord {
    id: u64,
    voxels: VoxelSet,
    /// The latest by each sensor.
    views: Vec<ViewRecord>,
    _counts: (u32, u32, bool),
    /// For each axis: a lead, the velocity, two covariances, and the velocity's variance.
    filter: [[f64; 5]; 3],
    _stance: (f64, Triple, Triple, Vec<[i32; 3]>, Triple),
    _steps: u32,
    is_moving: bool,
    _stride: (bool, Option<Triple>),
    size: Triple,
    _path: Vec<(f64, Corners)>,
}

#[derive(Debug, Deserialize)]
struct ViewRecord {
    sensor: usize,
    seconds: f64,
    _voxels: VoxelSet,
    bounds: Corners,
    _shape: (Triple, Triple, usize, bool),
}

impl ObjectRecord {
    /// As of its latest view.
    fn track(&self, latest: &ViewRecord, edge: f64) -> Track {
        let velocity = Vector3::from(self.filter.map(|axis| axis[1]));
        let corners = |view: &ViewRecord| {
            let travel = (velocity * (latest.seconds - view.seconds) / edge).map(f64::round);
            view.bounds.map(|corner| Vector3::from(corner).cast::<f64>() + travel)
        };
        let around = |[low, high]: [Vector3<f64>; 2], [a, b]: [_; 2]| [low.inf(&a), high.sup(&b)];
        let [low, high] = self.views.iter().map(corners).fold(corners(latest), around);
        let (centre, edges) = ((low + high).add_scalar(1.0) / 2.0, (high - low).add_scalar(1.0));
        let size = (edges * edge).sup(&self.size.into());
        let mut track = Track::new(self.id, (centre * edge).into(), size, velocity);
        track.velocity_sigma = self.filter.iter().map(|axis| axis[4]).fold(0.0, f64::max).sqrt();
        track
    }
}

impl UnversionedObjects {
    /// Puts them in a rule, or says why they cannot be used.
    pub fn restore(self, rule: &mut Rule, lattice: Lattice) -> Result<(), &'static str> {
        rule.tracker.last_id = self.last_id;
        for record in self.objects {
            let times = record.views.iter().map(|view| view.seconds);
            let is_usable = are_usable(times.chain(record.size).chain(record.filter.concat()));
            let latest = record.views.iter().max_by(|a, b| a.seconds.total_cmp(&b.seconds));
            let latest = latest.filter(|_| is_usable).ok_or("an object cannot be used")?;
            let (sensor, seconds, is_trail) = (latest.sensor, latest.seconds, record.is_moving);
            if record.is_moving && rule.tracker.objects.len() < MOST_OBJECTS {
                let track = record.track(latest, lattice.voxel_size());
                rule.tracker.objects.push(Object::received(&track, seconds));
            }
            let (object, voxels) = (record.id, record.voxels);
            rule.sightings.batches.push(Batch { object, sensor, seconds, is_trail, voxels });
        }
        Ok(())
    }
}

/// The section `last`, after its clock.
#[derive(Debug, Deserialize)]
pub struct UnversionedSensors {
    _doubted: VoxelSet,
    thin: VoxelSet,
    _young: ([VoxelSet; 4], f64),
    _waiting: Vec<([i32; 3], f64)>,
    _watched: Vec<([i32; 3], f64, u8)>,
    /// Where each hovers.
    sensors: BTreeMap<usize, (Triple, [f64; 4], [VoxelSet; 2], bool)>,
}

impl UnversionedSensors {
    /// Puts the thin things in a rule. It is not known which sensor hit them, so each of the first
    /// few counts as having done so.
    pub fn restore(self, rule: &mut Rule) {
        for &sensor in self.sensors.keys().take(16) {
            self.thin
                .blocks()
                .for_each(|(block, thin)| rule.narrow.entry(block, sensor).0[1] = thin);
        }
    }
}
