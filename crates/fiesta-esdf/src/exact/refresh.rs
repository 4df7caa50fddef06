//! The last stage of an update: bring the tiles of a strip of chunks up to date.

use super::assign::{Assignment, Touched};
use super::metric::{Class, Metric};
use super::plan::{Flip, Job};
use super::revise::Reviser;
use super::search::{AFTER_LOSS, MOST_PROBED, Search};
use super::slots::{child, slots};
use super::squares::Squares;
use super::store::Store;
use super::surface::buried;
use super::sweep::{self, Sweep, Target};
use super::tile::{Spares, Tile};
use super::tree::Tree;
use fearless_simd::{Level, dispatch, prelude::*, u16x32};
use fiesta_core::BlockMask;

/// A class of a tile whose squares were at most this is first tried with [shells](super::shells).
const SHALLOW: u16 = 17;
/// A square is first guessed to have grown by this many voxels when a site has gone.
const GROWTH: f32 = 2.0;
/// No square is larger in a block that has both classes.
const ACROSS_A_BLOCK: u16 = 3 * 7 * 7;
/// A strip is swept if each of its touched tiles has this many flips within reach, on average.
const PAIRS: u32 = 5;

/// What one thread keeps between updates.
#[derive(Default)]
pub(super) struct Workspace {
    assignment: Assignment,
    sweep: Sweep,
    pub spares: Spares,
    pub masks: Vec<(usize, BlockMask)>,
}

/// What all threads know of an update.
#[derive(Clone, Copy)]
pub(super) struct Update<'a> {
    pub tree: &'a Tree,
    pub flips: &'a [Flip],
    pub far: &'a Tile,
    pub metric: Metric,
}

/// One thread's state during an update.
pub(super) struct Refresher<'a> {
    update: Update<'a>,
    assignment: &'a mut Assignment,
    sweep: &'a mut Sweep,
    search: Search<'a>,
    reviser: Reviser<'a>,
    store: Store<'a>,
    squares: Squares,
    /// For each chunk of the strip: what flips can change, and the tiles that have no old squares.
    work: Vec<(Touched, u64)>,
    targets: Vec<Target>,
}

impl<'a> Refresher<'a> {
    pub fn new(update: Update<'a>, workspace: &'a mut Workspace) -> Self {
        let (cap, Workspace { assignment, sweep, spares, .. }) = (update.metric.cap, workspace);
        Self {
            update,
            assignment,
            sweep,
            search: Search::new(update.tree, cap),
            reviser: Reviser::new(update.flips, cap),
            store: Store { spares, far: update.far, cap, old: Squares::filled(0) },
            squares: Squares::filled(0),
            work: Vec::new(),
            targets: Vec::new(),
        }
    }

