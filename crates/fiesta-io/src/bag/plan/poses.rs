//! Chooses where the poses come from: a file, tf or a topic.

use super::chain::{Chain, Frames};
use super::clocks;
use super::refusal::{Choice, Refusal, list, one_of};
use super::{Input, topics};
use crate::bag::survey::Survey;
use crate::bag::topic::Topic;
use crate::poses::Trajectory;
use crate::ros::is_world_name;
use crate::ros::{MessageType, PoseType, Tree, frame_name};
use crate::source::{RangeKind, RecordingOptions};
use fiesta_core::{Key, Message};
use std::collections::BTreeSet;
use std::path::Path;

pub(in crate::bag) enum Poses {
    Bag(Box<Chain>),
    File(Trajectory),
}

fn pose_type(topic: &Topic) -> Option<PoseType> {
    let Some(MessageType::Poses(pose_type)) = topic.message_type else { return None };
    topic.links.links().next().map(|_| pose_type)
}

/// Sets each input's placement.
pub(super) fn choose(
    survey: &Survey,
    inputs: &mut [Input],
    options: &RecordingOptions,
    notes: &mut Vec<Message>,
) -> Result<Poses, Refusal> {
    let frames: BTreeSet<_> =
        inputs.iter().map(|input| survey.topics[input.topic].frames.first()).collect();
    let one_place = options.body_from_sensor.is_some() || options.poses.is_some();
    if one_place && frames.len() > 1 {
        let cause =
            "a mounting or a pose file places one sensor, but these topics are in different frames";
        return Err(Refusal::new(
            cause,
            Message::from("map one, then add the next with ") + Key::RESUME,
        ));
    }
    if let Some(file) = &options.poses {
        return from_file(survey, inputs, file, options, notes);
    }
    let named = options.pose_topic.as_ref().map(|name| named(survey, name)).transpose()?;
    let tf = Frames::of_tf(survey, &tf_topics(survey, inputs, named), named)?;
    let mut chain = match named {
        Some(topic) if pose_type(&survey.topics[topic]) != Some(PoseType::Tf) => {
            tf.with_pose_topic(survey, topic, inputs, options)?.chain(survey, inputs, options)?
        }
        Some(_) => tf.chain(survey, inputs, options)?,
        None => the_one_that_fits(survey, &tf, inputs, options)?,
    };
    if let Some(topic) = named.filter(|topic| !chain.reads(*topic)) {
        let (name, world) = (&survey.topics[topic].name, &chain.world);
        let cause =
            format!("the poses of {name} are not among the links from `{world}` to the sensor");
        let remedy = Message::from("check ")
            + Key::WORLD_FRAME
            + ", or give the sensor's place on the posed body with "
            + Key::MOUNT;
        return Err(Refusal::new(cause, remedy));
    }
    if !chain.changes() {
        chain.warnings.extend(passed_over(survey, &tf));
    }
    notes.append(&mut chain.notes);
    for (input, placement) in inputs.iter_mut().zip(chain.placements.drain(..)) {
        input.placement = placement;
    }
    Ok(Poses::Bag(chain.into()))
}

/// For a sensor that stands still: what moves, and might be carrying it.
fn passed_over(survey: &Survey, tf: &Frames) -> Option<Message> {
    let start = "the sensor stands still, though ";
    let moving =
        others(survey, tf).filter(|(topic, _)| topic.links.links().any(|link| link.value.changes));
    let choices = Vec::from_iter(moving.map(|(topic, _)| Choice::PoseTopic(topic.name.clone())));
    if !choices.is_empty() {
        return Some(
            Message::from(start)
                + "other poses in the bag move; if they are its own, use "
                + one_of(&choices),
        );
    }
    let body = tf.moving_body()?;
    let finding = format!("{start}`{body}` moves; if that carries it, use ");
    Some(Message::from(finding) + Key::SENSOR_FRAME.with(body) + " with " + Key::MOUNT)
}

/// The topics of poses beside tf, except those that sound like a command.
fn others<'a>(survey: &'a Survey, tf: &'a Frames) -> impl Iterator<Item = (&'a Topic, usize)> {
    survey.topics.iter().zip(0..).filter(|(topic, index)| {
        let words = ["goal", "initialpose", "setpoint", "target"];
        let is_command = words.iter().any(|word| topic.name.contains(word));
        !(is_command || pose_type(topic).is_none() || topic.is_static() || tf.reads(*index))
    })
}

