//! Reads a map file.

use super::{BLOCK_BYTES, BLOCKS, CHUNK_BYTES, END, MAGIC, MAP_VERSION, SETTINGS, is_section_tag};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use fiesta_core::{BLOCK_VOXELS, BlockIndex, Lattice, VoxelBox};
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// One piece of a map file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MapItem {
    /// A block and its log-odds, in which −128 is unknown. Blocks ascend.
    Block(BlockIndex, Box<[i8; BLOCK_VOXELS]>),
    /// A tag and the bytes that were written under it.
    Section([u8; 4], Vec<u8>),
}

/// Streams a map file's items in the order in which they were written.
///
/// Each has passed its checksum, but only the end shows that the file is whole. An error is the
/// last item; its [kind](ErrorKind) tells a cut file from a damaged one and a newer one.
#[derive(Debug)]
pub struct MapReader {
    path: PathBuf,
    input: Chunks,
    version: u32,
    lattice: Lattice,
    settings: String,
    blocks: Vec<u8>,
    /// How many bytes of `blocks` have been given out.
    used: usize,
    last: Option<BlockIndex>,
    ended: bool,
}

impl MapReader {
    /// Reads as far as the settings.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::start(path.as_ref()).map_err(|error| error.in_file(path))
    }

    fn start(path: &Path) -> Result<Self> {
        let mut input = Chunks::new(BufReader::new(File::open(path)?));
        let start = input.file.fill_buf()?;
        if !super::recognises(start) && !MAGIC.starts_with(start) {
            let remedy = "make one with `fiesta map`";
            return Err(Error::new(ErrorKind::Unsupported, "this is no FIESTA map file")
                .with_remedy(remedy));
        }
        let version = word(&input.checked(12)?[8..]);
        if version > MAP_VERSION {
            let cause = format!(
                "the map is from a newer version: its format is {version}, and this release reads up to {MAP_VERSION}"
            );
            return Err(Error::new(ErrorKind::NewerVersion, cause).with_remedy("upgrade FIESTA"));
        }
        let (tag, bytes) = input.next()?;
        let (SETTINGS, Some((size, settings))) = (tag, bytes.split_first_chunk()) else {
            return Err(input.invalid("the map does not start with its settings"));
        };
        let lattice =
            Lattice::new(f64::from_le_bytes(*size)).map_err(|error| input.invalid(error))?;
        let settings = str::from_utf8(settings)
            .map_err(|_| input.invalid("the settings are not UTF-8"))?
            .into();
        let path = path.into();
        Ok(Self {
            path,
            input,
            version,
            lattice,
            settings,
            blocks: Vec::new(),
            used: 0,
            last: None,
            ended: false,
        })
    }

    /// The version of the file's format.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// The voxels' size.
    pub fn lattice(&self) -> Lattice {
        self.lattice
    }

    /// The settings, as they were given to [`write_map`](crate::write_map).
    pub fn settings(&self) -> &str {
        &self.settings
    }

    fn read(&mut self) -> Result<Option<MapItem>> {
        while self.used == self.blocks.len() {
            match self.input.next()? {
                (BLOCKS, bytes) if bytes.len().is_multiple_of(BLOCK_BYTES) => {
                    (self.blocks, self.used) = (bytes, 0)
                }
                (END, _) if self.input.file.fill_buf()?.is_empty() => return Ok(None),
                (END, _) => return Err(self.input.invalid("more data follows the end of the map")),
                (tag, bytes) if is_section_tag(tag) => {
                    return Ok(Some(MapItem::Section(tag, bytes)));
                }
                (tag, _) => {
                    return Err(self
                        .input
                        .invalid(format!("the chunk {} is not valid here", tag.escape_ascii())));
                }
            }
        }
        let record = &self.blocks[self.used..][..BLOCK_BYTES];
        self.used += BLOCK_BYTES;
        let index = BlockIndex::from([0, 4, 8].map(|at| word(&record[at..]) as i32));
        if self.last.replace(index).is_some_and(|last| last >= index) || !is_addressable(index) {
            return Err(self
                .input
                .invalid(format!("the block {:?} is out of order or range", index.to_array())));
        }
        Ok(Some(MapItem::Block(index, Box::new(bytemuck::pod_read_unaligned(&record[12..])))))
    }
}

