//! The planner.

use crate::errors::invalid;
use crate::snapshot::Field;
use fiesta_map::UnknownSpace;
use fiesta_plan::{Error, Motion, Planner};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

pyo3::import_exception!(fiesta_esdf, PlanError);

/// At ten numbers each, 800 MB.
const MOST_SAMPLES: f64 = 1e7;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    start: [[f64; 3]; 3],
    goal: [f64; 3],
    radius: f64,
    max_speed: f64,
    max_acceleration: f64,
    avoid_unknown: bool,
    bounds: Option<[[f64; 3]; 2]>,
    step: f64,
}

/// Time, position, velocity and acceleration, for each sample in turn.
#[pyfunction]
pub fn plan<'py>(
    py: Python<'py>,
    field: &Field,
    request: Request,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let mut planner = Planner::default()
        .radius(request.radius)
        .max_speed(request.max_speed)
        .max_acceleration(request.max_acceleration);
    if request.avoid_unknown {
        planner = planner.unknown_space(UnknownSpace::Obstacle);
    }
    if let Some([corner, opposite]) = request.bounds {
        planner = planner.bounds(corner.into(), opposite.into());
    }
    let [position, velocity, acceleration] = request.start;
    let start = Motion::new(position.into(), velocity.into(), acceleration.into());
    let field = field.lend(py)?;
    let rows = py.detach(|| {
        let trajectory = planner.plan(&*field, start, request.goal.into()).map_err(raise)?;
        let (step, least) = (request.step, trajectory.duration() / MOST_SAMPLES);
        if !(step > least && step.is_finite()) {
            return Err(invalid(format!(
                "step is {step}, but must be more than {least:e} seconds"
            )));
        }
        let mut rows = Vec::new();
        for (time, at) in trajectory.samples(step) {
            rows.push(time);
            rows.extend(at.position.iter().chain(&at.velocity).chain(&at.acceleration));
        }
        Ok(rows)
    });
    field.check()?;
    Ok(rows?.into_pyarray(py))
}

fn raise(error: Error) -> PyErr {
    let reason = match error {
        Error::StartBlocked => "start_blocked",
        Error::GoalBlocked => "goal_blocked",
        Error::NoWay => "no_way",
        Error::OutOfBudget => "out_of_budget",
        Error::TooFast => "too_fast",
        _ => return invalid(error),
    };
    PlanError::new_err((error.to_string(), reason))
}
