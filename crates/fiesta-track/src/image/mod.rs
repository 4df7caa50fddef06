//! The model of the sensor: one frame as a range image, at the resolution and with the noise that
//! the frame itself shows. It alone says whether a place was seen through.
//!
//! A place is seen through when the beams all round it end beyond it. A surface that goes through
//! the place stops at least one of them, however shallow the angle and however it lies to the grid.
//! Only what is narrower than the gap between beams can slip by, and [`Width`] finds that.

mod cloud;
mod depth;
mod noise;
mod place;
mod sight;
#[cfg(test)]
mod tests;
mod width;

pub(crate) use place::Place;
pub(crate) use sight::Sight;
pub(crate) use width::Width;

use fearless_simd::Level;
use fiesta_core::{Frame, Lattice, RangeData, Vector3};

/// The value of a cell in which no beam has a return.
const NONE: u16 = u16::MAX;

/// How directions in the sensor's frame are laid out in cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    /// x / z and y / z. Its cells hold depths along z.
    Pinhole,
    /// The angle round z, in a power of two of columns; and the sine of the angle towards z.
    Sphere,
    /// The same angle round z, in one row.
    Plane,
}

/// Lengths are in voxels.
#[derive(Clone, Debug)]
pub(crate) struct RangeImage {
    /// The sensor's position.
    pub origin: [f64; 3],
    /// Its axes, in the world.
    pub axes: [[f32; 3]; 3],
    pub projection: Projection,
    /// A cell's column and row are the projection's two numbers, times this, plus `offset`.
    pub scale: [f32; 2],
    pub offset: [f32; 2],
    pub columns: usize,
    /// The nearest return in each cell, row after row.
    pub cells: Vec<u16>,
    /// The length that a cell's value counts in.
    pub unit: f32,
    /// The standard deviation of a range, over its square.
    pub noise: f32,
}

/// What an image is made with, beside its frame.
#[derive(Clone, Copy, Debug)]
pub struct Optics {
    /// The voxels.
    pub lattice: Lattice,
    /// In metres.
    pub max_range: f64,
    /// The metres up to which a missing return clears, if it does.
    pub missing_range: Option<f64>,
    /// Whether each point is placed by the pose at its own time.
    pub is_deskewed: bool,
    /// The instructions to work with.
    pub level: Level,
}

impl Optics {
    /// The metres for which a missing return stands: enough to see through the last voxel.
    fn missing_return(&self) -> Option<f64> {
        let beyond = 3.0 * self.lattice.voxel_size();
        self.missing_range.map(|range| range.min(self.max_range) + beyond)
    }

    /// The metres of a cell's unit. A return that is much farther than the range only says "far".
    fn metres_per_unit(&self) -> f64 {
        (2.0 * self.max_range + 8.0 * self.lattice.voxel_size()) / f64::from(NONE)
    }
}

impl RangeImage {
    pub fn new(frame: &Frame<'_>, optics: &Optics) -> Self {
        let (pose, size) = (frame.world_from_sensor(), optics.lattice.voxel_size());
        let mut image = Self {
            origin: (pose.translation.vector / size).into(),
            axes: pose.rotation.to_rotation_matrix().matrix().cast().into(),
            projection: Projection::Sphere,
            scale: [1.0; 2],
            offset: [0.0; 2],
            columns: 1,
            cells: Vec::new(),
            unit: (optics.metres_per_unit() / size) as f32,
            noise: 0.0,
        };
        match frame.data() {
            RangeData::Depth(depth) => image.fill_from_depth(depth, optics),
            RangeData::Cloud(cloud) => image.fill_from_cloud(frame, cloud, optics),
            _ => {}
        }
        image.measure_noise();
        image
    }

    pub fn is_planar(&self) -> bool {
        self.projection == Projection::Plane
    }

    /// The world's axis that is nearest to the direction from row to row.
    pub fn across_rows(&self) -> usize {
        let axis = if self.projection == Projection::Pinhole { 1 } else { 2 };
        Vector3::from(self.axes[axis]).iamax()
    }

    fn rows(&self) -> i32 {
        (self.cells.len() / self.columns) as i32
    }

    /// Where a cell is stored. That of one outside the image is past the end.
    #[inline(always)]
    fn address(&self, column: i32, row: i32) -> u32 {
        let columns = self.columns as u32;
        let wraps = if self.projection == Projection::Pinhole { u32::MAX } else { columns - 1 };
        let column = column as u32 & wraps;
        let address = (row as u32).wrapping_mul(columns).wrapping_add(column);
        if (column < columns) & (row >= 0) { address } else { u32::MAX }
    }

    #[inline(always)]
    fn value(&self, address: u32) -> u16 {
        *self.cells.get(address as usize).unwrap_or(&NONE)
    }

    #[inline(always)]
    fn cell(&self, column: i32, row: i32) -> u16 {
        self.value(self.address(column, row))
    }

    /// A length as a cell's value, which is never [`NONE`].
    #[inline(always)]
    fn units(&self, voxels: f32) -> u16 {
        whole(voxels / self.unit, [0.0, f32::from(NONE - 1)]) as u16
    }
}

/// The nearest whole number within limits of up to 2²². Unlike a cast, it is vectorised.
#[inline(always)]
fn whole(value: f32, [low, high]: [f32; 2]) -> i32 {
    const SHIFT: f32 = 12_582_912.0;
    let value = if value > low { value } else { low };
    let value = if value < high { value } else { high };
    (value + SHIFT).to_bits() as i32 - SHIFT.to_bits() as i32
}

/// The column or the row that holds a place.
#[inline(always)]
fn floor(value: f32) -> i32 {
    whole(value - 0.499, [-30_000.0, 30_000.0])
}