impl Iterator for MapReader {
    type Item = Result<MapItem>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let item = self.read().map_err(|error| error.in_file(&self.path)).transpose();
        self.ended = !matches!(item, Some(Ok(_)));
        item
    }
}

pub(super) fn is_addressable(block: BlockIndex) -> bool {
    let range = VoxelBox::ADDRESSABLE.min().block().x..=VoxelBox::ADDRESSABLE.max().block().x;
    block.to_array().iter().all(|value| range.contains(value))
}

pub(super) fn word(bytes: &[u8]) -> u32 {
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}

#[derive(Debug)]
pub(super) struct Chunks {
    file: BufReader<File>,
    checksum: crc32fast::Hasher,
    pub offset: u64,
}

impl Chunks {
    pub fn new(file: BufReader<File>) -> Self {
        Self { file, checksum: crc32fast::Hasher::new(), offset: 0 }
    }

    /// Moves to the start of a chunk, and goes on from the checksum that ends the one before.
    pub fn go_to(&mut self, offset: u64) -> Result<()> {
        let mut sum = [0; 4];
        self.file.seek(SeekFrom::Start(offset - 4))?;
        self.file.read_exact(&mut sum)?;
        (self.checksum, self.offset) = (crc32fast::Hasher::new_with_initial(word(&sum)), offset);
        Ok(())
    }

    /// The next chunk, expanded, and joined with those that continue it.
    pub fn next(&mut self) -> Result<([u8; 4], Vec<u8>)> {
        self.at_least(usize::MAX)
    }

    /// The same, but it joins no more once it has so many bytes.
    pub fn at_least(&mut self, enough: usize) -> Result<([u8; 4], Vec<u8>)> {
        let (mut whole, mut first_tag) = (Vec::new(), None);
        loop {
            // The head has a checksum of its own, or a damaged length would pass for a cut file.
            let head = self.checked(16)?;
            let tag = [head[0], head[1], head[2], head[3]];
            let [continues, stored, expanded] = [4, 8, 12].map(|at| word(&head[at..]) as usize);
            let may_continue = usize::from(is_section_tag(tag));
            if continues > may_continue
                || *first_tag.get_or_insert(tag) != tag
                || expanded > CHUNK_BYTES
                || stored > 2 * CHUNK_BYTES
            {
                return Err(self.invalid("a chunk's head is not valid"));
            }
            limits::check(
                "bytes in a section",
                (whole.len() + expanded) as u64,
                limits::RECORD_BYTES,
            )?;
            let bytes = miniz_oxide::inflate::decompress_to_vec_with_limit(
                &self.checked(stored)?,
                CHUNK_BYTES,
            );
            let bytes = bytes.ok().filter(|bytes| bytes.len() == expanded);
            whole.extend(
                bytes.ok_or_else(|| self.invalid("a chunk does not expand to its stated size"))?,
            );
            if continues == 0 || whole.len() >= enough {
                return Ok((tag, whole));
            }
        }
    }

    /// Reads `count` bytes and the checksum after them.
    pub fn checked(&mut self, count: usize) -> Result<Vec<u8>> {
        let (start, mut bytes) = (self.offset, Vec::with_capacity(count + 4));
        self.offset += self.file.by_ref().take(count as u64 + 4).read_to_end(&mut bytes)? as u64;
        if bytes.len() < count + 4 {
            return Err(Error::truncated(format!(
                "the map breaks off after {} bytes",
                self.offset
            )));
        }
        self.checksum.update(&bytes[..count]);
        if word(&bytes[count..]) != self.checksum.clone().finalize() {
            return Err(Error::new(
                ErrorKind::Damaged,
                "the map is damaged: its checksum does not match",
            )
            .at(format!("bytes {start} to {}", self.offset - 1))
            .with_remedy("restore it from a copy, or map the recording again"));
        }
        bytes.truncate(count);
        Ok(bytes)
    }

    pub fn invalid(&self, cause: impl std::fmt::Display) -> Error {
        Error::invalid(cause).at(format!("before byte {}", self.offset))
    }
}
