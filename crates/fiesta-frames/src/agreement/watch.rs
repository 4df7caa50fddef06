//! Compares a few pairs of frames while mapping, as they are read and as the usual mistakes would
//! have them. It changes no map, so it is not saved.

use super::contest::Contest;
use super::far_limit::FarLimit;
use super::sample::Sample;
use super::suspect::{Evidence, SUSPECTS, Suspect};
use super::view::View;
use fiesta_core::{Frame, Isometry3, Message, RangeData};
use std::collections::BTreeMap;

/// The returns that a view is made of, for a depth image and for a cloud, and its probes.
const RETURNS: [usize; 2] = [1500, 5000];
const PROBES: usize = 150;
/// The second frame of a pair is the first whose sensor has moved by this many radians, or by this
/// share of the range.
const MOTION: f64 = 0.1;
/// Or else the one that comes so many frames later.
const PATIENCE: u32 = 15;
/// After so many pairs with motion, this many frames are left out before each further pair.
const EAGER_PAIRS: u32 = 12;
const REST: u32 = 100;
/// What a pair counts for after each new one.
const FADING: f64 = 0.97;
/// Frames that score less than this disagree, whether or not a suspect does better.
const LEAST_SCORE: f64 = 0.2;
/// The sensors that are watched.
const MOST_SENSORS: usize = 16;

#[derive(Debug, Default)]
pub struct Watch(BTreeMap<usize, Sensor>);

#[derive(Debug, Default)]
struct Sensor {
    is_depth: bool,
    last_pose: Option<Isometry3<f64>>,
    first: Option<Seen>,
    /// It waits for one more frame, whose pose it needs.
    second: Option<Seen>,
    /// Frames since the last view, and those that must pass before the next.
    age: u32,
    rest: u32,
    pairs: u32,
    /// The reading as it stands against each suspect.
    contests: [Contest; SUSPECTS.len()],
    far_limit: FarLimit,
}

#[derive(Debug)]
struct Seen {
    view: View,
    along_rays: Option<View>,
    /// Those of the frame before, of its own, and of the one after.
    poses: [Isometry3<f64>; 3],
}

impl Watch {
    /// `is_deskewed` says whether the frame's points were placed by their own times.
    pub fn note(&mut self, frame: &Frame<'_>, [min_range, max_range]: [f64; 2], is_deskewed: bool) {
        if self.0.len() >= MOST_SENSORS && !self.0.contains_key(&frame.sensor()) {
            return;
        }
        let (sensor, pose) =
            (self.0.entry(frame.sensor()).or_default(), *frame.world_from_sensor());
        let before = sensor.last_pose.replace(pose).unwrap_or(pose);
        if let Some(newest) =
            sensor.second.as_mut().or(sensor.first.as_mut()).filter(|_| sensor.age == 0)
        {
            newest.poses[2] = pose;
            sensor.compare();
        }
        sensor.age = sensor.age.saturating_add(1);
        let is_due = match &sensor.first {
            Some(first) => sensor.age >= PATIENCE || first.motion_to(&pose) > sensor.motion(),
            None => sensor.age > sensor.rest,
        };
        if !is_due {
            return;
        }
        sensor.is_depth = matches!(frame.data(), RangeData::Depth(_));
        let mut sample = Sample::of(frame, RETURNS[usize::from(!sensor.is_depth)], min_range);
        sensor.far_limit.note(&sample, &pose, max_range);
        if let Some(sweep) = frame.sweep().filter(|_| is_deskewed) {
            sample = sample.deskewed(|time| Some(pose.inv_mul(&sweep.pose_at(time))));
        }
        let along_rays = sensor.is_depth.then(|| View::new(&sample.along_rays(), PROBES));
        let seen =
            Seen { view: View::new(&sample, PROBES), along_rays, poses: [before, pose, pose] };
        match (seen.view.is_usable(), &sensor.first) {
            (false, _) => (sensor.first, sensor.rest) = (None, (2 * sensor.rest + 1).min(PATIENCE)),
            (true, None) => sensor.first = Some(seen),
            (true, Some(_)) => sensor.second = Some(seen),
        }
        sensor.age = 0;
    }

