//! Where a ray aims, and where it stops.

use crate::sensor::{SUBDIVISIONS, Sensor};
use fiesta_core::{BlockIndex, BlockMask, VoxelIndex};

/// A ray is cut at a whole number of 1 / 2^`CUT_BITS` of its length, so that its stop is exact.
const CUT_BITS: u32 = 24;

/// In the frame's local coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ray {
    /// The voxel whose centre it heads for.
    pub aim: [i16; 3],
    /// A voxel on its way, or `aim`. It passes those before this one.
    pub stop: [i16; 3],
}

impl Ray {
    /// Stops in the voxel that it is in just after `range` voxels.
    #[inline]
    fn within(sensor: &Sensor, aim: [i16; 3], range: f64) -> Self {
        let unit = i64::from(SUBDIVISIONS);
        let (mut from, mut delta, mut stop) = ([0; 3], [0; 3], aim);
        for axis in 0..3 {
            from[axis] = i64::from(sensor.voxel[axis]) * unit + i64::from(sensor.fraction[axis]);
            delta[axis] = i64::from(aim[axis]) * unit + unit / 2 - from[axis];
        }
        let length = (delta.iter().map(|part| part * part).sum::<i64>() as f64).sqrt();
        let cut = (range * (unit << CUT_BITS) as f64 / length) as i64;
        if cut < 1 << CUT_BITS {
            for axis in 0..3 {
                // On a face, that is the voxel which it enters.
                let place =
                    (from[axis] << CUT_BITS) + cut * delta[axis] - i64::from(delta[axis] < 0);
                stop[axis] = (place >> (CUT_BITS + unit.ilog2())) as i16;
            }
        }
        Self { aim, stop }
    }

    /// Adds the rays that end in a block. Those that only clear stop at `range` voxels.
    #[inline]
    pub fn list(
        sensor: &Sensor,
        block: BlockIndex,
        [clearing, hit]: &[BlockMask; 2],
        range: f64,
        rays: &mut Vec<Self>,
    ) {
        let VoxelIndex { x, y, z } = block.origin();
        let aim = |place: usize| {
            let place = place as i16;
            [x as i16 | place & 7, y as i16 | place >> 3 & 7, z as i16 | place >> 6]
        };
        let mut places = hit.places();
        rays.extend((0..hit.count()).map(|_| {
            let aim = aim(places.next().unwrap_or(0));
            Self { aim, stop: aim }
        }));
        if !clearing.is_empty() {
            rays.extend(
                (*clearing & !*hit).places().map(|place| Self::within(sensor, aim(place), range)),
            );
        }
    }

    /// A block such that the rays to `block` stop in the box between it and the sensor's.
    #[inline]
    pub fn reach(sensor: &Sensor, block: BlockIndex, range: f64) -> BlockIndex {
        // The sensor is somewhere in block 0, and a hit's centre can be a little beyond the range.
        let gap = |at: i32| f64::from((at.abs() - 1).max(0) * 8).powi(2);
        let (nearest, range) = (gap(block.x) + gap(block.y) + gap(block.z), range + 2.0);
        if nearest <= range * range {
            return block;
        }
        let share = range / nearest.sqrt();
        let along = |axis: usize, at: i32| {
            let (from, face) =
                (f64::from(sensor.position[axis]), f64::from(8 * (at + i32::from(at > 0))));
            (((from + share * (face - from)) / 8.0).floor() as i32).clamp(at.min(0), at.max(0))
        };
        BlockIndex::new(along(0, block.x), along(1, block.y), along(2, block.z))
    }
}
