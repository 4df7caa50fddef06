//! Which topics have range data, and which CameraInfo goes with an image.

use super::refusal::{Refusal, list};
use crate::bag::survey::{Survey, Topic};
use crate::error::{Error, ErrorKind};
use crate::ros::{Decoder, MessageType, Placement, RangeType, frame_name, image_topic};
use crate::source::{RangeKind, RecordingOptions};
use fiesta_core::{Key, Message};

/// A topic of range data that will be read.
pub(in crate::bag) struct Input {
    pub topic: usize,
    pub kind: RangeKind,
    pub camera_info: Option<usize>,
    pub decoder: Decoder,
    pub placement: Placement,
}

fn range_type(topic: &Topic) -> Option<RangeType> {
    let Some(MessageType::Range(range_type)) = topic.message_type else { return None };
    let is_depth = topic.image_format.as_ref().is_some_and(|format| format.is_depth);
    (topic.stamps.span.is_some() && (is_depth || !range_type.is_image())).then_some(range_type)
}

/// The topics that might be meant, the likeliest first.
pub(super) fn candidates(survey: &Survey) -> Vec<usize> {
    let ranked = survey.topics.iter().zip(0..).filter_map(|(topic, index)| {
        // Infrared and thermal cameras publish mono16 too.
        let is_doubtful = !topic.name.to_lowercase().contains("depth")
            && topic.image_format.as_ref().is_some_and(|format| format.name.starts_with("mono16"));
        let is_processed = topic.frames.iter().any(|frame| crate::ros::is_world_name(frame));
        let is_planar = range_type(topic)? == RangeType::LaserScan;
        Some((is_doubtful, is_processed, is_planar, &topic.name, index))
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort();
    let all_doubtful = ranked.first().is_some_and(|best| best.0);
    ranked.into_iter().filter(|rank| all_doubtful || !rank.0).map(|rank| rank.4).collect()
}

pub(super) fn no_range_data(survey: &Survey) -> Error {
    let unreadable = |topic: &&Topic| {
        matches!(topic.message_type, Some(MessageType::Range(_))) && topic.fault.is_some()
    };
    if let Some(topic) = survey.topics.iter().find(unreadable) {
        return Error::invalid(why_no_range_data(topic));
    }
    let is_raw = |topic: &&Topic| {
        ["Packet", "VelodyneScan", "PandarScan"].iter().any(|word| topic.type_name.contains(word))
    };
    if let Some(Topic { name, type_name, .. }) = survey.topics.iter().find(is_raw) {
        let cause = format!("the bag has no range data, only raw packets on {name} ({type_name})");
        return Error::new(ErrorKind::Unsupported, cause)
            .with_remedy("play it through the sensor's driver, and record the PointCloud2");
    }
    let topics = survey.topics.iter().filter(|topic| topic.count > 0).map(|topic| &topic.name);
    let cause =
        format!("the bag has no range data (its topics with messages: {})", list(topics, "and"));
    Error::invalid(cause)
        .with_remedy("a map needs PointCloud2, LaserScan, Livox's CustomMsg or depth images")
}

fn why_no_range_data(topic: &Topic) -> String {
    let Topic { name, type_name, .. } = topic;
    match (topic.message_type, &topic.image_format, &topic.fault) {
        _ if topic.count == 0 => format!("{name} has no messages"),
        (_, Some(format), _) => {
            format!("{name} has images of \"{}\", which is not depth", format.name)
        }
        (Some(MessageType::Range(_)), _, Some(fault)) => format!("{name} cannot be read: {fault}"),
        _ => format!("{name} is {type_name}, which is not range data"),
    }
}

/// The topic of this name, with or without its leading slash.
pub(super) fn find(survey: &Survey, name: &str) -> Option<usize> {
    let matches = survey
        .topics
        .iter()
        .zip(0..)
        .filter(|(topic, _)| frame_name(&topic.name) == frame_name(name));
    let best = matches
        .max_by_key(|(topic, _)| (topic.name == name, topic.message_type.is_some(), topic.count));
    best.map(|(_, index)| index)
}

pub(super) fn named(survey: &Survey, name: &str) -> Result<usize, Refusal> {
    let cause = match find(survey, name) {
        Some(index) if range_type(&survey.topics[index]).is_some() => return Ok(index),
        Some(index) => why_no_range_data(&survey.topics[index]),
        None => format!("the bag has no topic {name}"),
    };
    let names = candidates(survey).into_iter().map(|index| &survey.topics[index].name);
    let remedy = Message::from("its topics of range data, for ") + Key::TOPIC + ": ";
    Err(Refusal::new(cause, remedy + list(names, "and")))
}

impl Input {
    pub(super) fn new(
        survey: &Survey,
        index: usize,
        options: &RecordingOptions,
    ) -> Result<Self, Refusal> {
        let topic = &survey.topics[index];
        let range_type =
            range_type(topic).ok_or_else(|| Error::invalid(why_no_range_data(topic)))?;
        let kind = if range_type.is_image() { RangeKind::Depth } else { RangeKind::Cloud };
        let mut decoder = Decoder::new(&topic.name, range_type);
        (decoder.intrinsics, decoder.depth_scale) = (options.intrinsics, options.depth_scale);
        let mut camera_info = None;
        if kind == RangeKind::Depth && options.intrinsics.is_none() {
            let info = camera_info_for(survey, topic)?;
            decoder.camera_info.clone_from(&survey.topics[info].camera_info);

            decoder
                .camera()
                .map_err(|error| error.at(&survey.topics[info].name).advising(give_the_camera()))?;
            camera_info = Some(info);
        }
        let placement = Placement { mount: options.mount(kind), ..Placement::default() };
        Ok(Self { topic: index, kind, camera_info, decoder, placement })
    }
}

fn give_the_camera() -> Message {
    Message::from("give the camera with ") + Key::INTRINSICS.with("FX,FY,CX,CY")
}

/// Another camera's calibration would bend the map without a sign, so a guess is never made.
fn camera_info_for(survey: &Survey, images: &Topic) -> Result<usize, Refusal> {
    let name = frame_name(image_topic(&images.name));
    // image_transport's convention, and that of the RealSense SDK's own recorder.
    let beside = match name.strip_suffix("/image/data") {
        Some(stream) => format!("{stream}/info/camera_info"),
        None => format!("{}/camera_info", name.rsplit_once('/').map_or("", |(space, _)| space)),
    };
    let all: Vec<_> =
        survey.topics.iter().zip(0..).filter(|(topic, _)| topic.camera_info.is_some()).collect();
    let named =
        |wanted: &str| all.iter().find(|(info, _)| frame_name(&info.name) == frame_name(wanted));
    let by_frame = || {
        let mut same = all.iter().filter(|(info, _)| info.frames.first() == images.frames.first());
        same.next().filter(|first| same.all(|other| other.0.camera_info == first.0.camera_info))
    };
    let found = named(&format!("{name}/camera_info")).or_else(|| named(&beside)).or_else(by_frame);
    found.map(|(_, index)| *index).ok_or_else(|| {
        let mut cause = format!(
            "{} has no CameraInfo, on /{} or in its frame",
            images.name,
            frame_name(&beside)
        );
        let others = all.iter().filter_map(|(info, _)| {
            let camera = info.camera_info.as_ref()?.camera(false).ok()?.intrinsics;
            Some(format!(
                "{} has {},{},{},{}",
                info.name, camera.fx, camera.fy, camera.cx, camera.cy
            ))
        });
        if !all.is_empty() {
            cause += &format!(" ({})", list(others, "and"));
        }
        Refusal::new(cause, give_the_camera())
    })
}
