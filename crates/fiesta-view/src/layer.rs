//! One layer of voxels, as the cells of a picture.

use crate::{Error, Up, up};
use fiesta_core::{DistanceField, State, VoxelIndex};
use std::collections::BTreeMap;

/// A layer that is wider than this many voxels gets several voxels to a cell.
const MAX_CELLS: i64 = 2400;

/// A world axis as it runs along one edge of the picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub axis: usize,
    /// +1 if the coordinate grows rightwards or upwards, and −1 if it falls.
    pub sign: i64,
    /// The first voxel along the edge, counted in the edge's direction.
    pub first: i64,
    pub cells: usize,
}

pub(crate) struct Layer {
    /// The layer's voxel coordinate along its axis.
    pub level: i32,
    /// The bottom edge, and the left edge.
    pub edges: [Edge; 2],
    /// Voxels along a cell's side.
    pub stride: i64,
    /// The distances, row by row from the bottom. `None` is unknown space.
    pub cells: Vec<Option<f32>>,
}

impl Layer {
    /// The layer across `axis` at `at` metres, or the one with the most free voxels.
    pub fn new(
        field: &dyn DistanceField,
        axis: usize,
        at: Option<f64>,
        up: Up,
    ) -> Result<Self, Error> {
        let size = field.lattice().voxel_size();
        let bounds = field.observed_bounds().ok_or(Error::EmptyMap)?;
        let level = at.map_or_else(|| widest(field, axis), |at| (at / size).floor() as i32);
        let voxels = observed_in(field, axis, level);
        if voxels.is_empty() || at.is_some_and(f64::is_nan) {
            return Err(Error::EmptySlice {
                axis: up::AXIS_NAMES[axis],
                at: at.unwrap_or(f64::from(level) * size),
                from: f64::from(bounds.min().to_array()[axis]) * size,
                to: f64::from(bounds.max().to_array()[axis] + 1) * size,
            });
        }
        let directions = directions(axis, up);
        let along = |(axis, sign): (usize, i64), voxel: VoxelIndex| {
            let index = i64::from(voxel.to_array()[axis]);
            if sign > 0 { index } else { -index - 1 }
        };
        let spans = directions.map(|direction| {
            let places = voxels.iter().map(|(voxel, _)| along(direction, *voxel));
            places.fold((i64::MAX, i64::MIN), |(low, high), at| (low.min(at), high.max(at)))
        });
        let stride = (spans[0].1 - spans[0].0).max(spans[1].1 - spans[1].0) / MAX_CELLS + 1;
        let edges = [0, 1].map(|side| {
            let ((axis, sign), (first, last)) = (directions[side], spans[side]);
            Edge { axis, sign, first, cells: ((last - first) / stride + 1) as usize }
        });
        let mut cells = vec![None; edges[0].cells * edges[1].cells];
        for (voxel, distance) in voxels {
            let [column, row] = edges.map(|edge| {
                ((along((edge.axis, edge.sign), voxel) - edge.first) / stride) as usize
            });
            // The least distance wins, so that a thin wall shows at any scale.
            let cell: &mut Option<f32> = &mut cells[row * edges[0].cells + column];
            *cell = Some(cell.map_or(distance, |other| other.min(distance)));
        }
        Ok(Self { level, edges, stride, cells })
    }
}

/// The axes and signs of right and up in the picture. A level slice is seen from above, never
/// mirrored.
fn directions(axis: usize, up: Up) -> [(usize, i64); 2] {
    let (vertical, sign) = (up::number(up.axis()), i64::from(up.sign()));
    match (axis == vertical, axis) {
        (true, 0) => [(1, 1), (2, sign)],
        (true, 1) => [(0, 1), (2, -sign)],
        (true, _) => [(0, 1), (1, sign)],
        (false, _) => [(3 - axis - vertical, 1), (vertical, sign)],
    }
}

/// The level with the most free voxels, and among those, with the most occupied ones.
pub(crate) fn widest(field: &dyn DistanceField, axis: usize) -> i32 {
    let mut counts = BTreeMap::<i32, [usize; 2]>::new();
    for block in field.blocks() {
        let states = field.block_states(block);
        for (kind, mask) in [states.free(), states.occupied()].into_iter().enumerate() {
            let mut levels = [0; 8];
            mask.places().for_each(|place| levels[place >> (3 * axis) & 7] += 1);
            for (level, count) in (block.origin().to_array()[axis]..).zip(levels) {
                counts.entry(level).or_default()[kind] += count;
            }
        }
    }
    counts.into_iter().max_by_key(|(_, counts)| *counts).map_or(0, |(level, _)| level)
}

pub(crate) fn observed_in(
    field: &dyn DistanceField,
    axis: usize,
    level: i32,
) -> Vec<(VoxelIndex, f32)> {
    let blocks = field.blocks().into_iter().filter(|block| block.to_array()[axis] == level >> 3);
    blocks
        .flat_map(|block| field.block_states(block).observed().voxels(block))
        .filter(|voxel| voxel.to_array()[axis] == level)
        .map(|index| {
            let voxel = field.voxel(index);
            let unanswered = if voxel.state == State::Occupied { 0.0 } else { f32::INFINITY };
            (index, voxel.distance.unwrap_or(unanswered))
        })
        .collect()
}