    pub fn run(&mut self, level: Level, strip: &mut [&mut Job<'_>]) {
        self.find_work(level, strip);
        for class in Class::BOTH {
            let mut left = self.settle(level, strip, class);
            self.choose_targets(strip, class, &mut left);
            self.sweep_targets(level, strip, class);
            for (number, (job, tiles)) in strip.iter_mut().zip(left).enumerate() {
                if tiles != 0 {
                    let fresh = self.work[number].1;
                    self.revise(level, job, class, [tiles, fresh]);
                }
            }
        }
    }

    /// Lets go of the tiles that are not wanted: at once if their blocks were never observed, and
    /// otherwise when a flip may have changed them.
    fn find_work(&mut self, level: Level, strip: &mut [&mut Job<'_>]) {
        self.work.clear();
        dispatch!(level, simd => for job in strip {
            let (touched, chunk) = (Touched::find(simd, job, self.update.flips), job.draft.get());
            let doomed = touched.of(Class::Background) | touched.of(Class::Foreground) | !chunk.present;
            let (dropped, fresh) = (doomed & chunk.kept & !job.wanted, job.wanted & !chunk.kept);
            if dropped | fresh != 0 {
                let chunk = job.draft.edit(self.store.spares);
                chunk.let_go(dropped);
                chunk.kept |= fresh;
            }
            self.work.push((touched.only(job.wanted), fresh));
        });
    }

    fn settle(&mut self, level: Level, strip: &mut [&mut Job<'_>], class: Class) -> Vec<u64> {
        dispatch!(level, simd => self.settle_shallow(simd, strip, class))
    }

    fn revise(&mut self, level: Level, job: &mut Job<'_>, class: Class, tiles: [u64; 2]) {
        dispatch!(level, simd => self.one_by_one(simd, job, class, tiles));
    }

    /// Does the tiles whose squares are small, and returns the others of each chunk.
    #[inline(always)]
    fn settle_shallow<S: Simd>(
        &mut self,
        simd: S,
        strip: &mut [&mut Job<'_>],
        class: Class,
    ) -> Vec<u64> {
        let mut left = Vec::with_capacity(strip.len());
        for (job, (touched, fresh)) in strip.iter_mut().zip(&self.work) {
            let (mut tiles, mut shallow) = (touched.of(class) | fresh, 0);
            for (half, reach) in job.draft.get().reach[class as usize].chunks(32).enumerate() {
                let small = u16x32::from_slice(simd, reach).simd_le(SHALLOW);
                shallow |= small.to_bitmask() << (32 * half);
            }
            // A new block is mostly background, whose squares are large.
            shallow &= if class == Class::Background { !fresh } else { u64::MAX };
            let candidates = tiles & shallow;
            tiles &= !shallow;
            for slot in slots(candidates) {
                let (block, reach) = (child(job.chunk, slot), job.draft.get().reach[1][slot]);
                if class == Class::Foreground && reach <= 1 {
                    let foreground = self.search.around.go_to(block);
                    if buried(&mut self.search.around, foreground).is_empty() {
                        // The background's turn has left every square of it at 1.
                        if reach != u16::from(!foreground.is_empty()) {
                            job.draft.edit(self.store.spares).reach[1][slot] = reach ^ 1;
                        }
                        continue;
                    }
                }
                job.draft.get().tiles[slot].as_ref().inspect(|tile| tile.prefetch());
                let open = self.search.shallow(simd, (block, class), &mut self.squares);
                if open.count() > MOST_PROBED / 3 {
                    tiles |= 1 << slot;
                    continue;
                }
                self.search.run(simd, (block, class.other()), &open, AFTER_LOSS, &mut self.squares);
                let largest = self.squares.largest(simd);
                self.store.put(simd, (&mut job.draft, slot), class, (&mut self.squares, largest));
            }
            left.push(tiles);
        }
        left
    }

    /// Moves the tiles that are better swept from those that are `left` of each chunk to the targets.
    fn choose_targets(&mut self, strip: &[&mut Job<'_>], class: Class, left: &mut [u64]) {
        let cap = self.update.metric.cap;
        self.targets.clear();
        let pairs: u32 = self
            .work
            .iter()
            .map(|(it, fresh)| it.pairs[class as usize] + 16 * fresh.count_ones())
            .sum();
        if pairs < PAIRS * left.iter().map(|tiles| tiles.count_ones()).sum::<u32>() {
            return;
        }
        for (number, (job, (touched, fresh))) in strip.iter().zip(&self.work).enumerate() {
            let sites = self.update.tree.sites(job.chunk).map_or(0, |sites| sites.present);
            for slot in slots(left[number]) {
                let reach = job.draft.get().reach[class as usize][slot].max(SHALLOW);
                let limit = match (fresh >> slot & 1, touched.lost[class as usize] >> slot & 1) {
                    (0, 0) => reach + 1,
                    (0, _) => (f32::from(reach).sqrt() + GROWTH).powi(2) as u16 + 1,
                    _ if sites >> slot & 1 != 0 => ACROSS_A_BLOCK + 1,
                    _ => sweep::FIRST_LIMIT,
                };
                if limit.min(cap) <= sweep::LARGEST_LIMIT {
                    let block = child(job.chunk, slot);
                    job.draft.get().prefetch(slot);
                    self.targets.push(Target {
                        block,
                        limit: limit.min(cap),
                        owner: (number, slot),
                    });
                    left[number] &= !(1 << slot);
                }
            }
        }
    }

    /// Sweeps until each target's squares are below its limit, or that is the cap.
    fn sweep_targets(&mut self, level: Level, strip: &mut [&mut Job<'_>], class: Class) {
        let (cap, mut open) = (self.update.metric.cap, Vec::new());
        while !self.targets.is_empty() {
            let mut sink = Swept { strip, store: &mut self.store, class, open: &mut open };
            let sites = (self.update.tree, class.other());
            self.sweep.run(level, sites, &self.targets, &mut sink);
            self.targets.clear();
            for target in open.drain(..) {
                let limit = target.limit.saturating_mul(3).max(64).min(cap);
                if limit <= sweep::LARGEST_LIMIT {
                    self.targets.push(Target { limit, ..target });
                    continue;
                }
                let (job, tile) = (&mut strip[target.owner.0], 1 << target.owner.1);
                self.revise(level, job, class, [tile, tile]);
            }
        }
    }

    #[inline(always)]
    fn one_by_one<S: Simd>(
        &mut self,
        simd: S,
        job: &mut Job<'_>,
        class: Class,
        [tiles, fresh]: [u64; 2],
    ) {
        let Update { flips, far, .. } = self.update;
        let (mut ahead, mut assigned) = (slots(tiles).skip(1), false);
        for slot in slots(tiles) {
            let (block, chunk) = (child(job.chunk, slot), job.draft.get());
            let foreground = *self.search.around.go_to(block);
            let next = ahead.next().and_then(|slot| chunk.tiles[slot].as_ref());
            next.inspect(|tile| tile.prefetch());
            if fresh >> slot & 1 != 0 {
                self.search.whole(simd, (block, class), &foreground, &mut self.squares);
            } else {
                if !std::mem::replace(&mut assigned, true) {
                    self.assignment.make(simd, (job, flips), (class, tiles & !fresh));
                }
                let own = flips[job.own.clone()].iter().filter(|flip| flip.block == block);
                let before = own.fold(foreground, |all, flip| all ^ flip.sites.mask);
                let members = if class == Class::Foreground { before } else { !before };
                chunk.tiles[slot].as_ref().unwrap_or(far).read(simd, &mut self.squares);
                let tools = (&*self.assignment, &mut self.search);
                if !self.reviser.revise(
                    simd,
                    tools,
                    (block, slot),
                    (class, &members),
                    &mut self.squares,
                ) {
                    continue;
                }
            }
            let largest = self.squares.largest(simd);
            self.store.put(simd, (&mut job.draft, slot), class, (&mut self.squares, largest));
        }
    }
}

/// Takes the tiles of a sweep.
struct Swept<'a, 'b, 'c, 'd> {
    strip: &'a mut [&'b mut Job<'c>],
    store: &'a mut Store<'d>,
    class: Class,
    /// The targets whose limits were too small.
    open: &'a mut Vec<Target>,
}

impl sweep::Sink for Swept<'_, '_, '_, '_> {
    #[inline(always)]
    fn expect(&self, Target { owner: (number, slot), .. }: &Target) {
        self.strip[*number].draft.get().tiles[*slot].as_ref().inspect(|tile| tile.prefetch());
    }

    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, target: &Target, squares: &mut Squares) {
        let (largest, (number, slot)) = (squares.largest(simd), target.owner);
        if largest == target.limit && largest < self.store.cap {
            return self.open.push(*target);
        }
        self.store.put(simd, (&mut self.strip[number].draft, slot), self.class, (squares, largest));
    }
}
