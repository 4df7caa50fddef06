//! One object's life: from its first sighting until it has gone, or has joined the lasting map.

mod received;
mod stance;
mod wake;

use crate::Scan;
use crate::blob::{Blob, position, sample, shifted};
use crate::motion::Motion;
use fiesta_core::{BlockIndex, BlockMask, Lattice, Track, Vector3, VoxelBox, VoxelSet};
use serde::{Deserialize, Serialize};
use stance::Stance;
use wake::Corners;

// These are seconds.
/// An object that takes no step for this long joins the lasting map.
const SETTLES_AFTER: f64 = 2.0;
/// One that has moved waits this long, because people pause and walk on.
const SETTLES_AFTER_MOVING: f64 = 4.5;
/// One that is in view and takes no step for this long has stopped.
const STOPS_AFTER: f64 = 1.0;
/// One that is out of view is predicted for this long.
const COASTS_FOR: f64 = 1.0;
/// What a sensor saw stands for this long, whatever other sensors see.
const STANDS_FOR: f64 = 0.25;

// These are metres a second.
const SHRINKS_AT: f64 = 1.0;
const SLOWEST: f64 = 0.15;
const BRISK: f64 = 0.5;
/// Tests of what became of its voxels look at so many of them.
const SAMPLE: usize = 32;

/// Lengths are in voxels.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Object {
    pub id: u64,
    /// The voxels that it shows as obstacles.
    pub voxels: VoxelSet,
    /// The latest sighting by each sensor. The first is that of the sensor that measures its motion.
    sightings: Vec<Sighting>,
    pub times_seen: u32,
    /// Frames since it was last seen in which rays went through it.
    misses: u32,
    /// Whether it has come back after that, without having moved.
    pub is_thin: bool,
    motion: Motion,
    stance: Stance,
    /// Steps in a row that went the same way.
    steps: u32,
    pub is_moving: bool,
    has_moved: bool,
    /// How far to look for it in the next frame, if it was found by the place that it left.
    pub stride: Option<[f64; 3]>,
    /// The edges of its box, in metres. They shrink slowly, because it may only be partly hidden.
    size: [f64; 3],
    /// When each stretch began, and the box round it. The very first stays.
    path: Vec<(f64, Corners)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Sighting {
    sensor: usize,
    seconds: f64,
    voxels: VoxelSet,
    bounds: Corners,
    centroid: [f64; 3],
    half_extents: [f64; 3],
    count: usize,
    is_broad: bool,
}

impl Sighting {
    fn new(scan: &Scan<'_>, blob: &Blob) -> Self {
        Self {
            sensor: scan.sensor,
            seconds: scan.seconds,
            voxels: blob.voxels.clone(),
            bounds: Corners::of(&blob.bounds),
            centroid: blob.centroid.into(),
            half_extents: blob.half_extents().into(),
            count: blob.count,
            is_broad: blob.is_broad(scan),
        }
    }
}

impl Object {
    /// `stride` is how far it has come, if it was found by the place that it left.
    pub fn new(id: u64, scan: &Scan<'_>, blob: &Blob, stride: Option<Vector3<f64>>) -> Self {
        Self {
            id,
            voxels: blob.voxels.clone(),
            sightings: vec![Sighting::new(scan, blob)],
            times_seen: 1,
            misses: 0,
            is_thin: false,
            motion: Motion::new(noise(scan)),
            stance: Stance::new(scan, blob, stride.unwrap_or_default()),
            steps: stride.is_some().into(),
            is_moving: false,
            has_moved: false,
            stride: stride.map(Into::into),
            size: [0.0; 3],
            path: vec![(scan.seconds, Corners::of(&blob.bounds))],
        }
    }

    fn latest(&self) -> &Sighting {
        self.sightings
            .iter()
            .fold(&self.sightings[0], |a, b| if b.seconds > a.seconds { b } else { a })
    }

    pub fn unseen_for(&self, seconds: f64) -> f64 {
        seconds - self.latest().seconds
    }

    /// Where the sensor was at its last step.
    pub fn eye(&self) -> Option<[f64; 3]> {
        self.stance.eye
    }

    pub fn set_eye(&mut self, eye: Option<[f64; 3]>) {
        self.stance.eye = eye;
    }

    pub fn count(&self) -> usize {
        self.latest().count
    }

