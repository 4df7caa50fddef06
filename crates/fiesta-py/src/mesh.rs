//! Meshes, as NumPy's arrays.

use crate::errors::raise;
use crate::guarded::{Guarded, Inherit};
use crate::snapshot::Field;
use fiesta_map::{BlockIndex, Mesh};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

/// Vertices, normals and triangles, each end to end.
pub type Arrays<'py> =
    (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<f32>>, Bound<'py, PyArray1<u32>>);

fn arrays(py: Python<'_>, mesh: Mesh) -> Arrays<'_> {
    let vertices = Vec::from_iter(mesh.vertices.into_iter().flat_map(<[f64; 3]>::from));
    let normals = Vec::from_iter(mesh.normals.into_iter().flat_map(<[f32; 3]>::from));
    (
        vertices.into_pyarray(py),
        normals.into_pyarray(py),
        mesh.triangles.into_flattened().into_pyarray(py),
    )
}

#[pyfunction]
pub fn mesh<'py>(py: Python<'py>, field: &Field) -> PyResult<Arrays<'py>> {
    Ok(arrays(py, field.with(py, |field| field.mesh())?.map_err(raise)?))
}

impl Inherit for fiesta_map::Mesher {
    const NAME: &str = "Mesher";

    /// It has no threads.
    fn replacement(&self) -> PyResult<Option<Self>> {
        Ok(None)
    }
}

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct Mesher(Guarded<fiesta_map::Mesher>);

#[pymethods]
impl Mesher {
    #[new]
    fn new() -> Self {
        Self(Guarded::new(fiesta_map::Mesher::new()))
    }

    fn update(&self, py: Python<'_>, field: &Field) -> PyResult<Vec<(i32, i32, i32)>> {
        let lent = field.lend(py)?;
        let changed = self.0.with(py, |mesher| Ok(mesher.update(&lent)))?;
        lent.check()?;
        Ok(changed.into_iter().map(|BlockIndex { x, y, z }| (x, y, z)).collect())
    }

    /// With no block, all the pieces as one.
    fn mesh<'py>(&self, py: Python<'py>, block: Option<[i32; 3]>) -> PyResult<Arrays<'py>> {
        let mesh = self.0.with(py, |mesher| {
            Ok(block.map_or_else(
                || mesher.mesh(),
                |it| mesher.piece(it.into()).cloned().unwrap_or_default(),
            ))
        })?;
        Ok(arrays(py, mesh))
    }
}
