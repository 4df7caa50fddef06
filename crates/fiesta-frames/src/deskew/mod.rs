//! Whether a cloud is to be de-skewed.
//!
//! An odometry's output may still carry its points' times, and moving it again would do as much
//! harm as leaving a raw cloud alone. So the clouds of each sensor are put to two tests, which both
//! compare the two readings: one of the scan's pattern, and one of the scenery.

mod pattern;
mod sample;
mod scenery;
mod untimed;

pub use untimed::Skew;

use fiesta_core::{Frame, PointCloud, Provenance, RangeData, Sweep};
use sample::Sample;
use scenery::Scenery;
use std::collections::BTreeMap;

/// A sweep's motion is how far it carries a point at this many metres.
const TYPICAL_RANGE: f64 = 10.0;
/// Less motion than this, in metres, shows nothing.
const LEAST_MOTION: f64 = 0.03;
/// After this many votes in a row for the same reading, only one frame in [`RECHECK`] is tested,
/// and any that moves half as much again as those did.
const SETTLED: u8 = 3;
const RECHECK: u8 = 16;
/// The same holds after this many tests in a row that show nothing.
const FRUITLESS: u8 = 4;
/// Frames that are more seconds apart than this may be of different recordings.
const PAUSE: f64 = 2.0;

/// Whether clouds that have times are de-skewed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Unless they show that they are already.
    Auto,
    On,
    Off,
}

/// The verdicts on each sensor's clouds, and the counts behind the warnings.
#[derive(Debug)]
pub struct Deskewing {
    mode: Mode,
    pub beliefs: BTreeMap<usize, Belief>,
    pub counts: Counts,
    pub untimed: untimed::Watch,
    /// Of each sensor's last frame that was de-skewed.
    stamps: BTreeMap<usize, f64>,
}

/// Of clouds.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Counts {
    pub deskewed: u64,
    /// Found to be de-skewed already.
    pub left_alone: u64,
    pub without_times: u64,
    /// Cast from one pose, because the pose jumped during the sweep.
    pub jumped: u64,
    /// De-skewed, though the sweep lasts over twice as long as the time since the last one.
    pub overlapping: u64,
}

/// What one sensor's clouds have shown.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Belief {
    /// Votes, weighed by their sweeps' motion and halved at each new one. Above 0, the clouds are
    /// de-skewed already.
    evidence: f64,
    /// Votes in a row that have agreed with the evidence, and the greatest motion among them.
    streak: (u8, f64),
    /// Tests since the last vote.
    fruitless: u8,
    /// Frames since the last test.
    untested: u8,
    stamp: Option<f64>,
    scenery: Option<Scenery>,
}

/// What to do with one frame.
#[derive(Debug)]
pub struct Decision {
    pub treatment: Treatment,
    belief: Option<Belief>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    Deskew,
    /// It is de-skewed already.
    LeaveAlone,
    /// It has no sweep, or its times are all equal.
    Untimed,
    /// The pose jumps during its sweep.
    Jumped,
    /// It is no cloud, or de-skewing is off.
    Ignore,
}

impl Deskewing {
    pub fn new(mode: Mode) -> Self {
        let (beliefs, counts, untimed, stamps) = Default::default();
        Self { mode, beliefs, counts, untimed, stamps }
    }

    /// Leaves no trace until the decision is [accepted](Self::accept).
    pub fn decide(&self, frame: &Frame<'_>) -> Decision {
        let plain = |treatment| Decision { treatment, belief: None };
        let sweep = frame.sweep().and_then(|sweep| Some((sweep, sweep.span()?)));
        match (self.mode, frame.data(), sweep) {
            (Mode::On, _, Some(_)) => plain(Treatment::Deskew),
            (Mode::Auto, _, Some((sweep, _))) if sweep.provenance() == Provenance::Driver => {
                plain(Treatment::Deskew)
            }
            (Mode::Auto, RangeData::Cloud(cloud), Some((sweep, span))) => {
                let mut belief = self.beliefs.get(&frame.sensor()).cloned().unwrap_or_default();
                belief.learn(frame, cloud, sweep, span);
                let is_done = match belief.evidence {
                    0.0 => sweep.provenance() == Provenance::Odometry,
                    evidence => evidence > 0.0,
                };
                let treatment = if is_done { Treatment::LeaveAlone } else { Treatment::Deskew };
                Decision { treatment, belief: Some(belief) }
            }
            (Mode::On | Mode::Auto, RangeData::Cloud(_), None) => plain(Treatment::Untimed),
            _ => plain(Treatment::Ignore),
        }
    }

