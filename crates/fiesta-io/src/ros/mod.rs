//! ROS messages, and how they become posed frames.
//!
//! Nothing here knows of files. Serialised messages are pushed into an [`Assembler`], whose buffers
//! are bounded, and frames come out, so the messages may come from a bag or from a live system.

mod assembler;
mod camera;
mod cloud;
mod decoder;
mod image;
pub mod live;
mod poses;
mod rvl;
mod tf;
mod tree;
mod types;
mod wire;

pub(crate) use assembler::{Assembler, Decoded, Dropped, Placement, Sensor, UNREADABLE, seen_from};
pub(crate) use camera::CameraInfo;
pub(crate) use decoder::{Decoder, image_topic};
pub(crate) use image::{ImageFormat, image_format};
pub(crate) use poses::{Transform, transforms};
pub(crate) use tf::{CLOCK_JUMP, Timing, Unplaced};
pub(crate) use tree::{Link, Tree, is_world_name};
pub(crate) use types::{MessageType, PoseType, RangeType};
pub(crate) use wire::{Encoding, frame_name, header};
