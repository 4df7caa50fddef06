//! Options that can have no effect on a recording.

use super::options::RecordingOptions;
use fiesta_core::{Key, Message, PoseAxes, QuaternionOrder};

/// How frames find their poses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pairing {
    ByTime,
    InOrder,
    /// The sensor has one pose for all time.
    Fixed,
}

/// What decides whether an option applies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Traits {
    pub has_images: bool,
    pub has_clouds: bool,
    pub pairing: Pairing,
}

impl RecordingOptions {
    /// A warning for each option that is given in vain.
    pub(crate) fn idle(&self, traits: Traits) -> Vec<Message> {
        let Traits { has_images, has_clouds, pairing } = traits;
        let (no_images, is_fixed) = (!has_images, pairing == Pairing::Fixed);
        let for_images = || Message::from(": it is for depth images, and these are clouds");
        let still = || Message::from(": the sensor has one fixed pose");
        let turn_clouds = for_images()
            + "; turn those with "
            + Key::POSE_AXES.with("body")
            + " if they have z forward, or with "
            + Key::POSE_AXES.with("optical")
            + " if their poses have";
        let shift = match pairing {
            Pairing::InOrder => {
                Message::from(" on poses that are paired with frames in order; shift those with ")
                    + Key::POSE_OFFSET
            }
            _ => still(),
        };
        let by_time = match pairing {
            Pairing::Fixed => still(),
            _ => Message::from(" on poses that are paired by time; use ") + Key::TIME_OFFSET,
        };
        let is_turned = self.pose_axes != PoseAxes::Data;
        let rules = [
            (self.has_camera() && no_images, Key::INTRINSICS, for_images()),
            (self.depth_scale.is_some() && no_images, Key::DEPTH_SCALE, for_images()),
            (self.depth_along_ray == Some(true) && no_images, Key::DEPTH_ALONG_RAY, for_images()),
            (self.camera_body_frame && no_images, Key::CAMERA_BODY_FRAME, turn_clouds),
            (
                self.points_in_world == Some(true) && !has_clouds,
                Key::POINTS_IN_WORLD,
                ": it is for clouds, and these are depth images".into(),
            ),
            (
                is_turned && self.points_in_world == Some(true) && no_images,
                Key::POSE_AXES,
                " on points that are in the world already".into(),
            ),
            (self.time_offset != 0.0 && pairing != Pairing::ByTime, Key::TIME_OFFSET, shift),
            (self.max_pose_gap.is_some() && is_fixed, Key::MAX_POSE_GAP, still()),
            (self.pose_offset != 0.0 && pairing != Pairing::InOrder, Key::POSE_OFFSET, by_time),
            (self.mending.inverts && is_fixed, Key::INVERT_POSES, still()),
            (
                self.mending.order != QuaternionOrder::Xyzw && is_fixed,
                Key::QUATERNION_ORDER,
                still(),
            ),
        ];
        let idle = rules.into_iter().filter(|(is_idle, ..)| *is_idle);
        idle.map(|(_, key, why)| Message::from(key) + " has no effect" + why).collect()
    }
}
