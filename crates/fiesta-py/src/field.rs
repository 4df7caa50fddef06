//! The queries of the class `Field`.

use crate::batch::{Contacts, Encounters, Points, Questions, Samples, Verdicts};
use crate::errors::{invalid, raise};
use crate::options::Config;
use crate::pickle::{self, Reduced};
use crate::picture::{self, Outlook, Picture, axis};
use crate::snapshot::{Arrays, Field};
use fiesta_map::clearance::{self, DenseError};
use fiesta_map::{SavedMap, VoxelBox, ahead, io::Export};
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::path::PathBuf;

/// The id, position, size, velocity, velocity's sigma and time unseen.
type Track = (u64, [f64; 3], [f64; 3], [f64; 3], f64, f64);

/// Points, end to end.
type Centres<'py> = PyResult<Bound<'py, PyArray1<f64>>>;

fn dense_error(error: DenseError) -> PyErr {
    match error {
        DenseError::TooLarge(_) => PyMemoryError::new_err(error.to_string()),
        _ => invalid(error),
    }
}

#[pymethods]
impl Field {
    #[new]
    fn new(py: Python<'_>, pickled: &[u8]) -> PyResult<Self> {
        py.detach(|| {
            let (field, sensors) = pickle::decode(pickled)?;
            Ok(Self::of(fiesta_map::Field::from_bytes(field).map_err(raise)?, sensors))
        })
    }

    #[staticmethod]
    fn open(py: Python<'_>, config: &Config, path: PathBuf) -> PyResult<Self> {
        let map = py.detach(|| SavedMap::with_settings(path, &config.0.settings)).map_err(raise)?;
        Ok(Self::reading(map))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        let bytes = self.with(py, |field| pickle::encode(&(field.to_bytes(), &self.sensors)))??;
        Ok(pickle::reduced::<Self>(py, &bytes))
    }

    /// It never changes, so copies share it.
    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn voxel_size(&self, py: Python<'_>) -> PyResult<f64> {
        Ok(self.lend(py)?.lattice().voxel_size())
    }

    fn max_distance(&self, py: Python<'_>) -> PyResult<f64> {
        Ok(self.lend(py)?.max_distance())
    }

    fn block_count(&self, py: Python<'_>) -> PyResult<usize> {
        self.with(py, |field| field.blocks().len())
    }

    fn bounds(&self, py: Python<'_>) -> PyResult<Option<[[f64; 3]; 2]>> {
        self.with(py, |field| {
            let bounds = field.observed_bounds()?;
            let corners = [bounds.min(), bounds.max().offset([1; 3])];
            Some(corners.map(|corner| field.lattice().corner(corner).into()))
        })
    }

    fn sample(&self, points: Points<'_>, to_surface: bool, out: Samples<'_>) -> PyResult<()> {
        match points {
            Points::Double(points) => self.samples(&points, to_surface, out),
            Points::Single(points) => self.samples(&points, to_surface, out),
        }
    }

    fn closest_obstacle(&self, rows: Questions<'_>, out: Contacts<'_>) -> PyResult<()> {
        self.contacts(rows, out, |field, point: [f64; 3]| {
            field.closest_obstacle(&point.into()).map(|it| (it.distance, it.centre))
        })
    }

    fn segment_is_free(&self, rows: Questions<'_>, out: Verdicts<'_>) -> PyResult<()> {
        self.verdicts(rows, out, |field, [a, b, c, x, y, z, radius]| {
            clearance::segment_is_free(field, &[a, b, c].into(), &[x, y, z].into(), radius)
        })
    }

    fn segment_is_free_ahead(&self, rows: Questions<'_>, out: Verdicts<'_>) -> PyResult<()> {
        self.verdicts(rows, out, |field, [a, b, c, x, y, z, radius, from, until]| {
            let (start, end) = ([a, b, c].into(), [x, y, z].into());
            ahead::segment_is_free(field, &start, &end, radius, [from, until])
        })
    }

    fn segment_clearance(&self, rows: Questions<'_>, out: Contacts<'_>) -> PyResult<()> {
        self.contacts(rows, out, |field, [a, b, c, x, y, z, limit]| {
            clearance::segment_clearance(field, &[a, b, c].into(), &[x, y, z].into(), limit)
                .map(|least| (least.distance, least.point))
        })
    }

    fn cast_ray(&self, rows: Questions<'_>, out: Contacts<'_>) -> PyResult<()> {
        self.contacts(rows, out, |field, [a, b, c, x, y, z, range]| {
            clearance::cast_ray(field, &[a, b, c].into(), &[x, y, z].into(), range)
                .map(|hit| (hit.distance, hit.point))
        })
    }

