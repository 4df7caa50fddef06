//! One object's life: from its first sign of motion until it has settled or is lost.

use super::detection::{Detection, Shape};
use super::filter::Filter;
use crate::parameters::{
    BODY, CENTROID_SIGMA, COASTS_FOR, CONFIRMING_FRAMES, CREDIBLE, CRUMB, GATE, MOVED_SHARE,
    PAUSES_FOR, SHRINKS_AT, STANDS_FOR, STEP, STOPS_AFTER, SUSPECT_SIGMA, WAKE,
};
use fiesta_core::{Lattice, Point3, Track, Vector3, VoxelBox, VoxelIndex};

/// So many of its voxels stand for the place that an object has had.
const SAMPLE: usize = 32;

/// What the tracker needs to know of a frame, beside its detections.
pub(crate) struct Look<'a> {
    pub lattice: Lattice,
    pub sensor: usize,
    pub seconds: f64,
    /// The sensor's.
    pub position: Point3<f64>,
    /// The world's axis that is nearest to the vertical.
    pub vertical: usize,
    /// Whether the frame sees through a voxel, by more than noise and the poses' errors explain.
    pub is_empty: &'a dyn Fn(VoxelIndex) -> bool,
    /// Whether an earlier frame did.
    pub was_empty: &'a dyn Fn(VoxelIndex) -> bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum State {
    /// It has shown motion in so many frames in a row, and has yet to take a step.
    Tentative { frames: u8 },
    /// It takes steps, and took the first at this time.
    Moving { since: f64 },
    /// It has moved for a while, and stands.
    Paused,
}

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub id: u64,
    pub state: State,
    pub filter: Filter,
    /// Its last measurement: by which sensor, when, and what. One that was taken over from another
    /// tracker has no sensor.
    pub sensor: Option<usize>,
    pub seen: f64,
    pub shape: Shape,
    /// Metres from that sensor.
    pub range: f64,
    /// The edges of its box. They shrink slowly, because it may only be partly out of view.
    pub size: Vector3<f64>,
    pub anchor: Anchor,
}

/// Where an object was after its last step.
#[derive(Clone, Debug)]
pub(crate) struct Anchor {
    pub seconds: f64,
    pub centroid: Point3<f64>,
    /// The sensor's position.
    pub viewpoint: Point3<f64>,
    pub voxels: Vec<VoxelIndex>,
}

/// Where an object is expected.
pub(crate) struct Gate {
    /// Whether it is known to have moved, and has just been seen.
    pub is_moving: bool,
    pub centroid: Point3<f64>,
    pub predicted: VoxelBox,
    /// With room for the doubt in that.
    pub reach: VoxelBox,
}

impl Anchor {
    fn new(look: &Look<'_>, detection: &Detection) -> Self {
        let (centroid, voxels) = (detection.shape.centroid, detection.sample(SAMPLE));
        Self { seconds: look.seconds, centroid, viewpoint: look.position, voxels }
    }

    /// The radians by which the sensor has since gone round it.
    fn turn(&self, look: &Look<'_>) -> f64 {
        (self.viewpoint - self.centroid).angle(&(look.position - self.centroid))
    }

    fn holds(&self, test: &dyn Fn(VoxelIndex) -> bool) -> bool {
        let least = (MOVED_SHARE * self.voxels.len() as f64) as usize;
        self.voxels.iter().filter(|&&voxel| test(voxel)).nth(least).is_some()
    }
}

impl Object {
    pub fn new(id: u64, look: &Look<'_>, detection: &Detection) -> Self {
        Self {
            id,
            state: State::Tentative { frames: 1 },
            filter: Filter::new(centroid_sigma(look.lattice)),
            sensor: Some(look.sensor),
            seen: look.seconds,
            shape: detection.shape,
            size: detection.shape.size,
            range: (detection.shape.centroid - look.position).norm(),
            anchor: Anchor::new(look, detection),
        }
    }

    /// One that gives this track at this time.
    pub fn received(track: &Track, now: f64) -> Self {
        let (seen, centre) = (now - track.unseen_for, track.position_in(-track.unseen_for));
        Self {
            id: track.id,
            state: State::Moving { since: seen - STOPS_AFTER },
            filter: Filter::known(track.velocity, track.velocity_sigma, CENTROID_SIGMA.0),
            sensor: None,
            seen,
            range: 0.0,
            size: track.size,
            shape: Shape { centroid: centre, spread: track.size / 2.0, centre, size: track.size },
            anchor: Anchor {
                seconds: seen,
                centroid: centre,
                viewpoint: centre,
                voxels: Vec::new(),
            },
        }
    }

    pub fn is_moving(&self) -> bool {
        matches!(self.state, State::Moving { .. })
    }

    pub fn is_tentative(&self) -> bool {
        matches!(self.state, State::Tentative { .. })
    }

    fn travel(&self, seconds: f64) -> Vector3<f64> {
        self.filter.velocity() * (seconds - self.seen)
    }

    /// Its box, moved and grown by so many metres.
    fn area(&self, lattice: Lattice, travel: Vector3<f64>, margin: f64) -> VoxelBox {
        let half = (self.shape.size / 2.0).add_scalar(margin - lattice.voxel_size() / 4.0);
        let corner = |side: f64| lattice.voxel_at(&(self.shape.centre + travel + half * side));
        let (low, high) = corner(-1.0).zip(corner(1.0)).unwrap_or_default();
        VoxelBox::new(low, high)
    }

