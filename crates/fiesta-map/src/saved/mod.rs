//! A saved map that is read as far as its questions need.

mod lazy;
pub(crate) mod returns;
mod summary;

pub use summary::Summary;
pub(crate) use summary::{SUMMARY, WORTH_A_SUMMARY};

use crate::{Error, Field, Mapper, MapperBuilder, Point3, Settings, Vector3};
use fiesta_io::MapIndex;
use lazy::{Lazy, Shared};
use std::path::Path;
use std::sync::Arc;

/// A map file, open for questions. Its [`field`](Self::field) gives the exact engine's answers, but
/// reads blocks and computes distances only where it is asked. So a large map opens at once.
///
/// A query cannot fail. A voxel in a damaged part of the file reads as occupied, and lists of blocks
/// lack that part, so call [`check`](Self::check) before you use an answer. It costs next to nothing.
/// [`Mapper::load`] checks the whole file first.
///
/// ```no_run
/// use fiesta_map::{Point3, SavedMap};
///
/// let map = SavedMap::open("city.fiesta")?;
/// let sample = map.field().sample(&Point3::new(800.0, 2.0, 1.5));
/// map.check()?;
/// # Ok::<(), fiesta_map::Error>(())
/// ```
#[derive(Debug)]
pub struct SavedMap {
    file: Arc<Shared>,
    /// All but the blocks.
    outline: Mapper,
    field: Field,
}

impl SavedMap {
    /// With the map's own settings.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::with_settings(path, &Settings::default())
    }

    /// With other settings, as [`MapperBuilder::load`] takes them. The engine is always the exact one.
    pub fn with_settings(path: impl AsRef<Path>, settings: &Settings) -> Result<Self, Error> {
        let path = path.as_ref();
        let index = MapIndex::open(path)?;
        let settings =
            Settings { engine: Some(crate::EngineKind::Exact), threads: None, ..settings.clone() };
        let (outline, threshold) = MapperBuilder::from(settings).outline(path, &index)?;
        let file = Arc::new(Shared::new(index, threshold));
        Ok(Self { field: Lazy::field(&file, &outline.field()), file, outline })
    }

    /// A snapshot that reads the file as it is asked. It keeps what it has read.
    pub fn field(&self) -> Field {
        self.field.clone()
    }

    /// Fails if any part of the file that a query has read so far is damaged.
    pub fn check(&self) -> Result<(), Error> {
        self.file.check()
    }

    /// Leaves the moving things out of later [fields](Self::field). A map to fly by needs them.
    pub fn drop_sightings(&mut self) {
        self.outline.drop_sightings();
        self.field = Lazy::field(&self.file, &self.outline.update());
    }

    /// How many blocks of 8³ voxels the file has.
    pub fn block_count(&self) -> u64 {
        self.file.index.blocks()
    }

    /// The counts and the extent of the map as it was saved. A large map has them stored; for
    /// others, and those of version 0.1.0, it reads every block.
    pub fn summary(&self) -> Result<Summary, Error> {
        let stored = self
            .file
            .index
            .section(SUMMARY, usize::MAX)?
            .and_then(|bytes| Summary::from_bytes(&bytes));
        let states = |block| (block, self.field.block_states(block));
        let summary =
            stored.unwrap_or_else(|| Summary::of(self.field.blocks().into_iter().map(states)));
        self.check().map(|()| summary)
    }

    /// As [`Mapper::settings`].
    pub fn settings(&self) -> &Settings {
        self.outline.settings()
    }

    /// As [`Mapper::sensor_path`].
    pub fn sensor_path(&self) -> Vec<Point3<f64>> {
        self.outline.sensor_path()
    }

    /// As [`Mapper::up`].
    pub fn up(&self) -> Vector3<f64> {
        self.outline.up()
    }
}
