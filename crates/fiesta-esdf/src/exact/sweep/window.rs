//! The blocks round the targets of a sweep, and which of them have sites.

use super::super::metric::Class;
use super::super::sites::SiteChunk;
use super::super::slots::{child, parent, slots};
use super::super::tree::Tree;
use super::target::{Target, radius};
use fiesta_core::{BlockIndex, BlockMask, VoxelBox};
use std::ops::Range;

/// Blocks along each edge of a window, and between its edge and the targets' chunks.
pub(super) const SIDE: usize = 32;
pub(super) const MARGIN: usize = 8;

pub(super) struct Window<'a> {
    origin: BlockIndex,
    /// How many blocks away a site can matter.
    pub halo: usize,
    /// The blocks along y and z that can matter.
    pub spans: [Range<usize>; 2],
    /// Whether the sites are the voxels that are not foreground.
    inverted: bool,
    /// By z, y and x.
    chunks: [[[Option<&'a SiteChunk>; 5]; SIDE / 4]; SIDE / 4],
    /// By y and z, a bit for each block along x that may have a site.
    pub lines: [[u32; SIDE]; SIDE],
}

impl<'a> Window<'a> {
    pub fn new(tree: &'a Tree, sites: Class, targets: &[Target]) -> Self {
        let first = targets[0].block.origin();
        let (mut area, mut limit) = (VoxelBox::new(first, first), 0);
        for target in targets {
            area = area.union(&VoxelBox::new(target.block.origin(), target.block.voxel(511)));
            limit = limit.max(target.limit);
        }
        let corner = parent(area.min().block()).0.offset([-(MARGIN as i32) / 4; 3]);
        let (origin, halo) = (child(corner, 0), radius(limit).div_ceil(8));
        let area = area.grown(8 * halo as u16);
        let (low, high) = (area.min().block(), area.max().block());
        let span =
            |low: i32, high: i32, from: i32| (low - from) as usize..(high - from + 1) as usize;
        let inverted = sites == Class::Background;
        let mut window = Self {
            origin,
            halo,
            spans: [span(low.y, high.y, origin.y), span(low.z, high.z, origin.z)],
            inverted,
            chunks: Default::default(),
            lines: [[if inverted { u32::MAX } else { 0 }; SIDE]; SIDE],
        };
        for (key, region, near) in tree.regions_in(area) {
            let Some(region) = region else { continue };
            for slot in slots(near & region.with_sites) {
                let (chunk, sites) = (child(key, slot), region.sites[slot].as_deref());
                let [x, y, z] = between(corner, chunk);
                window.chunks[z][y][x] = sites;
                for line in 0..16 {
                    let bits = sites.map_or(0, |sites| sites.present >> (4 * line) & 15) as u32;
                    window.lines[4 * y + line % 4][4 * z + line / 4] |= bits << (4 * x);
                }
            }
        }
        window
    }

    /// The targets' [keys](super::split), by slab, then by column, then upwards.
    pub fn sort(&self, targets: &[Target], keys: &mut Vec<u32>) {
        let (mut columns, mut numbers) = ([[0u16; 16]; 4], [[[0u16; 16]; 16]; 4]);
        for (target, number) in targets.iter().zip(0..) {
            let [x, y, z] = between(self.origin, target.block).map(|at| at - MARGIN);
            columns[x][y] |= 1 << z;
            numbers[x][y][z] = number;
        }
        keys.clear();
        for (x, y) in (0..64).map(|column| (column / 16, column % 16)) {
            for z in slots(columns[x][y].into()) {
                let block = (x + MARGIN) << 22 | (y + MARGIN) << 17 | (z + MARGIN) << 12;
                keys.push(block as u32 | u32::from(numbers[x][y][z]));
            }
        }
    }

    #[inline(always)]
    pub fn sites(&self, [x, y, z]: [usize; 3]) -> BlockMask {
        let chunk = self.chunks[z / 4 % 8][y / 4 % 8][x / 4];
        let stored = chunk.and_then(|chunk| chunk.get(x % 4 + y % 4 * 4 + z % 4 * 16));
        let flip = BlockMask::from_planes([0u64.wrapping_sub(self.inverted.into()); 8]);
        *stored.map_or(&BlockMask::EMPTY, |sites| &sites.mask) ^ flip
    }
}

fn between(from: BlockIndex, to: BlockIndex) -> [usize; 3] {
    [to.x - from.x, to.y - from.y, to.z - from.z].map(|steps| steps as usize)
}