    fn nearest_track(&self, rows: Questions<'_>, out: Encounters<'_>) -> PyResult<()> {
        self.encounters(rows, out, |field, [a, b, c, x, y, z, from, until]| {
            ahead::nearest_track(field, &[a, b, c].into(), &[x, y, z].into(), [from, until])
        })
    }

    /// With no corners, the observed box. `None` if there is none.
    fn dense_box<'py>(
        &self,
        py: Python<'py>,
        corners: Option<[[f64; 3]; 2]>,
    ) -> PyResult<Option<Arrays<'py>>> {
        let field = self.lend(py)?;
        let dense = py.detach(|| {
            let voxel =
                |at: [f64; 3]| field.lattice().voxel_at(&at.into()).ok_or(DenseError::OutOfReach);
            let bounds = match corners {
                Some([a, b]) => Some(VoxelBox::new(voxel(a)?, voxel(b)?)),
                None => field.observed_bounds(),
            };
            bounds.map(|bounds| clearance::dense_box(&*field, bounds)).transpose()
        });
        field.check()?;
        Ok(dense.map_err(dense_error)?.map(|dense| field.arrays(py, dense)))
    }

    fn dense_slice<'py>(
        &self,
        py: Python<'py>,
        along: &str,
        metres: f64,
    ) -> PyResult<Option<Arrays<'py>>> {
        let (along, field) = (axis(along)?, self.lend(py)?);
        let dense = py.detach(|| clearance::dense_slice(&*field, along, metres));
        field.check()?;
        Ok(dense.map_err(dense_error)?.map(|dense| field.arrays(py, dense)))
    }

    fn occupied<'py>(&self, py: Python<'py>) -> Centres<'py> {
        Ok(self.with(py, |field| field.centres(field.occupied_voxels()))?.into_pyarray(py))
    }

    fn sighted<'py>(&self, py: Python<'py>) -> Centres<'py> {
        Ok(self.with(py, |field| field.centres(field.sighted_voxels()))?.into_pyarray(py))
    }

    fn sensor_ages(&self, py: Python<'_>) -> PyResult<Vec<(String, usize, f64)>> {
        let ages = self.lend(py)?.sensor_ages().into_iter();
        Ok(ages.map(|it| (it.sender, it.sensor, it.age.as_secs_f64())).collect())
    }

    fn tracks(&self, py: Python<'_>) -> PyResult<Vec<Track>> {
        let fields = |it: &fiesta_map::Track| {
            let [position, size, velocity] =
                [it.position.coords, it.size, it.velocity].map(Into::into);
            (it.id, position, size, velocity, it.velocity_sigma, it.unseen_for)
        };
        Ok(self.lend(py)?.tracks().iter().map(fields).collect())
    }

    fn export(
        &self,
        py: Python<'_>,
        path: PathBuf,
        slice: Option<(String, f64)>,
        band: Option<[f64; 2]>,
        looks: (Option<String>, bool),
    ) -> PyResult<()> {
        let (up, mesh) = looks;
        let title = path.file_stem().unwrap_or_default().to_string_lossy();
        let outlook = Outlook::new(&self.sensors, slice, up, &title)?;
        // Listing the blocks reads them, so that damage is found before anything is written.
        self.block_count(py)?;
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if extension == "obj" || extension == "glb" || (mesh && extension == "ply") {
            let mesh = self.with(py, |field| field.mesh())?.map_err(raise)?;
            return py.detach(|| fiesta_map::io::write_mesh(&mesh, &path)).map_err(raise);
        } else if let Some(picture) = Picture::of(&path, mesh)? {
            return picture::save(&self.with(py, |field| outlook.draw(field, picture))??, &path);
        }
        let mut export = Export::new();
        if let Some((along, metres)) = outlook.slice {
            export = export.slice(along, metres);
        }
        if let Some([low, high]) = band {
            export = export.band(low, high);
        }
        self.with(py, |field| export.write(&**field, &path))?.map_err(raise)
    }

    /// The web page, or else the slice as PNG.
    fn draw<'py>(&self, py: Python<'py>, page: bool) -> PyResult<Bound<'py, PyBytes>> {
        let picture = if page { Picture::Page { wants_mesh: false } } else { Picture::Slice };
        let outlook = Outlook::new(&self.sensors, None, None, "Map")?;
        Ok(PyBytes::new(py, &self.with(py, |field| outlook.draw(field, picture))??))
    }
}
