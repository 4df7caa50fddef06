//! The pilot's search for a plan: with as wide a margin, and as level, as it can be.

use super::{LOOK_AHEAD, Leg, Pilot, TURN_RATE, dodge, heading, wrapped};
use crate::{Error, Motion, Planner, Point, Trajectory};
use fiesta_core::{DistanceField, clearance};

/// The metres that plans keep beyond the vehicle's radius, for noise, for surfaces that the map
/// has worn away, and for the vehicle's straying. It settles for less only if it must.
pub(super) const MARGINS: [f64; 3] = [0.15, 0.1, 0.05];

/// The radii to plan with, widest first. With an obstacle already nearer than one of them, it
/// plans to come no nearer than it is.
pub(super) fn radii(field: &dyn DistanceField, planner: &Planner, here: &Point) -> Vec<f64> {
    let mut radii = MARGINS.map(|margin| planner.radius + margin).to_vec();
    let nearest =
        planner.seeing(field, |field| clearance::segment_clearance(field, here, here, radii[0]));
    if let Some(nearest) = nearest {
        radii.iter_mut().for_each(|radius| *radius = radius.min(nearest.distance - 0.01));
    }
    radii.retain(|radius| *radius > 0.0);
    radii.dedup();
    radii
}

impl Pilot {
    /// A plan from the motion at `time`, with the first of the radii that gives one.
    pub(super) fn replan(
        &self,
        field: &dyn DistanceField,
        planner: &Planner,
        time: f64,
        radii: &[f64],
    ) -> Result<Option<Leg>, Error> {
        let (mut start, most) = (self.leg.at(time), planner.max_acceleration);
        start.acceleration.apply(|value| *value = value.clamp(-most, most));
        let stop = dodge::stop(&start, self.agility).at(f64::INFINITY).position;
        for &radius in radii {
            let planner = planner.clone().radius(radius);
            let within = |band| {
                let [low, high] = self.space(&start, band, field.lattice().voxel_size());
                planner.clone().bounds(low, high).plan(field, start, self.goal)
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
