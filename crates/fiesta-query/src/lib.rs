//! What planners and explorers ask of a map, beyond distances and collisions.
//!
//! Each query reads the voxels' states of any [`DistanceField`](fiesta_core::DistanceField), so it
//! is right under every engine. Unknown voxels are obstacles if the field says so. Arguments that
//! cannot be used, and boxes that would take too much memory, give a [`SettingError`].

mod align;
mod band;
mod census;
mod dense;
mod frontiers;
mod inflation;
mod masks;
mod nearest;
mod rays;
mod restricted;
mod sight;
mod verify;

#[doc(hidden)]
pub use align::Aligner;
pub use align::{Alignment, Freedom};
pub use band::{Band, band_distance};
pub use census::{Census, box_state};
pub use frontiers::Frontier;
#[doc(hidden)]
pub use frontiers::FrontierGraph;
pub use inflation::inflated;
#[doc(hidden)]
pub use masks::at_or_beside;
pub use nearest::nearest_free;
pub use restricted::Restricted;
pub use sight::{Sight, seen_along, seen_from};
pub use verify::{Verification, VerifyOptions, verify, verify_with};

use fiesta_core::{Lattice, Point3, SettingError, VoxelBox, VoxelIndex};

/// The voxels from the one that holds `corner` to the one that holds `opposite`.
pub fn voxels_between(
    lattice: Lattice,
    corner: &Point3<f64>,
    opposite: &Point3<f64>,
) -> Result<VoxelBox, SettingError> {
    Ok(VoxelBox::new(voxel_at(lattice, corner)?, voxel_at(lattice, opposite)?))
}

fn voxel_at(lattice: Lattice, point: &Point3<f64>) -> Result<VoxelIndex, SettingError> {
    lattice.voxel_at(point).ok_or_else(|| {
        let found = format!("({}, {}, {})", point.x, point.y, point.z);
        SettingError::new("a point", found, "finite, and within 1e9 voxels of the origin")
    })
}

/// A length in voxels, which may be at most `most`.
fn in_voxels(
    name: &'static str,
    metres: f64,
    lattice: Lattice,
    most: f64,
) -> Result<f64, SettingError> {
    let limit = most * lattice.voxel_size();
    match (0.0..=limit).contains(&metres) {
        true => Ok(metres / lattice.voxel_size()),
        false => Err(SettingError::new(name, metres, format!("from 0 to {limit:.3} m"))),
    }
}

fn addressable(area: &VoxelBox) -> Result<(), SettingError> {
    match area.intersection(&VoxelBox::ADDRESSABLE) == Some(*area) {
        true => Ok(()),
        false => Err(SettingError::new("the box", "too far", "within 1e9 voxels of the origin")),
    }
}
