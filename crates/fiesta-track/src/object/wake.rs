//! Where an object has lately been, and may have left a trail.

use super::Object;
use crate::Scan;
use crate::blob::shifted;
use fiesta_core::{Vector3, VoxelBox};
use serde::{Deserialize, Serialize};

// These are seconds.
/// Its path is kept in stretches of this length, and four of them are its wake.
const STRETCH: f64 = 0.25;
/// It is taken to have been moving for this long before it was first seen.
const HEAD_START: f64 = 0.6;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Corners([[i32; 3]; 2]);

impl Corners {
    pub fn of(area: &VoxelBox) -> Self {
        Self([area.min().to_array(), area.max().to_array()])
    }

    pub fn area(self) -> VoxelBox {
        VoxelBox::new(self.0[0].into(), self.0[1].into())
    }
}

impl Object {
    pub(super) fn extend_path(&mut self, seconds: f64, bounds: &VoxelBox) {
        let is_first = self.path.len() == 1;
        match self.path.last_mut().filter(|(began, _)| !is_first && seconds - began < STRETCH) {
            Some((_, area)) => *area = Corners::of(&area.area().union(bounds)),
            None => self.path.push((seconds, Corners::of(bounds))),
        }
        if self.path.len() > 5 {
            self.path.remove(1);
        }
    }

    /// Adds the boxes that it has lately been through.
    pub fn wake(&self, scan: &Scan<'_>, wakes: &mut Vec<VoxelBox>) {
        let ((first_seen, first), size) = (self.path[0], scan.lattice.voxel_size());
        let recent = self.path.iter().filter(|(began, _)| scan.seconds - began <= 6.0 * STRETCH);
        // A voxel wider all round, but no lower, where the ground is.
        let (axis, up) = scan.vertical();
        let grown = |area: VoxelBox| {
            let all_round = area.grown(1);
            all_round
                .intersection(&shifted(&all_round, Vector3::ith(axis, up.into())))
                .unwrap_or(area)
        };
        wakes.extend(recent.map(|(_, area)| grown(area.area())));
        if scan.seconds - first_seen <= 10.0 * STRETCH {
            let back =
                |share: f64| shifted(&first.area(), -self.velocity() * (HEAD_START * share / size));
            let stretch = |number: u8| {
                back(f64::from(number) / 4.0).union(&back(f64::from(number + 1) / 4.0))
            };
            wakes.extend((0..4).map(|number| grown(stretch(number))));
        }
    }
}
