//! The mapper, which wires the stages together. [`pipeline`] has a frame's way through them.

#[cfg(feature = "io")]
mod bytes;
mod cadence;
mod casting;
mod correcting;
mod editing;
#[cfg(feature = "io")]
mod file;
#[cfg(feature = "io")]
mod moving;
mod pipeline;
mod preparing;
mod refining;
mod report;

pub use correcting::{Corrected, Correction};

use crate::engine::{self, AnyEngine, Origin};
use crate::field::{Ages, Movers};
use crate::occupancy::{Budget, Occupancy};
use crate::report::{SensorPath, Tally};
use crate::settings::Checked;
use crate::{CastError, CastReport, Error, Field, Key, MapperBuilder, SettingError, Settings};
use cadence::Cadence;
use casting::Casting;
use correcting::{Job, Kept};
use fiesta_core::{ChangeSet, Execution, Frame, Isometry3, Lattice, Marks};
use fiesta_frames::Clock;
use fiesta_frames::agreement::Watch;
use fiesta_frames::keeping::Jumps;
use fiesta_grid::{Grid, SensorModel};
use preparing::Preparing;
use refining::Refining;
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
    preparing: Preparing,
    casting: Casting,
    marks: Marks,
    occupancy: Occupancy,
    engine: AnyEngine,
    /// Takes turns with the occupancy's, while an update and a frame are worked on at once.
    spare_changes: ChangeSet,
    origin: Origin,
    /// As of the last update.
    movers: Movers,
    clock: Clock,
    ages: Ages,
    cadence: Cadence,
    path: SensorPath,
    tally: Tally,
    watch: Watch,
    jumps: Jumps,
    refining: Refining,
    last_pose: Option<Isometry3<f64>>,
    /// With `keep-frames`.
    kept: Option<Kept>,
    job: Option<Job>,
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
            preparing: Preparing::new(&settings, lattice),
            casting: Casting::new(&settings, lattice, execution.clone(), budget.blocks_to_walk())?,
            marks: Marks::new(),
            occupancy: Occupancy::new(grid, &settings, lattice, budget),
            engine,
            spare_changes: ChangeSet::new(),
            origin: Origin::Edits,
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
            jumps: Jumps::default(),
            refining: Refining::default(),
            last_pose: None,
            kept: settings.keep_frames.then(Kept::default),
            job: None,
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
        // A correction may update the distances itself.
        if self.is_correcting()
            || self.execution.threads() == 1
            || !self.cadence.is_due(self.clock.now())
        {
            return (self.update_if_due(), self.integrate(frame));
        }
        std::mem::swap(&mut self.occupancy.changes, &mut self.spare_changes);
        let mut changes = std::mem::take(&mut self.spare_changes);
        let (engine, execution, origin) =
            (self.engine.clone(), self.execution.clone(), self.origin);
        self.note_movers();
        self.cadence.note_update(self.clock.now());
        let update = || {
            let start = Instant::now();
            engine.take_in(&changes, origin);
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
        self.engine.take_in(&self.occupancy.changes, self.origin);
        self.occupancy.changes.clear();
        self.note_movers();
    }

    /// The sightings and the tracks, with every frame so far.
    fn movers_now(&self) -> Movers {
        let seconds = self.clock.stall.run_on(self.clock.now());
        self.occupancy.dynamic().map(|rule| rule.movers(seconds)).unwrap_or_default()
    }

    fn note_movers(&mut self) {
        self.movers = self.movers_now();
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
