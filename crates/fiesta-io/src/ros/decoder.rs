//! One topic's messages as range data.

use super::beams::Beams;
use super::{Calibrations, Encoding, RangeType, cloud, image};
use crate::camera::{Camera, CameraFile, CameraInfo, Developer};
use crate::error::{Error, ErrorKind, Result};
use crate::source::RecordingOptions;
use crate::sweep::RawTimes;
use fiesta_core::{Intrinsics, RangeData, Vector3};

/// An image topic's name without the suffix that image_transport adds.
pub(crate) fn image_topic(topic: &str) -> &str {
    let plain = ["/compressedDepth", "/compressed"].iter().find_map(|end| topic.strip_suffix(end));
    plain.unwrap_or(topic)
}

/// Decodes the messages of one topic.
pub(crate) struct Decoder {
    range_type: RangeType,
    /// Whether the topic's name says that an odometry has de-skewed its clouds.
    pub deskewed: bool,
    /// Stands in for the CameraInfo, distortion and all.
    given: Option<CameraInfo>,
    pub calibrations: Calibrations,
    pub developer: Developer,
    beams: Beams,
}

/// What a message holds.
pub(crate) struct Measurement {
    pub data: RangeData<'static>,
    pub times: Option<RawTimes>,
    /// Where the sensor is in the message's coordinate frame.
    pub origin: Vector3<f64>,
}

impl Decoder {
    pub fn new(topic: &str, range_type: RangeType, options: &RecordingOptions) -> Result<Self> {
        let file = options.camera_file.as_deref().map(CameraFile::read).transpose()?;
        let mut developer = Developer::default();
        // No message says whether it is rectified. By convention the topic's name does.
        let mut words = topic.split(['/', '_']);
        developer.is_rectified =
            words.any(|word| matches!(word, "rect" | "rectified" | "undistorted"));
        developer.is_along_ray =
            options.depth_along_ray.unwrap_or(topic.contains("DepthPerspective"));
        developer.units_per_metre =
            options.depth_scale.or(file.as_ref().and_then(|it| it.units_per_metre));
        let pinhole = |Intrinsics { fx, fy, cx, cy, .. }| CameraInfo::pinhole([fx, fy, cx, cy]);
        let words = ["deskewed", "undistort", "registered", "compensated"];
        Ok(Self {
            range_type,
            deskewed: words.iter().any(|word| topic.contains(word)),
            given: options.intrinsics.map(pinhole).or(file.map(|file| file.info)),
            calibrations: Calibrations::default(),
            developer,
            beams: Beams::default(),
        })
    }

    fn info<'a>(
        given: &'a Option<CameraInfo>,
        all: &'a Calibrations,
        stamp: i64,
    ) -> Result<&'a CameraInfo> {
        let lacking = || Error::new(ErrorKind::Options, "the images have no CameraInfo");
        given.as_ref().or_else(|| all.at(stamp)).ok_or_else(lacking)
    }

    /// That of the first image.
    pub fn camera(&self) -> Result<Camera> {
        Self::info(&self.given, &self.calibrations, i64::MIN)?.camera(self.developer.is_rectified)
    }

    /// Whether a live camera sends a CameraInfo with each image, and this one's has yet to come.
    pub fn awaits_calibration(&self, stamp: i64, stamp_before: i64) -> bool {
        let newest = self.calibrations.newest.filter(|_| self.given.is_none());
        newest.is_some_and(|newest| newest == stamp_before && newest < stamp)
    }

    /// The points' times are read if they are wanted and it has any.
    pub fn decode(
        &mut self,
        (encoding, message): (Encoding, Vec<u8>),
        stamp: i64,
        with_times: bool,
    ) -> Result<Measurement> {
        let (cloud, times) = match self.range_type {
            RangeType::PointCloud2 => {
                let is_organised = cloud::is_organised(encoding, &message)?;
                let timed = cloud::point_cloud2(encoding, message, with_times)?;
                if is_organised { self.beams.add_empty(timed) } else { timed }
            }
            RangeType::Livox => cloud::livox(encoding, &message)?,
            RangeType::LaserScan => cloud::laser_scan(encoding, &message)?,
            RangeType::Image | RangeType::CompressedImage => {
                let info = Self::info(&self.given, &self.calibrations, stamp)?;
                let origin = self.developer.admit(info, info.image_size())?.origin;
                let read = if self.range_type == RangeType::Image {
                    image::raw
                } else {
                    image::compressed
                };
                let image = self.developer.develop(info, read(encoding, &message)?)?;
                return Ok(Measurement { data: image.into(), times: None, origin });
            }
        };
        let times = times.filter(|_| with_times);
        Ok(Measurement { data: cloud.into(), times, origin: Vector3::zeros() })
    }

    pub fn is_of_images(&self) -> bool {
        self.range_type.is_image()
    }
}
