//! The squares of eight neighbouring voxels, found from the masks alone.
//!
//! The nearest blocks are read first, so that their sites rule out most of the others.

use super::gaps::Gaps;
use super::metric::Class;
use super::slots::{child, chunk_of, slots};
use super::sources::{Source, radius};
use super::tree::Tree;
use fearless_simd::{i32x8, prelude::*, u8x64, u64x4, u64x8};
use fiesta_core::{BlockIndex, VoxelBox, VoxelIndex};

/// How many voxels away the first round looks. Each later one looks three times as far.
const FIRST_RADIUS: u32 = 14;

/// From the cube of voxels whose lowest is `lowest` to the nearest voxels of class `sites`, up to
/// `cap`. A corner's number has a bit for each axis.
#[inline(always)]
pub(super) fn squares<S: Simd>(
    simd: S,
    (tree, sites): (&Tree, Class),
    lowest: VoxelIndex,
    cap: u16,
) -> [u16; 8] {
    let cube = VoxelBox::new(lowest, lowest.offset([1; 3]));
    if tree.bounds.grown(256).intersection(&cube).is_none() {
        return [if sites == Class::Background { 0 } else { cap }; 8];
    }
    let least = i32x8::splat(simd, cap.into());
    let mut search = Search { simd, tree, sites, cube, least, bound: cap.into() };
    let (mut done, mut limit) = (0, FIRST_RADIUS * FIRST_RADIUS);
    while done < search.bound {
        // Once there is a site, it says how far the last round must look.
        limit =
            if search.bound < cap.into() || 4 * limit > cap.into() { search.bound } else { limit };
        search.round(done, limit.min(search.bound));
        (done, limit) = (limit, 9 * limit);
    }
    search.least.to_array().map(|square| square as u16)
}

struct Search<'a, S: Simd> {
    simd: S,
    tree: &'a Tree,
    sites: Class,
    cube: VoxelBox,
    least: i32x8<S>,
    /// The largest of `least`.
    bound: u32,
}

impl<S: Simd> Search<'_, S> {
    /// Reads the blocks whose squared gaps are from `done` to just below `limit`.
    #[inline(always)]
    fn round(&mut self, done: u32, limit: u32) {
        let (own, inverted) = (chunk_of(self.cube.min()), self.sites == Class::Background);
        self.chunk(own, self.tree.sites(own), done, limit);
        for (key, region, near) in
            self.tree.regions_in(self.cube.grown(radius(limit.min(self.bound))))
        {
            let with_sites = if inverted { u64::MAX } else { region.map_or(0, |it| it.with_sites) };
            for slot in slots(near & with_sites) {
                if child(key, slot) != own {
                    let stored = region.and_then(|region| region.sites[slot].as_deref());
                    self.chunk(child(key, slot), stored, done, limit);
                }
            }
        }
    }

    #[inline(always)]
    fn chunk(
        &mut self,
        chunk: BlockIndex,
        stored: Option<&super::sites::SiteChunk>,
        done: u32,
        limit: u32,
    ) {
        let (origin, lowest) = (child(chunk, 0).origin(), self.cube.min());
        let low = [lowest.x - origin.x, lowest.y - origin.y, lowest.z - origin.z];
        let gaps = Gaps::new(self.simd, low, low.map(|at| at + 1));
        let below = |limit: u32| if limit == 0 { 0 } else { gaps.within(limit as u16 - 1) };
        let inverted = self.sites == Class::Background;
        let present = if inverted { u64::MAX } else { stored.map_or(0, |it| it.present) };
        let mut left = present & !below(done) & below(limit.min(self.bound));
        while left != 0 {
            let slot = gaps.nearest(left);
            left &= !(1 << slot);
            let source = Source::of(stored, slot, inverted, low);
            if self.lower(&source) {
                left &= below(self.bound);
            }
        }
    }

    /// The source is placed relative to the lowest corner. Returns `false` if it is too far to matter.
    #[inline(always)]
    fn lower(&mut self, source: &Source<'_>) -> bool {
        let (simd, (low, high), [x, y, z]) = (self.simd, source.bounds(), source.offset);
        let corners = |axis: usize| i32x8::from_slice(simd, &CORNERS[axis]);
        let mut slack = self.least;
        for axis in 0..3 {
            let gap = (-corners(axis) + low[axis]).max(corners(axis) - high[axis]).max(0);
            slack -= gap * gap;
        }
        if !slack.simd_gt(0).any_true() {
            return false;
        }
        let planes = u64x8::from_fn(simd, |z| source.plane(z)).bitcast::<u8x64<S>>();
        let (rows, inside) = (planes.to_array(), (-x).clamp(-1, 7));
        let (table, beyond) = (&TO_ROW[(inside + 1) as usize], (x + inside).abs());
        let (along_y, along_z) = (corners(1) - y, corners(2) - z);
        for row in slots(planes.simd_ne(0).to_bitmask()) {
            let x = u64x4::splat(simd, table[usize::from(rows[row % 64])]).bitcast::<i32x8<S>>()
                + beyond;
            let (y, z) = (along_y - STEPS[row % 8], along_z - STEPS[row / 8 % 8]);
            self.least = self.least.min(x * x + y * y + z * z);
        }
        self.bound = self.least.reduce_max() as u32;
        true
    }
}

static CORNERS: [[i32; 8]; 3] =
    [[0, 1, 0, 1, 0, 1, 0, 1], [0, 0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 0, 1, 1, 1, 1]];
static STEPS: [i32; 8] = [0, 1, 2, 3, 4, 5, 6, 7];

/// For x from −1 to 7 and each row: the steps to its nearest site from x, and in the high half from x + 1.
static TO_ROW: [[u64; 256]; 9] = {
    const fn steps(row: usize, from: usize) -> u64 {
        let (mut least, mut site) = (16, 0usize);
        while site < 8 {
            if row >> site & 1 != 0 && from.abs_diff(site + 1) < least {
                least = from.abs_diff(site + 1);
            }
            site += 1;
        }
        least as u64
    }
    let (mut table, mut at) = ([[0; 256]; 9], 0);
    while at < 9 * 256 {
        table[at / 256][at % 256] = steps(at % 256, at / 256) | steps(at % 256, at / 256 + 1) << 32;
        at += 1;
    }
    table
};
