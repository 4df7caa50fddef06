//! Files for the FIESTA mapper: recordings in, maps in and out, and exports for other tools.
//!
//! | To | Use |
//! |---|---|
//! | read posed frames from a folder or a ROS bag | [`Recording`], [`RecordingOptions`] |
//! | import a cloud or an OctoMap as a finished map | [`Obstacles`] |
//! | write `.npz`, PLY, PCD, OctoMap or a 2D map | [`Export`] |
//! | write a mesh as PLY, OBJ or glTF | [`write_mesh`] |
//! | write and read `.fiesta` files | [`write_map`], [`MapReader`] |
//! | read one cloud, pose file, point list or camera | [`read_cloud`], [`Trajectory`], [`PointList`], [`read_intrinsics`] |
//! | read a settings file in any encoding, or write a file whole or not at all | [`read_text`], [`write_atomically`] |
//!
//! Bad input gives an [`Error`] with the file, the place and the cause. Sizes are checked against
//! the [`limits`] before anything is allocated.
//!
//! Heavy formats sit behind cargo features, which are all on by default. The API is the same
//! without them, and a file that needs one is refused with the feature's name.

mod atomic;
mod bag;
mod camera;
mod cloud;
mod depth_file;
mod error;
#[doc(hidden)]
pub mod excerpt;
mod export;
mod file_kind;
mod folder;
pub mod limits;
mod map_file;
mod obstacles;
mod octomap;
mod peek;
mod point_list;
mod poses;
mod recording;
mod ros;
mod source;
mod sweep;
mod text;
mod time;

pub use atomic::write_atomically;
pub use camera::read_intrinsics;
pub use cloud::read_cloud;
pub use error::{Error, ErrorKind};
pub use export::{Export, ExportFormat, write_mesh};
pub use fiesta_core::clearance::Axis;
pub use file_kind::FileKind;
pub use map_file::{MAP_VERSION, MapItem, MapReader, MapWriter, write_map};
pub use obstacles::Obstacles;
pub use point_list::PointList;
pub use poses::Trajectory;
pub use recording::Recording;
pub use source::{Description, FrameLink, Notice, RangeKind, RecordingOptions, Remark, Topic};
pub use text::read_text;

#[doc(hidden)]
pub use {map_file::MapIndex, ros::live};
