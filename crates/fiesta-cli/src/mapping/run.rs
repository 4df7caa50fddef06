//! What the outputs keep of a run as it goes: a page's replay, and an MCAP file.

use super::recorder::scratch_beside;
use anyhow::{Context, Result};
use fiesta_frames::Clock;
use fiesta_map::{BlockIndex, Field, Frame, Isometry3};
use fiesta_view::{Flight, Mcap};
use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::Path;

/// The frames' times by the mapper's kind of clock, from the first frame's stamp on.
#[derive(Default)]
pub struct Timeline {
    clock: Clock,
    origin: Option<f64>,
}

impl Timeline {
    pub fn advance(&mut self, sensor: usize, stamp: Option<f64>) -> f64 {
        // An MCAP file cannot hold other times.
        let usable = stamp.filter(|stamp| (0.0..4e9).contains(stamp));
        *self.origin.get_or_insert(usable.unwrap_or(0.0)) + self.clock.advance(sensor, stamp)
    }

    pub fn now(&self) -> Option<f64> {
        Some(self.origin? + self.clock.now())
    }
}

fn sighted_blocks(field: &Field) -> Vec<BlockIndex> {
    let mut blocks = Vec::from_iter(field.sighted_voxels().map(|voxel| voxel.block()));
    blocks.dedup();
    blocks
}

/// The record for a page's timeline.
#[derive(Default)]
pub struct Replay {
    flight: Flight,
    last: Option<Field>,
}

impl Replay {
    pub fn note_frame(&mut self, time: f64, frame: &Frame<'_>) {
        self.flight.record_position(time, frame.world_from_sensor().translation.vector.into());
    }

    pub fn note_update(&mut self, time: f64, field: &Field) {
        let last = self.last.replace(field.clone());
        match last.and_then(|last| Some((field.changed_since(&last).ok()?, sighted_blocks(&last))))
        {
            Some((changed, sighted)) => {
                let blocks =
                    changed.blocks().map(|it| it.0).chain(sighted).chain(sighted_blocks(field));
                self.flight.record_blocks(time, field, blocks);
            }
            None => self.flight.record_map(time, field),
        }
    }

    /// `None` unless some time has passed.
    pub fn flight(&self) -> Option<&Flight> {
        Some(&self.flight).filter(|it| it.duration() > 0.0)
    }

    /// Whether a page could not hold it.
    pub fn is_too_large(&self) -> bool {
        self.flight.obstacles() > 2_000_000
    }
}

/// An MCAP file, kept in a temporary one until the outputs are written.
pub struct Log(Result<Mcap<BufWriter<File>>>);

impl Log {
    /// For the output at `path`. The map is worth more than its log, so a failure waits for the end.
    pub fn new(
        path: &Path,
        set_up: impl FnOnce(Mcap<BufWriter<File>>) -> Mcap<BufWriter<File>>,
    ) -> Self {
        Self(scratch_beside(path).and_then(|file| Ok(set_up(Mcap::new(BufWriter::new(file))?))))
    }

    fn note(
        &mut self,
        write: impl FnOnce(&mut Mcap<BufWriter<File>>) -> Result<(), fiesta_view::Error>,
    ) {
        if let Ok(Err(error)) = self.0.as_mut().map(write) {
            self.0 = Err(error.into());
        }
    }

    pub fn note_pose(&mut self, time: f64, pose: &Isometry3<f64>) {
        self.note(|log| log.record_pose(time, pose));
    }

    pub fn note_update(&mut self, time: f64, field: &Field) {
        self.note(|log| log.record_sighted(time, field, &sighted_blocks(field)));
    }

    pub fn write(self, time: f64, last: &Field, to: &mut dyn Write) -> Result<()> {
        let mut file = self.0?.finish(time, last)?.into_inner()?;
        file.rewind()?;
        std::io::copy(&mut file, to).map(drop).context("the log cannot be copied")
    }
}

#[test]
fn the_timeline_keeps_good_stamps_and_never_falls() {
    let mut timeline = Timeline::default();
    let stamps = [100.0, 100.5, 100.4, 9e9, 101.5, 102.0];
    let times = stamps.map(|stamp| timeline.advance(0, Some(stamp)));
    assert_eq!(times, [100.0, 100.5, 100.5, 101.0, 101.5, 102.0]);
    assert!((timeline.advance(0, None) - 102.0 - 1.0 / 15.0).abs() < 1e-5);
    assert_eq!(Timeline::default().advance(0, Some(-5.0)), 0.0);
}
