//! Depth images.

use crate::{FrameError, PixelRays, SettingError};
use std::borrow::Cow;

/// A pinhole camera, in pixels. The camera's frame has x to the right, y down and z forward, and
/// pixel (u, v) at depth d is the point ((u − cx)·d / fx, (v − cy)·d / fy, d).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Intrinsics {
    /// The focal length along a row.
    pub fx: f64,
    /// The focal length along a column.
    pub fy: f64,
    /// The column of the principal point.
    pub cx: f64,
    /// The row of the principal point.
    pub cy: f64,
}

impl Intrinsics {
    /// Fails unless the focal lengths are from 0.001 to 10⁷ in size and the principal point is
    /// within 10⁶ of the origin. A negative focal length flips its axis, as some data sets have it.
    pub fn new(fx: f64, fy: f64, cx: f64, cy: f64) -> Result<Self, SettingError> {
        let focal = |value: f64| (1e-3..=1e7).contains(&value.abs());
        if !(focal(fx) && focal(fy) && cx.abs() <= 1e6 && cy.abs() <= 1e6) {
            let expected = "fx,fy,cx,cy in pixels, finite, with focal lengths that are not 0";
            return Err(SettingError::new("intrinsics", format!("{fx},{fy},{cx},{cy}"), expected));
        }
        Ok(Self { fx, fy, cx, cy })
    }
}

/// The pixels of a depth image, borrowed or owned.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum DepthPixels<'a> {
    /// 0 and 65535 are missing returns. The default scale is millimetres.
    U16(Cow<'a, [u16]>),
    /// +infinity and 0 are missing returns. NaN and negative values, such as the −infinity of
    /// something too close, are invalid: they never clear space. The default scale is metres.
    F32(Cow<'a, [f32]>),
}

macro_rules! pixels_from {
    ($element:ty, $variant:ident) => {
        impl<'a> From<&'a [$element]> for DepthPixels<'a> {
            fn from(pixels: &'a [$element]) -> Self {
                Self::$variant(pixels.into())
            }
        }

        impl From<Vec<$element>> for DepthPixels<'_> {
            fn from(pixels: Vec<$element>) -> Self {
                Self::$variant(pixels.into())
            }
        }
    };
}
pixels_from!(u16, U16);
pixels_from!(f32, F32);

/// An image of depths along the optical axis, from a pinhole camera unless it has
/// [rays](Self::with_rays) of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct DepthImage<'a> {
    pixels: DepthPixels<'a>,
    width: usize,
    height: usize,
    row_stride: usize,
    intrinsics: Intrinsics,
    units_per_metre: f64,
    rays: Option<PixelRays>,
}

impl<'a> DepthImage<'a> {
    /// An image whose rows follow each other with no gap. Fails unless there are exactly
    /// `width` × `height` pixels.
    pub fn new(
        pixels: impl Into<DepthPixels<'a>>,
        width: usize,
        height: usize,
        intrinsics: Intrinsics,
    ) -> Result<Self, FrameError> {
        let image = Self::strided(pixels, width, height, width, intrinsics)?;
        let found = length(&image.pixels);
        if found != width * height {
            return Err(FrameError::Shape(format!(
                "a depth image of {width}×{height} has {} pixels, but {found} were given",
                width * height
            )));
        }
        Ok(image)
    }

    /// An image whose rows start `row_stride` pixels (not bytes) apart.
    pub fn strided(
        pixels: impl Into<DepthPixels<'a>>,
        width: usize,
        height: usize,
        row_stride: usize,
        intrinsics: Intrinsics,
    ) -> Result<Self, FrameError> {
        let pixels = pixels.into();
        let intrinsics =
            Intrinsics::new(intrinsics.fx, intrinsics.fy, intrinsics.cx, intrinsics.cy)?;
        let found = length(&pixels);
        let needed = height.saturating_sub(1).saturating_mul(row_stride).saturating_add(width);
        if width == 0 || height == 0 || row_stride < width || found < needed {
            return Err(FrameError::Shape(format!(
                "a depth image of {width}×{height}, with rows {row_stride} pixels apart, \
                 cannot be made from {found} pixels"
            )));
        }
        let units_per_metre = if matches!(pixels, DepthPixels::U16(_)) { 1000.0 } else { 1.0 };
        Ok(Self { pixels, width, height, row_stride, intrinsics, units_per_metre, rays: None })
    }

