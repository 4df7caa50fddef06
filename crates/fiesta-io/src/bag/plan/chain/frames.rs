//! The tree of coordinate frames that a bag's tf and a topic of poses offer.

use crate::bag::plan::Input;
use crate::bag::plan::refusal::{Refusal, list};
use crate::bag::survey::{LinkSurvey, Survey, Topic};
use crate::limits;
use crate::ros::{Link, Tree, frame_name, is_world_name};
use crate::source::RecordingOptions;
use fiesta_core::{Key, Message};
use std::collections::BTreeSet;

/// The links that could be used.
#[derive(Clone, Default)]
pub(in crate::bag::plan) struct Frames {
    pub(super) tree: Tree<LinkSurvey>,
    topics: BTreeSet<usize>,
    pub(super) pose_topic: Option<PoseTopic>,
}

/// The link that a topic of poses adds.
#[derive(Clone)]
pub(super) struct PoseTopic {
    pub(super) parent: String,
    pub(super) body: String,
    pub(super) is_guess: bool,
}

pub(super) fn moving(tree: &Tree<LinkSurvey>) -> impl Iterator<Item = Link<'_, LinkSurvey>> {
    tree.links().filter(|link| !link.value.is_static)
}

pub(super) fn first_frame(topic: &Topic) -> &str {
    topic.frames.first().map_or("", String::as_str)
}

pub(super) fn ticked(frame: &str) -> String {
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
}
