//! The links that lead from the world to the sensors.

use super::frames::moving;
use crate::bag::plan::refusal::Choice;
use crate::bag::topic::LinkSurvey;
use crate::ros::{Placement, Tree};
use fiesta_core::{Isometry3, Message};

/// The links that will be used.
pub(in crate::bag) struct Chain {
    pub world: String,
    pub links: Tree<LinkSurvey>,
    /// Those that take their place for a time, each with its parent and its child.
    pub others: Vec<([String; 2], LinkSurvey)>,
    /// The frame of poses that do not say whose they are.
    pub unnamed_body: Option<String>,
    /// How far out of order the links' transforms come, in nanoseconds.
    pub disorder: i64,
    pub(in crate::bag::plan) placements: Vec<Placement>,
    pub(in crate::bag::plan) notes: Vec<Message>,
    pub(in crate::bag::plan) warnings: Vec<Message>,
    /// What those advise.
    pub(in crate::bag::plan) advice: Vec<Choice>,
}

impl Chain {
    pub fn moves(&self) -> bool {
        moving(&self.links).next().is_some()
    }

    /// Whether the sensor has more than one pose.
    pub fn changes(&self) -> bool {
        self.all().any(|(_, link)| link.changes)
    }

    /// Every link, with its parent and its child.
    pub fn all(&self) -> impl Iterator<Item = ([&str; 2], &LinkSurvey)> {
        let others =
            self.others.iter().map(|([parent, child], link)| ([&**parent, &**child], link));
        self.links.links().map(|link| ([link.parent, link.child], link.value)).chain(others)
    }

    /// A frame's pose by the first transform of each link.
    pub fn first_pose(&self, frame: &str) -> Option<Isometry3<f64>> {
        let branches = self.links.branches([&self.world, frame])?;
        let [world, frame] = branches.map(|links| {
            links.iter().fold(Isometry3::identity(), |pose, link| pose * link.value.first)
        });
        Some(world.inv_mul(&frame))
    }

    pub(in crate::bag::plan) fn reads(&self, topic: usize) -> bool {
        self.links.links().any(|link| link.value.topic == topic)
    }
}
