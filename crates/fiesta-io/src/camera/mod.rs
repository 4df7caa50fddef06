//! Depth cameras: their calibration, the files that hold it, and the images that it makes of pixels.

mod file;
mod lens;
mod model;
mod named;
mod table;

pub(crate) use file::CameraFile;
pub use file::read_intrinsics;
pub(crate) use model::{Camera, CameraInfo};

use crate::depth_file::Pixels;
use crate::error::Result;
use crate::limits;
use crate::source::doubts;
use fiesta_core::{DepthImage, Message, PixelRays};

/// Makes depth images of one camera's pixels.
#[derive(Debug, Default)]
pub(crate) struct Developer {
    /// Whether the images have had their distortion taken out.
    pub is_rectified: bool,
    pub units_per_metre: Option<f64>,
    /// Whether a pixel holds the length of its ray.
    pub is_along_ray: bool,
    /// What was odd about the last image's calibration.
    pub doubt: Option<Message>,
    /// Kept while the camera stays the same.
    rays: Option<(Camera, [usize; 2], PixelRays)>,
}

impl Developer {
    /// Refuses, before any pixel is unpacked, a table of rays that would be too large.
    pub fn admit(&self, info: &CameraInfo, [width, height]: [usize; 2]) -> Result<Camera> {
        let camera = info.camera(self.is_rectified)?;
        if camera.lens.is_some() {
            let rays = (width as u64).saturating_mul(height as u64);
            limits::check("points in a frame", rays, limits::FRAME_POINTS)?;
        }
        Ok(camera)
    }

    pub fn develop(&mut self, info: &CameraInfo, pixels: Pixels) -> Result<DepthImage<'static>> {
        let Pixels { width, height, values } = pixels;
        info.check_size(width, height)?;
        let (size, camera) = ([width, height], self.admit(info, [width, height])?);
        self.doubt = doubts::about_centre(camera.intrinsics, size).filter(|_| !info.is_cropped());
        let image = DepthImage::new(values, width, height, camera.intrinsics)?;
        let mut image = self.units_per_metre.into_iter().try_fold(image, DepthImage::with_scale)?;
        if let Some(lens) = camera.lens {
            self.rays.take_if(|(other, of_size, _)| *other != camera || *of_size != size);
            let made = || (camera.clone(), size, lens.rays(camera.intrinsics, size));
            image = image.with_rays(self.rays.get_or_insert_with(made).2.clone())?;
        }
        if !self.is_along_ray {
            return Ok(image);
        }
        let mut depths = image.to_floats();
        for (row, depths) in depths.chunks_exact_mut(width).enumerate() {
            for (column, depth) in depths.iter_mut().enumerate() {
                let [x, y] = image.ray(column, row).unwrap_or_default();
                *depth /= (1.0 + x * x + y * y).sqrt() as f32;
            }
        }
        Ok(image.with_pixels(depths)?)
    }
}
