//! The fan a ray at a time: its definition, and the way for rays that are too long for bitmaps.

use super::pixels::Slice;
use super::rays::{FaceRays, axes};
use crate::sensor::Sensor;
use fiesta_core::{BlockIndex, BlockMask, VoxelIndex};
use std::collections::BTreeMap;

/// Adds the voxels that a face's rays pass. Memory follows those voxels alone.
pub(super) fn cast(
    sensor: &Sensor,
    rays: &FaceRays<'_>,
    passed: &mut Vec<(BlockIndex, BlockMask)>,
) {
    let [axis, columns, rows] = axes(rays.face);
    let (mut blocks, mut directions) = (BTreeMap::<_, BlockMask>::new(), Vec::new());
    for number in (1..=rays.longest()).rev() {
        let slice = Slice::new(sensor, rays.face, number);
        directions.extend_from_slice(rays.ending_in(number));
        for &direction in &directions {
            let (mut voxel, [column, row]) = ([0; 3], slice.pixel(direction));
            voxel[axis] = slice.at;
            voxel[columns] = slice.columns.voxel(column);
            voxel[rows] = slice.rows.voxel(row);
            let voxel = VoxelIndex::from(voxel);
            blocks.entry(voxel.block()).or_default().insert(voxel.place());
        }
    }
    passed.extend(blocks);
}