/// Every choice of poses or of a world that might place these inputs.
pub(super) fn sources(survey: &Survey, inputs: &[Input]) -> Vec<Choice> {
    let Ok(tf) = Frames::of_tf(survey, &tf_topics(survey, inputs, None), None) else {
        return Vec::new();
    };
    let topics = others(survey, &tf).map(|(topic, _)| topic);
    let topics = topics.chain(
        survey
            .topics
            .iter()
            .zip(0..)
            .filter(|(it, at)| tf.reads(*at) && !it.is_static())
            .map(|it| it.0),
    );
    let own = survey.topics[inputs[0].topic].frames.first();
    let sensor = inputs[0].placement.carrier.as_ref().or(own).map_or("", String::as_str);
    let worlds = tf.worlds_above(sensor).map(|frame| Choice::WorldFrame(frame.into()));
    worlds.chain(topics.map(|topic| Choice::PoseTopic(topic.name.clone()))).collect()
}

fn from_file(
    survey: &Survey,
    inputs: &mut [Input],
    file: &Path,
    options: &RecordingOptions,
    notes: &mut Vec<Message>,
) -> Result<Poses, Refusal> {
    if options.pose_topic.is_some() {
        return Err(Refusal::new(
            "the poses are given twice",
            Message::from("use either ") + Key::POSES + " or " + Key::POSE_TOPIC,
        ));
    }
    let trajectory = Trajectory::read_for(file, options)?;
    notes.push(format!("the poses are from {}", file.display()).into());
    for input in inputs {
        let topic = &survey.topics[input.topic];
        match trajectory.span() {
            Some(poses) => clocks::check_overlap(&topic.stamps, (poses, 0), options)?,
            _ if trajectory.len() as u64 == topic.count => {}
            _ => {
                let (poses, frames, name) = (trajectory.len(), topic.count, &topic.name);
                let cause = format!(
                    "{} has {poses} poses without times, and {name} has {frames} messages",
                    file.display()
                );
                return Err(Refusal::new(cause, "give one pose a message, or poses with times"));
            }
        }
        let frame = topic.frames.first().map_or("", String::as_str);
        let is_world = options
            .world_frame
            .as_deref()
            .map_or(is_world_name(frame), |world| frame_name(world) == frame);
        if input.kind == RangeKind::Cloud && is_world && options.points_in_world != Some(false) {
            input.placement.points_are_placed = true;
            notes.push(
                format!(
                    "the points of {} are in `{frame}` already; the poses give the rays' origin",
                    topic.name
                )
                .into(),
            );
        }
    }
    Ok(Poses::File(trajectory))
}

fn named(survey: &Survey, name: &str) -> Result<usize, Refusal> {
    let cause = match topics::find(survey, name).map(|index| (index, &survey.topics[index])) {
        Some((index, topic)) if pose_type(topic).is_some() => return Ok(index),
        Some((_, Topic { count: 0, .. })) => format!("{name} has no messages"),
        Some((_, Topic { fault: Some(fault), .. })) => format!("{name} cannot be read: {fault}"),
        Some((_, topic)) if !topic.ignored.is_empty() => format!("{name} has no valid pose"),
        Some((_, topic)) => format!("{name} is {}, which has no poses", topic.type_name),
        None => format!("the bag has no topic {name}"),
    };
    let with_poses =
        survey.topics.iter().filter(|topic| pose_type(topic).is_some() && !topic.is_static());
    let names = list(with_poses.map(|topic| &topic.name), "and");
    let remedy = Message::from("its topics of poses, for ") + Key::POSE_TOPIC + ": " + names;
    Err(Refusal::new(cause, remedy))
}

