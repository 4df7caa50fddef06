//! One face of the fan, from its farthest slice towards the sensor, with a bitmap of the directions
//! whose rays are that long.

use super::bitmap::{Bitmap, MARGIN, SLACK};
use super::pixels::Slice;
use super::rays::{FaceRays, axes};
use super::tile;
use crate::sensor::Sensor;
use fearless_simd::{prelude::*, u64x8};
use fiesta_core::{BlockIndex, BlockMask};

/// Blocks, each with some voxels that rays pass.
pub(super) type Passed = Vec<(BlockIndex, BlockMask)>;

/// Longer rays would need bitmaps of many megabytes, and go the plain way.
pub(super) const MAX_BITMAP_SLICES: usize = 1024;
/// More rows of pixels than a face has, and a power of two.
const ROWS: usize = 8 * MAX_BITMAP_SLICES;

/// The least and the greatest of some numbers.
#[derive(Clone, Copy, Debug)]
struct Extent([i32; 2]);

impl Extent {
    const EMPTY: Self = Self([i32::MAX, i32::MIN]);

    #[inline(always)]
    fn with(self, Self([low, high]): Self) -> Self {
        Self([self.0[0].min(low), self.0[1].max(high)])
    }

    #[inline(always)]
    fn range(self) -> std::ops::Range<i32> {
        self.0[0]..self.0[1] + 1
    }
}

/// One thread's scratch memory. Between faces every bit is 0 and every extent empty.
#[derive(Debug, Default)]
pub(super) struct Bitmaps {
    pixels: Bitmap,
    slab: Slab,
    /// Of the slice's columns of tiles, and of its rows.
    patterns: [Vec<i32>; 2],
    /// The rows of pixels of one column of tiles, as voxels.
    gathered: Vec<u8>,
}

/// The tiles of one block, in one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Tiles([u64; 8]);

/// The tiles of the eight slices of one layer of blocks, column after column.
#[derive(Debug, Default)]
struct Slab {
    /// Tiles are numbered from minus this to plus this.
    reach: i32,
    tiles: Vec<Tiles>,
    /// For each column, the rows in use.
    extents: Vec<Extent>,
}

impl Bitmaps {
    /// The same as [`plain::cast`](super::plain::cast). It offers each layer of blocks to `take`.
    #[inline(always)]
    pub fn cast<S: Simd>(
        &mut self,
        simd: S,
        sensor: &Sensor,
        rays: &FaceRays<'_>,
        passed: &mut Passed,
        take: &mut dyn FnMut(&mut Passed),
    ) {
        let longest = rays.longest();
        if longest == 0 {
            return;
        }
        self.slab.prepare(longest);
        self.pixels.start(Slice::new(sensor, rays.face, longest).level);
        self.gathered.resize(ROWS + SLACK, 0);
        let last_of_block = if rays.face.is_multiple_of(2) { 0 } else { 7 };
        for number in (1..=longest).rev() {
            let slice = Slice::new(sensor, rays.face, number);
            self.pixels.add(simd, &slice, rays.ending_in(number));
            self.draw(simd, &slice);
            if slice.at & 7 == last_of_block || number == 1 {
                self.slab.hand_over(simd, rays.face, slice.at >> 3, passed);
                take(passed);
            }
        }
        self.pixels.clear();
    }

    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, slice: &Slice) {
        let Self { pixels, slab, patterns: [column_patterns, row_patterns], gathered } = self;
        let (gathered, Some(rows)) = (&mut gathered[..ROWS + SLACK], pixels.all_rows()) else {
            return;
        };
        let (columns, rows) = (slice.columns.tiles(pixels.columns()), slice.rows.tiles(rows));
        tile::patterns(simd, &slice.columns, columns, column_patterns);
        tile::patterns(simd, &slice.rows, rows, row_patterns);
        let pixel = |start: i64| ((start >> 32) + MARGIN as i64) as usize;
        for (column, &pattern) in Extent(columns).range().zip(&*column_patterns) {
            let [left, next] = [column, column + 1].map(|tile| pixel(slice.columns.start(tile)));
            let Some(used) = pixels.rows_in([left, next - 1]) else { continue };
            let used @ [low, high] = slice.rows.tiles(used);
            let [top, end] = [low, high + 1].map(|tile| pixel(slice.rows.start(tile)));
            let strips = pixels.strips([left, top], (end - top).next_multiple_of(S::u8s::LEN));
            tile::gather_columns(simd, strips, (left % 8, pattern as u8), gathered);
            let mut start = slice.rows.start(low) & 0xffff_ffff;
            let patterns = &row_patterns[(low - rows[0]) as usize..];
            for (tiles, &pattern) in slab.column(column, Extent(used)).iter_mut().zip(patterns) {
                let rows = &gathered[(start >> 32) as usize % ROWS..][..16];
                tiles.0[slice.at as usize & 7] = tile::gather_rows(simd, rows, pattern as u8);
                start += 8 * slice.rows.step;
            }
        }
    }
}

impl Slab {
    fn prepare(&mut self, slices: usize) {
        self.reach = slices as i32 / 8 + 2;
        let side = 2 * self.reach as usize + 1;
        self.extents.resize(side, Extent::EMPTY);
        if self.tiles.len() < side * side {
            self.tiles = vec![Tiles::default(); side * side];
        }
    }

    /// Some tiles of a column, to write.
    #[inline(always)]
    fn column(&mut self, column: i32, rows: Extent) -> &mut [Tiles] {
        let (column, side) = ((column + self.reach) as usize, self.extents.len());
        self.extents[column] = self.extents[column].with(rows);
        let [low, high] = rows.0.map(|row| column * side + (row + self.reach) as usize);
        &mut self.tiles[low..high + 1]
    }

    /// Moves the blocks that have a voxel to `passed`.
    #[inline(always)]
    fn hand_over<S: Simd>(&mut self, simd: S, face: usize, layer: i32, passed: &mut Passed) {
        let ([axis, ..], side) = (axes(face), self.extents.len());
        for (column, extent) in self.extents.iter_mut().enumerate() {
            for row in std::mem::replace(extent, Extent::EMPTY).range() {
                let tiles = &mut self.tiles[column * side + (row + self.reach) as usize];
                let tiles = u64x8::load_array(simd, std::mem::take(tiles).0);
                let (low, high) = tiles.split();
                if (low | high).simd_eq(0).any_false() {
                    let column = column as i32 - self.reach;
                    let block = match axis {
                        0 => [layer, row, column],
                        1 => [row, layer, column],
                        _ => [column, row, layer],
                    };
                    passed.push((block.into(), tile::block(tiles, axis)));
                }
            }
        }
    }
}
