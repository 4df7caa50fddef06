//! The pilot's search for a plan: with as wide a margin, and as level, as it can be.

use super::dash::Dash;
use super::gaze::{heading, wrapped};
use super::leg::{Leg, State};
use super::parameters::{LOOK_AHEAD, SOONER, TURN_RATE, WIDER};
use super::situation::Situation;
use crate::{Error, Point, Trajectory};
use fiesta_core::clearance;

/// What became of the present plan at a review.
pub(super) struct Verdict {
    pub is_clear: bool,
    pub searched: bool,
    /// A plan to take its place.
    pub next: Option<Leg>,
}

/// Checks the plan, and looks for another if it is blocked, or if a better one `is_due`.
pub(super) fn reconsider(situation: &Situation<'_>, is_due: bool) -> Result<Verdict, Error> {
    let Situation { field, ref planner, goal, time, leg, start, .. } = *situation;
    let mut radii = situation.radii(start.velocity.norm());
    // The radius that the plan keeps, if there is one and it still does. One that is less than the
    // vehicle needs is good only until it has got away from the obstacle.
    let kept = leg.radius().filter(|radius| {
        let check = planner.clone().radius(*radius).unbounded();
        leg.is_plan_for(&goal)
            && radii.last().is_some_and(|least| *least <= radius + WIDER)
            && check.is_clear(field, &leg.trajectory, time - leg.began)
    });
    let is_urgent = match leg.state {
        State::Following { .. } => kept.is_none(),
        State::Holding => field.tracks().is_empty() && start.velocity.norm() > 0.0,
        State::Weaving => false,
    };
    let is_wider = |radius: f64| kept.is_none_or(|kept| radius > kept + WIDER);
    let falls_short = leg.end() != goal;
    radii.retain(|&radius| is_wider(radius) || falls_short && Some(radius) >= kept);

    let least = radii.last().filter(|_| is_urgent || is_due);
    let mut next = None;
    if let Some(aim) = least.map(|&radius| situation.aim(radius)) {
        next = search(situation, aim, &radii)?.filter(|next| {
            next.radius().is_some_and(is_wider)
                || falls_short && aim == goal
                || next.ends() < leg.ends() - SOONER
        });
    }
    Ok(Verdict { is_clear: kept.is_some(), searched: least.is_some(), next })
}

/// A plan with the first of the radii that gives one.
fn search(situation: &Situation<'_>, aim: Point, radii: &[f64]) -> Result<Option<Leg>, Error> {
    let Situation { field, ref planner, vehicle, goal, time, mut start, .. } = *situation;
    let most = planner.max_acceleration;
    start.acceleration.apply(|value| *value = value.clamp(-most, most));
    let stop = Dash::stop(vehicle.emergency_acceleration).from(&start).at(f64::INFINITY).position;
    for &radius in radii {
        let within =
            |band| situation.planner_within(band, &aim).radius(radius).plan(field, start, aim);
        let plan = match within(vehicle.height_band) {
            Err(Error::NoWay) if vehicle.height_band.is_finite() => within(f64::INFINITY),
            plan => plan,
        };
        match plan {
            Ok(trajectory) => {
                let wait = wait(situation, &trajectory, radius);
                let can_wait = planner.traffic(field).lets_pass(&trajectory, -wait, radius);
                let began = if can_wait { time + wait } else { time };
                let state = State::Following { radius, goal };
                return Ok(Some(Leg { state, trajectory, began }));
            }
            Err(error @ Error::Setting(_)) => return Err(error),
            // A few centimetres less would not make it safe to pass something that moves.
            Err(Error::Traffic) => break,
            // To stop in the clear is safer than to squeeze past at speed.
            Err(Error::TooFast)
                if clearance::segment_is_free(field, &start.position, &stop, radius) =>
            {
                break;
            }
            Err(_) => {}
        }
    }
    Ok(None)
}

/// The seconds to hover before a plan. From rest it turns first, so that a camera sees the way before
/// it is flown, unless it has an obstacle to get away from.
fn wait(situation: &Situation<'_>, trajectory: &Trajectory, radius: f64) -> f64 {
    let start = trajectory.at(0.0);
    if !start.is_at_rest() || radius < situation.planner.radius {
        return 0.0;
    }
    let way = trajectory.at(LOOK_AHEAD).position - start.position;
    wrapped(heading(&way) - situation.yaw).abs() / TURN_RATE
}
