//! How old a snapshot's data is.

use std::sync::Arc;
use std::time::{Duration, Instant};

/// How old one sensor's newest data in a snapshot is. It goes by this computer's steady clock and
/// not by the frames' stamps, since a dead sensor gives none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SensorAge {
    /// In a copy's snapshot, the name of the sender. Otherwise it is empty.
    pub sender: String,
    /// The sensor's [number](crate::Frame::with_sensor).
    pub sensor: usize,
    /// Since its newest frame was mapped. In a copy, it leaves out the message's time on its way.
    pub age: Duration,
}

/// Ages, each with the moment at which it held, in the order of their senders and sensors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ages(Arc<Vec<(SensorAge, Instant)>>);

impl Ages {
    pub fn note_frame(&mut self, sensor: usize) {
        let all = Arc::make_mut(&mut self.0);
        let new =
            (SensorAge { sender: String::new(), sensor, age: Duration::ZERO }, Instant::now());
        match all.binary_search_by_key(&sensor, |(it, _)| it.sensor) {
            Ok(at) => all[at] = new,
            Err(at) => all.insert(at, new),
        }
    }

    pub fn now(&self) -> Vec<SensorAge> {
        let aged = |(it, then): &(SensorAge, Instant)| SensorAge {
            age: it.age.saturating_add(then.elapsed()),
            ..it.clone()
        };
        self.0.iter().map(aged).collect()
    }
}

impl FromIterator<(SensorAge, Instant)> for Ages {
    fn from_iter<I: IntoIterator<Item = (SensorAge, Instant)>>(all: I) -> Self {
        Self(Arc::new(all.into_iter().collect()))
    }
}
