//! A depth camera's calibration, as ROS's CameraInfo has it.

use super::lens::Lens;
use crate::error::{Error, Result};
use fiesta_core::{Intrinsics, Key, Message, Vector3};

/// A `sensor_msgs/CameraInfo`, without its header.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CameraInfo {
    pub size: [usize; 2],
    pub model: String,
    pub coefficients: Vec<f64>,
    /// fx, fy, cx and cy of K, for the raw image.
    pub raw: [f64; 4],
    /// The same of P, for the rectified image.
    pub rectified: [f64; 4],
    /// Tx and Ty of P, which are not 0 for the second camera of a stereo pair.
    pub baseline: [f64; 2],
    pub binning: [u32; 2],
    pub region_corner: [u32; 2],
    pub region_size: [usize; 2],
}

/// The camera that took an image.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Camera {
    pub intrinsics: Intrinsics,
    pub lens: Option<Lens>,
    /// Where it is in the coordinate frame of its images.
    pub origin: Vector3<f64>,
}

impl CameraInfo {
    /// A pinhole for images of any size.
    pub fn pinhole([fx, fy, cx, cy]: [f64; 4]) -> Self {
        Self { raw: [fx, fy, cx, cy], ..Self::default() }
    }

    pub fn is_calibrated(&self) -> bool {
        self.raw[0] != 0.0 || self.rectified[0] != 0.0
    }

    /// Whether the images are a part of what was calibrated, and so need not be centred.
    pub fn is_cropped(&self) -> bool {
        self.region_corner != [0; 2]
            || !(self.region_size.contains(&0) || self.region_size == self.size)
    }

    /// The size of its images; 0 where it does not say.
    pub fn image_size(&self) -> [usize; 2] {
        let whole = if self.region_size.contains(&0) { self.size } else { self.region_size };
        [0, 1].map(|axis| whole[axis] / self.binning[axis].max(1) as usize)
    }

    /// The camera of this topic's images, with the binning and the region applied.
    pub fn camera(&self, rectified: bool) -> Result<Camera> {
        let use_projection = if rectified { self.rectified[0] != 0.0 } else { self.raw[0] == 0.0 };
        let [fx, fy, cx, cy] = if use_projection { self.rectified } else { self.raw };
        let ([across, down], [left, top]) =
            (self.binning.map(|it| f64::from(it.max(1))), self.region_corner.map(f64::from));
        let intrinsics =
            Intrinsics::new(fx / across, fy / down, (cx - left) / across, (cy - top) / down);
        let intrinsics = intrinsics.map_err(|_| {
            Error::invalid(format!(
                "the CameraInfo is not calibrated: it has fx,fy,cx,cy = {fx},{fy},{cx},{cy}"
            ))
        })?;
        let along = |axis: usize| -self.baseline[axis] / self.rectified[axis];
        let [x, y] =
            [0, 1].map(|axis| Some(along(axis)).filter(|it| it.is_normal()).unwrap_or(0.0));
        Ok(Camera {
            intrinsics,
            origin: Vector3::new(x, y, 0.0),
            lens: if rectified || use_projection { None } else { self.lens()? },
        })
    }

    /// Fails if the calibration is for images of another size.
    pub fn check_size(&self, width: usize, height: usize) -> Result<()> {
        let [wide, high] = self.image_size();
        if wide == 0 || high == 0 || [wide, high] == [width, height] {
            return Ok(());
        }
        let cause =
            format!("the image is {width}×{height}, but its CameraInfo is for {wide}×{high}");
        Err(Error::invalid(cause)
            .advising(Message::from("give the image's own with ") + Key::INTRINSICS))
    }

    fn lens(&self) -> Result<Option<Lens>> {
        let Some(last) = self.coefficients.iter().rposition(|&value| value != 0.0) else {
            // A fisheye without coefficients is still no pinhole.
            return Ok(self.is_fisheye().then_some(Lens::Equidistant([0.0; 4])));
        };
        if !self.coefficients.iter().all(|value| value.is_finite()) {
            return Err(Error::invalid("the CameraInfo's distortion is not finite"));
        }
        let coefficient = |index: usize| self.coefficients.get(index).copied().unwrap_or(0.0);
        match self.model.as_str() {
            "plumb_bob" | "rational_polynomial" | "radtan" | "brown conrady" | "" if last < 8 => {
                Ok(Some(Lens::Rational(std::array::from_fn(coefficient))))
            }
            _ if self.is_fisheye() && last < 4 => {
                Ok(Some(Lens::Equidistant(std::array::from_fn(coefficient))))
            }
            model => Err(Error::invalid(format!(
                "the CameraInfo's distortion is \"{model}\" with {} coefficients, and the known \
                 models are plumb_bob (5), rational_polynomial (8) and equidistant (4)",
                last + 1
            ))),
        }
    }

    fn is_fisheye(&self) -> bool {
        matches!(self.model.as_str(), "equidistant" | "fisheye" | "kannala brandt4")
    }
}
