//! Least costs over an array, one axis at a time.

use fiesta_core::{SettingError, VoxelBox, VoxelIndex};

/// Above every cost that matters, and small enough to add to.
pub const FAR: u32 = 1 << 30;
/// An array takes 12 bytes a cell while it is worked on.
const MOST_CELLS: u128 = 1 << 26;

pub fn check_size(area: &VoxelBox) -> Result<(), SettingError> {
    if area.volume() > MOST_CELLS {
        let found = format!("{} cells with its margin", area.volume());
        return Err(SettingError::new("the box", found, format!("at most {MOST_CELLS}")));
    }
    Ok(())
}

/// A value for each voxel of a box, with x running fastest.
pub struct Costs {
    area: VoxelBox,
    shape: [usize; 3],
    pub values: Vec<u32>,
}

impl Costs {
    pub fn new(area: VoxelBox, value: u32) -> Result<Self, SettingError> {
        check_size(&area)?;
        let shape = area.shape().map(|side| side as usize);
        Ok(Self { area, shape, values: vec![value; area.volume() as usize] })
    }

    pub fn position(&self, voxel: VoxelIndex) -> usize {
        let ([width, depth, _], min) = (self.shape, self.area.min());
        let [x, y, z] = [voxel.x - min.x, voxel.y - min.y, voxel.z - min.z].map(|it| it as usize);
        (z * depth + y) * width + x
    }

    /// Gives each cell the least, along an axis, of a cell's value plus the cost of the steps to
    /// it. `costs` are those of 1, 2, … steps, and rise.
    pub fn spread(&mut self, axis: usize, costs: &[u32]) {
        let stride: usize = self.shape[..axis].iter().product();
        let (length, before) = (stride * self.shape[axis], self.values.clone());
        for (line, before) in self.values.chunks_mut(length).zip(before.chunks(length)) {
            if before.iter().all(|value| *value == before[0]) {
                continue;
            }
            for (shift, &cost) in (stride..length).step_by(stride).zip(costs) {
                let lower = |into: &mut [u32], from: &[u32]| {
                    into.iter_mut().zip(from).for_each(|(to, it)| *to = (it + cost).min(*to));
                };
                lower(line, &before[shift..]);
                lower(&mut line[shift..], before);
            }
        }
    }
}