/// The tf topics to read. Robots in different namespaces often use the same names for their frames,
/// so a namespace's tf counts only for its own sensors, unless it is the only one.
fn tf_topics(survey: &Survey, inputs: &[Input], named: Option<usize>) -> Vec<usize> {
    let is_tf = |index: &usize| pose_type(&survey.topics[*index]) == Some(PoseType::Tf);
    let namespace = |index: usize| {
        let name = frame_name(&survey.topics[index].name);
        let space = name.strip_suffix("tf").or_else(|| name.strip_suffix("tf_static"))?;
        (space.is_empty() || space.ends_with('/')).then_some(space)
    };
    let all: Vec<_> = (0..survey.topics.len())
        .filter(is_tf)
        .filter_map(|index| Some((index, namespace(index)?)))
        .collect();
    let only_one = all.iter().all(|(_, space)| *space == all[0].1);
    let users = || inputs.iter().map(|input| input.topic).chain(named);
    let applies = |space: &str| {
        only_one || users().any(|user| frame_name(&survey.topics[user].name).starts_with(space))
    };
    // What is named comes last, so that its links stand.
    all.iter()
        .filter(|(_, space)| applies(space))
        .map(|(index, _)| *index)
        .chain(named.filter(is_tf))
        .collect()
}

fn the_one_that_fits(
    survey: &Survey,
    tf: &Frames,
    inputs: &[Input],
    options: &RecordingOptions,
) -> Result<Chain, Refusal> {
    // A cloud that is in the world frame needs no link to be there, but its rays need a pose.
    let needs_origin = |input: &Input| {
        input.kind == RangeKind::Cloud
            && survey.topics[input.topic].frames.iter().any(|frame| is_world_name(frame))
    };
    let needs_origin = options.sensor_frame.is_none() && inputs.iter().any(needs_origin);
    let by_tf = match tf.chain(survey, inputs, options) {
        Ok(chain)
            if (options.world_frame.is_some() && (chain.moves() || !needs_origin))
                || (chain.changes() && is_world_name(&chain.world)) =>
        {
            return Ok(chain);
        }
        other => other,
    };
    // A pose that does not say whose it is could be anything's. It is taken for the sensor's only
    // where tf has nothing else to offer, and never if it sounds like a command.
    let may_guess = (by_tf.is_err() || needs_origin) && !tf.changes();
    let (mut fitting, mut unfit, mut possible) = (Vec::new(), Vec::new(), Vec::new());
    for (topic, index) in others(survey, tf) {
        let choice = Choice::PoseTopic(topic.name.clone());
        let is_tf = pose_type(topic) == Some(PoseType::Tf);
        // PX4's is that of the vehicle, though it names none.
        let is_known = names_its_child(&topic.links)
            || (pose_type(topic) == Some(PoseType::Px4) && !tf.changes());
        if is_tf || !(may_guess || is_known) {
            possible.push(choice);
            continue;
        }
        match tf
            .with_pose_topic(survey, index, inputs, options)
            .and_then(|frames| frames.chain(survey, inputs, options))
        {
            Ok(chain) if chain.reads(index) => fitting.push((choice, chain)),
            Ok(_) => {}
            Err(refusal) => unfit.push((choice, refusal)),
        }
    }
    let any_changes = fitting.iter().any(|(_, chain)| chain.changes());
    fitting.retain(|(_, chain)| chain.changes() || !any_changes);
    match by_tf {
        // Odometry that only repeats a link of tf adds nothing.
        Ok(chain)
            if chain.changes()
                && (!any_changes || fitting.iter().all(|(_, other)| tf.has(&other.world))) =>
        {
            Ok(chain)
        }
        Ok(chain) if chain.moves() && !any_changes => Ok(chain),
        _ if fitting.len() == 1 => Ok(fitting.remove(0).1),
        _ if fitting.len() > 1 => {
            let choices = fitting.into_iter().map(|(choice, _)| choice).collect();
            Err(Refusal::choose("several topics have poses that fit", choices))
        }
        Ok(chain) => Ok(chain),
        Err(_) if !tf.moves() && unfit.len() == 1 && possible.is_empty() => {
            let (choice, mut refusal) = unfit.remove(0);
            refusal.error = refusal.error.at(format_args!("with the poses of {}", choice.value()));
            Err(refusal)
        }
        Err(mut refusal) => {
            possible.extend(unfit.into_iter().map(|(choice, _)| choice));
            if !possible.is_empty() {
                let earlier = refusal
                    .error
                    .advice()
                    .map(|advice| advice.clone() + "; or ")
                    .unwrap_or_default();
                let remedy = earlier + "take the poses from a topic, with " + one_of(&possible);
                refusal.error = refusal.error.advising(remedy);
                refusal.choices.extend(possible);
            }
            Err(refusal)
        }
    }
}

fn names_its_child<T>(links: &Tree<T>) -> bool {
    links.links().all(|link| !link.child.is_empty())
}
