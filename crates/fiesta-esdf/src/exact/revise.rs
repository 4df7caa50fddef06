//! A tile's new squares from its old ones and the flips near it. This is the faster way where few
//! voxels have changed.

use super::assign::Assignment;
use super::kernels::lanes;
use super::metric::Class;
use super::plan::Flip;
use super::search::{AFTER_LOSS, Search};
use super::slots::slots;
use super::sources::Source;
use super::squares::Squares;
use fearless_simd::{prelude::*, u16x32};
use fiesta_core::{BlockIndex, BlockMask};

pub(super) struct Reviser<'a> {
    flips: &'a [Flip],
    cap: u16,
    /// The old squares plus one, lowered by the sites that have gone.
    gone: Squares,
    passed: Vec<(Class, Source<'a>)>,
}

impl<'a> Reviser<'a> {
    pub fn new(flips: &'a [Flip], cap: u16) -> Self {
        Self { flips, cap, gone: Squares::filled(0), passed: Vec::new() }
    }

    /// Turns the tile's old `squares` into those of one class, with 0 for the other. `members` are
    /// the voxels that the class had. Returns `false` if no flip matters.
    #[inline(always)]
    pub fn revise<S: Simd>(
        &mut self,
        simd: S,
        (assignment, search): (&Assignment, &mut Search<'_>),
        (block, slot): (BlockIndex, usize),
        (class, members): (Class, &BlockMask),
        squares: &mut Squares,
    ) -> bool {
        let (gone, cap) = (&mut self.gone, self.cap);
        for half in 0..16 {
            let values = squares.get(simd, half)
                & lanes(simd, members, half).to_vector().bitcast::<u16x32<S>>();
            squares.set(half, values);
            gone.set(half, (values + 1).min(cap));
        }

        // All tests come first, with no branch on their results, so that they overlap.
        self.passed.clear();
        let mut lost_any = false;
        for (joined, tile) in [(class.other(), &*squares), (class, &*gone)] {
            for (group, near) in assignment.near(simd, joined, slot) {
                for at in slots(near) {
                    let flip = &self.flips[group.positions[at % 64] as usize];
                    let source = Source::new(&flip.sites, flip.block, block);
                    let passes = tile.may_lower(simd, &source);
                    lost_any |= passes & (joined == class);
                    self.passed.push((joined, source));
                    self.passed.truncate(self.passed.len() - usize::from(!passes));
                }
            }
        }
        for (joined, source) in &self.passed {
            if *joined == class { &mut *gone } else { &mut *squares }.lower(simd, source, u8::MAX);
        }
        if lost_any {
            // A voxel is lost if a site that has gone was as near as its nearest. A tie counts as
            // lost: the search finds the other site again.
            let mut planes = [0; 8];
            for half in 0..16 {
                let values = squares.get(simd, half);
                let lost = values.simd_eq(gone.get(simd, half)) & values.simd_ne(cap);
                planes[half / 2] |= lost.to_bitmask() << (half % 2 * 32);
            }
            search.run(
                simd,
                (block, class.other()),
                &BlockMask::from_planes(planes),
                AFTER_LOSS,
                squares,
            );
        }
        !self.passed.is_empty()
    }
}
