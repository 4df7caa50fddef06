//! Sampling between voxel centres, with a memory of where the last point was.

use super::chunk::Chunk;
use super::field::{ExactField, UNOBSERVED, View};
use super::slots::{parent, slots};
use fiesta_core::{BlockIndex, Cell, Point3, Sample, State, Vector3, VoxelIndex, prefetch};

/// No voxel is in this block or chunk.
const NOWHERE: BlockIndex = BlockIndex::new(i32::MIN, 0, 0);

/// Points that go through each stage together.
pub(super) const GROUP: usize = 64;
/// A map of fewer blocks stays in the processor's nearer caches.
const CACHED_BLOCKS: usize = 1024;

pub(super) struct Reader<'a> {
    field: &'a ExactField,
    chunk: (BlockIndex, Option<&'a Chunk>),
    /// The last block with each parity of coordinates, so that the blocks of one cell never clash.
    views: [(BlockIndex, View<'a>); 8],
    /// The lowest block of the last cell that needed a search.
    searched: BlockIndex,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub fn new(field: &'a ExactField) -> Self {
        let views = [(NOWHERE, View { states: &UNOBSERVED, tile: None }); 8];
        Self { field, chunk: (NOWHERE, None), views, searched: NOWHERE }
    }

    #[inline(always)]
    fn view(&mut self, block: BlockIndex) -> View<'a> {
        let (known, view) = self.views[parity(block)];
        if same(known, block) {
            return view;
        }
        let (chunk, slot) = parent(block);
        if !same(self.chunk.0, chunk) {
            self.chunk = (chunk, self.field.tree.chunk(chunk));
        }
        let view = self.field.asked(block, self.field.view_in(self.chunk.1, slot));
        self.views[parity(block)] = (block, view);
        view
    }

    /// Asks the processor for what scattered points will read, so that it waits for many at once.
    #[inline(always)]
    fn fetch(&mut self, lowest: &[[i32; GROUP]; 3], count: usize) {
        let voxel = |at: usize| VoxelIndex::new(lowest[0][at], lowest[1][at], lowest[2][at]);
        if self.field.tree.tile_count < CACHED_BLOCKS
            || (1..count).filter(|&at| !same(voxel(at).block(), voxel(at - 1).block())).count()
                < count / 2
        {
            return;
        }
        let mut chunks = [None; GROUP];
        for (at, found) in chunks.iter_mut().enumerate().take(count) {
            let (chunk, slot) = parent(voxel(at).block());
            *found = self.field.tree.chunk(chunk).inspect(|chunk| chunk.prefetch(slot));
        }
        for (at, chunk) in chunks.into_iter().enumerate().take(count) {
            let View { states, tile } = self.field.view_in(chunk, parent(voxel(at).block()).1);
            prefetch(states, 0);
            tile.inspect(|tile| tile.prefetch_cell(voxel(at).place()));
        }
    }

    #[inline(always)]
    pub fn sample(&mut self, point: &Point3<f64>) -> Option<Sample> {
        let metric = self.field.metric;
        let cell = Cell::around(metric.lattice, point)?;
        let (corners, state) = match self.open_space(&cell) {
            Some((pairs, state)) => {
                let mut corners = [0.0; 8];
                for (number, corner) in corners.iter_mut().enumerate() {
                    *corner = metric.metres((pairs[number / 2] >> (number % 2 * 16)) as u16, state);
                }
                (corners, state)
            }
            None => self.corners(&cell),
        };
        Some(cell.interpolate(metric.lattice, corners, state))
    }

    /// The same for up to [`GROUP`] points, in stages. All but the look-ups are plain loops over
    /// arrays, which the compiler turns into vector code.
    #[inline(always)]
    pub fn sample_group(&mut self, points: &[Point3<f64>], samples: &mut [Option<Sample>]) {
        let (metric, count) = (self.field.metric, points.len().min(GROUP));
        let (mut lowest, mut fraction, mut upper) =
            ([[0; GROUP]; 3], [[0.0; GROUP]; 3], [[0u32; GROUP]; 3]);
        for (at, point) in points[..count].iter().enumerate() {
            for (axis, value) in [point.x, point.y, point.z].into_iter().enumerate() {
                (lowest[axis][at], fraction[axis][at], upper[axis][at]) =
                    Cell::along(metric.lattice, value);
            }
        }
        let cell = |at: usize| Cell {
            lowest: [lowest[0][at], lowest[1][at], lowest[2][at]].into(),
            fraction: [fraction[0][at], fraction[1][at], fraction[2][at]],
            holder: (upper[0][at] | upper[1][at] << 1 | upper[2][at] << 2) as usize,
        };

        self.fetch(&lowest, count);
        let (mut pairs, mut states, mut signs, mut others) =
            ([[0; GROUP]; 4], [State::Unknown; GROUP], [0.0f32; GROUP], 0);
        for at in 0..count {
            match self.open_space(&cell(at)) {
                Some((squares, state)) => {
                    [pairs[0][at], pairs[1][at], pairs[2][at], pairs[3][at]] = squares;
                    (states[at], signs[at]) = (state, metric.sign(state));
                }
                None => others |= 1 << at,
            }
        }
        let mut corners = [[0.0; GROUP]; 8];
        for (number, corners) in corners.iter_mut().enumerate() {
            for at in 0..count {
                corners[at] = metric
                    .length((pairs[number / 2][at] >> (number % 2 * 16) & 0xffff) as i32)
                    * signs[at];
            }
        }
        for at in slots(others) {
            let distances;
            (distances, states[at]) = self.corners(&cell(at));
            corners
                .iter_mut()
                .zip(distances)
                .for_each(|(corners, distance)| corners[at] = distance);
        }

        let mut results = [[0.0; GROUP]; 4];
        for at in 0..count {
            let [a, b, c, d, e, f, g, h] = &corners;
            let corners = [a[at], b[at], c[at], d[at], e[at], f[at], g[at], h[at]];
            [results[0][at], results[1][at], results[2][at], results[3][at]] =
                cell(at).blend(metric.lattice, corners);
        }
        for (at, (sample, point)) in samples.iter_mut().zip(&points[..count]).enumerate() {
            let gradient =
                Vector3::new(results[1][at].into(), results[2][at].into(), results[3][at].into());
            *sample = Cell::is_finite(point)
                .then(|| Sample::new(results[0][at].into(), gradient, states[at]));
        }
    }

    /// The corners' squares, two along x in each word, and the point's state, if the corners are
    /// all stored and of one class.
    #[inline(always)]
    fn open_space(&mut self, cell: &Cell) -> Option<([u32; 4], State)> {
        let (place, holder) = (cell.lowest.place(), cell.corner(cell.holder));
        let mut pairs = [0; 4];
        let state = if place & place >> 1 & place >> 2 & 0o111 == 0 {
            let View { states, tile } = self.view(cell.lowest.block());
            let tile = tile?;
            for (pair, at) in pairs.iter_mut().zip([0, 8, 64, 72]) {
                *pair = tile.pair(place + at);
            }
            states.state(holder.place())
        } else {
            for (row, pair) in pairs.iter_mut().enumerate() {
                let (left, right) = (cell.corner(2 * row), cell.corner(2 * row + 1));
                let first = self.view(left.block()).tile?;
                *pair = if place & 7 == 7 {
                    let second = self.view(right.block()).tile?.square(right.place());
                    u32::from(first.square(left.place())) | u32::from(second) << 16
                } else {
                    first.pair(left.place())
                };
            }
            self.view(holder.block()).states.state(holder.place())
        };
        // No corner is more than √3 from the first. A capped square only understates the gap.
        (pairs[0] & 0xffff > 3).then_some((pairs, state))
    }

    /// The corners' distances and the point's state, wherever they are.
    #[inline(always)]
    fn corners(&mut self, cell: &Cell) -> ([f32; 8], State) {
        let (field, mut squares, mut states) = (self.field, [0; 8], [State::Unknown; 8]);
        let (mut missing, mut asked) = (0, 0u8);
        for number in 0..8 {
            let (voxel, block) = (cell.corner(number), cell.corner(number).block());
            let mut view = self.view(block);
            if view.tile.is_none() && asked >> parity(block) & 1 == 0 {
                // A path that stays in a block will soon have paid for its whole tile.
                let visits = if same(self.searched, cell.lowest.block()) { 4 } else { 1 };
                (view.tile, asked) = (field.computed(block, visits), asked | 1 << parity(block));
                self.views[parity(block)].1 = view;
            }
            states[number] = view.states.state(voxel.place());
            match view.tile {
                Some(tile) => squares[number] = tile.square(voxel.place()),
                None => missing |= 1 << number,
            }
        }
        let mut found = [None; 2];
        for number in slots(missing) {
            let sites = field.metric.class(states[number]).other();
            let all = found[sites as usize].get_or_insert_with(|| field.search(cell.lowest, sites));
            (squares[number], self.searched) = (all[number], cell.lowest.block());
        }
        let mut distances = [0.0; 8];
        for number in 0..8 {
            distances[number] = field.metric.metres(squares[number], states[number]);
        }
        (distances, states[cell.holder])
    }
}

#[inline(always)]
fn same(a: BlockIndex, b: BlockIndex) -> bool {
    (a.x ^ b.x) | (a.y ^ b.y) | (a.z ^ b.z) == 0
}

#[inline(always)]
fn parity(block: BlockIndex) -> usize {
    ((block.x & 1) | (block.y & 1) << 1 | (block.z & 1) << 2) as usize
}
