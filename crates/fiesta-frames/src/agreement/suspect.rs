//! The usual mistakes in reading a recording, and how sure the evidence against one must be.

use fiesta_core::{Key, Message, PoseAxes, QuaternionOrder};

/// A mistake that the watch and the check both try. The check also searches for the best number.
#[derive(Clone, Copy, Debug)]
pub enum Suspect {
    Axes(PoseAxes),
    Inverse,
    Order(QuaternionOrder),
    /// Distances between poses, against the ranges.
    Stretch(f64),
    /// In frames.
    Shift(f64),
    AlongRay,
    /// The points are in the world already, or the poses are another body's.
    Unmoved,
}

pub const SUSPECTS: [Suspect; 16] = {
    use Suspect::*;
    [
        Axes(PoseAxes::Body),
        Axes(PoseAxes::Optical),
        Axes(PoseAxes::Frd),
        Inverse,
        Order(QuaternionOrder::Wxyz),
        Order(QuaternionOrder::Yzwx),
        Stretch(0.2),
        Stretch(0.5),
        Stretch(2.0),
        Stretch(5.0),
        Shift(-3.0),
        Shift(-1.0),
        Shift(1.0),
        Shift(3.0),
        Unmoved,
        AlongRay,
    ]
};

/// What it takes to believe in a suspect.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    /// It must score so much more than the reading as it stands, and by so many standard errors.
    pub margin: f64,
    pub sigmas: f64,
    /// And so much in all, or the gain is chance.
    pub least_score: f64,
}

impl Evidence {
    /// For a warning while mapping. Its pairs of frames are few and sparse, so scores are lower and
    /// less steady.
    pub const TO_WARN: Self = Self { margin: 0.04, sigmas: 2.5, least_score: 0.3 };
    /// For advice, from many dense pairs. It can be acted on, so it must be surer.
    pub const TO_ADVISE: Self = Self { margin: 0.025, sigmas: 3.0, least_score: 0.4 };
}

impl Suspect {
    pub(super) fn cause(self, is_depth: bool) -> Message {
        let with = |text: &str, option: Message| Message::from(text) + " (" + option + ")";
        match self {
            Self::Axes(PoseAxes::Body) if is_depth => {
                with("the poses had x forward", Key::CAMERA_BODY_FRAME.into())
            }
            Self::Axes(PoseAxes::Body) => {
                with("the poses had x forward", Key::POSE_AXES.with("body"))
            }
            Self::Axes(PoseAxes::Optical) => {
                with("the poses had z forward", Key::POSE_AXES.with("optical"))
            }
            Self::Axes(_) => with("the poses had z down", Key::POSE_AXES.with("frd")),
            Self::Inverse => with("the poses were inverted", Key::INVERT_POSES.into()),
            Self::Order(_) => {
                with("the quaternions were in another order", Key::QUATERNION_ORDER.into())
            }
            Self::Stretch(_) if is_depth => {
                with("the depths had another scale", Key::DEPTH_SCALE.into())
            }
            Self::Unmoved if is_depth => with("the sensor stood still", Key::POSE_TOPIC.into()),
            Self::Stretch(..1.0) | Self::Unmoved => {
                with("the points were in the world already", Key::POINTS_IN_WORLD.into())
            }
            Self::Stretch(_) => "the poses had another unit of length".into(),
            Self::Shift(frames) => {
                let text = if frames < 0.0 {
                    "each took an earlier pose"
                } else {
                    "each took a later pose"
                };
                with(text, Message::from(Key::TIME_OFFSET) + " or " + Key::POSE_OFFSET)
            }
            Self::AlongRay => with("the depths were lengths of rays", Key::DEPTH_ALONG_RAY.into()),
        }
    }
}
