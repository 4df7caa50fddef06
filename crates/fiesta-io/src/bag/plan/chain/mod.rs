//! Finds the world frame, and the links that lead from it to each sensor.

mod frames;
mod placement;
mod world;

pub(super) use frames::Frames;

use super::Input;
use super::refusal::{Refusal, list};
use crate::bag::survey::{LinkSurvey, Survey};
use crate::error::Result;
use crate::poses::no_overlap;
use crate::ros::{CLOCK_JUMP, Placement, Tree};
use crate::source::RecordingOptions;
use fiesta_core::Message;
use frames::{PoseTopic, first_frame, moving};
use std::collections::BTreeSet;

/// Fails if no frame can have a pose.
pub(super) fn check_overlap(
    frames: [i64; 2],
    poses: [i64; 2],
    options: &RecordingOptions,
) -> Result<()> {
    const ROUNDING: i64 = 1_000_000;
    let [first, last] = frames.map(|time| time.saturating_add(options.offset_nanos()));
    if last.saturating_add(ROUNDING) < poses[0] || first.saturating_sub(ROUNDING) > poses[1] {
        return Err(no_overlap(frames, poses));
    }
    Ok(())
}

/// The links that will be used.
pub(in crate::bag) struct Chain {
    pub world: String,
    pub links: Tree<LinkSurvey>,
    /// The frame of poses that do not say whose they are.
    pub unnamed_body: Option<String>,
    /// How far out of order the links' transforms come, in nanoseconds.
    pub disorder: i64,
    pub(super) placements: Vec<Placement>,
    pub(super) notes: Vec<Message>,
}

impl Chain {
    pub(super) fn moves(&self) -> bool {
        moving(&self.links).next().is_some()
    }

    pub(super) fn reads(&self, topic: usize) -> bool {
        self.links.links().any(|link| link.value.topic == topic)
    }
}

impl Frames {
    pub fn chain(
        &self,
        survey: &Survey,
        inputs: &[Input],
        options: &RecordingOptions,
    ) -> Result<Chain, Refusal> {
        let mut notes = Vec::new();
        let placements =
            inputs.iter().map(|input| self.placement(survey, input, options, &mut notes));
        let placements = placements.collect::<Result<Vec<_>, _>>()?;
        let first = placements[0]
            .carrier
            .as_deref()
            .unwrap_or(first_frame(&survey.topics[inputs[0].topic]));
        let world = self.world(first, options, &mut notes)?;

        let mut links = Tree::default();
        for (input, placement) in inputs.iter().zip(&placements) {
            let topic = &survey.topics[input.topic];
            let in_headers = placement.carrier.is_none() || placement.points_are_placed;
            let frames = placement.carrier.iter().chain(topic.frames.iter().filter(|_| in_headers));
            for (frame, is_first) in
                frames.map(|frame| (frame, Some(frame) == topic.frames.first()))
            {
                let Some([to_world, to_frame]) = self.tree.branches([world, frame]) else {
                    // One message with an odd frame must not stop the rest.
                    if is_first || Some(frame) == placement.carrier.as_ref() {
                        return Err(self.missing_link(frame, Some(world)));
                    }
                    continue;
                };
                let all = || to_world.iter().chain(&to_frame);
                let any_changes = all().any(|link| link.value.changes && !link.value.is_static);
                for link in all() {
                    // Before tf_static, a mounting was repeated on /tf, often only once a second.
                    let mut kept = link.value.clone();
                    let is_repeated = kept.stamps.span.is_some_and(|[first, last]| first < last);
                    kept.is_static |= any_changes && is_repeated && !kept.changes;
                    if let (false, Some(frames), Some(poses)) =
                        (kept.is_static, topic.stamps.span, kept.stamps.span)
                    {
                        check_overlap(frames, poses, options)?;
                    }
                    links.insert(link.parent, link.child, kept)?;
                }
            }
        }
        notes.insert(0, self.describe(survey, world, first, options).into());
        let restarts =
            inputs.iter().any(|input| survey.topics[input.topic].stamps.disorder > CLOCK_JUMP);
        let disorder = moving(&links).map(|link| link.value.stamps).map(|stamps| {
            if restarts { stamps.disorder_between_restarts } else { stamps.disorder }
        });
        let disorder = disorder.max().unwrap_or(0);
        let unnamed_body =
            self.pose_topic.as_ref().filter(|poses| poses.is_guess).map(|poses| poses.body.clone());
        Ok(Chain { world: world.into(), links, unnamed_body, disorder, placements, notes })
    }

    fn describe(
        &self,
        survey: &Survey,
        world: &str,
        sensor: &str,
        options: &RecordingOptions,
    ) -> String {
        let [to_world, to_sensor] = self.tree.branches([world, sensor]).unwrap_or_default();
        let mut path = world.to_owned();
        to_world.iter().rev().for_each(|link| path += &format!(" ← {}", link.parent));
        to_sensor.iter().for_each(|link| path += &format!(" → {}", link.child));
        let links = || to_world.iter().chain(&to_sensor);
        let topics: BTreeSet<_> =
            links().map(|link| &survey.topics[link.value.topic].name).collect();
        let mut text = format!("the world frame is `{world}`");
        if !topics.is_empty() {
            text += &format!(", and the poses are {path} from {}", list(topics, "and"));
        }
        if options.body_from_sensor.is_some() {
            text += ", then the mounting";
        }
        if links().all(|link| link.value.is_static) {
            text += "; the sensor stands still in it";
        }
        if let Some(PoseTopic { body, is_guess: true, .. }) = &self.pose_topic
            && options.body_from_sensor.is_none()
        {
            text += &format!("; the poses name no frame, and are taken to be those of `{body}`");
        }
        text
    }
}
