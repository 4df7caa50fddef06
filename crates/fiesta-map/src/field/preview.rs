//! As much of a map as a browser can draw.

use crate::{Error, Field, Mesh};

/// A page of more blocks than this takes a browser too long.
const MOST_BLOCKS: f64 = 250_000.0;
/// So does the mesh of more occupied voxels.
const MOST_MESHED: usize = 600_000;

/// What a page shows of a map, from [`Field::preview`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Preview {
    /// The map itself, or the same with larger voxels.
    pub field: Field,
    /// Its mesh without the sightings, which a page draws apart.
    pub mesh: Option<Mesh>,
    /// Whether the mesh says more than the voxels, or was asked for.
    pub opens_with_mesh: bool,
}

impl Field {
    /// The voxel size of a [preview](Self::preview), if the map's own is too fine.
    pub fn preview_voxel_size(&self) -> Option<f64> {
        let excess = Some(self.blocks().len() as f64 / MOST_BLOCKS).filter(|it| *it > 1.0)?;
        // Most large maps are flat, so their blocks fall as the square of the size.
        let size = self.lattice().voxel_size() * (2.0 * excess).sqrt().ceil();
        Some((size * 1e9).round() / 1e9)
    }

    /// As much as a browser can draw: [coarsened](Self::coarsened) to any `voxel_size`, which is
    /// usually the [preview's](Self::preview_voxel_size). A large map has no mesh unless one is wanted.
    pub fn preview(&self, voxel_size: Option<f64>, wants_mesh: bool) -> Result<Preview, Error> {
        let field = voxel_size.map_or_else(|| Ok(self.clone()), |size| self.coarsened(size))?;
        let has_mesh = wants_mesh || field.occupied_voxels().nth(MOST_MESHED).is_none();
        let mesh = has_mesh.then(|| field.lasting_mesh()).transpose()?;
        Ok(Preview { opens_with_mesh: wants_mesh || field.surface().is_ok(), field, mesh })
    }
}
