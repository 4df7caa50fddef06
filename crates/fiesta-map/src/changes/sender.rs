//! From snapshots to messages.

use super::refusal;
use crate::{DistanceField, Error, Field};
use fiesta_stream::{Head, Layers, Message, Position, Update};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};

/// Of messages that are kept, to send again. A copy that lacks older ones gets the whole map.
const MOST_KEPT_BYTES: usize = 4 << 20;

/// Turns a map's snapshots into messages for any number of [copies](crate::MapCopy), by whatever
/// transport you have. It knows nothing of its readers, and keeps one snapshot and at most 4 MiB.
///
/// ```
/// use fiesta_map::{ChangeSender, MapCopy, Mapper, Point3, State};
///
/// let mut mapper = Mapper::builder().build()?;
/// let (mut sender, mut copy) = (ChangeSender::new("drone"), MapCopy::new());
/// let _lost = sender.encode(&mapper.update(), 0.0)?;
/// mapper.set_points([Point3::new(1.05, 0.05, 0.05)], State::Occupied)?;
/// copy.receive(&sender.encode(&mapper.update(), 0.1)?)?;
///
/// assert!(copy.is_stale());
/// copy.receive(&sender.answer(&copy.request())?)?;
/// assert!(!copy.is_stale());
/// assert_eq!(copy.update().unwrap().occupied_voxels().count(), 1);
/// # Ok::<(), fiesta_map::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ChangeSender {
    name: String,
    frame: String,
    sensor_timeout: Duration,
    /// What the copies should have by now.
    last: Option<(Field, Head)>,
    /// The latest messages. The last is that of `last`.
    kept: VecDeque<Vec<u8>>,
    kept_bytes: usize,
}

impl ChangeSender {
    /// Each sender to a copy needs a name of its own, of up to 255 bytes. A new sender with an old
    /// name takes the old one's place.
    pub fn new(name: impl Into<String>) -> Self {
        let (name, frame, sensor_timeout) = (name.into(), String::new(), Duration::MAX);
        Self { name, frame, sensor_timeout, last: None, kept: VecDeque::new(), kept_bytes: 0 }
    }

    /// Names the map's coordinate frame. A copy refuses to mix senders that name different ones.
    pub fn set_frame(&mut self, frame: impl Into<String>) {
        self.frame = frame.into();
    }

    /// Makes it the sender of a live map: its copies are stale while the snapshot has no frame that
    /// was mapped within this time. By default there is no limit, which suits a finished map.
    pub fn set_sensor_timeout(&mut self, timeout: Duration) {
        self.sensor_timeout = timeout;
    }

    /// The message that leads from the last snapshot to this one, whose time is in seconds. The
    /// first holds the whole map.
    ///
    /// Send one at least every second, changed or not: a copy takes silence to mean that it is stale.
    pub fn encode(&mut self, field: &Field, time: f64) -> Result<Vec<u8>, Error> {
        self.step(field, time, false)
    }

    /// As [`encode`](Self::encode), for the message that ends a stream. Its copies then stay fresh.
    pub fn finish(&mut self, field: &Field, time: f64) -> Result<Vec<u8>, Error> {
        self.step(field, time, true)
    }

    /// The whole map as of the last message, for a copy that joins now. Empty before the first.
    pub fn whole(&self) -> Result<Vec<u8>, Error> {
        let Some((field, head)) = &self.last else { return Ok(Vec::new()) };
        let steps =
            field.blocks().into_iter().map(|it| (it, [Layers::default(), Layers::of(field, it)]));
        let update = Update::new(Head { digest: 0, ..head.clone() }, true, steps);
        Ok(Message::Update(update).encode().map_err(refusal)?)
    }

    /// What the copy that made this [request](crate::MapCopy::request) lacks: the messages that it
    /// missed, or the whole map. Empty if it lacks nothing.
    pub fn answer(&self, mut request: &[u8]) -> Result<Vec<u8>, Error> {
        let Message::Request(positions) = Message::decode(&mut request, 0).map_err(refusal)? else {
            return Err(refusal(fiesta_stream::Error::Damaged("it is no request")).into());
        };
        let Some((_, Head { position: own, .. })) = &self.last else { return Ok(Vec::new()) };
        let had = positions.iter().find(|it| it.sender == own.sender && it.run == own.run);
        let missed =
            had.filter(|it| it.sequence > 0).map(|it| own.sequence.saturating_sub(it.sequence));
        match missed.and_then(|count| (self.kept.len() as u64).checked_sub(count)) {
            Some(first) => Ok(self.kept.range(first as usize..).flatten().copied().collect()),
            None => self.whole(),
        }
    }

    fn step(&mut self, field: &Field, time: f64, is_last: bool) -> Result<Vec<u8>, Error> {
        let last = self.last.as_ref();
        let last = last.filter(|(_, it)| it.lattice == field.lattice() && it.frame == self.frame);
        let touched = last.map_or_else(|| field.blocks(), |it| field.blocks_touched_since(&it.0));
        let before = |block| last.map(|(last, _)| Layers::of(last, block)).unwrap_or_default();
        let steps = touched.into_iter().map(|it| (it, [before(it), Layers::of(field, it)]));
        let (run, sent) =
            last.map_or_else(|| (new_run(), 0), |(_, it)| (it.position.run, it.position.sequence));
        let ages = Vec::from_iter(field.sensor_ages().into_iter().map(|it| (it.sensor, it.age)));
        let is_live = self.sensor_timeout < Duration::MAX && !is_last;
        let head = Head {
            position: Position { sender: self.name.clone(), run, sequence: sent + 1 },
            frame: self.frame.clone(),
            time: if time.is_finite() { time } else { 0.0 },
            lattice: field.lattice(),
            max_distance: field.max_distance(),
            unknown: field.unknown_space(),
            digest: last.map_or(0, |(_, head)| head.digest),
            tracks: field.tracks().to_vec(),
            is_last,
            is_stale: is_live && ages.iter().all(|(_, age)| *age >= self.sensor_timeout),
            ages,
        };
        let update = Update::new(head, sent == 0, steps);
        let head = update.head.clone();
        let message = Message::Update(update).encode().map_err(refusal)?;
        self.last = Some((field.clone(), head));
        self.kept_bytes += message.len();
        self.kept.push_back(message.clone());
        while self.kept_bytes > MOST_KEPT_BYTES {
            self.kept_bytes -= self.kept.pop_front().map_or(0, |oldest| oldest.len());
        }
        Ok(message)
    }
}

/// The time in nanoseconds, made to rise within a process.
fn new_run() -> u64 {
    static LATEST: AtomicU64 = AtomicU64::new(0);
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64;
    LATEST.fetch_max(now, Ordering::Relaxed);
    LATEST.fetch_add(1, Ordering::Relaxed) + 1
}
