//! A Kalman filter for a steady velocity, one axis at a time. Lengths are in metres.

use crate::parameters::{FIRST_SIGMA, MOST_SURPRISE, PROCESS_NOISE};
use fiesta_core::Vector3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter(pub [Axis; 3]);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    /// The estimated position, less the one that was last measured.
    pub lead: f64,
    pub velocity: f64,
    /// Of the position; of both; of the velocity.
    pub covariance: [f64; 3],
}

impl Filter {
    /// `noise` is the standard deviation of a measured position.
    pub fn new(noise: f64) -> Self {
        let covariance = [noise * noise, 0.0, FIRST_SIGMA * FIRST_SIGMA];
        Self([Axis { lead: 0.0, velocity: 0.0, covariance }; 3])
    }

    pub fn known(velocity: Vector3<f64>, sigma: f64, noise: f64) -> Self {
        let covariance = [noise * noise, 0.0, sigma * sigma];
        Self([0, 1, 2].map(|axis| Axis { lead: 0.0, velocity: velocity[axis], covariance }))
    }

    pub fn velocity(&self) -> Vector3<f64> {
        self.0.map(|axis| axis.velocity).into()
    }

    pub fn sigma(&self) -> f64 {
        self.0.iter().map(|axis| axis.covariance[2]).fold(0.0, f64::max).sqrt()
    }

    /// Whether two velocities are the same, as far as either is known.
    pub fn agrees_with(&self, other: &Self) -> bool {
        (self.velocity() - other.velocity()).norm() <= self.sigma() + other.sigma()
    }

    /// Takes in a measured shift. Up to `doubt` of it, along each axis, may only be that another
    /// part of the object has come into view.
    pub fn update(&mut self, seconds: f64, shift: Vector3<f64>, doubt: Vector3<f64>, noise: f64) {
        let process_noise = PROCESS_NOISE.0 + PROCESS_NOISE.1 * self.velocity().norm_squared();
        for (at, axis) in self.0.iter_mut().enumerate() {
            let [position, both, velocity] = axis.covariance;
            let gained = process_noise * seconds;
            let position = position + seconds * (2.0 * both + seconds * (velocity + gained / 3.0));
            let (both, velocity) = (both + seconds * (velocity + gained / 2.0), velocity + gained);
            let surprise = shift[at] - axis.lead - axis.velocity * seconds;
            let surprise = surprise - surprise.min(doubt[at]).max(-doubt[at]);
            let spread = position + noise * noise + doubt[at] * doubt[at];
            let most = MOST_SURPRISE * spread.sqrt();
            let surprise = surprise.min(most).max(-most);
            let gains = [position / spread, both / spread];
            axis.lead = (gains[0] - 1.0) * surprise;
            axis.velocity += gains[1] * surprise;
            // A surprise of over two deviations is a turn, and makes the velocity less sure.
            let turn = (surprise * surprise - 4.0 * spread).max(0.0) * gains[1] * gains[1];
            let left = 1.0 - gains[0];
            axis.covariance = [position * left, both * left, velocity - gains[1] * both + turn];
        }
    }
}
