//! The tree of coordinate frames that a bag's tf and a topic of poses offer.

use crate::bag::plan::Input;
use crate::bag::plan::refusal::{Refusal, list};
use crate::bag::survey::Survey;
use crate::bag::topic::{LinkSurvey, Topic};
use crate::limits;
use crate::ros::{Link, Tree, frame_name, is_world_name};
use crate::source::RecordingOptions;
use fiesta_core::{Key, Message};
use std::collections::BTreeSet;

/// The links that could be used.
#[derive(Clone, Default)]
pub(in crate::bag::plan) struct Frames {
    pub(super) tree: Tree<LinkSurvey>,
    /// Links that hold only before or after the tree's own for the same frame, each with its parent
    /// and its child.
    pub(super) others: Vec<([String; 2], LinkSurvey)>,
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
                let replaced = frames
                    .tree
                    .get(link.parent, link.child)
                    .filter(|it| it.is_static && !is_static);
                frames.others.extend(
                    replaced.map(|it| ([link.parent.into(), link.child.into()], it.clone())),
                );
                frames.tree.insert(link.parent, link.child, link.value.clone())?;
            }
        }
        frames.keep_one_parent();
        for link in frames.tree.links() {
            let depth = frames.tree.ancestors(link.parent).len() as u64;
            limits::check("frames above a frame", depth, limits::FRAME_DEPTH)?;
        }
        Ok(frames)
    }

    /// A frame has one parent at a time. The tree keeps the link that moves for longest, or else the
    /// latest. Links that move at the same time stay too, because only the user can choose.
    fn keep_one_parent(&mut self) {
        let span = |link: &LinkSurvey| link.stamps.span.filter(|_| !link.is_static);
        let rank =
            |link: &LinkSurvey| (span(link).map(|[first, last]| last - first), link.recency());
        let gives_way = |link: &Link<'_, LinkSurvey>| {
            let best = self.tree.above(link.child).max_by_key(|other| rank(other.value));
            best.is_some_and(|best| match (span(best.value), span(link.value)) {
                _ if best.parent == link.parent => false,
                (Some(kept), Some(own)) => own[1] <= kept[0] || kept[1] <= own[0],
                _ => true,
            })
        };
        let losers = self.tree.links().filter(gives_way);
        let losers = Vec::from_iter(
            losers.map(|it| ([it.parent.to_owned(), it.child.into()], it.value.clone())),
        );
        losers.iter().for_each(|([parent, child], _)| self.tree.remove(parent, child));
        self.others.extend(losers);
    }

    /// Whether anything in it has more than one pose.
    pub fn changes(&self) -> bool {
        moving(&self.tree).any(|link| link.value.changes)
    }

    /// A body that moves in a world.
    pub fn moving_body(&self) -> Option<&str> {
        let is_body = |link: &Link<'_, LinkSurvey>| {
            link.value.changes && is_world_name(link.parent) && !is_world_name(link.child)
        };
        moving(&self.tree).find(is_body).map(|link| link.child)
    }

    /// The frames above this one that are named like a world.
    pub fn worlds_above<'a>(&'a self, frame: &'a str) -> impl Iterator<Item = &'a str> {
        self.tree.ancestors(frame).into_iter().skip(1).filter(|frame| is_world_name(frame))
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
        let replaced = self.tree.ancestors(body);
        frames.others.retain(|([_, child], _)| !replaced.contains(&child.as_str()));
        // The body has a new parent, so the static links that held it now hang from it.
        let mut below = body;
        while let Some(old) =
            self.tree.above(below).find(|it| frames.tree.get(it.parent, below).is_some())
        {
            let pose = old.value.last.inverse();
            frames.tree.remove(old.parent, below);
            if old.parent == link.parent || old.parent == body || !old.value.is_static {
                break;
            }
            frames.tree.insert(
                below,
                old.parent,
                LinkSurvey { first: pose, last: pose, ..old.value.clone() },
            )?;
            below = old.parent;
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
