//! Kinodynamic A*: a first path that the vehicle could fly, made of constant accelerations.
//!
//! A path costs ∫ |u|² dt + ρT, for the acceleration u. The heuristic is the least such cost
//! without obstacles, which Pontryagin's principle gives in closed form. Aimed at the goal it would
//! fill every dead end with states, so it aims at a station a little ahead on the guide.

use crate::guide::{Guide, Station};
use crate::problem::{FIRST_SHARE, Problem};
use crate::room::Room;
use crate::trajectory::Piece;
use crate::{Motion, Point, Trajectory, Vector};
use hashbrown::HashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The weight of the heuristic.
const GREED: f64 = 2.5;
/// ρ, in squares of the acceleration limit.
const TIME_COST: f64 = 2.5;
/// The search gives up after this many expansions in which it got no farther along the guide.
const PATIENCE: usize = 300;

#[derive(Clone, Copy)]
struct State {
    position: Point,
    velocity: Vector,
    /// The acceleration that led here from the parent.
    input: Vector,
    parent: usize,
    cost: f64,
    /// Seconds from the start.
    time: f64,
    station: usize,
}

struct Search<'a> {
    problem: &'a Problem,
    guide: &'a Guide,
    max_speed: f64,
    max_acceleration: f64,
    /// How long an input is held.
    hold: f64,
    time_cost: f64,
}

/// A path to the goal, roughly clear of obstacles. `None` if a gap is too fine for its inputs.
pub(crate) fn search(guide: &Guide, room: &mut Room<'_>, problem: &Problem) -> Option<Trajectory> {
    let search = Search {
        problem,
        guide,
        max_speed: FIRST_SHARE * problem.max_speed,
        max_acceleration: FIRST_SHARE * problem.max_acceleration,
        hold: problem.manoeuvre_time(),
        time_cost: TIME_COST * problem.max_acceleration.powi(2),
    };
    let Motion { position, velocity, acceleration: input } = problem.start;
    let mut states =
        vec![State { position, velocity, input, parent: 0, cost: 0.0, time: 0.0, station: 0 }];
    // Estimates are positive, so their bits sort as they do.
    let mut open = BinaryHeap::from([Reverse((0, 0))]);
    let mut closed = HashSet::new();
    let (mut farthest, mut patience) = (0, PATIENCE);
    while let Some(Reverse((_, number))) = open.pop() {
        let state = states[number];
        // Most states are never taken from the queue, so the way to one is checked only now.
        let cell = search.cell(&state);
        if closed.contains(&cell)
            || number > 0
                && !search.fits(room, &search.piece(&states, &state), state.time - search.hold)
        {
            continue;
        }
        closed.insert(cell);
        if let Some(last) = search.shoot(room, &state) {
            let trail = std::iter::successors(Some(number), |&at| Some(states[at].parent));
            let trail = trail.take_while(|&at| at > 0).map(|at| search.piece(&states, &states[at]));
            let mut pieces: Vec<Piece> = [last].into_iter().chain(trail).collect();
            pieces.reverse();
            return Some(Trajectory::new(pieces, problem.goal));
        }
        patience = if state.station > farthest { PATIENCE } else { patience.checked_sub(1)? };
        farthest = farthest.max(state.station);
        for next in search.successors(&state, number) {
            let estimate = next.cost + GREED * search.heuristic(&next);
            open.push(Reverse((estimate.max(0.0).to_bits(), states.len())));
            states.push(next);
        }
    }
    None
}

