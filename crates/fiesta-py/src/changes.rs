//! The stream of changes, and the copy that follows it.

use crate::errors::raise;
use crate::guarded::{Guarded, Inherit};
use crate::options::Config;
use crate::picture::Sensors;
use crate::snapshot::Field;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::time::Duration;

impl Inherit for fiesta_map::ChangeSender {
    const NAME: &str = "ChangeSender";

    fn replacement(&self) -> PyResult<Option<Self>> {
        Ok(None)
    }
}

impl Inherit for fiesta_map::MapCopy {
    const NAME: &str = "MapCopy";

    /// It has no threads.
    fn replacement(&self) -> PyResult<Option<Self>> {
        Ok(None)
    }
}

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct ChangeSender(Guarded<fiesta_map::ChangeSender>);

#[pymethods]
impl ChangeSender {
    #[new]
    fn new(name: String, frame: String, sensor_timeout: f64) -> Self {
        let mut sender = fiesta_map::ChangeSender::new(name);
        sender.set_frame(frame);
        sender.set_sensor_timeout(
            Duration::try_from_secs_f64(sensor_timeout).unwrap_or(Duration::MAX),
        );
        Self(Guarded::new(sender))
    }

    fn encode(&self, py: Python<'_>, field: &Field, time: f64, is_last: bool) -> PyResult<Vec<u8>> {
        let field = field.lend(py)?;
        self.0
            .with(py, |it| {
                if is_last { it.finish(&field, time) } else { it.encode(&field, time) }
                    .map_err(raise)
            })
            .and_then(|message| field.check().map(|()| message))
    }

    fn answer(&self, py: Python<'_>, request: Option<&[u8]>) -> PyResult<Vec<u8>> {
        self.0.with(py, |it| {
            request.map_or_else(|| it.whole(), |asked| it.answer(asked)).map_err(raise)
        })
    }
}

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct MapCopy(Guarded<fiesta_map::MapCopy>);

#[pymethods]
impl MapCopy {
    #[new]
    fn new(config: &Config, patience: f64) -> PyResult<Self> {
        let mut copy = fiesta_map::MapCopy::with_settings(&config.0.settings).map_err(raise)?;
        copy.set_patience(Duration::try_from_secs_f64(patience).unwrap_or(Duration::MAX));
        Ok(Self(Guarded::new(copy)))
    }

    fn receive(&self, py: Python<'_>, messages: &[u8]) -> PyResult<()> {
        self.0.with(py, |copy| copy.receive(messages).map_err(raise))
    }

    fn read(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.with(py, |copy| copy.read(path).map_err(raise))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.with(py, |copy| copy.to_mapper().and_then(|it| it.save(path)).map_err(raise))
    }

    fn is_stale(&self, py: Python<'_>) -> PyResult<bool> {
        self.0.with(py, |copy| Ok(copy.is_stale()))
    }

    fn request(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.0.with(py, |copy| Ok(copy.request()))
    }

    fn about(&self, py: Python<'_>) -> PyResult<(Vec<String>, String, Option<f64>)> {
        self.0.with(py, |it| {
            Ok((it.senders().map(Into::into).collect(), it.frame().into(), it.time()))
        })
    }

    fn forget(&self, py: Python<'_>, sender: &str) -> PyResult<()> {
        self.0.with(py, |copy| {
            copy.forget(sender);
            Ok(())
        })
    }

    fn update(&self, py: Python<'_>) -> PyResult<Option<Field>> {
        self.0.with(py, |copy| Ok(copy.update().map(|field| Field::of(field, Sensors::unknown()))))
    }
}
