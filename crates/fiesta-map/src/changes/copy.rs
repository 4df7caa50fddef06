//! The copy: whom it listens to, and whether it is fresh.

use super::merged::Merged;
use super::refusal;
use crate::{Error, Field, Mapper, SensorAge, Settings};
use fiesta_io::ErrorKind;
use fiesta_stream::{Head, Message, Mirror, Update};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

const MOST_SENDERS: usize = 256;

#[derive(Debug)]
struct Source {
    mirror: Mirror,
    /// When it last had news.
    heard: Instant,
    /// When the update that the mirror holds came.
    applied: Instant,
}

/// The map of one or more [senders](crate::ChangeSender), with its exact distances and its tracks.
///
/// Where senders disagree, occupied wins over free, and free over unknown. So a voxel is free only
/// when nobody holds it occupied, and the order in which messages arrive does not matter. The
/// maximum distance is the greatest of theirs, and unknown space is an obstacle if it is for any.
#[derive(Debug)]
pub struct MapCopy {
    sources: BTreeMap<String, Source>,
    merged: Merged,
    patience: Duration,
    /// When a message was last refused. The copy cannot know what it held.
    refused: Option<Instant>,
}

impl Default for MapCopy {
    fn default() -> Self {
        Self::with_settings(&Settings::default()).expect("the defaults can be used")
    }
}

impl MapCopy {
    /// It is stale until it has heard from a sender.
    pub fn new() -> Self {
        Self::default()
    }

    /// With its own `max_distance`, `unknown`, `distances`, `memory_limit`, `threads` or `simd`. The other
    /// settings are the senders' business.
    pub fn with_settings(settings: &Settings) -> Result<Self, Error> {
        let (merged, patience) = (Merged::new(settings)?, Duration::from_secs(3));
        Ok(Self { sources: BTreeMap::new(), merged, patience, refused: None })
    }

    /// Sets for how long a sender may be silent before the copy is stale. The default is 3 s.
    pub fn set_patience(&mut self, patience: Duration) {
        self.patience = patience;
    }

    /// Takes any number of whole messages, end to end. They may come late, twice or not at all.
    ///
    /// Fails on one that is damaged, that does not fit the other senders' frame and voxel size, or
    /// that would pass the memory limit. Those before it are kept.
    pub fn receive(&mut self, mut bytes: &[u8]) -> Result<(), Error> {
        while !bytes.is_empty() {
            let outcome = match Message::decode(&mut bytes, self.merged.most_blocks()) {
                Ok(Message::Update(update)) => self.take(update),
                Ok(Message::Request(_)) => Ok(()),
                Err(error) => Err(refusal(error).into()),
            };
            outcome.inspect_err(|_| self.refused = Some(Instant::now()))?;
        }
        Ok(())
    }

    fn take(&mut self, update: Update) -> Result<(), Error> {
        let Head { position, lattice, frame, .. } = &update.head;
        let (name, own) = (&position.sender, self.sources.get(&position.sender));
        let unfit = |cause: String| {
            Err(fiesta_io::Error::new(ErrorKind::Invalid, format!("{name:?} {cause}")).into())
        };
        // A run with a lesser number is an old one, unless the sender's clock has been set back.
        if own.is_some_and(|it| position.run < it.mirror.newest().run && !self.is_silent(it)) {
            return unfit("is the name of a later sender too; give each its own".into());
        }
        for other in self.heads().filter(|other| other.position.sender != *name) {
            let sizes = [lattice, &other.lattice].map(|it| it.voxel_size());
            let (who, theirs) = (&other.position.sender, &other.frame);
            if sizes[0] != sizes[1] {
                return unfit(format!(
                    "has voxels of {} m, and {who:?} of {} m",
                    sizes[0], sizes[1]
                ));
            } else if frame != theirs && !frame.is_empty() && !theirs.is_empty() {
                return unfit(format!("is in the frame {frame:?}, and {who:?} in {theirs:?}"));
            }
        }
        if own.is_none() && self.sources.len() >= MOST_SENDERS {
            return unfit(format!("is one more than the {MOST_SENDERS} senders that a copy takes"));
        }
        let is_new = |block| own.is_none_or(|it| it.mirror.layers(block).is_empty());
        let held: usize = self.sources.values().map(|it| it.mirror.blocks().len()).sum();
        self.merged
            .admit(&update.head, held + update.blocks.iter().filter(|it| is_new(**it)).count())?;

        let now = Instant::now();
        let fresh = || Source { mirror: Mirror::default(), heard: now, applied: now };
        let source = self.sources.entry(name.clone()).or_insert_with(fresh);
        let newest = source.mirror.newest();
        if position.run != newest.run || position.sequence > newest.sequence {
            source.heard = now;
        }
        let had = source.mirror.position();
        let outcome = source.mirror.take(update, &mut self.merged.touched);
        if source.mirror.position() != had && source.mirror.position().sequence > 0 {
            source.applied = source.heard;
        }
        // With one sender, a later update that fits shows that nothing was missed.
        if source.mirror.position() != had && !source.mirror.has_gap() && self.sources.len() == 1 {
            self.refused = None;
        }
        Ok(outcome.map_err(refusal)?)
    }

