//! Correcting a map's poses.
//!
//! The mapper [keeps](kept) the frames that add something. A correction gives each its new pose, and a
//! thread [maps again](replay) those that reach what has moved. The result then [joins](job) the live
//! map, a few blocks with each frame.

mod entry;
mod job;
mod kept;
mod replay;
#[cfg(feature = "io")]
pub(super) mod stored;

pub(super) use job::Job;
pub(super) use kept::Kept;

use crate::occupancy::Rule;
use crate::{
    Deskew, Error, Isometry3, Key, Mapper, Message, SettingError, Settings, State, VoxelBox,
    VoxelSet,
};
use entry::{Content, moved};
use fiesta_frames::keeping::Shift;
use replay::{NEAR, Task};

/// Corrected poses, for [`Mapper::correct`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Correction {
    path: Vec<(f64, Isometry3<f64>)>,
    body_from_sensor: Option<Isometry3<f64>>,
    is_anchored: bool,
}

impl Correction {
    /// From poses in the world, each with its time on the frames' clock. They may be those of key
    /// frames only, and of the sensor or of the [body that carries it](Mapper::set_mounting).
    pub fn new(poses: impl IntoIterator<Item = (f64, Isometry3<f64>)>) -> Self {
        Self { path: poses.into_iter().collect(), body_from_sensor: None, is_anchored: false }
    }

    /// Says that the poses are those of a body on which the sensor is mounted so.
    pub fn body_from_sensor(self, mounting: Isometry3<f64>) -> Self {
        Self { body_from_sensor: Some(mounting), ..self }
    }

    /// Whether the newest frame keeps its pose, and the rest of the map moves to agree with it. That
    /// suits an odometry which goes on without the correction.
    pub fn anchored(self, is_anchored: bool) -> Self {
        Self { is_anchored, ..self }
    }
}

/// What a correction does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Corrected {
    /// How many of the corrected poses fall within the frames' time.
    pub key_poses: usize,
    /// The frames that the map has kept.
    pub kept_frames: usize,
    /// Those that move by enough to be mapped again.
    pub moved_frames: usize,
    /// The most metres by which the sensor's place moves.
    pub largest_shift: f64,
    /// What takes the newest frame's old world to its new one.
    pub latest: Isometry3<f64>,
}

impl Mapper {
    /// Says where a sensor is on the body, so that a correction can be of either's poses.
    pub fn set_mounting(&mut self, sensor: usize, body_from_sensor: Isometry3<f64>) {
        self.kept.iter_mut().for_each(|kept| {
            kept.logs.entry(sensor).or_default().body_from_sensor = body_from_sensor
        });
    }

    /// Starts to make the map that of corrected poses. It needs [`keep_frames`](crate::MapperBuilder::keep_frames).
    /// Later frames must come with poses in the corrected world.
    ///
    /// It returns at once, and another thread does most of the work. The result joins the map as frames
    /// come, or by [`continue_correcting`](Self::continue_correcting), or whole by
    /// [`finish_correcting`](Self::finish_correcting). An obstacle is in its new place before it leaves
    /// the old one.
    ///
    /// Fails, with the map as it was, on a path that has no stamps, is on another clock, holds NaN, or
    /// does not take the frames' steps.
    pub fn correct(&mut self, correction: &Correction) -> Result<Corrected, Error> {
        let kept = self.kept_frames()?;
        let mut shift =
            Shift::between(kept.logs.values(), &correction.path, correction.body_from_sensor)
                .map_err(Error::Correction)?;
        if let Some(latest) = kept.latest.filter(|_| correction.is_anchored) {
            let back = latest.pose * shift.apply(latest.stamp, &latest.pose).inverse();
            shift = shift.then(&back);
        }
        self.shift(&shift)
    }

    /// A [correction](Self::correct) in which the whole world jumps, as when a localiser starts again.
    pub fn move_world(&mut self, new_from_old: &Isometry3<f64>) -> Result<Corrected, Error> {
        let pose = crate::pose_from_quaternion(
            new_from_old.translation.vector.into(),
            new_from_old.rotation.coords.into(),
        )?;
        self.shift(&Shift::rigid(pose))
    }

