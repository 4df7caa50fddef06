//! An object that another mapper has followed.

use super::{Corners, Object, Sighting, Stance};
use crate::motion::Motion;
use fiesta_core::{Lattice, Track, VoxelBox, VoxelIndex, VoxelSet};

impl Object {
    /// One that gives this track at this time, to within a quarter of a voxel.
    pub fn received(track: &Track, voxels: VoxelSet, (lattice, now): (Lattice, f64)) -> Self {
        let (size, seconds) = (lattice.voxel_size(), now - track.unseen_for);
        let centre = track.position_in(-track.unseen_for.min(super::COASTS_FOR)) / size;
        // The largest box within the track's that has its centre.
        let [low, high] = [-1.0, 1.0].map(|side: f64| {
            VoxelIndex::from([0, 1, 2].map(|axis| {
                let twice = (2.0 * centre[axis]).round().clamp(-1.9e9, 1.9e9);
                let edge = (track.size[axis] / size + 1e-6).floor().clamp(1.0, 1e5);
                let edge = if (twice + edge) % 2.0 == 0.0 {
                    edge
                } else {
                    (edge - 2.0).abs().max(1.0) + 1.0
                };
                ((twice + side * edge) / 2.0) as i32 - i32::from(side > 0.0)
            }))
        });
        let bounds = Corners::of(&VoxelBox::new(low, high));
        let (centroid, half_extents) = (centre.into(), (track.size / size / 2.0).into());
        let (count, is_broad) = (voxels.count().max(1), true);
        let seen = Sighting {
            sensor: 0,
            seconds,
            voxels: voxels.clone(),
            bounds,
            centroid,
            half_extents,
            count,
            is_broad,
        };
        Self {
            id: track.id,
            voxels,
            sightings: vec![seen],
            times_seen: 1,
            misses: 0,
            is_thin: false,
            motion: Motion::known(track.velocity, track.velocity_sigma, size),
            stance: Stance {
                seconds,
                centroid,
                half_extents,
                voxels: Vec::new(),
                step: [0.0; 3],
                eye: None,
            },
            steps: 1,
            is_moving: true,
            has_moved: true,
            stride: None,
            size: track.size.into(),
            path: vec![(seconds, bounds)],
        }
    }
}
