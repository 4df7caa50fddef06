//! Which CameraInfo goes with an image.

use super::refusal::{Refusal, list};
use crate::bag::survey::Survey;
use crate::bag::topic::{Calibration, Topic};
use crate::limits;
use crate::ros::{CLOCK_JUMP, Calibrations, frame_name, image_topic};
use crate::source::doubts;
use fiesta_core::{Key, Message};

pub(super) struct Found {
    pub topic: usize,
    pub calibrations: Calibrations,
    pub doubt: Option<Message>,
}

pub(super) fn give_the_camera() -> Message {
    Message::from("give the camera with ") + Key::INTRINSICS.with("FX,FY,CX,CY")
}

pub(super) fn find(survey: &Survey, images: &Topic) -> Result<Found, Refusal> {
    let (index, own) =
        (topic_for(survey, images)?, images.frames.first().map_or("", String::as_str));
    let topic = &survey.topics[index];
    let count = topic.calibrations.len() as u64;
    limits::check("changes of calibration", count, limits::CALIBRATIONS)
        .map_err(|error| error.at(&topic.name))?;
    let frame = if topic.frames.iter().any(|frame| frame == own) {
        own
    } else {
        &topic.calibrations[0].frame
    };
    let is_other = frame != own && !frame.is_empty() && !own.is_empty();
    // Where its stamps are not on the images' clock, the time at which it was logged will do.
    let lead = images.stamps.lead();
    let is_on_clock = topic.stamps.frozen.is_none()
        && topic.stamps.lead().abs_diff(lead) < 10 * CLOCK_JUMP as u64;
    let since =
        |it: &Calibration| if is_on_clock { it.stamp } else { it.logged.saturating_add(lead) };
    let all = topic.calibrations.iter().filter(|it| it.frame == frame || it.frame.is_empty());
    Ok(Found {
        topic: index,
        calibrations: Calibrations::new(all.map(|it| (since(it), it.info.clone()))),
        doubt: is_other.then(|| doubts::about_other_frame(&images.name, [own, frame])),
    })
}

/// Another camera's calibration would bend the map without a sign, so a guess is never made.
fn topic_for(survey: &Survey, images: &Topic) -> Result<usize, Refusal> {
    let (name, own) = (frame_name(image_topic(&images.name)), images.frames.first());
    // image_transport's convention, and that of the RealSense SDK's own recorder.
    let beside = match name.strip_suffix("/image/data") {
        Some(stream) => format!("{stream}/info/camera_info"),
        None => format!("{}/camera_info", name.rsplit_once('/').map_or("", |(space, _)| space)),
    };
    let all = Vec::from_iter(
        survey.topics.iter().zip(0..).filter(|(topic, _)| !topic.calibrations.is_empty()),
    );
    let named =
        |wanted: &str| all.iter().find(|(info, _)| frame_name(&info.name) == frame_name(wanted));
    let by_name = named(&format!("{name}/camera_info")).or_else(|| named(&beside));
    let in_frame = |topic: &'_ Topic| {
        let mut own = topic.calibrations.iter().rev().filter(|it| Some(&it.frame) == own);
        own.next().map(|it| it.info.clone())
    };
    let same = Vec::from_iter(all.iter().filter_map(|it| Some((it, in_frame(it.0)?))));
    let found = match (by_name, same.first()) {
        (Some(named), _)
            if in_frame(named.0).is_some() || named.0.frames.contains(&String::new()) =>
        {
            Some(named)
        }
        (named, None) => named,
        (_, Some((first, info))) => same.iter().all(|(_, other)| other == info).then_some(*first),
    };
    found.map(|(_, index)| *index).ok_or_else(|| {
        let mut cause = format!(
            "{} has no CameraInfo, on /{} or in its frame",
            images.name,
            frame_name(&beside)
        );
        if same.len() > 1 {
            cause =
                format!("{} has several CameraInfo topics in its frame, which differ", images.name);
        }
        let others = all.iter().filter_map(|(info, _)| {
            let camera = info.calibrations.last()?.info.camera(false).ok()?.intrinsics;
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
