//! A snapshot, and its queries.

use crate::errors::{invalid, raise};
use fiesta_map::clearance::{self, Axis, Dense, DenseError};
use fiesta_map::{Point3, VoxelBox, VoxelIndex, ahead, io::Export};
use numpy::ndarray::ArrayView2;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use std::path::PathBuf;

/// Points in a batch: enough to hide its set-up, and few enough to stay in the cache.
const BATCH: usize = 1024;

#[derive(FromPyObject)]
enum Points<'py> {
    Double(PyReadonlyArray2<'py, f64>),
    Single(PyReadonlyArray2<'py, f32>),
}

/// Distances, states, the shape and the origin.
type Arrays<'py> = (Bound<'py, PyArray1<f32>>, Bound<'py, PyArray1<u8>>, [usize; 3], [f64; 3]);

/// The id, position, size, velocity, velocity's sigma and time unseen.
type Track = (u64, [f64; 3], [f64; 3], [f64; 3], f64, f64);

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct Field(pub fiesta_map::Field);

impl Field {
    fn fill<T: Copy + Into<f64>>(
        &self,
        points: ArrayView2<'_, T>,
        (distance, gradient, state): (&mut [f64], &mut [f64], &mut [u8]),
    ) {
        let (mut batch, mut samples) = (Vec::with_capacity(BATCH), Vec::with_capacity(BATCH));
        let outputs = distance.chunks_mut(BATCH).zip(gradient.chunks_mut(3 * BATCH));
        let inputs = points.axis_chunks_iter(numpy::ndarray::Axis(0), BATCH);
        for (rows, ((distance, gradient), state)) in
            inputs.zip(outputs.zip(state.chunks_mut(BATCH)))
        {
            let point = |x: T, y: T, z: T| Point3::new(x.into(), y.into(), z.into());
            batch.clear();
            match rows.as_slice() {
                Some(all) => {
                    batch.extend(all.as_chunks().0.iter().map(|&[x, y, z]| point(x, y, z)))
                }
                None => batch.extend(rows.rows().into_iter().map(|at| point(at[0], at[1], at[2]))),
            }
            self.0.sample_batch(&batch, &mut samples);
            let outputs = distance.iter_mut().zip(gradient.as_chunks_mut().0).zip(state);
            for (((distance, gradient), state), (sample, at)) in
                outputs.zip(samples.iter().zip(&batch))
            {
                (*distance, *gradient, *state) = match sample {
                    Some(sample) => (sample.distance, sample.gradient.into(), sample.state as u8),
                    None => (f64::NAN, [f64::NAN; 3], self.0.state_at(at) as u8),
                };
            }
        }
    }

    fn centres(&self, voxels: impl Iterator<Item = VoxelIndex>) -> Vec<f64> {
        voxels.flat_map(|voxel| <[f64; 3]>::from(self.0.lattice().centre(voxel))).collect()
    }

    fn arrays<'py>(&self, py: Python<'py>, dense: Dense) -> Arrays<'py> {
        let origin = self.0.lattice().corner(dense.bounds.min()).into();
        let state: Vec<u8> = dense.state.into_iter().map(|state| state as u8).collect();
        (dense.distance.into_pyarray(py), state.into_pyarray(py), dense.shape, origin)
    }
}

fn dense_error(error: DenseError) -> PyErr {
    match error {
        DenseError::TooLarge(_) => PyMemoryError::new_err(error.to_string()),
        _ => invalid(error),
    }
}

fn axis(name: &str) -> PyResult<Axis> {
    match name {
        "x" => Ok(Axis::X),
        "y" => Ok(Axis::Y),
        "z" => Ok(Axis::Z),
        _ => Err(invalid(format!("axis is {name:?}, but must be \"x\", \"y\" or \"z\""))),
    }
}

#[pymethods]
impl Field {
    fn voxel_size(&self) -> f64 {
        self.0.lattice().voxel_size()
    }

    fn max_distance(&self) -> f64 {
        self.0.max_distance()
    }

    fn bounds(&self, py: Python<'_>) -> Option<[[f64; 3]; 2]> {
        let bounds = py.detach(|| self.0.observed_bounds())?;
        let corners = [bounds.min(), bounds.max().offset([1; 3])];
        Some(corners.map(|corner| self.0.lattice().corner(corner).into()))
    }

