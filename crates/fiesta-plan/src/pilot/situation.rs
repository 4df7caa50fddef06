//! All that one decision depends on.

use super::leg::Leg;
use super::parameters::{CREEPING, MARGINS, SHORT_OF_GOAL};
use crate::{Motion, Planner, Point};
use fiesta_core::{DistanceField, Track, clearance};

/// The pilot's settings, beside its planner's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vehicle {
    pub height_band: f64,
    pub emergency_acceleration: f64,
    pub field_of_view: f64,
}

impl Vehicle {
    /// The share of all directions in which it cannot see.
    pub fn blind_share(&self) -> f64 {
        (1.0 - self.field_of_view / std::f64::consts::TAU).max(0.0)
    }

    /// A parameter's value between that for a view all round and that for none.
    pub fn by_view(&self, [seeing, blind]: [f64; 2]) -> f64 {
        seeing + (blind - seeing) * self.blind_share()
    }
}

pub(super) struct Situation<'a> {
    pub field: &'a dyn DistanceField,
    /// The things that are remembered, and have no track now.
    pub lost: &'a [Track],
    /// With the snapshot's age.
    pub planner: Planner,
    pub vehicle: Vehicle,
    pub goal: Point,
    /// When the decision takes effect.
    pub time: f64,
    /// What is being flown, and the motion and the heading at that time.
    pub leg: &'a Leg,
    pub start: Motion,
    pub yaw: f64,
}

impl Situation<'_> {
    /// The radii to plan with at a speed, widest first. With an obstacle already nearer than one of
    /// them, it plans to come no nearer than it is. But such a plan may pass every obstacle as
    /// closely, so at speed there is none with less than the vehicle's own radius.
    pub fn radii(&self, speed: f64) -> Vec<f64> {
        let (here, planner) = (&self.start.position, &self.planner);
        let mut radii = MARGINS.map(|margin| planner.radius + margin).to_vec();
        let nearest = planner
            .seeing(self.field, |field| clearance::segment_clearance(field, here, here, radii[0]));
        if let Some(nearest) = nearest {
            radii.iter_mut().for_each(|radius| *radius = radius.min(nearest.distance - 0.01));
        }
        let least = if speed < CREEPING { 0.0 } else { planner.radius };
        radii.retain(|radius| *radius > least);
        radii.dedup();
        radii
    }

    /// The goal, or while that is blocked, a free place short of it. What blocks it may have left
    /// since it was last in view, and only a look can show that.
    pub fn aim(&self, radius: f64) -> Point {
        let Self { ref planner, goal, .. } = *self;
        planner.seeing(self.field, |field| {
            if clearance::sphere_is_free(field, &goal, radius) {
                return goal;
            }
            let ([low, high], back) = (planner.bounds, self.start.position - goal);
            let short = SHORT_OF_GOAL.into_iter().filter(|metres| *metres < back.norm() - 0.5);
            let mut places =
                short.map(|metres| (goal + back.normalize() * metres).sup(&low).inf(&high));
            let is_free = |place: &Point| {
                clearance::sphere_is_free(field, place, planner.radius + MARGINS[0])
            };
            places.find(is_free).unwrap_or(goal)
        })
    }

    /// A planner whose bounds are cut down to a band round the goal's height. They take in where the
    /// vehicle is, the height at which it can stop climbing or sinking, and the place it `aims` for.
    pub fn planner_within(&self, band: f64, aim: &Point) -> Planner {
        let Self { ref planner, start: Motion { position, velocity, .. }, goal, .. } = *self;
        let [mut low, mut high] = planner.bounds;
        let band = band.max(1.01 * self.field.lattice().voxel_size());
        let level = position.z + velocity.z * velocity.z.abs() / planner.max_acceleration;
        low.z = low.z.max((goal.z - band).min(level.min(position.z) - 0.1));
        high.z = high.z.min((goal.z + band).max(level.max(position.z) + 0.1));
        planner.clone().bounds(low.inf(&position).inf(aim), high.sup(&position).sup(aim))
    }
}
