//! The log-odds and the states of the grid's voxels.
//!
//! Every observed block has [`Codes`]. One with obstacles also has their mask, and a byte for each
//! voxel of the planes that need it. So states are read, and most misses are given, without a look
//! at any byte.

mod codes;
mod editor;

pub(crate) use editor::{Editor, Elsewhere};

use crate::layer::{Arena, Blank, Layer, NONE};
use crate::{SensorModel, UNKNOWN};
use codes::{Codes, LOWEST, Ladder, SPELT};
use fearless_simd::{Level, dispatch, i8x64, mask8x64, prelude::*};
use fiesta_core::{
    BLOCK_VOXELS, BlockIndex, BlockMask, BlockStates, Execution, Marks, State, VoxelBox, VoxelIndex,
};

pub(crate) type LogOdds = [i8; BLOCK_VOXELS];

/// A grid of fewer blocks stays in the processor's cache.
const CACHED_BLOCKS: usize = 2048;

/// The values at one z. That of an unknown voxel is [`UNKNOWN`], and that of a counted one is stale.
type Plane = [i8; 64];

impl Blank for Plane {
    const BLANK: &'static Self = &[UNKNOWN; 64];
}

/// What a block has once a value in it is spelt out.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
struct Detail {
    occupied: BlockMask,
    planes: [u32; 8],
}

impl Blank for Detail {
    const BLANK: &'static Self = &Self { occupied: BlockMask::EMPTY, planes: [NONE; 8] };
}

/// Where a block is stored, so that it is looked up only once. It holds until the block is changed
/// through another spot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub block: BlockIndex,
    codes: u32,
    detail: u32,
}

/// A stored block always has an observed voxel.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    pub model: SensorModel,
    pub level: Level,
    pub bounds: VoxelBox,
    /// Updates of voxels outside the bounds.
    pub clipped: u64,
    ladder: Ladder,
    codes: Layer<Codes>,
    /// The voxels on their second lap.
    laps: Layer<BlockMask>,
    details: Layer<Detail>,
    planes: Arena<Plane>,
    /// Scratch memory: the marked blocks, with their places in the marks.
    visits: Vec<(Spot, u32)>,
}

