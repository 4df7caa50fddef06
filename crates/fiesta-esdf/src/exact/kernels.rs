//! The vector kernels on a whole tile.

use super::slots::slots;
use super::sources::Source;
use super::squares::Squares;
use super::tables::{eightfold_to_site, to_interval, to_row};
use fearless_simd::{mask16x32, prelude::*, u8x16, u8x64, u16x8, u16x32};
use fiesta_core::BlockMask;

impl Squares {
    /// Lowers each voxel to its squared distance from the sites in the source's `planes`, a bit for
    /// each z. Each row gives distances along x, which spread over y, then z. Empty rows take part
    /// too: that costs less than the branches that would skip them. Dropping the sites that nearer
    /// ones hide costs as much as it saves.
    #[inline(always)]
    pub fn lower<S: Simd>(&mut self, simd: S, source: &Source<'_>, planes: u8) {
        let mut filled = 0;
        for level in 0..8 {
            filled |= u64::from(source.plane(level) != 0) << level;
        }
        let mut levels = slots(filled & u64::from(planes));
        while let Some(first) = levels.next() {
            match levels.next() {
                Some(second) => self.lower_by_planes(simd, source, [first, second]),
                None => self.lower_by_planes(simd, source, [first]),
            }
        }
    }

    /// Two planes at a time share the tile's loads and stores.
    #[inline(always)]
    fn lower_by_planes<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        source: &Source<'_>,
        levels: [usize; N],
    ) {
        let [x, y, z] = source.offset;
        let along_y = eightfold_to_site(y);
        let mut flats = [[u16x32::splat(simd, u16::MAX); 2]; N];
        for number in 0..8 {
            let along_y = &along_y[(7 - number) * 8..][..64];
            let along_y = [
                u16x32::from_slice(simd, &along_y[..32]),
                u16x32::from_slice(simd, &along_y[32..]),
            ];
            for (flat, level) in flats.iter_mut().zip(levels) {
                let along_x = u16x32::block_splat(to_row(
                    simd,
                    (source.plane(level) >> (8 * number)) as u8,
                    x,
                ));
                flat[0] = flat[0].min(along_x.saturating_add(along_y[0]));
                flat[1] = flat[1].min(along_x.saturating_add(along_y[1]));
            }
        }
        for plane in 0..8 {
            let mut lowered = [self.get(simd, 2 * plane), self.get(simd, 2 * plane + 1)];
            for (flat, level) in flats.iter().zip(levels) {
                let along_z = &eightfold_to_site(z + level as i32)[(7 + plane) * 8..][..8];
                let along_z = u16x32::block_splat(u16x8::from_slice(simd, along_z));
                lowered[0] = lowered[0].min(flat[0].saturating_add(along_z));
                lowered[1] = lowered[1].min(flat[1].saturating_add(along_z));
            }
            self.set(2 * plane, lowered[0]);
            self.set(2 * plane + 1, lowered[1]);
        }
    }

    /// Whether any voxel is above its squared distance to the source's bounding box. If none is,
    /// the source cannot lower the tile.
    #[inline(always)]
    pub fn may_lower<S: Simd>(&self, simd: S, source: &Source<'_>) -> bool {
        let (low, high) = source.bounds();
        let along_x = u16x32::block_splat(to_interval(simd, low[0], high[0]));
        let along_y = u16x32::block_splat(to_interval(simd, low[1], high[1]));
        let along_z = u16x32::block_splat(to_interval(simd, low[2], high[2]));
        // Where it can see the bytes, the compiler turns each shuffle into three.
        let Picks(picks) = std::hint::black_box(&PICKS);
        let mut slack = [u16x32::splat(simd, 0); 2];
        for plane in 0..8 {
            let pick = u8x64::block_splat(u8x16::from_slice(simd, &picks[plane * 16..][..16]));
            let along_z = along_z.swizzle_dyn_within_blocks(pick);
            slack[0] = slack[0].max(self.get(simd, 2 * plane).saturating_sub(along_z));
            slack[1] = slack[1].max(self.get(simd, 2 * plane + 1).saturating_sub(along_z));
        }
        for (slack, pick) in slack.iter_mut().zip(picks.as_chunks::<64>().0) {
            *slack = slack
                .saturating_sub(along_y.swizzle_dyn_within_blocks(u8x64::from_slice(simd, pick)));
        }
        slack[0].max(slack[1]).saturating_sub(along_x).simd_eq(0).any_false()
    }
}

