//! Which flips are near which tiles of a chunk.

use super::gaps::Gaps;
use super::metric::Class;
use super::plan::{Flip, Job, Near};
use super::slots::child;
use super::sources::Source;
use fearless_simd::{prelude::*, u8x64};

/// The tiles of a chunk that flips can change, for each class of their voxels.
#[derive(Clone, Copy, Default)]
pub(super) struct Touched {
    tiles: [u64; 2],
    /// Some of those in whose reach a voxel of the other class has gone, so that squares may rise.
    pub lost: [u64; 2],
    /// About how many times a flip is within reach of a tile.
    pub pairs: [u32; 2],
}

impl Touched {
    #[inline(always)]
    pub fn find<S: Simd>(simd: S, job: &Job<'_>, flips: &[Flip]) -> Self {
        let (chunk, mut touched) = (job.draft.get(), Self::default());
        let current = chunk.kept;
        if job.own.len() >= 16.max(current.count_ones() as usize) {
            // So much has changed here that it does not pay to look.
            return Self { tiles: [current; 2], lost: [current; 2], pairs: [1 << 16; 2] };
        }
        let origin = child(job.chunk, 0).origin();
        for Near { flips: group, bounds } in &job.near {
            let [low, high] = [bounds.min(), bounds.max()]
                .map(|corner| [corner.x - origin.x, corner.y - origin.y, corner.z - origin.z]);
            let most = within_reach(simd, job, (low, high));
            let mut rest = flips[group.clone()].iter();
            while (most[0] & !touched.tiles[0] | most[1] & !touched.tiles[1]) & current != 0
                && let Some(flip) = rest.next()
            {
                let near = within_reach(simd, job, box_of(job, flip));
                touched.lost[flip.joined as usize] |= near[flip.joined as usize];
                for (class, near) in near.into_iter().enumerate() {
                    touched.tiles[class] |= near & current;
                    touched.pairs[class] += (near & current).count_ones();
                }
            }
            for (pairs, most) in touched.pairs.iter_mut().zip(most) {
                *pairs += rest.len() as u32 * (most & current).count_ones() / 4;
            }
        }
        touched
    }

    pub fn only(self, chosen: u64) -> Self {
        Self { tiles: self.tiles.map(|tiles| tiles & chosen), ..self }
    }

    #[inline(always)]
    pub fn of(&self, class: Class) -> u64 {
        self.tiles[class as usize]
    }
}

/// A box round a flip, counted from the job's origin.
#[inline(always)]
fn box_of(job: &Job<'_>, flip: &Flip) -> ([i32; 3], [i32; 3]) {
    Source::new(&flip.sites, flip.block, child(job.chunk, 0)).bounds()
}

/// For each class, the tiles in which a box is within reach of a voxel of that class.
#[inline(always)]
fn within_reach<S: Simd>(simd: S, job: &Job<'_>, (low, high): ([i32; 3], [i32; 3])) -> [u64; 2] {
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
        for position in job.near.iter().flat_map(|near| near.flips.clone()) {
            let flip = &flips[position];
            let near = within_reach(simd, job, box_of(job, flip))[class as usize] & tiles;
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
