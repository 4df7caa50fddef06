//! The pipeline.

#[cfg(feature = "io")]
mod bytes;
mod direct;
#[cfg(feature = "io")]
mod file;
#[cfg(feature = "io")]
mod moving;
mod report;

use crate::ages::Ages;
use crate::agreement::Watch;
use crate::cadence::Cadence;
use crate::casting::Casting;
use crate::clock::Clock;
use crate::dynamic::Observation;
use crate::engine::{self, AnyEngine};
use crate::field::Movers;
use crate::retention::{Budget, Occupancy};
use crate::sensor_path::SensorPath;
use crate::settings::Checked;
use crate::statistics::Tally;
use crate::too_close;
use crate::{CastError, CastReport, Error, Field, Key, MapperBuilder, SettingError, Settings};
use fiesta_core::{ChangeSet, Execution, Frame, Lattice, Marks, RangeData, VoxelIndex};
use fiesta_grid::{Grid, SensorModel};
use fiesta_surface::Look;
use fiesta_track::Optics;
use std::time::Instant;

/// A map that forgets must stay bounded even if nobody asks for an update. It makes one itself
/// when this many blocks have changes waiting.
const MAX_WAITING_BLOCKS: usize = 1 << 17;

/// Builds an occupancy map from frames, and keeps its distance field.
#[derive(Debug)]
pub struct Mapper {
    settings: Checked,
    /// The settings as they are reported and saved.
    recorded: Settings,
    lattice: Lattice,
    execution: Execution,
    casting: Casting,
    marks: Marks,
    occupancy: Occupancy,
    engine: AnyEngine,
    /// Takes turns with the occupancy's, while an update and a frame are worked on at once.
    spare_changes: ChangeSet,
    /// Where the newest frame was taken.
    sensor: Option<VoxelIndex>,
    /// As of the last update.
    movers: Movers,
    clock: Clock,
    ages: Ages,
    cadence: Cadence,
    path: SensorPath,
    tally: Tally,
    watch: Watch,
}

impl Mapper {
    /// The default settings, to change.
    pub fn builder() -> MapperBuilder {
        MapperBuilder::default()
    }

    pub(crate) fn new(settings: &Settings) -> Result<Self, Error> {
        let (settings, recorded) = settings.checked()?;
        let lattice = Lattice::new(settings.voxel).map_err(|error| error.with_key(Key::VOXEL))?;
        let execution = engine::execution(&settings)?;
        let model = sensor_model(&settings)?;
        let index = engine::index(&settings, lattice)?;
        let engine = engine::engine(&settings, index.clone(), lattice, execution.clone())?;
        let grid = Grid::new(index, model).with_execution(execution.clone());
        let budget = Budget::new(&settings, (grid.memory_bytes() + engine.bytes()) as u64)?;
        Ok(Self {
            casting: Casting::new(&settings, lattice, execution.clone(), budget.blocks_to_walk())?,
            marks: Marks::new(),
            occupancy: Occupancy::new(grid, &settings, lattice, budget),
            engine,
            spare_changes: ChangeSet::new(),
            sensor: None,
            movers: Movers {
                returns: settings.subvoxel.then(Default::default),
                ..Movers::default()
            },
            clock: Clock::default(),
            ages: Ages::default(),
            cadence: Cadence::new(settings.update_every, settings.update_period),
            path: SensorPath::default(),
            tally: Tally::default(),
            watch: Watch::default(),
            settings,
            recorded,
            lattice,
            execution,
        })
    }

    /// Takes a frame into the occupancy. Distances follow at the next [`update`](Self::update).
    ///
    /// A frame that is refused leaves no mark on the map, and is counted as dropped.
    pub fn integrate(&mut self, frame: &Frame<'_>) -> Result<CastReport, Error> {
        let report = self.take_in_timed(frame)?;
        self.bound_waiting_changes();
        Ok(report)
    }

    /// Does [`update_if_due`](Self::update_if_due) and then [`integrate`](Self::integrate), with
    /// the same results, but both at once if there are two threads or more.
    ///
    /// This is the fastest way through a recording. The field that it gives does not have this
    /// frame yet, so in flight, call `integrate` and then `update`.
    pub fn update_while_integrating(
        &mut self,
        frame: &Frame<'_>,
    ) -> (Option<Field>, Result<CastReport, Error>) {
        if self.execution.threads() == 1 || !self.cadence.is_due(self.clock.now()) {
            return (self.update_if_due(), self.integrate(frame));
        }
        std::mem::swap(&mut self.occupancy.changes, &mut self.spare_changes);
        let mut changes = std::mem::take(&mut self.spare_changes);
        let (engine, execution, sensor) =
            (self.engine.clone(), self.execution.clone(), self.sensor);
        self.note_movers();
        self.cadence.note_update(self.clock.now());
        let update = || {
            let start = Instant::now();
            engine.take_in(&changes, sensor);
            changes.clear();
            start.elapsed()
        };
        let (time, report) = execution.both(update, || self.take_in_timed(frame));
        self.spare_changes = changes;
        self.tally.update.record(time);
        let field = self.field();
        self.bound_waiting_changes();
        (Some(field), report)
    }

