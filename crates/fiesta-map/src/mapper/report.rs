//! What a mapper can tell about itself.

use super::preparing::Prepared;
use crate::report::warning;
use crate::{
    CastReport, EngineKind, Frame, Mapper, Point3, RangeData, Settings, Statistics, Vector3,
    Verification, VerifyOptions, VoxelBox, VoxelIndex, Warning, verify_with,
};
use fiesta_core::BlockMarks;

impl Mapper {
    /// The settings, with the defaults filled in. The ranges are left as they were given, because
    /// their defaults depend on the frame.
    pub fn settings(&self) -> &Settings {
        &self.recorded
    }

    /// The minimum and maximum range, in metres, for frames of this one's kind.
    pub fn ranges_for(&self, frame: &Frame<'_>) -> [f64; 2] {
        self.settings.ranges(matches!(frame.data(), RangeData::Depth(_)))
    }

    /// The probability that a voxel is occupied; `None` if it is unknown. A sighting has that of one
    /// hit. It needs no update.
    pub fn probability(&self, voxel: VoxelIndex) -> Option<f64> {
        match self.occupancy.dynamic().is_some_and(|rule| rule.sightings().contains(voxel)) {
            true => Some(self.settings.hit),
            false => self.occupancy.grid.probability(voxel),
        }
    }

    /// The voxels that have storage for occupancy, observed or not.
    pub fn allocated_voxels(&self) -> usize {
        self.occupancy.grid.allocated_voxels()
    }

    /// Bytes of occupancy, distances and kept frames, without scratch memory and older snapshots.
    pub fn memory_bytes(&self) -> usize {
        self.occupancy.memory_bytes() + self.engine.bytes() + self.kept_bytes()
    }

    /// Where the sensor has been, from first to last, thinned to about 4,000 positions at most.
    pub fn sensor_path(&self) -> Vec<Point3<f64>> {
        self.path.points()
    }

    /// Which way the sensor's top has pointed, on average, as a unit vector; +z if there was no
    /// frame. The top is −y for a depth camera and +z for a lidar.
    pub fn up(&self) -> Vector3<f64> {
        self.path.up()
    }

    /// Counts frames that never reached the mapper, for the statistics and the warnings.
    pub fn note_dropped(&mut self, reason: &str, count: u64) {
        if count > 0 {
            *self.tally.dropped.entry(reason.to_owned()).or_default() += count;
        }
    }

    /// What looks wrong with the run so far. It is cheap enough to call after every frame.
    pub fn warnings(&self) -> Vec<Warning> {
        let (settings, evicted) = (&self.settings, self.occupancy.evicted_blocks);
        let mut found = warning::warnings(&self.tally, settings, evicted);
        found.extend(warning::about_sweeps(&self.preparing.deskewing, settings));
        found.extend(warning::about_agreement(&self.watch));
        found.extend(warning::about_idle_settings(&self.tally, settings));
        found.extend(warning::about_jumps(&self.jumps));
        found.extend(self.refining.misfit.map(|change| warning::about_misfit(&change)));
        found.extend(self.clock.wild_stamps().map(warning::about_stamps));
        found
    }

    /// Counts and timings. It walks the whole map, so it is not for every frame.
    pub fn statistics(&self) -> Statistics {
        let states = self.occupancy.blocks().into_iter().map(|it| self.occupancy.block_states(it));
        self.statistics_with(states.fold([0, 0], |all, states| {
            [all[0] + states.observed().count() as u64, all[1] + states.occupied().count() as u64]
        }))
    }

    /// The same with no walk, for a caller that counts the voxels itself. It is hidden because it
    /// trusts those counts.
    #[doc(hidden)]
    pub fn statistics_with(&self, [observed_voxels, occupied_voxels]: [u64; 2]) -> Statistics {
        let (grid, tally) = (&self.occupancy.grid, &self.tally);
        let movers = self.movers_now();
        Statistics {
            frames: tally.total(|it| it.frames),
            frames_deskewed: self.preparing.deskewing.counts.deskewed,
            frames_dropped: tally.dropped.clone(),
            points: tally.total(|it| it.points),
            points_too_near: tally.total(|it| it.too_near),
            points_too_far: tally.total(|it| it.too_far),
            points_filtered: tally.total(|it| it.filtered),
            updates: tally.update.calls,
            observed_voxels,
            occupied_voxels,
            sighted_voxels: movers.sightings.count() as u64,
            tracks: movers.tracks.len() as u64,
            clipped_voxels: grid.clipped_voxels(),
            evicted_blocks: self.occupancy.evicted_blocks,
            map_bytes: self.memory_bytes() as u64,
            simd: self.execution.instruction_set().into(),
            threads: self.execution.threads(),
            integrate_ms: tally.integration.timing(),
            update_ms: tally.update.timing(),
        }
    }

    /// [Checks](crate::verify) the distances of the last update, as the settings define them.
    pub fn verify(&self) -> Verification {
        let wavefront = self.settings.engine == EngineKind::Wavefront;
        let unsigned = wavefront && self.settings.unsigned;
        verify_with(&self.field(), VerifyOptions::default().unsigned(unsigned))
    }

    /// Counts a frame that has been fused.
    pub(super) fn count(
        &mut self,
        prepared: &Prepared<'_>,
        report: &CastReport,
        sensor: VoxelIndex,
    ) {
        let frame = prepared.original;
        let hits = || self.marks.blocks().iter().filter(|marks| !marks.hit.is_empty());
        let (near, bounds) = (VoxelBox::new(sensor, sensor).grown(2), self.occupancy.grid.bounds());
        let all_near = |marks: &BlockMarks| (marks.hit & !near.mask_in(marks.block)).is_empty();
        let all_outside = |marks: &BlockMarks| (marks.hit & bounds.mask_in(marks.block)).is_empty();
        let any = hits().next().is_some();
        self.tally.frames_outside += u64::from(any && hits().all(all_outside));
        let is_untimed = frame.time().is_none() || self.clock.stall.is_stalled();
        self.tally.has_untimed_tracks = is_untimed && !self.movers_now().tracks.is_empty();
        self.tally.untimed_with_tracks += u64::from(self.tally.has_untimed_tracks);
        self.watch.note(
            frame,
            self.settings.ranges(matches!(frame.data(), RangeData::Depth(_))),
            prepared.is_deskewed(),
        );
        if self.settings.clear_missing.is_some() {
            self.tally.empty_beams.note(frame.data());
        }
        let returns = match frame.data() {
            RangeData::Depth(_) => &mut self.tally.depth,
            _ => &mut self.tally.clouds,
        };
        returns.add(report, prepared.filtered_points(), any && hits().all(all_near));
    }
}
