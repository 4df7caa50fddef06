//! The grids that rays write into, a byte a voxel: storing a byte needs no read, as a bit would.
//!
//! Between jobs every byte is 0.

use crate::addressing::Addressing;
use crate::ray::Ray;
use fearless_simd::{prelude::*, u8x64};
use fiesta_core::{BLOCK_VOXELS, BlockMask};

/// Takes the addresses of voxels that rays pass.
pub(crate) trait Mark {
    fn mark(&mut self, address: i32);
}

/// One thread's scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    /// Indexed by address. The system backs only the parts that are touched.
    dense: Vec<u8>,
    pub pages: Pages,
    /// The rays in hand.
    pub rays: Vec<Ray>,
    /// The entry and the voxels of each passed block.
    pub passed: Vec<(u32, BlockMask)>,
}

/// A byte for every address: the fastest to write, but all of the box must be read back.
pub(crate) struct Dense<'a>(&'a mut [u8]);

impl Mark for Dense<'_> {
    #[inline(always)]
    fn mark(&mut self, address: i32) {
        self.0[address as u32 as usize] = 1;
    }
}

/// A page for each touched block, behind a table.
#[derive(Debug, Default)]
pub(crate) struct Pages {
    /// For each entry, its page's first byte. Page 0 is never used, so 0 means none.
    table: Vec<u32>,
    bytes: Vec<u8>,
    /// The entry of each page from 1 on.
    used: Vec<u32>,
}

impl Mark for &mut Pages {
    #[inline(always)]
    fn mark(&mut self, address: i32) {
        let entry = address as u32 >> 9;
        let start = match self.table[entry as usize] {
            0 => self.allocate(entry),
            start => start,
        };
        self.bytes[(start | address as u32 & 511) as usize] = 1;
    }
}

impl Pages {
    #[cold]
    fn allocate(&mut self, entry: u32) -> u32 {
        self.used.push(entry);
        let start = self.used.len() * BLOCK_VOXELS;
        self.table[entry as usize] = start as u32;
        if self.bytes.len() <= start {
            self.bytes.resize(start + BLOCK_VOXELS, 0);
        }
        start as u32
    }
}

impl Scratch {
    pub fn start(&mut self, addressing: &Addressing, dense: bool) {
        self.rays.clear();
        if dense && self.dense.len() < addressing.entries() * BLOCK_VOXELS {
            self.dense = vec![0; addressing.entries() * BLOCK_VOXELS + 64];
        } else if !dense && self.pages.table.len() < addressing.entries() {
            self.pages.table = vec![0; addressing.entries()];
        }
    }

    /// The dense grid, from the start of a cache line, and the rays.
    pub fn dense(&mut self) -> (Dense<'_>, &[Ray]) {
        let skip = self.dense.as_ptr().addr().wrapping_neg() % 64;
        (Dense(&mut self.dense[skip..]), &self.rays)
    }

    /// Moves the marks to `passed`.
    #[inline(always)]
    pub fn collect<S: Simd>(&mut self, simd: S, addressing: &Addressing, dense: bool) {
        let mut passed = std::mem::take(&mut self.passed);
        if dense {
            let (Dense(bytes), _) = self.dense();
            for entry in addressing.rows().flatten() {
                let page = &mut bytes[entry as usize * BLOCK_VOXELS..][..BLOCK_VOXELS];
                let mut any = u8x64::splat(simd, 0);
                for plane in page.as_chunks::<64>().0 {
                    any |= u8x64::from_slice(simd, plane);
                }
                if any.simd_eq(0).any_false() {
                    passed.push((entry, take(simd, page)));
                }
            }
        } else {
            let Pages { table, bytes, used } = &mut self.pages;
            for (entry, page) in
                used.drain(..).zip(bytes.as_chunks_mut::<BLOCK_VOXELS>().0.iter_mut().skip(1))
            {
                passed.push((entry, take(simd, page)));
                table[entry as usize] = 0;
            }
        }
        self.passed = passed;
    }
}

/// Turns a block's bytes into a mask, and wipes them.
#[inline(always)]
fn take<S: Simd>(simd: S, page: &mut [u8]) -> BlockMask {
    let mut planes = [0; 8];
    for (plane, bytes) in planes.iter_mut().zip(page.as_chunks_mut::<64>().0) {
        *plane = !u8x64::from_slice(simd, bytes).simd_eq(0).to_bitmask();
        u8x64::splat(simd, 0).store_slice(bytes);
    }
    BlockMask::from_planes(planes)
}
