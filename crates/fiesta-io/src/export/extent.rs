//! Which voxels an export covers, and whether they are too many.

use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use fiesta_core::clearance::Axis;
use fiesta_core::{DistanceField, Key, Message, VoxelBox};

pub(super) fn observed_bounds(field: &dyn DistanceField) -> Result<VoxelBox> {
    field.observed_bounds().ok_or_else(|| Error::invalid("the map has no observed voxel to export"))
}

/// The observed box, cut down to the layers that reach into a span of metres along `axis`.
pub(super) fn layers(
    field: &dyn DistanceField,
    axis: Axis,
    [low, high]: [f64; 2],
    option: Key,
) -> Result<VoxelBox> {
    let (bounds, size, at) = (observed_bounds(field)?, field.lattice().voxel_size(), axis as usize);
    let (mut min, mut max) = (bounds.min().to_array(), bounds.max().to_array());
    let [from, to] = [min[at], max[at] + 1].map(|index| f64::from(index) * size);
    // 0.3 / 0.1 is just under 3, but the user means the face between layers 2 and 3.
    let first = (low / size + 1e-6).floor();
    let last = (high / size - 1e-6).floor().max(first);
    (min[at], max[at]) = (min[at].max(first as i32), max[at].min(last as i32));
    if min[at] > max[at] {
        let name = ["x", "y", "z"][at];
        let cause = Message::from(option)
            + format!(" misses the map, which spans {name} = {from:.3} to {to:.3} m");
        return Err(
            Error::saying(ErrorKind::Options, cause).with_remedy("choose a position in that span")
        );
    }
    Ok(VoxelBox::new(min.into(), max.into()))
}

/// Refuses a plane of more voxels than the limit.
pub(super) fn check_plane(voxels: u128) -> Result<()> {
    limits::check("voxels in a plane", voxels.try_into().unwrap_or(u64::MAX), limits::EXPORT_PLANE)
        .map_err(|error| error.advising(export_less()))
}

/// The remedy for an export that is too large.
pub(super) fn export_less() -> Message {
    Message::from("export the occupied voxels as PLY or PCD, or a part with ")
        + Key::new("box")
        + ", or use a larger "
        + Key::VOXEL
}
