//! The pieces that a surface is made of. Lengths are in voxels.

use fiesta_core::Vector3;

pub(crate) type Vector = Vector3<f32>;

/// Discs of this radius, one in each voxel, cover a plane.
const DISC_RADIUS: f32 = 0.7;
/// How thick something that is thinner than a voxel is taken to be.
const ROD_RADIUS: f32 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// Its normal points to the side that it was seen from.
    Disc { normal: Vector },
    /// Part of a pole or a wire, from its centre to one end; or a ball, if that is 0.
    Rod { half: Vector },
    /// A whole voxel, of which no more is known.
    Cube,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Element {
    /// From the centre of its voxel.
    pub centre: Vector,
    pub form: Form,
    /// The weight of its returns.
    pub weight: f32,
}

impl Element {
    pub const CUBE: Self =
        Self { centre: Vector::new(0.0, 0.0, 0.0), form: Form::Cube, weight: 0.0 };
    /// No element reaches farther from its centre.
    pub const RADIUS: f32 = 0.87;

    /// The distance to a point that is given from the centre of the voxel, and the unit vector
    /// away from the element there. Inside a rod, the distance is negative.
    #[inline]
    pub fn measure(&self, point: Vector) -> (f32, Vector) {
        let from_centre = point - self.centre;
        let (away, radius, otherwise) = match self.form {
            Form::Disc { normal } => {
                let along = from_centre - normal * from_centre.dot(&normal);
                (from_centre - along * (DISC_RADIUS / along.norm()).min(1.0), 0.0, normal)
            }
            Form::Rod { half } => {
                let share = from_centre.dot(&half) / half.norm_squared().max(1e-12);
                (from_centre - half * share.clamp(-1.0, 1.0), ROD_RADIUS, Vector::x())
            }
            Form::Cube => (from_centre.map(|at| at - at.clamp(-0.5, 0.5)), 0.0, Vector::zeros()),
        };
        let length = away.norm();
        (length - radius, if length > 1e-4 { away / length } else { otherwise })
    }
}
