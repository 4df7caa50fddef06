//! Obstacles, grown by a robot's radius, 64 voxels at a time.

use crate::dense::check_size;
use fiesta_core::{BlockIndex, BlockMask, DistanceField, SettingError, VoxelBox, VoxelSet};

/// The voxels of a box at whose centres a sphere is not
/// [free](fiesta_core::clearance::sphere_is_free). The radius may be up to 255 voxels.
pub fn inflated(
    field: &dyn DistanceField,
    area: &VoxelBox,
    radius: f64,
) -> Result<VoxelSet, SettingError> {
    crate::addressable(area)?;
    let reach = 2.0 * (crate::in_voxels("the radius", radius, field.lattice(), 255.0)? + 1e-6);
    let rows = rows_by_length(reach);
    let around = area.grown(rows.len() as u16 - 1);
    check_size(&around)?;
    let (mut obstacles, mut grown) = (Bits::new(&around), Bits::new(&around));
    for block in around.blocks() {
        obstacles.put(block, field.block_states(block).obstacles(field.unknown_space()));
    }
    let (width, corner) = (obstacles.width, obstacles.first.origin());
    let start = |y: i32, z: i32| {
        ((z - corner.z) as usize * obstacles.depth + (y - corner.y) as usize) * width
    };
    let length = area.shape()[1] as usize * width;
    let mut before = vec![0; length + 2];
    for z in area.min().z..=area.max().z {
        let plane = &mut grown.words[start(area.min().y, z)..][..length];
        // The rows that reach farthest along x come first, and so are widened most often. What
        // spills from one row into the next stays in the margin.
        for steps in rows.iter().rev() {
            before[1..=length].copy_from_slice(plane);
            for (word, [left, own, right]) in plane.iter_mut().zip(before.array_windows()) {
                *word = own | own << 1 | own >> 1 | left >> 63 | right << 63;
            }
            for [across, up] in steps {
                let from = &obstacles.words[start(area.min().y + across, z + up)..];
                plane.iter_mut().zip(from).for_each(|(word, from)| *word |= from);
            }
        }
    }
    Ok(area.blocks().map(|block| (block, grown.get(block) & area.mask_in(block))).collect())
}

/// The rows that a sphere touches, as steps along y and z, by how many voxels it reaches along them.
/// `reach` is in half voxels, in which a cube that is k voxels away has its face at 2k − 1.
fn rows_by_length(reach: f64) -> Vec<Vec<[i32; 2]>> {
    let (most, steps) = ((reach * reach) as i32, ((reach + 1.0) / 2.0) as i32);
    let face = |steps: i32| (2 * steps.abs() - 1).max(0).pow(2);
    let mut rows = vec![Vec::new(); steps as usize + 1];
    for (y, z) in (-steps..=steps).flat_map(|z| (-steps..=steps).map(move |y| (y, z))) {
        if let Some(along) = (most - face(y) - face(z)).checked_isqrt() {
            rows[((along + 1) / 2).min(steps) as usize].push([y, z]);
        }
    }
    rows
}

/// A bit for each voxel of a box of whole blocks, in rows along x.
struct Bits {
    first: BlockIndex,
    /// Words in a row, and rows in a plane.
    width: usize,
    depth: usize,
    words: Vec<u64>,
}

impl Bits {
    fn new(area: &VoxelBox) -> Self {
        let (first, last) = (area.min().block(), area.max().block());
        let [x, y, z] =
            VoxelBox::new(first.origin(), last.voxel(511)).shape().map(|it| it as usize);
        Self { first, width: x.div_ceil(64), depth: y, words: vec![0; x.div_ceil(64) * y * z] }
    }

    /// The word that has a row of a block, and the row's first bit in it.
    fn row(&self, block: BlockIndex, y: usize, z: usize) -> (usize, usize) {
        let first = self.first;
        let [a, b, c] =
            [block.x - first.x, block.y - first.y, block.z - first.z].map(|it| 8 * it as usize);
        (((c + z) * self.depth + b + y) * self.width + a / 64, a % 64)
    }

    fn put(&mut self, block: BlockIndex, voxels: BlockMask) {
        for (z, plane) in voxels.planes().iter().enumerate().filter(|it| *it.1 != 0) {
            for (y, row) in plane.to_le_bytes().into_iter().enumerate() {
                let (word, bit) = self.row(block, y, z);
                self.words[word] |= u64::from(row) << bit;
            }
        }
    }

    fn get(&self, block: BlockIndex) -> BlockMask {
        BlockMask::from_planes(std::array::from_fn(|z| {
            u64::from_le_bytes(std::array::from_fn(|y| {
                let (word, bit) = self.row(block, y, z);
                (self.words[word] >> bit) as u8
            }))
        }))
    }
}
