//! One topic's messages as range data.

use super::camera::{Camera, Rays};
use super::{CameraInfo, Encoding, RangeType, cloud, image};
use crate::error::{Error, ErrorKind, Result};
use crate::sweep::RawTimes;
use fiesta_core::{DepthImage, Intrinsics, RangeData};

/// An image topic's name without the suffix that image_transport adds.
pub(crate) fn image_topic(topic: &str) -> &str {
    let plain = ["/compressedDepth", "/compressed"].iter().find_map(|end| topic.strip_suffix(end));
    plain.unwrap_or(topic)
}

/// Decodes the messages of one topic.
pub(crate) struct Decoder {
    range_type: RangeType,
    rectified: bool,
    /// Whether the topic's name says that an odometry has de-skewed its clouds.
    pub deskewed: bool,
    /// Stands in for the CameraInfo, distortion and all.
    pub intrinsics: Option<Intrinsics>,
    pub depth_scale: Option<f64>,
    pub camera_info: Option<CameraInfo>,
    rays: Rays,
}

impl Decoder {
    pub fn new(topic: &str, range_type: RangeType) -> Self {
        // No message says whether it is rectified. By convention the topic's name does.
        let mut words = topic.split(['/', '_']);
        let rectified = words.any(|word| matches!(word, "rect" | "rectified" | "undistorted"));
        let words = ["deskewed", "undistort", "registered", "compensated"];
        Self {
            range_type,
            rectified,
            deskewed: words.iter().any(|word| topic.contains(word)),
            intrinsics: None,
            depth_scale: None,
            camera_info: None,
            rays: Rays::default(),
        }
    }

    pub fn camera(&self) -> Result<Camera> {
        match (self.intrinsics, &self.camera_info) {
            (Some(intrinsics), _) => Ok(Camera { intrinsics, lens: None }),
            (None, Some(info)) => info.camera(self.rectified),
            (None, None) => Err(Error::new(ErrorKind::Options, "the images have no CameraInfo")),
        }
    }

    /// The data, and the points' times if they are wanted and it has any.
    pub fn decode(
        &mut self,
        encoding: Encoding,
        message: Vec<u8>,
        with_times: bool,
    ) -> Result<(RangeData<'static>, Option<RawTimes>)> {
        let (cloud, times) = match self.range_type {
            RangeType::PointCloud2 => cloud::point_cloud2(encoding, message, with_times)?,
            RangeType::Livox => cloud::livox(encoding, &message)?,
            RangeType::LaserScan => cloud::laser_scan(encoding, &message)?,
            RangeType::Image => return Ok((self.depth(image::raw(encoding, &message)?)?, None)),
            RangeType::CompressedImage => {
                return Ok((self.depth(image::compressed(encoding, &message)?)?, None));
            }
        };
        Ok((cloud.into(), times.filter(|_| with_times)))
    }

    pub fn is_of_images(&self) -> bool {
        self.range_type.is_image()
    }

    /// An image with distortion comes out as a cloud.
    fn depth(&mut self, pixels: image::Pixels) -> Result<RangeData<'static>> {
        let Camera { intrinsics, lens } = self.camera()?;
        if let (None, Some(info)) = (self.intrinsics, &self.camera_info) {
            info.check_size(pixels.width, pixels.height)?;
        }
        let mut image = DepthImage::new(pixels.values, pixels.width, pixels.height, intrinsics)?;
        if let Some(scale) = self.depth_scale {
            image = image.with_scale(scale)?;
        }
        Ok(match lens {
            Some(lens) => self.rays.cloud(lens, &image).into(),
            None => image.into(),
        })
    }
}
