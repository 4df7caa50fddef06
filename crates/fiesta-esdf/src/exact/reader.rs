//! Sampling between voxel centres, with a memory of where the last point was.

use super::field::ExactField;
use super::kernels::Squares;
use super::slots::{parent, slots};
use super::tile::Tile;
use super::tiles::TileChunk;

use fiesta_core::{BlockIndex, Cell, Point3, Sample, State, Vector3, VoxelBox};

/// No voxel is in this block or chunk.
const NOWHERE: BlockIndex = BlockIndex::new(i32::MIN, 0, 0);

/// Points that go through each stage together.
pub(super) const GROUP: usize = 64;

pub(super) struct Reader<'a> {
    field: &'a ExactField,
    chunk: (BlockIndex, Option<&'a TileChunk>),
    /// The last tile with each parity of coordinates, so that the blocks of one cell never clash.
    tiles: [(BlockIndex, Option<&'a Tile>); 8],
    /// For blocks that have no tile: how often each was asked for, and its squares once
    /// that was often enough to compute them all.
    unstored: [(BlockIndex, u8, Option<Box<Squares>>); 8],
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub fn new(field: &'a ExactField) -> Self {
        Self {
            field,
            chunk: (NOWHERE, None),
            tiles: [(NOWHERE, None); 8],
            unstored: [const { (NOWHERE, 0, None) }; 8],
        }
    }

    #[inline(always)]
    fn tile(&mut self, block: BlockIndex) -> Option<&'a Tile> {
        let (known, tile) = self.tiles[parity(block)];
        if (known.x ^ block.x) | (known.y ^ block.y) | (known.z ^ block.z) == 0 {
            tile
        } else {
            self.look_up(block)
        }
    }

    #[inline(never)]
    fn look_up(&mut self, block: BlockIndex) -> Option<&'a Tile> {
        let (chunk, slot) = parent(block);
        if self.chunk.0 != chunk {
            self.chunk = (chunk, self.field.tree.tiles(chunk));
        }
        let tile = self.chunk.1.and_then(|chunk| chunk.tile(slot));
        let tile = tile.or_else(|| self.field.unobserved_tile(block));
        self.tiles[parity(block)] = (block, tile);
        tile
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
            let tile = self.tile(cell.lowest.block())?;
            let from = &tile.squares[place.min(0o666)..][..74];
            for (pair, at) in pairs.iter_mut().zip([0, 8, 64, 72]) {
                *pair = u32::from(from[at]) | u32::from(from[at + 1]) << 16;
            }
            tile.states.state(holder.place())
        } else {
            for (row, pair) in pairs.iter_mut().enumerate() {
                let (left, right) = (cell.corner(2 * row), cell.corner(2 * row + 1));
                let first = self.tile(left.block())?;
                let second = if place & 7 == 7 { self.tile(right.block())? } else { first };
                *pair = u32::from(first.squares[left.place()])
                    | u32::from(second.squares[right.place()]) << 16;
            }
            self.tile(holder.block())?.states.state(holder.place())
        };
        // No corner is more than √3 from the first. A capped square only understates the gap.
        (pairs[0] & 0xffff > 3).then_some((pairs, state))
    }

    /// The corners' distances and the point's state, wherever they are.
    #[inline(never)]
    fn corners(&mut self, cell: &Cell) -> ([f32; 8], State) {
        let (field, mut distances, mut states) = (self.field, [0.0; 8], [State::Unknown; 8]);
        let mut searched = 0u8;
        for number in 0..8 {
            let (voxel, block) = (cell.corner(number), cell.corner(number).block());
            if let Some(tile) = self.tile(block) {
                states[number] = tile.states.state(voxel.place());
                distances[number] =
                    field.metric.metres(tile.squares[voxel.place()], states[number]);
            } else if searched >> number & 1 == 0 {
                let (known, visits, whole) = &mut self.unstored[parity(block)];
                if *known != block {
                    (*known, *visits, *whole) = (block, 0, None);
                }
                *visits = visits.saturating_add(1);
                let few;
                let squares = if *visits <= VISITS_BEFORE_WHOLE {
                    few = field
                        .search(block, VoxelBox::new(cell.lowest, cell.corner(7)).mask_in(block));
                    &few
                } else {
                    &**whole.get_or_insert_with(|| {
                        Box::new(field.search(block, fiesta_core::BlockMask::FULL))
                    })
                };
                for other in (number..8).filter(|&other| cell.corner(other).block() == block) {
                    distances[other] =
                        field.metric.metres(squares.0[cell.corner(other).place()], State::Unknown);
                    searched |= 1 << other;
                }
            }
        }
        (distances, states[cell.holder])
    }
}

/// A search for a whole tile costs about as much as a few searches for one cell.
const VISITS_BEFORE_WHOLE: u8 = 2;

#[inline(always)]
fn parity(block: BlockIndex) -> usize {
    ((block.x & 1) | (block.y & 1) << 1 | (block.z & 1) << 2) as usize
}
