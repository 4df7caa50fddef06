//! Which tiles an update keeps current. A query computes any other, and gets the same answer.

use super::demand::Demand;
use super::slots::{child, parent, slots};
use super::tree::Tree;
use fiesta_core::{BlockIndex, VoxelIndex};
use hashbrown::HashMap;
use std::sync::Arc;

/// A tile stays wanted through at least so many updates that follow queries, and at most twice that.
const ROUNDS: u32 = 3;
/// Voxels round the sensor in which a planner finds tiles ready, whichever way it turns.
const NEAR: f64 = 48.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Ball {
    pub centre: VoxelIndex,
    pub voxels: f64,
}

#[derive(Default)]
pub(super) struct Upkeep {
    pub horizon: Option<Ball>,
    /// `None` unless distances are on demand.
    pub demand: Option<Arc<Demand>>,
    pub sensor: Option<VoxelIndex>,
    /// For each chunk, the blocks that were read in the latest rounds, and in those before.
    asked: HashMap<BlockIndex, [u64; 2]>,
    rounds: u32,
}

impl Upkeep {
    /// Starts an update. Returns the chunks that may have tiles to make or to let go, though nothing
    /// has changed near them.
    pub fn review(&mut self, tree: &Tree) -> Vec<BlockIndex> {
        let mut due = Vec::new();
        let read = self.demand.as_ref().map(|demand| demand.take()).unwrap_or_default();
        self.rounds += u32::from(!read.is_empty());
        if self.rounds > ROUNDS {
            self.rounds = 1;
            self.asked.retain(|chunk, [latest, before]| {
                due.extend((*before & !*latest != 0).then_some(*chunk));
                *before = std::mem::take(latest);
                *before != 0
            });
        }
        for block in read.into_iter().filter(|it| !tree.bounds.mask_in(*it).is_empty()) {
            let (chunk, slot) = parent(block);
            self.asked.entry(chunk).or_default()[0] |= 1 << slot;
        }
        let lacks = |chunk: &BlockIndex| {
            let (present, kept) = tree.chunk(*chunk).map_or((0, 0), |it| (it.present, it.kept));
            self.wanted(*chunk, present) & !kept != 0
        };
        due.extend(self.asked.keys().copied().filter(lacks));
        if let Some(ball) = self.ball() {
            for (key, region) in tree.regions() {
                let near = ball.children(key, 32) & region.with_stale;
                due.extend(slots(near).map(|slot| child(key, slot)).filter(lacks));
            }
        }
        due
    }

    /// A map that nobody has asked has no planner, and needs no tile near the sensor.
    fn ball(&self) -> Option<Ball> {
        let centre = self.sensor.filter(|_| !self.asked.is_empty());
        self.horizon.or(centre.map(|centre| Ball { centre, voxels: NEAR }))
    }

    /// The slots of a chunk whose tiles are to be current, given those that have states.
    pub fn wanted(&self, chunk: BlockIndex, present: u64) -> u64 {
        let asked = self.asked.get(&chunk).map_or(0, |[latest, before]| latest | before);
        match self.ball() {
            Some(ball) => asked | present & ball.children(chunk, 8),
            None if self.demand.is_some() => asked,
            None => present,
        }
    }
}

impl Ball {
    /// The slots of a chunk or a region that it reaches into. Their edges are `side` voxels long.
    fn children(&self, parent: BlockIndex, side: i32) -> u64 {
        let (parent, centre) = (parent.to_array(), self.centre.to_array());
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            [0.0, 1.0, 2.0, 3.0].map(|step| {
                let low = (4.0 * f64::from(parent[axis]) + step) * f64::from(side);
                let centre = f64::from(centre[axis]);
                (centre - centre.clamp(low, low + f64::from(side - 1))).powi(2)
            })
        });
        let (square, least) =
            (self.voxels.powi(2), |gaps: [f64; 4]| gaps.into_iter().fold(f64::MAX, f64::min));
        if least(xs) + least(ys) + least(zs) > square {
            return 0;
        }
        let reaches = |slot: usize| xs[slot % 4] + ys[slot / 4 % 4] + zs[slot / 16] <= square;
        (0..64).fold(0, |all, slot| all | u64::from(reaches(slot)) << slot)
    }
}
