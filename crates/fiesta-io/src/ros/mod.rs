//! ROS messages, and how they become posed frames.
//!
//! Nothing here knows of files. Serialised messages are pushed into an [`Assembler`], whose buffers
//! are bounded, and frames come out, so the messages may come from a bag or from a live system.

mod assembler;
mod beams;
mod camera_info;
mod cloud;
mod decoder;
mod image;
mod link_watch;
pub mod live;
mod path;
mod poses;
mod rvl;
mod sensor;
mod stamps;
mod steps;
mod tf;
mod tree;
mod types;
mod wire;
mod world_jumps;

pub(crate) use assembler::{Assembler, Dropped, UNREADABLE};
pub(crate) use camera_info::{Calibrations, camera_info};
pub(crate) use decoder::{Decoder, image_topic};
pub(crate) use image::{ImageFormat, image_format};
pub(crate) use path::{PosePath, Stamped};
pub(crate) use poses::{Ignored, Invalid, Transform, transforms};
pub(crate) use sensor::{Decoded, Placement, Sensor};
pub(crate) use stamps::{ONE_MEASUREMENT, StuckStamps};
pub(crate) use steps::Steps;
pub(crate) use tf::{CLOCK_JUMP, Timing, TransformBuffer, Unplaced};
pub(crate) use tree::{Link, Tree, is_world_name};
pub(crate) use types::{MessageType, PoseType, RangeType};
pub(crate) use wire::{Encoding, frame_name, header};
