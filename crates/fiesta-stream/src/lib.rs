//! The stream of changes: its messages, and the order in which they apply.
//!
//! Programs use it through `ChangeSender` and `MapCopy` in the crate fiesta-map. The items here
//! follow that crate's needs, and are hidden. The format, in docs/changes.md, stays for good.

#![allow(missing_docs, reason = "every item is hidden, and those that need words have them")]

mod bytes;
mod coder;
mod envelope;
mod layers;
mod message;
mod mirror;

#[doc(hidden)]
pub use {
    envelope::{HEADER_BYTES, is_stream, message_bytes, seal},
    layers::Layers,
    message::{Head, Message, Position, Update},
    mirror::Mirror,
};

/// The most blocks in a message.
const MOST_BLOCKS: usize = 1 << 22;
/// The most tracks or sensors in an update, and the most senders in a request.
const MOST_ITEMS: usize = 1 << 16;

/// Why a message cannot be written or used.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("this is no stream of changes")]
    Foreign,
    #[error("it has version {0} of the format, which needs a later release")]
    Later(u16),
    #[error("the message is cut short")]
    Cut,
    #[error("the message is damaged: {0}")]
    Damaged(&'static str),
    #[error("the message has more than {1} {0}")]
    Limit(&'static str, usize),
}

fn limit(what: &'static str, found: u64, most: usize) -> Result<usize, Error> {
    if found <= most as u64 { Ok(found as usize) } else { Err(Error::Limit(what, most)) }
}
