//! A map as a page, with as much as a browser can take.

use crate::console;
use crate::maps::Scene;
use crate::report::{count, tidy};
use anyhow::Result;
use fiesta_map::Field;
use fiesta_view::{Flight, Page};
use std::io::Write;

/// A page of more blocks than this takes a browser too long.
const MOST_BLOCKS: f64 = 250_000.0;

/// The voxel size for a page of a map, if its own is too fine.
pub fn coarser_voxel(field: &Field) -> Option<f64> {
    let blocks = field.blocks().len();
    let excess = Some(blocks as f64 / MOST_BLOCKS).filter(|excess| *excess > 1.0)?;
    // Most large maps are flat, so their blocks fall as the square of the size.
    let coarse = tidy(field.lattice().voxel_size() * (2.0 * excess).sqrt().ceil());
    console::note(format!(
        "{} blocks are too many for a page, so its voxels are {coarse} m; with `fiesta view`, choose others with --voxel, or a part with --box",
        count(blocks)
    ));
    Some(coarse)
}

pub fn write(
    (scene, replay): (&Scene<'_>, Option<&Flight>),
    wants_mesh: bool,
    set_up: impl for<'a> FnOnce(Page<'a>) -> Page<'a>,
    file: &mut dyn Write,
) -> Result<()> {
    // A part's size has been chosen already.
    let coarse = scene.mapper.and_then(|_| coarser_voxel(&scene.field));
    let field = coarse.map_or(Ok(scene.field.clone()), |voxel| scene.field.coarsened(voxel))?;
    let mesh = field.mesh_for_a_page(wants_mesh)?;
    let page = set_up(Page::new(&field)).opens_with_mesh(wants_mesh || field.surface().is_ok());
    let page = mesh.iter().fold(page, Page::mesh);
    let page = match replay.filter(|_| coarse.is_none()) {
        Some(flight) => page.flight(flight),
        None => page.sensor_path(&scene.sensor_path),
    };
    Ok(page.write(file)?)
}
