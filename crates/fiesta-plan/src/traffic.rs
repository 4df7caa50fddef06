//! The tracks, as the planner sees them: boxes that move, and swell with their uncertainty.

use crate::{Point, Trajectory, Vector};
use fiesta_core::Track;
use fiesta_track::ahead;

/// The search and the optimiser look this many times as far ahead as the check, so that a plan
/// does not fail as soon as its next part comes within the horizon.
const FORESIGHT: f64 = 1.8;
/// A trajectory that has less than this many metres to spare counts as blocked.
const TOUCHING: f64 = 1e-3;
/// So does one that is not shown to be clear of a track in this many steps.
const STEPS: usize = 100_000;

/// Times are seconds after the moment that is planned from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traffic {
    tracks: Vec<Track>,
    /// Later than this, a prediction says too little to be acted on.
    horizon: f64,
}

impl Traffic {
    /// The tracks of a snapshot that is `age` seconds old, with `leeway` added on every side.
    pub fn new(tracks: &[Track], age: f64, horizon: f64, leeway: Vector) -> Self {
        let mut tracks = tracks.to_vec();
        for track in &mut tracks {
            track.position = track.position_in(age);
            track.unseen_for += age;
            track.size += leeway * 2.0;
        }
        Self { tracks, horizon }
    }

    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// Whether the search and the optimiser have anything to avoid at this time.
    #[inline]
    pub fn matters_at(&self, time: f64) -> bool {
        !self.tracks.is_empty() && time <= FORESIGHT * self.horizon
    }

    /// For each track, the distance to its box less its margin, and the gradient of that. Beyond
    /// the horizon the margin fades, or the best plan would be to wait until tracks no longer count.
    #[inline]
    pub fn distances(&self, point: Point, time: f64) -> impl Iterator<Item = (f64, Vector)> {
        let tracks = if self.matters_at(time) { &self.tracks[..] } else { &[] };
        tracks.iter().map(move |track| {
            let (distance, gradient) = to_box(track, &point, time);
            (distance - ahead::margin(track, time.min(2.0 * self.horizon - time)), gradient)
        })
    }

    /// The least of the [`distances`](Self::distances).
    #[inline]
    pub fn distance(&self, point: Point, time: f64) -> f64 {
        self.distances(point, time).fold(f64::INFINITY, |least, (one, _)| least.min(one))
    }

    /// Whether a trajectory keeps the radius from every track, at every moment from its own time
    /// `from` up to the horizon. The vehicle hovers before it begins and after it ends.
    ///
    /// Each step is as long as it would take to use up the distance that is to spare, so nothing
    /// is stepped over.
    pub fn lets_pass(&self, trajectory: &Trajectory, from: f64, radius: f64) -> bool {
        let top_speed = trajectory.speed_bound();
        self.tracks.iter().all(|track| {
            let swelling = ahead::margin(track, 1.0) - ahead::margin(track, 0.0);
            let closing = top_speed + track.velocity.norm() + swelling.abs();
            let mut time = 0.0;
            for _ in 0..STEPS {
                let position = trajectory.at(from + time).position;
                let spare = ahead::distance_to(track, &position, time) - radius;
                if spare.is_nan() || spare < TOUCHING {
                    return false;
                }
                time += spare / closing;
                if time > self.horizon {
                    return true;
                }
            }
            false
        })
    }
}

/// The distance from a point to a track's predicted box, negative inside, and its gradient.
#[inline]
pub(crate) fn to_box(track: &Track, point: &Point, time: f64) -> (f64, Vector) {
    let offset = point - track.position_in(time);
    let beyond = offset.abs() - track.size / 2.0;
    let outside = beyond.zip_map(&offset, |beyond, offset| beyond.max(0.0).copysign(offset));
    let distance = outside.norm();
    if distance > 0.0 {
        return (distance, outside / distance);
    }
    let axis = beyond.imax();
    (beyond[axis], Vector::ith(axis, offset[axis].signum()))
}
