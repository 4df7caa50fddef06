//! Arrays of queries: read where they are, and answered straight into NumPy's arrays.
//!
//! The Python half has checked the shapes, and that the outputs are contiguous and apart.

use crate::errors::{invalid, raise};
use crate::snapshot::Field;
use fiesta_map::{Point3, ahead::Encounter};
use numpy::ndarray::{ArrayView2, Axis};
use numpy::{Element, PyArray2, PyArrayDyn, PyArrayMethods, PyReadonlyArray2, PyReadwriteArrayDyn};
use pyo3::prelude::*;

/// Points in a batch: enough to hide its set-up, and few enough to stay in the cache.
const BATCH: usize = 512;

#[derive(FromPyObject)]
pub enum Points<'py> {
    Double(Table<'py, f64>),
    Single(Table<'py, f32>),
}

/// A row for each query, with any strides.
type Table<'py, T> = Bound<'py, PyArray2<T>>;
/// Side by side, they give each query's numbers.
pub type Questions<'py> = Vec<Table<'py, f64>>;

/// One part of each answer, in an array of any shape.
type Output<'py, T = f64> = Bound<'py, PyArrayDyn<T>>;
/// Distances, gradients and states.
pub type Samples<'py> = (Output<'py>, Output<'py>, Output<'py, u8>);
/// Distances and points.
pub type Contacts<'py> = (Output<'py>, Output<'py>);
/// Ids, distances and seconds.
pub type Encounters<'py> = (Output<'py, i64>, Output<'py>, Output<'py>);
/// As bytes, because an array that was never written need not hold valid `bool`s.
pub type Verdicts<'py> = (Output<'py, u8>,);

fn read<'py, T: Element>(table: &Table<'py, T>) -> PyResult<PyReadonlyArray2<'py, T>> {
    table.try_readonly().map_err(|_| invalid("an argument is the `out` of another thread's query"))
}

fn write<'py, T: Element>(output: &Output<'py, T>) -> PyResult<PyReadwriteArrayDyn<'py, T>> {
    output.try_readwrite().map_err(|_| invalid("out is in use by a call in another thread"))
}

pub trait Coordinate: Element + Copy + Into<f64> {
    /// The same memory as points, if it is laid out as they are.
    fn in_place(_rows: &[[Self; 3]]) -> Option<&[Point3<f64>]> {
        None
    }
}

impl Coordinate for f32 {}

impl Coordinate for f64 {
    #[allow(unsafe_code, reason = "it saves a pass over the points")]
    fn in_place(rows: &[[f64; 3]]) -> Option<&[Point3<f64>]> {
        // SAFETY: a point is `repr(C)` round a `repr(C)` matrix, whose storage is `[[f64; 3]; 1]`.
        Some(unsafe { std::slice::from_raw_parts(rows.as_ptr().cast(), rows.len()) })
    }
}

fn points_of<'a, T: Coordinate>(
    rows: ArrayView2<'a, T>,
    copies: &'a mut Vec<Point3<f64>>,
) -> &'a [Point3<f64>] {
    let point = |x: T, y: T, z: T| Point3::new(x.into(), y.into(), z.into());
    copies.clear();
    match rows.to_slice().map(|numbers| numbers.as_chunks().0) {
        Some(packed) => match T::in_place(packed) {
            Some(points) => return points,
            None => copies.extend(packed.iter().map(|&[x, y, z]| point(x, y, z))),
        },
        None => copies.extend(rows.outer_iter().map(|at| point(at[0], at[1], at[2]))),
    }
    copies
}

