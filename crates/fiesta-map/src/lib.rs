//! Depth images and lidar scans, with poses, in; a signed distance field out.
//!
//! ```
//! use fiesta_map::{Frame, Isometry3, Mapper, Point3, PointCloud};
//!
//! let mut mapper = Mapper::builder().voxel_size(0.1).build()?;
//! let scan = PointCloud::from(vec![[2.05f32, 0.05, 0.05]]);
//! mapper.integrate(&Frame::new(Isometry3::identity(), scan)?)?;
//! let field = mapper.update(); // a snapshot: hand it to the planner's thread
//! let sample = field.sample(&Point3::new(1.05, 0.05, 0.05)).unwrap();
//! assert!((sample.distance - 1.0).abs() < 1e-6);
//! # Ok::<(), fiesta_map::Error>(())
//! ```
//!
//! [`MapperBuilder`] has the settings. A [`Field`] answers the queries of [`DistanceField`], and
//! [`clearance`] has the collision checks, which count a voxel's whole cube. [`query`] and
//! [`Frontiers`] have what explorers ask. [`Surface`] and [`Mesher`] are finer than a voxel.
//!
//! The feature `io` adds map files, settings files, `Recording` and `MapCopy`. The default feature
//! `full` adds every format to it; the others name single formats, as in `fiesta-io`.

mod ages;
mod agreement;
mod builder;
mod cadence;
mod casting;
#[cfg(feature = "io")]
mod changes;
#[cfg(feature = "io")]
mod check;
mod clock;
mod depth_filter;
mod deskew;
mod dynamic;
mod engine;
mod error;
mod field;
#[cfg(feature = "io")]
mod field_bytes;
mod frontiers;
mod history;
mod lens;
mod mapper;
#[cfg(feature = "io")]
mod parts;
mod retention;
#[cfg(feature = "io")]
mod saved;
mod sensor_path;
mod settings;
mod shape;
mod statistics;
mod surface;
mod too_close;
mod verify;
mod warning;

pub use ages::SensorAge;
pub use builder::MapperBuilder;
#[cfg(feature = "io")]
pub use changes::{ChangeSender, MapCopy};
#[cfg(feature = "io")]
pub use check::{Check, Reading, Verdict};
pub use error::Error;
pub use field::Field;
pub use fiesta_core::{
    BlockIndex, BlockMask, BlockStates, ClosestObstacle, CloudLayout, Coordinate, DepthImage,
    DepthPixels, DistanceField, Frame, FrameError, InstructionSet, Intrinsics, Isometry3, Key,
    Lattice, Mesh, Message, PixelRays, Point3, PointCloud, PoseAxes, Provenance, QuaternionOrder,
    RangeData, Sample, SettingError, State, Sweep, Track, UnknownSpace, Vector3, Voxel, VoxelBox,
    VoxelIndex, VoxelSet, clearance, nalgebra, pose_from_matrix, pose_from_quaternion,
};
#[cfg(feature = "io")]
pub use fiesta_io::{self as io, Recording, RecordingOptions};
pub use fiesta_query as query;
pub use fiesta_raycast::{CastError, CastReport};
pub use fiesta_track::ahead;
pub use frontiers::Frontiers;
pub use mapper::Mapper;
#[cfg(feature = "io")]
pub use saved::{SavedMap, Summary};
pub use settings::{
    Camera, Config, Description, Deskew, EngineKind, Fusion, IndexKind, InputSettings, Kind,
    OnMemoryLimit, OutputSettings, Part, Preset, Queue, Settings, Simd, Slice,
};
pub use shape::{Declaration, Shape};
pub use statistics::{Statistics, Timing};
#[doc(hidden)]
pub use surface::MOST_MESHED_VOXELS;
pub use surface::{Mesher, Surface};
pub use verify::{Verification, VerifyOptions, verify, verify_with};
pub use warning::{Warning, WarningKind};
