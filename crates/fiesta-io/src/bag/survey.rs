//! The first pass over a bag: its topics, its frames and links, and the order of its messages.

use super::container::{self, Channel, Container, Entry};
use super::files;
use super::runs::{Run, Runs};
use super::stamps::widen;
use super::topic::Topic;
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::ros::{self, CLOCK_JUMP, Encoding, MessageType, Transform};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Enough of a range message for its header and its format.
const MESSAGE_START: usize = 2 * limits::NAME_BYTES as usize + 100;

#[derive(Default)]
pub(super) struct Survey {
    pub parts: Vec<Part>,
    pub runs: Vec<Run>,
    /// In the order in which they were met.
    pub topics: Vec<Topic>,
    pub warnings: Vec<String>,
    by_name: BTreeMap<(String, String), usize>,
    links: u64,
    transforms: u64,
    /// When to stop reading, and whether that has cut the survey short.
    deadline: Option<Instant>,
    pub is_partial: bool,
}

/// One file.
pub(super) struct Part {
    pub path: PathBuf,
    pub format: String,
    /// The topic of each channel.
    pub channels: BTreeMap<u32, (usize, Option<Encoding>)>,
}

impl Survey {
    pub fn of(path: &Path) -> Result<Self> {
        Self::until(path, None)
    }

    /// Of as much as can be read before the deadline.
    pub fn until(path: &Path, deadline: Option<Instant>) -> Result<Self> {
        let (paths, warning) = files::parts(path)?;
        let mut survey = Self { warnings: Vec::from_iter(warning), deadline, ..Self::default() };
        // When each topic of range data was logged in each file.
        let mut spans: Vec<(usize, &Path, [i64; 2])> = Vec::new();
        for path in &paths {
            if survey.is_partial {
                break;
            }
            let mut container = match container::open(path) {
                Ok(container) => container,
                // The power may fail just as the recorder begins a new file.
                Err(error) if paths.len() > 1 && error.kind() == ErrorKind::Truncated => {
                    survey.warnings.push(format!(
                        "{} is passed over: {}",
                        path.display(),
                        error.cause()
                    ));
                    continue;
                }
                Err(error) => return Err(error.in_file(path)),
            };
            let found =
                survey.read_part(path, &mut *container).map_err(|error| error.in_file(path))?;
            for (topic, span) in found {
                let shared =
                    |other: &[i64; 2]| span[1].min(other[1]).saturating_sub(span[0].max(other[0]));
                if let Some((_, other, _)) = spans
                    .iter()
                    .find(|earlier| earlier.0 == topic && shared(&earlier.2) > CLOCK_JUMP)
                {
                    let (name, other, path) =
                        (&survey.topics[topic].name, other.display(), path.display());
                    let cause = format!(
                        "{other} and {path} both have {name} for the same time, so they are not parts of one recording"
                    );
                    return Err(Error::invalid(cause).with_remedy("name one of them"));
                }
                spans.push((topic, path, span));
            }
        }
        survey.topics.iter_mut().for_each(Topic::finish);
        Ok(survey)
    }

    /// Returns when each topic of range data was logged.
    fn read_part(
        &mut self,
        path: &Path,
        container: &mut dyn Container,
    ) -> Result<BTreeMap<usize, [i64; 2]>> {
        let mut part = Part { path: path.into(), format: String::new(), channels: BTreeMap::new() };
        let mut runs = Runs::new(self.parts.len());
        if let Err(error) = self.read_entries(container, &mut part, &mut runs) {
            use ErrorKind::{Damaged, Invalid, Truncated};
            if !matches!(error.kind(), Damaged | Invalid | Truncated) {
                return Err(error);
            } else if container.is_finished() {
                return Err(error.with_remedy(
                    "the file is damaged: copy it again, or try `rosbag reindex` or `mcap recover`",
                ));
            }
            self.warnings.push(format!(
                "{} is cut short or was never closed ({error}); the {} messages before that are read",
                path.display(),
                runs.messages
            ));
        }
        part.format = container.format();
        self.parts.push(part);
        if let Some(topic) = runs.disordered() {
            self.warnings.push(format!(
                "in {} the time at which {} was logged starts again, so the file is played as it stands",
                path.display(),
                self.topics[topic].name
            ));
        }
        let spans = runs.range_spans();
        self.runs.extend(runs.finish());
        Ok(spans)
    }

