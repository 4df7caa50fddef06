//! Messages that carry poses: tf, odometry and stamped poses.

use super::wire::{Wire, frame_name};
use super::{Encoding, PoseType};
use crate::error::Result;
use fiesta_core::nalgebra::{Quaternion, UnitQuaternion};
use fiesta_core::{Isometry3, PoseAxes, pose_from_quaternion};
use std::f64::consts::FRAC_1_SQRT_2;

/// PX4 names no frames. This is what its world is called here, once it has z up.
const PX4_WORLD: &str = "px4_odom";

/// Until PX4 1.13 its message was longer than this, and counted its worlds from 0.
const OLD_PX4_BYTES: usize = 200;

/// Where one frame was in another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transform<'a> {
    pub stamp: i64,
    pub parent: &'a str,
    /// Empty where the message does not say whose pose it is.
    pub child: &'a str,
    pub parent_from_child: Isometry3<f64>,
}

/// A transform that tf2 would ignore.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Invalid<'a> {
    pub stamp: i64,
    pub child: &'a str,
    pub why: &'static str,
}

/// Every transform in a message.
pub(crate) fn transforms(
    kind: PoseType,
    encoding: Encoding,
    message: &[u8],
) -> Result<Vec<Result<Transform<'_>, Invalid<'_>>>> {
    let mut wire = Wire::new(encoding, message)?;
    if kind == PoseType::Px4 {
        return Ok(vec![px4(&mut wire)?]);
    }
    let count = if kind == PoseType::Tf { wire.structures(size_of::<[f64; 9]>())? } else { 1 };
    let read = |_| {
        let header = wire.header()?;
        let (stamp, parent) = (header.stamp, header.frame);
        let child = if kind == PoseType::Pose { "" } else { frame_name(wire.name()?) };
        let pose = pose_from_quaternion(wire.doubles()?, wire.doubles()?);
        let invalid = |why| Ok(Err(Invalid { stamp, child, why }));
        match (pose, kind == PoseType::Tf) {
            (Err(_), _) => invalid(NOT_RIGID),
            (_, true) if parent.is_empty() || child.is_empty() => invalid("a frame has no name"),
            (_, true) if parent == child => invalid("a frame is its own parent"),
            // VINS names the world twice, and its body not at all.
            (Ok(parent_from_child), _) => {
                let child = if child == parent { "" } else { child };
                Ok(Ok(Transform { stamp, parent, child, parent_from_child }))
            }
        }
    };
    (0..count).map(read).collect()
}

const NOT_RIGID: &str = "it holds NaN, or a quaternion that is not of length 1";

/// PX4 poses a body with x forward, y right and z down, in a world that has north, east and down or
/// the same axes as that body. Both are turned to have z up: east, north and up, as ROS has it.
fn px4(wire: &mut Wire<'_>) -> Result<Result<Transform<'static>, Invalid<'static>>> {
    let is_old = wire.remaining() > OLD_PX4_BYTES;
    let (sent, sampled, world) =
        (wire.u64()?, wire.u64()?, wire.u8()?.saturating_add(is_old.into()));
    let micros = if sampled == 0 { sent } else { sampled };
    let stamp = micros.saturating_mul(1000).min(1 << 62) as i64;
    let mut numbers = [0.0; 7];
    for number in &mut numbers {
        *number = wire.f32()?.into();
    }
    let ([x, y, z, qw, qx, qy, qz], flip) = (numbers, PoseAxes::Frd.posed_from_data(false));
    let invalid = |why| Ok(Err(Invalid { stamp, child: "", why }));
    let upright = match world {
        1 => UnitQuaternion::new_unchecked(Quaternion::new(0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0)),
        2 => flip,
        _ => return invalid("its pose_frame is neither NED nor FRD"),
    };
    let Ok(pose) = pose_from_quaternion([x, y, z], [qx, qy, qz, qw]) else {
        return invalid(NOT_RIGID);
    };
    Ok(Ok(Transform {
        stamp,
        parent: PX4_WORLD,
        child: "",
        parent_from_child: upright * pose * flip,
    }))
}

/// How often PX4's estimator has started again. Before PX4 1.13 the message does not say.
pub(super) fn px4_resets(encoding: Encoding, message: &[u8]) -> Result<u8> {
    let mut wire = Wire::new(encoding, message)?;
    let floats = if wire.remaining() > OLD_PX4_BYTES { [32, 27] } else { [7, 15] };
    wire.doubles::<2>()?;
    // Each run of numbers follows a byte that names its frame.
    for count in floats {
        wire.u8()?;
        (0..count).try_for_each(|_| wire.f32().map(drop))?;
    }
    wire.u8()
}

/// The transforms of one topic, or for one frame, that were ignored.
#[derive(Clone, Debug)]
pub(crate) struct Ignored {
    pub count: u64,
    first: (i64, &'static str),
}

impl Ignored {
    pub fn starting_with(first: &Invalid<'_>) -> Self {
        Self { count: 0, first: (first.stamp, first.why) }
    }

    pub fn text(&self, topic: &str, child: &str) -> String {
        let of = if child.is_empty() { String::new() } else { format!(" of `{child}`") };
        let (count, seconds, why) = (self.count, crate::time::seconds(self.first.0), self.first.1);
        let (many, first) = match count {
            1 => ("1 invalid transform".into(), "is ignored: at"),
            _ => (format!("{count} invalid transforms"), "are ignored: in the first, at"),
        };
        format!("{many}{of} on {topic} {first} {seconds:.3} s, {why}")
    }
}
