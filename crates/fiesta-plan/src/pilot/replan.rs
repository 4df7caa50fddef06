//! The pilot's search for a plan: with as wide a margin, and as level, as it can be.

use super::{LOOK_AHEAD, Leg, Pilot, TURN_RATE, dodge, heading, wrapped};
use crate::{Error, Motion, Planner, Point, Trajectory};
use fiesta_core::{DistanceField, clearance};

/// The metres that plans keep beyond the vehicle's radius, for noise, for surfaces that the map
/// has worn away, and for the vehicle's straying. It settles for less only if it must.
pub(super) const MARGINS: [f64; 3] = [0.15, 0.1, 0.05];
/// Below this many m/s, the vehicle may plan its way out from closer than its radius.
const CREEPING: f64 = 0.7;
/// The metres from a blocked goal at which it may wait, nearest first.
const SHORT_OF_GOAL: [f64; 4] = [2.0, 2.5, 3.0, 4.0];
/// Metres by which a radius must be wider to be worth another plan.
const WIDER: f64 = 0.04;
/// The seconds that a new plan must save to replace one that is clear.
const SOONER: f64 = 0.2;
/// Below this share of the speed limit, a plan that gave way to a track is looked at again.
const DAWDLING: f64 = 0.7;
/// Seconds between tries for a better plan, or for any when it stands without one.
const RETRY: f64 = 0.5;
/// The same with no plan while something moves, when a way opens and closes sooner.
const QUICK_RETRY: f64 = 0.19;

/// What became of the present plan at a review.
pub(super) struct Verdict {
    pub is_clear: bool,
    pub searched: bool,
    /// A plan to take its place.
    pub next: Option<Leg>,
}

/// The radii to plan with, widest first. With an obstacle already nearer than one of them, it
/// plans to come no nearer than it is. But such a plan may pass every obstacle as closely, so at
/// speed there is none with less than the vehicle's own radius.
fn radii(field: &dyn DistanceField, planner: &Planner, start: &Motion) -> Vec<f64> {
    let here = &start.position;
    let mut radii = MARGINS.map(|margin| planner.radius + margin).to_vec();
    let nearest =
        planner.seeing(field, |field| clearance::segment_clearance(field, here, here, radii[0]));
    if let Some(nearest) = nearest {
        radii.iter_mut().for_each(|radius| *radius = radius.min(nearest.distance - 0.01));
    }
    let least = if start.velocity.norm() < CREEPING { 0.0 } else { planner.radius };
    radii.retain(|radius| *radius > least);
    radii.dedup();
    radii
}

impl Pilot {
    /// Checks the plan, and looks for another if it is blocked, or if a better one is due.
    pub(super) fn reconsider(
        &mut self,
        field: &dyn DistanceField,
        planner: &Planner,
        time: f64,
    ) -> Result<Verdict, Error> {
        let start = self.leg.at(time);
        let mut radii = radii(field, planner, &start);
        // The radius that the plan keeps, if there is one and it still does. One that is less than
        // the vehicle needs is good only until it has got away from the obstacle.
        let kept = self.leg.radius.filter(|radius| {
            let Leg { trajectory, began, .. } = &self.leg;
            let check = planner.clone().radius(*radius).unbounded();
            self.planned_for == self.goal
                && radii.last().is_some_and(|least| *least <= radius + WIDER)
                && check.is_clear(field, trajectory, time - began)
        });
        let is_still = field.tracks().is_empty();
        let is_urgent = kept.is_none()
            && (self.leg.radius.is_some() || is_still && start.velocity.norm() > 0.0);
        let is_wider = |radius: f64| kept.is_none_or(|kept| radius > kept + WIDER);
        // A plan that waits for a track may be waiting for nothing by now.
        let dawdles = self.gave_way
            && time < self.leg.ends()
            && self.leg.at(time + LOOK_AHEAD).velocity.amax() < DAWDLING * planner.max_speed;
        let falls_short = self.leg.end() != self.goal;
        radii
            .retain(|&radius| is_wider(radius) || (dawdles || falls_short) && Some(radius) >= kept);

        let searched = !radii.is_empty() && (is_urgent || time >= self.next_try);
        let mut next = None;
        if searched {
            let goal = self.aim(field, planner, &start.position, radii[radii.len() - 1]);
            next = self.replan(field, planner, time, goal, &radii)?.filter(|next| {
                next.radius.is_some_and(is_wider)
                    || falls_short && goal == self.goal
                    || next.ends() < self.leg.ends() - SOONER
            });
            self.planned_for = if next.is_some() { self.goal } else { self.planned_for };
            self.gave_way = if next.is_some() { !is_still } else { self.gave_way };
            let is_pressed = !is_still && kept.is_none() && next.is_none();
            self.next_try = time + if is_pressed { QUICK_RETRY } else { RETRY };
        }
        Ok(Verdict { is_clear: kept.is_some(), searched, next })
    }

