//! Rays from one place, through a field's states.
//!
//! A ray goes a slice at a time along its longest axis, and passes one to three voxels in each. So
//! a step waits for no other, and has no branch but the one that ends the ray.

use crate::Census;
use fiesta_core::{BlockIndex, BlockMask, BlockStates, DistanceField, Vector3, VoxelIndex};

/// Positions across a ray are whole numbers of 2⁻⁴⁰ voxels.
const ONE: i64 = 1 << 40;
/// The bits of a voxel's byte.
const OCCUPIED: u8 = 1;
const SEEN: u8 = 2;

/// The blocks round the rays' origin, with a byte for each voxel of those that a ray has entered.
pub(crate) struct Cube<'a> {
    field: &'a dyn DistanceField,
    lowest: BlockIndex,
    /// The origin's voxel, counted from the corner.
    origin: [usize; 3],
    /// For each axis and coordinate: its share of a block's place in `starts`, times 512, plus its
    /// share of the voxel's place.
    shares: [Vec<usize>; 3],
    side: usize,
    /// Where each block's bytes start; 0 if it has none. The system backs only what is touched.
    starts: Vec<u32>,
    bytes: Vec<u8>,
    states: Vec<BlockStates>,
}

impl<'a> Cube<'a> {
    pub fn new(field: &'a dyn DistanceField, origin: VoxelIndex, reach: f64) -> Self {
        let blocks = reach as usize / 8 + 2;
        let side = 2 * blocks + 1;
        let shares = |axis: u32| {
            Vec::from_iter(
                (0..8 * side).map(|at| at / 8 * side.pow(axis) * 512 + at % 8 * 8usize.pow(axis)),
            )
        };
        Self {
            field,
            lowest: origin.block().offset([-(blocks as i32); 3]),
            origin: origin.to_array().map(|at| 8 * blocks + (at & 7) as usize),
            shares: [0, 1, 2].map(shares),
            side,
            starts: vec![0; side.pow(3)],
            bytes: vec![0; 512],
            states: Vec::new(),
        }
    }

    /// From a place `within` the origin's voxel, until an obstacle or so many voxels.
    pub fn walk(&mut self, within: [f64; 3], unit: Vector3<f64>, length: f64) {
        let axes = [0, 1, 2].map(|turn| (unit.iamax() + turn) % 3);
        // Mirrored, so that the ray goes up every axis.
        let signs = axes.map(|axis| if unit[axis] < 0.0 { -1 } else { 1 });
        let from =
            axes.map(|axis| if unit[axis] < 0.0 { 1.0 - within[axis] } else { within[axis] });
        let (rates, origin) =
            (axes.map(|axis| unit[axis].abs()), axes.map(|axis| self.origin[axis]));
        let fixed = |voxels: f64| (voxels * ONE as f64) as i64;
        let slopes = [rates[1] / rates[0], rates[2] / rates[0]];
        let steps = slopes.map(fixed);
        let ends = [0, 1, 2].map(|at| fixed(from[at] + rates[at] * length));
        // Where the ray leaves the slice in hand.
        let mut across = [1, 2].map(|at| fixed(from[at] + slopes[at - 1] * (1.0 - from[0])));
        let shares = std::mem::take(&mut self.shares);
        let tables = [&shares[axes[0]][..], &shares[axes[1]][..], &shares[axes[2]][..]];
        let share = |at: usize, steps: i64| {
            tables[at][origin[at].wrapping_add_signed((signs[at] * steps) as isize)]
        };
        let mut entered = [share(1, 0), share(2, 0)];
        for slice in 0..ends[0] / ONE + 1 {
            let left =
                [share(1, across[0].min(ends[1]) >> 40), share(2, across[1].min(ends[2]) >> 40)];
            // Of two crossings, it has come farther since the first.
            let beyond = |at: usize| (across[at] & (ONE - 1)) >> 9;
            let turns = beyond(0) * (steps[1] >> 9) >= beyond(1) * (steps[0] >> 9);
            let between =
                std::hint::select_unpredictable(turns, left[0] + entered[1], entered[0] + left[1]);
            let along = share(0, slice);
            if self.stops(along + entered[0] + entered[1])
                || self.stops(along + between)
                || self.stops(along + left[0] + left[1])
            {
                break;
            }
            (entered, across) = (left, [across[0] + steps[0], across[1] + steps[1]]);
        }
        self.shares = shares;
    }

    /// Marks a voxel as seen, and says whether it is occupied.
    #[inline(always)]
    fn stops(&mut self, address: usize) -> bool {
        let start = match self.starts[address / 512] {
            0 => self.enter(address / 512),
            start => start,
        };
        let byte = &mut self.bytes[start as usize * 512 + address % 512];
        *byte |= SEEN;
        *byte & OCCUPIED != 0
    }

    #[cold]
    fn enter(&mut self, place: usize) -> u32 {
        let steps = [0, 1, 2].map(|axis| (place / self.side.pow(axis) % self.side) as i32);
        let (states, start) =
            (self.field.block_states(self.lowest.offset(steps)), self.bytes.len());
        self.bytes.resize(start + 512, 0);
        states.occupied().places().for_each(|place| self.bytes[start + place] = OCCUPIED);
        self.states.push(states);
        self.starts[place] = self.states.len() as u32;
        self.starts[place]
    }

    pub fn census(&self) -> Census {
        let mut census = Census::default();
        for (states, bytes) in self.states.iter().zip(&self.bytes.as_chunks::<512>().0[1..]) {
            // The multiplication gathers a bit from each of eight bytes.
            let row = |bytes: &[u8; 8]| {
                let bits = u64::from_le_bytes(*bytes) >> SEEN.ilog2() & 0x0101_0101_0101_0101;
                (bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
            };
            let rows = bytes.as_chunks().0;
            let plane =
                |z: usize| u64::from_le_bytes(std::array::from_fn(|y| row(&rows[8 * z + y])));
            let seen = BlockMask::from_planes(std::array::from_fn(plane));
            census.unknown += (seen & !states.observed()).count() as u64;
            census.free += (seen & states.free()).count() as u64;
            census.occupied += (seen & states.occupied()).count() as u64;
        }
        census
    }
}
