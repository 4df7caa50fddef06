//! Telling files apart by what they hold.

use crate::cloud::CloudFormat;
use crate::error::{Error, ErrorKind, Result};
use crate::peek::{check_rereadable, extension, first_bytes};
use crate::{Trajectory, bag, map_file, octomap};
use std::path::Path;

/// What a path holds, and so which type reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// A `.fiesta` map, for [`MapReader`](crate::MapReader).
    Map,
    /// A folder or a bag, for [`Recording`](crate::Recording).
    Recording,
    /// One point cloud, for [`Obstacles`](crate::Obstacles) or [`read_cloud`](crate::read_cloud).
    Cloud,
    /// An OctoMap, for [`Obstacles`](crate::Obstacles).
    OctoMap,
    /// A pose file, for [`Trajectory`].
    Poses,
}

impl FileKind {
    /// Goes by the first bytes, and by the extension where those say nothing. The rest of the file
    /// is not checked.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        Self::recognise(path.as_ref()).map_err(|error| error.in_file(path))
    }

    fn recognise(path: &Path) -> Result<Self> {
        check_rereadable(path)?;
        if path.is_dir() || bag::recognises(path) {
            return Ok(Self::Recording);
        }
        let (start, extension) = (first_bytes(path, 32)?, extension(path));
        Ok(match extension.as_str() {
            _ if map_file::recognises(&start) => Self::Map,
            _ if octomap::recognises(&start) => Self::OctoMap,
            _ if CloudFormat::from_header(path).is_some() => Self::Cloud,
            "fiesta" => Self::Map,
            "sens" => Self::Recording,
            "bt" | "ot" => Self::OctoMap,
            _ if start.is_empty() => return Err(Error::invalid("the file is empty")),
            _ if CloudFormat::from_extension(&extension).is_some() => Self::Cloud,
            _ if Trajectory::recognises(path) => Self::Poses,
            "txt" | "csv" | "tsv" => Self::Cloud,
            _ => {
                let remedy = "give a ROS bag, a folder of scans or depth images, a .fiesta map, \
                              a PCD, PLY, .bin or XYZ cloud, or an OctoMap";
                return Err(
                    Error::new(ErrorKind::Unsupported, "the format is unknown").with_remedy(remedy)
                );
            }
        })
    }
}
