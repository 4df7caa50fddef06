//! The rays of a camera whose lens distorts.

use std::sync::Arc;

/// Each pixel's ray, for a [depth image](crate::DepthImage::with_rays) that is not rectified.
/// Clones share the table, so make it once for a camera.
///
/// ```
/// // A slight barrel: each ray is a little farther out than a pinhole's.
/// let rays = fiesta_core::PixelRays::from_fn(640, 480, |column, row| {
///     let [x, y] = [(column as f64 - 319.5) / 525.0, (row as f64 - 239.5) / 525.0];
///     let spread = 1.0 + 0.05 * (x * x + y * y);
///     Some([x * spread, y * spread])
/// });
/// assert!(rays.get(0, 0).unwrap()[0] < -319.5 / 525.0);
/// ```
#[derive(Clone, Debug)]
pub struct PixelRays {
    size: [usize; 2],
    /// x over z and y over z, row after row. Both are NaN where a pixel has no ray.
    slopes: Arc<[Vec<f32>; 2]>,
    /// The greatest of x² + y², and whether every pixel has a ray.
    survey: (f32, bool),
}

impl PixelRays {
    /// `ray` takes a column and a row, and gives the point (x, y) at which that pixel's ray has
    /// z = 1. A pixel with none, or with one that is over 10⁴ from the axis, is never used.
    pub fn from_fn(
        width: usize,
        height: usize,
        mut ray: impl FnMut(usize, usize) -> Option<[f64; 2]>,
    ) -> Self {
        let (mut slopes, mut survey) = ([Vec::new(), Vec::new()], (0.0f32, true));
        for (column, row) in (0..height).flat_map(|row| (0..width).map(move |at| (at, row))) {
            let found = ray(column, row).filter(|ray| ray.iter().all(|slope| slope.abs() <= 1e4));
            let [x, y] = found.map_or([f32::NAN; 2], |ray| ray.map(|slope| slope as f32));
            survey = (survey.0.max(x * x + y * y), survey.1 && found.is_some());
            slopes[0].push(x);
            slopes[1].push(y);
        }
        Self { size: [width, height], slopes: slopes.into(), survey }
    }

    /// `None` for a pixel that has no ray, or is outside the image.
    #[inline]
    pub fn get(&self, column: usize, row: usize) -> Option<[f64; 2]> {
        let at =
            (column < self.size[0] && row < self.size[1]).then(|| row * self.size[0] + column)?;
        let ray = [self.slopes[0][at].into(), self.slopes[1][at].into()];
        (!f64::is_nan(ray[0])).then_some(ray)
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        self.size
    }

    /// A row's x and y, with NaN where there is no ray.
    #[inline]
    pub fn row(&self, row: usize) -> [&[f32]; 2] {
        self.slopes.each_ref().map(|slopes| &slopes[row * self.size[0]..][..self.size[0]])
    }

    /// The greatest x² + y², and whether every pixel has a ray. It is hidden for the same reason.
    #[doc(hidden)]
    pub fn survey(&self) -> (f32, bool) {
        self.survey
    }
}

impl PartialEq for PixelRays {
    fn eq(&self, other: &Self) -> bool {
        let bits = |rays: &'_ Self, axis: usize| -> Vec<u32> {
            rays.slopes[axis].iter().map(|slope| slope.to_bits()).collect()
        };
        Arc::ptr_eq(&self.slopes, &other.slopes)
            || (self.size == other.size && (0..2).all(|axis| bits(self, axis) == bits(other, axis)))
    }
}
