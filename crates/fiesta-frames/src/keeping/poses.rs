//! Where a sensor has been.

use fiesta_core::{Isometry3, pose_from_quaternion};
use serde::{Deserialize, Serialize};

/// Seconds within which two stamps are the same: files round them differently.
pub(super) const ROUNDING: f64 = 1e-3;

/// A pose as its position and its quaternion's x, y, z and w.
pub mod stored_pose {
    use super::*;
    use fiesta_core::nalgebra::UnitQuaternion;

    pub fn serialize<S: serde::Serializer>(
        pose: &Isometry3<f64>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        (<[f64; 3]>::from(pose.translation.vector), <[f64; 4]>::from(pose.rotation.coords))
            .serialize(to)
    }

    pub fn deserialize<'a, D: serde::Deserializer<'a>>(
        from: D,
    ) -> Result<Isometry3<f64>, D::Error> {
        let (position, xyzw): ([f64; 3], [f64; 4]) = Deserialize::deserialize(from)?;
        pose_from_quaternion(position, xyzw).map_err(serde::de::Error::custom)?;
        if (xyzw.iter().map(|it| it * it).sum::<f64>() - 1.0).abs() > 1e-6 {
            return Err(serde::de::Error::custom("a quaternion is not of length 1"));
        }
        // Normalising it again would change its last bits, and with them a resumed map.
        Ok(Isometry3::from_parts(position.into(), UnitQuaternion::new_unchecked(xyzw.into())))
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Stamped {
    pub stamp: f64,
    #[serde(with = "stored_pose")]
    pub pose: Isometry3<f64>,
}

/// One sensor's poses, with rising stamps. Of a stay in one place it keeps the first and the last.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PoseLog {
    pub poses: Vec<Stamped>,
    #[serde(with = "stored_pose")]
    pub body_from_sensor: Isometry3<f64>,
}

impl PoseLog {
    /// A stay is within `still` metres, for the sensor and for what is `range` metres from it.
    pub fn add(&mut self, new: Stamped, still: f64, range: f64) {
        let is_near = |from: &Stamped, to: &Stamped| {
            let step = from.pose.inv_mul(&to.pose);
            step.translation.vector.norm() + 2.0 * range * step.rotation.imag().norm() < still
        };
        match &mut self.poses[..] {
            [.., last] if last.stamp >= new.stamp => {}
            [.., first, last] if is_near(first, last) && is_near(first, &new) => *last = new,
            _ => self.poses.push(new),
        }
    }
}

/// The pose at a stamp, unless that is outside the poses or in a gap of over `longest` seconds.
pub(super) fn pose_at(poses: &[Stamped], stamp: f64, longest: f64) -> Option<Isometry3<f64>> {
    let next = poses.partition_point(|it| it.stamp < stamp - ROUNDING);
    let after = poses.get(next)?;
    if after.stamp <= stamp + ROUNDING {
        return Some(after.pose);
    }
    let before = &poses[next.checked_sub(1)?];
    let gap = after.stamp - before.stamp;
    (gap <= longest).then(|| blend(&before.pose, &after.pose, (stamp - before.stamp) / gap))
}

/// It needs no sine, whose last bit differs between platforms.
pub(super) fn blend(from: &Isometry3<f64>, to: &Isometry3<f64>, share: f64) -> Isometry3<f64> {
    let (start, end) = (*from.rotation, *to.rotation);
    let rotation = start.lerp(&(end * 1f64.copysign(start.dot(&end))), share);
    let position = from.translation.vector.lerp(&to.translation.vector, share);
    Isometry3::from_parts(
        position.into(),
        fiesta_core::nalgebra::UnitQuaternion::new_normalize(rotation),
    )
}