impl Search<'_> {
    /// Only one state is expanded in each cell of position and velocity. While tracks matter, to
    /// be there later is another state.
    fn cell(&self, state: &State) -> ([[i32; 3]; 2], Option<u64>) {
        let speed_step = (self.max_acceleration * self.hold).min(self.max_speed);
        let position = (state.position - self.problem.start.position) / (speed_step * self.hold);
        let cells = [position * 1.9, state.velocity / (1.9 * speed_step)];
        let when = self.problem.traffic.matters_at(state.time).then(|| state.time.to_bits());
        (cells.map(|scaled| [0, 1, 2].map(|axis| scaled[axis].round() as i32)), when)
    }

    /// The way to a state from its parent.
    fn piece(&self, states: &[State], state: &State) -> Piece {
        let State { position, velocity, .. } = states[state.parent];
        let start = Motion::new(position, velocity, state.input);
        Piece { start, jerk: Vector::zeros(), duration: self.hold }
    }

    /// Full, none and full reverse on each axis, eased where that would pass the speed limit.
    fn successors(&self, state: &State, parent: usize) -> impl Iterator<Item = State> {
        let change = (self.max_acceleration * self.hold).min(self.max_speed);
        (0..27).map(move |number| {
            let signs = Vector::from([number % 3, number / 3 % 3, number / 9].map(f64::from));
            let velocity = state.velocity.zip_map(&signs, |speed, sign| {
                let limit = self.max_speed.max(speed.abs() - change);
                (speed + (sign - 1.0) * change).clamp(-limit, limit)
            });
            let input = (velocity - state.velocity) / self.hold;
            let position = state.position + (state.velocity + velocity) * (self.hold / 2.0);
            let cost = state.cost + (input.norm_squared() + self.time_cost) * self.hold;
            let station = self.guide.advance(state.station, &position);
            State { position, velocity, input, parent, cost, time: state.time + self.hold, station }
        })
    }

    /// Whether a piece that `begins` so many seconds from the start is roughly clear.
    fn fits(&self, room: &mut Room<'_>, piece: &Piece, begins: f64) -> bool {
        let speed =
            piece.start.velocity.norm() + piece.start.acceleration.norm() * piece.duration / 2.0;
        let steps = (2.0 * speed * piece.duration / self.problem.scale()).ceil().max(2.0) as u32;
        let least = self.problem.radius.max(self.problem.voxel_size / 2.0);
        let traffic = &self.problem.traffic;
        // A track can cross a piece that is slow itself.
        let steps = if traffic.matters_at(begins) { steps.max(4) } else { steps };
        (1..=steps).rev().all(|step| {
            let time = piece.duration * f64::from(step) / f64::from(steps);
            let point = piece.at(time).position;
            self.problem.within_bounds(&point)
                && traffic.distance(point, begins + time) > least
                && room.at(&point).0 > least
        })
    }

    /// The station to aim at: about two inputs ahead.
    fn aim(&self, state: &State) -> &Station {
        let stations = &self.guide.stations;
        let ahead = 2.0 * self.hold * stations[state.station].velocity.norm() / self.guide.spacing;
        &stations[(state.station + (ahead as usize).max(3)).min(stations.len() - 1)]
    }

    fn heuristic(&self, state: &State) -> f64 {
        let aim = self.aim(state);
        self.cheapest(state, aim) + self.time_cost * aim.remaining
    }

    /// The cost of the cheapest cubic from a state to a station.
    fn cheapest(&self, state: &State, to: &Station) -> f64 {
        let (way, first, last) = (to.position - state.position, state.velocity, to.velocity);
        let a = 12.0 * way.norm_squared();
        let b = -12.0 * (first + last).dot(&way);
        let c = 4.0 * (first.norm_squared() + first.dot(&last) + last.norm_squared());
        let cost = |time: f64| {
            let rate = 1.0 / time;
            ((a * rate + b) * rate + c) * rate + self.time_cost * time
        };
        // The cost can have two minima in the duration, and the speed limit often cuts off both.
        let shortest = (way.amax() / self.max_speed).max(self.hold / 2.0);
        let stretches = [1.0, 1.1, 1.25, 1.45, 1.7, 2.0, 2.5, 3.2, 4.2, 6.0];
        stretches.map(|by| cost(shortest * by)).into_iter().fold(f64::INFINITY, f64::min)
    }

    /// The analytic expansion: a cubic that ends at rest on the goal, if that is near, it fits,
    /// and no track comes by afterwards.
    fn shoot(&self, room: &mut Room<'_>, state: &State) -> Option<Piece> {
        let stopping = state.velocity.amax() / self.max_acceleration;
        let remaining = self.guide.stations[state.station].remaining;
        if remaining > stopping + 3.0 * self.hold && self.aim(state).remaining > 0.0 {
            return None;
        }
        let (way, velocity) = (self.problem.goal - state.position, state.velocity);
        let cubic = |duration: f64| {
            let acceleration = (way * (6.0 / duration) - velocity * 4.0) / duration;
            let jerk = (velocity * 6.0 - way * (12.0 / duration)) / (duration * duration);
            Piece { start: Motion::new(state.position, velocity, acceleration), jerk, duration }
        };
        let max_speed = self.max_speed.max(velocity.amax());
        let shortest = stopping.max(way.amax() / max_speed).max(self.hold / 2.0);
        let durations = std::iter::successors(Some(shortest), |duration| Some(duration * 1.08));
        let mut cubics = durations.take(24).map(cubic);
        let piece = cubics.find(|piece| piece.holds(max_speed, self.max_acceleration))?;
        let traffic = &self.problem.traffic;
        let later =
            (0..).map(|step| state.time + piece.duration + f64::from(step) * self.hold / 4.0);
        let mut resting = later.take_while(|time| traffic.matters_at(*time));
        (self.fits(room, &piece, state.time)
            && resting.all(|time| traffic.distance(self.problem.goal, time) > self.problem.radius))
        .then_some(piece)
    }
}
