//! A map in the formats of other tools.

mod extent;
mod floor_plan;
mod format;
mod map_server;
mod mesh;
#[cfg(feature = "npz")]
mod npz;
mod points;
mod storey;

pub use floor_plan::FloorPlan;
pub use format::ExportFormat;
pub use mesh::write_mesh;
pub use storey::storey;

use crate::error::{Error, ErrorKind, Result};
use crate::{atomic, octomap};
use fiesta_core::DistanceField;
use fiesta_core::clearance::Axis;
use std::path::Path;

/// Writes a field in the [format](ExportFormat) of a path's extension, atomically.
///
/// ```no_run
/// # fn export(field: &dyn fiesta_core::DistanceField) -> Result<(), fiesta_io::Error> {
/// use fiesta_io::{Axis, Export};
/// Export::new().write(field, "walls.ply")?;
/// Export::new().slice(Axis::Z, 1.5).write(field, "distances.pcd")?;
/// Export::new().band(0.2, 1.8).write(field, "floor.pgm")?;
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Export {
    slice: Option<(Axis, f64)>,
    band: Option<[f64; 2]>,
}

impl Export {
    /// With no slice and no band.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes PLY and PCD files hold the distances in the layer of voxels at `metres` along `axis`,
    /// and not the occupied voxels.
    pub fn slice(mut self, axis: Axis, metres: f64) -> Self {
        self.slice = Some((axis, metres));
        self
    }

    /// Makes a 2D map of only the voxels that reach into the heights from `low` to `high`, in
    /// metres. The default is from just above the floor to just below the ceiling.
    pub fn band(mut self, low: f64, high: f64) -> Self {
        self.band = Some([low, high]);
        self
    }

    /// The heights that a 2D map of this field covers: the [band](Self::band), or its default.
    /// `None` if there is no band and the field is empty.
    pub fn heights(&self, field: &dyn DistanceField) -> Option<[f64; 2]> {
        self.band.or_else(|| storey(field))
    }

    /// Finds what can be known to fail before there is a map: the extension, the folder and the
    /// options.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if ExportFormat::of(path)? == ExportFormat::Npz && !cfg!(feature = "npz") {
            return Err(Error::needs_feature(".npz files", "npz").in_file(path));
        }
        let refuse = |cause: String| Err(Error::new(ErrorKind::Options, cause).in_file(path));
        if let Some((_, metres)) = self.slice.filter(|(_, metres)| !metres.is_finite()) {
            return refuse(format!("the slice is at {metres}, but must be at a finite position"));
        }
        if let Some([low, high]) = self.band.filter(|[low, high]| !low.le(high)) {
            return refuse(format!(
                "the band is from {low} to {high}, but must go from low to high"
            ));
        }
        atomic::check_destination(path)
    }

    /// Sizes are checked against the [`limits`](crate::limits) before anything is written.
    pub fn write(&self, field: &dyn DistanceField, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.check(path)?;
        let outcome = match ExportFormat::of(path)? {
            #[cfg(feature = "npz")]
            ExportFormat::Npz => npz::write(field, path),
            #[cfg(not(feature = "npz"))]
            ExportFormat::Npz => Err(Error::needs_feature(".npz files", "npz")),
            format @ (ExportFormat::Ply | ExportFormat::Pcd) => {
                points::write(field, self.slice, format, path)
            }
            ExportFormat::OctoMap => octomap::write(field, path),
            ExportFormat::MapServer => map_server::write(field, self.heights(field), path),
        };
        outcome.map_err(|error| error.in_file(path))
    }
}
