//! Text for a person, which names options by identity so that each interface can spell them.

use std::fmt;

/// An option's identity. It prints as the program's flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(&'static str);

macro_rules! keys {
    ($($constant:ident = $name:literal,)+) => {$(
        #[doc = concat!("`", $name, "`")]
        pub const $constant: Self = Self($name);
    )+};
}

impl Key {
    // Those that messages name. fiesta-map describes every option.
    keys! {
        BAND = "band",
        BOUNDS = "bounds",
        CAMERA_BODY_FRAME = "camera-body-frame",
        CLEAR_MISSING = "clear-missing",
        DECAY = "decay",
        DEPTH_ALONG_RAY = "depth-along-ray",
        DEPTH_MARGIN = "depth-margin",
        DEPTH_SCALE = "depth-scale",
        DEPTH_TOLERANCE = "depth-tolerance",
        DESKEW = "deskew",
        DROP_BAD_FRAMES = "drop-bad-frames",
        ENGINE = "engine",
        INDEX = "index",
        INTRINSICS = "intrinsics",
        INVERT_POSES = "invert-poses",
        MAX_DISTANCE = "max-distance",
        MAX_POSE_GAP = "max-pose-gap",
        MAX_RANGE = "max-range",
        MEMORY_LIMIT = "memory-limit",
        MIN_RANGE = "min-range",
        MOUNT = "mount",
        OBSTACLES = "obstacles",
        OCCUPIED_ABOVE = "occupied-above",
        ON_MEMORY_LIMIT = "on-memory-limit",
        POINTS_IN_WORLD = "points-in-world",
        POSE_AXES = "pose-axes",
        POSE_OFFSET = "pose-offset",
        POSE_TOPIC = "pose-topic",
        POSES = "poses",
        QUATERNION_ORDER = "quaternion-order",
        RESUME = "resume",
        SENSOR_FRAME = "sensor-frame",
        SIMD = "simd",
        SKIP_FRAMES = "skip-frames",
        SLICE = "slice",
        TIME_OFFSET = "time-offset",
        TOPIC = "topic",
        VOXEL = "voxel",
        WINDOW = "window",
        WORLD_FRAME = "world-frame",
    }

    /// From its name in a settings file, such as `max-range`.
    pub const fn new(name: &'static str) -> Self {
        Self(name)
    }

    /// Its name in a settings file.
    pub const fn name(self) -> &'static str {
        self.0
    }

    /// Its name with underscores, as Python and ROS have it.
    pub fn keyword(self) -> String {
        self.0.replace('-', "_")
    }

    /// A mention of the option with a value, such as `--topic /points`.
    pub fn with(self, value: impl ToString) -> Message {
        Message::mention(self, Some(value.to_string()))
    }

    /// The program's arguments that give the option a value, not quoted.
    pub fn arguments(self, value: &str) -> Vec<String> {
        match looks_like_a_flag(value) {
            true => vec![format!("{self}={value}")],
            false => vec![self.to_string(), value.into()],
        }
    }
}

fn looks_like_a_flag(value: &str) -> bool {
    let is_number = |rest: &str| rest.starts_with(|first: char| first.is_ascii_digit());
    value.strip_prefix('-').is_some_and(|rest| !is_number(rest))
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "--{}", self.0)
    }
}

/// Text with mentions of options in it. It prints with the program's flags.
///
/// ```
/// use fiesta_core::{Key, Message};
///
/// let message = Message::from("raise ") + Key::MAX_RANGE + ", or use " + Key::TOPIC.with("/a b");
/// assert_eq!(message.to_string(), "raise --max-range, or use --topic '/a b'");
/// let keyword = |key: Key, value: Option<&str>| match value {
///     Some(value) => format!("{}={value:?}", key.keyword()),
///     None => key.keyword(),
/// };
/// assert_eq!(message.spelled(keyword), r#"raise max_range, or use topic="/a b""#);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    /// With each mention as a flag.
    text: String,
    mentions: Vec<Mention>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Mention {
    key: Key,
    value: Option<String>,
    /// Where it starts and ends in the text.
    span: [usize; 2],
}

impl Message {
    fn mention(key: Key, value: Option<String>) -> Self {
        let is_plain = |letter: char| letter.is_alphanumeric() || "/_-.,".contains(letter);
        let text = match &value {
            None => key.to_string(),
            Some(value) => {
                let joint = if looks_like_a_flag(value) { '=' } else { ' ' };
                match !value.is_empty() && value.chars().all(is_plain) {
                    true => format!("{key}{joint}{value}"),
                    false => format!("{key}{joint}'{}'", value.replace('\'', r"'\''")),
                }
            }
        };
        Self { mentions: vec![Mention { key, value, span: [0, text.len()] }], text }
    }

    /// The text, with the program's flags.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The options that it names, in order.
    pub fn keys(&self) -> impl Iterator<Item = Key> + '_ {
        self.mentions.iter().map(|mention| mention.key)
    }

    /// The text, with each option, and its value if it has one, as `spell` writes them.
    pub fn spelled(&self, spell: impl Fn(Key, Option<&str>) -> String) -> String {
        let (mut text, mut done) = (String::new(), 0);
        for Mention { key, value, span: [start, end] } in &self.mentions {
            text += &self.text[done..*start];
            text += &spell(*key, value.as_deref());
            done = *end;
        }
        text + &self.text[done..]
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { text, mentions: Vec::new() }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Key> for Message {
    fn from(key: Key) -> Self {
        Self::mention(key, None)
    }
}

impl<T: Into<Message>> std::ops::Add<T> for Message {
    type Output = Self;

    fn add(mut self, more: T) -> Self {
        let (Self { text, mentions }, start) = (more.into(), self.text.len());
        let moved = |it: Mention| Mention { span: it.span.map(|at| at + start), ..it };
        self.mentions.extend(mentions.into_iter().map(moved));
        self.text += &text;
        self
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
