//! A stream of posed frames, from a folder or a bag.

use crate::error::{Error, ErrorKind, Result};
use crate::poses::NoPose;
use crate::source::{
    Description, Log, Notice, RangeKind, RecordingOptions, Remark, Source, doubts,
};
use crate::{FileKind, bag, folder, peek};
use fiesta_core::{Frame, Isometry3, Key, Message};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// What a frame whose pose is no rigid transform is counted under, if it is dropped.
const NOT_RIGID: &str = "pose is no rigid transform";
/// So many such frames get a warning each. The rest are only counted.
const MOST_BAD_FRAMES_NAMED: u64 = 10;

/// The frames of a folder or a bag, with their poses, read one at a time.
///
/// A frame with no pose is passed over and [counted](Self::dropped). One whose pose is no rigid
/// transform gives an error of kind [`Pose`](ErrorKind::Pose), and reading may go on; any other
/// error is the last item. A recording with no usable frame gives an error that says why.
///
/// ```no_run
/// let mut recording = fiesta_io::Recording::open("flight.mcap")?;
/// for frame in &mut recording {
///     println!("{}", frame?.world_from_sensor());
/// }
/// println!("dropped: {:?}", recording.dropped());
/// # Ok::<(), fiesta_io::Error>(())
/// ```
pub struct Recording {
    path: PathBuf,
    source: Box<dyn Source>,
    log: Log,
    /// The numbers of the frames to give. Those with no pose have no number.
    wanted: Range<u64>,
    /// The number of the next frame.
    read: u64,
    drops_bad_frames: bool,
    any_frame: bool,
    ended: bool,
    /// The sensors whose depth scale has been judged.
    judged: Vec<usize>,
}

impl Recording {
    /// Opens a folder or a bag with the default [options](RecordingOptions).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        RecordingOptions::new().open(path)
    }

    fn new(path: &Path, source: Box<dyn Source>, log: Log, options: &RecordingOptions) -> Self {
        let first = options.skip_frames;
        Self {
            path: path.into(),
            source,
            log,
            wanted: first..first.saturating_add(options.max_frames.unwrap_or(u64::MAX)),
            read: 0,
            drops_bad_frames: options.drop_bad_frames,
            any_frame: false,
            ended: false,
            judged: Vec::new(),
        }
    }

    /// Whether the frames are depth images or clouds.
    pub fn kind(&self) -> RangeKind {
        self.source.kind()
    }

    /// How many frames there are in all, dropped ones among them, where that is known. Those that
    /// [`skip_frames`](RecordingOptions::skip_frames) and
    /// [`max_frames`](RecordingOptions::max_frames) leave out are not counted.
    pub fn frame_count(&self) -> Option<u64> {
        Some(self.source.frame_count()?.min(self.wanted.end).saturating_sub(self.wanted.start))
    }

    /// How many frames have been passed over so far, by reason.
    pub fn dropped(&self) -> &BTreeMap<String, u64> {
        &self.log.dropped
    }

    /// Where a sensor is on the body whose poses the recording has, once it has given a frame.
    pub fn mounting(&self, sensor: usize) -> Isometry3<f64> {
        self.source.mounting(sensor).unwrap_or_default()
    }

    /// The corrected poses in a bag, each with its time: the last `nav_msgs/Path` on a topic. Without
    /// a name, that is a topic called `corrections`, if there is one. They are checked when a map takes
    /// them.
    ///
    /// Fails if the named topic is missing, or if the path is in another frame than the world.
    #[allow(clippy::type_complexity, reason = "a name would only hide it")]
    pub fn corrections(&self, topic: Option<&str>) -> Result<Option<Vec<(f64, Isometry3<f64>)>>> {
        self.source.corrections(topic).map_err(|error| error.in_file(&self.path))
    }

    /// The notes and warnings since the last call. Some come from opening, others from reading.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        self.take_remarks().iter().map(Remark::notice).collect()
    }

    /// The same, with the options that they name as [`Key`]s. Each is given once, here or there.
    pub fn take_remarks(&mut self) -> Vec<Remark> {
        self.log.take_remarks()
    }

    /// The next frame that the options ask for.
    fn next_wanted(&mut self) -> Result<Option<Frame<'static>>> {
        while self.read < self.wanted.end {
            let outcome = match self.source.next_frame(&mut self.log) {
                Ok(None) => break,
                Err(error) if error.kind() != ErrorKind::Pose => return Err(error),
                outcome => outcome,
            };
            self.read += 1;
            match outcome {
                _ if self.read <= self.wanted.start => {}
                Err(error) if self.drops_bad_frames => self.drop_bad_frame(error),
                outcome => return outcome,
            }
        }
        Ok(None)
    }

    fn drop_bad_frame(&mut self, error: Error) {
        self.log.drop_frame(NOT_RIGID);
        if self.dropped()[NOT_RIGID] <= MOST_BAD_FRAMES_NAMED {
            self.log.warn(error.in_file(&self.path).message());
        }
    }

    fn judge_depth_scale(&mut self, frame: &Frame<'_>) {
        if !self.judged.contains(&frame.sensor())
            && let Some(doubt) = doubts::about_scale(frame)
        {
            self.judged.push(frame.sensor());
            doubt.into_iter().for_each(|doubt| self.log.warn(doubt));
        }
    }

    fn nothing_usable(&self) -> Error {
        if (1..=self.wanted.start).contains(&self.read) {
            let rest = format!(" leaves none of its {} frames", self.read);
            return Error::saying(
                ErrorKind::Options,
                Key::SKIP_FRAMES.with(self.wanted.start) + rest,
            );
        }
        let reasons: Vec<_> = self
            .dropped()
            .iter()
            .map(|(reason, count)| format!("{count} dropped: {reason}"))
            .collect();
        if reasons.is_empty() {
            return Error::invalid(match self.read {
                0 => "the recording holds no frame",
                _ => "no frame could be used",
            });
        }
        let error = Error::invalid(format!("no frame could be used ({})", reasons.join(", ")));
        if self.dropped().contains_key(NoPose::Gap.reason()) {
            return error.advising(Message::from("allow a longer gap with ") + Key::MAX_POSE_GAP);
        }
        error
    }
}

