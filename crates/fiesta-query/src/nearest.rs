//! The nearest place where a robot fits.

use crate::census::blocks_in;
use fiesta_core::clearance::sphere_is_free;
use fiesta_core::{BlockIndex, DistanceField, Point3, SettingError, State, VoxelBox, VoxelIndex};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Of equals, a block comes first, so that none of its voxels is passed over.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Candidate {
    Block(BlockIndex),
    Voxel(VoxelIndex),
}

/// `point` itself if a sphere is free there, and else the nearest voxel's centre where one is;
/// `None` if there is none within `within` metres, which may be infinite.
///
/// The place is always in a voxel that has been seen to be free, so it is never behind a wall that
/// was seen from one side.
pub fn nearest_free(
    field: &dyn DistanceField,
    point: &Point3<f64>,
    radius: f64,
    within: f64,
) -> Result<Option<Point3<f64>>, SettingError> {
    let (lattice, size) = (field.lattice(), field.lattice().voxel_size());
    let own = crate::voxel_at(lattice, point)?;
    crate::in_voxels("the radius", radius, lattice, 255.0)?;
    let farthest = crate::in_voxels("the range", within, lattice, f64::INFINITY)?;
    if field.state(own) == State::Free && sphere_is_free(field, point, radius) {
        return Ok(Some(*point));
    }
    // The bits of numbers that are not negative are in their order.
    let distance = |low: VoxelIndex, high: VoxelIndex| {
        let nearest = point.sup(&lattice.centre(low)).inf(&lattice.centre(high));
        (nearest - point).norm().to_bits()
    };
    let fits = |voxel| {
        // An engine may overstate a distance, so this test only ever refuses.
        let stored = field.voxel(voxel).distance.map_or(f64::INFINITY, f64::from);
        let is_tight = 0.0 < stored && stored < radius.min(field.max_distance() - size);
        !is_tight && sphere_is_free(field, &lattice.centre(voxel), radius)
    };
    // Most answers are near, so the search widens in rounds.
    let mut done = None;
    for reach in [8u16, 32, 128, u16::MAX] {
        let is_last = reach == u16::MAX || f64::from(reach) >= farthest;
        let limit = if is_last { within } else { f64::from(reach) * size }.abs().to_bits();
        let area = match reach {
            u16::MAX => VoxelBox::ADDRESSABLE,
            _ => VoxelBox::new(own, own).grown(reach + 1),
        };
        let entry = |block: BlockIndex| {
            Reverse((distance(block.origin(), block.voxel(511)), Candidate::Block(block)))
        };
        let mut queue: BinaryHeap<_> = blocks_in(field, &area).into_iter().map(entry).collect();
        while let Some(Reverse((_, candidate))) = queue.pop().filter(|next| next.0.0 <= limit) {
            match candidate {
                Candidate::Voxel(voxel) if fits(voxel) => return Ok(Some(lattice.centre(voxel))),
                Candidate::Voxel(_) => {}
                Candidate::Block(block) => {
                    let free = field.block_states(block).free().voxels(block);
                    let free = free.map(|it| (distance(it, it), Candidate::Voxel(it)));
                    queue.extend(free.filter(|it| Some(it.0) > done && it.0 <= limit).map(Reverse));
                }
            }
        }
        if is_last {
            break;
        }
        done = Some(limit);
    }
    Ok(None)
}
