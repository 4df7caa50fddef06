//! Drops the border of a depth image, and the pixels that the previous image does not confirm.

use fiesta_core::{DepthImage, Frame, FrameError, Intrinsics, Isometry3, Vector3};
use std::collections::BTreeMap;

/// The depth of a dropped pixel, in metres. It must not be a missing return, which may clear, so
/// it is a return that is too near.
const DROPPED: f64 = 1e-9;

/// An image as the sensor gave it.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Previous {
    /// The top three rows of the matrix from the camera to the world.
    world_from_camera: [[f64; 4]; 3],
    /// fx, fy, cx, cy.
    camera: [f32; 4],
    width: usize,
    metres_per_unit: f32,
    /// Row after row, with 0 for a missing return.
    depths: Vec<f32>,
}

/// Drops the border of each depth image, and the pixels that its sensor's previous image does not confirm.
#[derive(Debug)]
pub struct DepthFilter {
    margin: usize,
    tolerance: Option<f32>,
    /// By sensor, for a map file.
    #[doc(hidden)]
    pub previous: BTreeMap<usize, Previous>,
}

/// A frame after the filter.
pub struct Filtered {
    /// Its pose and its image, in which each dropped pixel is a return that is too near.
    pub frame: Frame<'static>,
    /// Valid returns that were dropped.
    pub dropped_returns: usize,
    /// Missing returns that were dropped.
    pub dropped_missing: usize,
    original: Previous,
}

impl DepthFilter {
    /// The least minimum range that leaves out a dropped pixel, whatever its angle. In metres.
    pub const LEAST_MIN_RANGE: f64 = 1e-6;

    /// With a `margin` in pixels, and a `tolerance` in metres. `None` if it would drop nothing.
    pub fn new(margin: u32, tolerance: Option<f64>) -> Option<Self> {
        let (margin, tolerance) = (margin as usize, tolerance.map(|it| it as f32));
        (margin > 0 || tolerance.is_some()).then(|| Self {
            margin,
            tolerance,
            previous: BTreeMap::new(),
        })
    }

    /// Filters the image of a frame. It leaves no trace until the result is [remembered](Self::remember).
    pub fn apply(&self, frame: &Frame<'_>, image: &DepthImage<'_>) -> Result<Filtered, FrameError> {
        let original = Previous::new(frame.world_from_sensor(), image);
        let (width, height) = (image.width(), image.height());
        let check = self.tolerance.zip(self.previous.get(&frame.sensor()));
        let check =
            check.map(|(tolerance, previous)| Check::new(image, &original, previous, tolerance));
        let inside = |at: usize, length: usize| at >= self.margin && length - at > self.margin;
        let (mut depths, mut dropped) = (image.to_floats(), [0; 2]);
        for (v, row) in depths.chunks_exact_mut(width).enumerate() {
            for (u, depth) in row.iter_mut().enumerate() {
                let confirmed = || check.as_ref().is_none_or(|check| check.allows(u, v, *depth));
                let is_return = original.depths[v * width + u] > 0.0;
                if !(inside(u, width) && inside(v, height) && (!is_return || confirmed()))
                    && image.ray(u, v).is_some()
                {
                    dropped[usize::from(!is_return)] += 1;
                    *depth = (DROPPED * image.units_per_metre()) as f32;
                }
            }
        }
        let frame = Frame::new(*frame.world_from_sensor(), image.with_pixels(depths)?)?;
        Ok(Filtered { frame, dropped_returns: dropped[0], dropped_missing: dropped[1], original })
    }

    /// Keeps the image for the sensor's next one, once its frame has gone into the map.
    pub fn remember(&mut self, sensor: usize, filtered: Filtered) {
        if self.tolerance.is_some() {
            self.previous.insert(sensor, filtered.original);
        }
    }
}

impl Previous {
    fn new(world_from_camera: &Isometry3<f64>, image: &DepthImage<'_>) -> Self {
        let (width, mut depths) = (image.width(), image.to_floats());
        depths
            .iter_mut()
            .for_each(|raw| *raw = if *raw > 0.0 && raw.is_finite() { *raw } else { 0.0 });
        let (matrix, Intrinsics { fx, fy, cx, cy, .. }) =
            (world_from_camera.to_matrix(), image.intrinsics());
        Self {
            world_from_camera: [0, 1, 2].map(|row| [0, 1, 2, 3].map(|at| matrix[(row, at)])),
            camera: [fx, fy, cx, cy].map(|value| value as f32),
            width,
            metres_per_unit: (1.0 / image.units_per_metre()) as f32,
            depths,
        }
    }

    fn column(&self, at: usize) -> Vector3<f64> {
        self.world_from_camera.map(|row| row[at]).into()
    }
}

/// Looks up one image's pixels in the image before it.
struct Check<'a> {
    /// If it has rays, the earlier image is taken to have had the same.
    image: &'a DepthImage<'a>,
    now: &'a Previous,
    before: &'a Previous,
    height_before: usize,
    before_from_now: [[f32; 4]; 3],
    tolerance: f32,
}

impl<'a> Check<'a> {
    fn new(
        image: &'a DepthImage<'a>,
        now: &'a Previous,
        before: &'a Previous,
        tolerance: f32,
    ) -> Self {
        let columns =
            [now.column(0), now.column(1), now.column(2), now.column(3) - before.column(3)];
        let before_from_now =
            [0, 1, 2].map(|row| columns.map(|it| before.column(row).dot(&it) as f32));
        let height_before = before.depths.len().checked_div(before.width).unwrap_or(0);
        Self { image, now, before, height_before, before_from_now, tolerance }
    }

    /// A point that the earlier image could not see is allowed: to drop it would hide whatever a
    /// turning camera sees first.
    #[inline]
    fn allows(&self, u: usize, v: usize, raw: f32) -> bool {
        let ([fx, fy, cx, cy], depth) = (self.now.camera, raw * self.now.metres_per_unit);
        let [x, y] = match self.image.rays().and_then(|rays| rays.get(u, v)) {
            Some(ray) => ray.map(|slope| slope as f32 * depth),
            None => [(u as f32 - cx) * depth / fx, (v as f32 - cy) * depth / fy],
        };
        let start = [u, v];
        let [x, y, z] =
            self.before_from_now.map(|row| row[0] * x + row[1] * y + row[2] * depth + row[3]);
        let ([fx, fy, cx, cy], width) = (self.before.camera, self.before.width);
        let [u, v] = match self.image.rays() {
            Some(rays) => crate::lens::pixel_of(rays, [x / z, y / z].map(f64::from), start)
                .map_or([-1.0; 2], |pixel| pixel.map(|at| at as f32)),
            None => [x / z * fx + cx + 0.5, y / z * fy + cy + 0.5],
        };
        if !(z > 0.0
            && u >= 0.0
            && v >= 0.0
            && (u as usize) < width
            && (v as usize) < self.height_before)
        {
            return true;
        }
        let seen =
            self.before.depths[v as usize * width + u as usize] * self.before.metres_per_unit;
        seen > 0.0 && (seen - z).abs() <= self.tolerance
    }
}
