//! CameraInfo, and the lens distortion that it describes.

use super::Encoding;
use super::wire::Wire;
use crate::error::{Error, Result};
use fiesta_core::{DepthImage, Intrinsics, Key, Message, PointCloud};

/// A `sensor_msgs/CameraInfo`, without its header.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CameraInfo {
    size: [usize; 2],
    model: String,
    coefficients: Vec<f64>,
    /// fx, fy, cx and cy of K, for the raw image.
    raw: [f64; 4],
    /// The same of P, for the rectified image.
    rectified: [f64; 4],
    binning: [u32; 2],
    region_corner: [u32; 2],
    region_size: [usize; 2],
}

/// The camera that took an image.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Camera {
    pub intrinsics: Intrinsics,
    pub lens: Option<Lens>,
}

/// A distortion model, with OpenCV's coefficients.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lens {
    /// k1, k2, p1, p2, k3, k4, k5, k6. `plumb_bob` has the first five.
    Rational([f64; 8]),
    /// The fisheye's k1 to k4.
    Equidistant([f64; 4]),
}

impl CameraInfo {
    pub fn decode(encoding: Encoding, message: &[u8]) -> Result<Self> {
        let mut wire = Wire::new(encoding, message)?;
        wire.header()?;
        let (height, width) = (wire.u32()? as usize, wire.u32()? as usize);
        let model = wire.name()?.to_lowercase();
        let coefficients = (0..wire.length(8)?).map(|_| wire.f64()).collect::<Result<_>>()?;
        let (k, _r, p) = (wire.doubles::<9>()?, wire.doubles::<9>()?, wire.doubles::<12>()?);
        let binning = [wire.u32()?.max(1), wire.u32()?.max(1)];
        let region_corner = [wire.u32()?, wire.u32()?];
        let (region_height, region_width) = (wire.u32()? as usize, wire.u32()? as usize);
        Ok(Self {
            size: [width, height],
            model,
            coefficients,
            raw: [k[0], k[4], k[2], k[5]],
            rectified: [p[0], p[5], p[2], p[6]],
            binning,
            region_corner,
            region_size: [region_width, region_height],
        })
    }

    /// The camera of this topic's images, with the binning and the region applied.
    pub fn camera(&self, rectified: bool) -> Result<Camera> {
        let use_projection = if rectified { self.rectified[0] != 0.0 } else { self.raw[0] == 0.0 };
        let [fx, fy, cx, cy] = if use_projection { self.rectified } else { self.raw };
        let ([across, down], [left, top]) =
            (self.binning.map(f64::from), self.region_corner.map(f64::from));
        let intrinsics =
            Intrinsics::new(fx / across, fy / down, (cx - left) / across, (cy - top) / down);
        let intrinsics = intrinsics.map_err(|_| {
            Error::invalid(format!(
                "the CameraInfo is not calibrated: it has fx,fy,cx,cy = {fx},{fy},{cx},{cy}"
            ))
        })?;
        Ok(Camera {
            intrinsics,
            lens: if rectified || use_projection { None } else { self.lens()? },
        })
    }

    /// Fails if the calibration is for images of another size.
    pub(super) fn check_size(&self, width: usize, height: usize) -> Result<()> {
        let whole = if self.region_size.contains(&0) { self.size } else { self.region_size };
        let [wide, high] = [0, 1].map(|axis| whole[axis] / self.binning[axis] as usize);
        if whole.contains(&0) || [wide, high] == [width, height] {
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

impl Lens {
    /// Where the ray through (x, y, 1) meets the image, in focal lengths from the principal point.
    fn distort(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let r2 = x * x + y * y;
        match *self {
            Self::Rational([k1, k2, p1, p2, k3, k4, k5, k6]) => {
                let radial = (1.0 + r2 * (k1 + r2 * (k2 + r2 * k3)))
                    / (1.0 + r2 * (k4 + r2 * (k5 + r2 * k6)));
                [
                    x * radial + 2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x),
                    y * radial + p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y,
                ]
            }
            Self::Equidistant(_) if r2 == 0.0 => [x, y],
            Self::Equidistant([k1, k2, k3, k4]) => {
                let (radius, angle) = (r2.sqrt(), r2.sqrt().atan());
                let a2 = angle * angle;
                let scale = angle * (1.0 + a2 * (k1 + a2 * (k2 + a2 * (k3 + a2 * k4)))) / radius;
                [x * scale, y * scale]
            }
        }
    }

    /// The inverse of `distort`, by Newton's method. `None` where the model has folded over, as
    /// polynomials do outside the part of the image that was calibrated.
    fn undistort(&self, target: [f64; 2]) -> Option<[f64; 2]> {
        const STEP: f64 = 1e-6;
        let [mut x, mut y] = target;
        for _ in 0..20 {
            let [u, v] = self.distort([x, y]);
            let (du, dv) = (target[0] - u, target[1] - v);
            if du.hypot(dv) < 1e-8 {
                return Some([x, y]);
            }
            let slope = |[to_u, to_v]: [f64; 2]| [(to_u - u) / STEP, (to_v - v) / STEP];
            let [ux, vx] = slope(self.distort([x + STEP, y]));
            let [uy, vy] = slope(self.distort([x, y + STEP]));
            let determinant = ux * vy - uy * vx;
            if !(determinant > 0.0 && ux > 0.0) {
                return None;
            }
            x += (vy * du - uy * dv) / determinant;
            y += (ux * dv - vx * du) / determinant;
        }
        None
    }
}

/// Each pixel's true ray, kept while the camera stays the same.
///
/// Warping the image instead would move depths by up to half a pixel and skip some, and a skipped
/// pixel may be the only one on a wire.
#[derive(Default)]
pub(super) struct Rays {
    made_for: Option<(Lens, Intrinsics, [usize; 2])>,
    slopes: Vec<[f32; 2]>,
}

impl Rays {
    pub fn cloud(&mut self, lens: Lens, image: &DepthImage<'_>) -> PointCloud<'static> {
        let (intrinsics, width, height) = (image.intrinsics(), image.width(), image.height());
        let key = Some((lens, intrinsics, [width, height]));
        if self.made_for != key {
            let Intrinsics { fx, fy, cx, cy, .. } = intrinsics;
            let slope = |pixel: usize| {
                let (u, v) = ((pixel % width) as f64, (pixel / width) as f64);
                let ray = lens.undistort([(u - cx) / fx, (v - cy) / fy]);
                ray.map_or([f32::NAN; 2], |ray| ray.map(|value| value as f32))
            };
            *self = Self { made_for: key, slopes: (0..width * height).map(slope).collect() };
        }
        let (mut points, mut empty) = (Vec::with_capacity(self.slopes.len()), Vec::new());
        for (row, slopes) in self.slopes.chunks_exact(width).enumerate() {
            for (column, &[x, y]) in slopes.iter().enumerate().filter(|(_, ray)| !ray[0].is_nan()) {
                match image.depth(column, row).map(|depth| depth as f32) {
                    Some(depth) => points.push([x * depth, y * depth, depth]),
                    None => empty.push([x, y, 1.0]),
                }
            }
        }
        PointCloud::from(points).with_missing_directions(empty)
    }
}
