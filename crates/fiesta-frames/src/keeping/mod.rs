//! What is kept of frames so that they can be mapped again, and how their poses are corrected.

mod jumps;
mod packed;
mod pooling;
mod poses;
mod shift;

pub use jumps::{Jump, Jumps};
pub use packed::{Packed, Packing};
pub use poses::{PoseLog, Stamped, stored_pose};
pub use shift::Shift;
