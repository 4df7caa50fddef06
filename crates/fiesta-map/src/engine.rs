//! The engine and the index that the settings choose.

use crate::field::Movers;
use crate::settings::Checked;
use crate::{EngineKind, Field, Key, Lattice, Queue, SettingError, Shape};
use fiesta_core::{BlockSize, ChangeSet, Execution};
use fiesta_esdf::{
    Connectivity, Engine, ExactEngine, QueueOrder, WavefrontEngine, WavefrontOptions,
};
use fiesta_index::{AnyIndex, ArrayIndex, HashIndex};

/// An [`Engine`] with the type of its snapshots erased.
pub(crate) trait AnyEngine: std::fmt::Debug + Send + Sync {
    fn take_in(&mut self, changes: &ChangeSet);
    fn field(&self, movers: Movers) -> Field;
    fn bytes(&self) -> usize;
}

impl<E: Engine + std::fmt::Debug + Send + Sync> AnyEngine for E {
    fn take_in(&mut self, changes: &ChangeSet) {
        self.update(changes);
    }

    fn field(&self, movers: Movers) -> Field {
        Field::new(self.snapshot(), movers)
    }

    fn bytes(&self) -> usize {
        self.memory_bytes()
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
) -> Result<Box<dyn AnyEngine>, SettingError> {
    let max_distance = settings.max_distance;
    let (unknown, its) =
        (settings.unknown, |error: SettingError| error.with_key(Key::MAX_DISTANCE));
    if settings.engine == EngineKind::Wavefront {
        let priority = settings.queue == Queue::Priority;
        let options = WavefrontOptions::default()
            .with_connectivity(Connectivity::new(settings.connectivity)?)
            .with_queue_order(if priority { QueueOrder::Priority } else { QueueOrder::Fifo })
            .with_signed(!settings.unsigned);
        return Ok(Box::new(
            WavefrontEngine::new(index, lattice, max_distance, unknown, options).map_err(its)?,
        ));
    }
    Ok(Box::new(
        ExactEngine::new(index, lattice, max_distance, unknown)
            .map_err(its)?
            .with_execution(execution),
    ))
}

pub(crate) fn execution(settings: &Checked) -> Result<Execution, SettingError> {
    let execution = Execution::default().with_threads(settings.threads)?;
    match settings.simd.instruction_set() {
        Some(set) => execution.with_instruction_set(set).map_err(|error| error.with_key(Key::SIMD)),
        None => Ok(execution),
    }
}
