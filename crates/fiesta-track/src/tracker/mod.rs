//! Follows groups of voxels from frame to frame: [`clusters`], [`assignment`], a [`filter`], and the
//! states of an [`object`]. It knows nothing of the map, and never removes an obstacle.

mod assignment;
pub(crate) mod clusters;
mod detection;
pub(crate) mod filter;
pub(crate) mod object;
#[cfg(test)]
mod tests;

pub(crate) use detection::{Detection, Shape};
pub(crate) use object::{Gate, Look};

use crate::parameters::{ALERT_FOR, MOST_OBJECTS, SUSPECT_RANGE, WAKE};
use fiesta_core::{Lattice, Track, VoxelBox, VoxelSet};
use object::{Object, State};

#[derive(Clone, Debug, Default)]
pub(crate) struct Tracker {
    /// In ascending order of their ids.
    pub objects: Vec<Object>,
    pub last_id: u64,
    /// When an object was last known to move.
    pub last_motion: Option<f64>,
}

impl Tracker {
    /// Where each object is expected at a time.
    pub fn gates(&self, lattice: Lattice, seconds: f64) -> impl Iterator<Item = Gate> {
        self.objects.iter().map(move |object| object.gate(lattice, seconds))
    }

    /// Takes in a frame's detections. Returns the voxels of each object that was seen, by its id.
    pub fn update(&mut self, look: &Look<'_>, detections: Vec<Detection>) -> Vec<(u64, VoxelSet)> {
        self.objects.retain(|it| !it.is_tentative() || !it.has_ended(look));
        let assignment = assignment::assign(look, &self.objects, detections);
        let (mut seen, mut outcomes) = (Vec::new(), assignment.outcomes.into_iter());
        self.objects.retain_mut(|object| match outcomes.next() {
            Some(assignment::Outcome::Seen(detection)) => {
                let was_moving = object.is_moving();
                object.note_seen(look, &detection);
                if was_moving && object.anchor.seconds == look.seconds {
                    self.last_motion = Some(look.seconds);
                }
                let goes_on = !object.has_ended(look);
                seen.extend(goes_on.then_some((object.id, detection.voxels)));
                goes_on
            }
            Some(assignment::Outcome::Absorbed) => false,
            _ => !object.has_ended(look),
        });
        let strangers = assignment.strangers.into_iter().filter(|it| it.has_signs);
        for detection in strangers.take(MOST_OBJECTS.saturating_sub(self.objects.len())) {
            self.last_id = self.last_id.wrapping_add(1);
            self.objects.push(Object::new(self.last_id, look, &detection));
            seen.push((self.last_id, detection.voxels));
        }
        seen
    }

    /// The boxes that have lately held the objects which took a step at this time.
    pub fn wakes(&self, lattice: Lattice, seconds: f64) -> impl Iterator<Item = VoxelBox> {
        let moving = self.objects.iter().filter(move |it| {
            matches!(it.state, State::Moving { since } if seconds - since <= WAKE)
                && it.anchor.seconds == seconds
        });
        moving.flat_map(move |object| object.wake(lattice))
    }

    /// Whether anything has lately been known to move.
    pub fn is_alert(&self, seconds: f64) -> bool {
        self.last_motion.is_some_and(|last| seconds - last <= ALERT_FOR)
    }

    pub fn is_moving(&self, id: u64) -> bool {
        let found = self.objects.binary_search_by_key(&id, |object| object.id);
        found.is_ok_and(|at| self.objects[at].is_moving())
    }

    /// Those that move. Where some have lately, also those that may be about to.
    pub fn tracks(&self, seconds: f64) -> Vec<Track> {
        let is_alert = self.is_alert(seconds);
        let reported = self
            .objects
            .iter()
            .filter(|it| it.is_moving() || is_alert && it.range <= SUSPECT_RANGE);
        reported.map(|object| object.track(seconds)).collect()
    }

    /// Drops every object, and takes over another tracker's. No id is used again.
    pub fn replace(&mut self, tracks: &[Track], seconds: f64) {
        let tracks = tracks.iter().take(MOST_OBJECTS);
        self.objects = tracks.map(|track| Object::received(track, seconds)).collect();
        self.objects.sort_by_key(|object| object.id);
        self.last_id = self.objects.last().map_or(0, |object| object.id).max(self.last_id);
    }
}
