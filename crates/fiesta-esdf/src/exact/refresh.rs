//! The second half of an update: bring one chunk's tiles up to date.

use super::assign::Assignment;
use super::kernels::{Squares, lanes, load};
use super::metric::{Class, Metric};
use super::plan::{Flip, Job};
use super::search::{AFTER_LOSS, FROM_NOTHING, Search};
use super::slots::{child, slots};
use super::sources::Source;
use super::spares::Spares;
use super::surface::buried;
use super::tile::Tile;
use super::tiles::Replacement;
use super::tree::Tree;
use fearless_simd::{Level, dispatch, prelude::*, u16x32};
use fiesta_core::{BlockIndex, BlockMask, BlockStates};

/// A foreground whose squares were at most this is computed afresh, which is then the faster way.
const SHALLOW: u16 = 9;

/// What one thread keeps between updates.
#[derive(Default)]
pub(super) struct Workspace {
    assignment: Assignment,
    replacements: Vec<Replacement>,
    pub spares: Spares,
}

/// One thread's state during an update.
pub(super) struct Refresher<'a> {
    tree: &'a Tree,
    flips: &'a [Flip],
    metric: Metric,
    search: Search<'a>,
    workspace: &'a mut Workspace,
    /// For each class, the squares of its voxels in the tile in hand, and 0 for the others.
    squares: [Squares; 2],
    /// The old squares plus one, lowered by the sites that have gone.
    gone: Squares,
    passed: Vec<(Class, Source<'a>)>,
}

impl<'a> Refresher<'a> {
    pub fn new(
        tree: &'a Tree,
        flips: &'a [Flip],
        metric: Metric,
        workspace: &'a mut Workspace,
    ) -> Self {
        let (search, blank) = (Search::new(tree, metric.cap), Squares::filled(0));
        let squares = [blank.clone(), blank.clone()];
        Self { tree, flips, metric, search, workspace, squares, gone: blank, passed: Vec::new() }
    }

    pub fn run(&mut self, level: Level, job: &mut Job<'_>) {
        dispatch!(level, simd => self.refresh_chunk(simd, job));
        job.tiles.replace(&mut self.workspace.replacements, &mut self.workspace.spares);
    }

    #[inline(always)]
    fn refresh_chunk<S: Simd>(&mut self, simd: S, job: &Job<'_>) {
        let chunk = job.tiles.get();
        self.workspace.assignment.make(simd, job, self.flips);
        let touched = self.workspace.assignment.touched;
        let (mut edits, mut todo) = ([None; 64], touched[0] | touched[1]);
        for &(slot, change) in &job.edits {
            edits[slot] = Some(change);
            todo |= 1 << slot;
        }
        let tile_in = |slot| chunk.and_then(|chunk| chunk.tile(slot));
        let mut ahead = slots(todo);
        ahead.next().and_then(tile_in).inspect(|tile| tile.prefetch());
        for slot in slots(todo) {
            ahead.next().and_then(tile_in).inspect(|tile| tile.prefetch());
            let (block, old) = (child(job.chunk, slot), tile_in(slot));
            let before = old.map(|tile| tile.states).unwrap_or_default();
            let states =
                edits[slot].map_or(before, |change| self.tree.states_after(block, &before, change));
            if states.observed().is_empty() {
                self.workspace.replacements.extend(old.map(|_| Replacement {
                    slot,
                    tile: None,
                    reach: [0; 2],
                }));
                continue;
            }
            let mut reach =
                chunk.map_or([0; 2], |chunk| [chunk.reach[0][slot], chunk.reach[1][slot]]);
            let foreground = self.metric.foreground(&states);
            let mut renewed = [false; 2];
            for class in Class::BOTH {
                let side = class as usize;
                renewed[side] = match old {
                    Some(_) if touched[side] >> slot & 1 == 0 => false,
                    Some(old) if class == Class::Background || reach[side] > SHALLOW => {
                        self.revise(simd, (block, slot), old, class)
                    }
                    _ => self.compute(simd, block, class, &foreground),
                };
                if renewed[side] {
                    reach[side] = self.squares[side].largest(simd);
                }
            }
            if renewed != [false; 2] || states != before {
                self.store(simd, (slot, reach), old, &states, renewed);
            }
        }
    }

