//! Blocks of sites as a tile sees them, and finding those near it.

use super::gaps::Gaps;
use super::metric::Class;
use super::sites::{SiteChunk, Sites};
use super::slots::{child, slots};
use super::tree::Tree;
use fearless_simd::Simd;
use fiesta_core::{BlockIndex, BlockMask, VoxelBox, VoxelIndex};

static NO_SITES: Sites = Sites { mask: BlockMask::EMPTY, low: [0; 3], high: [7; 3] };

/// A block of sites, placed relative to the tile in hand.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    sites: &'a Sites,
    /// Whether the sites are the block's other voxels.
    inverted: bool,
    /// The block's origin, counted from the tile's.
    pub offset: [i32; 3],
}

impl<'a> Source<'a> {
    #[inline(always)]
    pub fn new(sites: &'a Sites, block: BlockIndex, tile: BlockIndex) -> Self {
        let offset = [(block.x - tile.x) * 8, (block.y - tile.y) * 8, (block.z - tile.z) * 8];
        Self { sites, inverted: false, offset }
    }

    /// A slot of a chunk, placed relative to a voxel that is `from` the chunk's origin.
    #[inline(always)]
    pub fn of(chunk: Option<&'a SiteChunk>, slot: usize, inverted: bool, from: [i32; 3]) -> Self {
        let VoxelIndex { x, y, z } = child(BlockIndex::default(), slot).origin();
        let sites = chunk.and_then(|chunk| chunk.get(slot)).unwrap_or(&NO_SITES);
        Self { sites, inverted, offset: [x - from[0], y - from[1], z - from[2]] }
    }

    #[inline(always)]
    pub fn plane(&self, z: usize) -> u64 {
        self.sites.mask.planes()[z & 7] ^ 0u64.wrapping_sub(self.inverted.into())
    }

    /// The corners of a box round the sites, counted from the tile's origin.
    #[inline(always)]
    pub fn bounds(&self) -> ([i32; 3], [i32; 3]) {
        let (Sites { low, high, .. }, [x, y, z]) =
            (if self.inverted { &NO_SITES } else { self.sites }, self.offset);
        (
            [x + i32::from(low[0]), y + i32::from(low[1]), z + i32::from(low[2])],
            [x + i32::from(high[0]), y + i32::from(high[1]), z + i32::from(high[2])],
        )
    }

    /// The rows, as bits y + 8·z, that reach into `area`, which is counted from the tile's origin.
    #[inline(always)]
    pub fn rows_in(&self, area: &VoxelBox) -> u64 {
        let ([_, y, z], min, max) = (self.offset, area.min(), area.max());
        let below = |at: i32, stride: i32| {
            u64::MAX.checked_shr((64 - at.clamp(0, 8) * stride) as u32).unwrap_or(0)
        };
        let along_y = below(max.y - y + 1, 1) & !below(min.y - y, 1);
        (along_y * 0x0101_0101_0101_0101) & below(max.z - z + 1, 8) & !below(min.z - z, 8)
    }

    /// The planes, as bits, whose z from the tile's origin is in `levels`.
    #[inline(always)]
    pub fn planes_in(&self, levels: &std::ops::RangeInclusive<i32>) -> u8 {
        let below = |z: i32| (1u32 << (z - self.offset[2]).clamp(0, 8)) - 1;
        (below(levels.end() + 1) & !below(*levels.start())) as u8
    }

    /// Every site, given which block the tile is.
    pub fn voxels(&self, tile: BlockIndex) -> impl Iterator<Item = VoxelIndex> + use<> {
        let mask = BlockMask::from_planes(std::array::from_fn(|z| self.plane(z)));
        mask.voxels(tile.offset(self.offset.map(|voxels| voxels / 8)))
    }
}

/// Replaces `found` with the blocks whose voxels of `class` may be nearer to `area` than the root
/// of `limit`, each after its squared gap. `area` is counted from the origin of `tile`.
#[inline(always)]
pub(super) fn find_sources<'a, S: Simd>(
    simd: S,
    tree: &'a Tree,
    class: Class,
    (tile, area): (BlockIndex, &VoxelBox),
    limit: u32,
    found: &mut Vec<(u32, Source<'a>)>,
) {
    found.clear();
    let (min, max, origin) = (area.min().to_array(), area.max().to_array(), tile.origin());
    let around = VoxelBox::new(origin.offset(min), origin.offset(max)).grown(radius(limit));
    let inverted = class == Class::Background;
    for (key, region, chunks) in tree.regions_in(around) {
        let with_sites = region.map_or(0, |region| region.with_sites);
        for slot in slots(if inverted { chunks } else { chunks & with_sites }) {
            let (chunk, stored) =
                (child(key, slot), region.and_then(|region| region.sites[slot].as_deref()));
            let present =
                if inverted { u64::MAX } else { stored.map_or(0, |stored| stored.present) };
            let shift = Source::new(&NO_SITES, tile, child(chunk, 0)).offset;
            let (low, high) =
                (area.min().offset(shift).to_array(), area.max().offset(shift).to_array());
            let near = Gaps::new(simd, low, high).within(limit.saturating_sub(1) as u16);
            for slot in slots(present & near) {
                let source = Source::of(stored, slot, inverted, shift);
                let ((low, high), mut gap) = (source.bounds(), 0);
                for axis in 0..3 {
                    gap += (low[axis] - max[axis]).max(min[axis] - high[axis]).max(0).pow(2) as u32;
                }
                // Added and taken back, because a branch here cannot be predicted.
                found.push((gap, source));
                found.truncate(found.len() - usize::from(gap >= limit));
            }
        }
    }
}

/// The longest whole distance whose square is below `limit`.
#[inline(always)]
pub(super) fn radius(limit: u32) -> u16 {
    (limit.saturating_sub(1) as f32).sqrt() as u16
}
