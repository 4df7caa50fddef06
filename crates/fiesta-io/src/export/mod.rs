//! A map in the formats of other tools.

mod floor_plan;
mod map_server;
#[cfg(feature = "npz")]
mod npz;
mod points;

pub use floor_plan::FloorPlan;

use crate::error::{Error, ErrorKind, Result};
use crate::{atomic, file_kind, octomap};
use fiesta_core::clearance::Axis;
use fiesta_core::{DistanceField, Key, Message, VoxelBox};
use std::path::Path;

/// A format that [`Export`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// `.npz`: dense arrays of distance and state, for NumPy.
    Npz,
    /// `.ply`: the centres of the occupied voxels, or a slice of distances.
    Ply,
    /// `.pcd`: the same as PLY.
    Pcd,
    /// `.bt`: the free and the occupied voxels.
    OctoMap,
    /// `.pgm` or `.yaml`: both files of a 2D map for ROS's map_server.
    MapServer,
}

impl ExportFormat {
    /// The format that a path's extension names, in any letter case.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        Ok(match file_kind::extension(path.as_ref()).as_str() {
            "npz" => Self::Npz,
            "ply" => Self::Ply,
            "pcd" => Self::Pcd,
            "bt" => Self::OctoMap,
            "pgm" | "yaml" | "yml" => Self::MapServer,
            _ => {
                let error =
                    Error::new(ErrorKind::Unsupported, "the extension names no export format");
                return Err(error
                    .in_file(path)
                    .with_remedy("use .npz, .ply, .pcd, .bt, .pgm or .yaml"));
            }
        })
    }
}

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
    /// metres. The default is every height.
    pub fn band(mut self, low: f64, high: f64) -> Self {
        self.band = Some([low, high]);
        self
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
            ExportFormat::MapServer => map_server::write(field, self.band, path),
        };
        outcome.map_err(|error| error.in_file(path))
    }
}

fn observed_bounds(field: &dyn DistanceField) -> Result<VoxelBox> {
    field.observed_bounds().ok_or_else(|| Error::invalid("the map has no observed voxel to export"))
}

/// The observed box, cut down to the layers that reach into a span of metres along `axis`.
fn layers(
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
fn check_plane(voxels: u128) -> Result<()> {
    crate::limits::check(
        "voxels in a plane",
        voxels.try_into().unwrap_or(u64::MAX),
        crate::limits::EXPORT_PLANE,
    )
    .map_err(|error| error.advising(export_less()))
}

/// The remedy for an export that is too large.
fn export_less() -> Message {
    Message::from("export the occupied voxels as PLY or PCD, or use a larger ") + Key::VOXEL
}
