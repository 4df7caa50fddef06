//! Dense arrays for NumPy: a zip archive of `.npy` files.

use super::extent;
use crate::error::{Error, ErrorKind, Result};
use crate::{limits, write_atomically};
use fiesta_core::{BLOCK_VOXELS, BlockIndex, DistanceField, VoxelBox, VoxelIndex};
use std::io::{self, Seek, Write};
use std::path::Path;
use zip::ZipWriter;

/// The most voxels that are held at once, unless one plane has more.
const SLAB_VOXELS: usize = 1 << 24;

pub(super) fn write(field: &dyn DistanceField, path: &Path) -> Result<()> {
    let bounds = extent::observed_bounds(field)?;
    let [nx, ny, nz] = bounds.shape();
    if bounds.volume() > limits::EXPORT_VOXELS.into() {
        let cause = format!(
            "the map's box of {nx}×{ny}×{nz} voxels would take {:.1} GB as arrays, and is past the limit of {} voxels",
            bounds.volume() as f64 * 5e-9,
            limits::EXPORT_VOXELS,
        );

        return Err(Error::new(ErrorKind::Limit, cause).advising(extent::export_less()));
    }
    extent::check_plane((ny * nz).into())?;
    let (lattice, shape) = (field.lattice(), format!("({nx}, {ny}, {nz})"));
    write_atomically(path, |file| {
        let mut archive = ZipWriter::new(file);
        start_array(&mut archive, "distance", "<f4", &shape)?;
        write_dense(&mut archive, bounds, |block| {
            field.block_distances(block).map(|distance| distance.unwrap_or(f32::NAN).to_le_bytes())
        })?;
        start_array(&mut archive, "state", "|u1", &shape)?;
        write_dense(&mut archive, bounds, |block| {
            let states = field.block_states(block);
            std::array::from_fn(|place| [states.state(place) as u8])
        })?;
        start_array(&mut archive, "origin", "<f8", "(3,)")?;
        lattice
            .corner(bounds.min())
            .iter()
            .try_for_each(|value| archive.write_all(&value.to_le_bytes()))?;
        start_array(&mut archive, "voxel_size", "<f8", "()")?;
        archive.write_all(&lattice.voxel_size().to_le_bytes())?;
        archive.finish()?;
        Ok(())
    })
}

fn start_array(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    dtype: &str,
    shape: &str,
) -> io::Result<()> {
    let options = zip::write::SimpleFileOptions::default()
        .compression_method(zip::CompressionMethod::Deflated)
        .compression_level(Some(1))
        .last_modified_time(zip::DateTime::default())
        .large_file(true);
    archive.start_file(format!("{name}.npy"), options)?;
    // The padding starts the data at byte 128, a multiple of 64 as the format asks.
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}}}");
    archive.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    writeln!(archive, "{header:117}")
}

/// Writes the box with z running fastest, a few planes of x at a time.
fn write_dense<const N: usize>(
    output: &mut impl Write,
    bounds: VoxelBox,
    values_of: impl Fn(BlockIndex) -> [[u8; N]; BLOCK_VOXELS],
) -> io::Result<()> {
    let (min, max, [_, ny, nz]) =
        (bounds.min(), bounds.max(), bounds.shape().map(|size| size as usize));
    let thickness = (SLAB_VOXELS / (ny * nz)).clamp(1, 8) as i32;
    let (mut first, mut values) = (min.x, Vec::new());
    while first <= max.x {
        let last = (first + thickness - 1).min(first | 7).min(max.x);
        let slab = VoxelBox::new(VoxelIndex { x: first, ..min }, VoxelIndex { x: last, ..max });
        values.clear();
        values.try_reserve_exact(slab.volume() as usize).map_err(|_| io::ErrorKind::OutOfMemory)?;
        values.resize(slab.volume() as usize, [0; N]);
        for block in slab.blocks() {
            let block_values = values_of(block);
            for place in slab.mask_in(block).places() {
                let voxel = block.voxel(place);
                let [x, y, z] =
                    [voxel.x - first, voxel.y - min.y, voxel.z - min.z].map(|at| at as usize);
                values[(x * ny + y) * nz + z] = block_values[place];
            }
        }
        output.write_all(values.as_flattened())?;
        first = last + 1;
    }
    Ok(())
}
