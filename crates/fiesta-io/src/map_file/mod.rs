//! The `.fiesta` container. `docs/map-file.md` gives its layout.

mod index;
mod reader;
mod writer;

pub use index::MapIndex;
pub use reader::{MapItem, MapReader};
pub use writer::{MapWriter, write_map};

/// The version of the map file that is written. This and all earlier ones are read.
pub const MAP_VERSION: u32 = 1;

const MAGIC: [u8; 8] = *b"\x89FIESTA\n";

const SETTINGS: [u8; 4] = *b"SETS";
const BLOCKS: [u8; 4] = *b"BLKS";
const END: [u8; 4] = *b"END.";

/// A chunk expands to at most this many bytes.
const CHUNK_BYTES: usize = 1 << 20;
/// Three coordinates and the log-odds.
const BLOCK_BYTES: usize = 12 + fiesta_core::BLOCK_VOXELS;

/// Whether a file starts with the magic number, or with that but for one damaged byte.
pub(crate) fn recognises(start: &[u8]) -> bool {
    start.iter().zip(MAGIC).filter(|(found, magic)| *found == magic).count() >= MAGIC.len() - 1
}

fn is_section_tag(tag: [u8; 4]) -> bool {
    tag[0].is_ascii_lowercase()
}
