//! Voxel centres as a binary PLY or PCD cloud.

use super::{ExportFormat, extent};
use crate::error::Result;
use crate::write_atomically;
use fiesta_core::clearance::Axis;
use fiesta_core::{DistanceField, Key, Lattice, VoxelBox, VoxelIndex};
use std::io::{self, Write};
use std::path::Path;

/// Up to this many voxels from the origin, an `f32` is within a thousandth of a voxel.
const SINGLE_REACH: u32 = 1 << 14;

pub(super) fn write(
    field: &dyn DistanceField,
    slice: Option<(Axis, f64)>,
    format: ExportFormat,
    path: &Path,
) -> Result<()> {
    let is_far =
        |voxel: VoxelIndex| voxel.to_array().iter().any(|at| at.unsigned_abs() > SINGLE_REACH);
    let doubles =
        field.observed_bounds().is_some_and(|bounds| is_far(bounds.min()) || is_far(bounds.max()));
    let cloud = Cloud { format, lattice: field.lattice(), doubles, has_distances: slice.is_some() };
    match slice {
        None => write_occupied(field, &cloud, path),
        Some((axis, metres)) => {
            write_slice(field, extent::layers(field, axis, [metres; 2], Key::SLICE)?, &cloud, path)
        }
    }
}

fn write_occupied(field: &dyn DistanceField, cloud: &Cloud, path: &Path) -> Result<()> {
    let blocks = field.blocks();
    let occupied = || blocks.iter().map(|block| (*block, field.block_states(*block).occupied()));
    write_atomically(path, |file| {
        cloud.write_header(file, occupied().map(|(_, mask)| mask.count() as u64).sum())?;
        occupied()
            .flat_map(|(block, mask)| mask.voxels(block))
            .try_for_each(|voxel| cloud.write_centre(file, voxel))
    })
}

/// Every voxel of the layer has a point, with NaN where the engine has no answer.
fn write_slice(
    field: &dyn DistanceField,
    layer: VoxelBox,
    cloud: &Cloud,
    path: &Path,
) -> Result<()> {
    extent::check_plane(layer.volume())?;
    write_atomically(path, |file| {
        cloud.write_header(file, layer.volume() as u64)?;
        for block in layer.blocks() {
            let (distances, states) = (field.block_distances(block), field.block_states(block));
            for place in layer.mask_in(block).places() {
                cloud.write_centre(file, block.voxel(place))?;
                file.write_all(&distances[place].unwrap_or(f32::NAN).to_le_bytes())?;
                file.write_all(&[states.state(place) as u8])?;
            }
        }
        Ok(())
    })
}

struct Cloud {
    format: ExportFormat,
    lattice: Lattice,
    doubles: bool,
    has_distances: bool,
}

impl Cloud {
    fn write_header(&self, file: &mut impl Write, count: u64) -> io::Result<()> {
        let comment = format!("FIESTA voxel centres, voxel size {} m", self.lattice.voxel_size());
        let extra = |text: &'static str| if self.has_distances { text } else { "" };
        if self.format == ExportFormat::Ply {
            let scalar = if self.doubles { "double" } else { "float" };
            writeln!(
                file,
                "ply\nformat binary_little_endian 1.0\ncomment {comment}\nelement vertex {count}"
            )?;
            writeln!(file, "property {scalar} x\nproperty {scalar} y\nproperty {scalar} z")?;
            return writeln!(
                file,
                "{}end_header",
                extra("property float distance\nproperty uchar state\n")
            );
        }
        let size = if self.doubles { 8 } else { 4 };
        writeln!(
            file,
            "# .PCD v0.7 - {comment}\nVERSION 0.7\nFIELDS x y z{}",
            extra(" distance state")
        )?;
        writeln!(file, "SIZE {size} {size} {size}{}\nTYPE F F F{}", extra(" 4 1"), extra(" F U"))?;
        writeln!(file, "COUNT 1 1 1{}\nWIDTH {count}\nHEIGHT 1", extra(" 1 1"))?;
        writeln!(file, "VIEWPOINT 0 0 0 1 0 0 0\nPOINTS {count}\nDATA binary")
    }

    fn write_centre(&self, file: &mut impl Write, voxel: VoxelIndex) -> io::Result<()> {
        let centre: [f64; 3] = self.lattice.centre(voxel).into();
        if self.doubles {
            return file.write_all(centre.map(f64::to_le_bytes).as_flattened());
        }
        file.write_all(centre.map(|value| (value as f32).to_le_bytes()).as_flattened())
    }
}