/// Bytes that fill rows of eight lanes with one of their own: lane 0, then lane 1, and so on.
#[repr(align(64))]
struct Picks([u8; 128]);

static PICKS: Picks = {
    let (mut bytes, mut at) = ([0; 128], 0);
    while at < 128 {
        bytes[at] = (at / 16 * 2 + at % 2) as u8;
        at += 1;
    }
    Picks(bytes)
};

/// The lanes of one of a tile's sixteen vectors that are in `mask`.
#[inline(always)]
pub(super) fn lanes<S: Simd>(simd: S, mask: &BlockMask, half: usize) -> mask16x32<S> {
    mask16x32::from_bitmask(simd, mask.planes()[half / 2] >> (half % 2 * 32) & 0xffff_ffff)
}

#[cfg(test)]
mod tests {
    use super::super::probes::Probes;
    use super::super::sites::Sites;
    use super::*;
    use fearless_simd::dispatch;
    use fiesta_core::{BlockIndex, Execution, InstructionSet};
    use rand::{RngExt, SeedableRng};

    /// What [`Squares::lower`] computes.
    fn lowered_plainly(squares: &Squares, sites: &BlockMask, block: BlockIndex) -> Squares {
        Squares(std::array::from_fn(|place| {
            let voxel = BlockIndex::default().voxel(place);
            let distances = sites.voxels(block).map(|site| site.squared_distance(voxel));
            distances.fold(u64::from(squares.0[place]), u64::min) as u16
        }))
    }

    #[test]
    fn the_kernels_equal_their_plain_versions() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for case in 0..600 {
            let span = [1, 3, 33][case % 3];
            let block = BlockIndex::from([0; 3].map(|_| random.random_range(-span..=span)));
            let mask: BlockMask =
                (0..1 << (case % 8)).map(|_| random.random_range(0..512)).collect();
            let limit = random.random_range(1..=(span * span * 150).min(65025)) as u16;
            let before = Squares(std::array::from_fn(|_| random.random_range(0..=limit)));
            let expected = lowered_plainly(&before, &mask, block);
            let boxed =
                lowered_plainly(&before, &mask.bounds(block).unwrap().mask_in(block), block);
            let sites = Sites::new(mask).unwrap();
            let source = Source::new(&sites, block, BlockIndex::default());
            let places: Vec<u16> =
                (0..1 + case % 32).map(|_| random.random_range(0..512)).collect();
            for set in InstructionSet::available() {
                let level = Execution::default().with_instruction_set(set).unwrap().level();
                let (mut lowered, mut probed) = (before.clone(), before.clone());
                dispatch!(level, simd => {
                    lowered.lower(simd, &source, u8::MAX);
                    assert_eq!(before.may_lower(simd, &source), boxed != before);
                    let mut probes = Probes::new(simd, &places, &before);
                    let nearer = places.iter().any(|&at| boxed.0[usize::from(at)] < before.0[usize::from(at)]);
                    assert_eq!(probes.may_lower(&source), nearer);
                    probes.lower(&source, u64::MAX);
                    probes.write(&places, &mut probed);
                });
                assert_eq!(lowered, expected);
                assert!(
                    places
                        .iter()
                        .all(|&at| probed.0[usize::from(at)] == expected.0[usize::from(at)])
                );
            }
        }
    }
}
