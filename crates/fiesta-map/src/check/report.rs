//! What a check has found.

use crate::{Config, Key, Message};
use fiesta_io::excerpt::Flag;

/// The outcome of a [`Check`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The frames agree, and no other reading does better.
    Right,
    /// Other options give a sharper map, or are needed for any.
    Misread,
    /// The frames are too few or too still to show a mistake, or agree under no reading.
    CannotTell,
    /// It is read rightly, but its poses drift or jitter by enough to spoil the map.
    PoorPoses,
}

/// Another way to read a recording, and how it did.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The mistake that it would mend, in words.
    pub suspect: &'static str,
    /// The program's arguments that make it, not quoted.
    pub arguments: Vec<String>,
    /// How well the frames then agree, from 0 to 1.
    pub agreement: f64,
    /// Whether that is better than the reading as given. `None` if the frames cannot tell.
    pub is_better: Option<bool>,
}

/// What is wrong with a recording, if anything. See [`Check::of`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The outcome.
    pub verdict: Verdict,
    /// The reason for it, as a sentence.
    pub summary: String,
    /// The options that were given, with those that are recommended.
    pub config: Config,
    /// How well the frames agree, from 0 to 1: as given, and with those. `None` for too few frames.
    pub agreement: Option<[f64; 2]>,
    /// The best reading for each suspect, against the reading as given.
    pub readings: Vec<Reading>,
    /// How far the poses are off between two visits to a place, if that doubles surfaces.
    pub drift: Option<super::PoseError>,
    /// How far they are usually off from one frame to the next, if that blurs surfaces.
    pub jitter: Option<super::PoseError>,
    /// How many frames were compared.
    pub frames_compared: usize,
    /// How many frames those were chosen from: all, unless the recording is a very long bag.
    pub frames: u64,
    /// What the reader warns of, with the recommended options.
    pub warnings: Vec<Message>,
    pub(super) flags: Vec<Flag>,
}

impl Check {
    /// The options that are recommended, with their values as [`Config::set`] takes them.
    pub fn changes(&self) -> impl Iterator<Item = (Key, &str)> {
        self.flags.iter().map(|flag| (flag.0, text(flag)))
    }

    /// The same as arguments to add to `fiesta map`, not quoted.
    pub fn arguments(&self) -> Vec<String> {
        arguments(&self.flags)
    }
}

fn is_switch(key: Key) -> bool {
    Config::option(key.name()).is_some_and(|option| option.kind() == crate::Kind::Switch)
}

pub(super) fn text((key, value): &Flag) -> &str {
    if value.is_empty() && is_switch(*key) { "true" } else { value }
}

pub(super) fn arguments(flags: &[Flag]) -> Vec<String> {
    flags
        .iter()
        .flat_map(|flag| {
            Config::option(flag.0.name()).map_or(Vec::new(), |it| it.arguments(text(flag)))
        })
        .collect()
}

/// The options, changed.
pub(super) fn with(config: &Config, flags: &[Flag]) -> Result<Config, crate::Error> {
    let mut config = config.clone();
    flags.iter().try_for_each(|flag| config.set(flag.0.name(), text(flag)))?;
    Ok(config)
}
