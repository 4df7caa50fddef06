//! The `dynamic` rule: the lasting map, the tracker, and the sightings laid over the map.

use crate::field::Movers;
use crate::{BlockIndex, BlockMask, Frame, Lattice, RangeData, State, Vector3};
use fiesta_core::{BlockChange, ChangeSet, Marks, VoxelSet};
use fiesta_grid::{DynamicFusion, Grid};
use fiesta_index::AnyIndex;
use fiesta_track::{Scan, Tracker};
use std::sync::Arc;

/// A sensor whose top is within about 35° of an axis of the world is taken to be upright.
const UPRIGHT: f64 = 0.8;

#[derive(Debug)]
pub(crate) struct Dynamic {
    lattice: Lattice,
    pub lasting: DynamicFusion,
    pub tracker: Tracker,
    pub stall: Stall,
    /// The sightings, as the change set has been told of them. None is a lasting obstacle.
    shown: Arc<VoxelSet>,
}

/// Keeps the rule's time going while the frames' stamps stand still, so that sightings still go.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Stall {
    /// The map's time, and the frames that have come at it.
    seconds: f64,
    frames: u32,
    /// Seconds that the rule's time is ahead of the map's.
    lead: f64,
}

impl Stall {
    /// More frames than this at one time are not of several sensors in step.
    const FRAMES: u32 = 8;

    fn advance(&mut self, seconds: f64) -> f64 {
        self.frames = if seconds > self.seconds { 1 } else { self.frames.saturating_add(1) };
        self.seconds = seconds;
        self.lead += if self.is_stalled() { crate::clock::FRAME } else { 0.0 };
        seconds + self.lead
    }

    pub fn is_stalled(&self) -> bool {
        self.frames > Self::FRAMES
    }
}

impl Dynamic {
    pub fn new(lattice: Lattice) -> Self {
        Self {
            lattice,
            lasting: DynamicFusion::new(),
            tracker: Tracker::new(),
            stall: Stall::default(),
            shown: Arc::default(),
        }
    }

    /// `range` is the maximum, and `up` where the sensors' tops have pointed on average. Returns the blocks that have lost
    /// their last sighting.
    pub fn fuse(
        &mut self,
        (grid, changes): (&mut Grid<AnyIndex>, &mut ChangeSet),
        (frame, marks): (&Frame<'_>, &Marks),
        (range, seconds, up): (f64, f64, Vector3<f64>),
    ) -> Vec<BlockIndex> {
        let (pose, seconds) = (frame.world_from_sensor(), self.stall.advance(seconds));
        let position = pose.translation.vector.into();
        let evidence =
            self.lasting.compare((grid, changes), (frame, marks), (self.lattice, range), seconds);
        let scan = Scan::new(self.lattice, (marks, evidence), &position, seconds);
        let scan = match is_planar(frame) {
            true => scan.with_planar(true).with_up(pose.rotation * Vector3::z()),
            false => scan.with_up(levelled(up)),
        };
        let verdict = self.tracker.observe(&scan.with_sensor(frame.sensor()));
        self.lasting.complete((grid, changes), marks, &verdict.held_back, &verdict.wakes);
        self.lasting.settle((grid, changes), &verdict.settled, &verdict.thin);
        self.show(grid, changes)
    }

    /// Records how the sightings have changed. Returns the blocks that have lost their last one.
    pub fn show(&mut self, grid: &Grid<AnyIndex>, changes: &mut ChangeSet) -> Vec<BlockIndex> {
        let mut sightings = self.tracker.sightings();
        sightings.retain(|block, voxels| {
            let barred = grid.block_states(block).occupied() | !grid.bounds().mask_in(block);
            if !(voxels & barred).is_empty() {
                self.tracker.forget(block, barred);
            }
            !barred
        });
        let mut emptied = Vec::new();
        for (block, before) in self.shown.blocks() {
            let (after, states) = (sightings.mask(block), grid.block_states(block));
            let gone = before & !after;
            changes.record(block, &BlockChange::setting(gone & states.free(), State::Free));
            changes.record(block, &BlockChange::setting(gone & !states.observed(), State::Unknown));
            emptied.extend(after.is_empty().then_some(block));
        }
        for (block, after) in sightings.blocks() {
            let new = after & !self.shown.mask(block);
            changes.record(block, &BlockChange::setting(new, State::Occupied));
        }
        self.shown = Arc::new(sightings);
        emptied
    }

    /// Takes note that voxels have been given a state by other means than a frame.
    pub fn note_set(
        &mut self,
        (block, voxels): (BlockIndex, BlockMask),
        state: State,
        changes: &mut ChangeSet,
    ) {
        self.lasting.forget(block, voxels);
        let sighted = self.shown.mask(block) & voxels;
        if !sighted.is_empty() {
            self.tracker.forget(block, sighted);
            Arc::make_mut(&mut self.shown).remove(block, sighted);
            changes.record(block, &BlockChange::setting(sighted, state));
        }
    }

    pub fn sightings(&self) -> &VoxelSet {
        &self.shown
    }

    pub fn movers(&self, seconds: f64) -> Movers {
        let tracks = self.tracker.tracks(self.lattice, seconds + self.stall.lead).into();
        Movers { sightings: Arc::clone(&self.shown), tracks, returns: None }
    }
}

fn is_planar(frame: &Frame<'_>) -> bool {
    let is_level =
        |[x, y, z]: [f64; 3]| !(x + y + z).is_finite() || z.abs() <= 1e-3 * (x.abs() + y.abs());
    matches!(frame.data(), RangeData::Cloud(cloud) if cloud.points().all(is_level))
}

fn levelled(up: Vector3<f64>) -> Vector3<f64> {
    up.iter()
        .position(|along| along.abs() > UPRIGHT)
        .map_or(up, |axis| Vector3::ith(axis, up[axis].signum()))
}
