//! Triangle meshes.

use crate::{Point3, Vector3};

/// Triangles that share their vertices, in the world's frame.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// In metres.
    pub vertices: Vec<Point3<f64>>,
    /// A unit vector for each vertex, which points out of the obstacle.
    pub normals: Vec<Vector3<f32>>,
    /// Three places in `vertices` each, anticlockwise as seen from outside.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// The lowest and the highest corner of the box round the vertices, if there are any.
    pub fn bounds(&self) -> Option<[Point3<f64>; 2]> {
        let boxes = self.vertices.iter().map(|vertex| [*vertex; 2]);
        boxes.reduce(|[low, high], [vertex, _]| [low.inf(&vertex), high.sup(&vertex)])
    }
}