    /// Computes a class's squares from nothing.
    #[inline(always)]
    fn compute<S: Simd>(
        &mut self,
        simd: S,
        block: BlockIndex,
        class: Class,
        foreground: &BlockMask,
    ) -> bool {
        let (members, wanted, margin) = match class {
            Class::Background => (!*foreground, !*foreground, FROM_NOTHING),
            Class::Foreground => (*foreground, buried(self.tree, block, foreground), AFTER_LOSS),
        };
        let squares = &mut self.squares[class as usize];
        for half in 0..16 {
            squares.set(half, lanes(simd, &members, half).to_vector().bitcast::<u16x32<S>>() & 1);
        }
        self.search.run(simd, (block, class.other()), &wanted, margin, squares);
        true
    }

    /// Gets a class's squares from the old ones and the nearby flips. Returns `false`, and leaves
    /// them undefined, if no flip matters.
    #[inline(always)]
    fn revise<S: Simd>(
        &mut self,
        simd: S,
        (block, slot): (BlockIndex, usize),
        old: &Tile,
        class: Class,
    ) -> bool {
        let (squares, gone, cap) =
            (&mut self.squares[class as usize], &mut self.gone, self.metric.cap);
        let foreground = self.metric.foreground(&old.states);
        let members = if class == Class::Foreground { foreground } else { !foreground };
        for half in 0..16 {
            let values = load(simd, &old.squares, half)
                & lanes(simd, &members, half).to_vector().bitcast::<u16x32<S>>();
            squares.set(half, values);
            gone.set(half, (values + 1).min(cap));
        }

        // All tests come first, with no branch on their results, so that they overlap.
        self.passed.clear();
        let mut lost_any = false;
        for (joined, tile) in [(class.other(), &*squares), (class, &*gone)] {
            for (group, near) in self.workspace.assignment.near(simd, joined, slot) {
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
            self.search.run(
                simd,
                (block, class.other()),
                &BlockMask::from_planes(planes),
                AFTER_LOSS,
                squares,
            );
        }
        !self.passed.is_empty()
    }

    /// Joins the renewed classes with the old tile's others, and keeps the result if it differs.
    #[inline(always)]
    fn store<S: Simd>(
        &mut self,
        simd: S,
        (slot, reach): (usize, [u16; 2]),
        old: Option<&Tile>,
        states: &BlockStates,
        renewed: [bool; 2],
    ) {
        // Where the first has 0, the voxel is of the other class, and the second has its square.
        let before = old.map_or(&self.gone.0, |old| &old.squares);
        let [background, foreground] = &self.squares;
        let (first, second) = match renewed {
            [true, true] => (&background.0, &foreground.0),
            [true, false] => (&background.0, before),
            [false, true] => (&foreground.0, before),
            [false, false] => (before, before),
        };
        let mut differences = u16x32::splat(simd, 0);
        let tile = self.workspace.spares.fill(
            #[inline(always)]
            |tile| {
                tile.states = *states;
                for half in 0..16 {
                    let values = load(simd, first, half);
                    let values = values.simd_eq(0).select(load(simd, second, half), values);
                    differences |= values ^ load(simd, before, half);
                    values.store_slice(&mut tile.squares[half * 32..][..32]);
                }
            },
        );
        if old.is_some_and(|old| old.states == *states) && differences.simd_eq(0).all_true() {
            self.workspace.spares.give_back(tile);
        } else {
            self.workspace.replacements.push(Replacement { slot, tile: Some(tile), reach });
        }
    }
}
