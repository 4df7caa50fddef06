//! Which returns count, and for what.

use fiesta_core::{Point3, SettingError};

/// In voxels: past the last slice of the fan, also along a diagonal.
const FAN_AIM_BEYOND: f64 = 4.0;

/// Which of a frame's returns mark a surface, which only clear space, and which are dropped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RayRules {
    pub(crate) min_range: f64,
    pub(crate) max_range: f64,
    pub(crate) missing_range: Option<f64>,
    pub(crate) height_band: Option<[f64; 2]>,
    pub(crate) body: Option<[Point3<f64>; 2]>,
    pub(crate) fan: bool,
}

impl RayRules {
    /// A return nearer than `min_range` metres is dropped. One beyond `max_range` only clears, up
    /// to that range. A missing return is ignored.
    pub fn new(min_range: f64, max_range: f64) -> Result<Self, SettingError> {
        if !(min_range >= 0.0 && min_range.is_finite()) {
            return Err(SettingError::new("minimum range", min_range, "0 or more metres"));
        }
        if !(max_range > min_range && max_range.is_finite()) {
            let expected = format!("finite, and more than the minimum range of {min_range} m");
            return Err(SettingError::new("maximum range", max_range, expected));
        }
        Ok(Self {
            min_range,
            max_range,
            missing_range: None,
            height_band: None,
            body: None,
            fan: false,
        })
    }

    /// Lets a ray pass one voxel in each slice along its longest axis, at most half a voxel off its
    /// line, in place of every voxel that it crosses. That is several times as fast.
    ///
    /// A ray that only clears then goes far enough to pass every voxel that a return in range can
    /// lie in, and no ray passes the voxel in which such a ray ends.
    #[must_use]
    pub fn with_fan(self) -> Self {
        Self { fan: true, ..self }
    }

    /// Lets a missing return clear up to `range` metres, or the maximum range if that is less.
    pub fn with_missing_returns_clearing(mut self, range: f64) -> Result<Self, SettingError> {
        if range.is_nan() || range <= 0.0 {
            return Err(SettingError::new("the range of missing returns", range, "more than 0 m"));
        }
        self.missing_range = Some(range.min(self.max_range));
        Ok(self)
    }

    /// Lets a return whose z in the world is outside `low..=high` only clear.
    pub fn with_height_band(mut self, low: f64, high: f64) -> Result<Self, SettingError> {
        if low.is_nan() || high.is_nan() || low > high {
            return Err(SettingError::new("height band", format!("{low},{high}"), "low,high"));
        }
        self.height_band = Some([low, high]);
        Ok(self)
    }

    /// Drops the returns in the box between two corners, given in the sensor's frame.
    pub fn with_body(mut self, a: Point3<f64>, b: Point3<f64>) -> Result<Self, SettingError> {
        if let Some(value) = a.iter().chain(b.iter()).find(|value| !value.is_finite()) {
            return Err(SettingError::new("a corner of the body box", value, "finite"));
        }
        self.body = Some([a.inf(&b), a.sup(&b)]);
        Ok(self)
    }

    /// The least range, in metres, that a ray may aim at if it is to clear all that is in range.
    pub(crate) fn clearing_range(&self, voxel_size: f64) -> f64 {
        self.max_range + if self.fan { FAN_AIM_BEYOND * voxel_size } else { 0.0 }
    }
}
