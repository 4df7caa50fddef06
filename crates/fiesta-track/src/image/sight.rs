//! What a frame says of a place.

use super::{NONE, Place, Projection, RangeImage, floor};
use crate::parameters::{EDGE_MARGIN, IN_VIEW, Tolerance};
use fiesta_core::{VoxelBox, VoxelIndex};

/// A large window is sampled in about so many columns, and rows.
const SAMPLES: i32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sight {
    /// The beams all round it end beyond it.
    Through,
    /// So do those that it has, but it is at the edge of the view or of the returns.
    ThroughAtEdge,
    /// A beam ends at it or before it.
    Blocked,
    /// No beam that looks into it has a return.
    Unseen,
}

impl RangeImage {
    pub fn sight(&self, place: &Place, tolerance: &Tolerance) -> Sight {
        let (limit, mut nearest) = (self.limit(place, tolerance), NONE);
        let (mut returns, mut all) = (0, 0);
        let window = self.surroundings(place, tolerance);
        if !self.overlaps(window) {
            return Sight::Unseen;
        }
        let is_open = self.all_in(window, |value| {
            (nearest, all) = (nearest.min(value), all + 1);
            returns += u32::from(value != NONE);
            value > limit
        });
        // A voxel reaches a little farther than its inner ball.
        let own = place.span.map(|span| span * (tolerance.radius(place.range) + 0.2));
        if !is_open {
            Sight::Blocked
        } else if returns as f32 >= IN_VIEW * all as f32 {
            Sight::Through
        } else if self.all_in(place.window(own), |value| value == NONE) {
            Sight::Unseen
        } else if nearest > self.units(place.range + EDGE_MARGIN) {
            Sight::ThroughAtEdge
        } else {
            Sight::Blocked
        }
    }

    /// Whether a voxel is seen through, well within the view.
    pub fn shows_empty(&self, voxel: VoxelIndex, tolerance: &Tolerance) -> bool {
        self.place(voxel).is_some_and(|place| {
            self.passes(&place, tolerance) == Some(true)
                && self.sight(&place, tolerance) == Sight::Through
        })
    }

    /// Those of many voxels that may be seen through: most that are not drop out, and quickly.
    #[inline(always)]
    pub fn maybe_through(
        &self,
        voxels: &[VoxelIndex],
        tolerance: &Tolerance,
        well_within: bool,
    ) -> Vec<VoxelIndex> {
        self.sift(
            voxels,
            #[inline(always)]
            |place| (self.surroundings(place, tolerance), self.limit(place, tolerance)),
            |[a, b, c, d], limit| {
                (a.min(b).min(c.min(d)) > limit) & !(well_within & (a & b & c & d == NONE))
            },
        )
    }

    /// Whether the beams all round a place end before it.
    pub fn hides(&self, place: &Place, tolerance: &Tolerance) -> bool {
        let limit = self.units(place.range - self.margin(place, tolerance));
        self.all_in(self.surroundings(place, tolerance), |value| value < limit)
    }

    /// Whether beams went through a place, or right by it, and none came back from there. Those with
    /// no return count too.
    pub fn finds_nothing_at(&self, place: &Place, tolerance: &Tolerance) -> bool {
        // A column with no return at all may be outside a lidar's view.
        let is_scanned = self.projection == Projection::Pinhole
            || (0..self.rows()).any(|row| self.cell(floor(place.at[0]), row) != NONE);
        let limit = self.limit(place, tolerance);
        is_scanned
            && self.overlaps(place.window(place.span.map(|span| 1.5 * span)))
            && self.all_in(self.surroundings(place, tolerance), |value| value > limit)
    }

    /// The voxels by which the nearest beam ends beyond a place.
    #[inline(always)]
    pub fn overshoot(&self, place: &Place) -> Option<f32> {
        let value = self.cell(floor(place.at[0]), floor(place.at[1]));
        (value != NONE).then(|| f32::from(value) * self.unit - place.range)
    }

    /// Whether that beam ends beyond it.
    pub fn passes(&self, place: &Place, tolerance: &Tolerance) -> Option<bool> {
        Some(self.overshoot(place)? > self.margin(place, tolerance))
    }

    /// Whether that beam ends at it.
    pub fn ends_at(&self, place: &Place, tolerance: &Tolerance) -> bool {
        self.overshoot(place).is_some_and(|it| it.abs() <= self.margin(place, tolerance))
    }

    /// The voxel in which that beam ends.
    pub fn return_behind(&self, voxel: VoxelIndex, place: &Place) -> Option<VoxelIndex> {
        let share = self.overshoot(place)? / place.range;
        Some(voxel.offset(self.line_of_sight(voxel).map(|along| floor(along * share + 0.5))))
    }

    /// The voxels round the sensor through which so many cells can look.
    pub fn within_reach_of(&self, cells: f32) -> VoxelBox {
        let sensor = VoxelIndex::from(self.origin.map(|at| at.floor() as i32));
        let reach = 1.5 * ((self.scale[0] * self.scale[1]).abs() / cells).sqrt();
        VoxelBox::new(sensor, sensor).grown(reach.min(40.0) as u16)
    }

    /// The voxels along the line of sight within which a return counts as being at a place.
    #[inline(always)]
    fn margin(&self, place: &Place, tolerance: &Tolerance) -> f32 {
        // Half of a voxel's diagonal.
        0.87 + tolerance.voxels + tolerance.sigmas * self.noise_at(place.range)
    }

    /// The greatest value of a cell whose beam does not get past a place.
    #[inline(always)]
    pub(super) fn limit(&self, place: &Place, tolerance: &Tolerance) -> u16 {
        self.units(place.range + self.margin(place, tolerance))
    }

    /// The cells that look at a place, with beams on every side of it.
    #[inline(always)]
    fn surroundings(&self, place: &Place, tolerance: &Tolerance) -> [[i32; 2]; 2] {
        // A camera's beams fill their cells, and a lidar's can be anywhere in theirs.
        let least = if self.projection == Projection::Pinhole { 0.5 } else { 1.0 };
        let reach = |span: f32| {
            let cells = tolerance.radius(place.range) * span;
            if cells > least { cells } else { least }
        };
        place.window([reach(place.span[0]), reach(place.span[1])])
    }

    fn overlaps(&self, [[left, right], [top, bottom]]: [[i32; 2]; 2]) -> bool {
        let goes_round = self.projection != Projection::Pinhole;
        (bottom >= 0 && top < self.rows())
            && (goes_round || right >= 0 && left < self.columns as i32)
    }

    /// Whether a test holds for a window's cells: all of a small one's, and enough of a large one's.
    #[inline(always)]
    fn all_in(
        &self,
        [[left, right], [top, bottom]]: [[i32; 2]; 2],
        mut test: impl FnMut(u16) -> bool,
    ) -> bool {
        let (across, down) = ((right - left) / SAMPLES + 1, (bottom - top) / SAMPLES + 1);
        let mut row = top;
        while row < bottom + down {
            let (mut column, mut holds) = (left, true);
            while column < right + across {
                holds &= test(self.cell(column.min(right), row.min(bottom)));
                column += across;
            }
            if !holds {
                return false;
            }
            row += down;
        }
        true
    }
}
