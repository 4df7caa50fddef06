//! ROS 1 bags, format 2.0. A record is a header of `name=value` fields, then data.

use super::chunks::Chunks;
use super::entries::{Channel, Container, Entry, name};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::limits;
use crate::ros::Encoding;
use std::path::Path;

const MESSAGE: u8 = 2;
const BAG_HEADER: u8 = 3;
const INDEX: u8 = 4;
const CHUNK: u8 = 5;
const CHUNK_INFO: u8 = 6;
const CONNECTION: u8 = 7;

pub(super) struct Ros1 {
    chunks: Chunks,
    /// Written when the bag is closed, and 0 until then.
    index_at: u64,
}

struct Fields(Vec<u8>);

impl Fields {
    fn find(&self, wanted: &str) -> Option<&[u8]> {
        let mut rest = &self.0[..];
        loop {
            let (length, after) = rest.split_first_chunk()?;
            let (field, after) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
            if let Some([b'=', value @ ..]) = field.strip_prefix(wanted.as_bytes()) {
                return Some(value);
            }
            rest = after;
        }
    }

    fn get(&self, wanted: &str) -> Result<&[u8]> {
        self.find(wanted).ok_or_else(|| Error::invalid(format!("a record has no field `{wanted}`")))
    }

    fn array<const N: usize>(&self, wanted: &str) -> Result<[u8; N]> {
        let wrong_size = |_| Error::invalid(format!("the field `{wanted}` is not of {N} bytes"));
        self.get(wanted)?.try_into().map_err(wrong_size)
    }

    fn number(&self, wanted: &str) -> Result<u32> {
        self.array(wanted).map(u32::from_le_bytes)
    }
}

impl Ros1 {
    pub fn open(path: &Path) -> Result<Self> {
        let mut bag = Self { chunks: Chunks::open(path)?, index_at: 0 };
        let first_line = bag.chunks.bytes(13)?;
        if first_line != b"#ROSBAG V2.0\n" {
            let line =
                String::from_utf8_lossy(&[first_line, bag.chunks.bytes(2)?].concat()).into_owned();
            let version = line.rsplit('V').next().and_then(|rest| rest.get(..3)).unwrap_or("");
            let cause =
                format!("this ROS bag has format {}, and only 2.0 is read", quoted(version));
            return Err(Error::new(ErrorKind::Unsupported, cause)
                .with_remedy("convert it with `rosbag fix OLD.bag NEW.bag`"));
        }
        let (header, length) = bag.record().map_err(|error| error.at("the bag's header"))?;
        if header.find("encryptor").is_some_and(|method| !method.ends_with(b"NoEncryptor")) {
            return Err(Error::new(ErrorKind::Unsupported, "this ROS bag is encrypted")
                .with_remedy("decrypt it with `rosbag decrypt`"));
        }
        bag.index_at = u64::from_le_bytes(header.array("index_pos")?);
        bag.chunks.set_rest(length)?;
        Ok(bag)
    }

    /// A record's header, and the length of its data.
    fn record(&mut self) -> Result<(Fields, u64)> {
        let length = u32::from_le_bytes(self.chunks.array()?);
        let header = Fields(self.chunks.bytes(length.into())?);
        Ok((header, u32::from_le_bytes(self.chunks.array()?).into()))
    }

    fn read_entry(&mut self) -> Result<Option<Entry>> {
        while self.chunks.next_record()? {
            let (header, length) = self.record()?;
            match header.array("op")? {
                [MESSAGE] => {
                    self.chunks.set_rest(length)?;
                    let time = u64::from_le_bytes(header.array("time")?);
                    let logged = (time & 0xffff_ffff) * 1_000_000_000 + (time >> 32);
                    let channel = header.number("conn")?;
                    return Ok(Some(Entry::Message { channel, logged: logged as i64 }));
                }
                [CONNECTION] => {
                    let topic = name(header.get("topic")?)?;
                    let message_type = name(Fields(self.chunks.bytes(length)?).get("type")?)?;
                    let channel = Channel { topic, message_type, encoding: Ok(Encoding::Ros1) };
                    return Ok(Some(Entry::Channel(header.number("conn")?, channel)));
                }
                [CHUNK] => self.enter(&header, length)?,
                // The first recorders declared 20 bytes for each of an index's entries, and wrote 12.
                [INDEX] => {
                    let entries = header.number("count").map(|count| 12 * u64::from(count));
                    self.chunks.set_rest(entries.unwrap_or(length).min(length))?
                }
                [BAG_HEADER | CHUNK_INFO] => self.chunks.set_rest(length)?,
                [op] => return Err(Error::invalid(format!("a record has the unknown op {op}"))),
            }
        }
        if !(1..=self.chunks.length()).contains(&self.index_at) {
            return Err(Error::new(ErrorKind::Truncated, "the bag ends without its index"));
        }
        Ok(None)
    }

    fn enter(&mut self, header: &Fields, length: u64) -> Result<()> {
        self.chunks.refuse_nesting()?;
        let (compression, size) =
            (name(header.get("compression")?)?, header.number("size")?.into());
        if compression == "none" {
            // Its records follow in the file, where those of no interest need not be read.
            return Ok(());
        }
        // The recorder fills in a chunk's sizes when it closes the chunk.
        let never_closed = length == 0 && !self.is_finished();
        let (stored, size) =
            if never_closed { (u64::MAX, limits::RECORD_BYTES) } else { (length, size) };
        self.chunks.enter(&compression, stored, size).map(drop)
    }
}

impl Container for Ros1 {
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
        self.chunks.mark() < self.index_at && self.index_at <= self.chunks.length()
    }

    fn format(&self) -> String {
        self.chunks.format("ROS 1 bag")
    }
}
