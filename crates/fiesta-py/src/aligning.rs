//! How a frame, or another map, lies in a map.

use crate::errors::raise;
use crate::frame::{self, Frame, Rows};
use crate::snapshot::Field;
use fiesta_map::query::{Alignment, Freedom};
use fiesta_map::{PointCloud, RangeData};
use pyo3::prelude::*;

/// The pose, the overlap, the fit, whether it is good, and the unfixed slides and turns.
type Aligned = (Rows, f64, f64, bool, [Vec<[f64; 3]>; 2]);

#[derive(FromPyObject)]
pub enum Seen<'py> {
    Frame(PyRef<'py, Frame>),
    Map(PyRef<'py, Field>),
    Points(numpy::PyReadonlyArray1<'py, f64>),
}

/// Without a guess, a frame has its own pose.
#[pyfunction]
pub fn align(
    py: Python<'_>,
    field: &Field,
    seen: Seen<'_>,
    guess: Option<Rows>,
) -> PyResult<Aligned> {
    let guess = guess.as_ref().map(frame::pose).transpose()?;
    let at_guess = |data: RangeData<'_>| {
        let frame = fiesta_map::Frame::new(guess.unwrap_or_default(), data).map_err(raise)?;
        field.with(py, |field| field.align(&frame))
    };
    let found: Alignment = match &seen {
        Seen::Frame(frame) if guess.is_some() => at_guess(frame.0.data().clone())?,
        Seen::Frame(frame) => {
            let frame = &frame.0;
            field.with(py, |field| field.align(frame))?
        }
        Seen::Points(numbers) => {
            at_guess(PointCloud::from(numbers.as_slice()?.as_chunks::<3>().0).into())?
        }
        Seen::Map(other) => {
            let other = other.with(py, |it| fiesta_map::Field::clone(it))?;
            field
                .with(py, |field| field.align_map(&other, &guess.unwrap_or_default()))?
                .map_err(raise)?
        }
    };
    let mut unfixed = [Vec::new(), Vec::new()];
    for freedom in &found.unfixed {
        match *freedom {
            Freedom::Along(axis) => unfixed[0].push(axis.into()),
            Freedom::About(axis) => unfixed[1].push(axis.into()),
            _ => {}
        }
    }
    Ok((frame::rows(&found.pose), found.overlap, found.fit, found.is_good(), unfixed))
}
