//! The files that hold a recording's messages, behind one interface.
//!
//! Each is read from front to back and no index is used, so a file that was never closed is read
//! in the same way as any other.

#[cfg(any(feature = "ros1", feature = "mcap"))]
mod chunks;
#[cfg(feature = "db3")]
mod db3;
mod entries;
#[cfg(feature = "mcap")]
mod mcap;
#[cfg(any(feature = "db3", feature = "mcap"))]
mod packed;
#[cfg(feature = "ros1")]
mod ros1;

pub(super) use entries::{Channel, Container, Entry};

use super::files::Format;
use crate::error::Result;
use std::path::Path;

pub(super) fn open(path: &Path) -> Result<Box<dyn Container>> {
    match Format::of(path)? {
        #[cfg(feature = "ros1")]
        Format::Ros1 => Ok(Box::new(ros1::Ros1::open(path)?)),
        #[cfg(feature = "mcap")]
        Format::Mcap => Ok(Box::new(packed::Packed::plain(mcap::Mcap::open(path)?))),
        #[cfg(feature = "db3")]
        Format::Db3 => Ok(Box::new(packed::Packed::plain(db3::Db3::open(path)?))),
        #[cfg(any(feature = "db3", feature = "mcap"))]
        Format::Zstd => Ok(Box::new(packed::Packed::unpack(path, open)?)),
        #[allow(unreachable_patterns, reason = "a build with every feature lacks none")]
        format => Err(format.needs_feature()),
    }
}
