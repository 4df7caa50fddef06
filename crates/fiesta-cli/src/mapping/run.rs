//! What the outputs keep of a run as it goes: a page's replay, and an MCAP file.

use super::recorder::scratch_beside;
use anyhow::{Context, Result};
use fiesta_map::{BlockIndex, Field, Frame, Isometry3};
use fiesta_view::{Flight, Mcap};
use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::Path;

/// Seconds for a frame whose stamp says nothing, as in the mapper.
const FRAME: f64 = 1.0 / 15.0;

/// The frames' times, made never to fall.
#[derive(Default)]
pub struct Timeline {
    pub now: Option<f64>,
    /// From the stamps to the timeline.
    offset: f64,
}

impl Timeline {
    pub fn advance(&mut self, stamp: Option<f64>) -> f64 {
        let time = match (self.now, stamp.map(|it| it + self.offset)) {
            (None, Some(time)) if (0.0..4e9).contains(&time) => time,
            (None, _) => 0.0,
            // Several sensors' frames can be a little out of order.
            (Some(now), Some(time)) if (-1.0..3600.0).contains(&(time - now)) => {
                return *self.now.insert(time.max(now));
            }
            (Some(now), _) => now + FRAME,
        };
        self.offset = stamp.map_or(self.offset, |stamp| time - stamp);
        *self.now.insert(time)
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
    let stamps = [100.0, 100.5, 100.4, 9e9, 101.0, 101.5];
    let times = stamps.map(|stamp| timeline.advance(Some(stamp)));
    let after = 100.5 + 2.0 * FRAME;
    let expected = [100.0, 100.5, 100.5, 100.5 + FRAME, after, after + 0.5];
    assert!(times.iter().zip(expected).all(|(time, it)| (time - it).abs() < 1e-5), "{times:?}");
    assert!((timeline.advance(None) - after - 0.5 - FRAME).abs() < 1e-5);
}
