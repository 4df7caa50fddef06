//! Flags that take less of a map.

use super::Format;
use crate::maps::OpenMap;
use crate::report::count;
use crate::values;
use anyhow::{Result, ensure};
use fiesta_io::{ExportFormat, limits};
use fiesta_map::{Point3, query};
use std::path::Path;

#[derive(clap::Args)]
pub struct PartFlags {
    /// Take only the voxels of this box. Their distances stay those of the whole map
    #[arg(long = "box", value_name = "X0,Y0,Z0,X1,Y1,Z1", value_parser = values::numbers::<6>, allow_hyphen_values = true)]
    cuboid: Option<[f64; 6]>,

    /// Make the voxels this large. One is an obstacle if any part of it is
    #[arg(long, value_name = "M")]
    voxel: Option<f64>,
}

impl PartFlags {
    pub fn is_given(&self) -> bool {
        self.cuboid.is_some() || self.voxel.is_some()
    }

    /// Refuses, before any of it is read, a large map that this output is sure not to hold.
    pub fn check_size(&self, map: &OpenMap, path: &Path, format: Format) -> Result<()> {
        let Some(summary) = map.summary().filter(|_| self.cuboid.is_none()).transpose()? else {
            return Ok(());
        };
        let ratio =
            self.voxel.map_or(1.0, |voxel| (voxel / map.field.lattice().voxel_size()).max(1.0));
        let [x, y, z] =
            summary.bounds.map_or([0; 3], |it| it.shape()).map(|side| side as f64 / ratio);
        let occupied = summary.occupied_voxels as f64 / (ratio + f64::from(ratio > 1.0)).powi(3);
        let (what, found, limit) = match format {
            Format::Export(ExportFormat::Npz) => {
                ("voxels in its box", x * y * z, limits::EXPORT_VOXELS)
            }
            Format::Export(ExportFormat::MapServer) => {
                ("voxels in a plane", x * y, limits::EXPORT_PLANE)
            }
            Format::Mesh => ("occupied voxels", occupied, fiesta_map::MOST_MESHED_VOXELS as u64),
            Format::Mcap => ("occupied voxels", occupied, fiesta_view::MOST_POINTS as u64),
            _ => return Ok(()),
        };
        ensure!(
            found <= limit as f64,
            "{}: the map has at least {} {what}, and the limit is {}; take a part with --box, or use a larger --voxel",
            path.display(),
            count(found as u64),
            count(limit)
        );
        Ok(())
    }

    /// With `is_for_a_page`, a map that is too large for one is coarsened even without the flag.
    pub fn apply(&self, map: &mut OpenMap, is_for_a_page: bool) -> Result<()> {
        let (whole, size) = (map.field.clone(), map.field.lattice().voxel_size());
        let crop = |field: &fiesta_map::Field, margin: f64| -> Result<_> {
            let Some([x0, y0, z0, x1, y1, z1]) = self.cuboid else { return Ok(field.clone()) };
            let (a, b) = (Point3::new(x0, y0, z0), Point3::new(x1, y1, z1));
            // A side that lies on a face between two voxels takes only the inner one.
            let inward = fiesta_map::Vector3::repeat(1e-6 * size - margin);
            let low = a.inf(&b) + inward;
            Ok(field.cropped(query::voxels_between(
                field.lattice(),
                &low,
                &(a.sup(&b) - inward).sup(&low),
            )?))
        };
        let mut voxel = self.voxel;
        if is_for_a_page && voxel.is_none() {
            voxel = super::page::coarser_voxel(&crop(&whole, 0.0)?);
        }
        if let Some(voxel) = voxel {
            let margin = whole.max_distance().min(255.0 * voxel) + 2.0 * voxel;
            map.replace(crop(&whole, margin)?.coarsened(voxel)?);
        }
        if self.cuboid.is_some() {
            map.replace(crop(&map.field, 0.0)?);
        }
        // Listing the blocks reads them, so that damage is found before anything is written.
        let is_empty = map.field.blocks().is_empty();
        map.check()?;
        ensure!(
            !is_empty || self.cuboid.is_none(),
            "--box holds no observed voxel; `fiesta info` gives the map's extent"
        );
        Ok(())
    }
}
