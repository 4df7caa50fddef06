//! The directions of a face whose rays are at least as long as the slice in hand.

use super::pixels::Slice;
use super::rays::{Direction, FINEST_LEVEL};
use fearless_simd::{prelude::*, u8x32, u16x16};

/// Pixels round the bitmap, so that a tile at its edge can be read like any other.
pub(super) const MARGIN: usize = 32;
/// The most bytes that a vector has, which may be read beyond a strip's end.
pub(super) const SLACK: usize = 64;
/// The rows in use are noted in 64 parts, each of 2^this rows of the finest level.
const PART: u32 = 10;

/// Strips of eight columns, with a byte for each row. Between faces every bit is 0.
#[derive(Debug, Default)]
pub(super) struct Bitmap {
    level: u32,
    bytes: Vec<u8>,
    /// All 0, to take the next level.
    spare: Vec<u8>,
    /// For each strip, a bit for each part of the rows that is in use; and those of all strips.
    parts: Vec<u64>,
    all_parts: u64,
    /// The first and the last column in use, at the finest level.
    columns: [u32; 2],
}

/// Rows in a strip, or columns, with the margins.
#[inline(always)]
fn side(level: u32) -> usize {
    (2 << level) + 2 * MARGIN
}

impl Bitmap {
    /// Starts a face, whose farthest slice has this level.
    pub fn start(&mut self, level: u32) {
        (self.level, self.all_parts, self.columns) = (level, 0, [u32::MAX, 0]);
        let strips = side(level).div_ceil(8);
        self.parts.resize(self.parts.len().max(strips), 0);
        if self.bytes.len() < strips * side(level) + SLACK {
            self.bytes = vec![0; strips * side(level) + SLACK];
            self.spare = vec![0; self.bytes.len()];
        }
    }

    /// Changes to the slice's pixels, and adds the rays that end there.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, slice: &Slice, directions: &[Direction]) {
        if slice.level < self.level {
            self.halve(simd);
        }
        let (height, bytes, parts) = (side(self.level), &mut self.bytes[..], &mut self.parts[..]);
        for &direction in directions {
            let [column, row] = slice.pixel(direction).map(|pixel| pixel as usize + MARGIN);
            bytes[column / 8 * height + row] |= 1 << (column % 8);
            parts[column / 8] |= 1 << (direction >> (16 + PART));
        }
        for &direction in directions {
            self.all_parts |= 1 << (direction >> (16 + PART));
            let ([first, last], column) = (self.columns, direction & 0xffff);
            self.columns = [first.min(column), last.max(column)];
        }
    }

    /// Goes down one level, where a pixel is four of this one's.
    #[inline(always)]
    fn halve<S: Simd>(&mut self, simd: S) {
        let ([first, last], [height, half]) =
            (self.columns(), [self.level, self.level - 1].map(side));
        for pair in first as usize / 16..=last as usize / 16 {
            let (from, to) = (MARGIN / 8 + 2 * pair, MARGIN / 8 + pair);
            let parts =
                std::mem::take(&mut self.parts[from]) | std::mem::take(&mut self.parts[from + 1]);
            self.parts[to] = parts;
            let Some([low, high]) = self.rows(parts) else { continue };
            for row in (low as usize & !1..high as usize + 1).step_by(32) {
                let mut words = [u16x16::splat(simd, 0); 2];
                for (strip, words) in (from..).zip(&mut words) {
                    let bytes = &mut self.bytes[strip * height + MARGIN + row..][..32];
                    *words = u8x32::from_slice(simd, bytes).bitcast();
                    bytes.fill(0);
                }
                let mut bits =
                    (words[0] | words[0] >> 8) & 0xff | (words[1] | words[1] << 8) & 0xff00;
                bits = (bits | bits >> 1) & 0x5555;
                for (apart, mask) in [(1, 0x3333), (2, 0x0f0f), (4, 0x00ff)] {
                    bits = (bits | bits >> apart) & mask;
                }
                let (top, bottom) = bits.split();
                top.relaxed_narrow(bottom)
                    .store_slice(&mut self.spare[to * half + MARGIN + row / 2..][..16]);
            }
        }
        std::mem::swap(&mut self.bytes, &mut self.spare);
        self.level -= 1;
    }

    /// The first and the last column in use.
    #[inline(always)]
    pub fn columns(&self) -> [i32; 2] {
        self.columns.map(|column| (column >> (FINEST_LEVEL - self.level)) as i32)
    }

    /// The first and the last row that may be in use.
    #[inline(always)]
    pub fn all_rows(&self) -> Option<[i32; 2]> {
        self.rows(self.all_parts)
    }

    /// The same among 16 columns or fewer, which are counted from the margin.
    #[inline(always)]
    pub fn rows_in(&self, [first, last]: [usize; 2]) -> Option<[i32; 2]> {
        self.rows(self.parts[first / 8] | self.parts[(first + last) / 16] | self.parts[last / 8])
    }

    #[inline(always)]
    fn rows(&self, parts: u64) -> Option<[i32; 2]> {
        let finest = [parts.trailing_zeros() << PART, ((parts.checked_ilog2()? + 1) << PART) - 1];
        Some(finest.map(|row| (row >> (FINEST_LEVEL - self.level)) as i32))
    }

    /// So many bytes from a pixel on, which is counted from the margins: in its strip and the next two.
    #[inline(always)]
    pub fn strips(&self, [column, row]: [usize; 2], length: usize) -> [&[u8]; 3] {
        let (height, bytes) =
            (side(self.level), &self.bytes[column / 8 * side(self.level) + row..]);
        [&bytes[..length], &bytes[height..][..length], &bytes[2 * height..][..length]]
    }

    /// Ends a face, whose last slice has few pixels.
    pub fn clear(&mut self) {
        let strips = side(self.level).div_ceil(8);
        self.bytes[..strips * side(self.level)].fill(0);
        self.parts[..strips].fill(0);
    }
}
