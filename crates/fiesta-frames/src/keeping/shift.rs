//! How the world moves at each time, from the poses that were used and corrected ones.

use super::poses::{PoseLog, Stamped, blend, pose_at};
use fiesta_core::nalgebra::UnitQuaternion;
use fiesta_core::{Isometry3, PoseAxes, pose_from_quaternion};

/// A path whose steps are off by more than this share of their size is not that of these frames.
const MOST_MISMATCH: f64 = 0.6;
/// Metres of a step that are only noise, and those that a radian counts as.
const NOISE: f64 = 0.15;
const LEVER: f64 = 2.0;

/// At some stamps, what takes the old world to the new. It has at least one.
#[derive(Clone, Debug)]
pub struct Shift(Vec<Stamped>);

/// A stamp, the sensor's pose that was used, and the corrected pose.
type Key = (f64, Isometry3<f64>, Isometry3<f64>);

impl Shift {
    /// The same at every time.
    pub fn rigid(new_from_old: Isometry3<f64>) -> Self {
        Self(vec![Stamped { stamp: 0.0, pose: new_from_old }])
    }

    /// Unless `body_from_sensor` is given, the steps of the path show whether it is the sensor's, or
    /// that of the body. The error is the cause.
    pub fn between<'a>(
        logs: impl Iterator<Item = &'a PoseLog> + Clone,
        path: &[(f64, Isometry3<f64>)],
        body_from_sensor: Option<Isometry3<f64>>,
    ) -> Result<Self, String> {
        let path = checked(path)?;
        let paired = logs.clone().map(|log| (keys(&log.poses, &path), log));
        let best =
            paired.reduce(|best, other| if other.0.len() > best.0.len() { other } else { best });
        let Some((keys, log)) = best.filter(|(keys, _)| !keys.is_empty()) else {
            let span = |poses: &[Stamped]| {
                format!("{:.3} to {:.3} s", poses[0].stamp, poses[poses.len() - 1].stamp)
            };
            return Err(match logs.map(|log| &log.poses).find(|poses| !poses.is_empty()) {
                Some(own) => format!(
                    "its stamps run from {}, and the frames' from {}, so it is on another clock",
                    span(&path),
                    span(own)
                ),
                None => "no frame of the map has a time, so no pose can be matched with one".into(),
            });
        };
        let turn = Isometry3::identity() * PoseAxes::Body.posed_from_data(true);
        let mounts = body_from_sensor
            .map_or(vec![log.body_from_sensor, Isometry3::identity(), turn], |it| vec![it]);
        let tried = mounts.into_iter().map(|mount| (mismatch(&keys, &mount), mount));
        // Where the steps cannot tell, the first stands.
        let best =
            tried.reduce(|best, other| if other.0 < 0.8 * best.0 - 1e-6 { other } else { best });
        let Some((_, mount)) = best.filter(|(mismatch, _)| *mismatch <= MOST_MISMATCH) else {
            return Err("its steps are not those of the frames, so it is of another body, in other axes or units, or on \
                        another clock; if it is of the body that carries the sensor, give the mounting".into());
        };
        Ok(Self(
            keys.into_iter()
                .map(|(stamp, old, new)| Stamped { stamp, pose: new * mount * old.inverse() })
                .collect(),
        ))
    }

    pub fn key_poses(&self) -> usize {
        self.0.len()
    }

    /// Followed by a move of the whole new world.
    pub fn then(mut self, newer_from_new: &Isometry3<f64>) -> Self {
        self.0.iter_mut().for_each(|key| key.pose = newer_from_new * key.pose);
        self
    }

    /// Between two keys, a pose goes from following the one to following the other.
    pub fn apply(&self, stamp: f64, pose: &Isometry3<f64>) -> Isometry3<f64> {
        let next = self.0.partition_point(|key| key.stamp < stamp);
        let [before, after] =
            [next.saturating_sub(1), next.min(self.0.len() - 1)].map(|at| self.0[at]);
        let gap = after.stamp - before.stamp;
        blend(
            &(before.pose * pose),
            &(after.pose * pose),
            if gap > 0.0 { (stamp - before.stamp) / gap } else { 0.0 },
        )
    }
}

/// In the order of their stamps. Of two with one stamp, the later stands.
fn checked(path: &[(f64, Isometry3<f64>)]) -> Result<Vec<Stamped>, String> {
    let one = |(number, (stamp, Isometry3 { translation, rotation })): (
        usize,
        &(f64, Isometry3<f64>),
    )| {
        match pose_from_quaternion(translation.vector.into(), rotation.coords.into()) {
            Ok(pose) if stamp.is_finite() => Ok(Stamped { stamp: *stamp, pose }),
            Ok(_) => Err(format!("the stamp of pose {number} is {stamp}")),
            Err(error) => Err(format!("pose {number}: {error}")),
        }
    };
    let mut poses = path.iter().enumerate().rev().map(one).collect::<Result<Vec<_>, _>>()?;
    poses.sort_by(|a, b| a.stamp.total_cmp(&b.stamp));
    poses.dedup_by_key(|it| it.stamp);
    match poses.len() {
        0 => Err("it holds no pose".into()),
        count if 2 * count <= path.len() => {
            Err(format!("its {} poses have no stamps of their own", path.len()))
        }
        _ => Ok(poses),
    }
}

/// Only the denser of the two paths can be interpolated.
fn keys(old: &[Stamped], new: &[Stamped]) -> Vec<Key> {
    let usual_gap = |poses: &[Stamped]| {
        median(poses.array_windows().map(|[a, b]| b.stamp - a.stamp)).unwrap_or(f64::INFINITY)
    };
    match usual_gap(new) {
        gap if gap < 0.9 * usual_gap(old) => old
            .iter()
            .filter_map(|it| Some((it.stamp, it.pose, pose_at(new, it.stamp, 3.0 * gap)?)))
            .collect(),
        _ => new
            .iter()
            .filter_map(|it| Some((it.stamp, pose_at(old, it.stamp, f64::INFINITY)?, it.pose)))
            .collect(),
    }
}

/// How far the two paths' steps usually differ, as a share of their size.
fn mismatch(keys: &[Key], mount: &Isometry3<f64>) -> f64 {
    let size = |shift: f64, turn: UnitQuaternion<f64>| shift + 2.0 * LEVER * turn.imag().norm();
    let (mut shares, mut from) = (Vec::new(), &keys[0]);
    for to in keys {
        let (old, new) = (from.1.inv_mul(&to.1), (from.2 * mount).inv_mul(&(to.2 * mount)));
        let [length, other] =
            [old, new].map(|step| size(step.translation.vector.norm(), step.rotation));
        // A shorter step would show only the noise.
        if length.max(other) > 6.0 * NOISE {
            let error = size(
                (old.translation.vector - new.translation.vector).norm(),
                old.rotation / new.rotation,
            );
            shares.push(error / (length + NOISE));
            from = to;
        }
    }
    // One step alone may be the very jump that is corrected.
    let count = shares.len();
    median(shares.into_iter()).filter(|_| count > 1).unwrap_or(0.0)
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied()
}
