//! A map file's chunks, to read in any order.
//!
//! Each checksum goes on from the one before it, which is stored too. So a chunk can be checked
//! without the bytes that precede it, and any map file can be opened in this way.

use super::reader::{Chunks, is_addressable, word};
use super::{BLOCK_BYTES, BLOCKS, END, MapReader, SETTINGS, is_section_tag};
use crate::error::{Error, Result};
use fiesta_core::{BLOCK_VOXELS, BlockIndex};
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// Where the header ends.
const FIRST_CHUNK: u64 = 16;

/// For the crate fiesta-map; not a stable interface.
#[derive(Debug)]
pub struct MapIndex {
    path: PathBuf,
    input: Mutex<Chunks>,
    /// Where each chunk of blocks starts.
    chunks: Vec<u64>,
    blocks: u64,
    sections: Vec<([u8; 4], u64)>,
}

impl MapIndex {
    /// Checks every chunk's head, and that the file is neither cut nor longer than it should be.
    pub fn open(path: &Path) -> Result<Self> {
        MapReader::open(path)?;
        Self::scan(path).map_err(|error| error.in_file(path))
    }

    fn scan(path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        let mut input = Chunks::new(BufReader::with_capacity(64, file));
        let (mut chunks, mut blocks, mut sections) = (Vec::new(), 0, Vec::new());
        let (mut offset, mut is_continued) = (FIRST_CHUNK, false);
        loop {
            input.go_to(offset)?;
            let head = input.checked(16)?;
            let tag = [head[0], head[1], head[2], head[3]];
            match tag {
                BLOCKS => {
                    chunks.push(offset);
                    blocks += u64::from(word(&head[12..])) / BLOCK_BYTES as u64;
                }
                END => break,
                SETTINGS if offset == FIRST_CHUNK => {}
                _ if is_section_tag(tag) => {
                    sections.extend((!is_continued).then_some((tag, offset)))
                }
                _ => {
                    return Err(input
                        .invalid(format!("the chunk {} is not valid here", tag.escape_ascii())));
                }
            }
            (offset, is_continued) =
                (offset + 24 + u64::from(word(&head[8..])), word(&head[4..]) != 0);
        }
        input.go_to(offset)?;
        input.next()?;
        if input.offset != length {
            return Err(input.invalid("more data follows the end of the map"));
        }
        Ok(Self { path: path.into(), input: input.into(), chunks, blocks, sections })
    }

    /// How many chunks of blocks there are.
    pub fn chunks(&self) -> usize {
        self.chunks.len()
    }

    /// How many blocks they have.
    pub fn blocks(&self) -> u64 {
        self.blocks
    }

    fn read(&self, offset: u64, enough: usize) -> Result<Vec<u8>> {
        let mut input = self.input.lock().unwrap_or_else(PoisonError::into_inner);
        let read = input.go_to(offset).and_then(|()| input.at_least(enough));
        read.map(|(_, bytes)| bytes).map_err(|error| error.in_file(&self.path))
    }

    /// The first section with this tag, or at least `enough` bytes of it.
    pub fn section(&self, tag: [u8; 4], enough: usize) -> Result<Option<Vec<u8>>> {
        self.sections
            .iter()
            .find(|it| it.0 == tag)
            .map(|(_, offset)| self.read(*offset, enough))
            .transpose()
    }

    /// Where each section with this tag starts.
    pub fn sections(&self, tag: [u8; 4]) -> Vec<u64> {
        self.sections.iter().filter(|it| it.0 == tag).map(|it| it.1).collect()
    }

    /// What `parse` makes of one of [those](Self::sections).
    pub fn parsed<T, E: std::fmt::Display>(
        &self,
        offset: u64,
        parse: impl FnOnce(&[u8]) -> std::result::Result<T, E>,
    ) -> Result<T> {
        let invalid =
            |cause| Error::invalid(cause).in_file(&self.path).at(format!("byte {offset}"));
        parse(&self.read(offset, usize::MAX)?).map_err(invalid)
    }

    /// What `take` makes of each block of a chunk. There is at least one, and they ascend.
    pub fn chunk<T>(
        &self,
        number: usize,
        take: impl Fn(&[i8; BLOCK_VOXELS]) -> T,
    ) -> Result<Vec<(BlockIndex, T)>> {
        let bytes = self.read(self.chunks[number], usize::MAX)?;
        let (records, rest) = bytes.as_chunks::<BLOCK_BYTES>();
        let block = |record: &[u8; BLOCK_BYTES]| {
            let index = BlockIndex::from([0, 4, 8].map(|at| word(&record[at..]) as i32));
            (index, take(bytemuck::from_bytes(&record[12..])))
        };
        let blocks: Vec<_> = records.iter().map(block).collect();
        let is_sound =
            blocks.is_sorted_by(|a, b| a.0 < b.0) && blocks.iter().all(|it| is_addressable(it.0));
        if blocks.is_empty() || !rest.is_empty() || !is_sound {
            let error =
                Error::invalid("the blocks of a chunk are cut, out of order or out of range");
            return Err(error.in_file(&self.path).at(format!("byte {}", self.chunks[number])));
        }
        Ok(blocks)
    }
}
