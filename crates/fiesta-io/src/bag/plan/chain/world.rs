//! Which frame is the world, and which link is missing where the sensor reaches none.

use super::frames::{Frames, moving, ticked};
use crate::bag::plan::refusal::{Choice, Refusal, list, one_of};
use crate::ros::{Link, frame_name, is_world_name};
use crate::source::RecordingOptions;
use fiesta_core::{Key, Message};
use std::collections::BTreeSet;

impl Frames {
    pub(super) fn world<'a>(
        &'a self,
        sensor: &'a str,
        options: &'a RecordingOptions,
        notes: &mut Vec<Message>,
    ) -> Result<&'a str, Refusal> {
        if let Some(world) = options.world_frame.as_deref().map(frame_name) {
            if world == sensor || self.has(world) {
                return Ok(world);
            }
            let above = list(self.tree.ancestors(sensor).into_iter().map(ticked), "or");
            let remedy = format!("the sensor has a pose in {above}");
            return Err(Refusal::new(
                format!("no pose in the bag mentions the frame `{world}`"),
                remedy,
            ));
        }
        if let Some(poses) = &self.pose_topic {
            return Ok(&poses.parent);
        }
        let moves_in = |world: &&str| {
            let [_, down] = self.tree.branches([world, sensor]).unwrap_or_default();
            down.iter().any(|link| !link.value.is_static)
        };
        let ancestors = self.tree.ancestors(sensor);
        let roots: Vec<_> = ancestors
            .iter()
            .copied()
            .filter(|frame| self.tree.above(frame).next().is_none())
            .collect();
        let fitting: Vec<_> = roots
            .iter()
            .copied()
            .filter(|root| moves_in(root) || (is_world_name(root) && !is_world_name(sensor)))
            .collect();
        let choices = |frames: &[&str]| {
            frames.iter().map(|&frame| Choice::WorldFrame(frame.into())).collect::<Vec<_>>()
        };
        match fitting[..] {
            // A sensor that moves only on its own robot's joints has not been placed in a world.
            [root]
                if !is_world_name(root)
                    && moving(&self.tree).any(|link| is_world_name(link.parent)) =>
            {
                Err(self.missing_link(sensor, None))
            }
            [root] => {
                let lower: Vec<_> = ancestors
                    .into_iter()
                    .filter(|frame| *frame != root && is_world_name(frame))
                    .filter(moves_in)
                    .collect();
                if !lower.is_empty() {
                    let note = Message::from(format!("`{root}` is the root of the tree; "));
                    notes.push(note + one_of(&choices(&lower)) + " would fit too");
                }
                Ok(root)
            }
            [] if roots.is_empty() => Err(Refusal::choose(
                "the links above the sensor form a loop",
                choices(&ancestors[1..]),
            )),
            [] => Err(self.missing_link(sensor, None)),
            _ => Err(Refusal::choose(
                format!("`{sensor}` has a pose in several worlds"),
                choices(&fitting),
            )),
        }
    }

    /// The frames that move in `world`, or in any world apart from the sensor's own tree.
    pub(super) fn bodies(&self, sensor: &str, world: Option<&str>) -> Vec<&str> {
        let joined = |first: &str, second: &str| self.tree.branches([first, second]).is_some();
        let links = moving(&self.tree).filter(|link| {
            !joined(link.child, sensor) && world.is_none_or(|world| joined(link.child, world))
        });
        let links: Vec<_> = links.collect();
        // Neither the odometry frame below a map, nor the wheels below a body.
        let is_body =
            |link: &&Link<'_, _>| is_world_name(link.parent) && !is_world_name(link.child);
        let any_body = links.iter().any(|link| is_body(&link));
        let bodies: BTreeSet<_> =
            links.iter().filter(|link| !any_body || is_body(link)).map(|link| link.child).collect();
        bodies.into_iter().collect()
    }

    pub(super) fn missing_link(&self, sensor: &str, world: Option<&str>) -> Refusal {
        let give_poses = Message::from("give poses with ") + Key::POSES.with("FILE");
        let top = self.tree.ancestors(sensor).last().copied().unwrap_or(sensor);
        let mut ends = self.bodies(sensor, world);
        let bodies: Vec<_> = ends.iter().map(|&body| Choice::SensorFrame(body.into())).collect();
        if ends.is_empty() {
            let is_loose_end = |frame: &&str| {
                is_world_name(frame) && self.tree.branches([frame, sensor]).is_none()
            };
            ends = self.tree.links().map(|link| link.child).filter(is_loose_end).collect();
        }
        if ends.is_empty() {
            ends.extend(world);
        }
        if ends.is_empty() {
            let still = Choice::WorldFrame(top.into());
            let cause = format!(
                "the bag has no poses for the frame `{sensor}`: no link leads from a world frame to `{top}`"
            );
            let remedy = give_poses
                + ", or use "
                + still.mention()
                + " if the sensor stood still"
                + crate::source::doubts::POSE_MAKERS;
            return Refusal::new(cause, remedy).offering(vec![still]);
        }
        let links = list(ends.iter().map(|end| format!("`{end}` → `{top}`")), "or");
        let cause =
            format!("the chain of frames to `{sensor}` is broken: the bag lacks the link {links}");
        let mount = Key::MOUNT.with("X,Y,Z,QX,QY,QZ,QW");
        // An odometry may have its own name for the camera, below its body.
        let is_camera =
            |frame: &str| ["cam", "optical"].iter().any(|word| frame.to_lowercase().contains(word));
        let cameras = self.tree.links().map(|link| link.child).filter(|frame| {
            is_camera(frame)
                && is_camera(sensor)
                && self.tree.ancestors(frame).iter().any(|up| ends.contains(up))
        });
        let cameras =
            cameras.filter(|_| !bodies.is_empty()).map(|frame| Choice::SensorFrame(frame.into()));
        let cameras = Vec::from_iter(cameras.filter(|camera| !bodies.contains(camera)));
        let remedy = match &bodies[..] {
            [] => Message::from("record that link too, or ") + give_poses,
            [_] => {
                Message::from(format!("give the pose of `{sensor}` in `{}` with ", ends[0])) + mount
            }
            _ => {
                Message::from("name the sensor's carrier with ")
                    + one_of(&bodies)
                    + ", and its place on that with "
                    + mount
            }
        };
        let remedy = match cameras.is_empty() {
            true => remedy,
            false => remedy + ", or use " + one_of(&cameras) + " if that is the same camera",
        };
        Refusal::new(cause, remedy).offering([cameras, bodies].concat())
    }
}
