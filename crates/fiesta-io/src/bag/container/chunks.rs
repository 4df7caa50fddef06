//! A file of records in which some are chunks of further records, as ROS 1 bags and MCAP both are.

use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

/// Reads from the open chunk while there is one, and otherwise from the file. Each size is checked
/// against what is left before anything is allocated.
pub(super) struct Chunks {
    file: BufReader<File>,
    length: u64,
    offset: u64,
    /// Where the last record outside a chunk starts.
    mark: u64,
    chunk: Vec<u8>,
    within: usize,
    in_chunk: bool,
    /// The file ends inside the open chunk.
    chunk_is_cut: bool,
    /// What the last record has left.
    unread: u64,
    compressions: BTreeSet<String>,
}

impl Chunks {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        Ok(Self {
            length: file.metadata()?.len(),
            file: BufReader::with_capacity(1 << 15, file),
            offset: 0,
            mark: 0,
            chunk: Vec::new(),
            within: 0,
            in_chunk: false,
            chunk_is_cut: false,
            unread: 0,
            compressions: BTreeSet::new(),
        })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn mark(&self) -> u64 {
        self.mark
    }

    pub fn seek(&mut self, offset: u64) -> Result<()> {
        self.file.seek(SeekFrom::Start(offset))?;
        (self.offset, self.in_chunk, self.chunk_is_cut, self.unread) = (offset, false, false, 0);
        Ok(())
    }

    /// Moves to the next record. False at the end of the file.
    pub fn next_record(&mut self) -> Result<bool> {
        let unread = std::mem::take(&mut self.unread);
        if self.in_chunk {
            self.within += unread as usize;
            if self.within < self.chunk.len() {
                return Ok(true);
            }
            if self.chunk_is_cut {
                return Err(self.overrun());
            }
            self.in_chunk = false;
        } else {
            self.file.seek_relative(unread as i64)?;
            self.offset += unread;
        }
        self.mark = self.offset;
        Ok(self.offset < self.length)
    }

    /// The bytes left in the open chunk, or else in the file.
    pub fn left(&self) -> u64 {
        if self.in_chunk {
            (self.chunk.len() - self.within) as u64
        } else {
            self.length.saturating_sub(self.offset)
        }
    }

    fn overrun(&self) -> Error {
        if self.in_chunk && !self.chunk_is_cut {
            return Error::invalid("a record runs past the end of its chunk");
        }
        let what = if self.in_chunk { "chunk" } else { "record" };
        Error::new(ErrorKind::Truncated, format!("a {what} runs past the end of the file"))
    }

    fn check(&self, count: u64) -> Result<()> {
        if count > self.left() { Err(self.overrun()) } else { Ok(()) }
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.check(N as u64)?;
        let mut bytes = [0; N];
        if self.in_chunk {
            bytes.copy_from_slice(&self.chunk[self.within..][..N]);
            self.within += N;
        } else {
            self.file.read_exact(&mut bytes)?;
            self.offset += N as u64;
        }
        Ok(bytes)
    }

    pub fn bytes(&mut self, count: u64) -> Result<Vec<u8>> {
        self.check(count)?;
        limits::check("bytes in a record", count, limits::RECORD_BYTES)?;
        if self.in_chunk {
            let bytes = self.chunk[self.within..][..count as usize].to_vec();
            self.within += bytes.len();
            return Ok(bytes);
        }
        let mut bytes = Vec::with_capacity(count as usize);
        if (&mut self.file).take(count).read_to_end(&mut bytes)? as u64 != count {
            return Err(self.overrun());
        }
        self.offset += count;
        Ok(bytes)
    }

    /// Declares the next `count` bytes to be the rest of this record, to be read or passed over.
    pub fn set_rest(&mut self, count: u64) -> Result<()> {
        self.check(count)?;
        self.unread = count;
        Ok(())
    }

    /// The start of the record's rest.
    pub fn rest(&mut self, enough: usize) -> Result<Vec<u8>> {
        let count = self.unread.min(enough as u64);
        self.unread -= count;
        self.bytes(count)
    }

    pub fn refuse_nesting(&self) -> Result<()> {
        if self.in_chunk { Err(Error::invalid("a chunk is inside a chunk")) } else { Ok(()) }
    }

    /// Opens the chunk in the next `stored` bytes, which unpack to `size`. Of one that is cut, it
    /// keeps what can be unpacked. Returns the content of one that is whole.
    pub fn enter(&mut self, compression: &str, stored: u64, size: u64) -> Result<Option<&[u8]>> {
        limits::check("bytes in a chunk", size, limits::RECORD_BYTES)?;
        self.chunk_is_cut = stored > self.left();
        let stored = stored.min(self.left());
        let packed = (&mut self.file).take(stored);
        let reader: Box<dyn Read> = match compression {
            "" => Box::new(packed),
            "lz4" => Box::new(lz4_flex::frame::FrameDecoder::new(packed)),
            #[cfg(feature = "ros1")]
            "bz2" => Box::new(bzip2::read::BzDecoder::new(packed)),
            #[cfg(feature = "mcap")]
            "zstd" => Box::new(zstd::Decoder::with_buffer(packed)?),
            _ => {
                let cause = format!("a chunk has the unknown compression {compression:?}");
                return Err(Error::new(ErrorKind::Unsupported, cause));
            }
        };
        // The buffer grows with what is really unpacked, not with what the file claims.
        self.chunk.clear();
        self.chunk.reserve_exact(size.min(1 << 23) as usize + 1);
        let outcome = reader.take(size + 1).read_to_end(&mut self.chunk);
        if !self.chunk_is_cut {
            let damaged = |cause| Error::new(ErrorKind::Damaged, cause);
            let found =
                outcome.map_err(|why| damaged(format!("a chunk cannot be unpacked ({why})")))?;
            if found as u64 != size {
                return Err(damaged(format!("a chunk does not unpack to its {size} bytes")));
            }
        }
        if !compression.is_empty() {
            self.compressions.insert(compression.into());
        }
        self.offset += stored;
        self.file.seek(SeekFrom::Start(self.offset))?;
        (self.in_chunk, self.within) = (true, 0);
        Ok((!self.chunk_is_cut).then_some(&self.chunk))
    }

    /// Passes over the bytes of the file that follow the open chunk.
    pub fn skip_behind_chunk(&mut self, count: u64) -> Result<()> {
        self.offset = self.offset.saturating_add(count).min(self.length);
        Ok(self.file.seek(SeekFrom::Start(self.offset)).map(drop)?)
    }

    /// The CRC-32 of the file's bytes from `start` up to the last record.
    pub fn checksum_from(&mut self, start: u64) -> Result<u32> {
        self.file.seek(SeekFrom::Start(start))?;
        let (mut checksum, mut buffer) = (crc32fast::Hasher::new(), vec![0; 1 << 17]);
        let mut bytes = (&mut self.file).take(self.mark.saturating_sub(start));
        while let count @ 1.. = bytes.read(&mut buffer)? {
            checksum.update(&buffer[..count]);
        }
        self.file.seek(SeekFrom::Start(self.offset))?;
        Ok(checksum.finalize())
    }

    pub fn is_in_chunk(&self) -> bool {
        self.in_chunk
    }

    /// Says where an error was met.
    pub fn locate(&self, error: Error) -> Error {
        error.at(format_args!("byte {}", self.mark))
    }

    /// `name`, with the compressions that have been met.
    pub fn format(&self, name: &str) -> String {
        self.compressions.iter().fold(name.into(), |text, method| format!("{text}, {method}"))
    }
}
