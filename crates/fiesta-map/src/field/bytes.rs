//! A snapshot as bytes, for another process.
//!
//! The exact engine's distances follow from the states, and are computed again. The wavefront
//! engine's depend on the order of the changes, so its answers themselves are kept.

use crate::field::Movers;
use crate::saved::returns;
use crate::{Error, Field};
use fiesta_core::{
    BLOCK_VOXELS, BlockChange, BlockIndex, BlockMask, BlockStates, Cell, ChangeSet,
    ClosestObstacle, DistanceField, Lattice, Point3, Sample, Track, UnknownSpace, Vector3, Voxel,
    VoxelBox, VoxelIndex, VoxelSet,
};
use fiesta_esdf::{Engine, ExactEngine};
use fiesta_index::HashIndex;
use fiesta_io::ErrorKind;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_vec(&(VERSION, value)).expect("every sequence has a length")
}

pub(crate) fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, Error> {
    match postcard::take_from_bytes::<&str>(bytes).map_err(damaged)? {
        (VERSION, rest) => postcard::from_bytes(rest).map_err(damaged),
        _ => Err(damaged(format!("they are not from version {VERSION}"))),
    }
}

pub(crate) fn damaged(cause: impl std::fmt::Display) -> Error {
    fiesta_io::Error::new(ErrorKind::Invalid, format!("the bytes cannot be used: {cause}")).into()
}

/// What a snapshot holds beside its distances.
#[derive(Serialize, Deserialize)]
pub(crate) struct Contents {
    observed: VoxelSet,
    occupied: VoxelSet,
    sightings: VoxelSet,
    /// The id; the position, size and velocity; the velocity's sigma and the time unseen.
    tracks: Vec<(u64, [[f64; 3]; 3], [f64; 2])>,
    /// As in a file.
    returns: Option<Vec<Vec<u8>>>,
}

