//! The stages, from a request to a checked trajectory.

use crate::guide::Guide;
use crate::problem::Problem;
use crate::room::Room;
use crate::spline::Spline;
use crate::{Error, Trajectory, check, kinodynamic, optimise, route};
use fiesta_core::{DistanceField, Point3, clearance};

pub(crate) fn solve(
    field: &dyn DistanceField,
    problem: &Problem,
    budget: usize,
) -> Result<Trajectory, Error> {
    let Problem { start, goal, radius, .. } = *problem;
    for (end, error) in [(start.position, Error::StartBlocked), (goal, Error::GoalBlocked)] {
        if !clearance::sphere_is_free(field, &end, radius) {
            return Err(error);
        }
    }
    if start == goal.into() {
        let hover = Trajectory::new(Vec::new(), goal);
        if problem.traffic.lets_pass(&hover, 0.0, radius) {
            return Ok(hover);
        }
    }
    if problem.traffic.distance(start.position, 0.0) <= radius {
        return Err(Error::Traffic);
    }
    let mut room = Room::new(field, problem);
    let is_free =
        |from: &Point3<f64>, to: &Point3<f64>| clearance::segment_is_free(field, from, to, radius);
    // With tracks the straight line is only the last choice.
    let route = match problem.traffic.tracks().is_empty() && is_free(&start.position, &goal) {
        true => vec![start.position, goal],
        false => match route::find(field, &mut room, problem, budget) {
            Err(_) if is_free(&start.position, &goal) => vec![start.position, goal],
            route => route?,
        },
    };
    let guide = Guide::new(&route, &mut room, problem);

    // Each way on is slower to fly than the one before, and fits through a finer gap.
    let span = problem.manoeuvre_time() / 2.0;
    let first = kinodynamic::search(&guide, &mut room, problem);
    let followed = [0.9, 0.5].into_iter().map(|share| guide.follow(problem, share));
    let mut meets_a_track = false;
    for path in first.into_iter().chain(followed) {
        let mut spline = Spline::fit(&path, span, problem);
        for stiffness in [1.0, 5.0] {
            optimise::improve(&mut spline, field, &mut room, problem, stiffness);
            match finish(spline.clone(), field, problem) {
                Ok(trajectory) => return Ok(trajectory),
                Err(error) => meets_a_track |= error == Error::Traffic,
            }
        }
    }
    if !start.is_at_rest() {
        return Err(if meets_a_track { Error::Traffic } else { Error::TooFast });
    }
    let spare = radius + 5e-4 * problem.voxel_size;
    let can_skip =
        |from: usize, to: usize| clearance::segment_is_free(field, &route[from], &route[to], spare);
    let corners = route::shorten(&route, can_skip);
    finish(Spline::stopping_at(&corners, problem), field, problem)
}

fn finish(
    mut spline: Spline,
    field: &dyn DistanceField,
    problem: &Problem,
) -> Result<Trajectory, Error> {
    spline.adjust_time(problem);
    let trajectory = spline.trajectory(problem);
    if !problem.traffic.lets_pass(&trajectory, 0.0, problem.radius) {
        return Err(Error::Traffic);
    }
    Some(trajectory)
        .filter(|trajectory| check::passes(field, trajectory, problem))
        .ok_or(Error::NoWay)
}
