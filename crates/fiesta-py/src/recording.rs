//! One pass through a folder or a bag.

use crate::errors::{invalid, raise, spelled};
use crate::frame::{Frame, Handling, Rows, rows};
use crate::guarded::{Guarded, Inherit};
use crate::options::Config;
use fiesta_map::io::FileKind;
use pyo3::prelude::*;
use std::collections::BTreeMap;
use std::path::PathBuf;

struct Pass {
    path: PathBuf,
    config: fiesta_map::Config,
    recording: fiesta_map::Recording,
    /// The frames and errors that it has given.
    items: usize,
}

impl Pass {
    fn open(path: PathBuf, config: fiesta_map::Config) -> PyResult<Self> {
        if config.input.obstacles == Some(true)
            && matches!(FileKind::of(&path), Ok(FileKind::Cloud | FileKind::OctoMap))
        {
            return Err(invalid(format!(
                "{}: a finished map has no frames; give it to Mapper.insert_obstacles",
                path.display()
            )));
        }
        Ok(Self { recording: config.open(&path).map_err(raise)?, path, config, items: 0 })
    }
}

impl Inherit for Pass {
    const NAME: &str = "Recording";

    /// Parent and child share the position in an open file, so the child opens its own.
    fn replacement(&self) -> PyResult<Option<Self>> {
        let mut pass = Self::open(self.path.clone(), self.config.clone())?;
        pass.items = pass.recording.by_ref().take(self.items).count();
        Ok(Some(pass))
    }
}

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct Recording(Guarded<Pass>);

#[pymethods]
impl Recording {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, config: &Config) -> PyResult<Self> {
        py.detach(|| Ok(Self(Guarded::new(Pass::open(path, config.0.clone())?))))
    }

    fn next(&self, py: Python<'_>) -> PyResult<Option<Frame>> {
        self.0.with(py, |pass| {
            let Some(item) = pass.recording.next() else { return Ok(None) };
            pass.items += 1;
            let item = item.map_err(raise)?;
            let handling = Handling {
                mounting: rows(&pass.recording.mounting(item.sensor())),
                as_obstacles: pass.config.input.obstacles == Some(true),
                drop_if_bad: pass.config.input.drop_bad_frames == Some(true),
            };
            Ok(Some(Frame(item, handling)))
        })
    }

    fn is_bag(&self, py: Python<'_>) -> PyResult<bool> {
        self.0.with(py, |Pass { path, config, .. }| {
            if !path.is_dir() {
                return Ok(!matches!(FileKind::of(path), Ok(FileKind::Cloud)));
            }
            let description = config.recording_options().map_err(raise)?.describe(path);
            Ok(!description.map_err(raise)?.topics.is_empty())
        })
    }

    fn take_warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let remarks = self.0.with(py, |pass| Ok(pass.recording.take_remarks()))?;
        Ok(remarks.iter().filter(|it| it.is_warning()).map(|it| spelled(it.message())).collect())
    }

    fn corrections(&self, py: Python<'_>) -> PyResult<Option<Vec<(f64, Rows)>>> {
        let path = self.0.with(py, |pass| {
            pass.recording.corrections(pass.config.input.corrections.as_deref()).map_err(raise)
        })?;
        Ok(path.map(|path| path.iter().map(|(time, pose)| (*time, rows(pose))).collect()))
    }

    fn frame_count(&self, py: Python<'_>) -> PyResult<Option<u64>> {
        self.0.with(py, |pass| Ok(pass.recording.frame_count()))
    }

    fn dropped(&self, py: Python<'_>) -> PyResult<BTreeMap<String, u64>> {
        self.0.with(py, |pass| Ok(pass.recording.dropped().clone()))
    }
}