    pub fn accept(&mut self, frame: &Frame<'_>, decision: Decision) {
        self.beliefs.extend(decision.belief.map(|belief| (frame.sensor(), belief)));
        match decision.treatment {
            Treatment::Deskew => {
                self.counts.deskewed += 1;
                self.counts.overlapping += u64::from(self.overlaps(frame) == Some(true));
            }
            Treatment::LeaveAlone => self.counts.left_alone += 1,
            Treatment::Jumped => self.counts.jumped += 1,
            Treatment::Untimed => {
                self.counts.without_times += 1;
                self.untimed.note(frame);
            }
            Treatment::Ignore => {}
        }
    }

    fn overlaps(&mut self, frame: &Frame<'_>) -> Option<bool> {
        let (stamp, [start, end]) = (frame.time()?, frame.sweep()?.span()?);
        let step = stamp - self.stamps.insert(frame.sensor(), stamp)?;
        Some(step > 0.0 && end - start > 2.0 * step)
    }
}

impl Belief {
    fn learn(&mut self, frame: &Frame<'_>, cloud: &PointCloud<'_>, sweep: &Sweep, span: [f64; 2]) {
        if let (Some(before), Some(now)) = (self.stamp, frame.time())
            && (now - before).abs() > PAUSE
        {
            (self.streak, self.fruitless, self.scenery) = ((0, 0.0), 0, None);
        }
        (self.stamp, self.untested) = (frame.time(), self.untested.saturating_add(1));
        let motion = motion(sweep, span);
        let is_settled = self.streak.0 >= SETTLED;
        let is_eager = !is_settled && self.fruitless < FRUITLESS;
        let is_due = is_eager || self.untested >= RECHECK || motion > 1.5 * self.streak.1;
        let tests = is_due && motion >= LEAST_MOTION;
        let renews = !is_settled && self.scenery.as_mut().is_none_or(Scenery::grow_older);
        if !(tests || renews) {
            return;
        }
        let sample = Sample::of(frame, cloud, sweep, span);
        if tests {
            self.untested = 0;
            let vote = match pattern::vote(&sample) {
                0 => self.scenery.as_ref().map_or(0, |scenery| scenery.vote(&sample)),
                vote => vote,
            };
            self.count(vote, motion);
        }
        if self.streak.0 >= SETTLED {
            self.scenery = None;
        } else if renews {
            self.scenery = Some(Scenery::of(&sample));
        }
    }

    fn count(&mut self, vote: i32, motion: f64) {
        let (votes, greatest) = self.streak;
        self.fruitless = if vote == 0 { self.fruitless.saturating_add(1) } else { 0 };
        if vote == 0 {
            self.streak.1 = greatest.max(motion);
            return;
        }
        self.evidence = self.evidence / 2.0 + f64::from(vote) * motion;
        self.streak = match (vote > 0) == (self.evidence > 0.0) {
            true => (votes.saturating_add(1), greatest.max(motion)),
            false => (0, 0.0),
        };
    }
}

/// In metres.
fn motion(sweep: &Sweep, [start, end]: [f64; 2]) -> f64 {
    let step = sweep.pose_at(start).inv_mul(&sweep.pose_at(end));
    step.translation.vector.norm() + 2.0 * step.rotation.vector().norm() * TYPICAL_RANGE
}
