//! The engine and the index that the settings choose.

use crate::field::Moment;
use crate::field::Movers;
use crate::settings::Checked;
use crate::{Distances, EngineKind, Field, Key, Lattice, Queue, SettingError, Shape};
use fiesta_core::{BlockSize, ChangeSet, Execution, VoxelIndex};
use fiesta_esdf::{
    Connectivity, Engine, ExactEngine, QueueOrder, WavefrontEngine, WavefrontOptions,
};
use fiesta_index::{AnyIndex, ArrayIndex, HashIndex};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Either engine. Clones are handles of one, so that another thread can update it meanwhile.
#[derive(Clone, Debug)]
pub(crate) struct AnyEngine(Arc<Mutex<(Chosen, Arc<Moment>)>>);

#[derive(Debug)]
enum Chosen {
    Exact { engine: Box<ExactEngine>, distances: Distances, horizon: Option<f64> },
    Wavefront(Box<WavefrontEngine>),
}

/// Where changes come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    /// A file or a caller has made a map that is read far more often than it changes.
    Edits,
    /// With where its newest frame was taken.
    Sensor(VoxelIndex),
    #[cfg(feature = "io")]
    Stream,
}

impl AnyEngine {
    fn lock(&self) -> MutexGuard<'_, (Chosen, Arc<Moment>)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take_in(&self, changes: &ChangeSet, origin: Origin) {
        let (chosen, moment) = &mut *self.lock();
        moment.advance(changes);
        match chosen {
            Chosen::Exact { engine, distances, horizon } => {
                let sensor = if let Origin::Sensor(voxel) = origin { Some(voxel) } else { None };
                if let Some((sensor, metres)) = sensor.zip(*horizon) {
                    engine.set_horizon(sensor, metres);
                }
                if *distances == Distances::OnDemand && origin != Origin::Edits {
                    engine.keep_on_demand(sensor);
                }
                engine.update(changes);
            }
            Chosen::Wavefront(engine) => engine.update(changes),
        }
    }

    pub fn field(&self, movers: Movers) -> Field {
        let (chosen, moment) = &*self.lock();
        match chosen {
            Chosen::Exact { engine, .. } => {
                Field::new(engine.snapshot(), movers).made_at(moment, true)
            }
            Chosen::Wavefront(engine) => {
                Field::new(engine.snapshot(), movers).made_at(moment, false)
            }
        }
    }

    pub fn bytes(&self) -> usize {
        match &self.lock().0 {
            Chosen::Exact { engine, .. } => engine.memory_bytes(),
            Chosen::Wavefront(engine) => engine.memory_bytes(),
        }
    }
}

pub(crate) fn index(settings: &Checked, lattice: Lattice) -> Result<AnyIndex, SettingError> {
    let size = BlockSize::new(settings.block_size)?;
    let Some([a, b, c, x, y, z]) = settings.bounds else {
        return Ok(HashIndex::with_block_size(size).into());
    };
    let bounds = Shape::cuboid([a, b, c].into(), [x, y, z].into()).bounds(lattice, "bounds");
    let array = bounds.and_then(|bounds| ArrayIndex::with_block_size(bounds, size));
    Ok(array.map_err(|error| error.with_key(Key::BOUNDS))?.into())
}

pub(crate) fn engine(
    settings: &Checked,
    index: AnyIndex,
    lattice: Lattice,
    execution: Execution,
) -> Result<AnyEngine, SettingError> {
    let max_distance = settings.max_distance;
    let (unknown, its) =
        (settings.unknown, |error: SettingError| error.with_key(Key::MAX_DISTANCE));
    let chosen = if settings.engine == EngineKind::Wavefront {
        let priority = settings.queue == Queue::Priority;
        let options = WavefrontOptions::default()
            .with_connectivity(Connectivity::new(settings.connectivity)?)
            .with_queue_order(if priority { QueueOrder::Priority } else { QueueOrder::Fifo })
            .with_signed(!settings.unsigned);
        let engine = WavefrontEngine::new(index, lattice, max_distance, unknown, options);
        Chosen::Wavefront(engine.map_err(its)?.into())
    } else {
        let engine = ExactEngine::new(index, lattice, max_distance, unknown).map_err(its)?;
        let Checked { distances, horizon, .. } = *settings;
        Chosen::Exact { engine: engine.with_execution(execution).into(), distances, horizon }
    };
    Ok(AnyEngine(Arc::new(Mutex::new((chosen, Arc::default())))))
}

pub(crate) fn execution(settings: &Checked) -> Result<Execution, SettingError> {
    let execution = Execution::default().with_threads(settings.threads)?;
    match settings.simd.instruction_set() {
        Some(set) => execution.with_instruction_set(set).map_err(|error| error.with_key(Key::SIMD)),
        None => Ok(execution),
    }
}