    /// Whether it is moving, has begun to, or has only paused.
    pub fn is_under_way(&self) -> bool {
        self.steps > 0 || self.has_moved
    }

    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.voxels.remove(block, voxels);
        self.sightings.iter_mut().for_each(|it| it.voxels.remove(block, voxels));
    }

    /// Metres a second, once it has taken a step.
    pub fn velocity(&self) -> Vector3<f64> {
        if self.steps > 0 { self.motion.velocity() } else { Vector3::zeros() }
    }

    fn travel(&self, since: &Sighting, (lattice, seconds): (Lattice, f64)) -> Vector3<f64> {
        self.velocity() * (seconds - since.seconds).min(COASTS_FOR) / lattice.voxel_size()
    }

    pub fn expected_centroid(&self, scan: &Scan<'_>) -> Vector3<f64> {
        Vector3::from(self.latest().centroid)
            + self.travel(self.latest(), (scan.lattice, scan.seconds))
    }

    /// The box round what the sensors last saw, moved on to a time.
    pub fn expected(&self, at: (Lattice, f64)) -> VoxelBox {
        let moved = |it: &Sighting| shifted(&it.bounds.area(), self.travel(it, at));
        self.sightings.iter().fold(moved(self.latest()), |all, it| all.union(&moved(it)))
    }

    /// Metres by which it may be off its expected place.
    pub fn leeway(&self, seconds: f64) -> f64 {
        2.0 * self.motion.sigma() * self.unseen_for(seconds).min(COASTS_FOR)
    }

    pub fn note_seen(&mut self, scan: &Scan<'_>, blob: &Blob) {
        let sighting = Sighting::new(scan, blob);
        let (edges, shrunk) = (blob.bounds.shape(), SHRINKS_AT * self.unseen_for(scan.seconds));
        self.size = std::array::from_fn(|axis| {
            (edges[axis] as f64 * scan.lattice.voxel_size()).max(self.size[axis] - shrunk)
        });
        let lead = &self.sightings[0];
        if lead.sensor == scan.sensor {
            self.measure(scan, blob);
            self.sightings[0] = sighting;
        } else {
            if scan.seconds - lead.seconds > STANDS_FOR {
                // Another sensor sees another side, so its centroid starts afresh.
                self.stance = Stance {
                    seconds: self.stance.seconds,
                    ..Stance::new(scan, blob, self.stance.step.into())
                };
            }
            self.sightings.retain(|it| it.sensor != scan.sensor);
            self.sightings.push(sighting);
        }
        self.sightings.retain(|it| scan.seconds - it.seconds <= STANDS_FOR);
        self.is_thin = !self.is_under_way() && (self.is_thin || self.misses > 0 && blob.count > 2);
        (self.times_seen, self.misses) = (self.times_seen.saturating_add(1), 0);
        self.extend_path(scan.seconds, &blob.bounds);

        if self.is_moving {
            self.voxels = VoxelSet::new();
        } else if self.is_under_way() && self.latest().is_broad {
            self.drop_passed(scan);
        }
        self.voxels.extend(self.sightings.iter().flat_map(|it| it.voxels.blocks()));
    }

    /// Takes note that it has left a place in the lasting map, `stride` behind it.
    pub fn note_retreat(&mut self, stride: Vector3<f64>) {
        if self.steps == 0 {
            (self.steps, self.stance.step) = (1, stride.into());
        }
    }

    fn measure(&mut self, scan: &Scan<'_>, blob: &Blob) {
        let (last, size) = (&self.sightings[0], scan.lattice.voxel_size());
        let shift = blob.sideways(blob.centroid - Vector3::from(last.centroid), scan);
        let grown = blob.half_extents() - Vector3::from(last.half_extents);
        let doubt = grown.map(|along| (along.abs() - 0.5).max(0.0));
        self.motion.update(scan.seconds - last.seconds, shift * size, doubt * size, noise(scan));
        self.stride = None;

        let has_speed = self.motion.velocity().norm() >= SLOWEST;
        if let Some(step) = has_speed.then(|| self.stance.step_to(scan, blob)).flatten() {
            let before = Vector3::from(self.stance.step);
            // A sensor that circles a still thing sees its near side drift, and its far skin vanish as in
            // a retreat. That drift is slow, so a step follows another only if it comes soon.
            let is_soon = last.seconds - self.stance.seconds <= STOPS_AFTER;
            let agrees = is_soon && step.dot(&before) > 0.7 * step.norm() * before.norm();
            self.steps = match self.stance.has_the_shape_of(blob) {
                _ if self.is_moving => self.steps.saturating_add(1),
                true if agrees => self.steps + 1,
                true => 1,
                false => 0,
            };
            // A few specks of dust line up by chance far more often than a body does.
            let needed = if blob.is_broad(scan) { 2 - u32::from(self.has_moved) } else { 3 };
            self.is_moving |= self.steps >= needed && (blob.count >= 4 || scan.is_planar);
            self.has_moved |= self.is_moving && self.steps >= 4;
            self.stance = Stance::new(scan, blob, step);
        } else if scan.seconds - self.stance.seconds > STOPS_AFTER {
            (self.is_moving, self.steps) = (false, 0);
        }
    }

    /// Takes in a frame that did not hit it. Thin things are often missed, so they get more frames.
    pub fn note_unseen(&mut self, scan: &Scan<'_>) {
        let unseen = self.unseen_for(scan.seconds);
        if unseen > COASTS_FOR && self.is_moving {
            self.lose();
        }
        let last = self.latest();
        if last.sensor != scan.sensor && unseen <= COASTS_FOR
            || self.voxels.blocks().all(|(block, _)| scan.marks.get(block).is_none())
        {
            return;
        }
        let patience = match last.is_broad {
            _ if self.is_moving => 2,
            _ if self.is_thin => 64,
            true => 6,
            false => 12,
        };
        let voxels = sample(&self.voxels, SAMPLE);
        let through = voxels.iter().filter(|&&voxel| scan.sees_through(voxel)).count();
        self.misses = self.misses.saturating_add((through > 0).into());
        if self.misses >= patience && unseen >= STANDS_FOR / 2.0 {
            self.drop_passed(scan);
            if 2 * through >= voxels.len() {
                self.voxels = VoxelSet::new();
            }
        }
    }

    /// Ends its track. If it was going briskly it has moved on, and otherwise it may have stopped.
    fn lose(&mut self) {
        let was_stepping = self.latest().seconds - self.stance.seconds <= 2.0 * STANDS_FOR;
        if was_stepping && self.velocity().norm() >= BRISK {
            self.voxels = VoxelSet::new();
        }
        (self.is_moving, self.steps) = (false, 0);
    }

    fn drop_passed(&mut self, scan: &Scan<'_>) {
        self.voxels
            .retain(|block, all| scan.marks.get(block).map_or(all, |it| it.hit | !it.passed));
    }

    /// Whether it has stayed long enough to join the lasting map.
    pub fn has_settled(&self, seconds: f64) -> bool {
        // One that rays go through is about to go, unless they then stop coming.
        let is_in_doubt = self.misses >= 2 && !self.is_thin && self.unseen_for(seconds) < 3.0;
        !self.is_moving
            && !is_in_doubt
            && seconds - self.stance.seconds
                >= if self.has_moved { SETTLES_AFTER_MOVING } else { SETTLES_AFTER }
    }

    pub fn track(&self, (lattice, seconds): (Lattice, f64)) -> Track {
        let (latest, size) = (self.latest(), lattice.voxel_size());
        let area = self.expected((lattice, latest.seconds));
        let (low, high) = (position(area.min()), position(area.max()).add_scalar(1.0));
        let centre = (low + high) / 2.0 + self.travel(latest, (lattice, seconds));
        let edges = ((high - low) * size).sup(&self.size.into());
        let mut track = Track::new(self.id, (centre * size).into(), edges, self.velocity());
        (track.velocity_sigma, track.unseen_for) = (self.motion.sigma(), self.unseen_for(seconds));
        track
    }

    /// Whether a saved object can be worked with.
    pub fn is_sound(&self) -> bool {
        let is_near = |area: Corners| {
            let area = area.area();
            area.intersection(&VoxelBox::ADDRESSABLE) == Some(area)
                && area.shape().into_iter().all(|side| side <= 1 << 17)
        };
        !self.sightings.is_empty()
            && !self.path.is_empty()
            && self.sightings.iter().all(|it| is_near(it.bounds))
            && self.path.iter().all(|(_, area)| is_near(*area))
    }
}

/// The standard deviation of a centroid, in metres.
fn noise(scan: &Scan<'_>) -> f64 {
    0.02 + 0.2 * scan.lattice.voxel_size()
}
