//! A frame of a recording.

use crate::errors::raise;
use fiesta_map::{DepthPixels, Intrinsics, Isometry3, RangeData, pose_from_matrix};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

/// The top three rows of a 4×4 matrix.
pub type Rows = [[f64; 4]; 3];

pub fn pose(rows: &Rows) -> PyResult<Isometry3<f64>> {
    pose_from_matrix(rows).map_err(raise)
}

pub fn intrinsics([fx, fy, cx, cy]: [f64; 4]) -> PyResult<Intrinsics> {
    Intrinsics::new(fx, fy, cx, cy).map_err(raise)
}

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct Frame(pub fiesta_map::Frame<'static>);

#[pymethods]
impl Frame {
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
