//! The ways in which a recording's poses may differ from ours.

use crate::Isometry3;
use nalgebra::{Quaternion, UnitQuaternion};

/// The axes of the frame that the poses are of, where they are not those of the data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PoseAxes {
    /// The data's own.
    #[default]
    Data,
    /// x forward, y left and z up, while the data has a camera's: x right, y down and z forward.
    Body,
    /// A camera's, while the data has x forward, y left and z up.
    Optical,
    /// x forward, y right and z down, as in aviation. A depth image has a camera's axes, and a
    /// cloud has x forward, y left and z up.
    Frd,
}

impl PoseAxes {
    /// Takes the data of a depth image, or of a cloud, into the posed frame.
    pub fn posed_from_data(self, is_depth: bool) -> UnitQuaternion<f64> {
        let [w, x, y, z] = match self {
            Self::Data => [1.0, 0.0, 0.0, 0.0],
            Self::Body => [0.5, -0.5, 0.5, -0.5],
            Self::Optical => [0.5, 0.5, -0.5, 0.5],
            Self::Frd if is_depth => [0.5, 0.5, 0.5, 0.5],
            Self::Frd => [0.0, 1.0, 0.0, 0.0],
        };
        UnitQuaternion::new_unchecked(Quaternion::new(w, x, y, z))
    }
}

/// What the four numbers that are read as a quaternion's x, y, z and w really are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum QuaternionOrder {
    /// They are read rightly.
    #[default]
    Xyzw,
    /// w was written first, where it is expected last.
    Wxyz,
    /// w was written last, where it is expected first.
    Yzwx,
}

impl QuaternionOrder {
    /// The pose that was meant.
    pub fn mend(self, read: Isometry3<f64>) -> Isometry3<f64> {
        let [a, b, c, d] = read.rotation.coords.into();
        let xyzw = match self {
            Self::Xyzw => [a, b, c, d],
            Self::Wxyz => [b, c, d, a],
            Self::Yzwx => [d, a, b, c],
        };
        Isometry3::from_parts(read.translation, UnitQuaternion::new_unchecked(xyzw.into()))
    }
}
