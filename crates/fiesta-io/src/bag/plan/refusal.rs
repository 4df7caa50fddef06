//! Why a bag cannot be mapped with the options given, and which options would settle it.

use crate::bag::survey::Survey;
use crate::error::{Error, ErrorKind};
use crate::source::RecordingOptions;
use fiesta_core::{Key, Message};

/// One value for one option.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::bag) enum Choice {
    Topic(String),
    PoseTopic(String),
    WorldFrame(String),
    SensorFrame(String),
    /// In seconds.
    TimeOffset(String),
    CameraBodyFrame,
}

impl Choice {
    /// A switch has an empty value.
    pub fn parts(&self) -> (Key, &str) {
        match self {
            Self::Topic(name) => (Key::TOPIC, name),
            Self::PoseTopic(name) => (Key::POSE_TOPIC, name),
            Self::WorldFrame(name) => (Key::WORLD_FRAME, name),
            Self::SensorFrame(name) => (Key::SENSOR_FRAME, name),
            Self::TimeOffset(seconds) => (Key::TIME_OFFSET, seconds),
            Self::CameraBodyFrame => (Key::CAMERA_BODY_FRAME, ""),
        }
    }

    pub fn value(&self) -> &str {
        self.parts().1
    }

    pub fn mention(&self) -> Message {
        self.parts().0.with(self.value())
    }

    /// For the program, not quoted.
    pub fn arguments(&self) -> Vec<String> {
        match self.parts() {
            (key, _) if *self == Self::CameraBodyFrame => vec![key.to_string()],
            (key, value) => key.arguments(value),
        }
    }

    /// `None` if the options have made this choice already.
    pub fn apply(&self, options: &RecordingOptions) -> Option<RecordingOptions> {
        let options = options.clone();
        match self {
            Self::Topic(name) => options.topics.is_empty().then(|| options.topic(name)),
            Self::PoseTopic(name) => options.pose_topic.is_none().then(|| options.pose_topic(name)),
            Self::WorldFrame(name) => {
                options.world_frame.is_none().then(|| options.world_frame(name))
            }
            Self::SensorFrame(name) => {
                options.sensor_frame.is_none().then(|| options.sensor_frame(name))
            }
            Self::TimeOffset(seconds) => {
                let seconds = seconds.parse().ok().filter(|new| *new != options.time_offset)?;
                Some(options.time_offset(seconds)).filter(|options| options.validate().is_ok())
            }
            Self::CameraBodyFrame => Some(options.camera_body_frame(true)),
        }
    }
}

#[derive(Debug)]
pub(in crate::bag) struct Refusal {
    pub error: Error,
    /// The likeliest first.
    pub choices: Vec<Choice>,
}

impl Refusal {
    pub fn new(cause: impl std::fmt::Display, remedy: impl Into<Message>) -> Self {
        Error::new(ErrorKind::Options, cause).advising(remedy).into()
    }

    pub fn choose(cause: impl std::fmt::Display, choices: Vec<Choice>) -> Self {
        Self::new(cause, Message::from("choose with ") + one_of(&choices)).offering(choices)
    }

    pub fn offering(self, choices: Vec<Choice>) -> Self {
        Self { choices, ..self }
    }

    /// The error, with what was amiss in the files.
    pub fn after(self, survey: &Survey) -> Error {
        let ignored = survey.ignored(|_, _| true).into_iter().take(3);
        let warnings = Vec::from_iter(survey.warnings.iter().cloned().chain(ignored));
        if warnings.is_empty() {
            return self.error;
        }
        let note = format!(" (note that {})", warnings.join("; "));
        Error::saying(self.error.kind(), self.error.message() + note)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { error, choices: Vec::new() }
    }
}

/// "a, b or c", cut short where there are very many.
pub(super) fn list<T: ToString>(items: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    join(items.into_iter().map(|item| item.to_string().into()).collect(), conjunction).to_string()
}

/// The same for choices.
pub(super) fn one_of(choices: &[Choice]) -> Message {
    join(choices.iter().map(Choice::mention).collect(), "or")
}

fn join(mut items: Vec<Message>, conjunction: &str) -> Message {
    const MOST: usize = 12;
    if items.len() > MOST {
        let more = format!("{} more", items.len() - MOST + 1);
        items.splice(MOST - 1.., [more.into()]);
    }
    let Some(last) = items.pop() else { return "none".into() };
    match items.into_iter().reduce(|start, item| start + ", " + item) {
        Some(others) => others + format!(" {conjunction} ") + last,
        None => last,
    }
}
