//! A saved map as a command's argument.

use crate::options::LoadingFlags;
use crate::report::{self, Lines};
use anyhow::Result;
use fiesta_map::{DistanceField, Field, Fusion, Mapper, MapperBuilder};
use std::path::{Path, PathBuf};

/// A map's path, and the settings that may differ from those that it was saved with.
#[derive(clap::Args)]
pub struct MapArgument {
    /// A .fiesta map
    #[arg(value_name = "MAP")]
    pub path: PathBuf,

    /// Leave out the moving things, and use the lasting map alone. Not for a map to fly by
    #[arg(long)]
    lasting: bool,

    #[command(flatten)]
    settings: LoadingFlags,
}

pub struct LoadedMap {
    pub mapper: Mapper,
    pub field: Field,
}

impl MapArgument {
    /// Reads the occupancy and rebuilds the distances.
    pub fn load(&self) -> Result<LoadedMap> {
        let mut settings = self.settings.0.settings.clone();
        settings.threads.get_or_insert_with(crate::mapping::cores);
        let mut mapper = MapperBuilder::from(settings).load(&self.path)?;
        if self.lasting {
            mapper.drop_sightings();
        }
        Ok(LoadedMap { field: mapper.update(), mapper })
    }

    /// What a page is headed with.
    pub fn title(&self) -> String {
        title_of(&self.path)
    }
}

/// The last part of a path, which says what it is and not whose folders it lies in.
pub fn title_of(path: &Path) -> String {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
    whole.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The lowest and the highest corner of the observed voxels, in metres.
pub fn extent(field: &dyn DistanceField) -> Option<[[f64; 3]; 2]> {
    let bounds = field.observed_bounds()?;
    let corner = |voxel| <[f64; 3]>::from(field.lattice().corner(voxel)).map(report::tidy);
    Some([corner(bounds.min()), corner(bounds.max().offset([1; 3]))])
}

/// Adds the lines that say what a map holds.
pub fn describe(mapper: &Mapper, lines: &mut Lines) {
    let (statistics, field) = (mapper.statistics(), mapper.field());
    let observed = report::count(statistics.observed_voxels);
    let occupied = report::count(statistics.occupied_voxels);
    let size = field.lattice().voxel_size();
    lines.add("Voxels", format!("{observed} observed, {occupied} occupied, {size} m each"));
    if mapper.settings().fusion == Some(Fusion::Dynamic) {
        let [tracks, sighted] = [statistics.tracks, statistics.sighted_voxels].map(report::count);
        lines.add("Moving", format!("{tracks} tracked, {sighted} of the occupied voxels sighted"));
    }
    if let Some([[x0, y0, z0], [x1, y1, z1]]) = extent(&field) {
        lines.add("Extent", format!("x {x0} to {x1}, y {y0} to {y1}, z {z0} to {z1} m"));
    }
    lines.add("Memory", report::bytes(statistics.map_bytes));
}
