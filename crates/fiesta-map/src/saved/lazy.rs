//! The field of a map file, made piece by piece.

use super::returns::{self, RETURNS, Section};
use crate::field::Movers;
use crate::{Error, Field};
use fiesta_core::{
    BLOCK_VOXELS, BlockChange, BlockIndex, BlockMask, BlockStates, ChangeSet, ClosestObstacle,
    DistanceField, Lattice, Point3, Sample, UnknownSpace, Voxel, VoxelBox, VoxelIndex,
};
use fiesta_esdf::{Engine, ExactEngine};
use fiesta_index::HashIndex;
use fiesta_io::MapIndex;
use fiesta_surface::{BlockReturns, Returns};
use hashbrown::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Distances are computed for cubes of 2⁶ voxels a side, each from the states round it.
const REGION_BITS: u32 = 6;
/// With more regions than this, all are let go.
const MOST_REGIONS: usize = 1024;

/// `None` if it is damaged.
type Chunk = Option<Vec<(BlockIndex, BlockStates)>>;

/// The file, and the states that have been read from it.
#[derive(Debug)]
pub(super) struct Shared {
    pub index: MapIndex,
    /// Log-odds above it are occupied.
    threshold: i8,
    chunks: Vec<OnceLock<Chunk>>,
    /// Each with where it starts.
    returns: Vec<(u64, OnceLock<Option<Section>>)>,
    /// The first that was found.
    damage: OnceLock<fiesta_io::Error>,
}

impl Shared {
    pub fn new(index: MapIndex, threshold: i8) -> Self {
        let chunks = (0..index.chunks()).map(|_| OnceLock::new()).collect();
        let returns = index.sections(RETURNS).into_iter().map(|at| (at, OnceLock::new())).collect();
        Self { chunks, returns, index, threshold, damage: OnceLock::new() }
    }

    pub fn check(&self) -> Result<(), Error> {
        match self.damage.get() {
            Some(error) => Err(fiesta_io::Error::new(error.kind(), error).into()),
            None => Ok(()),
        }
    }

    fn chunk(&self, number: usize) -> Option<&[(BlockIndex, BlockStates)]> {
        let states = |values: &[i8; BLOCK_VOXELS]| {
            let above = |least: i8| {
                let plane = |values: &[i8; 64]| {
                    (0..64).fold(0, |bits, at| bits | u64::from(values[at] > least) << at)
                };
                BlockMask::from_planes(std::array::from_fn(|z| plane(&values.as_chunks().0[z])))
            };
            BlockStates::new(above(fiesta_grid::UNKNOWN), above(self.threshold))
        };
        let read = || self.index.chunk(number, states).map_err(|error| self.damage.set(error)).ok();
        self.chunks[number].get_or_init(read).as_deref()
    }

    /// `None` if the file is damaged.
    fn states(&self, block: BlockIndex) -> Option<BlockStates> {
        let found = find(block, self.chunks.len(), |number| self.chunk(number))?;
        Some(found.copied().unwrap_or_default())
    }

    fn returns(&self, block: BlockIndex) -> Option<Arc<BlockReturns>> {
        let section = |number: usize| {
            let (offset, section) = &self.returns[number];
            let read =
                || self.index.parsed(*offset, returns::parse).map_err(|it| self.damage.set(it));
            section.get_or_init(|| read().ok()).as_deref()
        };
        find(block, self.returns.len(), section)?.cloned()
    }
}

/// The blocks ascend through the file, so a few of its `count` lists show which one has a block.
/// `None` if one of those is damaged.
fn find<'a, T>(
    block: BlockIndex,
    count: usize,
    list: impl Fn(usize) -> Option<&'a [(BlockIndex, T)]>,
) -> Option<Option<&'a T>> {
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = low.midpoint(high);
        let list = list(middle)?;
        if block < list[0].0 {
            high = middle;
        } else if block > list[list.len() - 1].0 {
            low = middle + 1;
        } else {
            return Some(list.binary_search_by_key(&block, |it| it.0).ok().map(|at| &list[at].1));
        }
    }
    Some(None)
}

