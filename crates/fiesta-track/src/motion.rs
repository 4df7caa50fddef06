//! A Kalman filter for a steady velocity, one axis at a time. Lengths are in metres.

use fiesta_core::Vector3;

/// The standard deviation of a new object's velocity, in metres a second.
const FIRST_SIGMA: f64 = 8.0;

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Motion([Axis; 3]);

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
struct Axis {
    /// The estimated position, less the one that was last measured.
    lead: f64,
    velocity: f64,
    /// Of the position; of both; of the velocity.
    covariance: [f64; 3],
}

impl Motion {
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

    /// Takes in a measured shift. Up to `doubt` of it, along each axis, may only be that another
    /// part of the object has come into view.
    pub fn update(&mut self, seconds: f64, shift: Vector3<f64>, doubt: Vector3<f64>, noise: f64) {
        // The variance that a velocity gains in a second: a walker's turns, or a car's.
        let wander = 0.25 + 0.01 * self.velocity().norm_squared();
        for (at, axis) in self.0.iter_mut().enumerate() {
            let [position, both, velocity] = axis.covariance;
            let gained = wander * seconds;
            let position = position + seconds * (2.0 * both + seconds * (velocity + gained / 3.0));
            let (both, velocity) = (both + seconds * (velocity + gained / 2.0), velocity + gained);
            let surprise = shift[at] - axis.lead - axis.velocity * seconds;
            let surprise = surprise - surprise.clamp(-doubt[at], doubt[at]);
            let spread = position + noise * noise + doubt[at] * doubt[at];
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
