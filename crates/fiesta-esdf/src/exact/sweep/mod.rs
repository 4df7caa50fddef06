//! The squares of many tiles at once, an axis at a time. This is the faster way where much has changed.
//!
//! A squared distance is a sum over the axes, so the nearest site can be found along x for each row
//! of voxels, then over the rows of each plane, and then over the planes. Neighbouring tiles share
//! the first two passes. Empty rows and planes, which are most, are skipped by their bits.
//!
//! The work goes by *slabs*, one block thick along x. Each tile has a *limit*: it is told only of
//! sites whose squares are below that, which bounds how far each pass must look.

mod lanes;
mod planes;
mod rows;
mod stack;
mod target;
mod window;

pub(super) use target::Target;

use super::metric::Class;
use super::squares::Squares;
use super::tree::Tree;
use fearless_simd::{Level, dispatch, prelude::*, u16x32};
use planes::Planes;
use rows::Rows;
use window::{MARGIN, SIDE, Window};

/// Sites are looked for up to seven blocks away.
pub(super) const LARGEST_LIMIT: u16 = 57 * 57;
/// For a tile of which nothing is known.
pub(super) const FIRST_LIMIT: u16 = 25 * 25;
/// The targets of one sweep are in one chunk along x, and in this many along y and z.
pub(super) const STRIP_CHUNKS: i32 = 4;

/// Takes the results.
pub(super) trait Sink {
    /// Says that a target's squares will come soon.
    fn expect(&self, target: &Target);
    fn take<S: Simd>(&mut self, simd: S, target: &Target, squares: &mut Squares);
}

/// A number for each block of a column along z, with room to read past both ends.
type Column = [u16; SIDE + 2 * MARGIN];

/// One thread's scratch memory.
#[derive(Default)]
pub(super) struct Sweep {
    rows: Rows,
    planes: Planes,
    order: Vec<u32>,
}

impl Sweep {
    /// Gives the sink each target's squares to the nearest voxel of class `sites`.
    pub fn run(
        &mut self,
        level: Level,
        (tree, sites): (&Tree, Class),
        targets: &[Target],
        sink: &mut impl Sink,
    ) {
        let window = Window::new(tree, sites, targets);
        let mut order = std::mem::take(&mut self.order);
        window.sort(targets, &mut order);
        self.rows.prepare(&window);
        for slab in order.chunk_by(|a, b| a >> 22 == b >> 22) {
            let is_wide = slab.iter().any(|key| targets[split(*key).1].limit > 255);
            let slab = (&window, targets, slab);
            match is_wide {
                true => dispatch!(level, simd => self.slab::<_, true>(simd, slab, sink)),
                false => dispatch!(level, simd => self.slab::<_, false>(simd, slab, sink)),
            }
        }
        self.order = order;
    }

    #[inline(always)]
    fn slab<S: Simd, const WIDE: bool>(
        &mut self,
        simd: S,
        (window, targets, keys): (&Window<'_>, &[Target], &[u32]),
        sink: &mut impl Sink,
    ) {
        let columns = || keys.chunk_by(|a, b| a >> 17 == b >> 17);
        let [x, ..] = split(keys[0]).0;
        // What the tiles need of each block's planes, and what those need of each block's rows.
        let (mut of_planes, mut of_rows) = ([[0; SIDE]; SIDE], [[0; SIDE]; SIDE]);
        for column in columns() {
            let (mut limits, y): (Column, _) = ([0; _], split(column[0]).0[1]);
            for (place, target) in column.iter().map(|key| split(*key)) {
                limits[MARGIN + place[2]] = targets[target].limit;
            }
            let mut needed = u16x32::from_slice(simd, &limits[MARGIN..][..SIDE]);
            for blocks in 1..=window.halo {
                let below = u16x32::from_slice(simd, &limits[MARGIN - blocks..][..SIDE]);
                let above = u16x32::from_slice(simd, &limits[MARGIN + blocks..][..SIDE]);
                needed = needed.max(below.max(above).saturating_sub(squared_gap(blocks)));
            }
            needed.store_slice(&mut of_planes[y]);
            let first = y - window.halo;
            for (other, of_row) in (first..).zip(&mut of_rows[first..=y + window.halo]) {
                let left = needed.saturating_sub(squared_gap(other.abs_diff(y)));
                left.max(u16x32::from_slice(simd, of_row)).store_slice(of_row);
            }
        }
        simd.vectorize(
            #[inline(always)]
            || self.rows.fill::<S, WIDE>(simd, window, x, &of_rows),
        );
        let mut squares = Squares::filled(0);
        let mut ahead = keys.iter().map(|key| &targets[split(*key).1]);
        ahead.by_ref().take(2).for_each(|target| sink.expect(target));
        for column in columns() {
            let y = split(column[0]).0[1];
            simd.vectorize(
                #[inline(always)]
                || self.planes.fill::<S, WIDE>(simd, &self.rows, y, &of_planes[y]),
            );
            for (place, target) in column.iter().map(|key| split(*key)) {
                let target = &targets[target];
                ahead.next().inspect(|target| sink.expect(target));
                if WIDE && target.limit > 255 {
                    stack::tile::<S, true>(
                        simd,
                        &self.planes,
                        place[2],
                        target.limit,
                        &mut squares,
                    );
                } else {
                    stack::tile::<S, false>(
                        simd,
                        &self.planes,
                        place[2],
                        target.limit,
                        &mut squares,
                    );
                }
                sink.take(simd, target, &mut squares);
            }
        }
    }
}

/// A key of the sweep's order: a target's block in the window, and its number.
#[inline(always)]
fn split(key: u32) -> ([usize; 3], usize) {
    let key = key as usize;
    ([key >> 22 & 31, key >> 17 & 31, key >> 12 & 31], key & 0xfff)
}

/// The least squared distance between voxels of blocks that are so many apart.
#[inline(always)]
fn squared_gap(blocks: usize) -> u16 {
    ((8 * blocks).saturating_sub(7) as u16).pow(2)
}
