//! The queries of explorers, and of planners that work on voxels.

use crate::errors::raise;
use crate::frame::{self, Rows};
use crate::guarded::{Guarded, Inherit};
use crate::snapshot::Field;
use fiesta_map::query::{self, Census, Sight};
use fiesta_map::{Lattice, VoxelBox, VoxelSet};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

type Point = [f64; 3];
/// Points, end to end.
type Centres<'py> = PyResult<Bound<'py, PyArray1<f64>>>;
/// Distances, states, the shape and the origin.
type Band<'py> = (Bound<'py, PyArray1<f32>>, Bound<'py, PyArray1<u8>>, [usize; 2], Point);

fn area(field: &fiesta_map::Field, [corner, opposite]: [Point; 2]) -> PyResult<VoxelBox> {
    query::voxels_between(field.lattice(), &corner.into(), &opposite.into()).map_err(raise)
}

fn centres(voxels: &VoxelSet, lattice: Lattice) -> Vec<f64> {
    voxels.voxels().flat_map(|voxel| Point::from(lattice.centre(voxel))).collect()
}

fn counts(census: Census) -> [u64; 3] {
    [census.unknown, census.free, census.occupied]
}

#[pyfunction]
pub fn inflated<'py>(
    py: Python<'py>,
    field: &Field,
    corners: [Point; 2],
    radius: f64,
) -> Centres<'py> {
    let found: PyResult<_> = field.with(py, |it| {
        Ok(centres(
            &query::inflated(&**it, &area(it, corners)?, radius).map_err(raise)?,
            it.lattice(),
        ))
    })?;
    Ok(found?.into_pyarray(py))
}

#[pyfunction]
pub fn changed<'py>(py: Python<'py>, field: &Field, earlier: &Field) -> Centres<'py> {
    let earlier = earlier.lend(py)?;
    let found =
        field.with(py, |it| it.changed_since(&earlier).map(|set| centres(&set, it.lattice())))?;
    earlier.check()?;
    Ok(found.map_err(raise)?.into_pyarray(py))
}

#[pyfunction]
pub fn box_state(py: Python<'_>, field: &Field, corners: [Point; 2]) -> PyResult<[u64; 3]> {
    field.with(py, |it| Ok(counts(query::box_state(&**it, &area(it, corners)?))))?
}

#[pyfunction]
pub fn nearest_free(
    py: Python<'_>,
    field: &Field,
    point: Point,
    radius: f64,
    within: f64,
) -> PyResult<Option<Point>> {
    let found = field.with(py, |it| query::nearest_free(&**it, &point.into(), radius, within))?;
    Ok(found.map_err(raise)?.map(Into::into))
}

/// `sight` is the width, the lowest and the highest elevation, and the range.
#[pyfunction]
pub fn seen_from(py: Python<'_>, field: &Field, pose: Rows, sight: [f64; 4]) -> PyResult<[u64; 3]> {
    let (pose, [width, low, high, range]) = (frame::pose(&pose)?, sight);
    let sight = Sight::new(width, [low, high], range).map_err(raise)?;
    field.with(py, |it| query::seen_from(&**it, &pose, &sight))?.map(counts).map_err(raise)
}

#[pyfunction]
pub fn band_distance<'py>(
    py: Python<'py>,
    field: &Field,
    corners: [Point; 2],
) -> PyResult<Band<'py>> {
    let found: PyResult<_> = field.with(py, |it| {
        let area = area(it, corners)?;
        Ok((query::band_distance(&**it, &area).map_err(raise)?, it.lattice().corner(area.min())))
    })?;
    let (band, origin) = found?;
    let state = Vec::from_iter(band.state.into_iter().map(|state| state as u8));
    Ok((band.distance.into_pyarray(py), state.into_pyarray(py), band.shape, origin.into()))
}

#[derive(Default)]
struct Followed(fiesta_map::Frontiers, Option<Lattice>);

impl Inherit for Followed {
    const NAME: &str = "Frontiers";

    fn replacement(&self) -> PyResult<Option<Self>> {
        Ok(None)
    }
}

#[pyclass(frozen, module = "fiesta_esdf._native")]
pub struct Frontiers(Guarded<Followed>);

#[pymethods]
impl Frontiers {
    #[new]
    fn new() -> Self {
        Self(Guarded::new(Followed::default()))
    }

    /// Each cluster's centroid, goal and two corners, and its voxels.
    fn update(&self, py: Python<'_>, field: &Field) -> PyResult<Vec<([Point; 4], u64)>> {
        let field = field.lend(py)?;
        self.0.with(py, |Followed(frontiers, lattice)| {
            frontiers.update(&field);
            field.check()?;
            let lattice = *lattice.insert(field.lattice());
            let row = |it: query::Frontier| {
                let [low, high] =
                    [it.bounds.min(), it.bounds.max().offset([1; 3])].map(|it| lattice.corner(it));
                ([it.centroid, it.goal, low, high].map(Into::into), it.voxels)
            };
            Ok(frontiers.clusters().into_iter().map(row).collect())
        })
    }

    fn points<'py>(&self, py: Python<'py>, goal: Point) -> Centres<'py> {
        let found = self.0.with(py, |Followed(frontiers, lattice)| {
            Ok(lattice
                .map(|it| centres(&frontiers.voxels_at(&goal.into()), it))
                .unwrap_or_default())
        });
        Ok(found?.into_pyarray(py))
    }
}
