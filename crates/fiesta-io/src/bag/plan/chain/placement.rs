//! Which frame carries a sensor, where that is not simply the one in its messages.

use super::frames::{Frames, first_frame, moving, ticked};
use crate::bag::plan::Input;
use crate::bag::plan::refusal::{Choice, Refusal, list};
use crate::bag::survey::Survey;
use crate::bag::topic::{LinkSurvey, Topic};
use crate::ros::{Link, Placement, frame_name, is_world_name};
use crate::source::{RangeKind, RecordingOptions};
use fiesta_core::{Key, Message};
use std::collections::BTreeSet;

impl Frames {
    pub(super) fn placement(
        &self,
        survey: &Survey,
        input: &Input,
        options: &RecordingOptions,
        notes: &mut Vec<Message>,
    ) -> Result<Placement, Refusal> {
        let topic = &survey.topics[input.topic];
        let (frame, is_cloud) = (first_frame(topic), input.kind == RangeKind::Cloud);
        let is_mounted = options.body_from_sensor.is_some();
        let is_world = self.is_world(frame) && options.points_in_world != Some(false);
        let carrier = match (options.sensor_frame.as_deref().map(frame_name), &self.pose_topic) {
            (Some(named), _) if named == frame || self.has(named) => Some(named),
            (Some(named), _) => {
                let frames: BTreeSet<_> =
                    self.tree.links().map(|link| ticked(link.child)).collect();
                let remedy = Message::from("the frames with a pose, for ")
                    + Key::SENSOR_FRAME
                    + ": "
                    + list(frames, "and");
                return Err(Refusal::new(
                    format!("no pose in the bag mentions the frame `{named}`"),
                    remedy,
                ));
            }
            (None, Some(poses)) if is_mounted || (is_world && !is_cloud) => Some(&*poses.body),
            (None, _) if is_world && is_cloud => {
                self.sensor_of_world_cloud(survey, topic, is_mounted)?
            }
            (None, None)
                if is_mounted
                    && self.world(frame, &RecordingOptions::new(), &mut Vec::new()).is_err() =>
            {
                match self.bodies(frame, None)[..] {
                    [body] => Some(body),
                    _ => None,
                }
            }
            (None, _) => None,
        };
        let carrier = carrier.filter(|carrier| *carrier != frame);
        // With a mounting, a cloud in a frame on the robot is in the mounted sensor's own.
        let points_are_placed = is_cloud
            && carrier.is_some_and(|carrier| {
                is_world || (!is_mounted && self.tree.branches([frame, carrier]).is_some())
            });
        if let Some(carrier) = carrier {
            if points_are_placed {
                let place = format!("the points of {} are in `{frame}` already", topic.name);
                notes.push(format!("{place}, and their rays start at `{carrier}`").into());
            } else if !is_mounted {
                let guess = format!("`{frame}` is taken to be at `{carrier}`; use ");
                notes.push(Message::from(guess) + Key::MOUNT + " if it is not");
            }
        }
        Ok(Placement { carrier: carrier.map(Into::into), points_are_placed, ..input.placement })
    }

    fn moving_below<'a>(&'a self, frame: &'a str) -> impl Iterator<Item = Link<'a, LinkSurvey>> {
        moving(&self.tree).filter(move |link| self.tree.ancestors(link.parent).contains(&frame))
    }

    /// Whether data in this frame cannot be as the sensor saw it.
    fn is_world(&self, frame: &str) -> bool {
        let is_root = || self.tree.above(frame).next().is_none();
        let is_posed_in = self.pose_topic.as_ref().is_some_and(|poses| poses.parent == frame);
        let has_motion_below = || self.moving_below(frame).next().is_some();
        let has_motion_above = || {
            self.tree
                .ancestors(frame)
                .iter()
                .any(|up| self.tree.above(up).any(|link| !link.value.is_static))
        };
        is_posed_in
            || (is_world_name(frame) && (has_motion_below() || !has_motion_above()))
            || (is_root() && !frame.contains("base") && has_motion_below())
    }

    /// Where the rays of a cloud in a world frame start. `None` if nothing moves in that world.
    fn sensor_of_world_cloud<'a>(
        &'a self,
        survey: &'a Survey,
        cloud: &'a Topic,
        is_mounted: bool,
    ) -> Result<Option<&'a str>, Refusal> {
        let world = first_frame(cloud);
        let is_carried = |frame: &&str| {
            let branches = self.tree.branches([world, frame]);
            !is_world_name(frame)
                && branches.is_some_and(|[_, down]| down.iter().any(|link| !link.value.is_static))
        };
        let carried: BTreeSet<_> =
            self.tree.links().map(|link| link.child).filter(is_carried).collect();
        let keep = |test: &dyn Fn(&str) -> bool| {
            Vec::from_iter(carried.iter().copied().filter(|frame| test(frame)))
        };
        let bodies =
            keep(&|frame| self.tree.above(frame).any(|link| !carried.contains(link.parent)));
        let is_lidar = |frame: &str| {
            let words = ["lidar", "laser", "velo", "livox", "os_sensor", "hesai"];
            words.iter().any(|word| frame.to_lowercase().contains(word))
        };
        let has_clouds = |frame: &str| {
            survey.topics.iter().any(|other| {
                other.image_format.is_none()
                    && other.calibrations.is_empty()
                    && first_frame(other) == frame
            })
        };
        let guesses = if is_mounted {
            vec![bodies]
        } else {
            let is_leaf = |frame: &str| self.tree.links().all(|link| link.parent != frame);
            let leaves =
                Some(keep(&is_leaf)).filter(|leaves| leaves.len() == 1).unwrap_or_default();
            vec![keep(&has_clouds), keep(&is_lidar), leaves, bodies]
        };
        match guesses.into_iter().find(|guess| !guess.is_empty()).as_deref() {
            None => Ok(None),
            Some(&[only]) => Ok(Some(only)),
            Some(several) => {
                let cause = format!(
                    "the points of {} are in `{world}` already, and their rays could start at several frames",
                    cloud.name
                );
                Err(Refusal::choose(
                    cause,
                    several.iter().map(|&frame| Choice::SensorFrame(frame.into())).collect(),
                ))
            }
        }
    }
}
