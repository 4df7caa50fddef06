//! Why there is no trajectory.

use fiesta_core::SettingError;

/// Why there is no trajectory.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting, the start or the goal cannot be used.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// An obstacle is within the radius of the start.
    #[error("the start is inside an obstacle, or within the radius of one")]
    StartBlocked,
    /// An obstacle is within the radius of the goal.
    #[error("the goal is inside an obstacle, or within the radius of one")]
    GoalBlocked,
    /// The search went everywhere that can be reached from one end, and did not find the other.
    #[error("there is no way from the start to the goal that is wide enough")]
    NoWay,
    /// The search stopped early. There may be a way.
    #[error("the search ran out of its budget before it found a way")]
    OutOfBudget,
    /// There is a way, but none was found onto it from the start's motion. Never from rest.
    #[error("the start moves too fast to turn onto the way to the goal; brake, and plan again")]
    TooFast,
    /// There is a way, but none was found that keeps clear of where the field's tracks will be.
    #[error("something that moves will be in the way; plan again when it has passed")]
    Traffic,
}
