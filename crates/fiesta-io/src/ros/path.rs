//! `nav_msgs/Path`, in which a SLAM system publishes its corrected poses.

use super::wire::Wire;
use super::{Encoding, TransformBuffer};
use crate::error::{Error, Result};
use fiesta_core::nalgebra::{Quaternion, UnitQuaternion};
use fiesta_core::{Isometry3, Key, Message};

/// Each pose with its seconds. They are as they were sent, and may be no rigid transforms.
pub(crate) type Stamped = Vec<(f64, Isometry3<f64>)>;

pub(crate) struct PosePath {
    frame: String,
    pub poses: Stamped,
}

impl PosePath {
    pub fn is_type(name: &str) -> bool {
        matches!(name, "nav_msgs/Path" | "nav_msgs/msg/Path")
    }

    pub fn read(encoding: Encoding, message: &[u8]) -> Result<Self> {
        let mut wire = Wire::new(encoding, message)?;
        let mut frame = wire.header()?.frame;
        let count = wire.structures(size_of::<[f64; 8]>())?;
        let read = |_| {
            let header = wire.header()?;
            frame = if frame.is_empty() { header.frame } else { frame };
            let (position, turn) = (wire.doubles::<3>()?, Quaternion::from(wire.doubles::<4>()?));
            let pose = Isometry3::from_parts(position.into(), UnitQuaternion::new_unchecked(turn));
            Ok((crate::time::seconds(header.stamp), pose))
        };
        let poses = (0..count).map(read).collect::<Result<_>>()?;
        Ok(Self { frame: frame.into(), poses })
    }

    /// Its frame must be the world, or be fixed in it. `is_still` tells that of a link on `/tf`, by
    /// its child.
    pub fn in_world(
        self,
        world: &str,
        tree: &TransformBuffer,
        is_still: impl Fn(&str) -> bool,
    ) -> Result<Stamped> {
        let Self { frame, poses } = self;
        if frame.is_empty() || frame == world {
            return Ok(poses);
        }
        let links = tree.moving_links([world, &frame], i64::MAX);
        let time = tree.newest([world, &frame]).unwrap_or_default();
        let is_fixed = links.is_some_and(|links| links.iter().all(|[_, child]| is_still(child)));
        match tree.look_up(world, &frame, time).pose {
            Ok(link) if is_fixed => {
                Ok(poses.into_iter().map(|(stamp, pose)| (stamp, link * pose)).collect())
            }
            _ => {
                let cause = format!(
                    "the path is in the frame `{frame}`, which is not fixed in the map's `{world}`"
                );
                Err(Error::invalid(cause).advising(
                    Message::from("map in the path's frame, with ") + Key::WORLD_FRAME.with(frame),
                ))
            }
        }
    }
}
