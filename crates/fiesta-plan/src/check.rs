//! The last word on a trajectory. It reads occupancy through core's conservative queries, and so
//! shares nothing with the stages that made the trajectory.

use crate::problem::Problem;
use crate::trajectory::Piece;
use crate::{Point, Trajectory};
use fiesta_core::{DistanceField, clearance};

/// The share by which rounding may take a value past its limit.
pub(crate) const ROUNDING: f64 = 1e-9;
/// A stretch that is not shown to be clear after being halved this often counts as blocked.
const HALVINGS: u32 = 12;

/// Whether it is clear of obstacles, holds the limits, and comes to rest on the goal.
pub(crate) fn passes(
    field: &dyn DistanceField,
    trajectory: &Trajectory,
    problem: &Problem,
) -> bool {
    let limits =
        [problem.max_speed, problem.max_acceleration].map(|limit| limit * (1.0 + ROUNDING));
    let last = trajectory.pieces().last();
    let end = last.map_or(problem.start, |(_, piece)| piece.at(piece.duration));
    (end.position - problem.goal).norm() < 1e-4 * problem.voxel_size
        && end.velocity.norm() < 1e-6 * problem.max_speed
        && end.acceleration.norm() < 1e-6 * problem.max_acceleration
        && trajectory.pieces().all(|(_, piece)| piece.holds(limits[0], limits[1]))
        && is_clear(field, trajectory, 0.0, problem.radius, &problem.bounds)
}

/// Whether it keeps the radius and stays in the bounds at every moment from `time` on.
pub(crate) fn is_clear(
    field: &dyn DistanceField,
    trajectory: &Trajectory,
    time: f64,
    radius: f64,
    bounds: &[Point; 2],
) -> bool {
    let tube = Tube { field, radius, bounds };
    let mut pieces = trajectory
        .pieces()
        .filter(|(begins, piece)| begins + piece.duration > time || time.is_nan());
    pieces.all(|(begins, piece)| tube.holds(piece, [(time - begins).max(0.0), piece.duration], 0))
        && clearance::sphere_is_free(field, &trajectory.at(f64::INFINITY).position, radius)
}

struct Tube<'a> {
    field: &'a dyn DistanceField,
    radius: f64,
    bounds: &'a [Point; 2],
}

impl Tube<'_> {
    /// Over a time h, a curve strays from its chord by at most h²/8 times its greatest
    /// acceleration. So it is clear if the chord has that much to spare.
    fn holds(&self, piece: &Piece, [from, to]: [f64; 2], halvings: u32) -> bool {
        let (a, b) = (piece.at(from), piece.at(to));
        let stray = a.acceleration.abs().sup(&b.acceleration.abs()) * ((to - from).powi(2) / 8.0);
        let (a, b, [low, high]) = (a.position, b.position, self.bounds);
        let beyond = (low - (a.inf(&b) - stray)).sup(&(a.sup(&b) + stray - high)).max();
        if beyond <= 1e-4 * self.field.lattice().voxel_size()
            && clearance::segment_is_free(self.field, &a, &b, self.radius + stray.norm())
        {
            return true;
        }
        let middle = (from + to) / 2.0;
        halvings < HALVINGS
            && self.holds(piece, [from, middle], halvings + 1)
            && self.holds(piece, [middle, to], halvings + 1)
    }
}
