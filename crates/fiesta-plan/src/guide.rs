//! The route, straightened, with the speed at which each part of it could be flown.

use crate::problem::{FIRST_SHARE, Problem};
use crate::room::Room;
use crate::trajectory::Piece;
use crate::{Motion, Point, Trajectory, Vector, route};

/// A bend is measured over this many stations each way: the vehicle cuts corners by about that.
const BEND_STATIONS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Station {
    pub position: Point,
    /// Slow enough for the bends and gaps ahead, and to stop on the goal.
    pub velocity: Vector,
    /// Seconds from here to the goal at those velocities.
    pub remaining: f64,
}

/// Evenly spaced stations, from the start to the goal.
pub(crate) struct Guide {
    pub stations: Vec<Station>,
    pub spacing: f64,
}

impl Guide {
    pub fn new(route: &[Point], room: &mut Room<'_>, problem: &Problem) -> Self {
        let (points, spacing) = space_evenly(&straighten(route, room, problem), problem.scale());
        let last = points.len() - 1;
        let acceleration = FIRST_SHARE * problem.max_acceleration;
        let at_goal = Station { position: points[last], velocity: Vector::zeros(), remaining: 0.0 };
        let (mut stations, mut next_speed) = (vec![at_goal; points.len()], 0.0);
        for at in (0..last).rev() {
            let position = points[at];
            let behind = position - points[at.saturating_sub(BEND_STATIONS)];
            let ahead = points[(at + BEND_STATIONS).min(last)] - position;
            let curvature = behind.angle(&ahead) / (BEND_STATIONS as f64 * spacing);
            let chord = points[at + 1] - points[at.saturating_sub(1)];
            let heading = chord.try_normalize(0.0).unwrap_or_else(Vector::x);
            let care = 1.0 - 0.5 * problem.tightness(room.at(&position).0);
            let speed = (care * FIRST_SHARE * problem.max_speed / heading.amax())
                .min((acceleration / curvature).sqrt())
                .min((next_speed * next_speed + 1.6 * acceleration * spacing).sqrt());
            let remaining = stations[at + 1].remaining + 2.0 * spacing / (speed + next_speed);
            stations[at] = Station { position, velocity: heading * speed, remaining };
            next_speed = speed;
        }
        Self { stations, spacing }
    }

    /// The station nearest to `point`, looking on from the station `from`.
    #[inline]
    pub fn advance(&self, from: usize, point: &Point) -> usize {
        let distance = |at: usize| (self.stations[at].position - point).norm_squared();
        let last = self.stations.len() - 1;
        (from..last).find(|&at| distance(at + 1) > distance(at)).unwrap_or(last)
    }

    /// A first path straight from station to station, at a share of their speeds. Its corners are
    /// sharp, and it is left to the optimiser to round them.
    pub fn follow(&self, problem: &Problem, share: f64) -> Trajectory {
        let gain = share * problem.max_acceleration * self.spacing;
        let mut speed = problem.start.velocity.norm();
        let pieces = self.stations.windows(2).map(|pair| {
            let wanted = share * pair[1].velocity.norm().max(pair[0].velocity.norm() / 2.0);
            let slowest = (speed * speed - 2.0 * gain).max(0.0).sqrt();
            let next_speed = wanted.clamp(slowest, (speed * speed + 2.0 * gain).sqrt());
            let duration = 2.0 * self.spacing / (speed + next_speed);
            let per_metre = (pair[1].position - pair[0].position) / self.spacing;
            let acceleration = per_metre * ((next_speed - speed) / duration);
            let start = Motion::new(pair[0].position, per_metre * speed, acceleration);
            speed = next_speed;
            Piece { start, jerk: Vector::zeros(), duration }
        });
        Trajectory::new(pieces.collect(), problem.goal)
    }
}

/// Takes the short cuts that leave about as much room as the part of the route that they replace,
/// from obstacles and from tracks.
fn straighten(route: &[Point], room: &mut Room<'_>, problem: &Problem) -> Vec<Point> {
    let mut gaps = |point: &Point| [room.at(point).0, problem.distance_to_traffic(point)];
    let distances: Vec<[f64; 2]> = route.iter().map(&mut gaps).collect();
    let mut narrowest = distances.clone();
    for (at, least) in narrowest.iter_mut().enumerate() {
        let near = &distances[at.saturating_sub(4)..(at + 5).min(distances.len())];
        *least = [0, 1].map(|kind| {
            near.iter().map(|gaps| gaps[kind]).fold(problem.roomy_distance(), f64::min)
        });
    }
    route::shorten(route, |from, to| {
        let steps = (2.0 * (route[to] - route[from]).norm() / problem.scale()).ceil() as usize;
        (1..steps).all(|step| {
            let point = route[from].lerp(&route[to], step as f64 / steps as f64);
            let ([obstacle, track], least) =
                (gaps(&point), narrowest[from + (to - from) * step / steps]);
            obstacle >= least[0] && track >= least[1]
        })
    })
}

/// Points along a line of segments, the same distance apart and no more than `most`.
fn space_evenly(corners: &[Point], most: f64) -> (Vec<Point>, f64) {
    let length: f64 = corners.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    let steps = (length / most).ceil().max(2.0) as usize;
    let spacing = (length / steps as f64).max(1e-6 * most);
    let (mut points, mut passed) = (vec![corners[0]], 0.0);
    for pair in corners.windows(2) {
        let length = (pair[1] - pair[0]).norm();
        while points.len() < steps && points.len() as f64 * spacing < passed + length {
            points.push(pair[0].lerp(&pair[1], (points.len() as f64 * spacing - passed) / length));
        }
        passed += length;
    }
    points.extend(corners.last());
    (points, spacing)
}
