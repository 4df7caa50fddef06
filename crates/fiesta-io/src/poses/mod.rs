//! Poses over time, and the files that hold them.

mod columns;
mod log_file;
mod matrix_file;
mod track;
mod trajectory;

pub(crate) use matrix_file::{matrix_or_lost, read_kitti_calibration, read_matrix};
pub(crate) use track::{NoPose, PoseTrack, in_order, no_overlap};
pub use trajectory::Trajectory;
