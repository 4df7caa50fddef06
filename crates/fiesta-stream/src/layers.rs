//! What the stream says of a block.

use crate::coder::Coder;
use fiesta_core::{BlockIndex, BlockMask, BlockStates, DistanceField};

/// A block's observed, occupied and sighted voxels. Each set is within the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layers([BlockMask; 3]);

impl Layers {
    pub fn of(field: &dyn DistanceField, block: BlockIndex) -> Self {
        let states = field.block_states(block);
        Self([states.observed(), states.occupied(), field.sightings(block) & states.occupied()])
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(BlockMask::is_empty)
    }

    pub fn states(&self) -> BlockStates {
        BlockStates::new(self.0[0], self.0[1])
    }

    pub fn sightings(&self) -> BlockMask {
        self.0[2]
    }

    /// Occupied wins over free, and free over unknown. A lasting obstacle wins over a sighting.
    #[must_use]
    pub fn merged(&self, other: &Self) -> Self {
        let [a, b] = [self.0, other.0];
        let lasting = a[1] & !a[2] | b[1] & !b[2];
        Self([a[0] | b[0], a[1] | b[1], (a[2] | b[2]) & !lasting])
    }

    /// Its share of the map's digest, which is the wrapping sum over the blocks.
    pub fn digest(&self, block: BlockIndex) -> u32 {
        if self.is_empty() {
            return 0;
        }
        let mut sum = crc32fast::Hasher::new();
        sum.update(block.to_array().map(i32::to_le_bytes).as_flattened());
        for mask in self.0 {
            sum.update(mask.planes().map(u64::to_le_bytes).as_flattened());
        }
        sum.finalize()
    }

    /// Codes the step from these to `wanted`, and gives the result. A decoder's `wanted` is not read.
    pub(crate) fn step(&self, wanted: &Self, coder: &mut impl Coder) -> Self {
        let (mut after, mut possible) = (*self, BlockMask::FULL);
        for layer in 0..3 {
            let (mut mask, wanted) = (self.0[layer] & possible, wanted.0[layer]);
            let mut flag = |kind: usize, bit| coder.code(FLAGS + 8 * layer + kind, bit);
            if !possible.is_empty() && flag(0, mask != wanted) {
                let loses = !mask.is_empty() && flag(1, !(mask & !wanted).is_empty());
                let open = if loses { possible } else { possible & !mask };
                let is_new = after.0[0] & !self.0[0];
                flip(&mut mask, [wanted, open, is_new], layer, coder);
            }
            (after.0[layer], possible) = (mask, mask);
        }
        after
    }
}

/// The contexts of flags follow those of the three layers' voxels.
const FLAGS: usize = 3 * 512;

/// Codes which of the open voxels flip.
fn flip(
    mask: &mut BlockMask,
    [wanted, open, is_new]: [BlockMask; 3],
    layer: usize,
    coder: &mut impl Coder,
) {
    let (flags, mut below, mut has_flipped) = (FLAGS + 8 * layer, 0, false);
    for z in 0..8 {
        let (mut plane, open) = (mask.planes()[z], open.planes()[z]);
        let flips = plane ^ wanted.planes()[z];
        has_flipped = open != 0 && coder.code(flags + 2 + usize::from(has_flipped), flips != 0);
        if has_flipped && coder.code(flags + 4, flips == open) {
            plane ^= open;
        } else if has_flipped {
            for row in (0..8).map(|y| 0xffu64 << (8 * y)).filter(|row| open & row != 0) {
                // Obstacles flip too seldom for a bit each.
                let mut rest = if layer == 0 || coder.code(flags + 5, flips & row != 0) {
                    open & row
                } else {
                    0
                };
                while rest != 0 {
                    let at = rest.trailing_zeros();
                    // The voxel is bit 16, and those before it are decided already.
                    let near = ((u128::from(plane) << 16) >> at) as u64;
                    let hint = if layer == 0 { near >> 17 } else { is_new.planes()[z] >> at };
                    let context = (near >> 14 & 7)
                        | (near >> 7 & 7) << 3
                        | (near & 1) << 6
                        | (below >> at & 1) << 7
                        | (hint & 1) << 8;
                    plane ^=
                        u64::from(coder.code(512 * layer + context as usize, flips >> at & 1 != 0))
                            << at;
                    rest &= rest - 1;
                }
            }
        }
        (mask.planes_mut()[z], below) = (plane, plane);
    }
}
