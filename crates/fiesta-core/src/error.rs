//! The two ways in which a caller's values can be wrong.

/// A setting has a value that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{setting} is {found}, but must be {expected}")]
pub struct SettingError {
    setting: &'static str,
    found: String,
    expected: String,
}

impl SettingError {
    /// Reads as "`setting` is `found`, but must be `expected`".
    pub fn new(setting: &'static str, found: impl ToString, expected: impl Into<String>) -> Self {
        Self { setting, found: found.to_string(), expected: expected.into() }
    }

    /// The setting's name, in words, such as `voxel size`.
    pub fn setting(&self) -> &'static str {
        self.setting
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
