//! Finding the nearest site afresh, for some voxels of a tile.
//!
//! A search asks only for sites nearer than a limit, so that the tests on bounding boxes prune
//! hard. A voxel that finds one has found its nearest. The others try again with a wider limit.

use super::around::Around;
use super::kernels::lanes;
use super::metric::Class;
use super::probes::{PROBES, Probes};
use super::shells;
use super::sources::{Source, find_sources, radius};
use super::squares::Squares;
use super::tree::Tree;
use fearless_simd::{prelude::*, u16x32};
use fiesta_core::{BlockIndex, BlockMask};

/// For more voxels than this, the kernels on a whole tile are faster than probes.
pub(super) const MOST_PROBED: usize = 3 * PROBES;

/// How far, in voxels, a distance is first guessed to have grown when its site has gone.
pub(super) const AFTER_LOSS: f32 = 1.5;
/// How far a search first looks when nothing is known.
const FROM_NOTHING: f32 = 12.0;

pub(super) struct Search<'a> {
    tree: &'a Tree,
    pub around: Around<'a>,
    cap: u16,
    found: Vec<(u32, Source<'a>)>,
}

impl<'a> Search<'a> {
    pub fn new(tree: &'a Tree, cap: u16) -> Self {
        Self { tree, around: Around::new(tree), cap, found: Vec::with_capacity(32) }
    }

    /// Gives the voxels of one class of a block their squares, and the others 0.
    #[inline(always)]
    pub fn whole<S: Simd>(
        &mut self,
        simd: S,
        (block, class): (BlockIndex, Class),
        foreground: &BlockMask,
        squares: &mut Squares,
    ) {
        if class == Class::Foreground {
            let open = self.shallow(simd, (block, class), squares);
            return self.run(simd, (block, class.other()), &open, AFTER_LOSS, squares);
        }
        let members = !*foreground;
        for half in 0..16 {
            squares.set(half, lanes(simd, &members, half).to_vector().bitcast::<u16x32<S>>() & 1);
        }
        self.run(simd, (block, class.other()), &members, FROM_NOTHING, squares);
    }

    /// The same as far as [`shells`] can tell. Returns the voxels that are left.
    #[inline(always)]
    pub fn shallow<S: Simd>(
        &mut self,
        simd: S,
        target: (BlockIndex, Class),
        squares: &mut Squares,
    ) -> BlockMask {
        simd.vectorize(
            #[inline(always)]
            || shells::squares(simd, &mut self.around, target, self.cap, squares),
        )
    }

