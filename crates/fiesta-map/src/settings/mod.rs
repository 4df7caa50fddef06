//! Every option, described once, for flags, settings files, map files and the other languages.
//!
//! [`map`] and [`input`] are the descriptions. [`table`] turns them into types.

mod choices;
mod config;
mod defaults;
mod description;
mod file;
mod input;
#[cfg(feature = "io")]
mod launch;
mod map;
#[cfg(feature = "io")]
mod roslaunch;
mod shape;
mod table;
mod value;

pub use choices::{
    Deskew, Distances, EngineKind, Fusion, IndexKind, OnMemoryLimit, Preset, Queue, Simd,
};
pub use config::Config;
pub(crate) use defaults::default_ranges;
pub use description::{Description, Kind, Part};
pub use input::{InputSettings, OutputSettings};
pub(crate) use map::Checked;
pub use map::Settings;
pub use shape::{Declaration, Shape};
#[cfg(feature = "io")]
pub(crate) use value::Value;
pub use value::{Camera, Slice};