    /// The goal, or while that is blocked, a free place short of it. What blocks it may have left
    /// since it was last in view, and only a look can show that.
    fn aim(
        &self,
        field: &dyn DistanceField,
        planner: &Planner,
        here: &Point,
        radius: f64,
    ) -> Point {
        planner.seeing(field, |field| {
            if clearance::sphere_is_free(field, &self.goal, radius) {
                return self.goal;
            }
            let ([low, high], back) = (planner.bounds, here - self.goal);
            let short = SHORT_OF_GOAL.into_iter().filter(|metres| *metres < back.norm() - 0.5);
            let mut places =
                short.map(|metres| (self.goal + back.normalize() * metres).sup(&low).inf(&high));
            let is_free = |place: &Point| {
                clearance::sphere_is_free(field, place, planner.radius + MARGINS[0])
            };
            places.find(is_free).unwrap_or(self.goal)
        })
    }

    /// A plan from the motion at `time`, with the first of the radii that gives one.
    fn replan(
        &self,
        field: &dyn DistanceField,
        planner: &Planner,
        time: f64,
        goal: Point,
        radii: &[f64],
    ) -> Result<Option<Leg>, Error> {
        let (mut start, most) = (self.leg.at(time), planner.max_acceleration);
        start.acceleration.apply(|value| *value = value.clamp(-most, most));
        let stop = dodge::stop(&start, self.agility).at(f64::INFINITY).position;
        for &radius in radii {
            let planner = planner.clone().radius(radius);
            let within = |band| {
                let [low, high] = self.space(&start, band, field.lattice().voxel_size());
                let [low, high] = [low.inf(&goal), high.sup(&goal)];
                planner.clone().bounds(low, high).plan(field, start, goal)
            };
            let plan = match within(self.band) {
                Err(Error::NoWay) if self.band.is_finite() => within(f64::INFINITY),
                plan => plan,
            };
            match plan {
                Ok(trajectory) => {
                    let wait = self.wait(&trajectory, radius);
                    let can_wait = planner.traffic(field).lets_pass(&trajectory, -wait, radius);
                    let began = if can_wait { time + wait } else { time };
                    return Ok(Some(Leg { trajectory, began, radius: Some(radius) }));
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

    /// The bounds, cut down to a band round the goal's height. They take in where the vehicle is,
    /// and the height at which it can stop climbing or sinking.
    fn space(&self, start: &Motion, band: f64, voxel_size: f64) -> [Point; 2] {
        let ([mut low, mut high], band) = (self.planner.bounds, band.max(1.01 * voxel_size));
        let level = start.position.z
            + start.velocity.z * start.velocity.z.abs() / self.planner.max_acceleration;
        low.z = low.z.max((self.goal.z - band).min(level.min(start.position.z) - 0.1));
        high.z = high.z.min((self.goal.z + band).max(level.max(start.position.z) + 0.1));
        [low.inf(&start.position), high.sup(&start.position)]
    }

    /// The seconds to hover before a plan. From rest it turns first, so that a camera sees the way
    /// before it is flown, unless it has an obstacle to get away from.
    fn wait(&self, trajectory: &Trajectory, radius: f64) -> f64 {
        let start = trajectory.at(0.0);
        if !start.is_at_rest() || radius < self.planner.radius {
            return 0.0;
        }
        let turn = heading(&(trajectory.at(LOOK_AHEAD).position - start.position)) - self.yaw;
        wrapped(turn).abs() / TURN_RATE
    }
}
