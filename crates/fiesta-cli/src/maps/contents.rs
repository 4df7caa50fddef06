//! What a map holds, for reports.

use crate::report::{self, Lines};
use anyhow::Result;
use fiesta_map::{DistanceField, Fusion, Lattice, Mapper, SavedMap, VoxelBox};
use serde_json::{Value, json};

/// The lowest and the highest corner of the observed voxels, in metres.
pub fn extent(field: &dyn DistanceField) -> Option<[[f64; 3]; 2]> {
    field.observed_bounds().map(|bounds| corners(field.lattice(), bounds))
}

fn corners(lattice: Lattice, bounds: VoxelBox) -> [[f64; 3]; 2] {
    let corner = |voxel| <[f64; 3]>::from(lattice.corner(voxel)).map(report::tidy);
    [corner(bounds.min()), corner(bounds.max().offset([1; 3]))]
}

/// What a map holds.
pub struct Contents {
    pub voxel_size: f64,
    /// Observed, occupied and sighted.
    pub voxels: [u64; 3],
    pub tracks: u64,
    pub has_tracks: bool,
    pub extent: Option<[[f64; 3]; 2]>,
    /// Of memory. For a map that is not loaded, it is an estimate.
    pub bytes: u64,
    is_loaded: bool,
}

impl Contents {
    pub fn of(mapper: &Mapper) -> Self {
        let (statistics, field) = (mapper.statistics(), mapper.field());
        Self {
            voxel_size: field.lattice().voxel_size(),
            voxels: [
                statistics.observed_voxels,
                statistics.occupied_voxels,
                statistics.sighted_voxels,
            ],
            tracks: statistics.tracks,
            has_tracks: mapper.settings().fusion == Some(Fusion::Dynamic),
            extent: extent(&field),
            bytes: statistics.map_bytes,
            is_loaded: true,
        }
    }

    pub fn of_saved(map: &SavedMap) -> Result<Self> {
        /// What a block of a lidar's map takes, at the default settings.
        const BLOCK_BYTES: u64 = 1200;
        let (summary, field) = (map.summary()?, map.field());
        Ok(Self {
            voxel_size: field.lattice().voxel_size(),
            voxels: [
                summary.observed_voxels,
                summary.occupied_voxels,
                field.sighted_voxels().count() as u64,
            ],
            tracks: field.tracks().len() as u64,
            has_tracks: map.settings().fusion == Some(Fusion::Dynamic),
            extent: summary.bounds.map(|bounds| corners(field.lattice(), bounds)),
            bytes: map.block_count() * BLOCK_BYTES,
            is_loaded: false,
        })
    }

    /// The keys that every report on a map has.
    pub fn json(&self) -> Value {
        let [observed, occupied, sighted] = self.voxels;
        json!({
            "voxel_size": self.voxel_size,
            "observed_voxels": observed,
            "occupied_voxels": occupied,
            "sighted_voxels": sighted,
            "tracks": self.tracks,
            "bounds": self.extent,
        })
    }

    pub fn describe(&self, lines: &mut Lines) {
        let ([observed, occupied, sighted], size) =
            (self.voxels.map(report::count), self.voxel_size);
        lines.add("Voxels", format!("{observed} observed, {occupied} occupied, {size} m each"));
        if self.has_tracks {
            let tracks = report::count(self.tracks);
            lines.add(
                "Moving",
                format!("{tracks} tracked, {sighted} of the occupied voxels sighted"),
            );
        }
        if let Some([[x0, y0, z0], [x1, y1, z1]]) = self.extent {
            lines.add("Extent", format!("x {x0} to {x1}, y {y0} to {y1}, z {z0} to {z1} m"));
        }
        let bytes = report::bytes(self.bytes);
        lines.add(
            "Memory",
            if self.is_loaded {
                bytes
            } else {
                format!("roughly {bytes}, when it is loaded whole")
            },
        );
    }
}

/// Adds the lines that say what a map holds.
pub fn describe(mapper: &Mapper, lines: &mut Lines) {
    Contents::of(mapper).describe(lines);
}
