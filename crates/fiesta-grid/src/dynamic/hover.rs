//! What a sensor that hardly moves can tell.
//!
//! Its beams are the same in every frame, so a thing that they hit, and hit no more, has left. That
//! holds even if no ray of the fan passes the thing's own voxels.

use super::table::Table;
use crate::cells::Cells;
use crate::still::{STILL_VOXELS, Viewpoint};
use fiesta_core::nalgebra::UnitQuaternion;
use fiesta_core::{Eye, Marks, VoxelSet};
use serde::{Deserialize, Serialize};

/// A sensor hovers while it stays within this many voxels of one place, and does not turn.
const HOVER_VOXELS: f64 = 0.75;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub(super) struct Hover {
    viewpoint: Viewpoint,
    /// Whether it has moved enough there to shift its rings along a floor.
    has_strayed: bool,
}

#[derive(Serialize, Deserialize)]
struct Stored([f64; 3], [f64; 4], VoxelSet, VoxelSet, bool);

impl From<Hover> for Stored {
    fn from(Hover { viewpoint, has_strayed }: Hover) -> Self {
        let Viewpoint { position, rotation, hits, scenery } = viewpoint;
        let [hits, scenery] = [hits, scenery].map(VoxelSet::from_iter);
        Self(position, rotation, hits, scenery, has_strayed)
    }
}

impl From<Stored> for Hover {
    fn from(Stored(position, rotation, hits, scenery, has_strayed): Stored) -> Self {
        let [hits, scenery] = [hits, scenery].map(|set| set.blocks().collect());
        Self { viewpoint: Viewpoint { position, rotation, hits, scenery }, has_strayed }
    }
}

impl Hover {
    /// Takes note of a frame. Gives the obstacles that seem to have left, and whether that is sure
    /// even of those that look like a skin.
    pub fn departed(
        &mut self,
        cells: &Cells,
        (marks, hits): (&Marks, &Table),
        (eye, rotation): (Eye, &UnitQuaternion<f64>),
    ) -> (VoxelSet, bool) {
        let is_within =
            |leeway| self.viewpoint.is_at(eye.position(), rotation.coords.into(), leeway);
        self.has_strayed =
            is_within(HOVER_VOXELS) && (self.has_strayed || !is_within(STILL_VOXELS));
        let departed = self.viewpoint.departed(
            cells,
            (marks, hits.blocks()),
            eye.position(),
            rotation,
            HOVER_VOXELS,
        );
        (
            departed.iter().map(|it| (it.block, it.passed | it.passed_beside)).collect(),
            !self.has_strayed,
        )
    }
}
