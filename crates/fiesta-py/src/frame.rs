//! A frame of a recording.

use crate::errors::raise;
use crate::pickle::{self, Reduced};
use fiesta_map::{DepthPixels, Intrinsics, Isometry3, RangeData, pose_from_matrix};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

/// The top three rows of a 4×4 matrix.
pub type Rows = [[f64; 4]; 3];

pub fn pose(rows: &Rows) -> PyResult<Isometry3<f64>> {
    pose_from_matrix(rows).map_err(raise)
}

pub fn rows(pose: &Isometry3<f64>) -> Rows {
    let [a, b, c, _] = pose.to_homogeneous().transpose().into();
    [a, b, c]
}

pub fn intrinsics([fx, fy, cx, cy]: [f64; 4]) -> PyResult<Intrinsics> {
    Intrinsics::new(fx, fy, cx, cy).map_err(raise)
}

/// Those of a recording's options that tell the mapper what to do with its frames.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Handling {
    pub as_obstacles: bool,
    pub drop_if_bad: bool,
    /// Where the sensor is on its body.
    pub mounting: Rows,
}

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct Frame(pub fiesta_map::Frame<'static>, pub Handling);

#[pymethods]
impl Frame {
    #[new]
    fn new(py: Python<'_>, pickled: &[u8]) -> PyResult<Self> {
        py.detach(|| {
            let (frame, handling): (pickle::Frame, _) = pickle::decode(pickled)?;
            Ok(Self(frame.restore().map_err(raise)?, handling))
        })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        let bytes = py.detach(|| pickle::encode(&(pickle::Frame::of(&self.0)?, self.1)))?;
        Ok(pickle::reduced::<Self>(py, &bytes))
    }

    /// What it holds, in words.
    fn contents(&self) -> String {
        match self.0.data() {
            RangeData::Depth(image) => format!("{}×{} depths", image.width(), image.height()),
            RangeData::Cloud(cloud) => format!("{} points", cloud.len()),
            _ => "range data".into(),
        }
    }

    /// Column by column.
    fn world_from_sensor(&self) -> [[f64; 4]; 4] {
        self.0.world_from_sensor().to_homogeneous().into()
    }

    fn time(&self) -> Option<f64> {
        self.0.time()
    }

    fn sensor(&self) -> usize {
        self.0.sensor()
    }

    fn name(&self) -> Option<&str> {
        self.0.name()
    }

    fn point_times<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyArray1<f64>>> {
        Some(PyArray1::from_slice(py, self.0.sweep()?.times()))
    }

    /// Each column by column, with its time.
    fn sweep_poses(&self) -> Option<Vec<(f64, [[f64; 4]; 4])>> {
        let poses = self.0.sweep()?.poses().iter();
        Some(poses.map(|(time, pose)| (*time, pose.to_homogeneous().into())).collect())
    }

    /// The intrinsics, and the units in a metre.
    fn camera(&self) -> Option<([f64; 4], f64)> {
        let RangeData::Depth(image) = self.0.data() else { return None };
        let Intrinsics { fx, fy, cx, cy, .. } = image.intrinsics();
        Some(([fx, fy, cx, cy], image.units_per_metre()))
    }

    /// The pixels, row by row with no gaps, and the width.
    fn depth<'py>(&self, py: Python<'py>) -> Option<(Bound<'py, PyAny>, usize)> {
        let RangeData::Depth(image) = self.0.data() else { return None };
        fn packed<T: Copy>(pixels: &[T], image: &fiesta_map::DepthImage<'_>) -> Vec<T> {
            let rows = pixels.chunks(image.row_stride()).take(image.height());
            rows.map(|row| &row[..image.width()]).collect::<Vec<_>>().concat()
        }
        let pixels = match image.pixels() {
            DepthPixels::U16(pixels) => packed(pixels, image).into_pyarray(py).into_any(),
            DepthPixels::F32(pixels) => packed(pixels, image).into_pyarray(py).into_any(),
            _ => return None,
        };
        Some((pixels, image.width()))
    }

    fn points<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        let points: Vec<f64> = py.detach(|| match self.0.data() {
            RangeData::Depth(image) => image.points().flatten().collect(),
            RangeData::Cloud(cloud) => cloud.points().flatten().collect(),
            _ => Vec::new(),
        });
        points.into_pyarray(py)
    }
}
