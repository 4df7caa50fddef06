//! Where voxels are in an image.

use super::cloud::azimuth;
use super::{Projection, RangeImage, floor};
use fiesta_core::{Vector3, VoxelIndex};

/// Voxels are sifted this many at a time.
const RUN: usize = 64;

/// A voxel's centre, as the sensor sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// The column and the row.
    pub(super) at: [f32; 2],
    /// The columns and the rows that one voxel spans there. A scanner's rows do not count: 0.
    pub(super) span: [f32; 2],
    /// In voxels.
    pub(super) range: f32,
}

impl Place {
    /// How many cells look through the voxel.
    pub fn cells(&self) -> f32 {
        self.span[0] * if self.span[1] > 0.0 { self.span[1] } else { 1.0 }
    }

    /// The voxels from one row to the next.
    pub fn row_gap(&self) -> f32 {
        if self.span[1] > 0.0 { (1.0 / self.span[1]).min(32.0) } else { 0.0 }
    }

    /// The first and the last column, and row, within so many cells.
    #[inline(always)]
    pub(super) fn window(&self, reach: [f32; 2]) -> [[i32; 2]; 2] {
        let ([x, y], down) = (self.at, if self.span[1] > 0.0 { reach[1] } else { 0.0 });
        [[floor(x - reach[0]), floor(x + reach[0])], [floor(y - down), floor(y + down)]]
    }
}

impl RangeImage {
    /// From the sensor to a voxel's centre, along the world's axes.
    #[inline(always)]
    pub(super) fn line_of_sight(&self, voxel: VoxelIndex) -> [f32; 3] {
        let along = |at: i32, axis: usize| (f64::from(at) + (0.5 - self.origin[axis])) as f32;
        [along(voxel.x, 0), along(voxel.y, 1), along(voxel.z, 2)]
    }

    /// The voxels from the sensor to one's centre.
    pub fn distance(&self, voxel: VoxelIndex) -> f32 {
        Vector3::from(self.line_of_sight(voxel)).norm()
    }

    /// `None` if the sensor cannot look that way.
    #[inline(always)]
    pub fn place(&self, voxel: VoxelIndex) -> Option<Place> {
        let (place, is_possible) = self.project(self.projection, self.line_of_sight(voxel));
        is_possible.then_some(place)
    }

    #[inline(always)]
    fn project(&self, projection: Projection, [a, b, c]: [f32; 3]) -> (Place, bool) {
        let along = |axis: &[f32; 3]| a * axis[0] + b * axis[1] + c * axis[2];
        let (x, y, z) = (along(&self.axes[0]), along(&self.axes[1]), along(&self.axes[2]));
        let ([wide, high], square) = (self.scale, x * x + y * y + 1e-6);
        let (numbers, span, range, is_possible) = match projection {
            Projection::Pinhole => {
                let near = 1.0 / z;
                ([x * near, y * near], [wide.abs() * near, high.abs() * near], z, z >= 0.5)
            }
            Projection::Sphere => {
                let (level, range) = (square.sqrt(), (square + z * z).sqrt());
                let near = 1.0 / range;
                let span = [wide / level, high * level.max(1.0) * near * near];
                ([azimuth(x, y), z * near], span, range, true)
            }
            Projection::Plane => {
                // How far from the plane the centre of a voxel that it cuts can be.
                let reach = self.axes[2].iter().map(|it| it.abs()).sum::<f32>() / 2.0 + 1e-3;
                ([azimuth(x, y), 0.0], [wide / square.sqrt(), 0.0], square.sqrt(), z.abs() <= reach)
            }
        };
        let at = [numbers[0] * wide + self.offset[0], numbers[1] * high + self.offset[1]];
        (Place { at, span, range }, is_possible)
    }

    /// A quick first look at many voxels, with no branches. `probe` gives a place's window and a
    /// limit; those are kept for which `keep` likes the window's four corners and that limit.
    #[inline(always)]
    pub(super) fn sift(
        &self,
        voxels: &[VoxelIndex],
        probe: impl Fn(&Place) -> ([[i32; 2]; 2], u16) + Copy,
        keep: impl Fn([u16; 4], u16) -> bool,
    ) -> Vec<VoxelIndex> {
        let mut kept = Vec::new();
        for run in voxels.chunks(RUN) {
            let (mut lines, mut probes) = ([[1.0; RUN]; 3], [[0; RUN]; 5]);
            for (at, &voxel) in run.iter().enumerate() {
                [lines[0][at], lines[1][at], lines[2][at]] = self.line_of_sight(voxel);
            }
            // With a loop for each, the projection is known when it is compiled.
            match self.projection {
                Projection::Pinhole => self.aim(Projection::Pinhole, &lines, probe, &mut probes),
                Projection::Sphere => self.aim(Projection::Sphere, &lines, probe, &mut probes),
                Projection::Plane => self.aim(Projection::Plane, &lines, probe, &mut probes),
            }
            let mut chosen = 0u64;
            for at in 0..run.len() {
                let value = |corner: usize| self.value(probes[corner][at]);
                let corners = [value(0), value(1), value(2), value(3)];
                chosen |= u64::from(keep(corners, probes[4][at] as u16)) << at;
            }
            while chosen != 0 {
                kept.push(run[chosen.trailing_zeros() as usize]);
                chosen &= chosen - 1;
            }
        }
        kept
    }

    #[inline(always)]
    fn aim(
        &self,
        projection: Projection,
        lines: &[[f32; RUN]; 3],
        probe: impl Fn(&Place) -> ([[i32; 2]; 2], u16),
        probes: &mut [[u32; RUN]; 5],
    ) {
        for at in 0..RUN {
            let (place, _) = self.project(projection, [lines[0][at], lines[1][at], lines[2][at]]);
            let ([[left, right], [top, bottom]], limit) = probe(&place);
            probes[0][at] = self.address(left, top);
            probes[1][at] = self.address(right, top);
            probes[2][at] = self.address(left, bottom);
            probes[3][at] = self.address(right, bottom);
            probes[4][at] = limit.into();
        }
    }
}