    fn heads(&self) -> impl Iterator<Item = &Head> {
        self.sources.values().filter_map(|source| source.mirror.head())
    }

    fn is_silent(&self, source: &Source) -> bool {
        source.heard.elapsed() > self.patience
    }

    /// Whether the field may lack what a sender knows: none has been heard yet, a message is missing
    /// or was refused, or a sender has gone silent or says that its sensors have. Do not fly by it
    /// then, and send a [`request`](Self::request).
    pub fn is_stale(&self) -> bool {
        let lags = |source: &Source| {
            source.mirror.has_gap() || self.is_silent(source) && !has_ended(&source.mirror)
        };
        self.sources.is_empty()
            || self.sources.values().any(lags)
            || self.heads().any(|head| head.is_stale)
            || self.refused.is_some_and(|when| when.elapsed() <= self.patience)
    }

    /// A short message that asks every sender for what the copy lacks. Each can
    /// [answer](crate::ChangeSender::answer) it.
    pub fn request(&self) -> Vec<u8> {
        let positions = self.sources.values().map(|source| source.mirror.position()).collect();
        Message::Request(positions).encode().expect("a request is within the limits")
    }

    /// The names of the senders that it has heard.
    pub fn senders(&self) -> impl Iterator<Item = &str> {
        self.sources.keys().map(String::as_str)
    }

    /// Drops a sender that has gone for good, with all that only it has seen.
    pub fn forget(&mut self, sender: &str) {
        if let Some(source) = self.sources.remove(sender) {
            self.merged.touched.extend(source.mirror.blocks());
        }
    }

    /// The coordinate frame that the senders name; empty if none does.
    pub fn frame(&self) -> &str {
        self.heads().map(|head| head.frame.as_str()).max().unwrap_or_default()
    }

    /// The latest time of any sender's snapshot, in seconds.
    pub fn time(&self) -> Option<f64> {
        self.heads().map(|head| head.time).reduce(f64::max)
    }

    /// Brings the distances up to date, and gives a snapshot of them, [stale](Self::is_stale) or
    /// not. `None` until some sender's whole map has come.
    pub fn update(&mut self) -> Option<Field> {
        let ages = self.sources.iter().flat_map(|(name, source)| {
            let ages = source.mirror.head().into_iter().flat_map(|head| &head.ages);
            ages.map(|&(sensor, age)| {
                (SensorAge { sender: name.clone(), sensor, age }, source.applied)
            })
        });
        let mirrors = Vec::from_iter(self.sources.values().map(|source| &source.mirror));
        self.merged.update(&mirrors, ages.collect())
    }

    /// A mapper with this map, to save or to go on with. Each voxel is as sure as the clamps allow.
    pub fn to_mapper(&mut self) -> Result<Mapper, Error> {
        let empty = || fiesta_io::Error::new(ErrorKind::Invalid, "no whole map has come");
        let field = self.update().ok_or_else(empty)?;
        Mapper::holding(&field, self.merged.settings())
    }

    pub(super) fn mirrors(&self) -> impl Iterator<Item = &Mirror> {
        self.sources.values().map(|source| &source.mirror)
    }
}

pub(super) fn has_ended(mirror: &Mirror) -> bool {
    mirror.head().is_some_and(|head| head.is_last)
}
