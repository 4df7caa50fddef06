//! What a node tells its user.

use crate::spelling::spelled;
use fiesta_map::Message;
use std::fmt;

/// How much a line of the log matters. It prints as `note` or `warning`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Nothing is wrong.
    Note,
    /// The map may not be what was wanted.
    Warning,
}

impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
        })
    }
}

type Sink = dyn Fn(Level, &str) + Send;

pub(crate) struct Log(pub Box<Sink>);

impl Log {
    pub fn say(&self, level: Level, message: impl Into<Message>) {
        self.0(level, &spelled(&message.into()));
    }
}