impl Contents {
    pub fn of(field: &Field) -> Self {
        let blocks = field.blocks();
        let set = |mask: &dyn Fn(BlockIndex) -> BlockMask| {
            blocks.iter().map(|&block| (block, mask(block))).collect()
        };
        let track = |it: &Track| {
            let vectors = [it.position.coords, it.size, it.velocity].map(Into::into);
            (it.id, vectors, [it.velocity_sigma, it.unseen_for])
        };
        Self {
            observed: set(&|block| field.block_states(block).observed()),
            occupied: set(&|block| field.block_states(block).occupied()),
            sightings: set(&|block| field.sightings(block)),
            tracks: field.tracks().iter().map(track).collect(),
            returns: field.returns().map(|all| returns::sections(all, &blocks).collect()),
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = BlockIndex> {
        self.observed.blocks().map(|(block, _)| block)
    }

    pub fn states(&self, block: BlockIndex) -> BlockStates {
        BlockStates::new(self.observed.mask(block), self.occupied.mask(block))
    }

    /// Those that give an empty map these states.
    pub fn changes(&self) -> ChangeSet {
        let (mut changes, empty) = (ChangeSet::new(), BlockStates::default());
        for block in self.blocks() {
            changes.record(block, &BlockChange::between(&empty, &self.states(block)));
        }
        changes
    }

    pub fn into_movers(self) -> Result<Movers, Error> {
        let track = |(id, vectors, [sigma, unseen]): (u64, [[f64; 3]; 3], [f64; 2])| {
            let [position, size, velocity] = vectors.map(Vector3::from);
            let mut track = Track::new(id, position.into(), size, velocity);
            (track.velocity_sigma, track.unseen_for) = (sigma, unseen);
            track
        };
        let tracks = self.tracks.into_iter().map(track).collect();
        let mut all = fiesta_surface::Returns::default();
        for section in self.returns.iter().flatten() {
            returns::restore(&mut all, section).map_err(damaged)?;
        }
        Ok(Movers {
            ages: Default::default(),
            sightings: Arc::new(self.sightings),
            tracks,
            returns: self.returns.map(|_| all.into()),
        })
    }
}

/// A voxel's distance, and the step from it to its closest obstacle.
type Answer = (Option<f32>, Option<[i16; 3]>);

#[derive(Serialize, Deserialize)]
struct Stored {
    voxel_size: f64,
    max_distance: f64,
    unknown_is_obstacle: bool,
    contents: Contents,
    /// For each observed voxel in turn, unless the engine is the exact one.
    answers: Option<Vec<Answer>>,
}

impl Field {
    /// The whole snapshot, to send to another process. Only the same version of this crate reads
    /// these bytes: a map to keep belongs in [a file](crate::Mapper::save).
    pub fn to_bytes(&self) -> Vec<u8> {
        let (contents, lattice) = (Contents::of(self), self.lattice());
        // Only the exact engine answers where nothing can have been observed.
        let beyond = VoxelBox::ADDRESSABLE.max().offset([1 << 12; 3]).block();
        let is_exact = self.block_distances(beyond)[0].is_some();
        let answer = |voxel: VoxelIndex| {
            let step = |closest: ClosestObstacle| {
                let [from, to] = [voxel, closest.voxel].map(VoxelIndex::to_array);
                [0, 1, 2].map(|axis| (to[axis] - from[axis]) as i16)
            };
            (self.voxel(voxel).distance, self.closest_obstacle(&lattice.centre(voxel)).map(step))
        };
        encode(&Stored {
            voxel_size: lattice.voxel_size(),
            max_distance: self.max_distance(),
            unknown_is_obstacle: self.unknown_space() == UnknownSpace::Obstacle,
            answers: (!is_exact).then(|| contents.observed.voxels().map(answer).collect()),
            contents,
        })
    }

    /// A snapshot that answers every query as the one that gave [these bytes](Self::to_bytes).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let Stored { voxel_size, max_distance, unknown_is_obstacle, contents, answers } =
            decode(bytes)?;
        let lattice = Lattice::new(voxel_size)?;
        let unknown = if unknown_is_obstacle { UnknownSpace::Obstacle } else { UnknownSpace::Free };
        let Some(answers) = answers else {
            let mut engine = ExactEngine::new(HashIndex::new(), lattice, max_distance, unknown)?;
            engine.update(&contents.changes());
            return Ok(Self::new(engine.snapshot(), contents.into_movers()?));
        };
        if answers.len() != contents.observed.count() {
            return Err(damaged("the distances do not match the voxels"));
        }
        let (mut answers, mut blocks) = (answers.into_iter(), BTreeMap::new());
        for (block, observed) in contents.observed.blocks() {
            let mut table = Box::new([(None, None); BLOCK_VOXELS]);
            for (voxel, answer) in observed.voxels(block).zip(&mut answers) {
                table[voxel.place()] = answer;
            }
            blocks.insert(block, (contents.states(block), table));
        }
        Ok(Self::new(Table { lattice, max_distance, unknown, blocks }, contents.into_movers()?))
    }
}

/// The answers of a snapshot of the wavefront engine.
struct Table {
    lattice: Lattice,
    max_distance: f64,
    unknown: UnknownSpace,
    blocks: BTreeMap<BlockIndex, (BlockStates, Box<[Answer; BLOCK_VOXELS]>)>,
}

impl Table {
    fn answer(&self, voxel: VoxelIndex) -> Answer {
        self.blocks.get(&voxel.block()).map_or((None, None), |(_, table)| table[voxel.place()])
    }
}

impl DistanceField for Table {
    fn lattice(&self) -> Lattice {
        self.lattice
    }

    fn max_distance(&self) -> f64 {
        self.max_distance
    }

    fn unknown_space(&self) -> UnknownSpace {
        self.unknown
    }

    fn blocks(&self) -> Vec<BlockIndex> {
        self.blocks.keys().copied().collect()
    }

    fn block_states(&self, block: BlockIndex) -> BlockStates {
        self.blocks.get(&block).map(|(states, _)| *states).unwrap_or_default()
    }

    fn voxel(&self, voxel: VoxelIndex) -> Voxel {
        Voxel::new(self.state(voxel), self.answer(voxel).0)
    }

    fn closest_obstacle(&self, point: &Point3<f64>) -> Option<ClosestObstacle> {
        let voxel = self.lattice.voxel_at(point)?;
        let obstacle = voxel.offset(self.answer(voxel).1?.map(i32::from));
        Some(ClosestObstacle::new(self.lattice, voxel, obstacle))
    }

    /// As in the engine, there is no gradient beside a voxel that no wave has reached.
    fn sample(&self, point: &Point3<f64>) -> Option<Sample> {
        let (cell, mut corners) = (Cell::around(self.lattice, point)?, [0.0; 8]);
        for (number, corner) in corners.iter_mut().enumerate() {
            *corner = self.answer(cell.corner(number)).0?;
        }
        let state = self.state(cell.corner(cell.holder));
        if corners.iter().any(|distance| distance.is_infinite()) {
            let least = corners.into_iter().fold(f32::INFINITY, f32::min);
            return Some(Sample::new(least.into(), Vector3::zeros(), state));
        }
        Some(cell.interpolate(self.lattice, corners, state))
    }
}
