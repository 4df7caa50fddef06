//! One face of the fan, from its farthest slice towards the sensor, with a bitmap of the directions
//! whose rays are that long.

use super::pixels::Slice;
use super::rays::{Direction, FaceRays, axes};
use super::tile::{self, Column, Span};
use crate::sensor::Sensor;
use fearless_simd::prelude::*;
use fiesta_core::{BlockIndex, BlockMask};

/// Pixels round the bitmap, so that a tile at its edge can be read like any other.
const MARGIN: usize = 32;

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
    fn is_empty(self) -> bool {
        self.0[0] > self.0[1]
    }

    #[inline(always)]
    fn range(self) -> std::ops::Range<i32> {
        self.0[0]..self.0[1] + 1
    }
}

/// One thread's scratch memory. Between faces every bit is 0 and every extent empty.
#[derive(Debug, Default)]
pub(super) struct Bitmaps {
    pixels: Pixels,
    slab: Slab,
    rows: Vec<Span>,
}

/// Words of 16 pixels, column after column.
#[derive(Debug, Default)]
struct Pixels {
    level: Option<u32>,
    /// Rows in a column, with the margins.
    height: usize,
    words: Vec<u16>,
    /// For each column of words, the rows in use.
    extents: Vec<Extent>,
    /// A ray of each pixel that is set.
    directions: Vec<Direction>,
}

/// The tiles of the eight slices of one layer of blocks, column after column.
#[derive(Debug, Default)]
struct Slab {
    /// Tiles are numbered from minus this to plus this.
    reach: i32,
    tiles: Vec<[u64; 8]>,
    /// For each column, the rows in use.
    extents: Vec<Extent>,
}

impl Bitmaps {
    /// The same as [`plain::cast`](super::plain::cast).
    #[inline(always)]
    pub fn cast<S: Simd>(
        &mut self,
        simd: S,
        sensor: &Sensor,
        rays: &FaceRays<'_>,
        passed: &mut Vec<(BlockIndex, BlockMask)>,
    ) {
        let longest = rays.longest();
        self.slab.prepare(longest);
        let last_of_block = if rays.face.is_multiple_of(2) { 0 } else { 7 };
        for number in (1..=longest).rev() {
            let slice = Slice::new(sensor, rays.face, number);
            if self.pixels.level != Some(slice.level) {
                self.pixels.change_level(&slice);
            }
            self.pixels.add(&slice, rays.ending_in(number));
            self.draw(simd, &slice);
            if slice.at & 7 == last_of_block || number == 1 {
                self.slab.hand_over(rays.face, slice.at >> 3, passed);
            }
        }
        self.pixels.wipe();
        self.pixels.directions.clear();
    }

    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, slice: &Slice) {
        let Self { pixels, slab, rows } = self;
        let (mut used_words, mut used_rows) = (Extent::EMPTY, Extent::EMPTY);
        for (word, extent) in (0..).zip(&pixels.extents).filter(|(_, it)| !it.is_empty()) {
            (used_words, used_rows) = (used_words.with(Extent([word; 2])), used_rows.with(*extent));
        }
        let [first_row, last_row] = used_rows.0.map(|row| slice.rows.voxel(row) >> 3);
        rows.clear();
        for tile in first_row..last_row + 1 {
            rows.push(Span::new(simd, &slice.rows, tile));
        }
        let last_pixel = (2 << slice.level) - 1;
        let [first, last] = [16 * used_words.0[0], 16 * used_words.0[1] + 15]
            .map(|pixel| slice.columns.voxel((pixel - MARGIN as i32).min(last_pixel)) >> 3);
        // Neighbouring columns use about the same rows, so each search starts where the last ended.
        let (mut low, mut high) = (0, 0);
        for column in first..last + 1 {
            let span = Span::new(simd, &slice.columns, column);
            let word = (span.first + MARGIN as i32) as usize / 16;
            let used = pixels.extents[word].with(pixels.extents[word + 1]);
            if used.is_empty() {
                continue;
            }
            (low, high) = (holding(rows, used.0[0], low), holding(rows, used.0[1], high));
            let words = &pixels.words[word * pixels.height..][..2 * pixels.height];
            let (left, right) = words.split_at(pixels.height);
            let kernel = Column::new(simd, span);
            let tiles = slab.column(column, Extent([low, high].map(|it| it as i32 + first_row)));
            for (tiles, rows) in tiles.iter_mut().zip(&rows[low..]) {
                let row = (rows.first + MARGIN as i32) as usize;
                let words = [&left[row..][..16], &right[row..][..16]];
                tiles[slice.at as usize & 7] = kernel.tile(simd, words, *rows);
            }
        }
    }
}

