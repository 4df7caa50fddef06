//! Timing the product on a set.

use crate::bench::machine::onboard_instructions;
use crate::bench::sets::Set;
use anyhow::Result;
use fiesta_core::Frame;
use fiesta_map::{Field, Mapper, MapperBuilder};

use std::time::Instant;

/// Milliseconds for each frame, and the map at the end.
pub struct Run {
    pub integration: Vec<f64>,
    pub update: Vec<f64>,
    pub mapper: Mapper,
    pub field: Field,
}

impl Run {
    pub fn new(mut mapper: Mapper) -> Self {
        Self { integration: Vec::new(), update: Vec::new(), field: mapper.update(), mapper }
    }

    /// Integrates and updates. Returns the wall time of both.
    pub fn take(&mut self, frame: &Frame<'_>) -> Result<f64> {
        let (result, wall) = wall_timed(|| {
            let (result, time) = timed(|| self.mapper.integrate(frame));
            self.integration.push(time);
            // The old snapshot lives through the update, and dropping it is timed too.
            self.update.push(timed(|| self.field = self.mapper.update()).1);
            result
        });
        result?;
        Ok(wall)
    }

    pub fn take_all(&mut self, frames: &[Frame<'_>]) -> Result<f64> {
        frames.iter().map(|frame| self.take(frame)).sum()
    }

    pub fn frames(&self) -> Vec<f64> {
        self.integration.iter().zip(&self.update).map(|(a, b)| a + b).collect()
    }
}

/// The settings that the targets are stated for.
pub fn headline(set: &Set) -> MapperBuilder {
    set.builder()
        .distances(fiesta_map::Distances::Everywhere)
        .threads(1)
        .instruction_set(onboard_instructions())
}

pub fn run(set: &Set, builder: MapperBuilder) -> Result<Run> {
    let mut run = Run::new(builder.build()?);
    run.take_all(&set.frames)?;
    Ok(run)
}

/// The result, and the milliseconds of this thread's CPU time that it took. Unlike wall time, that
/// leaves out what a shared machine gives to others.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = cpu_time::ThreadTime::now();
    let result = std::hint::black_box(work());
    (result, start.elapsed().as_secs_f64() * 1e3)
}

/// The same by the wall clock, for work on several threads.
pub fn wall_timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (result, start.elapsed().as_secs_f64() * 1e3)
}

/// The frames in a few runs. Two sides take them in turn, so that a change in the machine's speed
/// falls on both.
pub fn turns(set: &Set) -> impl Iterator<Item = &[Frame<'static>]> {
    set.frames.chunks(turn_length(set.frames.len()))
}

pub fn turn_length(frames: usize) -> usize {
    frames.div_ceil(4).min(20)
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// By nearest rank.
pub fn percentile(values: &[f64], percent: usize) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted
        .get((values.len() * percent).div_ceil(100).saturating_sub(1))
        .copied()
        .unwrap_or(f64::NAN)
}
