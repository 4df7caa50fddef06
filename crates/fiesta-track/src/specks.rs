//! The returns that are not shown at once: isolated ones, and dust.

use crate::image::Place;
use crate::parameters::{DENSE, DUST_RANGE, DUSTY, ISOLATION, SECOND_RETURN};
use crate::scan::{Scan, any_in};
use fiesta_core::{BlockMask, VoxelBox, VoxelIndex, VoxelSet};

#[derive(Clone, Debug, Default)]
pub(crate) struct Specks {
    /// The isolated returns that wait for a second, by the time of their frame.
    pub waiting: Vec<(f64, VoxelSet)>,
    /// The times of the latest frames that had a speck right beside the sensor.
    pub signs_of_dust: Vec<f64>,
}

impl Specks {
    /// Says whether the air is dusty.
    pub fn start_frame(&mut self, seconds: f64) -> bool {
        self.waiting
            .retain(|(since, voxels)| seconds - since <= SECOND_RETURN && !voxels.is_empty());
        self.waiting.push((seconds, VoxelSet::new()));
        self.signs_of_dust.retain(|since| seconds - since <= DUSTY.1);
        self.signs_of_dust.drain(..self.signs_of_dust.len().saturating_sub(DUSTY.0));
        self.signs_of_dust.len() == DUSTY.0
    }

    /// Takes note of a speck, and says whether so many beams go through its voxel that it cannot be
    /// part of a wire.
    pub fn may_be_dust(&mut self, scan: &Scan<'_>, voxel: VoxelIndex, place: &Place) -> bool {
        let (seconds, is_dense) = (scan.map.seconds, place.cells() >= DENSE);
        // To the voxel's far corner.
        let metres = f64::from(scan.image.distance(voxel) + 0.87) * scan.lattice.voxel_size();
        if is_dense && metres < DUST_RANGE && self.signs_of_dust.last() != Some(&seconds) {
            self.signs_of_dust.push(seconds);
        }
        is_dense
    }

    /// Takes note of a narrow return in a free voxel that a ray also passes, and says whether it is
    /// isolated and must wait for a second.
    pub fn holds_back(&mut self, scan: &Scan<'_>, voxel: VoxelIndex) -> bool {
        let reach =
            ((scan.image.distance(voxel) * ISOLATION.0) as u16).saturating_add(1).min(ISOLATION.1);
        let round = |reach| VoxelBox::new(voxel, voxel).grown(reach);
        let Some(((_, now), earlier)) = self.waiting.split_last_mut() else { return false };
        // Near the sensor there is so much dust that some is always beside an earlier speck.
        let near = round((reach > 1).into());
        let waits = scan.map.marks.hits_in(&round(reach)) == 1
            && !any_in(&round(1), |block| scan.obstacles(block))
            && !earlier.iter().any(|(_, voxels)| any_in(&near, |block| voxels.mask(block)));
        now.extend(waits.then(|| (voxel.block(), BlockMask::from_iter([voxel.place()]))));
        waits
    }
}
