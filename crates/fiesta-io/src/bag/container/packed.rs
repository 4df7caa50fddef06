//! The zstd compression that rosbag2 lays over either storage: of each message, or of a whole file.

use super::entries::{Container, Entry};
use crate::bag::files::{Format, ZSTD_MAGIC};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use tempfile::TempPath;

pub(super) struct Packed {
    inner: Box<dyn Container>,
    /// The unpacked copy of a compressed file. It is deleted after `inner` has closed it.
    copy: Option<TempPath>,
    has_packed_messages: bool,
}

fn damaged(error: std::io::Error) -> Error {
    Error::new(ErrorKind::Damaged, format!("its zstd data cannot be unpacked ({error})"))
}

impl Packed {
    pub fn plain(inner: impl Container + 'static) -> Self {
        Self { inner: Box::new(inner), copy: None, has_packed_messages: false }
    }

    /// SQLite needs to seek, so the file is unpacked into the temporary folder, for `open` to read.
    pub fn unpack(path: &Path, open: fn(&Path) -> Result<Box<dyn Container>>) -> Result<Self> {
        let file = File::open(path)?;
        let most = file.metadata()?.len().saturating_mul(limits::UNPACK_RATIO);
        let no_room = |error| {
            let cause = format!("it cannot be unpacked into the temporary folder ({error})");
            Error::new(ErrorKind::Io, cause).with_remedy("set TMPDIR to a folder that has room")
        };
        let mut copy = tempfile::NamedTempFile::new().map_err(no_room)?;
        let (mut decoder, mut buffer, mut size) = (zstd::Decoder::new(file)?, vec![0; 1 << 17], 0);
        loop {
            let count = match decoder.read(&mut buffer) {
                Ok(0) => break,
                Ok(count) => count,
                // What is inside is then cut short too, and its reader says so.
                Err(error) if size > 0 && error.kind() == std::io::ErrorKind::UnexpectedEof => {
                    break;
                }
                Err(error) => return Err(damaged(error)),
            };
            size += count as u64;
            limits::check("bytes unpacked from this file", size, most.max(1 << 26))?;
            copy.write_all(&buffer[..count]).map_err(no_room)?;
        }
        let copy = copy.into_temp_path();
        if !matches!(Format::of(&copy), Ok(Format::Db3 | Format::Mcap)) {
            return Err(Error::invalid("this zstd file holds no ROS 2 bag"));
        }
        Ok(Self { inner: open(&copy)?, copy: Some(copy), has_packed_messages: false })
    }
}

impl Container for Packed {
    fn next_entry(&mut self) -> Result<Option<Entry>> {
        self.inner.next_entry()
    }

    fn message(&mut self, enough: usize) -> Result<Vec<u8>> {
        let mut stored = self.inner.message(enough)?;
        // CDR starts with a zero, so this is never a message as it is.
        if !stored.starts_with(ZSTD_MAGIC) {
            return Ok(stored);
        }
        self.has_packed_messages = true;
        stored.extend(self.inner.message(usize::MAX)?);
        let most = (enough as u64).min(limits::RECORD_BYTES + 1);
        let mut message = Vec::new();
        let decoder = zstd::Decoder::with_buffer(&stored[..])?;
        decoder.take(most).read_to_end(&mut message).map_err(damaged)?;
        limits::check("bytes in a record", message.len() as u64, limits::RECORD_BYTES)?;
        Ok(message)
    }

    fn mark(&self) -> i64 {
        self.inner.mark()
    }

    fn seek(&mut self, mark: i64) -> Result<()> {
        self.inner.seek(mark)
    }

    fn is_finished(&self) -> bool {
        self.inner.is_finished()
    }

    fn format(&self) -> String {
        let how = match (&self.copy, self.has_packed_messages) {
            (Some(_), _) => ", zstd over the file",
            (None, true) => ", zstd over each message",
            (None, false) => "",
        };
        self.inner.format() + how
    }
}
