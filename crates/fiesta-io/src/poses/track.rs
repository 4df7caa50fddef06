//! Interpolation between poses.

use crate::error::{Error, ErrorKind};
use crate::time;
use fiesta_core::{Isometry3, Key, Message};
use std::collections::BTreeMap;

/// Nanoseconds within which a frame that cannot be interpolated takes the nearest pose: files
/// round the same time to different numbers of digits.
const ROUNDING: u64 = 1_000_000;

/// Why there is no pose for a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoPose {
    Empty,
    Before,
    After,
    Gap,
}

impl NoPose {
    pub(crate) fn reason(self) -> &'static str {
        match self {
            Self::Empty => "no pose",
            Self::Before => "before the first pose",
            Self::After => "after the last pose",
            Self::Gap => "in a gap between poses",
        }
    }
}

/// Poses by time, in nanoseconds. They may be inserted in any order.
#[derive(Clone, Debug, Default)]
pub(crate) struct PoseTrack {
    poses: BTreeMap<i64, Isometry3<f64>>,
}

impl PoseTrack {
    /// Of two poses with the same time, the one inserted later stands.
    pub(crate) fn insert(&mut self, time: i64, pose: Isometry3<f64>) {
        self.poses.insert(time, pose);
    }

    /// Linear in position and along the shorter arc in rotation. It never extrapolates.
    pub(crate) fn at(&self, time: i64, max_gap: i64) -> Result<Isometry3<f64>, NoPose> {
        let neighbours = [self.poses.range(..=time).next_back(), self.poses.range(time..).next()];
        let why = match neighbours {
            [Some((start, pose)), _] if *start == time => return Ok(*pose),
            [Some((start, from)), Some((end, to))] if end.saturating_sub(*start) <= max_gap => {
                let share = time.abs_diff(*start) as f64 / end.abs_diff(*start) as f64;
                return Ok(blend(from, to, share));
            }
            [Some(_), Some(_)] => NoPose::Gap,
            [Some(_), None] => NoPose::After,
            [None, Some(_)] => NoPose::Before,
            [None, None] => NoPose::Empty,
        };
        let nearest = neighbours.into_iter().flatten().min_by_key(|(at, _)| at.abs_diff(time));
        nearest.filter(|(at, _)| at.abs_diff(time) <= ROUNDING).map(|(_, pose)| *pose).ok_or(why)
    }

    /// The times of the last pose up to `time`, and of the first from it on.
    pub(crate) fn bracket(&self, time: i64) -> [Option<i64>; 2] {
        [self.poses.range(..=time).next_back(), self.poses.range(time..).next()]
            .map(|entry| entry.map(|(at, _)| *at))
    }

    /// The times of the poses from `start` to `end`.
    pub(crate) fn times_within(&self, [start, end]: [i64; 2]) -> impl Iterator<Item = i64> {
        self.poses.range(start..=end).map(|(time, _)| *time)
    }

    pub(crate) fn span(&self) -> Option<[i64; 2]> {
        Some([*self.poses.first_key_value()?.0, *self.poses.last_key_value()?.0])
    }

    /// Drops the poses that no look-up at `time` or later needs.
    pub(crate) fn forget_before(&mut self, time: i64) {
        while self.poses.keys().nth(1).is_some_and(|second| *second <= time) {
            self.poses.pop_first();
        }
    }
}

fn blend(from: &Isometry3<f64>, to: &Isometry3<f64>, share: f64) -> Isometry3<f64> {
    let position =
        from.translation.vector + (to.translation.vector - from.translation.vector) * share;
    let turn = from.rotation.try_slerp(&to.rotation, share, 1e-9);
    Isometry3::from_parts(position.into(), turn.unwrap_or(from.rotation))
}

/// The pose at a place, which may have a fraction, among `count` that `nth` reads.
pub(crate) fn in_order(
    place: f64,
    count: usize,
    nth: impl Fn(usize) -> Result<Option<Isometry3<f64>>, Error>,
) -> Result<Result<Isometry3<f64>, NoPose>, Error> {
    if place < 0.0 || place.ceil() >= count as f64 {
        return Ok(Err(if place < 0.0 { NoPose::Before } else { NoPose::After }));
    }
    let (from, share) = (nth(place as usize)?, place.fract());
    let blended = |(from, to)| blend(&from, &to, share);
    let pose = if share == 0.0 { from } else { from.zip(nth(place as usize + 1)?).map(blended) };
    Ok(pose.ok_or(NoPose::Empty))
}

/// The error for frames and poses whose clocks never meet. `frames` has no offset added.
pub(crate) fn no_overlap(frames: [i64; 2], poses: [i64; 2]) -> Error {
    let cause = format!(
        "no frame has a pose: the frames span {}, and the poses {}",
        time::span_text(frames),
        time::span_text(poses)
    );
    let offset = time::seconds(poses[0].saturating_sub(frames[0]));
    let remedy =
        Message::from("check that they belong together; if both start at the same moment, use ")
            + Key::TIME_OFFSET.with(format!("{offset:.6}"));
    Error::new(ErrorKind::Options, cause).advising(remedy)
}
