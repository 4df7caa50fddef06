//! The format that an output's extension names.

use crate::usage;
use anyhow::Result;
use fiesta_io::ExportFormat;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Map,
    Changes,
    Page,
    Picture,
    Mesh,
    Mcap,
    Poses,
    Export(ExportFormat),
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        Ok(match extension.to_str() {
            Some("fiesta") => Self::Map,
            Some("changes") => Self::Changes,
            Some("html" | "htm") => Self::Page,
            Some("png") => Self::Picture,
            Some("obj" | "glb") => Self::Mesh,
            Some("mcap") => Self::Mcap,
            Some("tum") => Self::Poses,
            _ => Self::Export(ExportFormat::of(path).map_err(|_| {
                let known = ".fiesta, .changes, .npz, .ply, .pcd, .bt, .pgm, .yaml, .obj, .glb, .mcap, .html or .png";
                usage(format!("{}: the extension names no format; use {known}", path.display()))
            })?),
        })
    }
}