pub(super) struct Lazy {
    file: Arc<Shared>,
    /// Has the settings and the sightings.
    outline: Field,
    regions: Mutex<HashMap<[i32; 3], Field>>,
}

impl Lazy {
    pub fn field(file: &Arc<Shared>, outline: &Field) -> Field {
        let movers = Movers {
            ages: Default::default(),
            sightings: Arc::new(outline.sighted_voxels().collect()),
            tracks: outline.tracks().into(),
            returns: outline.returns().map(|_| {
                let file = Arc::clone(file);
                Returns::read_by(move |block| file.returns(block)).into()
            }),
        };
        let lazy =
            Self { file: Arc::clone(file), outline: outline.clone(), regions: Mutex::default() };
        Field::new(lazy, movers)
    }

    /// A field that is right at this voxel and those beside it.
    fn around(&self, voxel: VoxelIndex) -> Field {
        let (key, lock) = (voxel.to_array().map(|at| at >> REGION_BITS), || {
            self.regions.lock().unwrap_or_else(PoisonError::into_inner)
        });
        if let Some(field) = lock().get(&key) {
            return field.clone();
        }
        let field = self.region(key.map(|at| at << REGION_BITS).into());
        let mut regions = lock();
        if regions.len() >= MOST_REGIONS {
            regions.clear();
        }
        regions.entry(key).or_insert(field).clone()
    }

    fn region(&self, lowest: VoxelIndex) -> Field {
        let (lattice, reach) = (self.lattice(), self.max_distance());
        let area = VoxelBox::new(lowest, lowest.offset([(1 << REGION_BITS) - 1; 3]));
        let area = area
            .grown((reach / lattice.voxel_size()) as u16 + 3)
            .intersection(&VoxelBox::ADDRESSABLE);
        let mut changes = ChangeSet::new();
        for block in area.iter().flat_map(VoxelBox::blocks) {
            changes.record(
                block,
                &BlockChange::between(&BlockStates::default(), &self.block_states(block)),
            );
        }
        let engine = ExactEngine::new(HashIndex::new(), lattice, reach, self.unknown_space());
        let mut engine = engine.expect("the outline's engine has these settings");
        // Beyond its horizon, it computes a block's distances when they are first asked for.
        engine.set_horizon(lowest, 0.0);
        engine.update(&changes);
        Field::new(engine.snapshot(), Movers::default())
    }

    fn at(&self, point: &Point3<f64>) -> Field {
        let size = self.lattice().voxel_size();
        self.around(
            [0, 1, 2].map(|axis| (point[axis] / size).floor().clamp(-1e9, 1e9) as i32).into(),
        )
    }
}

impl DistanceField for Lazy {
    fn lattice(&self) -> Lattice {
        self.outline.lattice()
    }

    fn max_distance(&self) -> f64 {
        self.outline.max_distance()
    }

    fn unknown_space(&self) -> UnknownSpace {
        self.outline.unknown_space()
    }

    fn blocks(&self) -> Vec<BlockIndex> {
        let stored =
            (0..self.file.chunks.len()).filter_map(|number| self.file.chunk(number)).flatten();
        let mut blocks: Vec<_> =
            stored.filter(|it| !it.1.observed().is_empty()).map(|it| it.0).collect();
        blocks.extend(self.outline.blocks());
        blocks.sort();
        blocks.dedup();
        blocks
    }

    fn block_states(&self, block: BlockIndex) -> BlockStates {
        let lasting =
            self.file.states(block).unwrap_or(BlockStates::new(BlockMask::FULL, BlockMask::FULL));
        BlockStates::new(lasting.observed(), lasting.occupied() | self.outline.sightings(block))
    }

    fn voxel(&self, voxel: VoxelIndex) -> Voxel {
        self.around(voxel).voxel(voxel)
    }

    fn block_distances(&self, block: BlockIndex) -> [Option<f32>; BLOCK_VOXELS] {
        self.around(block.origin()).block_distances(block)
    }

    fn closest_obstacle(&self, point: &Point3<f64>) -> Option<ClosestObstacle> {
        self.at(point).closest_obstacle(point)
    }

    fn sample(&self, point: &Point3<f64>) -> Option<Sample> {
        self.at(point).sample(point)
    }
}
