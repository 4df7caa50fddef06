//! The first pass: for each voxel of a slab, the square to the nearest site in its row along x.

use super::super::slots::slots;
use super::lanes::Line;
use super::target::radius;
use super::window::{SIDE, Window};
use fearless_simd::{prelude::*, u8x16, u8x64, u16x32, u32x16, u64x8};
use fiesta_core::BlockMask;

/// Farther than any limit, and small enough that three such squares fit 16 bits.
const FAR: u8 = 100;
/// Bytes in a level's bits, so that a word can be read from any block on.
const BITS: usize = SIDE + 8;

pub(super) struct Rows {
    /// Level after level along z, and in each, row after row along y.
    lines: Vec<Line>,
    /// The first block along y and z, and the blocks along y.
    first: [usize; 2],
    length: usize,
    /// For each level, a bit for each row that has a site in reach. The other rows are undefined.
    bits: Box<[[u8; BITS]; 8 * SIDE]>,
    /// By blocks along y, a bit for each level that has such a row.
    pub filled: [[u8; SIDE]; SIDE],
}

impl Default for Rows {
    fn default() -> Self {
        let (bits, filled) = (bytemuck::zeroed_box(), Default::default());
        Self { lines: Vec::new(), first: [0; 2], length: 0, bits, filled }
    }
}

impl Rows {
    pub fn prepare(&mut self, window: &Window<'_>) {
        let [along_y, along_z] = &window.spans;
        // An odd length keeps the levels from crowding the same sets of the cache.
        (self.first, self.length) = ([along_y.start, along_z.start], along_y.len() | 1);
        let lines = 2 * (self.length * 8 * along_z.len() + 16);
        if self.lines.len() < lines {
            self.lines = bytemuck::zeroed_vec(lines);
        }
    }

    /// The bits of 64 rows of a level from a block on, and those rows' bytes.
    #[inline(always)]
    pub fn level<const WIDE: bool>(&self, level: usize, block: usize) -> (u64, &[u8]) {
        let bits = self.bits[level % (8 * SIDE)][block % SIDE..].first_chunk();
        let start = (level - 8 * self.first[1]) * self.length + block - self.first[0];
        let lines = &self.lines[start << usize::from(WIDE)..][..8 << usize::from(WIDE)];
        (bits.map_or(0, |it| u64::from_le_bytes(*it)), bytemuck::cast_slice(lines))
    }

    /// `limits` are by y and z.
    #[inline(always)]
    pub fn fill<S: Simd, const WIDE: bool>(
        &mut self,
        simd: S,
        window: &Window<'_>,
        x: usize,
        limits: &[[u16; SIDE]; SIDE],
    ) {
        self.bits[8 * window.spans[1].start..8 * window.spans[1].end].as_flattened_mut().fill(0);
        self.filled = Default::default();
        let near = ((2 << (2 * window.halo)) - 1) << (x - window.halo);
        for y in window.spans[0].clone() {
            let mut wanted = u16x32::from_slice(simd, &limits[y]).simd_ne(0).to_bitmask();
            let (low, high) = window.lines[y].split_at(16);
            wanted &= (u32x16::from_slice(simd, low) & near).simd_ne(0).to_bitmask()
                | (u32x16::from_slice(simd, high) & near).simd_ne(0).to_bitmask() << 16;
            for z in slots(wanted) {
                self.fill_block::<S, WIDE>(
                    simd,
                    window,
                    [x, y, z % SIDE],
                    radius(limits[y][z % SIDE]),
                );
            }
        }
    }

