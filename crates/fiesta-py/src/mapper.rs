//! The mapper. A lock makes calls from several threads take turns.

use crate::errors::{as_keywords, invalid, lock, raise};
use crate::field::Field;
use crate::frame::{self, Frame, Rows};
use fiesta_map::{
    CloudLayout, Coordinate, DepthImage, DepthPixels, MapperBuilder, Point3, PointCloud, RangeData,
    Settings, Shape, State, Sweep,
};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Mutex;

/// The pose, the time and the sensor's number.
type Placed = (Rows, Option<f64>, usize);

/// Each point's time, and poses with their times.
type Swept<'py> = (PyReadonlyArray1<'py, f64>, Vec<(f64, Rows)>);

#[derive(FromPyObject)]
enum Pixels<'py> {
    Whole(PyReadonlyArray1<'py, u16>),
    Real(PyReadonlyArray1<'py, f32>),
}

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct Mapper(Mutex<fiesta_map::Mapper>);

impl Mapper {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut fiesta_map::Mapper) -> Result<T, fiesta_map::Error> + Send,
    ) -> PyResult<T> {
        py.detach(|| work(&mut *lock(&self.0)?).map_err(raise))
    }

    fn take(
        &self,
        py: Python<'_>,
        data: RangeData<'_>,
        placed: Placed,
        sweep: Option<Sweep>,
    ) -> PyResult<()> {
        let (rows, time, sensor) = placed;
        let frame = fiesta_map::Frame::new(frame::pose(&rows)?, data).map_err(raise)?;
        let frame =
            sweep.into_iter().try_fold(frame, fiesta_map::Frame::with_sweep).map_err(raise)?;
        let frame = frame.with_time(time.unwrap_or(f64::NAN)).with_sensor(sensor);
        self.with(py, |mapper| mapper.integrate(&frame).map(drop))
    }
}

fn sweep((times, poses): Swept<'_>) -> PyResult<Sweep> {
    let poses = poses.iter().map(|(time, rows)| Ok((*time, frame::pose(rows)?)));
    Sweep::new(times.as_array().to_vec(), poses.collect::<PyResult<_>>()?).map_err(raise)
}

fn state(number: u8) -> PyResult<State> {
    let states = [State::Unknown, State::Free, State::Occupied];
    states.get(usize::from(number)).copied().ok_or_else(|| invalid("a state is 0, 1 or 2"))
}

#[pymethods]
impl Mapper {
    /// `saved` is a map file, and whether to resume it.
    #[new]
    fn new(
        py: Python<'_>,
        given: Vec<(String, String)>,
        config: Option<PathBuf>,
        saved: Option<(PathBuf, bool)>,
    ) -> PyResult<Self> {
        let open = || {
            let mut settings = Settings::default();
            given.iter().try_for_each(|(key, text)| settings.set(key, text))?;
            let file = config.map(Settings::read).transpose()?.unwrap_or_default();
            let builder = MapperBuilder::from(settings.or(&file));
            match saved {
                None => builder.build(),
                Some((path, false)) => builder.load(path),
                Some((path, true)) => builder.resume(path),
            }
        };
        Ok(Self(Mutex::new(py.detach(open).map_err(raise)?)))
    }

    #[staticmethod]
    fn setting_names() -> Vec<&'static str> {
        Settings::KEYS.into()
    }

    fn integrate(&self, py: Python<'_>, frame: &Frame) -> PyResult<()> {
        self.with(py, |mapper| mapper.integrate(&frame.0).map(drop))
    }

    fn integrate_depth(
        &self,
        py: Python<'_>,
        pixels: Pixels<'_>,
        layout: [usize; 3],
        camera: ([f64; 4], Option<f64>),
        placed: Placed,
    ) -> PyResult<()> {
        let pixels: DepthPixels<'_> = match &pixels {
            Pixels::Whole(pixels) => pixels.as_slice()?.into(),
            Pixels::Real(pixels) => pixels.as_slice()?.into(),
        };
        let ([width, height, stride], intrinsics) = (layout, frame::intrinsics(camera.0)?);
        let image = DepthImage::strided(pixels, width, height, stride, intrinsics);
        let image =
            image.and_then(|image| camera.1.into_iter().try_fold(image, DepthImage::with_scale));
        self.take(py, image.map_err(raise)?.into(), placed, None)
    }

    /// `layout` is the points, and the bytes in a number, between points and between coordinates.
    fn integrate_cloud(
        &self,
        py: Python<'_>,
        bytes: PyReadonlyArray1<'_, u8>,
        layout: [usize; 4],
        placed: Placed,
        swept: Option<Swept<'_>>,
    ) -> PyResult<()> {
        let [count, width, stride, step] = layout;
        let coordinate = if width == 4 { Coordinate::F32 } else { Coordinate::F64 };
        let layout = CloudLayout::new(coordinate, stride, [0, step, step.saturating_mul(2)]);
        let cloud = PointCloud::from_bytes(bytes.as_slice()?, count, layout).map_err(raise)?;
        self.take(py, cloud.into(), placed, swept.map(sweep).transpose()?)
    }

    fn set_points(
        &self,
        py: Python<'_>,
        points: PyReadonlyArray2<'_, f64>,
        number: u8,
    ) -> PyResult<usize> {
        let (points, state) = (points.as_array(), state(number)?);
        self.with(py, |mapper| {
            let rows = points.rows().into_iter();
            mapper.set_points(rows.map(|row| Point3::new(row[0], row[1], row[2])), state)
        })
    }

    fn set_box(&self, py: Python<'_>, a: [f64; 3], b: [f64; 3], number: u8) -> PyResult<()> {
        let (shape, state) = (Shape::cuboid(a.into(), b.into()), state(number)?);
        self.with(py, |mapper| mapper.set_shape(&shape, state))
    }

    fn set_sphere(&self, py: Python<'_>, at: [f64; 3], radius: f64, number: u8) -> PyResult<()> {
        let (shape, state) = (Shape::sphere(at.into(), radius), state(number)?);
        self.with(py, |mapper| mapper.set_shape(&shape, state))
    }

    fn drop_sightings(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, |mapper| {
            mapper.drop_sightings();
            Ok(())
        })
    }

    fn update(&self, py: Python<'_>) -> PyResult<Field> {
        self.with(py, |mapper| Ok(Field(mapper.update())))
    }

    fn update_if_due(&self, py: Python<'_>) -> PyResult<Option<Field>> {
        self.with(py, |mapper| Ok(mapper.update_if_due().map(Field)))
    }

    fn field(&self, py: Python<'_>) -> PyResult<Field> {
        self.with(py, |mapper| Ok(Field(mapper.field())))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.with(py, |mapper| mapper.save(path))
    }

    /// As JSON.
    fn statistics(&self, py: Python<'_>) -> PyResult<String> {
        serde_json::to_string(&self.with(py, |mapper| Ok(mapper.statistics()))?).map_err(invalid)
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let warnings = self.with(py, |mapper| Ok(mapper.warnings()))?;
        Ok(warnings.iter().map(|warning| as_keywords(&warning.to_string())).collect())
    }
}
