//! What is flown between two decisions, and in which state.

use crate::{Motion, Point, Trajectory};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum State {
    /// On a plan that keeps this radius, made for this goal. It ends short of one that was blocked.
    Following { radius: f64, goal: Point },
    /// Making its way between moving things, one short manoeuvre at a time.
    Weaving,
    /// With nowhere to go: it brakes, hovers, or steps aside.
    Holding,
}

#[derive(Clone, Debug)]
pub(super) struct Leg {
    pub state: State,
    pub trajectory: Trajectory,
    /// When the trajectory's own time is 0.
    pub began: f64,
}

impl Leg {
    /// What it keeps from obstacles, if it is a plan.
    pub fn radius(&self) -> Option<f64> {
        if let State::Following { radius, .. } = self.state { Some(radius) } else { None }
    }

    pub fn is_plan_for(&self, wanted: &Point) -> bool {
        matches!(self.state, State::Following { goal, .. } if goal == *wanted)
    }

    pub fn end(&self) -> Point {
        self.trajectory.at(f64::INFINITY).position
    }

    pub fn ends(&self) -> f64 {
        self.began + self.trajectory.duration()
    }

    pub fn at(&self, time: f64) -> Motion {
        self.trajectory.at(time - self.began)
    }
}