impl Cells {
    /// Unless it `has_values`, it keeps only the states, and the values are [`Elsewhere`].
    pub fn new(model: SensorModel, bounds: VoxelBox, has_values: bool) -> Self {
        Self {
            model,
            level: Execution::default().level(),
            bounds,
            clipped: 0,
            ladder: Ladder::new(&model, has_values),
            codes: Layer::default(),
            laps: Layer::default(),
            details: Layer::default(),
            planes: Arena::default(),
            visits: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn find(&self, block: BlockIndex) -> Spot {
        Spot { block, codes: self.codes.number(block), detail: self.details.number(block) }
    }

    #[inline(always)]
    pub fn observed_at(&self, spot: &Spot) -> BlockMask {
        self.codes.items.get(spot.codes).observed()
    }

    #[inline(always)]
    pub fn occupied_at(&self, spot: &Spot) -> BlockMask {
        self.details.items.get(spot.detail).occupied
    }

    #[inline(always)]
    pub fn observed(&self, block: BlockIndex) -> BlockMask {
        self.codes.get(block).observed()
    }

    #[inline(always)]
    pub fn occupied(&self, block: BlockIndex) -> BlockMask {
        self.details.get(block).occupied
    }

    #[inline(always)]
    pub fn states(&self, block: BlockIndex) -> BlockStates {
        BlockStates::new(self.observed(block), self.occupied(block))
    }

    #[inline(always)]
    pub fn is_observed(&self, voxel: VoxelIndex) -> bool {
        self.codes.get(voxel.block()).is_observed(voxel.place())
    }

    #[inline(always)]
    pub fn is_occupied(&self, voxel: VoxelIndex) -> bool {
        self.details.get(voxel.block()).occupied.contains(voxel.place())
    }

    #[inline]
    pub fn state(&self, voxel: VoxelIndex) -> State {
        match self.is_observed(voxel) {
            false => State::Unknown,
            true if self.is_occupied(voxel) => State::Occupied,
            true => State::Free,
        }
    }

    pub fn value(&self, voxel: VoxelIndex) -> i8 {
        let (block, place) = (voxel.block(), voxel.place());
        match self.codes.get(block).get(place) {
            SPELT => self.planes.get(self.details.get(block).planes[place >> 6])[place & 63],
            code => self.ladder.value(code, self.laps.get(block), place),
        }
    }

    pub fn read(&self, block: BlockIndex) -> LogOdds {
        let (codes, detail) = (self.codes.get(block), self.details.get(block));
        let (lapped, mut values) = (self.laps.get(block), [UNKNOWN; BLOCK_VOXELS]);
        dispatch!(self.level, simd => for (z, into) in values.as_chunks_mut::<64>().0.iter_mut().enumerate() {
            let mut plane = i8x64::from_slice(simd, self.planes.get(detail.planes[z]));
            for (lap, voxels) in self.ladder.laps().zip([u64::MAX, lapped.planes()[z]]) {
                for code in 1..=LOWEST {
                    let value = i8x64::splat(simd, self.ladder.values[lap + code]);
                    plane = mask8x64::from_bitmask(simd, voxels & codes.having(z, code)).select(value, plane);
                }
            }
            plane.store_slice(into);
        });
        values
    }

    /// The states that a block with these values has.
    pub fn states_of(&self, values: &LogOdds) -> BlockStates {
        let (mut observed, mut occupied) = ([0; 8], [0; 8]);
        dispatch!(self.level, simd => for (z, plane) in values.as_chunks::<64>().0.iter().enumerate() {
            let plane = i8x64::from_slice(simd, plane);
            observed[z] = plane.simd_gt(UNKNOWN).to_bitmask();
            occupied[z] = plane.simd_gt(self.model.threshold).to_bitmask();
        });
        BlockStates::new(BlockMask::from_planes(observed), BlockMask::from_planes(occupied))
    }

    /// Those of the voxels that are within the bounds. The others are counted.
    #[inline(always)]
    pub fn clip(&mut self, block: BlockIndex, voxels: BlockMask) -> BlockMask {
        let (first, last) = (block.origin(), block.voxel(BLOCK_VOXELS - 1));
        if self.bounds.contains(first) && self.bounds.contains(last) {
            return voxels;
        }
        let inside = self.bounds.mask_in(block);
        self.clipped += (voxels & !inside).count() as u64;
        voxels & inside
    }

    /// Lists the marked blocks. Those that are repeats come last, and it returns where they start.
    fn plan_visits(&self, marks: &Marks, visits: &mut Vec<(Spot, u32)>) -> usize {
        let (all, positions) = (marks.blocks(), marks.positions());
        visits.clear();
        for (block, at) in positions.iter() {
            visits.push((self.find(block), at as u32));
        }
        let distinct = visits.len();
        if distinct < all.len() {
            let repeats = (0..all.len()).filter(|&at| positions.get(all[at].block) != Some(at));
            visits.extend(repeats.map(|at| (self.find(all[at].block), at as u32)));
        }
        distinct
    }

    /// In a loop over blocks, the one that is so many ahead, if it is worth fetching.
    #[inline(always)]
    pub fn ahead<'a, T>(&self, items: &'a [T], at: usize) -> Option<&'a T> {
        items.get(at).filter(|_| self.codes.count() > CACHED_BLOCKS)
    }

    #[inline(always)]
    pub fn prefetch_states(&self, spot: &Spot) {
        fiesta_core::prefetch(self.codes.items.get(spot.codes), 0);
        fiesta_core::prefetch(&self.details.items.get(spot.detail).occupied, 0);
    }

    /// It reads what [`prefetch_states`](Self::prefetch_states) fetches.
    #[inline(always)]
    pub fn prefetch_values(&self, spot: &Spot) {
        if spot.detail != NONE {
            for number in self.details.items.get(spot.detail).planes {
                fiesta_core::prefetch(&self.planes.get(number)[0], 0);
            }
        }
    }

    /// The blocks with an observed voxel, ascending.
    pub fn blocks(&self) -> Vec<BlockIndex> {
        let mut blocks: Vec<_> = self.codes.iter().map(|(block, _)| block).collect();
        blocks.sort_unstable();
        blocks
    }

    pub fn allocated_voxels(&self) -> usize {
        self.codes.count() * BLOCK_VOXELS
    }

    pub fn memory_bytes(&self) -> usize {
        self.codes.memory_bytes()
            + self.laps.memory_bytes()
            + self.details.memory_bytes()
            + self.planes.memory_bytes()
    }
}