    fn sample(
        &self,
        py: Python<'_>,
        points: Points<'_>,
        mut distance: PyReadwriteArray1<'_, f64>,
        mut gradient: PyReadwriteArray1<'_, f64>,
        mut state: PyReadwriteArray1<'_, u8>,
    ) -> PyResult<()> {
        let outputs = (distance.as_slice_mut()?, gradient.as_slice_mut()?, state.as_slice_mut()?);
        match &points {
            Points::Double(points) => {
                let points = points.as_array();
                py.detach(|| self.fill(points, outputs));
            }
            Points::Single(points) => {
                let points = points.as_array();
                py.detach(|| self.fill(points, outputs));
            }
        }
        Ok(())
    }

    fn closest_obstacle(&self, py: Python<'_>, point: [f64; 3]) -> Option<(f64, [f64; 3])> {
        let closest = py.detach(|| self.0.closest_obstacle(&point.into()))?;
        Some((closest.distance, closest.centre.into()))
    }

    fn segment_is_free(
        &self,
        py: Python<'_>,
        start: [f64; 3],
        end: [f64; 3],
        radius: f64,
        seconds: Option<[f64; 2]>,
    ) -> bool {
        let (start, end) = (start.into(), end.into());
        py.detach(|| match seconds {
            Some(seconds) => ahead::segment_is_free(&self.0, &start, &end, radius, seconds),
            None => clearance::segment_is_free(&self.0, &start, &end, radius),
        })
    }

    fn segment_clearance(
        &self,
        py: Python<'_>,
        start: [f64; 3],
        end: [f64; 3],
        limit: f64,
    ) -> Option<(f64, [f64; 3])> {
        let least = || clearance::segment_clearance(&self.0, &start.into(), &end.into(), limit);
        py.detach(least).map(|least| (least.distance, least.point.into()))
    }

    fn cast_ray(
        &self,
        py: Python<'_>,
        origin: [f64; 3],
        direction: [f64; 3],
        range: f64,
    ) -> Option<(f64, [f64; 3])> {
        let hit = || clearance::cast_ray(&self.0, &origin.into(), &direction.into(), range);
        py.detach(hit).map(|hit| (hit.distance, hit.point.into()))
    }

    /// With no corners, the observed box. `None` if there is none.
    fn dense_box<'py>(
        &self,
        py: Python<'py>,
        corners: Option<[[f64; 3]; 2]>,
    ) -> PyResult<Option<Arrays<'py>>> {
        let dense = py.detach(|| {
            let voxel =
                |at: [f64; 3]| self.0.lattice().voxel_at(&at.into()).ok_or(DenseError::OutOfReach);
            let bounds = match corners {
                Some([a, b]) => Some(VoxelBox::new(voxel(a)?, voxel(b)?)),
                None => self.0.observed_bounds(),
            };
            bounds.map(|bounds| clearance::dense_box(&self.0, bounds)).transpose()
        });
        Ok(dense.map_err(dense_error)?.map(|dense| self.arrays(py, dense)))
    }

    fn dense_slice<'py>(
        &self,
        py: Python<'py>,
        along: &str,
        metres: f64,
    ) -> PyResult<Option<Arrays<'py>>> {
        let along = axis(along)?;
        let dense = py.detach(|| clearance::dense_slice(&self.0, along, metres));
        Ok(dense.map_err(dense_error)?.map(|dense| self.arrays(py, dense)))
    }

    fn occupied<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        py.detach(|| self.centres(self.0.occupied_voxels())).into_pyarray(py)
    }

    fn sighted<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        py.detach(|| self.centres(self.0.sighted_voxels())).into_pyarray(py)
    }

    fn tracks(&self) -> Vec<Track> {
        let fields = |it: &fiesta_map::Track| {
            let [position, size, velocity] =
                [it.position.coords, it.size, it.velocity].map(Into::into);
            (it.id, position, size, velocity, it.velocity_sigma, it.unseen_for)
        };
        self.0.tracks().iter().map(fields).collect()
    }

    fn nearest_track(
        &self,
        py: Python<'_>,
        start: [f64; 3],
        end: [f64; 3],
        seconds: [f64; 2],
    ) -> Option<(u64, f64, f64)> {
        let nearest = || ahead::nearest_track(&self.0, &start.into(), &end.into(), seconds);
        py.detach(nearest).map(|nearest| (nearest.id, nearest.distance, nearest.seconds))
    }

    fn export(
        &self,
        py: Python<'_>,
        path: PathBuf,
        slice: Option<(String, f64)>,
        band: Option<[f64; 2]>,
    ) -> PyResult<()> {
        let mut export = Export::new();
        if let Some((along, metres)) = slice {
            export = export.slice(axis(&along)?, metres);
        }
        if let Some([low, high]) = band {
            export = export.band(low, high);
        }
        py.detach(|| export.write(&self.0, path)).map_err(raise)
    }
}
