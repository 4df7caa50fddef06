//! Which format a path asks for.

use crate::error::{Error, ErrorKind, Result};
use crate::peek;
use std::path::Path;

/// A format that [`Export`](crate::Export) writes.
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
        Ok(match peek::extension(path.as_ref()).as_str() {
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
