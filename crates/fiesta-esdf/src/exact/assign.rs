//! Which flips are near which tiles of a chunk.

use super::gaps::Gaps;
use super::metric::Class;
use super::plan::{Flip, Job};
use super::slots::child;
use super::sources::Source;
use fearless_simd::{prelude::*, u8x64};

/// For each tile of a chunk, the flips that are within its reach.
#[derive(Default)]
pub(super) struct Assignment {
    /// By the class that the flips joined. The groups outlive a job, and `counts` says what is in use.
    groups: [Vec<Group>; 2],
    counts: [usize; 2],
    /// For each class, the tiles in which a flip is within reach of a voxel of that class.
    pub touched: [u64; 2],
}

/// A table of bits with 64 flips and 64 tiles. It is written by flip and read by tile, with no branch.
#[derive(Clone)]
pub(super) struct Group {
    /// In the update's flips.
    pub positions: [u32; 64],
    /// For every eight tiles, a byte for each flip.
    near: [[u8; 64]; 8],
}

impl Assignment {
    #[inline(always)]
    pub fn make<S: Simd>(&mut self, simd: S, job: &Job<'_>, flips: &[Flip]) {
        (self.counts, self.touched) = ([0; 2], [0; 2]);
        let Some(chunk) = job.tiles.get() else { return };
        for position in job.flips.iter().cloned().flatten() {
            let flip = &flips[position];
            let (low, high) = Source::new(&flip.sites, flip.block, child(job.chunk, 0)).bounds();
            let gaps = Gaps::new(simd, low, high);
            let background = gaps.within_each(&chunk.reach[0]) & chunk.present;
            let foreground = gaps.within_each(&chunk.reach[1]) & chunk.present;
            self.touched[0] |= background;
            self.touched[1] |= foreground;

            let (groups, count) =
                (&mut self.groups[flip.joined as usize], &mut self.counts[flip.joined as usize]);
            if groups.len() == *count / 64 {
                groups.push(Group { positions: [0; 64], near: [[0; 64]; 8] });
            }
            let (group, near) = (&mut groups[*count / 64], background | foreground);
            group.positions[*count % 64] = position as u32;
            for (bytes, byte) in group.near.iter_mut().zip(near.to_le_bytes()) {
                bytes[*count % 64] = byte;
            }
            *count += usize::from(near != 0);
        }
    }

    /// The groups of the flips that joined a class, each with the bits of those near a tile.
    #[inline(always)]
    pub fn near<S: Simd>(
        &self,
        simd: S,
        joined: Class,
        slot: usize,
    ) -> impl Iterator<Item = (&Group, u64)> {
        let count = self.counts[joined as usize];
        self.groups[joined as usize].iter().zip((0..count).step_by(64)).map(
            #[inline(always)]
            move |(group, first)| {
                let bits = u8x64::from_slice(simd, &group.near[slot / 8 % 8]) & (1 << (slot % 8));
                (
                    group,
                    !bits.simd_eq(0).to_bitmask() & u64::MAX >> (first + 64).saturating_sub(count),
                )
            },
        )
    }
}