    #[inline(always)]
    fn fill_block<S: Simd, const WIDE: bool>(
        &mut self,
        simd: S,
        window: &Window<'_>,
        [x, y, z]: [usize; 3],
        radius: usize,
    ) {
        let (line, blocks) = (u64::from(window.lines[y][z]), radius.div_ceil(8));
        let reach = (1 << blocks) - 1;
        // For each row, how far its first voxel is from a site before it, and its last from one after.
        let [mut before, mut after] = [u8x64::splat(simd, FAR); 2];
        for other in slots(line & reach << (x - blocks)) {
            let steps = to_edge(bytes(simd, window.sites([other, y, z])), &TO_LAST);
            before = before.min(steps + (8 * (x - 1 - other)) as u8);
        }
        for other in slots(line & reach << (x + 1)) {
            let steps = to_edge(bytes(simd, window.sites([other, y, z])), &TO_FIRST);
            after = after.min(steps + (8 * (other - x - 1)) as u8);
        }
        let own = if line >> x & 1 != 0 { window.sites([x, y, z]) } else { BlockMask::EMPTY };
        let own_rows = bytes(simd, own).simd_ne(0);
        let bits = (own_rows | before.min(after).simd_le(radius as u8)).to_bitmask();
        if bits == 0 {
            return;
        }
        // The product gathers a bit from each byte.
        let planes = (nonzero_bytes(bits) >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        self.filled[y][z] = planes as u8;
        let (before, after, wide) = (before.to_array(), after.to_array(), usize::from(WIDE));
        let first = 8 * (z - self.first[1]);
        for (level, byte) in self.bits[8 * z..][..8].iter_mut().zip(bits.to_le_bytes()) {
            level[y] = byte;
        }
        for plane in slots(planes).map(|plane| plane % 8) {
            let picks = PICKS[plane % 2].load(simd);
            let spread = |steps: &[u8; 64]| {
                u8x64::block_splat(u8x16::from_slice(simd, &steps[plane / 2 * 16..][..16]))
                    .swizzle_dyn_within_blocks(picks)
            };
            let mut steps = (spread(&before) + u64x8::splat(simd, RISING).bitcast::<u8x64<S>>())
                .min(
                    spread(&after) + u64x8::splat(simd, RISING.swap_bytes()).bitcast::<u8x64<S>>(),
                );
            let sites = own.planes()[plane];
            if sites != 0 {
                let rows =
                    u64x8::from_fn(simd, |row| WITHIN[usize::from((sites >> (8 * row)) as u8)]);
                steps = steps.min(rows.bitcast::<u8x64<S>>());
            }
            let start = ((first + plane) * self.length + y - self.first[0]) << wide;
            let into = &mut self.lines[start..][..1 << wide];
            if WIDE {
                let (low, high) = simd.widen_u8x64(steps);
                (low * low).bitcast::<u8x64<S>>().store_slice(&mut into[0].0);
                (high * high).bitcast::<u8x64<S>>().store_slice(&mut into[1].0);
            } else {
                let table = u8x64::block_splat(u8x16::from_fn(simd, |it| (it * it) as u8));
                let squares = table.swizzle_dyn_within_blocks(steps.min(15));
                (squares | steps.simd_ge(16).to_vector().bitcast::<u8x64<S>>())
                    .store_slice(&mut into[0].0);
            }
        }
    }
}

/// The top bit of each byte that is not 0.
#[inline(always)]
fn nonzero_bytes(word: u64) -> u64 {
    const LOW: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    (((word & LOW) + LOW) | word) & !LOW
}

/// A block's rows.
#[inline(always)]
fn bytes<S: Simd>(simd: S, mask: BlockMask) -> u8x64<S> {
    u64x8::from_slice(simd, mask.planes()).bitcast()
}

/// For each row, the steps from its nearest site to the next block.
#[inline(always)]
fn to_edge<S: Simd>(rows: u8x64<S>, [low, high]: &[[u8; 16]; 2]) -> u8x64<S> {
    let low = u8x64::block_splat(u8x16::from_slice(rows.simd, low));
    let high = u8x64::block_splat(u8x16::from_slice(rows.simd, high));
    low.swizzle_dyn_within_blocks(rows & 15).min(high.swizzle_dyn_within_blocks(rows >> 4))
}

/// By a row's low and high four bits.
static TO_LAST: [[u8; 16]; 2] = [
    [FAR, 8, 7, 7, 6, 6, 6, 6, 5, 5, 5, 5, 5, 5, 5, 5],
    [FAR, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1],
];
static TO_FIRST: [[u8; 16]; 2] = [
    [FAR, 1, 2, 1, 3, 1, 2, 1, 4, 1, 2, 1, 3, 1, 2, 1],
    [FAR, 5, 6, 5, 7, 5, 6, 5, 8, 5, 6, 5, 7, 5, 6, 5],
];

const RISING: u64 = 0x0706_0504_0302_0100;

/// Picks each of the first, or of the second, eight of 16 bytes eight times.
static PICKS: [Line; 2] = {
    let (mut picks, mut at) = ([Line([0; 64]); 2], 0);
    while at < 128 {
        picks[at / 64].0[at % 64] = (at / 8) as u8;
        at += 1;
    }
    picks
};

/// For each row, the steps from each of its voxels to its nearest site.
static WITHIN: [u64; 256] = {
    let (mut table, mut row) = ([0; 256], 0);
    while row < 256 {
        let (mut steps, mut pair) = ([FAR; 8], 0usize);
        while pair < 64 {
            let (x, site) = (pair / 8, pair % 8);
            if row >> site & 1 != 0 && (x.abs_diff(site) as u8) < steps[x] {
                steps[x] = x.abs_diff(site) as u8;
            }
            pair += 1;
        }
        table[row] = u64::from_le_bytes(steps);
        row += 1;
    }
    table
};
