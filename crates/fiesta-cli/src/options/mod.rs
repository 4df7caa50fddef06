//! The groups of flags that commands share.

mod command;
mod flags;
mod outputs;
mod part;

pub use command::map_command;
pub use flags::{DrawingFlags, EveryFlag, LoadingFlags, RecordingFlags, SettingFlags};
pub use outputs::{Format, Outputs};
pub use part::PartFlags;
