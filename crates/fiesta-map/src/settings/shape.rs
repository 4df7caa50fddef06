//! Spheres and boxes, and the voxels that they reach into.

use crate::{BlockIndex, BlockMask, Error, Lattice, Point3, SettingError, State, VoxelBox};

/// In voxels. A face that rounding has moved just past a voxel's face does not reach into it.
const SLACK: f64 = 1e-6;

/// A region of space. It stands for every voxel that it reaches into, so none is too thin to count.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A centre and a radius.
    Sphere(Point3<f64>, f64),
    /// Two opposite corners of a box along the world's axes.
    Cuboid(Point3<f64>, Point3<f64>),
}

impl Shape {
    /// A sphere.
    pub fn sphere(centre: Point3<f64>, radius: f64) -> Self {
        Self::Sphere(centre, radius)
    }

    /// A box along the world's axes, between two opposite corners.
    pub fn cuboid(a: Point3<f64>, b: Point3<f64>) -> Self {
        Self::Cuboid(a, b)
    }

    /// The smallest box round its voxels. `name` is what an error calls the shape.
    pub(crate) fn bounds(
        &self,
        lattice: Lattice,
        name: &'static str,
    ) -> Result<VoxelBox, SettingError> {
        let (a, b, valid) = match *self {
            Self::Sphere(centre, radius) => {
                (centre.map(|at| at - radius), centre.map(|at| at + radius), radius >= 0.0)
            }
            Self::Cuboid(a, b) => (a, b, a.iter().chain(&b.coords).all(|at| at.is_finite())),
        };
        let slack = SLACK * lattice.voxel_size();
        let low = a.inf(&b).map(|at| at + slack);
        let high = a.sup(&b).map(|at| at - slack).sup(&low);
        match (lattice.voxel_at(&low), lattice.voxel_at(&high)) {
            (Some(low), Some(high)) if valid => Ok(VoxelBox::new(low, high)),
            _ => {
                let expected = "finite, of no negative size, and within 10⁹ voxels of the origin";
                Err(SettingError::new(name, self.numbers(), expected))
            }
        }
    }

    /// Its voxels in one block. `bounds` must be its own.
    pub(crate) fn mask_in(
        &self,
        lattice: Lattice,
        bounds: &VoxelBox,
        block: BlockIndex,
    ) -> BlockMask {
        let Self::Sphere(centre, radius) = *self else { return bounds.mask_in(block) };
        let size = lattice.voxel_size();
        let reaches = |&place: &usize| {
            let offset = lattice.centre(block.voxel(place)) - centre;
            offset.map(|along| (along.abs() - size / 2.0).max(0.0)).norm() <= radius + SLACK * size
        };
        bounds.mask_in(block).places().filter(reaches).collect()
    }

    fn numbers(&self) -> String {
        match self {
            Self::Sphere(at, radius) => format!("{},{},{},{radius}", at.x, at.y, at.z),
            Self::Cuboid(a, b) => format!("{},{},{},{},{},{}", a.x, a.y, a.z, b.x, b.y, b.z),
        }
    }
}

/// A shape with a state. As text it is `free:X,Y,Z,RADIUS` or `occupied:X0,Y0,Z0,X1,Y1,Z1`, with
/// any of the three states.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub struct Declaration {
    /// Where.
    pub shape: Shape,
    /// What its voxels become.
    pub state: State,
}

impl Declaration {
    /// A shape with a state.
    pub fn new(shape: Shape, state: State) -> Self {
        Self { shape, state }
    }
}

impl std::str::FromStr for Declaration {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = || {
            let (word, numbers) = text.split_once(':')?;
            let states = [State::Free, State::Occupied, State::Unknown];
            let state = states.into_iter().find(|state| state.to_string() == word.trim())?;
            let numbers = numbers.split(',').map(|number| number.trim().parse().ok());
            let shape = match numbers.collect::<Option<Vec<f64>>>()?[..] {
                [x, y, z, radius] => Shape::Sphere([x, y, z].into(), radius),
                [a, b, c, x, y, z] => Shape::Cuboid([a, b, c].into(), [x, y, z].into()),
                _ => return None,
            };
            Some(Self { shape, state })
        };
        parse().ok_or_else(|| {
            Error::Config(format!(
                "{text:?} is no declaration: write STATE:X,Y,Z,RADIUS or STATE:X0,Y0,Z0,X1,Y1,Z1, \
                 where STATE is free, occupied or unknown"
            ))
        })
    }
}

impl std::fmt::Display for Declaration {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}:{}", self.state, self.shape.numbers())
    }
}

impl TryFrom<String> for Declaration {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Declaration> for String {
    fn from(declaration: Declaration) -> Self {
        declaration.to_string()
    }
}
