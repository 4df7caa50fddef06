//! What a file's name and first bytes show, before any reader opens it.

use crate::error::{Error, ErrorKind, Result};
use crate::text::Lines;
use std::io::Read;
use std::path::Path;

/// Refuses a pipe, which would lose the bytes that are read to recognise it.
pub(crate) fn check_rereadable(path: &Path) -> Result<()> {
    let metadata = std::fs::metadata(path).map_err(|error| Error::io(path, error))?;
    if metadata.is_file() || metadata.is_dir() {
        return Ok(());
    }
    let error = Error::new(ErrorKind::Unsupported, "this is a pipe or a device, not a file");
    Err(error.in_file(path).with_remedy("save its content to a file first"))
}

/// In lower case; empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn first_bytes(path: &Path, count: u64) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    std::fs::File::open(path)?.take(count).read_to_end(&mut start)?;
    Ok(start)
}

/// The first word that is in no `#` comment, in lower case.
pub(crate) fn first_word(path: &Path) -> Option<String> {
    let mut lines = Lines::new(std::fs::File::open(path).ok()?.take(4096)).ok()?;
    while lines.advance_to_content().ok()? {
        let word = lines.line().split_whitespace().next()?;
        if !word.starts_with('#') {
            return Some(word.to_lowercase());
        }
    }
    None
}
