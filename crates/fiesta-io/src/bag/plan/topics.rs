//! Which topics have range data, and which CameraInfo goes with an image.

use super::calibration;
use super::refusal::{Refusal, list};
use crate::bag::survey::Survey;
use crate::bag::topic::Topic;
use crate::error::{Error, ErrorKind};
use crate::ros::{Decoder, MessageType, Placement, RangeType, frame_name};
use crate::source::{RangeKind, RecordingOptions};
use fiesta_core::{Key, Message};

/// A topic of range data that will be read.
pub(in crate::bag) struct Input {
    pub topic: usize,
    pub kind: RangeKind,
    pub camera_info: Option<usize>,
    /// About that.
    pub doubt: Option<Message>,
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
    let conversions = [
        (
            "CompressedPointCloud2",
            "compressed clouds",
            "point_cloud_transport's republish",
            "PointCloud2",
        ),
        ("DisparityImage", "disparities", "stereo_image_proc's point_cloud_node", "PointCloud2"),
        ("MultiEchoLaserScan", "scans with several echoes", "laser_proc", "LaserScan"),
        ("FFMPEGPacket", "video", "image_transport's republish", "depth images"),
        ("/PointCloud", "clouds of the old type", "point_cloud_converter", "PointCloud2"),
    ];
    for Topic { name, type_name, .. } in survey.topics.iter().filter(|topic| topic.count > 0) {
        if let Some((_, what, tool, result)) =
            conversions.iter().find(|it| type_name.ends_with(it.0))
        {
            let cause = format!("the bag has range data only as {what} on {name} ({type_name})");
            return Error::new(ErrorKind::Unsupported, cause)
                .with_remedy(format!("play it through {tool}, and record the {result}"));
        }
    }
    let is_named_depth = |topic: &&Topic| {
        topic.image_format.is_some() && topic.name.to_lowercase().contains("depth")
    };
    if let Some(topic) = survey.topics.iter().find(is_named_depth) {
        return Error::invalid(format!("the bag has no range data: {}", why_no_range_data(topic)))
            .with_remedy(
                "record depth as 16UC1 or 32FC1: raw, as PNG or TIFF, or as compressedDepth",
            );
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
        let mut decoder = Decoder::new(&topic.name, range_type, options)?;
        let (mut camera_info, mut doubt) = (None, None);
        if kind == RangeKind::Depth && !options.has_camera() {
            let found = calibration::find(survey, topic)?;
            (decoder.calibrations, doubt) = (found.calibrations, found.doubt);
            let place = &survey.topics[found.topic].name;
            decoder
                .camera()
                .map_err(|error| error.at(place).advising(calibration::give_the_camera()))?;
            camera_info = Some(found.topic);
        }
        let points_are_in_world = kind == RangeKind::Cloud && options.points_in_world == Some(true);
        let placement =
            Placement { mount: options.mount(kind), points_are_in_world, ..Placement::default() };
        Ok(Self { topic: index, kind, camera_info, doubt, decoder, placement })
    }
}
