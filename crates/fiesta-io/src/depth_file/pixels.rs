//! A depth image without its camera.

use crate::error::{Error, Result};
use crate::limits;
use fiesta_core::DepthPixels;

pub(crate) struct Pixels {
    pub width: usize,
    pub height: usize,
    pub values: DepthPixels<'static>,
}

pub(crate) fn check_size(width: usize, height: usize) -> Result<()> {
    if width == 0 || height == 0 {
        return Err(Error::invalid(format!("its image is {width}×{height} pixels")));
    }
    let pixels = (width as u64).saturating_mul(height as u64);
    limits::check("pixels in an image", pixels, limits::IMAGE_PIXELS)
}
