//! The groups of flags that commands share.

mod command;
mod flags;
mod format;
mod outputs;
mod page;
mod part;

pub use command::map_command;
pub use flags::{DrawingFlags, EveryFlag, LoadingFlags, RecordingFlags, SettingFlags};
pub use format::Format;
pub use outputs::Outputs;
pub use part::PartFlags;