    fn read_entries(
        &mut self,
        container: &mut dyn Container,
        part: &mut Part,
        runs: &mut Runs,
    ) -> Result<()> {
        while let Some(entry) = container.next_entry()? {
            match entry {
                Entry::Channel(id, channel) => {
                    limits::check("channels", part.channels.len() as u64 + 1, limits::BAG_TOPICS)?;
                    let encoding = channel.encoding.as_ref().ok().copied();
                    let topic = self.declare(channel)?;
                    if part.channels.insert(id, (topic, encoding)).is_some_and(|old| old.0 != topic)
                    {
                        return Err(Error::invalid(format!(
                            "channel {id} is declared as two topics"
                        )));
                    }
                }
                Entry::Message { channel, logged } => {
                    let Some(&(index, encoding)) = part.channels.get(&channel) else {
                        let cause =
                            format!("a message is on channel {channel}, which is not declared");
                        return Err(Error::invalid(cause));
                    };
                    let used = self.topics[index].message_type.zip(encoding);
                    if let Some((message_type, encoding)) = used {
                        self.read_message((index, logged), message_type, encoding, container)?;
                    }
                    let topic = &mut self.topics[index];
                    topic.count += 1;
                    widen(&mut topic.logged, logged);
                    let may_be_wanted =
                        used.is_some() || crate::ros::PosePath::is_type(&topic.type_name);
                    runs.add(
                        container.mark(),
                        logged,
                        may_be_wanted.then(|| (index, topic.is_range())),
                    );
                    if topic.is_range() && self.deadline.is_some_and(|end| Instant::now() > end) {
                        self.is_partial = true;
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, channel: Channel) -> Result<usize> {
        let key = (channel.topic, channel.message_type);
        if let Some(&index) = self.by_name.get(&key) {
            return Ok(index);
        }
        limits::check("topics", self.topics.len() as u64 + 1, limits::BAG_TOPICS)?;
        let (name, type_name) = key.clone();
        let message_type = MessageType::of(&type_name);
        let fault = channel
            .encoding
            .err()
            .map(|other| format!("it is serialised as {other:?}, not as ROS does"));
        self.topics.push(Topic { name, type_name, message_type, fault, ..Topic::default() });
        self.by_name.insert(key, self.topics.len() - 1);
        Ok(self.topics.len() - 1)
    }

    /// A message that cannot be decoded is only noted: its topic may not be wanted.
    fn read_message(
        &mut self,
        (index, logged): (usize, i64),
        message_type: MessageType,
        encoding: Encoding,
        container: &mut dyn Container,
    ) -> Result<()> {
        let topic = &mut self.topics[index];
        let outcome = match message_type {
            MessageType::Range(range_type) => {
                let start = container.message(MESSAGE_START)?;
                if range_type.is_image() && topic.image_format.is_none() {
                    topic.image_format = ros::image_format(range_type, encoding, &start).ok();
                }
                topic.note_header(encoding, &start, logged)
            }
            MessageType::CameraInfo => {
                topic.note_calibration(encoding, &container.message(usize::MAX)?, logged)
            }
            MessageType::Poses(pose_type) => {
                let message = container.message(usize::MAX)?;
                match ros::transforms(pose_type, encoding, &message) {
                    Ok(all) => {
                        all.iter()
                            .filter_map(|one| one.as_ref().err())
                            .for_each(|it| topic.note_invalid(it));
                        return all
                            .iter()
                            .flatten()
                            .try_for_each(|one| self.note_transform(index, one, logged));
                    }
                    Err(error) => Err(error),
                }
            }
        };
        if let Err(error) = outcome {
            topic.fault.get_or_insert_with(|| error.cause().into());
        }
        Ok(())
    }

    fn note_transform(
        &mut self,
        index: usize,
        transform: &Transform<'_>,
        logged: i64,
    ) -> Result<()> {
        let topic = &mut self.topics[index];
        self.links += u64::from(topic.links.get(transform.parent, transform.child).is_none());
        limits::check("links between frames", self.links, limits::FRAME_LINKS)?;
        self.transforms += 1;
        topic.note_transform(transform, logged, (index, self.transforms))
    }

    /// What was ignored of the topics and frames that `matters` chooses.
    pub fn ignored(&self, matters: impl Fn(usize, &str) -> bool) -> Vec<String> {
        let mut texts = Vec::new();
        for (index, topic) in self.topics.iter().enumerate() {
            let ignored = topic.ignored.iter().filter(|(child, _)| matters(index, child));
            texts.extend(ignored.map(|(child, ignored)| ignored.text(&topic.name, child)));
        }
        texts
    }
}
