//! MCAP. A record is an opcode, a length and content.

use super::chunks::Chunks;
use super::entries::{Channel, Container, Entry, encoding, name};
use crate::bag::files::MCAP_MAGIC;
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use std::collections::BTreeMap;
use std::path::Path;

const FOOTER: u8 = 0x02;
const SCHEMA: u8 = 0x03;
const CHANNEL: u8 = 0x04;
const MESSAGE: u8 = 0x05;
const CHUNK: u8 = 0x06;
const DATA_END: u8 = 0x0f;

pub(super) struct Mcap {
    chunks: Chunks,
    has_footer: bool,
    schemas: BTreeMap<u16, String>,
    /// What the current record has left, by its own length.
    left: u64,
    /// Whether the last chunk had a checksum, and whether any message has had none.
    is_chunk_checked: bool,
    any_unchecked: bool,
}

impl Mcap {
    pub fn open(path: &Path) -> Result<Self> {
        let mut chunks = Chunks::open(path)?;
        if chunks.array()? != *MCAP_MAGIC {
            let cause = "this MCAP file has a major version other than 0";
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        chunks.seek(chunks.length() - 8)?;
        let has_footer = chunks.length() > 8 && chunks.array()? == *MCAP_MAGIC;
        chunks.seek(8)?;
        Ok(Self {
            chunks,
            has_footer,
            schemas: BTreeMap::new(),
            left: 0,
            is_chunk_checked: false,
            any_unchecked: false,
        })
    }

    fn spend(&mut self, count: u64) -> Result<()> {
        let too_short = || Error::invalid("a record is too short for its fields");
        self.left = self.left.checked_sub(count).ok_or_else(too_short)?;
        Ok(())
    }

    fn field<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.spend(N as u64)?;
        self.chunks.array()
    }

    fn text(&mut self) -> Result<String> {
        let length = u32::from_le_bytes(self.field()?).into();
        self.spend(length)?;
        limits::check("bytes in a name", length, limits::NAME_BYTES)?;
        name(&self.chunks.bytes(length)?)
    }

    fn read_entry(&mut self) -> Result<Option<Entry>> {
        while self.chunks.next_record()? {
            let [opcode] = self.chunks.array()?;
            self.left = u64::from_le_bytes(self.chunks.array()?);
            let entry = match opcode {
                0 => return Err(Error::invalid("a record has the opcode 0")),
                FOOTER
                    if self.chunks.mark() + 17 + self.left.min(1 << 32) == self.chunks.length() =>
                {
                    return Ok(None);
                }
                SCHEMA => {
                    let id = u16::from_le_bytes(self.field()?);
                    let type_name = self.text()?;
                    self.schemas.insert(id, type_name);
                    None
                }
                CHANNEL => {
                    let id = u16::from_le_bytes(self.field()?);
                    let schema = u16::from_le_bytes(self.field()?);
                    let message_type = self.schemas.get(&schema).cloned().unwrap_or_default();
                    let (topic, encoding) = (self.text()?, encoding(self.text()?));
                    Some(Entry::Channel(id.into(), Channel { topic, message_type, encoding }))
                }
                MESSAGE => {
                    let channel = u16::from_le_bytes(self.field()?).into();
                    let _sequence = self.field::<4>()?;
                    let logged = u64::from_le_bytes(self.field()?).try_into().unwrap_or(i64::MAX);
                    let _published = self.field::<8>()?;
                    self.any_unchecked |= !(self.is_chunk_checked && self.chunks.is_in_chunk());
                    Some(Entry::Message { channel, logged })
                }
                CHUNK => {
                    self.enter()?;
                    continue;
                }
                DATA_END if self.any_unchecked && self.left >= 4 && !self.chunks.is_in_chunk() => {
                    let checksum = u32::from_le_bytes(self.field()?);
                    self.check_data(checksum)?;
                    None
                }
                _ => None,
            };
            self.chunks.set_rest(self.left)?;
            if entry.is_some() {
                return Ok(entry);
            }
        }
        Err(Error::new(ErrorKind::Truncated, "the file ends without its footer"))
    }

    /// Writers differ on whether the checksum covers the magic number, and 0 means that there is none.
    fn check_data(&mut self, checksum: u32) -> Result<()> {
        if checksum == 0
            || self.chunks.checksum_from(0)? == checksum
            || self.chunks.checksum_from(8)? == checksum
        {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Damaged, "the data before this does not match its checksum"))
    }

    fn enter(&mut self) -> Result<()> {
        self.chunks.refuse_nesting()?;
        let _time_span = self.field::<16>()?;
        let size = u64::from_le_bytes(self.field()?);
        let checksum = u32::from_le_bytes(self.field()?);
        let compression = self.text()?;
        let stored = u64::from_le_bytes(self.field()?);
        // A writer that streams a chunk leaves its lengths at the largest value until it is closed.
        let never_closed = stored == u64::MAX && !self.has_footer;
        if !never_closed && stored > self.left {
            return Err(Error::invalid("a chunk's records are not as long as the chunk"));
        }
        // A later version of the format may add fields.
        let trailing = self.left.saturating_sub(stored);
        self.is_chunk_checked = checksum != 0;
        if compression.is_empty() && checksum == 0 && trailing == 0 {
            // Its records follow in the file, where those of no interest need not be read.
            return Ok(());
        }
        let size = if never_closed { limits::RECORD_BYTES } else { size };
        match self.chunks.enter(&compression, stored, size)? {
            Some(content) if checksum != 0 && crc32fast::hash(content) != checksum => {
                Err(Error::new(ErrorKind::Damaged, "a chunk does not match its checksum"))
            }
            _ => self.chunks.skip_behind_chunk(trailing),
        }
    }
}

impl Container for Mcap {
    fn next_entry(&mut self) -> Result<Option<Entry>> {
        self.read_entry().map_err(|error| self.chunks.locate(error))
    }

    fn message(&mut self, enough: usize) -> Result<Vec<u8>> {
        self.chunks.rest(enough).map_err(|error| self.chunks.locate(error))
    }

    fn mark(&self) -> i64 {
        self.chunks.mark() as i64
    }

    fn seek(&mut self, mark: i64) -> Result<()> {
        self.chunks.seek(mark as u64)
    }

    fn is_finished(&self) -> bool {
        self.has_footer
    }

    fn format(&self) -> String {
        self.chunks.format("MCAP")
    }
}