    pub fn gate(&self, lattice: Lattice, seconds: f64) -> Gate {
        let (travel, unseen) = (self.travel(seconds), seconds - self.seen);
        // Small things that are far apart look alike by chance.
        let doubt = (2.0 * self.filter.sigma() * unseen).min(self.shape.size.norm());
        // What was last seen of a thing that is now hidden may have been a sliver of it.
        let is_hidden = self.is_moving() && unseen > STANDS_FOR;
        let rest = if is_hidden { (BODY - self.shape.size.min()).max(0.0) / 2.0 } else { 0.0 };
        Gate {
            is_moving: !self.is_tentative() && unseen <= 2.0 * STANDS_FOR,
            centroid: self.shape.centroid + travel,
            predicted: self.area(lattice, travel, 0.0),
            reach: self.area(lattice, travel, GATE.max(lattice.voxel_size()) + doubt + rest),
        }
    }

    /// The way that it has come, in a few stretches.
    pub fn wake(&self, lattice: Lattice) -> [VoxelBox; 4] {
        let before = |quarters: u8| {
            let back = self.filter.velocity() * (WAKE * f64::from(quarters) / 4.0);
            self.area(lattice, -back, lattice.voxel_size())
        };
        [0, 1, 2, 3].map(|quarters| before(quarters).union(&before(quarters + 1)))
    }

    pub fn note_seen(&mut self, look: &Look<'_>, detection: &Detection) {
        let elapsed = look.seconds - self.seen;
        if detection.shape.size.norm() < CRUMB * self.size.norm() {
            return;
        }
        if self.sensor == Some(look.sensor) {
            self.measure(look, &detection.shape);
            self.advance(look, detection);
        } else if self.sensor.is_none() || elapsed > STANDS_FOR {
            // Another sensor sees another side of it, so the centroid starts afresh.
            self.anchor = Anchor::new(look, detection);
        } else {
            return;
        }
        (self.sensor, self.seen, self.shape) = (Some(look.sensor), look.seconds, detection.shape);
        self.size = self.size.add_scalar(-SHRINKS_AT * elapsed).sup(&self.shape.size);
        self.range = (self.shape.centroid - look.position).norm();
    }

    fn measure(&mut self, look: &Look<'_>, now: &Shape) {
        let mut shift = now.centroid - self.shape.centroid;
        // Of a thing that stands upright, that only shows which stretch of it is in view.
        if now.size.imax() == look.vertical || self.shape.size.imax() == look.vertical {
            shift[look.vertical] = 0.0;
        }
        let noise = look.lattice.voxel_size() / 2.0;
        let doubt = (now.spread - self.shape.spread).map(|it| (it.abs() - noise).max(0.0));
        self.filter.update(look.seconds - self.seen, shift, doubt, centroid_sigma(look.lattice));
    }

    /// A centroid also shifts when more of a still thing comes into view. So a shift is a step only
    /// if the frame shows motion too: signs of it, its old place empty, or its new one empty before.
    fn advance(&mut self, look: &Look<'_>, detection: &Detection) {
        let here = Anchor::new(look, detection);
        let shows_motion =
            detection.has_signs || self.anchor.holds(look.is_empty) || here.holds(look.was_empty);
        let (velocity, sigma) = (self.filter.velocity(), self.filter.sigma());
        let way = (here.centroid - self.anchor.centroid).dot(&velocity);
        // The side that is seen turns with the sensor, and takes the centroid along.
        let mut level = self.size;
        level[look.vertical] = 0.0;
        let step = STEP.max(look.lattice.voxel_size()) + self.anchor.turn(look) * level.max() / 2.0;
        // So does a part that comes into view or leaves it.
        let growth = (detection.shape.size - self.size).abs().dot(&velocity.abs()) / 2.0;
        let has_stepped = shows_motion && way > step * velocity.norm() + growth;
        let is_credible = velocity.norm() > CREDIBLE.0 * sigma && sigma < CREDIBLE.1;
        let stands = look.seconds - self.anchor.seconds > STOPS_AFTER;
        self.state = match self.state {
            State::Tentative { .. } if !shows_motion || !detection.shape.is_like(&self.shape) => {
                State::Tentative { frames: 0 }
            }
            State::Tentative { frames }
                if !(has_stepped
                    && is_credible
                    && frames.saturating_add(1) >= CONFIRMING_FRAMES) =>
            {
                State::Tentative { frames: frames.saturating_add(1) }
            }
            State::Moving { since } if !has_stepped && stands && self.anchor.seconds > since => {
                State::Paused
            }
            state @ State::Moving { .. } => state,
            state if !has_stepped => state,
            _ => State::Moving { since: look.seconds },
        };
        if has_stepped && self.is_moving() {
            self.anchor = here;
        }
    }

    pub fn has_ended(&self, look: &Look<'_>) -> bool {
        let (unseen, stood) = (look.seconds - self.seen, self.seen - self.anchor.seconds);
        let is_absent =
            || look.lattice.voxel_at(&self.track(look.seconds).position).is_none_or(look.is_empty);
        match self.state {
            State::Tentative { .. } => unseen > STANDS_FOR || stood > STOPS_AFTER,
            State::Moving { .. } => {
                stood > STOPS_AFTER
                    || unseen > COASTS_FOR[1]
                    || unseen > COASTS_FOR[0] && is_absent()
            }
            State::Paused => unseen > COASTS_FOR[0] || stood > PAUSES_FOR,
        }
    }

    pub fn track(&self, seconds: f64) -> Track {
        let mut track = Track::new(self.id, self.shape.centre, self.size, Vector3::zeros());
        if self.is_moving() {
            (track.velocity, track.position) =
                (self.filter.velocity(), track.position + self.travel(seconds));
        }
        track.velocity_sigma = if self.is_moving() { self.filter.sigma() } else { SUSPECT_SIGMA };
        track.unseen_for = seconds - self.seen;
        track
    }
}

fn centroid_sigma(lattice: Lattice) -> f64 {
    CENTROID_SIGMA.0 + CENTROID_SIGMA.1 * lattice.voxel_size()
}
