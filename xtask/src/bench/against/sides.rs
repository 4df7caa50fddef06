//! The two trees' drivers, taking turns on one set.

use crate::bench::driver::{Driver, Workload};
use crate::bench::machine::onboard_instructions;
use crate::bench::speed::{mean, turn_length};
use anyhow::Result;
use std::cell::OnceCell;
use std::path::Path;
use std::process::Command;

/// A table's values on one set: those of each repeat.
pub type Repeats = Vec<Vec<f64>>;

pub const EVERYWHERE: &str = "distances=everywhere";

/// A driver's program, and its settings.
pub type Side<'a> = (&'a Path, &'a [&'a str]);

pub struct Sides<'a> {
    pub work: &'a Workload,
    pub then: &'a Path,
    pub today: &'a Path,
    pub repeats: usize,
    pub quick: bool,
    /// Several tables read these runs.
    pub at_defaults: OnceCell<Vec<[Run; 2]>>,
}

/// One side's times for each frame, and its memory at the end.
#[derive(Default)]
pub struct Run {
    pub integration: Vec<f64>,
    pub update: Vec<f64>,
    pub frame: Vec<f64>,
    pub wall: Vec<f64>,
    pub map_bytes: f64,
    pub resident_bytes: f64,
}

impl Run {
    pub fn mean_frame(&self) -> f64 {
        mean(&self.frame)
    }
}

impl Sides<'_> {
    /// The set's frames, or `most` of them.
    pub fn frames(&self, most: usize) -> usize {
        self.work.set.frames.len().min(most)
    }

    pub fn start<const N: usize>(&self, sides: [Side<'_>; N]) -> Result<[Driver; N]> {
        let simd = format!("simd={}", onboard_instructions());
        let start = |(program, settings): &Side<'_>| {
            self.work.start(Command::new(program), &[&[simd.as_str()], *settings].concat())
        };
        let drivers: Vec<_> = sides.iter().map(start).collect::<Result<_>>()?;
        Ok(drivers.try_into().ok().expect("one for each side"))
    }

    /// The earlier commit, then today.
    pub fn both(&self, settings: &[&str]) -> Result<[Driver; 2]> {
        self.start([(self.then, settings), (self.today, settings)])
    }

    pub fn repeat<T>(&self, mut measure: impl FnMut(usize) -> Result<T>) -> Result<Vec<T>> {
        (0..self.repeats).map(&mut measure).collect()
    }

    pub fn defaults(&self) -> Result<&[[Run; 2]]> {
        if let Some(runs) = self.at_defaults.get() {
            return Ok(runs);
        }
        let runs =
            self.repeat(|_| race(&mut self.both(&[EVERYWHERE])?, self.frames(usize::MAX)))?;
        Ok(self.at_defaults.get_or_init(|| runs))
    }
}

/// Gives each side a few frames at a time, and each in turn the first place. So a change in the
/// machine's speed falls on all.
pub fn turns(sides: usize, frames: usize) -> impl Iterator<Item = (usize, std::ops::Range<usize>)> {
    let length = turn_length(frames);
    (0..frames).step_by(length).enumerate().flat_map(move |(turn, first)| {
        (0..sides).map(move |side| ((side + turn) % sides, first..frames.min(first + length)))
    })
}

pub fn race<const N: usize>(drivers: &mut [Driver; N], frames: usize) -> Result<[Run; N]> {
    let mut runs = [(); N].map(|()| Run::default());
    for (side, turn) in turns(N, frames) {
        for [integration, update, wall] in drivers[side].map(turn.len())? {
            runs[side].integration.push(integration);
            runs[side].update.push(update);
            runs[side].frame.push(integration + update);
            runs[side].wall.push(wall);
        }
    }
    for (run, driver) in runs.iter_mut().zip(drivers) {
        run.resident_bytes = driver.peak_resident_bytes();
        [run.map_bytes] = driver.tell("bytes")?;
    }
    Ok(runs)
}

#[test]
fn each_side_gets_every_frame_in_order() {
    for side in 0..3 {
        let own = turns(3, 45).filter(|turn| turn.0 == side).flat_map(|turn| turn.1);
        assert!(own.eq(0..45));
    }
}
