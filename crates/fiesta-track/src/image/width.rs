//! How wide the thing is that a frame has hit. That says how easily other beams can miss it.

use super::{Place, Projection, RangeImage, whole};
use crate::parameters::{SAME_THING, SLENDER, THIN};
use fiesta_core::VoxelIndex;

/// From the widest to the narrowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Width {
    /// Any sensor that looks there hits it.
    Broad,
    /// Another sensor may get no return from it: a pole.
    Slender,
    /// Most beams through its voxel miss it: a wire.
    Thin,
    /// Too few returns for even a wire: dust, or a glimpse of something thin.
    Speck,
}

/// The whole cells that make so many voxels, and at least one.
#[inline(always)]
fn step(voxels: f32, span: f32) -> f32 {
    whole(voxels * span + 0.5, [1.0, 128.0]) as f32
}

/// The window of a square round a place, whose side is so many steps of that many voxels.
#[inline(always)]
fn square(place: &Place, side: f32, times: f32) -> [[i32; 2]; 2] {
    let reach = |span: f32| step(side, span) * times / 2.0;
    place.window([reach(place.span[0]), reach(place.span[1])])
}

impl RangeImage {
    #[inline(always)]
    pub fn width(&self, place: &Place) -> Width {
        let limit = self.limit(place, &SAME_THING);
        if self.holds_square(place, SLENDER, limit) {
            Width::Broad
        } else if self.holds_square(place, THIN, limit) {
            Width::Slender
        } else {
            self.width_by_count(place, limit)
        }
    }

    /// Those of many hits that may not be broad: most that are drop out, and quickly.
    #[inline(always)]
    pub fn maybe_narrow(&self, voxels: &[VoxelIndex]) -> Vec<VoxelIndex> {
        // Half a square lower, the ground passes too.
        let down = if self.projection == Projection::Pinhole { 0.5 } else { -0.5 };
        let lowered = |place: &Place| {
            let rows = if place.span[1] > 0.0 { down * step(SLENDER, place.span[1]) } else { 0.0 };
            Place { at: [place.at[0], place.at[1] + rows], ..*place }
        };
        self.sift(
            voxels,
            #[inline(always)]
            |place| (square(&lowered(place), SLENDER, 1.0), self.limit(place, &SAME_THING)),
            |[a, b, c, d], limit| a.max(b).max(c.max(d)) > limit,
        )
    }

    /// Whether the beams at the corners of a square all end within `limit`. The voxel's centre may
    /// be beside the thing, so it tries the square round the place, and the eight round that.
    #[inline(always)]
    fn holds_square(&self, place: &Place, side: f32, limit: u16) -> bool {
        let (inner, outer) = (square(place, side, 1.0), square(place, side, 3.0));
        let along = |it: usize| [outer[it][0], inner[it][0], inner[it][1], outer[it][1]];
        let [columns, rows] = [along(0), along(1)];
        let (mut before, mut holds) = (0, false);
        for row in rows {
            let mut stops = 0;
            for column in columns {
                stops = stops << 1 | u8::from(self.cell(column, row) <= limit);
            }
            let pairs = stops & stops >> 1;
            (before, holds) = (pairs, holds | (before & pairs != 0));
        }
        holds
    }

    /// Compares the beams that end within a voxel of a place with those that a line would stop. Dark
    /// cloth gives returns with too many holes for a square, but more of them than a wire does.
    fn width_by_count(&self, place: &Place, limit: u16) -> Width {
        let [[left, right], [top, bottom]] = place.window(place.span.map(|it| it.clamp(1.0, 32.0)));
        let rows = top.max(0)..(bottom + 1).min(self.rows());
        let sides = [rows.len(), (right - left + 1) as usize];
        let (short, long) = (sides[0].min(sides[1]), sides[0].max(sides[1]));
        let cells = rows.flat_map(|row| (left..right + 1).map(move |it| self.cell(it, row)));
        match cells.filter(|&value| value <= limit).count() {
            stops if stops < short.max(3) => Width::Speck,
            stops if stops as f32 <= long as f32 * (short as f32 * THIN / 2.0).max(2.0) => {
                Width::Thin
            }
            _ => Width::Slender,
        }
    }
}
