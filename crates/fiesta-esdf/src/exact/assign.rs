//! Which flips are near which tiles of a chunk.

use super::gaps::Gaps;
use super::metric::Class;
use super::plan::{Flip, Job};
use super::slots::child;
use super::sources::Source;
use fearless_simd::{prelude::*, u8x64};

/// The tiles of a chunk that flips can change, for each class of their voxels.
#[derive(Clone, Copy, Default)]
pub(super) struct Touched {
    /// A voxel of the other class has come within reach, so squares may fall.
    pub gained: [u64; 2],
    /// One has gone, so they may rise.
    pub lost: [u64; 2],
    /// How many times a flip is within reach of a tile.
    pub pairs: [u32; 2],
}

impl Touched {
    #[inline(always)]
    pub fn find<S: Simd>(simd: S, job: &Job<'_>, flips: &[Flip]) -> Self {
        let (chunk, mut touched) = (job.draft.get(), Self::default());
        let current = chunk.present & !chunk.stale;
        if job.own.len() >= 16.max(current.count_ones() as usize) {
            // So much has changed here that it does not pay to look.
            return Self { gained: [current; 2], lost: [current; 2], pairs: [1 << 16; 2] };
        }
        for group in &job.near {
            for flip in &flips[group.clone()] {
                let [background, foreground] = within_reach(simd, job, flip);
                let joined = flip.joined as usize;
                let near = [background & current, foreground & current];
                touched.lost[joined] |= near[joined];
                touched.gained[joined ^ 1] |= near[joined ^ 1];
                touched.pairs[0] += near[0].count_ones();
 touched.pairs[1] += near[1].count_ones();
            }
        }
        touched
    }

    #[inline(always)]
    pub fn of(&self, class: Class) -> u64 {
        self.gained[class as usize] | self.lost[class as usize]
    }
}

/// For each class, the tiles in which the flip is within reach of a voxel of that class.
#[inline(always)]
fn within_reach<S: Simd>(simd: S, job: &Job<'_>, flip: &Flip) -> [u64; 2] {
    let (low, high) = Source::new(&flip.sites, flip.block, child(job.chunk, 0)).bounds();
    let (gaps, reach) = (Gaps::new(simd, low, high), &job.draft.get().reach);
    [gaps.within_each(&reach[0]), gaps.within_each(&reach[1])]
}

/// For each tile of a chunk, the flips that are within its reach.
#[derive(Default)]
pub(super) struct Assignment {
    /// By the class that the flips joined. The groups outlive a job, and `counts` says what is in use.
    groups: [Vec<Group>; 2],
    counts: [usize; 2],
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
    pub fn make<S: Simd>(
        &mut self,
        simd: S,
        (job, flips): (&Job<'_>, &[Flip]),
        (class, tiles): (Class, u64),
    ) {
        self.counts = [0; 2];
        for position in job.near.iter().cloned().flatten() {
            let flip = &flips[position];
            let near = within_reach(simd, job, flip)[class as usize] & tiles;
            let (groups, count) =
                (&mut self.groups[flip.joined as usize], &mut self.counts[flip.joined as usize]);
            if groups.len() == *count / 64 {
                groups.push(Group { positions: [0; 64], near: [[0; 64]; 8] });
            }
            let group = &mut groups[*count / 64];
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