    /// Whether a correction is under way.
    pub fn is_correcting(&self) -> bool {
        self.job.is_some()
    }

    /// Takes in a little more of a correction, in about a millisecond. Call it while no frame waits.
    pub fn continue_correcting(&mut self) {
        self.advance_correction(Some(1024));
    }

    /// Waits for a correction's end. Distances follow at the next [`update`](Self::update).
    pub fn finish_correcting(&mut self) {
        while self.is_correcting() {
            self.advance_correction(None);
        }
    }

    /// The times and the corrected poses of a map that keeps its frames. Of a stay in one place it has
    /// only the ends. It is hidden because that thinning may change.
    #[doc(hidden)]
    pub fn kept_poses(&self) -> Vec<(f64, Isometry3<f64>)> {
        let logs = self.kept.iter().flat_map(|kept| kept.logs.values());
        let mut poses =
            Vec::from_iter(logs.flat_map(|log| &log.poses).map(|it| (it.stamp, it.pose)));
        poses.sort_by(|a, b| a.0.total_cmp(&b.0));
        poses
    }

    fn kept_frames(&self) -> Result<&Kept, SettingError> {
        let expected = || Message::from("on when the map is made, to correct its poses");
        self.kept
            .as_ref()
            .ok_or_else(|| SettingError::of(Key::new("keep-frames"), "off", expected()))
    }

    fn shift(&mut self, shift: &Shift) -> Result<Corrected, Error> {
        let (lattice, kept) = (self.lattice, self.kept_frames()?);
        let poses =
            Vec::from_iter(kept.entries.iter().map(|entry| shift.apply(entry.stamp, &entry.pose)));
        if kept.entries.iter().zip(&poses).any(|(entry, pose)| entry.area(lattice, pose).is_none())
        {
            return Err(Error::Correction("it moves a frame out of the map's reach".into()));
        }
        let newest = kept.latest.unwrap_or_default();
        let latest = shift.apply(newest.stamp, &newest.pose) * newest.pose.inverse();
        let mut report = Corrected {
            key_poses: shift.key_poses(),
            kept_frames: 0,
            moved_frames: 0,
            largest_shift: 0.0,
            latest,
        };
        let Some(kept) = &mut self.kept else { return Ok(report) };
        let (mut places, mut steps) = (Vec::new(), Vec::new());
        for (entry, pose) in kept.entries.iter_mut().zip(poses) {
            let before = std::mem::replace(&mut entry.pose, pose);
            if let Content::Frame { .. } = *entry.content {
                report.kept_frames += 1;
                report.moved_frames += usize::from(entry.has_moved(lattice));
                report.largest_shift = report
                    .largest_shift
                    .max((pose.translation.vector - before.translation.vector).norm());
                places.push(pose.translation.vector);
                steps.push((entry.seconds, pose * before.inverse()));
            }
        }
        for logged in kept.logs.values_mut().flat_map(|log| &mut log.poses).chain(&mut kept.latest)
        {
            logged.pose = shift.apply(logged.stamp, &logged.pose);
        }
        kept.want_next();
        kept.trials.retain(|_| report.moved_frames == 0);
        let has_moved = kept.entries.last().is_some_and(|entry| entry.has_moved(lattice));
        self.path.replace(
            places.into_iter().chain(kept.latest.map(|it| it.pose.translation.vector)),
            &latest.rotation,
        );
        (self.watch, self.refining.carried) = Default::default();
        self.jumps.expect_one();
        if has_moved {
            steps.push((self.clock.now(), latest));
            self.move_objects(&steps);
            self.move_surroundings(&latest, &newest.pose);
        }
        self.start_correcting();
        Ok(report)
    }

