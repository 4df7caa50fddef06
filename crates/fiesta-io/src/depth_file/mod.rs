//! Depth images as files hold them.

pub(crate) mod npy;
pub(crate) mod png;
pub(crate) mod tiff;

mod pixels;

pub(crate) use pixels::{Pixels, check_size};
