//! A recording's frames, decoded ahead of the mapper.

use super::Interrupt;
use fiesta_io::{Error, Notice, Recording};
use fiesta_map::{Frame, Isometry3};
use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// Decoded frames that may wait. It evens out slow frames, and bounds the memory.
const QUEUE: usize = 4;

/// One step of the reading.
pub struct Delivery {
    /// `None` at the end.
    pub frame: Option<Result<Frame<'static>, Error>>,
    /// Where that frame's sensor is on its body.
    pub mounting: Isometry3<f64>,
    pub notices: Vec<Notice>,
    /// The frames that the reader has passed over so far, by reason.
    pub dropped: BTreeMap<String, u64>,
}

pub enum Feed {
    Here(Box<Recording>),
    Ahead { queue: Receiver<Delivery>, reader: Option<JoinHandle<()>> },
}

impl Feed {
    /// Reads on a thread of its own if `ahead`. That thread ends once the feed is dropped.
    pub fn new(mut recording: Recording, ahead: bool) -> std::io::Result<Self> {
        if !ahead {
            return Ok(Self::Here(Box::new(recording)));
        }
        let (sender, queue) = mpsc::sync_channel(QUEUE);
        let reader = thread::Builder::new().name("fiesta-reader".into()).spawn(move || {
            loop {
                let delivery = step(&mut recording);
                let last = delivery.frame.is_none();
                if sender.send(delivery).is_err() || last {
                    break;
                }
            }
        })?;
        Ok(Self::Ahead { queue, reader: Some(reader) })
    }

    /// `None` once there is an interrupt, even if the reader is stuck on a slow disk.
    pub fn next(&mut self, interrupt: &Interrupt) -> Option<Delivery> {
        while interrupt.status().is_none() {
            let (queue, reader) = match self {
                Self::Here(recording) => return Some(step(recording)),
                Self::Ahead { queue, reader } => (queue, reader),
            };
            match queue.recv_timeout(Duration::from_millis(100)) {
                Ok(delivery) => return Some(delivery),
                Err(RecvTimeoutError::Timeout) => {}
                // A reader that died must not pass for the recording's end.
                Err(RecvTimeoutError::Disconnected) => {
                    return reader
                        .take()?
                        .join()
                        .map_or_else(|panic| std::panic::resume_unwind(panic), |()| None);
                }
            }
        }
        None
    }
}

fn step(recording: &mut Recording) -> Delivery {
    let frame = recording.next();
    let mounting = recording.mounting(frame.iter().flatten().next().map_or(0, Frame::sensor));
    Delivery {
        frame,
        mounting,
        notices: recording.take_notices(),
        dropped: recording.dropped().clone(),
    }
}
