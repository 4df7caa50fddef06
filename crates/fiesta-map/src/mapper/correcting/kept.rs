//! Which frames are kept: those that show an obstacle which no kept frame has, or much new space.

use super::entry::{Content, Entry};
use crate::mapper::preparing::Prepared;
use crate::{BlockIndex, BlockMask, Isometry3, Mapper, State, VoxelSet};
use fiesta_frames::keeping::{Packed, Packing, PoseLog, Stamped};
use std::collections::BTreeMap;

/// So many voxels that were unknown are worth a frame.
const NEW_SPACE: usize = 4096;
/// A frame is let go if the obstacles that it was kept for have all gone after so many seconds.
const TRIAL: f64 = 3.0;

#[derive(Debug, Default)]
pub(crate) struct Kept {
    pub entries: Vec<Entry>,
    /// By sensor.
    pub logs: BTreeMap<usize, PoseLog>,
    /// The frames on trial: each one's number and time, and those obstacles.
    pub trials: Vec<(u64, f64, VoxelSet)>,
    /// That of the newest entry.
    pub number: u64,
    /// The newest frame's.
    pub latest: Option<Stamped>,
    /// Voxels that have been observed since the last kept frame.
    pub new_space: usize,
    /// The map's time since which decay has left the obstacles covered.
    pub covered_since: f64,
    entry_bytes: usize,
}

impl Kept {
    pub fn push(&mut self, entry: Entry) {
        (self.number, self.entry_bytes) = (entry.number, self.entry_bytes + entry.memory_bytes());
        self.entries.push(entry);
    }

    fn add(&mut self, seconds: f64, pose: Isometry3<f64>, content: Content) {
        let stamp = self.latest.map_or(f64::MIN, |latest| latest.stamp);
        self.push(Entry {
            number: self.number + 1,
            stamp,
            seconds,
            pose,
            fused: pose,
            content: content.into(),
        });
    }

    /// Has the next frame kept, whatever it shows.
    pub fn want_next(&mut self) {
        self.new_space = NEW_SPACE;
    }

    fn retain(&mut self, mut is_wanted: impl FnMut(&Entry) -> bool) {
        let gone = self.entries.extract_if(.., |entry| !is_wanted(entry));
        self.entry_bytes -= gone.map(|entry| entry.memory_bytes()).sum::<usize>();
    }

    pub fn memory_bytes(&self) -> usize {
        let poses: usize = self.logs.values().map(|log| size_of_val(&log.poses[..])).sum();
        self.entry_bytes
            + poses
            + self.trials.iter().map(|trial| 128 * trial.2.blocks().len()).sum::<usize>()
    }
}

impl Mapper {
    /// For a frame that has just been fused, and whose changes alone are waiting.
    pub(in crate::mapper) fn keep_frame(&mut self, prepared: &Prepared<'_>, seconds: f64) {
        let (frame, voxel) = (prepared.frame(), self.lattice.voxel_size());
        let (ranges, pose) = (self.ranges_for(frame), *frame.world_from_sensor());
        let (Some(kept), Some(ledger)) = (&mut self.kept, &self.occupancy.ledger) else { return };
        let stamp = frame.time().or(kept.latest.map(|it| it.stamp)).unwrap_or(f64::MIN);
        kept.latest = Some(Stamped { stamp, pose });
        if frame.time().is_some() {
            kept.logs.entry(frame.sensor()).or_default().add(
                Stamped { stamp, pose },
                voxel / 2.0,
                ranges[1] / 4.0,
            );
        }
        let mut changes = self.occupancy.changes.blocks();
        while let Some((_, change)) = changes.next().filter(|_| kept.new_space < NEW_SPACE) {
            kept.new_space += (change.observed & !change.inserted).count();
        }
        drop(changes);
        let news = ledger.news(&self.marks, |block| self.occupancy.block_states(block).occupied());
        let shows_space = kept.new_space >= NEW_SPACE;
        if shows_space || !news.is_empty() {
            let corners = |[a, b, c, x, y, z]: [f64; 6]| {
                [[a.min(x), b.min(y), c.min(z)], [a.max(x), b.max(y), c.max(z)]]
            };
            let packing = Packing {
                voxel,
                step: voxel / if self.settings.subvoxel { 16.0 } else { 4.0 },
                ranges,
                body: self
                    .settings
                    .body
                    .map(|it| corners(it).map(|corner| corner.map(|at| at as f32))),
                is_deskewed: prepared.is_deskewed(),
                clears_missing: self.settings.clear_missing.is_some(),
            };
            kept.add(
                seconds,
                pose,
                Content::Frame { sensor: frame.sensor(), packed: Packed::new(frame, &packing) },
            );
        }
        let Some(ledger) = &mut self.occupancy.ledger else { return };
        ledger.note(&self.occupancy.changes, kept.number);
        news.blocks().for_each(|(block, voxels)| ledger.cover(block, voxels));
        if shows_space {
            kept.new_space = 0;
        } else if !news.is_empty() {
            kept.trials.push((kept.number, seconds, news));
        }
        self.let_frames_go(&pose, seconds);
    }

