//! What odometry gets wrong.

use crate::sensor::normal;
use fiesta_core::nalgebra::{Quaternion, UnitQuaternion};
use fiesta_core::{Isometry3, Vector3};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

/// Its two parts: the seconds between independent values, and the part's share of the deviation.
const PARTS: [(f64, f64); 2] = [(1.0, 0.94), (0.1, 0.34)];

/// The error of an estimated pose. Most of it wanders from second to second, and a third of it
/// jitters ten times as fast. It follows from the seed and the time. The default is no error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PoseNoise {
    metres: f64,
    radians: f64,
    seed: u64,
}

impl PoseNoise {
    /// With these standard deviations along and round each axis.
    pub fn new(metres: f64, degrees: f64, seed: u64) -> Self {
        Self { metres, radians: degrees.to_radians(), seed }
    }

    /// The estimate of a true pose at a time.
    pub fn estimate(&self, world_from_body: &Isometry3<f64>, time: f64) -> Isometry3<f64> {
        if self.metres == 0.0 && self.radians == 0.0 {
            return *world_from_body;
        }
        let half_turn = self.draw(time, 1) * (self.radians / 2.0);
        let turn = UnitQuaternion::new_normalize(Quaternion::from_parts(1.0, half_turn));
        let position = world_from_body.translation.vector + self.offset(time);
        Isometry3::from_parts(position.into(), turn * world_from_body.rotation)
    }

    /// The estimated position less the true one.
    pub fn offset(&self, time: f64) -> Vector3<f64> {
        self.draw(time, 0) * self.metres
    }

    /// Three values whose deviation over time is 1.
    fn draw(&self, time: f64, stream: u64) -> Vector3<f64> {
        let part = |(period, share): (f64, f64)| {
            let before = (time / period).floor();
            let [from, to] = [before, before + 1.0].map(|knot| {
                let key = knot.to_bits() ^ period.to_bits().rotate_left(20) ^ stream;
                let mut random = Pcg64Mcg::seed_from_u64(key ^ self.seed.rotate_left(8));
                Vector3::from([(); 3].map(|()| normal(&mut random)))
            });
            // A line between two independent values has ⅔ of their variance, on average.
            from.lerp(&to, time / period - before) * (share * 1.5f64.sqrt())
        };
        PARTS.into_iter().map(part).sum()
    }
}
