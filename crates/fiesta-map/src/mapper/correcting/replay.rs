//! Mapping the kept frames again, in a map of its own and on a thread of its own.

use super::entry::{Content, Entry, moved};
use crate::occupancy::{Ledger, Occupancy};
use crate::{
    BlockIndex, BlockMask, Field, Frame, Lattice, Mapper, Settings, State, Vector3, VoxelBox,
    VoxelIndex, VoxelSet,
};
use fiesta_core::Point3;
use hashbrown::{HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::Sender;

/// The voxels round the sensor that come first.
pub(super) const NEAR: u16 = 48;

pub(super) struct Task {
    pub settings: Settings,
    pub entries: Vec<Entry>,
    /// The map as it was, and its ledger's record of clearings.
    pub old: Field,
    pub cleared: HashMap<BlockIndex, u64>,
    pub sensor: VoxelIndex,
    pub signals: Arc<Signals>,
}

#[derive(Debug, Default)]
pub(super) struct Signals {
    /// Somebody waits for the end, so the sensor's surroundings need not come first.
    pub is_awaited: AtomicBool,
    pub is_abandoned: AtomicBool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Step {
    /// A block gets its new obstacles, and loses none.
    Add,
    Replace,
}

/// A part of the new map, and the steps that bring it into the old. The last comes first.
#[derive(Debug)]
pub(super) struct Rebuilt {
    pub occupancy: Occupancy,
    pub steps: Vec<(u64, Step, BlockIndex)>,
}

/// Cubes of 32 voxels a side.
fn chunks(area: VoxelBox) -> VoxelBox {
    let [min, max] = [area.min(), area.max()].map(|it| it.to_array().map(|at| at >> 5).into());
    VoxelBox::new(min, max)
}

impl Task {
    pub fn run(mut self, results: &Sender<Rebuilt>) {
        let (lattice, near) =
            (self.old.lattice(), VoxelBox::new(self.sensor, self.sensor).grown(NEAR));
        let (mut areas, mut way) = (vec![near], 0.0);
        for entry in &mut self.entries {
            match entry.has_moved(lattice) {
                true => areas.extend(
                    [entry.pose, entry.fused].iter().filter_map(|pose| entry.area(lattice, pose)),
                ),
                false => entry.pose = entry.fused,
            }
            way = entry.way(lattice).max(way);
        }
        let areas = HashSet::<_>::from_iter(areas.into_iter().map(|area| chunks(area.grown(8))));
        // An edit can span far more space than the map holds.
        let (small, huge): (Vec<_>, Vec<_>) =
            areas.into_iter().partition(|area| area.volume() < 1 << 16);
        let small = HashSet::<_>::from_iter(small.iter().flat_map(VoxelBox::voxels));
        let is_affected = |chunk: VoxelIndex| {
            small.contains(&chunk) || huge.iter().any(|area| area.contains(chunk))
        };
        let reaching = |test: &dyn Fn(VoxelBox) -> bool| {
            Vec::from_iter(
                self.entries
                    .iter()
                    .filter(|entry| entry.area(lattice, &entry.pose).is_some_and(test)),
            )
        };
        let all = reaching(&|area| {
            chunks(area).volume() >= 1 << 16 || chunks(area).voxels().any(is_affected)
        });
        let first = reaching(&|area| area.intersection(&near).is_some());
        let Signals { is_awaited, is_abandoned } = &*self.signals;
        if 2 * first.len() < all.len()
            && let Some(occupancy) =
                self.map(&first, &|| is_awaited.load(Relaxed) || is_abandoned.load(Relaxed))
        {
            let mut steps = self.steps(&occupancy, way, |_| true);
            steps.retain(|(key, ..)| *key + 14 <= NEAR.into());
            results.send(Rebuilt { occupancy, steps }).ok();
        }
        if let Some(occupancy) = self.map(&all, &|| is_abandoned.load(Relaxed)) {
            let steps = self.steps(&occupancy, way, |block| {
                is_affected(block.to_array().map(|at| at >> 2).into())
            });
            results.send(Rebuilt { occupancy, steps }).ok();
        }
    }

    /// Outwards from the sensor. A block is replaced only when all those have their obstacles to which
    /// its own may have gone, at most `way` voxels off.
    fn steps(
        &self,
        new: &Occupancy,
        way: f64,
        is_wanted: impl Fn(BlockIndex) -> bool,
    ) -> Vec<(u64, Step, BlockIndex)> {
        let mut steps = Vec::new();
        for block in
            new.blocks().into_iter().chain(self.old.blocks()).filter(|block| is_wanted(*block))
        {
            let distance = block.origin().offset([4; 3]).squared_distance(self.sensor).isqrt();
            steps.extend((!new.block_states(block).occupied().is_empty()).then_some((
                distance,
                Step::Add,
                block,
            )));
            steps.push((
                distance.saturating_add(way as u64).saturating_add(16),
                Step::Replace,
                block,
            ));
        }
        steps.sort_unstable_by(|a, b| b.cmp(a));
        steps.dedup();
        steps
    }

    fn map(&self, entries: &[&Entry], is_over: &dyn Fn() -> bool) -> Option<Occupancy> {
        let (mut mapper, mut ledger) = (Mapper::new(&self.settings).ok()?, Ledger::default());
        let (lattice, mut judge) =
            (mapper.lattice, Judge { task: self, near_obstacles: HashMap::new(), last: None });
        for entry in entries {
            if is_over() {
                return None;
            }
            match &*entry.content {
                Content::Edit { state, voxels, .. } => {
                    let voxels = moved(voxels, lattice, &entry.pose, *state != State::Free);
                    voxels.blocks().for_each(|(block, it)| mapper.occupancy.set(block, it, *state));
                }
                Content::Frame { sensor, packed } => {
                    let data =
                        packed.unpack(|point| judge.still_counts(lattice, entry, point.cast()));
                    if let Some(frame) = data.and_then(|data| Frame::new(entry.pose, data).ok()) {
                        // What was mapped once fails now only if it has moved out of the map's reach.
                        mapper.take_in(&frame.with_time(entry.seconds).with_sensor(*sensor)).ok();
                    }
                    ledger.note(&mapper.occupancy.changes, entry.number);
                }
            }
            mapper.occupancy.changes.clear();
        }
        // What moved was left out, so whatever the rule still doubts belongs to the lasting map.
        let doubted =
            mapper.occupancy.dynamic().map_or(VoxelSet::new(), |rule| rule.sightings().clone());
        doubted.blocks().for_each(|(block, it)| mapper.occupancy.set(block, it, State::Occupied));
        (mapper.occupancy.ledger, mapper.occupancy.changes) = (Some(ledger), Default::default());
        Some(mapper.occupancy)
    }
}

/// Tells the returns of things that have gone from those that only wrong poses have erased.
struct Judge<'a> {
    task: &'a Task,
    /// The voxels at the old map's lasting obstacles, or beside one.
    near_obstacles: HashMap<BlockIndex, BlockMask>,
    last: Option<(BlockIndex, BlockMask)>,
}

impl Judge<'_> {
    fn still_counts(&mut self, lattice: Lattice, entry: &Entry, point: Vector3<f64>) -> bool {
        let before = entry.fused * Point3::from(point);
        let Some(voxel) = lattice.voxel_at(&before) else { return false };
        if self.is_near_obstacle(voxel) {
            return true;
        }
        let (task, after) = (self.task, entry.pose * Point3::from(point));
        let range = crate::settings::default_ranges(
            matches!(&*entry.content, Content::Frame { packed, .. } if packed.is_image()),
        )[1];
        let is_far = point.norm() > task.settings.max_range.unwrap_or(range);
        let only_clears = is_far
            || task
                .settings
                .height_band
                .is_some_and(|[low, high]| !(low..=high).contains(&before.z));
        let is_wrongly_cleared = task.cleared.get(&voxel.block()).is_some_and(|number| {
            let by = &task.entries
                [task.entries.partition_point(|it| it.number <= *number).saturating_sub(1)];
            (by.pose * by.fused.inverse_transform_point(&before) - after).norm()
                > lattice.voxel_size()
        });
        // A map that was saved during a correction may have it in its new place already.
        only_clears
            || is_wrongly_cleared
            || lattice.voxel_at(&after).is_some_and(|it| self.is_near_obstacle(it))
    }

    fn is_near_obstacle(&mut self, voxel: VoxelIndex) -> bool {
        let (block, old) = (voxel.block(), &self.task.old);
        let mask = match self.last {
            Some((last, mask)) if last == block => mask,
            _ => *self.near_obstacles.entry(block).or_insert_with(|| {
                let lasting = |block| old.block_states(block).occupied() & !old.sightings(block);
                fiesta_query::at_or_beside(block, lasting)
            }),
        };
        self.last = Some((block, mask));
        mask.contains(voxel.place())
    }
}
