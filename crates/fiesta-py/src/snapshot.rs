//! What the class `Field` holds, and how it is lent to a call.

use crate::errors::raise;
use crate::picture::Sensors;
use fiesta_map::clearance::Dense;
use fiesta_map::{SavedMap, VoxelIndex};
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::sync::{Arc, Mutex, PoisonError};

/// Distances, states, the shape and the origin.
pub type Arrays<'py> = (Bound<'py, PyArray1<f32>>, Bound<'py, PyArray1<u8>>, [usize; 3], [f64; 3]);

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct Field {
    /// With the process that used it last. It is locked only under the GIL, so never at a fork.
    snapshot: Mutex<(Arc<fiesta_map::Field>, u32)>,
    pub sensors: Sensors,
    /// What the snapshot reads from, if it is not loaded.
    file: Option<Arc<SavedMap>>,
}

/// A snapshot, for the length of one call.
pub struct Loan(Arc<fiesta_map::Field>, Option<Arc<SavedMap>>);

impl std::ops::Deref for Loan {
    type Target = fiesta_map::Field;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Field {
    pub fn of(field: fiesta_map::Field, sensors: Sensors) -> Self {
        Self { snapshot: Mutex::new((Arc::new(field), std::process::id())), sensors, file: None }
    }

    pub fn reading(map: SavedMap) -> Self {
        let field = Self::of(map.field(), Sensors::new(map.sensor_path(), map.up()));
        Self { file: Some(map.into()), ..field }
    }

    /// A query may wait for another thread's to fill a cache. After a fork that thread is gone, so
    /// a child rebuilds a snapshot that was on loan at the time.
    pub fn lend(&self, _gil: Python<'_>) -> PyResult<Loan> {
        let (field, user) = &mut *self.snapshot.lock().unwrap_or_else(PoisonError::into_inner);
        let here = std::process::id();
        if *user != here && self.file.is_some() {
            // The two processes would share the file's position.
            let cause =
                "a Field from Field.open stays with its process: open the map again after a fork";
            return Err(PyRuntimeError::new_err(cause));
        } else if *user != here && Arc::strong_count(field) > 1 {
            *field = Arc::new(fiesta_map::Field::from_bytes(&field.to_bytes()).map_err(raise)?);
        }
        *user = here;
        Ok(Loan(Arc::clone(field), self.file.clone()))
    }

    /// Runs `work` without the GIL.
    pub fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Loan) -> T + Send,
    ) -> PyResult<T> {
        let field = self.lend(py)?;
        let answer = py.detach(|| work(&field));
        field.check().map(|()| answer)
    }
}

impl Loan {
    /// Fails if a query has met damage in the file.
    pub fn check(&self) -> PyResult<()> {
        self.1.as_ref().map_or(Ok(()), |file| file.check().map_err(raise))
    }

    pub fn centres(&self, voxels: impl Iterator<Item = VoxelIndex>) -> Vec<f64> {
        voxels.flat_map(|voxel| <[f64; 3]>::from(self.0.lattice().centre(voxel))).collect()
    }

    pub fn arrays<'py>(&self, py: Python<'py>, dense: Dense) -> Arrays<'py> {
        let origin = self.0.lattice().corner(dense.bounds.min()).into();
        let state: Vec<u8> = dense.state.into_iter().map(|state| state as u8).collect();
        (dense.distance.into_pyarray(py), state.into_pyarray(py), dense.shape, origin)
    }
}
