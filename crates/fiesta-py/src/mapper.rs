//! The mapper. A lock makes calls from several threads take turns.

use crate::errors::{invalid, raise, spelled};
use crate::frame::{self, Frame, Rows};
use crate::guarded::{Guarded, Inherit};
use crate::options::Config;
use crate::pickle::{self, Reduced};
use crate::picture::Sensors;
use crate::snapshot::Field;
use fiesta_map::io::Obstacles;
use fiesta_map::{
    CloudLayout, Coordinate, Correction, DepthImage, DepthPixels, MapperBuilder, Point3,
    PointCloud, RangeData, Shape, State, Sweep, WarningKind,
};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use std::collections::HashSet;
use std::path::PathBuf;

/// Most warnings judge a share of the frames. Among this many, two odd ones are a minority.
const FRAMES_TO_JUDGE: u64 = 5;

/// The pose, the time and the sensor's number.
type Placed = (Rows, Option<f64>, usize);

/// Each point's time, and poses with their times.
type Swept<'py> = (PyReadonlyArray1<'py, f64>, Vec<(f64, Rows)>);

#[derive(FromPyObject)]
enum Pixels<'py> {
    Whole(PyReadonlyArray1<'py, u16>),
    Real(PyReadonlyArray1<'py, f32>),
}

struct Run {
    mapper: fiesta_map::Mapper,
    /// Those that went into the map.
    frames: u64,
    told: HashSet<WarningKind>,
}

impl Run {
    fn new(mapper: fiesta_map::Mapper, frames: u64) -> Self {
        Self { mapper, frames, told: HashSet::new() }
    }

    fn fresh_warnings(&mut self, is_final: bool) -> Vec<String> {
        let can_judge = is_final || self.frames >= FRAMES_TO_JUDGE;
        (self.mapper.warnings().iter())
            .filter(|warning| can_judge || warning.kind() == WarningKind::Evicted)
            .filter(|warning| self.told.insert(warning.kind()))
            .map(|warning| spelled(warning.message()))
            .collect()
    }
}

impl Inherit for Run {
    const NAME: &str = "Mapper";

    /// A copy starts threads of its own.
    fn replacement(&self) -> PyResult<Option<Self>> {
        if self.mapper.settings().threads.unwrap_or(1) == 1 && !self.mapper.is_correcting() {
            return Ok(None);
        }
        let mapper = fiesta_map::Mapper::from_bytes(&self.mapper.to_bytes()).map_err(raise)?;
        Ok(Some(Self { mapper, frames: self.frames, told: self.told.clone() }))
    }
}

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct Mapper(Guarded<Run>);

impl Mapper {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut fiesta_map::Mapper) -> Result<T, fiesta_map::Error> + Send,
    ) -> PyResult<T> {
        self.0.with(py, |run| work(&mut run.mapper).map_err(raise))
    }

    fn feed(
        &self,
        py: Python<'_>,
        frame: &fiesta_map::Frame<'_>,
        as_obstacles: bool,
    ) -> PyResult<Result<(), fiesta_map::Error>> {
        self.0.with(py, |run| {
            let outcome = match as_obstacles {
                true => run.mapper.insert_obstacles(frame).map(drop),
                false => run.mapper.integrate(frame).map(drop),
            };
            run.frames += u64::from(outcome.is_ok());
            Ok(outcome)
        })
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
        self.feed(py, &frame, false)?.map_err(raise)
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
    #[new]
    fn new(py: Python<'_>, pickled: &[u8]) -> PyResult<Self> {
        py.detach(|| {
            let (mapper, frames) = pickle::decode(pickled)?;
            let mut run = Run::new(fiesta_map::Mapper::from_bytes(mapper).map_err(raise)?, frames);
            // The original has told of these.
            run.fresh_warnings(false);
            Ok(Self(Guarded::new(run)))
        })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        let bytes = self.0.with(py, |run| pickle::encode(&(run.mapper.to_bytes(), run.frames)))?;
        Ok(pickle::reduced::<Self>(py, &bytes))
    }

    /// `saved` is a map file, and whether to resume it.
    #[staticmethod]
    fn open(py: Python<'_>, config: &Config, saved: Option<(PathBuf, bool)>) -> PyResult<Self> {
        let builder = MapperBuilder::from(config.0.settings.clone());
        let mapper = py.detach(|| match saved {
            None => builder.build(),
            Some((path, false)) => builder.load(path),
            Some((path, true)) => builder.resume(path),
        });
        Ok(Self(Guarded::new(Run::new(mapper.map_err(raise)?, 0))))
    }

    fn frames(&self, py: Python<'_>) -> PyResult<u64> {
        self.0.with(py, |run| Ok(run.frames))
    }

    /// Gives the reason if the frame is dropped.
    fn integrate(&self, py: Python<'_>, frame: &Frame) -> PyResult<Option<String>> {
        let mounting = frame::pose(&frame.1.mounting)?;
        self.with(py, |mapper| {
            mapper.set_mounting(frame.0.sensor(), mounting);
            Ok(())
        })?;
        match self.feed(py, &frame.0, frame.1.as_obstacles)? {
            Err(error) if frame.1.drop_if_bad && error.concerns_one_frame() => {
                Ok(Some(spelled(&error.message())))
            }
            outcome => outcome.map(|()| None).map_err(raise),
        }
    }

    fn insert_obstacles(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.with(py, |Run { mapper, .. }| {
            let blocks = Obstacles::open(&path).and_then(|it| it.blocks(mapper.field().lattice()));
            match blocks.map_err(raise)? {
                blocks if blocks.is_empty() => {
                    Err(invalid(format!("{}: it holds no valid point", path.display())))
                }
                blocks => mapper.set_blocks(&blocks).map_err(raise),
            }
        })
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

    /// Gives the key poses, the kept and the moved frames, and the largest shift.
    fn correct(
        &self,
        py: Python<'_>,
        path: Vec<(f64, Rows)>,
        mount: Option<Rows>,
        is_anchored: bool,
    ) -> PyResult<(usize, usize, usize, f64)> {
        let pose = |(number, (time, rows)): (usize, &(f64, Rows))| {
            match fiesta_map::pose_from_matrix(rows) {
                Ok(pose) => Ok((*time, pose)),
                Err(error) => Err(invalid(format!("pose {number}: {error}"))),
            }
        };
        let correction =
            Correction::new(path.iter().enumerate().map(pose).collect::<PyResult<Vec<_>>>()?);
        let mount = mount.as_ref().map(frame::pose).transpose()?;
        let correction =
            mount.into_iter().fold(correction.anchored(is_anchored), Correction::body_from_sensor);
        let done = self.with(py, |mapper| mapper.correct(&correction))?;
        Ok((done.key_poses, done.kept_frames, done.moved_frames, done.largest_shift))
    }

    fn move_world(&self, py: Python<'_>, rows: Rows) -> PyResult<()> {
        let pose = frame::pose(&rows)?;
        self.with(py, |mapper| mapper.move_world(&pose).map(drop))
    }

    fn finish_correcting(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, |mapper| {
            mapper.finish_correcting();
            Ok(())
        })
    }

    fn is_correcting(&self, py: Python<'_>) -> PyResult<bool> {
        self.with(py, |mapper| Ok(mapper.is_correcting()))
    }

    fn last_pose(&self, py: Python<'_>) -> PyResult<Option<Rows>> {
        self.with(py, |mapper| Ok(mapper.last_pose().as_ref().map(frame::rows)))
    }

    fn update(&self, py: Python<'_>) -> PyResult<Field> {
        self.with(py, |mapper| Ok(Field::of(mapper.update(), Sensors::of(mapper))))
    }

    fn update_if_due(&self, py: Python<'_>) -> PyResult<Option<Field>> {
        self.with(py, |mapper| {
            Ok(mapper.update_if_due().map(|it| Field::of(it, Sensors::of(mapper))))
        })
    }

    fn field(&self, py: Python<'_>) -> PyResult<Field> {
        self.with(py, |mapper| Ok(Field::of(mapper.field(), Sensors::of(mapper))))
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
        Ok(warnings.iter().map(|warning| spelled(warning.message())).collect())
    }

    /// Those of kinds that it has not given before. Unless `is_final`, more frames may come.
    fn fresh_warnings(&self, py: Python<'_>, is_final: bool) -> PyResult<Vec<String>> {
        self.0.with(py, |run| Ok(run.fresh_warnings(is_final)))
    }
}
