//! Keywords and the settings file.

use crate::errors::{invalid, raise, spelled};
use fiesta_map::{Key, Kind, Part};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct Config(pub fiesta_map::Config);

#[pymethods]
impl Config {
    /// `given` has keywords with their values, as text. They win over the file.
    #[new]
    fn new(
        py: Python<'_>,
        given: Vec<(String, OsString)>,
        file: Option<PathBuf>,
    ) -> PyResult<Self> {
        py.detach(|| {
            let mut config = fiesta_map::Config::default();
            for (keyword, value) in given {
                match value.to_str() {
                    Some(text) => config.set(&keyword, text).map_err(raise)?,
                    // A file's name need not be text.
                    None if keyword == Key::POSES.keyword() => {
                        config.input.poses = Some(value.into());
                    }
                    None => return Err(invalid(format!("{keyword} is not valid Unicode"))),
                }
            }
            let file = file.map(fiesta_map::Config::read).transpose().map_err(raise)?;
            Ok(Self(config.or(&file.unwrap_or_default())))
        })
    }

    /// A recording's keywords or the map's, each with its kind and whether it takes several values.
    #[staticmethod]
    fn keywords(of_recording: bool) -> Vec<(String, &'static str, bool)> {
        let part = if of_recording { Part::Input } else { Part::Map };
        let options = fiesta_map::Config::options().filter(|option| option.part() == part);
        options.map(|it| (it.key().keyword(), name(it.kind()), it.is_repeatable())).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(spelled).collect()
    }
}

fn name(kind: Kind) -> &'static str {
    match kind {
        Kind::Number => "number",
        Kind::Text => "text",
        Kind::Path => "path",
        Kind::Camera => "camera",
        Kind::Pose => "pose",
        _ => "plain",
    }
}