    /// What moves cannot wait for the thread. `steps` has how the world moves at some times, up to now.
    fn move_objects(&mut self, steps: &[(f64, Isometry3<f64>)]) {
        let (lattice, mut tracks) = (self.lattice, self.movers_now().tracks.to_vec());
        let (Rule::Dynamic(dynamic), Some((now, by))) = (&mut self.occupancy.rule, steps.last())
        else {
            return;
        };
        let turn = by.rotation.to_rotation_matrix().matrix().abs();
        for track in &mut tracks {
            (track.position, track.velocity, track.size) =
                (by * track.position, by * track.velocity, turn * track.size);
        }
        let step_at = |seconds| {
            steps.get(steps.partition_point(|it| it.0 < seconds - 1e-3)).map_or(by, |it| &it.1)
        };
        let [sightings, lasting] = dynamic
            .rule
            .move_objects(&tracks, *now, |seconds, it| moved(it, lattice, step_at(seconds), true));
        self.occupancy.show_sightings(&sightings);
        self.add_obstacles(&lasting);
    }

    fn add_obstacles(&mut self, obstacles: &VoxelSet) {
        for (block, voxels) in obstacles.blocks() {
            let new = voxels & !self.occupancy.block_states(block).occupied();
            self.occupancy.grid.set_block(block, new, State::Occupied, &mut self.occupancy.changes);
            self.occupancy.recount(block);
        }
    }

    /// Nor can the obstacles round the sensor, which are copied to their new place.
    fn move_surroundings(&mut self, by: &Isometry3<f64>, sensor: &Isometry3<f64>) {
        let lattice = self.lattice;
        let near = lattice
            .voxel_at(&sensor.translation.vector.into())
            .map(|it| VoxelBox::new(it, it).grown(NEAR / 2));
        let grid = &self.occupancy.grid;
        let near = VoxelSet::from_iter(near.iter().flat_map(|area| {
            area.blocks().map(|it| (it, grid.block_states(it).occupied() & area.mask_in(it)))
        }));
        self.add_obstacles(&moved(&near, lattice, by, true));
        self.preparing.filter.iter_mut().for_each(|filter| filter.previous.clear());
    }

    /// If an entry is not where it belongs. One that moves again meanwhile waits for the next turn.
    pub(super) fn start_correcting(&mut self) {
        let is_due = |kept: &&Kept| {
            self.job.is_none() && kept.entries.iter().any(|it| it.has_moved(self.lattice))
        };
        let Some((kept, ledger)) =
            self.kept.as_ref().filter(is_due).zip(self.occupancy.ledger.as_ref())
        else {
            return;
        };
        let (entries, cleared) = (kept.entries.clone(), ledger.cleared.clone());
        let sensor = self.sensor_voxel();
        // The kept frames have been filtered, placed and chosen already.
        let (keep_frames, refine_poses, depth_margin, depth_tolerance, window, decay, memory_limit) =
            Default::default();
        let settings = Settings {
            keep_frames,
            refine_poses,
            depth_margin,
            depth_tolerance,
            window,
            decay,
            memory_limit,
            deskew: Some(Deskew::Off),
            threads: Some(1),
            ..self.recorded.clone()
        };
        self.flush();
        self.job = Some(Job::start(Task {
            settings,
            entries,
            old: self.field(),
            cleared,
            sensor,
            signals: Default::default(),
        }));
    }

    fn sensor_voxel(&self) -> crate::VoxelIndex {
        self.path.latest().and_then(|it| self.lattice.voxel_at(&it)).unwrap_or_default()
    }

    pub(super) fn advance_correction(&mut self, most_steps: Option<usize>) {
        let sensor = self.sensor_voxel();
        let (occupancy, now) = (&mut self.occupancy, self.clock.now());
        let Some((job, kept)) = self
            .job
            .take_if(|job| job.advance(occupancy, (sensor, now), most_steps))
            .zip(self.kept.as_mut())
        else {
            return;
        };
        self.occupancy.evict_excess(sensor);
        for (number, pose) in &job.moves {
            if let Ok(at) = kept.entries.binary_search_by_key(number, |entry| entry.number) {
                kept.entries[at].fused = *pose;
            }
        }
        self.start_correcting();
    }
}
