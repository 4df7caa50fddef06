//! The sensor model, in steps of log-odds.

use fiesta_core::{SettingError, State};

/// Log-odds are stored as an `i8`, in steps of this size.
pub const LOG_ODDS_STEP: f64 = 0.05;

/// The stored value of an unknown voxel.
pub const UNKNOWN: i8 = i8::MIN;

/// How much a hit and a miss say, and where belief stops. The default is OctoMap's: hit 0.7,
/// miss 0.4, clamps 0.12 and 0.97, occupied above 0.5.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SensorModel {
    pub(crate) hit: i8,
    pub(crate) miss: i8,
    pub(crate) min: i8,
    pub(crate) max: i8,
    /// A voxel is occupied above this.
    pub(crate) threshold: i8,
}

impl Default for SensorModel {
    fn default() -> Self {
        Self { hit: 17, miss: -8, min: -40, max: 70, threshold: 0 }
    }
}

impl SensorModel {
    /// Stored log-odds above this are occupied.
    pub fn threshold(&self) -> i8 {
        self.threshold
    }

    /// From probabilities, which are rounded to [steps](LOG_ODDS_STEP) of log-odds.
    ///
    /// Fails unless each is from 0.002 to 0.998, a hit raises belief, a miss lowers it, and the
    /// threshold is between the clamps.
    pub fn new(
        hit: f64,
        miss: f64,
        [min, max]: [f64; 2],
        occupied_above: f64,
    ) -> Result<Self, SettingError> {
        let steps = |name, probability: f64| {
            if !(0.002..=0.998).contains(&probability) {
                return Err(SettingError::new(name, probability, "from 0.002 to 0.998"));
            }
            Ok((probability / (1.0 - probability)).ln() / LOG_ODDS_STEP)
        };
        let model = Self {
            hit: steps("hit probability", hit)?.round() as i8,
            miss: steps("miss probability", miss)?.round() as i8,
            min: steps("lower clamp", min)?.round() as i8,
            max: steps("upper clamp", max)?.round() as i8,
            threshold: steps("occupancy threshold", occupied_above)?.floor() as i8,
        };
        if model.hit <= 0 {
            return Err(SettingError::new("hit probability", hit, "at least 0.51"));
        }
        if model.miss >= 0 {
            return Err(SettingError::new("miss probability", miss, "at most 0.49"));
        }
        if !(model.min..model.max).contains(&model.threshold) {
            let expected = format!("between the clamps, {min} and {max}");
            return Err(SettingError::new("occupancy threshold", occupied_above, expected));
        }
        Ok(model)
    }

    /// The belief of an obstacle that has had one hit more than it needs.
    #[inline]
    pub(crate) fn one_hit_over(&self) -> i8 {
        self.threshold.saturating_add(self.hit).min(self.max)
    }

    /// The value of a voxel that is set directly: as sure as the clamps allow.
    pub(crate) fn value(&self, state: State) -> i8 {
        match state {
            State::Unknown => UNKNOWN,
            State::Free => self.min,
            State::Occupied => self.max,
        }
    }
}
