//! A map as a page, with as much as a browser can take.

use crate::console;
use crate::maps::Scene;
use crate::report::count;
use anyhow::Result;
use fiesta_map::{Field, Preview};
use fiesta_view::{Flight, Page};
use std::io::Write;

/// The voxel size for a page of a map, if its own is too fine.
pub fn coarser_voxel(field: &Field) -> Option<f64> {
    let coarse = field.preview_voxel_size()?;
    console::note(format!(
        "{} blocks are too many for a page, so its voxels are {coarse} m; with `fiesta view`, choose others with --voxel, or a part with --box",
        count(field.blocks().len())
    ));
    Some(coarse)
}

pub fn write(
    scene: &Scene<'_>,
    replay: Option<&Flight>,
    wants_mesh: bool,
    set_up: impl for<'a> FnOnce(Page<'a>) -> Page<'a>,
    file: &mut dyn Write,
) -> Result<()> {
    // A part's size has been chosen already.
    let coarse = scene.mapper.and_then(|_| coarser_voxel(&scene.field));
    let Preview { field, mesh, opens_with_mesh, .. } = scene.field.preview(coarse, wants_mesh)?;
    let page = set_up(Page::new(&field)).opens_with_mesh(opens_with_mesh);
    let page = mesh.iter().fold(page, Page::mesh);
    let page = match replay.filter(|_| coarse.is_none()) {
        Some(flight) => page.flight(flight),
        None => page.sensor_path(&scene.sensor_path),
    };
    Ok(page.write(file)?)
}
