//! Flags that take less of a map.

use crate::maps::OpenMap;
use crate::report::{count, tidy};
use crate::{console, values};
use anyhow::{Result, ensure};
use fiesta_map::{Point3, query};

/// A page of more blocks than this takes a browser too long.
const MOST_BLOCKS_IN_A_PAGE: f64 = 250_000.0;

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
            let blocks = crop(&whole, 0.0)?.blocks().len();
            let excess = blocks as f64 / MOST_BLOCKS_IN_A_PAGE;
            if excess > 1.0 {
                // Most large maps are flat, so their blocks fall as the square of the size.
                let coarse = *voxel.insert(tidy(size * (2.0 * excess).sqrt().ceil()));
                console::note(format!(
                    "{} blocks are too many for a page, so its voxels are {coarse} m; choose others with --voxel, or a part with --box",
                    count(blocks)
                ));
            }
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