impl RecordingOptions {
    /// Opens a folder or a bag, which is recognised by what it holds.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Recording> {
        let path = path.as_ref();
        self.validate()?;
        peek::check_rereadable(path)?;
        let mut log = Log::default();
        let source = if bag::recognises(path) {
            bag::open(path, self, &mut log)
        } else {
            self.check_folder(path).and_then(|()| folder::open(path, self, &mut log))
        };
        Ok(Recording::new(path, source.map_err(|error| error.in_file(path))?, log, self))
    }

    /// A few of its frames, for `fiesta-map` to check. It is hidden because only that crate needs it.
    #[doc(hidden)]
    pub fn excerpt(&self, path: impl AsRef<Path>) -> Result<crate::excerpt::Excerpt> {
        let path = path.as_ref();
        self.validate()?;
        peek::check_rereadable(path)?;
        let excerpt = if bag::recognises(path) {
            bag::excerpt(path, self)
        } else {
            self.check_folder(path).and_then(|()| folder::excerpt(path, self))
        };
        excerpt.map_err(|error| error.in_file(path))
    }

    /// What a folder or a bag holds. This works also where something is missing for a map.
    pub fn describe(&self, path: impl AsRef<Path>) -> Result<Description> {
        let path = path.as_ref();
        self.validate()?;
        peek::check_rereadable(path)?;
        let description = if bag::recognises(path) {
            bag::describe(path, self)
        } else {
            self.check_folder(path).and_then(|()| folder::describe(path, self))
        };
        description.map_err(|error| error.in_file(path))
    }

    fn check_folder(&self, path: &Path) -> Result<()> {
        let (cause, remedy) = match FileKind::of(path)? {
            FileKind::Recording => return Ok(()),
            FileKind::Cloud if self.poses.is_some() => return Ok(()),
            FileKind::Cloud => (
                "this is one cloud, with no pose",
                Message::from("use ")
                    + Key::OBSTACLES
                    + " if it is a finished map, or give its pose with "
                    + Key::POSES,
            ),
            FileKind::OctoMap => {
                ("this is a finished OctoMap", Message::from("import it with ") + Key::OBSTACLES)
            }
            FileKind::Map => (
                "this is a saved map, not a recording",
                Message::from("go on from it with ") + Key::RESUME,
            ),
            FileKind::Poses => (
                "this holds only poses",
                Message::from("name the folder or bag, and this with ") + Key::POSES,
            ),
        };
        Err(Error::new(ErrorKind::Options, cause).advising(remedy))
    }
}

impl Iterator for Recording {
    type Item = Result<Frame<'static>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let error = match self.next_wanted() {
            Ok(Some(frame)) => {
                self.any_frame = true;
                self.judge_depth_scale(&frame);
                return Some(Ok(frame));
            }
            Ok(None) if self.any_frame => {
                self.ended = true;
                return None;
            }
            Ok(None) => self.nothing_usable(),
            Err(error) => error,
        };
        self.ended = error.kind() != ErrorKind::Pose;
        Some(Err(error.in_file(&self.path)))
    }
}

impl std::fmt::Debug for Recording {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Recording").field("path", &self.path).finish_non_exhaustive()
    }
}
