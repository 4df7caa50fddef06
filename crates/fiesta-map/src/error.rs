//! What can go wrong while mapping.

use fiesta_core::{FrameError, Key, Message, SettingError};
use fiesta_raycast::CastError;

/// Why a call failed. The map is as it was before the call.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting cannot be used.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// Text that should hold settings does not.
    #[error("{0}")]
    Config(String),
    /// A setting differs from that of the saved map.
    #[error("{}", self.message())]
    #[non_exhaustive]
    Contradiction {
        /// Its key.
        setting: &'static str,
        /// The value that was asked for.
        given: String,
        /// The map's value.
        stored: String,
    },
    /// A frame cannot be made.
    #[error(transparent)]
    Frame(#[from] FrameError),
    /// A frame cannot be cast.
    #[error(transparent)]
    Cast(#[from] CastError),
    /// Corrected poses cannot be used, for this reason.
    #[error("{}", self.message())]
    Correction(String),
    /// The map is full. It is whole, and can be queried and saved.
    #[error("{}", self.message())]
    #[non_exhaustive]
    MemoryLimit {
        /// The limit, in bytes.
        limit: u64,
    },
    /// One frame needs more than the whole map may take.
    #[error("{}", self.message())]
    #[non_exhaustive]
    FrameTooLarge {
        /// What it needs, in bytes.
        needed: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// A shape, a set of points or the array needs more than the whole map may take.
    #[error("{}", self.message())]
    #[non_exhaustive]
    TooLarge {
        /// What is too large.
        what: &'static str,
        /// What it needs, in bytes.
        needed: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// A file cannot be read or written.
    #[cfg(feature = "io")]
    #[error(transparent)]
    Io(#[from] fiesta_io::Error),
}

impl Error {
    /// What it prints as, with each option by its identity.
    pub fn message(&self) -> Message {
        let needs = |what: &str, needed: u64, limit: u64, remedy: Message| {
            let (needed, limit) = (megabytes(needed), megabytes(limit));
            Message::from(format!("{what} {needed} of memory, and the limit is {limit}: "))
                + remedy
                + ", use a larger "
                + Key::VOXEL
                + ", or set a higher "
                + Key::MEMORY_LIMIT
        };
        match self {
            Self::Setting(error) | Self::Frame(FrameError::Setting(error)) => error.message(),
            Self::Config(text) => text.clone().into(),
            Self::Contradiction { setting, given, stored } => {
                Message::from(Key::new(setting))
                    + format!(
                        " is {given}, but the map was made with {stored}: leave it out, or start a new map"
                    )
            }
            Self::Correction(cause) => format!("the corrected path is refused: {cause}").into(),
            Self::Frame(error) => error.to_string().into(),
            Self::Cast(error) => error.to_string().into(),
            Self::MemoryLimit { limit } => {
                Message::from(format!(
                    "the map has reached its memory limit of {}: raise ",
                    megabytes(*limit)
                )) + Key::MEMORY_LIMIT
                    + ", use a larger "
                    + Key::VOXEL
                    + ", or forget with "
                    + Key::ON_MEMORY_LIMIT.with("evict")
                    + ", "
                    + Key::WINDOW
                    + " or "
                    + Key::DECAY
            }
            Self::FrameTooLarge { needed, limit } => needs(
                "one frame needs up to",
                *needed,
                *limit,
                Message::from("shorten ") + Key::MAX_RANGE,
            ),
            Self::TooLarge { what, needed, limit } => {
                needs(&format!("{what} needs"), *needed, *limit, "make it smaller".into())
            }
            #[cfg(feature = "io")]
            Self::Io(error) => error.message(),
        }
    }

    /// Whether the cause is the memory that the map would take.
    pub fn concerns_memory(&self) -> bool {
        matches!(
            self,
            Self::MemoryLimit { .. }
                | Self::FrameTooLarge { .. }
                | Self::TooLarge { .. }
                | Self::Cast(CastError::TooManyBlocks { .. })
        )
    }

    /// Whether the fault is one frame's alone, so that it makes sense to go on with the next.
    pub fn concerns_one_frame(&self) -> bool {
        match self {
            Self::Frame(FrameError::Pose(_)) | Self::Cast(CastError::OutOfReach) => true,
            #[cfg(feature = "io")]
            Self::Io(error) => error.kind() == fiesta_io::ErrorKind::Pose,
            _ => false,
        }
    }
}

fn megabytes(bytes: u64) -> String {
    let digits = if bytes < 10_000_000 { 2 } else { 0 };
    format!("{:.digits$} MB", bytes as f64 / 1e6)
}
