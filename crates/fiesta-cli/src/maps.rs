//! A saved map as a command's argument.

use crate::options::LoadingFlags;
use crate::report::{self, Lines};
use anyhow::{Result, anyhow};
use fiesta_map::{
    DistanceField, EngineKind, Field, Fusion, MapCopy, Mapper, MapperBuilder, Settings,
};
use std::path::{Path, PathBuf};

/// A map's path, and the settings that may differ from those that it was saved with.
#[derive(clap::Args)]
pub struct MapArgument {
    /// A .fiesta map, or a stream of changes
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
        let mut mapper = open(&self.path, &self.settings.0.settings)?;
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

/// A map, or the end of a stream of changes.
pub fn open(path: &Path, settings: &Settings) -> Result<Mapper> {
    let mut settings = settings.clone();
    settings.threads.get_or_insert_with(crate::mapping::cores);
    if !MapCopy::recognises(path) {
        return Ok(MapperBuilder::from(settings).load(path)?);
    }
    warn_of_other_engine(&settings);
    let mut copy = MapCopy::with_settings(&settings)?;
    read_stream(&mut copy, path)?;
    Ok(copy.to_mapper()?)
}

pub fn read_stream(copy: &mut MapCopy, path: &Path) -> Result<()> {
    copy.read(path).map_err(|error| match copy.time() {
        Some(_) => anyhow!("{error}; `fiesta merge --partial` takes the map up to there"),
        None => error.into(),
    })
}

pub fn warn_of_other_engine(settings: &Settings) {
    if settings.engine == Some(EngineKind::Wavefront) {
        crate::console::warn("--engine has no effect: streams and merged maps have the exact one");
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
