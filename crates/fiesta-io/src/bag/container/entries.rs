//! What every container gives: its channels and its messages, one after another.

use crate::error::{Error, Result};
use crate::limits;
use crate::ros::Encoding;

/// One topic, as a file declares it.
pub(in crate::bag) struct Channel {
    pub topic: String,
    pub message_type: String,
    /// The serialisation, or its name where it is none of ROS's.
    pub encoding: Result<Encoding, String>,
}

pub(in crate::bag) enum Entry {
    /// Comes before the channel's first message, and may come again.
    Channel(u32, Channel),
    /// `logged` is when the recorder got it, in nanoseconds.
    Message { channel: u32, logged: i64 },
}

pub(in crate::bag) trait Container: Send {
    fn next_entry(&mut self) -> Result<Option<Entry>>;

    /// Reads on in the last entry's message: `enough` bytes, or as many as it has left.
    fn message(&mut self, enough: usize) -> Result<Vec<u8>>;

    /// Where the last entry is, or the chunk that holds it.
    fn mark(&self) -> i64;

    /// Goes on from a mark.
    fn seek(&mut self, mark: i64) -> Result<()>;

    /// Whether the recorder is known to have finished the part that is being read. If not, damage
    /// is where the recording ends.
    fn is_finished(&self) -> bool;

    /// The format in words, with the compressions that have been met.
    fn format(&self) -> String;
}

/// A topic's or a type's name, safe to print.
pub(super) fn name(bytes: &[u8]) -> Result<String> {
    limits::check("bytes in a name", bytes.len() as u64, limits::NAME_BYTES)?;
    match str::from_utf8(bytes) {
        Ok(name) if !name.contains(char::is_control) => Ok(name.into()),
        _ => Err(Error::invalid("a name is not text")),
    }
}

#[cfg(any(feature = "db3", feature = "mcap"))]
pub(super) fn encoding(name: String) -> Result<Encoding, String> {
    match name.as_str() {
        "cdr" => Ok(Encoding::Cdr),
        "ros1" => Ok(Encoding::Ros1),
        _ => Err(name),
    }
}
