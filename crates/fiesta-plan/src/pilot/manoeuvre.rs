//! Chooses what to fly for the next moment: of the present leg, a new plan and a fan of dashes, the
//! one that costs least. The cost is the [risk](super::risk), and what the delay is worth in risk.
//!
//! Among moving things a plan is blocked again within a second, and to stop and wait for the next one
//! is the most dangerous thing that the vehicle can do. So it keeps going, and decides at every frame.

use super::dash::Dash;
use super::leg::{Leg, State};
use super::parameters::{
    ARRIVAL, CLIMB, CREEPING, DELAY, DURATIONS, EFFORT, HABIT, LEAD, PROGRESS_AT, SHARPNESS,
    SIDEWAYS, SPEEDING, SPEEDS, TOP_SPEED,
};
use super::progress::Progress;
use super::replan::Verdict;
use super::risk::Risk;
use super::situation::Situation;
use crate::Vector;

/// Level directions, as forwards and to the left. They are closest where they are needed most.
const FAN: [[f64; 2]; 10] = [
    [1.0, 0.0],
    [6.0, 1.0],
    [5.0, 2.0],
    [4.0, 3.0],
    [3.0, 4.0],
    [2.0, 5.0],
    [0.0, 1.0],
    [-3.0, 5.0],
    [-5.0, 3.0],
    [-1.0, 0.0],
];

/// `None` if the present leg is the best. With no `progress` to make, it only keeps safe.
pub(super) fn choose(
    situation: &Situation<'_>,
    progress: Option<&Progress>,
    Verdict { is_clear, next: plan, .. }: Verdict,
) -> Option<Leg> {
    let Situation { field, ref planner, vehicle, time, leg, start, .. } = *situation;
    let state = if progress.is_some() { State::Weaving } else { State::Holding };
    planner.seeing(field, |field| {
        let mut risk = Risk::new(field, situation, progress.is_some());
        let mut of_clear_plan = |plan: &Leg| {
            let is_wanted = plan.ends() < time + ARRIVAL.1 || start.velocity.norm() < CREEPING;
            let credit = if is_wanted { ARRIVAL.0 } else { 0.0 };
            delay(situation, progress, plan) + risk.of_clear_plan(plan, f64::INFINITY) - credit
        };
        let new = plan.map(|plan| (of_clear_plan(&plan), Some(plan)));
        let mut best = match leg.state {
            _ if is_clear => (of_clear_plan(leg), None),
            // What blocks a plan may move on before it is reached. A wall will not.
            State::Following { goal, .. } if goal != situation.goal || progress.is_none() => {
                (f64::INFINITY, None)
            }
            State::Weaving if progress.is_none() => (f64::INFINITY, None),
            _ => (HABIT * (delay(situation, progress, leg) + risk.of(leg, f64::INFINITY)), None),
        };
        best = new.filter(|new| new.0 < best.0).unwrap_or(best);
        let mut consider = |leg: Leg, extra: f64| {
            let known = extra + delay(situation, progress, &leg);
            let cost = known + risk.of(&leg, best.0 - known);
            if cost < best.0 {
                best = (cost, Some(leg));
            }
        };
        let sharp = vehicle.emergency_acceleration;
        let gentle = (planner.max_acceleration.min(sharp), top_speed(situation), 0.0);
        let efforts = match progress {
            Some(_) => vec![gentle, (sharp, planner.max_speed, SHARPNESS)],
            None => vec![(sharp, planner.max_speed, 0.0)],
        };
        for (acceleration, speed, extra) in efforts {
            let stop = Dash::stop(acceleration).from(&start);
            consider(Leg { state: State::Holding, trajectory: stop, began: time }, extra);
            for velocity in velocities(situation, progress, speed) {
                for duration in DURATIONS {
                    let dash = Dash { velocity, acceleration, duration, braking: sharp };
                    let effort =
                        EFFORT * velocity.norm() * duration * f64::from(progress.is_none());
                    let leg = Leg { state, trajectory: dash.from(&start), began: time };
                    consider(leg, extra + effort);
                }
            }
        }
        best.1
    })
}

fn top_speed(situation: &Situation<'_>) -> f64 {
    situation.planner.max_speed * situation.vehicle.by_view(TOP_SPEED).min(1.0)
}

fn velocities(
    situation: &Situation<'_>,
    progress: Option<&Progress>,
    top: f64,
) -> impl Iterator<Item = Vector> {
    let (here, limit) = (situation.start.position, situation.planner.max_speed);
    let way = progress.map_or(Vector::x(), |progress| progress.lead(&here) - here);
    let ahead = way.xy().try_normalize(1e-6).unwrap_or(Vector::x().xy());
    let climb = (way.z / LEAD * top / 2.0).clamp(-CLIMB, CLIMB).clamp(-limit, limit);
    let fan = FAN
        .into_iter()
        .flat_map(|[x, y]| [[x, y], [x, -y]].into_iter().take(1 + usize::from(y > 0.0)));
    let directions = fan.map(move |[x, y]| {
        Vector::new(ahead.x * x - ahead.y * y, ahead.y * x + ahead.x * y, 0.0).normalize()
    });
    SPEEDS.into_iter().flat_map(move |share| {
        directions.clone().map(move |direction| direction * (share * top) + Vector::z() * climb)
    })
}

/// What a leg costs beside its risk.
fn delay(situation: &Situation<'_>, progress: Option<&Progress>, leg: &Leg) -> f64 {
    let Situation { time, start, yaw, vehicle, ref planner, .. } = *situation;
    let Some(progress) = progress else { return 0.0 };
    let places = PROGRESS_AT.map(|seconds| leg.at(time + seconds).position);
    let now = progress.remaining(&start.position);
    let lost = places.iter().zip(PROGRESS_AT).map(|(place, seconds)| {
        // No leg gets this far, so that every metre counts.
        let best = (now - 4.0 / 3.0 * planner.max_speed * seconds).max(0.0);
        (progress.remaining(place) - best).max(0.0) / planner.max_speed
    });
    let speeding = (leg.at(time + PROGRESS_AT[0]).velocity.norm() - top_speed(situation)).max(0.0);
    // Within the view, it is none.
    let (way, (sin, cos)) = ((places[0] - start.position).xy(), yaw.sin_cos());
    let edge = (vehicle.field_of_view.min(std::f64::consts::TAU) / 2.0).cos();
    let sideways = (edge * way.norm() - way.x * cos - way.y * sin).max(0.0);
    situation.vehicle.by_view(DELAY) * lost.sum::<f64>() / PROGRESS_AT.len() as f64
        + SIDEWAYS * sideways
        + SPEEDING * speeding
}
