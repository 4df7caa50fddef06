//! Which reading of one cloud leaves the pattern of a spinning lidar.
//!
//! Each of its lasers draws a cone, and they turn at a steady rate. De-skewing spoils that, and
//! undoing the sensor's motion restores it. Undoing the motion of a raw cloud spoils it.

use super::sample::{Return, Sample};
use fiesta_core::{Isometry3, Point3};
use std::f64::consts::TAU;

/// How many of the sample's returns are looked at, at most and at least.
const MOST: usize = 1500;
const LEAST: usize = 100;
/// The heights in metres at which the cones' tip may be. Ouster's sensor frame is below it.
const TIPS: [f64; 2] = [0.0, 0.036];
/// Elevations that differ by fewer radians than this are as good as equal.
const FINE: f64 = 2e-5;
/// Lasers sit up to a few degrees apart in azimuth. More scatter, in radians, is no spinning lidar.
const MOST_SCATTER: f64 = 0.12;
/// A lidar that stops short of a whole turn spins at a multiple of this many turns a second.
const ROUND_RATE: f64 = 5.0;
/// A sweep that turns by fewer radians than this is within the error of a lidar's own motor.
const LEAST_TURN: f64 = 0.03;

/// Above 0 if the cloud is de-skewed already, below 0 if it is raw, and 0 if it does not show.
pub(super) fn vote(sample: &Sample) -> i32 {
    let mut returns = sample.returns[..sample.returns.len().min(MOST)].to_vec();
    if returns.len() < LEAST {
        return 0;
    }
    returns.sort_by(|a, b| a.phase.total_cmp(&b.phase));
    let given = Vec::from_iter(returns.iter().map(|one| one.point));
    let undo = |world_from_cloud: Isometry3<f64>, with_travel: bool| {
        let undone = |one: &Return| match (&sample.poses[one.part()], with_travel) {
            (pose, true) => pose.inverse_transform_point(&(world_from_cloud * one.point)),
            (pose, false) => pose.rotation.inverse() * (world_from_cloud.rotation * one.point),
        };
        let points = Vec::from_iter(returns.iter().map(undone));
        (blur(&points), points)
    };
    // An odometry moves the points to the stamp's pose or the sweep's last, and may only turn them.
    let (own, last) = (sample.reference, sample.poses[sample.poses.len() - 1]);
    let others = [undo(last, true), undo(own, false)].into_iter();
    let (undone_blur, undone) =
        others.fold(undo(own, true), |best, other| if other.0 < best.0 { other } else { best });
    let by_cones = match blur(&given) - undone_blur {
        1.0.. => 2,
        0.25.. => 1,
        ..-1.0 => -2,
        ..-0.25 => -1,
        _ => 0,
    };
    let spins = Spin::of(&returns, &given).zip(Spin::of(&returns, &undone));
    by_cones + spins.map_or(0, |(given, undone)| given.vote_against(&undone, sample.seconds))
}

/// Whether most points lie on a few exact cones, as only those of a raw scan do.
pub(super) fn lie_on_cones(points: &[Point3<f64>]) -> bool {
    points.len() >= LEAST && blur(points) < libm::log(2.0 * FINE)
}

/// The mean logarithm of the gaps between the points' elevations, which is an entropy.
fn blur(points: &[Point3<f64>]) -> f64 {
    let from_tip = |tip: f64| {
        let sine =
            |point: &Point3<f64>| (point.z - tip) / (point - Point3::new(0.0, 0.0, tip)).norm();
        let mut sines = Vec::from_iter(points.iter().map(sine));
        sines.sort_unstable_by(f64::total_cmp);
        let gaps = sines.iter().step_by(3).zip(sines.iter().skip(3).step_by(3));
        let count = gaps.len() as f64;
        gaps.map(|(low, high)| libm::log(high - low + FINE)).sum::<f64>() / count
    };
    TIPS.map(from_tip).into_iter().fold(f64::INFINITY, f64::min)
}

/// The line that fits the points' azimuths over time, in radians.
struct Spin {
    /// From the sweep's start to its end.
    turn: f64,
    scatter: f64,
}

impl Spin {
    /// `returns` are in the order of their times, and give those of `points`.
    fn of(returns: &[Return], points: &[Point3<f64>]) -> Option<Self> {
        let azimuths = points.iter().scan(0.0, |previous: &mut f64, point| {
            let azimuth = libm::atan2(point.y, point.x);
            *previous = azimuth + ((*previous - azimuth) / TAU).round() * TAU;
            Some(*previous)
        });
        let pairs = Vec::from_iter(returns.iter().map(|one| one.phase).zip(azimuths));
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            pairs.iter().map(|&(phase, azimuth)| of(phase, azimuth)).sum::<f64>()
                / pairs.len() as f64
        };
        let (middle, centre) = (mean(&|phase, _| phase), mean(&|_, azimuth| azimuth));
        let square = |value: f64| value * value;
        let turn = mean(&|phase, azimuth| (phase - middle) * (azimuth - centre))
            / mean(&|phase, _| square(phase - middle));
        let scatter =
            mean(&|phase, azimuth| square(azimuth - centre - turn * (phase - middle))).sqrt();
        (scatter < MOST_SCATTER).then_some(Self { turn: turn.abs(), scatter })
    }

    /// A steady turn about the lidar's own axis leaves the cones whole and the line straight. It
    /// shows only in the slope, which is of a whole turn, or at a round rate, in a raw scan.
    fn vote_against(&self, undone: &Self, seconds: f64) -> i32 {
        // What the table of poses adds to the scatter of a perfect line.
        let floor = 1e-3;
        match (self.scatter + floor) / (undone.scatter + floor) {
            2.0.. => return 1,
            ..0.5 => return -1,
            _ => {}
        }
        let (moved, round) = ((self.turn - undone.turn).abs(), TAU * ROUND_RATE * seconds);
        let misfit =
            |turn: f64| (turn - TAU).abs().min((turn - (turn / round).round() * round).abs());
        let fits = |spin: &Self| moved > LEAST_TURN && misfit(spin.turn) < moved / 4.0;
        let misses = |spin: &Self| misfit(spin.turn) > moved / 2.0;
        i32::from(fits(undone) && misses(self)) - i32::from(fits(self) && misses(undone))
    }
}
