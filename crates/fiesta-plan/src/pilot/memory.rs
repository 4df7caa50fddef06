//! The moving things whose tracks have ended. A track ends soon after its thing leaves the view, but
//! the thing is still about.

use super::parameters::{ALERT_FOR, KEPT_VELOCITY, LEEWAY, LOST_SIGMA, REMEMBERED_FOR, SAME_THING};
use fiesta_core::Track;

#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    /// Each as it was last seen, after the time of that.
    things: Vec<(f64, Track)>,
    /// When there was last any.
    latest: Option<f64>,
}

impl Memory {
    /// Takes in the tracks of a snapshot. Gives those that it lacks, as they may be at a later time.
    pub fn update(&mut self, tracks: &[Track], sensed: f64, later: f64) -> Vec<Track> {
        self.things.retain(|(seen, old)| {
            let unseen = sensed - seen;
            let is_it = |track: &Track| {
                let apart = (track.position - old.position_in(KEPT_VELOCITY * unseen)).xy().norm();
                track.id == old.id
                    || track.unseen_for == 0.0 && apart < SAME_THING.0 + SAME_THING.1 * unseen
            };
            unseen < REMEMBERED_FOR && !tracks.iter().any(is_it)
        });
        let lost = self.things.iter().map(|&(seen, mut track)| {
            (track.unseen_for, track.velocity_sigma) = (later - seen, LOST_SIGMA);
            track.velocity *= KEPT_VELOCITY;
            track.position = track.position_in(track.unseen_for);
            track.size.z += 2.0 * LEEWAY.z;
            track
        });
        let lost = lost.collect();
        self.things.extend(tracks.iter().map(|&(mut track)| {
            track.position = track.position_in(-track.unseen_for);
            (sensed - track.unseen_for, track)
        }));
        self.latest = self.things.first().map(|_| sensed).or(self.latest);
        lost
    }

    /// Whether anything has lately been known to move.
    pub fn is_alert(&self, time: f64) -> bool {
        self.latest.is_some_and(|latest| time - latest < ALERT_FOR)
    }
}
