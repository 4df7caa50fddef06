//! The engine and the index that the settings choose.

use crate::field::Movers;
use crate::{EngineKind, Field, Lattice, Queue, SettingError, Settings, Shape};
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

pub(crate) fn index(settings: &Settings, lattice: Lattice) -> Result<AnyIndex, SettingError> {
    let size = settings.block_size.map_or(Ok(BlockSize::default()), BlockSize::new)?;
    let Some([a, b, c, x, y, z]) = settings.bounds else {
        return Ok(HashIndex::with_block_size(size).into());
    };
    let bounds = Shape::cuboid([a, b, c].into(), [x, y, z].into()).bounds(lattice, "bounds")?;
    Ok(ArrayIndex::with_block_size(bounds, size)?.into())
}

/// `settings` must be complete.
pub(crate) fn engine(
    settings: &Settings,
    index: AnyIndex,
    lattice: Lattice,
    execution: Execution,
) -> Result<Box<dyn AnyEngine>, SettingError> {
    let max_distance = settings.max_distance.unwrap_or_default();
    let unknown = settings.unknown.unwrap_or_default();
    if settings.engine == Some(EngineKind::Wavefront) {
        let priority = settings.queue == Some(Queue::Priority);
        let options = WavefrontOptions::default()
            .with_connectivity(Connectivity::new(settings.connectivity.unwrap_or_default())?)
            .with_queue_order(if priority { QueueOrder::Priority } else { QueueOrder::Fifo })
            .with_signed(settings.unsigned != Some(true));
        return Ok(Box::new(WavefrontEngine::new(index, lattice, max_distance, unknown, options)?));
    }
    Ok(Box::new(ExactEngine::new(index, lattice, max_distance, unknown)?.with_execution(execution)))
}

pub(crate) fn execution(settings: &Settings) -> Result<Execution, SettingError> {
    let execution = Execution::default().with_threads(settings.threads.unwrap_or(1))?;
    match settings.simd.and_then(|simd| simd.instruction_set()) {
        Some(set) => execution.with_instruction_set(set),
        None => Ok(execution),
    }
}
