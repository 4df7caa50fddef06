//! Distances in the plane, for a robot that keeps to a band of heights.

use crate::census::blocks_in;
use crate::dense::{Costs, FAR};
use fiesta_core::{DistanceField, SettingError, State, UnknownSpace, VoxelBox, VoxelIndex};

/// A box seen from above, with a cell for each column of voxels. Cell `[x, y]` is at
/// `x * shape[1] + y`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The cells along x and y.
    pub shape: [usize; 2],
    /// Signed metres between the cells' centres, as the field has them in three dimensions.
    pub distance: Vec<f32>,
    /// Occupied if any voxel of the column is, and else free if any is.
    pub state: Vec<State>,
}

/// The distance to the nearest column that has an obstacle between the box's heights. Columns
/// beside the box count too. It is limited to the field's maximum distance, and to 255 voxels.
pub fn band_distance(field: &dyn DistanceField, area: &VoxelBox) -> Result<Band, SettingError> {
    crate::addressable(area)?;
    let size = field.lattice().voxel_size();
    let limit = field.max_distance().min(255.0 * size);
    let reach = (limit / size).ceil() as i32;
    let (min, max) = (area.min().offset([-reach, -reach, 0]), area.max().offset([reach, reach, 0]));
    let flat = |voxel: VoxelIndex| VoxelIndex::new(voxel.x, voxel.y, 0);
    let (around, plane) = (VoxelBox::new(min, max), VoxelBox::new(flat(min), flat(max)));

    let (mut free, mut outside) = (Costs::new(plane, 0)?, Costs::new(plane, FAR)?);
    for block in blocks_in(field, &around) {
        let (states, inside) = (field.block_states(block), around.mask_in(block));
        for voxel in (states.observed() & inside).voxels(block) {
            let at = free.position(flat(voxel));
            match states.occupied().contains(voxel.place()) {
                true => outside.values[at] = 0,
                false => free.values[at] += 1,
            }
        }
    }
    let [width, depth, height] = area.shape();
    let columns = (0..width as i32).flat_map(|x| (0..depth as i32).map(move |y| [x, y, 0]));
    let cells: Vec<_> = columns.map(|step| free.position(flat(area.min().offset(step)))).collect();
    let state = |at: &usize| match (outside.values[*at], free.values[*at]) {
        (0, _) => State::Occupied,
        (_, 0) => State::Unknown,
        _ => State::Free,
    };
    let state = cells.iter().map(state).collect();

    let (fears_unknown, mut inside) = (field.unknown_space() == UnknownSpace::Obstacle, free);
    for (outside, cell) in outside.values.iter_mut().zip(&mut inside.values) {
        let is_obstacle = *outside == 0 || fears_unknown && u64::from(*cell) < height;
        (*outside, *cell) = if is_obstacle { (0, FAR) } else { (FAR, 0) };
    }
    let steps: Vec<_> = (1..=reach as u32).map(|step| step * step).collect();
    for costs in [&mut outside, &mut inside] {
        (0..2).for_each(|axis| costs.spread(axis, &steps));
    }
    let metres = |square: u32| (f64::from(square).sqrt() * size).min(limit) as f32;
    let distance = cells.iter().map(|at| metres(outside.values[*at]) - metres(inside.values[*at]));
    Ok(Band { shape: [width as usize, depth as usize], distance: distance.collect(), state })
}
