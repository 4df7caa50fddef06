//! The two ways in which a caller's values can be wrong.

use crate::{Key, Message};

/// A setting has a value that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}", self.message())]
pub struct SettingError {
    setting: &'static str,
    key: Option<Key>,
    found: String,
    expected: Box<Message>,
}

impl SettingError {
    /// Reads as "`setting` is `found`, but must be `expected`".
    pub fn new(setting: &'static str, found: impl ToString, expected: impl Into<String>) -> Self {
        let expected = Box::new(expected.into().into());
        Self { setting, key: None, found: found.to_string(), expected }
    }

    /// The same for an option. What is expected may name others.
    pub fn of(key: Key, found: impl ToString, expected: impl Into<Message>) -> Self {
        let (found, expected) = (found.to_string(), Box::new(expected.into()));
        Self { setting: key.name(), key: Some(key), found, expected }
    }

    /// Says which option the value came from.
    #[must_use]
    pub fn with_key(self, key: Key) -> Self {
        Self { key: Some(key), ..self }
    }

    /// The setting's name, in words, such as `voxel size`.
    pub fn setting(&self) -> &'static str {
        self.setting
    }

    /// The option that the value came from, if any.
    pub fn key(&self) -> Option<Key> {
        self.key
    }

    /// What it prints as.
    pub fn message(&self) -> Message {
        let rest = Message::from(format!(" is {}, but must be ", self.found))
            + Message::clone(&self.expected);
        match self.key {
            Some(key) if key.name() == self.setting => Message::from(key) + rest,
            Some(key) => Message::from(self.setting) + rest + " (" + key + ")",
            None => Message::from(self.setting) + rest,
        }
    }
}

/// Why a frame cannot be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    /// The pose holds a value that is not finite, or is no rotation and translation.
    #[error("the pose is no rigid transform: {0}")]
    Pose(String),
    /// The sizes and strides do not fit the buffer.
    #[error("{0}")]
    Shape(String),
    /// The times or the poses of a [`Sweep`](crate::Sweep) cannot be used.
    #[error("the sweep cannot be used: {0}")]
    Sweep(String),
    /// The intrinsics or the depth scale cannot be used.
    #[error(transparent)]
    Setting(#[from] SettingError),
}
