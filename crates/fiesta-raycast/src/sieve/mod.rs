//! Dropping the keys that equal a neighbour's in the image, on their way to the [`Ends`].

use crate::ends::{BATCH, Ends};
use crate::keys::{NO_RAY, PADDING};
use fearless_simd::{i8x64, i32x16, prelude::*, u8x64, u16x8};

/// Keys are sifted this many at a time. It divides the width of every row.
const SIFTED: usize = 64;
/// Those that are left are picked out of this many at a time.
const PICKED: usize = 1024;

/// For each byte, a number for each of its set bits, and how many they are.
struct SetBits([[u16; 8]; 256], [u8; 256]);

static IN_ORDER: SetBits = SetBits::new([0, 1, 2, 3, 4, 5, 6, 7]);
/// The keys that the bits of a byte of [`new_keys`] stand for.
static OF_KEYS: SetBits = SetBits::new([0, 16, 32, 48, 1, 17, 33, 49]);

impl SetBits {
    const fn new(numbers: [u16; 8]) -> Self {
        let (mut table, mut counts, mut at) = ([[0; 8]; 256], [0; 256], 0);
        while at < 256 * 8 {
            let (byte, bit) = (at / 8, at % 8);
            if byte >> bit & 1 == 1 {
                table[byte][counts[byte] as usize] = numbers[bit];
                counts[byte] += 1;
            }
            at += 1;
        }
        Self(table, counts)
    }

    /// Adds the numbers of a byte's bits, plus `offset`, to the first `count` of a list.
    #[inline(always)]
    fn list<S: Simd>(
        &self,
        simd: S,
        (byte, offset): (u8, usize),
        list: &mut [u16; PICKED + 8],
        count: &mut usize,
    ) {
        (u16x8::from_slice(simd, &self.0[usize::from(byte)]) + offset as u16)
            .store_slice(&mut list[*count % PICKED..][..8]);
        *count += usize::from(self.1[usize::from(byte)]);
    }
}

/// Takes keys a row at a time, and drops those that an earlier neighbour has too.
///
/// Making keys and sifting them are separate passes. As one loop they are so long a chain of
/// operations that the processor cannot overlap its turns.
pub(crate) struct Sieve<'a, const WORDS: usize> {
    above: [Row; WORDS],
    row: [Row; WORDS],
    width: usize,
    /// The bytes of bits that have a new key, and the places of those keys.
    bytes: [u16; PICKED + 8],
    places: [u16; PICKED + 8],
    kept: [[i32; BATCH + PADDING]; WORDS],
    count: usize,
    ends: &'a mut Ends,
}

/// One word of a row's keys, with padding at each end, so that every key has its neighbours.
struct Row {
    words: Vec<i32>,
    /// Where the first key is: at the start of a cache line.
    start: usize,
}

/// How many values come before the first that starts a cache line.
pub(crate) fn to_cache_line<T>(values: &[T]) -> usize {
    values.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>()
}

impl Row {
    fn new(width: usize) -> Self {
        let words = vec![NO_RAY; width + 3 * PADDING];
        let start = PADDING + to_cache_line(&words);
        Self { words, start }
    }

    /// Some keys, with one more at each end.
    #[inline(always)]
    fn around(&self, first: usize, length: usize) -> &[i32] {
        &self.words[self.start + first - 1..][..length + 2]
    }
}

impl<'a, const WORDS: usize> Sieve<'a, WORDS> {
    pub fn new(width: usize, ends: &'a mut Ends) -> Self {
        let blank = || std::array::from_fn(|_| Row::new(width));
        let (places, kept) = ([0; PICKED + 8], [[0; BATCH + PADDING]; WORDS]);
        Self { above: blank(), row: blank(), width, bytes: places, places, kept, count: 0, ends }
    }

    /// Some keys of the row in hand, to write.
    #[inline(always)]
    pub fn run(&mut self, first: usize, length: usize) -> [&mut [i32]; WORDS] {
        self.row.each_mut().map(
            #[inline(always)]
            |row| &mut row.words[row.start + first..][..length],
        )
    }