/// The span that holds a pixel, searching from a guess.
#[inline(always)]
fn holding(spans: &[Span], pixel: i32, mut at: usize) -> usize {
    while spans[at].first > pixel {
        at -= 1;
    }
    while spans.get(at + 1).is_some_and(|next| next.first <= pixel) {
        at += 1;
    }
    at
}

impl Pixels {
    /// Draws the same rays with the slice's pixels.
    fn change_level(&mut self, slice: &Slice) {
        self.wipe();
        (self.level, self.height) = (Some(slice.level), (2 << slice.level) + 2 * MARGIN);
        self.extents.resize(self.height.div_ceil(16), Extent::EMPTY);
        let words = self.extents.len() * self.height;
        if self.words.len() < words {
            self.words = vec![0; words];
        }
        self.set_from(slice, 0);
    }

    #[inline(always)]
    fn add(&mut self, slice: &Slice, directions: &[Direction]) {
        let first = self.directions.len();
        self.directions.extend_from_slice(directions);
        self.set_from(slice, first);
    }

    /// Sets the pixels of the directions from `first` on, and drops those whose pixel was set.
    #[inline(always)]
    fn set_from(&mut self, slice: &Slice, first: usize) {
        let mut kept = first;
        for at in first..self.directions.len() {
            let direction = self.directions[at];
            let [column, row] = direction.map(|finest| usize::from(slice.pixel(finest)));
            let (column, bit) = ((column + MARGIN) / 16, 1 << (column % 16));
            let word = &mut self.words[column * self.height + row + MARGIN];
            self.directions[kept] = direction;
            kept += usize::from(*word & bit == 0);
            *word |= bit;
            self.extents[column] = self.extents[column].with(Extent([row as i32; 2]));
        }
        self.directions.truncate(kept);
    }

    fn wipe(&mut self) {
        for (column, extent) in self.extents.drain(..).enumerate().filter(|it| !it.1.is_empty()) {
            let [low, high] = extent.0.map(|row| column * self.height + row as usize + MARGIN);
            self.words[low..=high].fill(0);
        }
        self.level = None;
    }
}

impl Slab {
    fn prepare(&mut self, slices: usize) {
        self.reach = slices as i32 / 8 + 2;
        let side = 2 * self.reach as usize + 1;
        self.extents.resize(side, Extent::EMPTY);
        if self.tiles.len() < side * side {
            self.tiles = vec![[0; 8]; side * side];
        }
    }

    /// Some tiles of a column, to write.
    #[inline(always)]
    fn column(&mut self, column: i32, rows: Extent) -> &mut [[u64; 8]] {
        let (column, side) = ((column + self.reach) as usize, self.extents.len());
        self.extents[column] = self.extents[column].with(rows);
        let [low, high] = rows.0.map(|row| column * side + (row + self.reach) as usize);
        &mut self.tiles[low..high + 1]
    }

    /// Moves the blocks that have a voxel to `passed`.
    #[inline(always)]
    fn hand_over(&mut self, face: usize, layer: i32, passed: &mut Vec<(BlockIndex, BlockMask)>) {
        let ([axis, columns, rows], side) = (axes(face), self.extents.len());
        for (column, extent) in self.extents.iter_mut().enumerate() {
            for row in std::mem::replace(extent, Extent::EMPTY).range() {
                let tiles = &mut self.tiles[column * side + (row + self.reach) as usize];
                if tiles.iter().fold(0, |any, tile| any | tile) != 0 {
                    let mut block = [0; 3];
                    (block[axis], block[columns]) = (layer, column as i32 - self.reach);
                    block[rows] = row;
                    passed.push((block.into(), tile::block(std::mem::take(tiles), axis)));
                }
            }
        }
    }
}