    /// Those that showed only what has passed by, and those that the map has forgotten.
    fn let_frames_go(&mut self, sensor: &Isometry3<f64>, seconds: f64) {
        let (Some(kept), lattice) = (&mut self.kept, self.lattice) else { return };
        let is_there = |(block, voxels): (BlockIndex, BlockMask)| {
            !(self.occupancy.block_states(block).occupied() & voxels).is_empty()
        };
        let over = kept.trials.extract_if(.., |trial| seconds - trial.1 > TRIAL);
        let failed = Vec::from_iter(
            over.filter(|trial| !trial.2.blocks().any(is_there)).map(|trial| trial.0),
        );
        let window = lattice
            .voxel_at(&sensor.translation.vector.into())
            .and_then(|it| self.occupancy.window_round(it));
        // Obstacles are covered anew twice in each decay time, so a frame is needed for half of one more.
        let decay = self.settings.decay.unwrap_or(f64::INFINITY);
        let (before, is_renewed) = (kept.entries.len(), seconds - kept.covered_since > decay / 2.0);
        if !failed.is_empty() || is_renewed || window.is_some() && kept.number % 16 == 0 {
            kept.retain(|entry| {
                let is_frame = matches!(*entry.content, Content::Frame { .. });
                let is_outside = |window| {
                    entry
                        .area(lattice, &entry.fused)
                        .is_none_or(|it| it.intersection(&window).is_none())
                };
                !(failed.contains(&entry.number)
                    || is_frame && seconds - entry.seconds > 1.5 * decay
                    || window.is_some_and(is_outside))
            });
        }
        if let Some(ledger) = self.occupancy.ledger.as_mut().filter(|_| is_renewed) {
            (kept.covered_since, ledger.covered) = (seconds, Default::default());
        }
        while self.occupancy.budget.is_crowded_by(kept.memory_bytes()) && kept.entries.len() > 1 {
            let away = |entry: &&Entry| {
                (entry.fused.translation.vector - sensor.translation.vector).norm().to_bits()
            };
            let frames =
                kept.entries.iter().filter(|entry| matches!(*entry.content, Content::Frame { .. }));
            let Some(farthest) = frames.rev().max_by_key(away).map(|entry| entry.number) else {
                break;
            };
            kept.retain(|entry| entry.number != farthest);
            self.tally.evicted_frames += 1;
        }
        if let Some(oldest) = kept
            .entries
            .iter()
            .map(|it| it.stamp)
            .find(|it| *it > f64::MIN)
            .filter(|_| kept.entries.len() < before)
        {
            for PoseLog { poses, .. } in kept.logs.values_mut() {
                poses.drain(..poses.partition_point(|it| it.stamp < oldest).saturating_sub(1));
            }
        }
        self.occupancy.budget.reserved = self.kept_bytes() as u64;
    }

    pub(in crate::mapper) fn kept_bytes(&self) -> usize {
        self.kept
            .as_ref()
            .zip(self.occupancy.ledger.as_ref())
            .map_or(0, |(kept, ledger)| kept.memory_bytes() + ledger.memory_bytes())
    }

    /// For voxels that have just been set.
    pub(in crate::mapper) fn keep_edit(
        &mut self,
        masks: &[(BlockIndex, BlockMask)],
        new_state: State,
    ) {
        let Some(kept) = &mut self.kept else { return };
        self.job.iter_mut().for_each(|job| job.pin(masks));
        let mut all = VoxelSet::from_iter(masks.iter().copied());
        let Some(mut area) = all.bounds() else { return };
        // Edits in a row are one, so that setting voxels one at a time takes little memory.
        let goes_on = |entry: &mut Entry| {
            matches!(*entry.content, Content::Edit { state, .. } if state == new_state)
                && entry.pose == Isometry3::identity()
        };
        if let Some(last) = kept.entries.pop_if(goes_on) {
            kept.entry_bytes -= last.memory_bytes();
            match std::sync::Arc::try_unwrap(last.content) {
                Ok(Content::Edit { mut voxels, bounds, .. }) => {
                    voxels.extend(all.blocks());
                    (all, area) = (voxels, area.union(&bounds));
                }
                other => kept.push(Entry {
                    content: other.map_or_else(|shared| shared, Into::into),
                    ..last
                }),
            }
        }
        kept.add(
            self.clock.now(),
            Isometry3::identity(),
            Content::Edit { state: new_state, voxels: all, bounds: area },
        );
    }
}