    /// Sets how many of the pixels' units make a metre: 1000 for millimetres.
    pub fn with_scale(mut self, units_per_metre: f64) -> Result<Self, FrameError> {
        if !(1e-9..=1e9).contains(&units_per_metre) {
            let expected = "a positive number of units per metre, such as 1000";
            return Err(SettingError::new("depth scale", units_per_metre, expected).into());
        }
        self.units_per_metre = units_per_metre;
        Ok(self)
    }

    /// Puts each pixel on its own ray, for a lens that distorts. The intrinsics then only say
    /// roughly where a pixel looks. Fails unless the rays are for an image of this size.
    pub fn with_rays(mut self, rays: PixelRays) -> Result<Self, FrameError> {
        let ([wide, high], Self { width, height, .. }) = (rays.size(), &self);
        if [wide, high] != [*width, *height] {
            return Err(FrameError::Shape(format!(
                "a depth image of {width}×{height} cannot have the rays of one of {wide}×{high}"
            )));
        }
        self.rays = Some(rays);
        Ok(self)
    }

    /// Other pixels for the same camera and scale, row after row.
    pub fn with_pixels(&self, pixels: Vec<f32>) -> Result<DepthImage<'static>, FrameError> {
        let image = DepthImage::new(pixels, self.width, self.height, self.intrinsics)?;
        Ok(DepthImage { units_per_metre: self.units_per_metre, rays: self.rays.clone(), ..image })
    }

    /// The pixels, row after row, as floats that mean the same.
    pub fn to_floats(&self) -> Vec<f32> {
        let mut floats = Vec::with_capacity(self.width * self.height);
        for start in (0..self.height).map(|row| row * self.row_stride) {
            match &self.pixels {
                DepthPixels::F32(pixels) => floats.extend(&pixels[start..][..self.width]),
                DepthPixels::U16(pixels) => floats.extend(
                    pixels[start..][..self.width]
                        .iter()
                        .map(|&raw| f32::from(if raw == u16::MAX { 0 } else { raw })),
                ),
            }
        }
        floats
    }

    /// The rays of its pixels, if it is not a pinhole's.
    pub fn rays(&self) -> Option<&PixelRays> {
        self.rays.as_ref()
    }

    /// The point (x, y) at which a pixel's ray has z = 1, if it has a ray.
    #[inline]
    pub fn ray(&self, column: usize, row: usize) -> Option<[f64; 2]> {
        let Intrinsics { fx, fy, cx, cy } = self.intrinsics;
        match &self.rays {
            Some(rays) => rays.get(column, row),
            None => Some([(column as f64 - cx) / fx, (row as f64 - cy) / fy]),
        }
    }

    /// The pixels, with any gaps between rows.
    pub fn pixels(&self) -> &DepthPixels<'a> {
        &self.pixels
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Pixels from the start of one row to the start of the next.
    pub fn row_stride(&self) -> usize {
        self.row_stride
    }

    /// The camera.
    pub fn intrinsics(&self) -> Intrinsics {
        self.intrinsics
    }

    /// How many of the pixels' units make a metre.
    pub fn units_per_metre(&self) -> f64 {
        self.units_per_metre
    }

    /// The depth in metres; `None` for a missing return, or outside the image.
    #[inline]
    pub fn depth(&self, column: usize, row: usize) -> Option<f64> {
        if column >= self.width || row >= self.height {
            return None;
        }
        let at = row * self.row_stride + column;
        let raw = match &self.pixels {
            DepthPixels::U16(pixels) if pixels[at] == u16::MAX => return None,
            DepthPixels::U16(pixels) => f64::from(pixels[at]),
            DepthPixels::F32(pixels) => f64::from(pixels[at]),
        };
        (raw > 0.0 && raw.is_finite()).then(|| raw / self.units_per_metre)
    }

    /// The valid returns, as points in the camera's frame.
    pub fn points(&self) -> impl Iterator<Item = [f64; 3]> {
        let Intrinsics { fx, fy, cx, cy } = self.intrinsics;
        (0..self.height).flat_map(move |v| {
            (0..self.width).filter_map(move |u| {
                let depth = self.depth(u, v)?;
                if let Some(rays) = &self.rays {
                    return rays.get(u, v).map(|[x, y]| [x * depth, y * depth, depth]);
                }
                Some([(u as f64 - cx) * depth / fx, (v as f64 - cy) * depth / fy, depth])
            })
        })
    }
}

fn length(pixels: &DepthPixels<'_>) -> usize {
    match pixels {
        DepthPixels::U16(pixels) => pixels.len(),
        DepthPixels::F32(pixels) => pixels.len(),
    }
}
