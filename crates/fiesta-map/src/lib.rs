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

mod builder;
#[cfg(feature = "io")]
mod changes;
#[cfg(feature = "io")]
mod check;
mod engine;
mod error;
mod field;
mod mapper;
mod occupancy;
mod report;
#[cfg(feature = "io")]
mod saved;
mod settings;

pub use builder::MapperBuilder;
#[cfg(feature = "io")]
pub use changes::{ChangeSender, MapCopy};
#[cfg(feature = "io")]
pub use check::{Check, PoseError, Reading, Verdict};
pub use error::Error;
#[cfg(feature = "io")]
pub use field::Preview;
pub use field::{Field, Frontiers, MOST_MESHED_VOXELS, Mesher, SensorAge, Surface};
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
pub use fiesta_query::{Verification, VerifyOptions, verify, verify_with};
pub use fiesta_raycast::{CastError, CastReport};
pub use fiesta_track::ahead;
pub use mapper::{Corrected, Correction, Mapper};
pub use report::{Statistics, Timing, Warning, WarningKind};
#[cfg(feature = "io")]
pub use saved::{SavedMap, Summary};
pub use settings::{
    Camera, Config, Declaration, Description, Deskew, Distances, EngineKind, Fusion, IndexKind,
    InputSettings, Kind, OnMemoryLimit, OutputSettings, Part, Preset, Queue, Settings, Shape, Simd,
    Slice,
};
