//! What a bag holds, and the options with which it maps.

use super::plan::Choice;
use super::settle::{Settled, settle};
use super::survey::Survey;
use crate::ros::{MessageType, PoseType};
use crate::source::{Description, FrameLink, RecordingOptions, Topic};
use crate::time;
use fiesta_core::Message;
use std::collections::{BTreeMap, BTreeSet};

pub(super) fn describe(survey: &Survey, options: &RecordingOptions) -> Description {
    let seconds = |span: Option<[i64; 2]>| span.map(|span| span.map(time::seconds));
    let formats: BTreeSet<_> = survey.parts.iter().map(|part| part.format.as_str()).collect();
    let topics = survey.topics.iter().map(|topic| Topic {
        name: topic.name.clone(),
        message_type: topic.type_name.clone(),
        count: topic.count,
        time_span: seconds(topic.logged),
    });
    let mut description = Description {
        format: Vec::from_iter(formats).join("; "),
        time_span: seconds(time::span(
            survey.topics.iter().filter_map(|topic| topic.logged).flatten(),
        )),
        topics: topics.collect(),
        links: links(survey),
        ..Description::default()
    };
    description.topics.sort_by(|first, second| first.name.cmp(&second.name));
    let mut fact =
        |label: &str, text: &dyn ToString| description.facts.push((label.into(), text.to_string()));
    if survey.parts.len() > 1 {
        fact("files", &survey.parts.len());
    }
    if !survey.warnings.is_empty() {
        fact("warnings", &survey.warnings.join("\n"));
    }

    let Settled { plan, choices, refusal, .. } = match settle(survey, options) {
        Ok(settled) => settled,
        Err(refusal) => {
            return Description { problem: Some(refusal.error.to_string()), ..description };
        }
    };
    refusal.inspect(|refusal| fact("left open", &refusal.error));
    let lines = |all: &[Message]| Vec::from_iter(all.iter().map(Message::as_str)).join("\n");
    fact("choices", &lines(&plan.notes));
    if !plan.warnings.is_empty() {
        fact("doubts", &lines(&plan.warnings));
    }
    description.kind = plan.inputs.first().map(|input| input.kind);
    description.frames = Some(plan.frame_count(survey));
    description.map_arguments = choices.iter().flat_map(Choice::arguments).collect();
    description
}

fn links(survey: &Survey) -> Vec<FrameLink> {
    let is_tf = Some(MessageType::Poses(PoseType::Tf));
    let mut links = BTreeMap::new();
    for topic in survey.topics.iter().filter(|topic| topic.message_type == is_tf) {
        for link in topic.links.links() {
            *links.entry((link.parent, link.child)).or_insert(true) &= link.value.is_static;
        }
    }
    let link = |((parent, child), is_static): ((&str, &str), _)| FrameLink {
        parent: parent.into(),
        child: child.into(),
        is_static,
    };
    links.into_iter().map(link).collect()
}
