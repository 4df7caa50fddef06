//! Writes a map file.

use super::{BLOCK_BYTES, BLOCKS, CHUNK_BYTES, END, MAGIC, MAP_VERSION, SETTINGS, is_section_tag};
use crate::error::Result;
use crate::{limits, write_atomically};
use fiesta_core::{BLOCK_VOXELS, BlockIndex, Execution, Lattice};
use std::io::{self, Write};
use std::path::Path;

/// Writes a map file [atomically](write_atomically), with what `fill` gives the [`MapWriter`].
/// The same calls give the same bytes.
///
/// ```
/// use fiesta_core::{BlockIndex, Lattice};
/// use fiesta_io::{MapItem, MapReader, write_map};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("room.fiesta");
/// let block = BlockIndex::new(0, -1, 2);
/// write_map(&path, Lattice::new(0.1)?, "", |map| map.block(block, &[17; 512]))?;
/// let items: Vec<_> = MapReader::open(&path)?.collect::<Result<_, _>>()?;
/// assert_eq!(items, [MapItem::Block(block, Box::new([17; 512]))]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_map(
    path: impl AsRef<Path>,
    lattice: Lattice,
    settings: &str,
    fill: impl FnOnce(&mut MapWriter<'_>) -> io::Result<()>,
) -> Result<()> {
    limits::check("bytes of settings", settings.len() as u64, CHUNK_BYTES as u64 - 8)?;
    write_atomically(path, |output| {
        let mut writer = MapWriter {
            output,
            checksum: crc32fast::Hasher::new(),
            blocks: Vec::new(),
            last: None,
            waiting: Vec::new(),
            execution: Execution::default(),
        };
        writer.checked(&[&MAGIC[..], &MAP_VERSION.to_le_bytes()].concat())?;
        writer.chunk(
            SETTINGS,
            false,
            [&lattice.voxel_size().to_le_bytes(), settings.as_bytes()].concat(),
        )?;
        fill(&mut writer)?;
        writer.flush_blocks()?;
        writer.chunk(END, false, Vec::new())?;
        writer.write_waiting()
    })
}

/// Takes the contents of a map file; see [`write_map`].
pub struct MapWriter<'a> {
    output: &'a mut dyn Write,
    /// Of all that has been written, the checksums aside.
    checksum: crc32fast::Hasher,
    blocks: Vec<u8>,
    last: Option<BlockIndex>,
    waiting: Vec<Chunk>,
    execution: Execution,
}

struct Chunk {
    tag: [u8; 4],
    continues: bool,
    bytes: Vec<u8>,
    stored: Vec<u8>,
}

impl MapWriter<'_> {
    /// Compresses on these threads, which changes no byte.
    pub fn set_execution(&mut self, execution: Execution) {
        self.execution = execution;
    }

    /// Adds a block's log-odds, in which −128 is unknown. Fails unless blocks come in ascending
    /// order.
    pub fn block(&mut self, index: BlockIndex, log_odds: &[i8; BLOCK_VOXELS]) -> io::Result<()> {
        if self.last.replace(index).is_some_and(|last| last >= index)
            || !super::reader::is_addressable(index)
        {
            return Err(io::Error::other("blocks must be addressable, and in ascending order"));
        }
        if self.blocks.len() + BLOCK_BYTES > CHUNK_BYTES {
            self.flush_blocks()?;
        }
        self.blocks.extend(index.to_array().into_iter().flat_map(i32::to_le_bytes));
        self.blocks.extend_from_slice(bytemuck::cast_slice(log_odds));
        Ok(())
    }

    /// Adds bytes whose meaning is the caller's. The tag must start with a lower-case letter, and
    /// may repeat. A section holds at most [`RECORD_BYTES`](limits::RECORD_BYTES).
    pub fn section(&mut self, tag: [u8; 4], mut bytes: &[u8]) -> io::Result<()> {
        if !is_section_tag(tag) {
            return Err(io::Error::other("a section's tag must start with a lower-case letter"));
        }
        limits::check("bytes in a section", bytes.len() as u64, limits::RECORD_BYTES)
            .map_err(io::Error::other)?;
        self.flush_blocks()?;
        while bytes.len() > CHUNK_BYTES {
            self.chunk(tag, true, bytes[..CHUNK_BYTES].into())?;
            bytes = &bytes[CHUNK_BYTES..];
        }
        self.chunk(tag, false, bytes.into())
    }

    fn flush_blocks(&mut self) -> io::Result<()> {
        let blocks = std::mem::take(&mut self.blocks);
        if blocks.is_empty() { Ok(()) } else { self.chunk(BLOCKS, false, blocks) }
    }

    fn chunk(&mut self, tag: [u8; 4], continues: bool, bytes: Vec<u8>) -> io::Result<()> {
        self.waiting.push(Chunk { tag, continues, bytes, stored: Vec::new() });
        if self.waiting.len() < 2 * self.execution.threads() {
            Ok(())
        } else {
            self.write_waiting()
        }
    }

    fn write_waiting(&mut self) -> io::Result<()> {
        let (mut chunks, threads) = (std::mem::take(&mut self.waiting), self.execution.threads());
        self.execution.share(&mut vec![(); threads], chunks.iter_mut(), |(), chunk| {
            chunk.stored = miniz_oxide::deflate::compress_to_vec(&chunk.bytes, 1);
        });
        chunks.into_iter().try_for_each(|Chunk { tag, continues, bytes, stored }| {
            let numbers = [u32::from(continues), stored.len() as u32, bytes.len() as u32];
            self.checked(&[&tag[..], numbers.map(u32::to_le_bytes).as_flattened()].concat())?;
            self.checked(&stored)
        })
    }

    /// Writes the bytes, and then the checksum so far.
    fn checked(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.output.write_all(bytes)?;
        self.output.write_all(&self.checksum.clone().finalize().to_le_bytes())
    }
}

impl std::fmt::Debug for MapWriter<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("MapWriter").finish_non_exhaustive()
    }
}