    /// Each sensor's far limit, where it reports that as a surface.
    pub fn far_limits(&self) -> impl Iterator<Item = &FarLimit> {
        self.0.values().map(|sensor| &sensor.far_limit)
    }

    /// For the first sensor whose frames disagree.
    pub fn warning(&self) -> Option<Message> {
        let (number, finding) =
            self.0.iter().find_map(|(number, it)| Some((number, it.finding()?)))?;
        let whose = if self.0.len() > 1 { format!(" of sensor {number}") } else { String::new() };
        let start = Message::from(format!(
            "the frames{whose} disagree with one another, so the map is likely wrong: "
        ));
        Some(
            start
                + finding
                + "; `fiesta check` on a recording finds the cause, and the options that mend it",
        )
    }
}

impl Seen {
    fn motion_to(&self, pose: &Isometry3<f64>) -> f64 {
        let step = self.poses[1].inv_mul(pose);
        step.translation.vector.norm() / self.view.range + 2.0 * step.rotation.vector().norm()
    }

    fn pose(&self, suspect: Suspect, is_depth: bool) -> Isometry3<f64> {
        let [before, pose, after] = self.poses;
        match suspect {
            Suspect::Axes(axes) => pose * axes.posed_from_data(is_depth),
            Suspect::Inverse => pose.inverse(),
            Suspect::Order(order) => order.mend(pose),
            Suspect::Stretch(factor) => {
                Isometry3::from_parts((pose.translation.vector * factor).into(), pose.rotation)
            }
            Suspect::Shift(frames) => {
                let step = pose.inv_mul(if frames < 0.0 { &before } else { &after });
                (0..frames.abs() as u8).fold(pose, |pose, _| pose * step)
            }
            Suspect::AlongRay => pose,
            Suspect::Unmoved => Isometry3::identity(),
        }
    }
}

impl Sensor {
    /// A lidar is exact enough to show a mistake in less motion, which a short recording needs.
    fn motion(&self) -> f64 {
        if self.is_depth || self.pairs >= EAGER_PAIRS / 2 { MOTION } else { MOTION / 8.0 }
    }

    fn compare(&mut self) {
        let Some((second, first)) =
            self.second.take().and_then(|it| Some((it, self.first.take()?)))
        else {
            return;
        };
        let own = first.view.score(&second.view, &first.poses[1].inv_mul(&second.poses[1]));
        // Frames from one place agree under any reading, and would only blur the others' evidence.
        let has_moved = first.motion_to(&second.poses[1]) > self.motion() / 5.0;
        if has_moved || own < 0.5 {
            for (suspect, contest) in SUSPECTS.into_iter().zip(&mut self.contests) {
                let views = match (suspect, &first.along_rays, &second.along_rays) {
                    (Suspect::AlongRay, Some(first), Some(second)) => [first, second],
                    _ => [&first.view, &second.view],
                };
                let step = first
                    .pose(suspect, self.is_depth)
                    .inv_mul(&second.pose(suspect, self.is_depth));
                contest.fade(FADING);
                contest.add(own, views[0].score(views[1], &step));
            }
            self.pairs = self.pairs.saturating_add(1);
        }
        self.rest = if self.pairs < EAGER_PAIRS { 0 } else { REST };
        self.first = (self.rest == 0).then_some(second);
    }

    fn finding(&self) -> Option<Message> {
        let percent = |score: f64| format!("{:.0}%", 100.0 * score);
        let winners = SUSPECTS
            .iter()
            .zip(&self.contests)
            .filter(|(_, contest)| contest.is_won(Evidence::TO_WARN));
        let best = winners.max_by(|a, b| a.1.means()[1].total_cmp(&b.1.means()[1]));
        let own = self.contests[0].means()[0];
        let start = Message::from(format!("they agree to {}", percent(own)));
        match best.filter(|(_, contest)| contest.means()[1] > Evidence::TO_WARN.least_score) {
            Some((suspect, contest)) => Some(
                start
                    + format!(", and would to {} if ", percent(contest.means()[1]))
                    + suspect.cause(self.is_depth),
            ),
            None if own < LEAST_SCORE && self.pairs >= 4 => Some(
                start
                    + ", and the likely causes are the poses' axes, direction or clock, the mounting, or the scale",
            ),
            None => None,
        }
    }
}
