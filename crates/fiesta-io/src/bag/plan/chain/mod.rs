//! Finds the world frame, and the links that lead from it to each sensor.

mod placement;
mod world;

use super::Input;
use super::refusal::{Refusal, list};
use crate::bag::survey::{LinkSurvey, Survey, Topic};
use crate::error::Result;
use crate::limits;
use crate::poses::no_overlap;
use crate::recording::RecordingOptions;
use crate::ros::{CLOCK_JUMP, Link, Placement, Tree, frame_name, is_world_name};
use fiesta_core::{Key, Message};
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

/// The links that could be used.
#[derive(Clone, Default)]
pub(super) struct Frames {
    tree: Tree<LinkSurvey>,
    topics: BTreeSet<usize>,
    pose_topic: Option<PoseTopic>,
}

/// The link that a topic of poses adds.
#[derive(Clone)]
struct PoseTopic {
    parent: String,
    body: String,
    is_guess: bool,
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

fn moving(tree: &Tree<LinkSurvey>) -> impl Iterator<Item = Link<'_, LinkSurvey>> {
    tree.links().filter(|link| !link.value.is_static)
}

fn first_frame(topic: &Topic) -> &str {
    topic.frames.first().map_or("", String::as_str)
}

fn ticked(frame: &str) -> String {
    format!("`{frame}`")
}

impl Frames {
    /// The links of the `named` topic win over the others'.
    pub fn of_tf(survey: &Survey, topics: &[usize], named: Option<usize>) -> Result<Self, Refusal> {
        let mut frames = Self { topics: topics.iter().copied().collect(), ..Self::default() };
        // A link that is both static and moving moves.
        for is_static in [true, false] {
            let links = topics.iter().flat_map(|&topic| survey.topics[topic].links.links());
            for link in
                links.filter(|link| link.value.is_static == is_static && link.parent != link.child)
            {
                if let Some(other) = frames.tree.get(link.parent, link.child)
                    && !other.is_static
                    && other.topic != link.value.topic
                    && Some(link.value.topic) != named
                {
                    let [first, second] =
                        [other, link.value].map(|link| &survey.topics[link.topic].name);
                    if first != second {
                        let cause = format!(
                            "{first} and {second} both move `{}` in `{}`",
                            link.child, link.parent
                        );
                        let remedy =
                            Message::from("map one robot's topics at a time, or choose with ");
                        return Err(Refusal::new(cause, remedy + Key::POSE_TOPIC));
                    }
                }
                frames.tree.insert(link.parent, link.child, link.value.clone())?;
            }
        }
        for link in frames.tree.links() {
            let depth = frames.tree.ancestors(link.parent).len() as u64;
            limits::check("frames above a frame", depth, limits::FRAME_DEPTH)?;
        }
        Ok(frames)
    }

    pub fn moves(&self) -> bool {
        moving(&self.tree).next().is_some()
    }

    pub fn reads(&self, topic: usize) -> bool {
        self.topics.contains(&topic)
    }

    pub fn has(&self, frame: &str) -> bool {
        self.tree.links().any(|link| link.parent == frame || link.child == frame)
    }

    /// With a topic's poses in the place of tf's for the same body.
    pub fn with_pose_topic(
        &self,
        survey: &Survey,
        topic: usize,
        inputs: &[Input],
        options: &RecordingOptions,
    ) -> Result<Self, Refusal> {
        let poses = &survey.topics[topic];
        let sensor = options.sensor_frame.as_deref().map(frame_name);
        let sensor = sensor.unwrap_or(first_frame(&survey.topics[inputs[0].topic]));
        let links: Vec<_> = poses.links.links().collect();
        let holds_sensor = |link: &&Link<'_, _>| self.tree.branches([link.child, sensor]).is_some();
        let link = match (&links[..], links.iter().find(holds_sensor)) {
            ([link], _) | (_, Some(link)) => link,
            _ => {
                let pairs =
                    links.iter().map(|link| format!("`{}` → `{}`", link.parent, link.child));
                let cause = format!("{} mixes the poses {}", poses.name, list(pairs, "and"));
                let remedy = Message::from("name the sensor's frame with ") + Key::SENSOR_FRAME;
                return Err(Refusal::new(cause, remedy));
            }
        };
        let is_guess = link.child.is_empty();
        let body = match is_guess {
            false => link.child,
            true if sensor == link.parent || is_world_name(sensor) => frame_name(&poses.name),
            true => self.body_of(sensor, link.parent),
        };
        let mut frames = self.clone();
        for old in self.tree.ancestors(body).into_iter().take_while(|frame| *frame != link.parent) {
            let is_replaced = |above: &Link<'_, LinkSurvey>| {
                !above.value.is_static || above.parent == link.parent || is_world_name(above.parent)
            };
            self.tree
                .above(old)
                .filter(is_replaced)
                .for_each(|above| frames.tree.remove(above.parent, old));
        }
        frames.tree.insert(link.parent, body, link.value.clone())?;
        frames.pose_topic =
            Some(PoseTopic { parent: link.parent.into(), body: body.into(), is_guess });
        Ok(frames)
    }

    /// The highest frame that is fixed to this one and is not the world.
    fn body_of<'a>(&'a self, frame: &'a str, world: &str) -> &'a str {
        let ancestors = self.tree.ancestors(frame);
        let is_top = |frame: &&str| {
            let is_mount = |link: Link<'_, LinkSurvey>| {
                link.value.is_static && link.parent != world && !is_world_name(link.parent)
            };
            !self.tree.above(frame).any(is_mount)
        };
        ancestors.into_iter().find(is_top).unwrap_or(frame)
    }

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
