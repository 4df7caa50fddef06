//! The groups of flags that commands share.

mod flags;
mod outputs;

pub use flags::{DrawingFlags, EveryFlag, LoadingFlags, RecordingFlags, SettingFlags};
pub use outputs::{Format, Outputs};
