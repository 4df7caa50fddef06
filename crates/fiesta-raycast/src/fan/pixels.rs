//! Which pixels of a face fall in which voxels of a slice. It is all in integers.

use super::rays::{Direction, FINEST_LEVEL, axes};
use crate::sensor::{SUBDIVISIONS, Sensor};

/// One slice of one face.
pub(super) struct Slice {
    /// Its coordinate along the face's axis.
    pub at: i32,
    pub level: u32,
    pub columns: Scale,
    pub rows: Scale,
}

/// Along one axis of a slice, voxel i starts at pixel ⌊`offset` + i · `step`⌋. Both have 32 bits
/// after the point, and the step is from 1 to just under 2.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub offset: i64,
    pub step: i64,
    /// 2⁵⁶ over the step.
    inverse: i64,
}

impl Slice {
    /// `number` counts from 1, outwards from the sensor's own slice.
    #[inline(always)]
    pub fn new(sensor: &Sensor, face: usize, number: usize) -> Self {
        let ([axis, columns, rows], unit) = (axes(face), i64::from(SUBDIVISIONS));
        let sign = if face.is_multiple_of(2) { 1 } else { -1 };
        let past_centre = i64::from(sensor.fraction[axis]) - unit / 2;
        let distance = number as i64 * unit - i64::from(sign) * past_centre;
        let level = ((distance + unit - 1) as u64 / unit as u64).next_power_of_two().ilog2();
        let step = ((unit << (32 + level)) / distance).min((2 << 32) - 1);
        let inverse = (1 << 56) / step;
        let scale = |axis: usize| {
            let position = i64::from(sensor.voxel[axis]) * unit + i64::from(sensor.fraction[axis]);
            Scale {
                offset: (1 << (32 + level)) + (1 << 31) - position * step / unit,
                step,
                inverse,
            }
        };
        let at = sensor.voxel[axis] + sign * number as i32;
        Self { at, level, columns: scale(columns), rows: scale(rows) }
    }

    /// The column and the row of this slice's level that hold a direction.
    #[inline(always)]
    pub fn pixel(&self, direction: Direction) -> [i32; 2] {
        let shift = FINEST_LEVEL - self.level;
        [((direction & 0xffff) >> shift) as i32, (direction >> (16 + shift)) as i32]
    }
}

impl Scale {
    /// The first and the last tile of eight voxels that some pixels fall in. To spare a division, it
    /// now and then takes in one voxel more.
    #[inline(always)]
    pub fn tiles(&self, [first, last]: [i32; 2]) -> [i32; 2] {
        const SLACK: i64 = 1 << 32;
        let voxels =
            |pixel: i32| (((i64::from(pixel + 1) << 32) - self.offset) >> 16) * self.inverse;
        [((voxels(first) - SLACK) >> 43) as i32, ((voxels(last) + SLACK) >> 43) as i32]
    }

    /// Where a tile starts, in pixels with 32 bits after the point.
    #[inline(always)]
    pub fn start(&self, tile: i32) -> i64 {
        self.offset + i64::from(tile) * 8 * self.step
    }

    /// The voxel that a pixel falls in.
    #[inline]
    pub fn voxel(&self, pixel: i32) -> i32 {
        ((i64::from(pixel + 1) << 32) - self.offset - 1).div_euclid(self.step) as i32
    }
}
