//! What the first pass finds of one topic.

use super::stamps::Stamps;
use crate::camera::CameraInfo;
use crate::error::Result;
use crate::limits;
use crate::ros::{
    self, Encoding, Ignored, ImageFormat, Invalid, MessageType, Steps, Transform, Tree,
};
use fiesta_core::Isometry3;
use std::collections::BTreeMap;

/// How many frames of one topic are planned for. Messages in yet others are placed if they can be.
const MOST_FRAMES: usize = 32;

#[derive(Default)]
pub(super) struct Topic {
    pub name: String,
    pub type_name: String,
    /// `None` for a topic that mapping has no use for.
    pub message_type: Option<MessageType>,
    pub count: u64,
    pub logged: Option<[i64; 2]>,
    /// Why the first message that could not be read could not.
    pub fault: Option<String>,
    /// Of range data and CameraInfo: the stamps, and the frames in the headers.
    pub stamps: Stamps,
    pub frames: Vec<String>,
    pub image_format: Option<ImageFormat>,
    /// Each that differs from the one before it in its frame.
    pub calibrations: Vec<Calibration>,
    pub links: Tree<LinkSurvey>,
    /// By child.
    pub ignored: BTreeMap<String, Ignored>,
}

pub(super) struct Calibration {
    pub stamp: i64,
    pub logged: i64,
    pub frame: String,
    pub info: CameraInfo,
}

#[derive(Clone, Debug)]
pub(super) struct LinkSurvey {
    pub topic: usize,
    pub is_static: bool,
    pub stamps: Stamps,
    pub first: Isometry3<f64>,
    pub last: Isometry3<f64>,
    /// Counts the bag's transforms up to its last one.
    pub serial: u64,
    /// Whether any transform differs from the first.
    pub changes: bool,
    pub steps: Steps,
}

impl LinkSurvey {
    /// Of two static links for one frame, the one for which this is greater stands in the end.
    pub fn recency(&self) -> (Option<i64>, u64) {
        (self.stamps.logged.map(|[_, last]| last), self.serial)
    }
}

impl Topic {
    pub fn is_static(&self) -> bool {
        self.message_type == Some(MessageType::Poses(ros::PoseType::Tf))
            && self.name.ends_with("_static")
    }

    pub fn is_range(&self) -> bool {
        matches!(self.message_type, Some(MessageType::Range(_)))
    }

    pub fn note_header(&mut self, encoding: Encoding, message: &[u8], logged: i64) -> Result<()> {
        let header = ros::header(encoding, message)?;
        self.stamps.add(header.stamp, logged);
        if self.frames.len() < MOST_FRAMES && !self.frames.iter().any(|known| known == header.frame)
        {
            self.frames.push(header.frame.into());
        }
        Ok(())
    }

    pub fn note_calibration(
        &mut self,
        encoding: Encoding,
        message: &[u8],
        logged: i64,
    ) -> Result<()> {
        self.note_header(encoding, message, logged)?;
        let (header, info) =
            (ros::header(encoding, message)?, ros::camera_info(encoding, message)?);
        let mut recent = self.calibrations.iter().rev().take(MOST_FRAMES);
        let last = recent.find(|last| last.frame == header.frame);
        // One more than the limit shows that it was passed.
        if last.is_none_or(|last| last.info != info)
            && self.calibrations.len() as u64 <= limits::CALIBRATIONS
        {
            self.calibrations.push(Calibration {
                stamp: header.stamp,
                logged,
                frame: header.frame.into(),
                info,
            });
        }
        Ok(())
    }

    /// `topic` is its own number, and `serial` the transform's.
    pub fn note_transform(
        &mut self,
        transform: &Transform<'_>,
        logged: i64,
        (topic, serial): (usize, u64),
    ) -> Result<()> {
        let &Transform { stamp, parent, child, parent_from_child: pose } = transform;
        if self.links.get(parent, child).is_none() {
            let (is_static, stamps, steps) =
                (self.is_static(), Stamps::default(), Steps::default());
            let link = LinkSurvey {
                topic,
                is_static,
                stamps,
                first: pose,
                last: pose,
                serial,
                changes: false,
                steps,
            };
            self.links.insert(parent, child, link)?;
        }
        if let Some(link) = self.links.get_mut(parent, child) {
            link.stamps.add(stamp, logged);
            let is_frozen =
                link.stamps.span == Some([stamp; 2]) && link.stamps.logged != Some([logged; 2]);
            let stamp = if is_frozen || link.is_static { logged.clamp(0, 1 << 62) } else { stamp };
            link.steps.add(&Transform { stamp, ..*transform });
            (link.last, link.serial, link.changes) =
                (pose, serial, link.changes || link.first != pose);
        }
        Ok(())
    }

    pub fn note_invalid(&mut self, invalid: &Invalid<'_>) {
        let child = if self.ignored.len() < MOST_FRAMES { invalid.child } else { "" };
        let child = if self.ignored.contains_key(invalid.child) { invalid.child } else { child };
        self.ignored
            .entry(child.into())
            .or_insert_with(|| Ignored::starting_with(invalid))
            .count += 1;
    }

    /// After its last message.
    pub fn finish(&mut self) {
        self.stamps.thaw();
        self.links.values_mut().filter(|link| !link.is_static).for_each(|link| link.stamps.thaw());
    }
}