    fn bound_waiting_changes(&mut self) {
        if self.occupancy.changes.blocks().len() > MAX_WAITING_BLOCKS && self.occupancy.forgets() {
            self.flush();
        }
    }

    fn take_in_timed(&mut self, frame: &Frame<'_>) -> Result<CastReport, Error> {
        let start = Instant::now();
        let report = self.take_in(frame).map_err(|error| self.refuse(error))?;
        self.tally.integration.record(start.elapsed());
        Ok(report)
    }

    fn take_in(&mut self, frame: &Frame<'_>) -> Result<CastReport, Error> {
        let (pose, mut clock) = (frame.world_from_sensor(), self.clock.clone());
        let (position, now) =
            (pose.translation.vector.into(), clock.advance(frame.sensor(), frame.time()));
        let sensor = self.lattice.voxel_at(&position).ok_or(CastError::OutOfReach)?;
        let guarded = match (frame.data(), self.settings.clear_missing) {
            (RangeData::Depth(image), Some(_)) => {
                let occupied = |block| self.occupancy.block_states(block).occupied();
                too_close::guard(
                    (frame, image),
                    (self.lattice, self.ranges_for(frame)[0]),
                    occupied,
                )?
            }
            _ => None,
        };
        let cast = self.casting.cast(guarded.as_ref().unwrap_or(frame), &mut self.marks)?;
        let start = self.free_at_start(&position)?;
        if self.occupancy.decay.is_some() {
            // Decay may be what makes room, so time goes on though frames are refused.
            self.clock.clone_from(&clock);
        }
        self.occupancy.admit(&mut self.marks, sensor, now)?;

        self.path.add(frame, self.lattice.voxel_size());
        let optics = Optics {
            lattice: self.lattice,
            max_range: self.ranges_for(frame)[1],
            missing_range: self.settings.clear_missing,
            is_deskewed: cast.is_deskewed(),
            level: self.execution.level(),
        };
        let observation = Observation {
            frame: guarded.as_ref().unwrap_or(frame),
            marks: &self.marks,
            optics,
            seconds: now,
            up: self.path.up(),
        };
        let fuse = |it: &mut Occupancy| it.fuse(&observation);
        if let Some(centroids) = &self.casting.centroids {
            let is_depth = matches!(frame.data(), RangeData::Depth(_));
            let look = Look { lattice: self.lattice, sensor: position, is_depth };
            self.occupancy.with_returns((look, &self.marks, centroids), fuse);
        } else {
            fuse(&mut self.occupancy);
        }
        self.occupancy.free_unknown(&start);
        self.occupancy.expire(now);

        (self.clock, self.sensor) = (clock, Some(sensor));
        self.cadence.note_frame(now);
        self.ages.note_frame(frame.sensor());
        self.count(frame, &cast, sensor);
        Ok(self.casting.accept(frame, cast))
    }

    fn refuse(&mut self, error: Error) -> Error {
        let error = match error {
            Error::Cast(CastError::TooManyBlocks { blocks, .. }) => {
                self.occupancy.budget.frame_too_large(blocks)
            }
            other => other,
        };
        let reason = match error {
            Error::Cast(CastError::OutOfReach) => "pose out of reach",
            Error::MemoryLimit { .. } => "memory limit",
            Error::FrameTooLarge { .. } => "too large",
            _ => "cannot be cast",
        };
        self.note_dropped(reason, 1);
        error
    }

    /// Brings the distances up to date, and gives a snapshot of them.
    pub fn update(&mut self) -> Field {
        let start = Instant::now();
        self.flush();
        let field = self.field();
        self.cadence.note_update(self.clock.now());
        self.tally.update.record(start.elapsed());
        field
    }

    /// [`update`](Self::update), if the frames since the last one have reached the count or the
    /// period of the settings. By default that is after every frame.
    pub fn update_if_due(&mut self) -> Option<Field> {
        self.cadence.is_due(self.clock.now()).then(|| self.update())
    }

    /// A snapshot of the distances as the last update left them.
    pub fn field(&self) -> Field {
        self.engine.field(self.movers.clone())
    }

    fn flush(&mut self) {
        self.engine.take_in(&self.occupancy.changes, self.sensor);
        self.occupancy.changes.clear();
        self.note_movers();
    }

    fn note_movers(&mut self) {
        let now = self.clock.now();
        self.movers = self.occupancy.dynamic().map(|rule| rule.movers(now)).unwrap_or_default();
        self.movers.returns.clone_from(&self.occupancy.returns);
        self.movers.ages.clone_from(&self.ages);
    }
}

fn sensor_model(settings: &Checked) -> Result<SensorModel, SettingError> {
    let Checked { hit, miss, clamp, occupied_above, .. } = *settings;
    // One value more at a time, so that a fault is known by its option.
    let (weak, wide) = (0.4, [0.002, 0.998]);
    SensorModel::new(hit, weak, wide, 0.5).map_err(|error| error.with_key(Key::new("hit")))?;
    SensorModel::new(hit, miss, wide, 0.5).map_err(|error| error.with_key(Key::new("miss")))?;
    SensorModel::new(hit, miss, clamp, occupied_above)
        .map_err(|error| error.with_key(Key::OCCUPIED_ABOVE))
}