    /// Gives each `wanted` voxel its square to the nearest voxel of class `sites`. Its value in
    /// `squares`, lengthened by `margin` voxels, is the first guess: that affects only the speed.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        (block, sites): (BlockIndex, Class),
        wanted: &BlockMask,
        mut margin: f32,
        squares: &mut Squares,
    ) {
        let mut wanted = *wanted;
        while !wanted.is_empty() {
            wanted = simd.vectorize(
                #[inline(always)]
                || match wanted.count() {
                    ..=MOST_PROBED => self.probe(simd, (block, sites), &wanted, margin, squares),
                    _ => self.sweep(simd, (block, sites), &wanted, margin, squares),
                },
            );
            margin *= 3.0;
        }
    }

    /// Lists the sources for guesses of at most `largest`. Returns what to add to each guess for
    /// its limit, and how far the farthest source can be.
    #[inline(always)]
    fn prepare<S: Simd>(
        &mut self,
        simd: S,
        (block, sites): (BlockIndex, Class),
        area: &fiesta_core::VoxelBox,
        largest: u16,
        margin: f32,
    ) -> (u16, u16) {
        let growth = (margin * (2.0 * f32::from(largest).sqrt() + margin) + 1.0) as u16;
        let limit = largest.saturating_add(growth).min(self.cap).into();
        find_sources(simd, self.tree, sites, (block, area), limit, &mut self.found);

        (growth, radius(limit))
    }

    /// The nearest sources then prune the others, which pays where lowering costs much.
    fn nearest_first(&mut self) {
        self.found.sort_unstable_by_key(|(gap, _)| *gap);
    }

    /// Most of that gain, for less.
    #[inline(always)]
    fn nearest_to_front(&mut self) {
        let ranks = self.found.iter().zip(0..).map(|((gap, _), at)| u64::from(*gap) << 32 | at);
        if let Some(nearest) = ranks.min() {
            self.found.swap(0, nearest as u32 as usize);
        }
    }

    /// One round on a few voxels. Returns those that found nothing.
    #[inline(always)]
    fn probe<S: Simd>(
        &mut self,
        simd: S,
        target: (BlockIndex, Class),
        wanted: &BlockMask,
        margin: f32,
        squares: &mut Squares,
    ) -> BlockMask {
        let mut open = BlockMask::EMPTY;
        let Some(area) = wanted.bounds(BlockIndex::default()) else { return open };
        let (mut places, mut limits, mut count, mut largest) =
            ([0; MOST_PROBED], [0; MOST_PROBED], 0, 0);
        for (slot, place) in places.iter_mut().zip(wanted.places()) {
            (*slot, count, largest) =
                (place as u16, count + 1, largest.max(squares.0[place & 511]));
        }
        let places = &places[..count];
        let (growth, radius) = self.prepare(simd, target, &area, largest, margin);
        if margin > AFTER_LOSS {
            self.nearest_first();
        } else {
            self.nearest_to_front();
        }
        for (limit, &place) in limits.iter_mut().zip(places) {
            let square = &mut squares.0[usize::from(place & 511)];
            *square = square.saturating_add(growth).min(self.cap);
            *limit = *square;
        }
        let around = area.grown(radius);
        for places in places.chunks(PROBES) {
            let mut probes = Probes::new(simd, places, squares);
            for (_, source) in &self.found {
                if probes.may_lower(source) {
                    probes.lower(source, source.rows_in(&around));
                }
            }
            probes.write(places, squares);
        }
        for (limit, &place) in limits.into_iter().zip(places) {
            if squares.0[usize::from(place & 511)] == limit && limit < self.cap {
                open.insert(place.into());
            }
        }
        open
    }

    /// One round on many voxels. Returns those that found nothing.
    #[inline(always)]
    fn sweep<S: Simd>(
        &mut self,
        simd: S,
        target: (BlockIndex, Class),
        wanted: &BlockMask,
        margin: f32,
        squares: &mut Squares,
    ) -> BlockMask {
        let Some(area) = wanted.bounds(BlockIndex::default()) else { return BlockMask::EMPTY };
        let (zero, mut lowered) = (u16x32::splat(simd, 0), Squares::filled(0));
        // Guesses are raised to 1, so that 0 marks the voxels that are not wanted.
        for half in 0..16 {
            lowered
                .set(half, lanes(simd, wanted, half).select(squares.get(simd, half).max(1), zero));
        }
        let (growth, radius) = self.prepare(simd, target, &area, lowered.largest(simd), margin);
        let levels = area.min().z - i32::from(radius)..=area.max().z + i32::from(radius);
        self.nearest_first();
        for half in 0..16 {
            let (guesses, others) = (lowered.get(simd, half), lowered.get(simd, half).simd_eq(0));
            let limits = guesses.saturating_add(growth).min(self.cap);
            lowered.set(half, others.select(zero, limits));
            squares.set(half, others.select(squares.get(simd, half), limits));
        }
        for (_, source) in &self.found {
            if lowered.may_lower(simd, source) {
                lowered.lower(simd, source, source.planes_in(&levels));
            }
        }
        let mut planes = [0; 8];
        for half in 0..16 {
            let (values, limits) = (lowered.get(simd, half), squares.get(simd, half));
            planes[half / 2] |=
                (values.simd_eq(limits) & values.simd_ne(self.cap)).to_bitmask() << (half % 2 * 32);
            squares.set(half, values.simd_eq(0).select(limits, values));
        }
        BlockMask::from_planes(planes) & *wanted
    }
}
