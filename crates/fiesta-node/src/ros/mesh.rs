//! The mesh round the sensor.

use super::{Dialect, markers};
use crate::Snapshot;
use fiesta_map::{Mesher, Point3};

/// A message of more would be over 14 MB. The pieces nearest to the sensor are taken first.
const MOST_TRIANGLES: usize = 200_000;

/// One marker that replaces the last, so that a subscriber may join at any time.
pub fn message(mesher: &mut Mesher, dialect: Dialect, map: &Snapshot) -> Vec<u8> {
    let Some(area) = map.local.as_ref().map(|local| local.area()) else {
        return markers::mesh(dialect, map, Vec::new());
    };
    mesher.update_within(map.field(), area);
    let (mut pieces, sensor) = (Vec::from_iter(mesher.pieces()), map.sensor.unwrap_or_default());
    let distance = |vertices: &[Point3<f64>]| (vertices[0] - sensor).norm();
    pieces.sort_by(|a, b| distance(&a.1.vertices).total_cmp(&distance(&b.1.vertices)));
    let corners = pieces.into_iter().flat_map(|(_, piece)| {
        piece.triangles.as_flattened().iter().map(|at| piece.vertices[*at as usize].into())
    });
    markers::mesh(dialect, map, corners.take(3 * MOST_TRIANGLES).collect())
}
