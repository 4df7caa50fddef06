//! A saved map as a command's argument.

mod contents;

pub use contents::{Contents, describe, extent};

use crate::options::LoadingFlags;
use anyhow::{Result, anyhow};
use fiesta_io::{MapIndex, MapReader};
use fiesta_map::{
    EngineKind, Field, MapCopy, Mapper, MapperBuilder, Point3, SavedMap, Settings, Summary, Vector3,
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

/// A file of more blocks than this is read only as far as it is asked.
const LARGE: u64 = 50_000;

enum Source {
    Whole(Box<Mapper>),
    Saved(Box<SavedMap>),
}

/// A map that is open for questions. [`check`](Self::check) it after them.
pub struct OpenMap {
    source: Source,
    pub field: Field,
    /// Whether `field` has been cropped or coarsened.
    is_altered: bool,
}

impl OpenMap {
    /// Fails if what has been read of the file is damaged.
    pub fn check(&self) -> Result<()> {
        match &self.source {
            Source::Whole(_) => Ok(()),
            Source::Saved(map) => Ok(map.check()?),
        }
    }

    /// Of a map that is not loaded.
    pub fn summary(&self) -> Option<Result<Summary, fiesta_map::Error>> {
        if let Source::Saved(map) = &self.source { Some(map.summary()) } else { None }
    }

    pub fn replace(&mut self, field: Field) {
        (self.field, self.is_altered) = (field, true);
    }

    pub fn settings(&self) -> &Settings {
        match &self.source {
            Source::Whole(mapper) => mapper.settings(),
            Source::Saved(map) => map.settings(),
        }
    }

    pub fn scene(&self) -> Scene<'_> {
        let field = self.field.clone();
        match &self.source {
            Source::Whole(mapper) if !self.is_altered => Scene::of(mapper),
            Source::Whole(mapper) => Scene { field, mapper: None, ..Scene::of(mapper) },
            Source::Saved(map) => {
                Scene { field, mapper: None, up: map.up(), sensor_path: map.sensor_path() }
            }
        }
    }
}

/// What an output is made from.
pub struct Scene<'a> {
    pub field: Field,
    /// If the field is all of one's map.
    pub mapper: Option<&'a Mapper>,
    pub up: Vector3<f64>,
    pub sensor_path: Vec<Point3<f64>>,
}

impl<'a> Scene<'a> {
    pub fn of(mapper: &'a Mapper) -> Self {
        Self {
            field: mapper.field(),
            mapper: Some(mapper),
            up: mapper.up(),
            sensor_path: mapper.sensor_path(),
        }
    }
}

/// The map at a path, if it is large and has the exact engine.
pub fn large(path: &Path, settings: &Settings) -> Result<Option<SavedMap>> {
    if !path.is_file()
        || MapCopy::recognises(path)
        || MapIndex::open(path).map_or(0, |it| it.blocks()) <= LARGE
    {
        return Ok(None);
    }
    let stored = Settings::from_toml(MapReader::open(path)?.settings()).unwrap_or_default();
    let is_exact = settings.engine.or(stored.engine) != Some(EngineKind::Wavefront);
    Ok(is_exact.then(|| SavedMap::with_settings(path, settings)).transpose()?)
}

impl MapArgument {
    /// Reads all the occupancy, and rebuilds the distances.
    pub fn load(&self) -> Result<Mapper> {
        let mut mapper = open(&self.path, &self.settings.0.settings)?;
        if self.lasting {
            mapper.drop_sightings();
        }
        mapper.update();
        Ok(mapper)
    }

    /// With `may_be_in_part`, a large map is read only as far as it is asked.
    pub fn open(&self, may_be_in_part: bool) -> Result<OpenMap> {
        let saved =
            if may_be_in_part { large(&self.path, &self.settings.0.settings)? } else { None };
        let Some(mut map) = saved else {
            let mapper = self.load()?;
            return Ok(OpenMap {
                field: mapper.field(),
                source: Source::Whole(mapper.into()),
                is_altered: false,
            });
        };
        if self.lasting {
            map.drop_sightings();
        }
        Ok(OpenMap { field: map.field(), source: Source::Saved(map.into()), is_altered: false })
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