impl Field {
    pub fn samples<T: Coordinate>(
        &self,
        points: &Table<'_, T>,
        to_surface: bool,
        out: Samples<'_>,
    ) -> PyResult<()> {
        let (py, points) = (points.py(), read(points)?);
        let (mut distance, mut gradient, mut state) =
            (write(&out.0)?, write(&out.1)?, write(&out.2)?);
        let (points, distance, state) =
            (points.as_array(), distance.as_slice_mut()?, state.as_slice_mut()?);
        let gradient = gradient.as_slice_mut()?.as_chunks_mut().0;
        self.with(py, |field| {
            let surface = to_surface.then(|| field.surface()).transpose().map_err(raise)?;
            let (mut copies, mut samples) = (Vec::new(), Vec::new());
            let outputs = distance.chunks_mut(BATCH).zip(gradient.chunks_mut(BATCH));
            let batches = points.axis_chunks_iter(Axis(0), BATCH).zip(state.chunks_mut(BATCH));
            for ((rows, state), (distance, gradient)) in batches.zip(outputs) {
                let points = points_of(rows, &mut copies);
                match surface {
                    Some(surface) => samples = points.iter().map(|it| surface.sample(it)).collect(),
                    None => field.sample_batch(points, &mut samples),
                }
                let places = distance.iter_mut().zip(gradient).zip(state);
                for (((distance, gradient), state), (sample, at)) in
                    places.zip(samples.iter().zip(points))
                {
                    (*distance, *gradient, *state) = match sample {
                        Some(it) => (it.distance, it.gradient.into(), it.state as u8),
                        None => (f64::NAN, [f64::NAN; 3], field.state_at(at) as u8),
                    };
                }
            }
            Ok(())
        })?
    }

    pub fn contacts<const WIDTH: usize>(
        &self,
        questions: Questions<'_>,
        out: Contacts<'_>,
        answer: impl Fn(&fiesta_map::Field, [f64; WIDTH]) -> Option<(f64, Point3<f64>)> + Sync,
    ) -> PyResult<()> {
        let (mut distance, mut point) = (write(&out.0)?, write(&out.1)?);
        let places =
            distance.as_slice_mut()?.iter_mut().zip(point.as_slice_mut()?.as_chunks_mut().0);
        self.each(out.0.py(), questions, places, |field, row, (distance, point)| {
            (*distance, *point) =
                answer(field, row).map_or((f64::NAN, [f64::NAN; 3]), |it| (it.0, it.1.into()));
        })
    }

    pub fn verdicts<const WIDTH: usize>(
        &self,
        questions: Questions<'_>,
        out: Verdicts<'_>,
        answer: impl Fn(&fiesta_map::Field, [f64; WIDTH]) -> bool + Sync,
    ) -> PyResult<()> {
        let mut verdicts = write(&out.0)?;
        self.each(
            out.0.py(),
            questions,
            verdicts.as_slice_mut()?.iter_mut(),
            |field, row, verdict| {
                *verdict = answer(field, row).into();
            },
        )
    }

    pub fn encounters<const WIDTH: usize>(
        &self,
        questions: Questions<'_>,
        out: Encounters<'_>,
        answer: impl Fn(&fiesta_map::Field, [f64; WIDTH]) -> Option<Encounter> + Sync,
    ) -> PyResult<()> {
        let (mut id, mut distance, mut seconds) = (write(&out.0)?, write(&out.1)?, write(&out.2)?);
        let places = id
            .as_slice_mut()?
            .iter_mut()
            .zip(distance.as_slice_mut()?)
            .zip(seconds.as_slice_mut()?);
        self.each(out.0.py(), questions, places, |field, row, ((id, distance), seconds)| {
            (*id, *distance, *seconds) = answer(field, row)
                .map_or((-1, f64::NAN, f64::NAN), |it| (it.id as i64, it.distance, it.seconds));
        })
    }

    /// Hands each query's numbers to `answer`, with the place for the result.
    fn each<const WIDTH: usize, Place>(
        &self,
        py: Python<'_>,
        questions: Questions<'_>,
        places: impl Iterator<Item = Place> + Send,
        answer: impl Fn(&fiesta_map::Field, [f64; WIDTH], Place) + Sync,
    ) -> PyResult<()> {
        let tables = questions.iter().map(read).collect::<PyResult<Vec<_>>>()?;
        let tables: Vec<_> = tables.iter().map(|table| table.as_array()).collect();
        let columns: Vec<_> = tables.iter().flat_map(|table| table.columns()).collect();
        let columns: [_; WIDTH] =
            columns.try_into().map_err(|_| invalid(format!("a query takes {WIDTH} numbers")))?;
        self.with(py, |field| {
            for (at, place) in places.enumerate() {
                answer(field, std::array::from_fn(|number| columns[number][at]), place);
            }
        })
    }
}