    /// Ends a row, every key of which has been set.
    #[inline(always)]
    pub fn sift<S: Simd>(&mut self, simd: S) {
        for first in (0..self.width).step_by(PICKED) {
            let length = PICKED.min(self.width - first);
            let found = self.find_new(simd, first, length);
            if self.count + found > BATCH {
                self.flush(simd);
            }
            let (row, mut count) = (around(&self.row, first, length), self.count);
            for &place in &self.places[..found] {
                for (kept, row) in self.kept.iter_mut().zip(row) {
                    kept[count] = row[usize::from(place) + 1];
                }
                count += usize::from(row[0][usize::from(place) + 1] != NO_RAY);
            }
            self.count = count;
        }
        std::mem::swap(&mut self.above, &mut self.row);
    }

    /// Starts `places` with those of the new keys, and counts them. It has no branch, because
    /// whether a key is new cannot be predicted.
    #[inline(always)]
    fn find_new<S: Simd>(&mut self, simd: S, first: usize, length: usize) -> usize {
        let mut new = [[0; 8]; PICKED / SIFTED];
        let (above, row) = (around(&self.above, first, length), around(&self.row, first, length));
        for (at, new) in (0..length).step_by(SIFTED).zip(&mut new) {
            *new = new_keys(simd, [above, row], at).to_le_bytes();
        }
        // Most bytes are 0, so the others are listed first.
        let (new, mut bytes, mut found) = (new.as_flattened(), 0, 0);
        for (first, new) in (0..length / 8).step_by(64).zip(new.as_chunks::<64>().0) {
            let any = !u8x64::from_slice(simd, new).simd_eq(0).to_bitmask();
            for (at, any) in (first..length / 8).step_by(8).zip(any.to_le_bytes()) {
                IN_ORDER.list(simd, (any, at), &mut self.bytes, &mut bytes);
            }
        }
        for &at in &self.bytes[..bytes] {
            let at = usize::from(at) % new.len();
            OF_KEYS.list(
                simd,
                (new[at], at / 8 * SIFTED + at % 8 * 2),
                &mut self.places,
                &mut found,
            );
        }
        found
    }

    /// Hands over the keys that wait, as must be done after the last row.
    #[inline(always)]
    pub fn flush<S: Simd>(&mut self, simd: S) {
        self.ends.add(simd, &self.kept, std::mem::take(&mut self.count));
    }
}

#[inline(always)]
fn around<const WORDS: usize>(row: &[Row; WORDS], first: usize, length: usize) -> [&[i32]; WORDS] {
    row.each_ref().map(
        #[inline(always)]
        |row| row.around(first, length),
    )
}

/// A bit for each of [`SIFTED`] keys that equals none of those on its left, above it, and above
/// on the right. That of key 16·a + b is bit a + 4·b, which takes no shuffling of lanes.
#[inline(always)]
fn new_keys<S: Simd, const WORDS: usize>(
    simd: S,
    [above, row]: [[&[i32]; WORDS]; 2],
    first: usize,
) -> u64 {
    let mut repeats = i8x64::splat(simd, 0);
    for quarter in 0..4 {
        let (at, mut same) = (16 * quarter, [i32x16::splat(simd, -1); 3]);
        for (above, row) in above.into_iter().zip(row) {
            let (above, row) = (&above[first..][..SIFTED + 2], &row[first..][..SIFTED + 2]);
            let key = i32x16::from_slice(simd, &row[at + 1..][..16]);
            let neighbours = [&row[at..], &above[at + 1..], &above[at + 2..]];
            for (same, keys) in same.iter_mut().zip(neighbours) {
                *same &= key.simd_eq(i32x16::from_slice(simd, &keys[..16])).to_vector();
            }
        }
        let byte = i32x16::splat(simd, i32::from_le(0xff << (8 * quarter)));
        repeats |= ((same[0] | same[1] | same[2]) & byte).bitcast::<i8x64<S>>();
    }
    !repeats.simd_lt(0).to_bitmask()
}

#[cfg(test)]
pub(crate) mod tests;
