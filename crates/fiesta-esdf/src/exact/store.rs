//! Putting one class's new squares into a chunk.

use super::chunk::Draft;
use super::metric::Class;
use super::squares::Squares;
use super::tile::{Spares, Tile};
use fearless_simd::{prelude::*, u16x32};

/// One thread's means of storing.
pub(super) struct Store<'a> {
    pub spares: &'a mut Spares,
    /// The tile in which every square is the cap.
    pub far: &'a Tile,
    pub cap: u16,
    pub old: Squares,
}

impl Store<'_> {
    /// `squares` are 0 for the voxels of the other class, which keep theirs. `largest` is theirs.
    ///
    /// A tile's background must be stored before its foreground. A voxel that has just joined the
    /// foreground then has the square 1, unless the tile's foreground had larger ones.
    #[inline(always)]
    pub fn put<S: Simd>(
        &mut self,
        simd: S,
        (draft, slot): (&mut Draft, usize),
        class: Class,
        (squares, largest): (&mut Squares, u16),
    ) {
        let chunk = draft.get();
        let old = chunk.tiles[slot].as_ref().unwrap_or(self.far);
        let (mut least, mut most) = (u16x32::splat(simd, u16::MAX), largest.max(1));
        if class == Class::Background && chunk.reach[1][slot] <= 1 {
            for half in 0..16 {
                let values = squares.get(simd, half).max(1);
                least = least.min(values);
                squares.set(half, values);
            }
        } else {
            old.read(simd, &mut self.old);
            for half in 0..16 {
                let values = squares.get(simd, half);
                let values = values.simd_eq(0).select(self.old.get(simd, half), values);
                least = least.min(values);
                squares.set(half, values);
            }
            most = squares.largest(simd);
        }
        let differs = !old.equals(simd, squares);
        if differs || chunk.reach[class as usize][slot] != largest {
            let is_far = least.simd_eq(self.cap).all_true();
            let chunk = draft.edit(self.spares);
            chunk.reach[class as usize][slot] = largest;
            if differs {
                self.spares.give(chunk.tiles[slot].take());
                if !is_far {
                    chunk.tiles[slot] = Some(Tile::new(simd, squares, most, self.spares));
                }
            }
        }
    }
}
