//! Finds the world frame, and the links that lead from it to each sensor.

mod faults;
mod frames;
mod links;
mod placement;
mod world;

pub(super) use frames::Frames;
pub(in crate::bag) use links::Chain;

use super::Input;
use super::clocks;
use super::refusal::{Refusal, list};
use crate::bag::survey::Survey;
use crate::bag::topic::LinkSurvey;
use crate::ros::{CLOCK_JUMP, Tree, is_world_name};
use crate::source::RecordingOptions;
use frames::{PoseTopic, first_frame, moving};
use std::collections::BTreeSet;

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

        let (mut links, mut doubt) = (Tree::default(), None);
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
                    let is_alone = self.others.iter().all(|([_, child], _)| child != link.child);
                    if let (false, true, Some(poses)) = (kept.is_static, is_alone, kept.stamps.span)
                    {
                        clocks::check_overlap(&topic.stamps, (poses, kept.stamps.lead()), options)?;
                        // A link between worlds may be dated ahead on purpose.
                        if kept.changes && !is_world_name(link.child) && doubt.is_none() {
                            doubt = clocks::doubt(&topic.stamps, &kept.stamps, options);
                        }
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
        let (others, (warnings, advice)) = (self.others_for(&links), doubt.into_iter().unzip());
        let world = world.into();
        let mut chain = Chain {
            world,
            links,
            others,
            unnamed_body,
            disorder,
            placements,
            notes,
            warnings,
            advice,
        };
        self.warn_of_links(survey, &mut chain);
        Ok(chain)
    }

    /// The links that may hold the chain's frames for a time, and all above those.
    fn others_for(&self, links: &Tree<LinkSurvey>) -> Vec<([String; 2], LinkSurvey)> {
        let is_used = |child: &str| links.above(child).next().is_some();
        let mut others =
            Vec::from_iter(self.others.iter().filter(|([_, child], _)| is_used(child)).cloned());
        // Each side of the world may now be needed as far as the root.
        let starts = links.links().map(|link| link.parent).filter(|_| !others.is_empty());
        let starts = starts.chain(others.iter().map(|([parent, _], _)| parent.as_str()));
        let above = BTreeSet::from_iter(starts.flat_map(|frame| self.tree.ancestors(frame)));
        let more = above
            .into_iter()
            .filter(|frame| !is_used(frame))
            .filter_map(|it| self.tree.above(it).next());
        let more = Vec::from_iter(
            more.map(|it| ([it.parent.to_owned(), it.child.into()], it.value.clone())),
        );
        others.extend(more);
        others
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
