//! The entries of a folder, in the order that a person would sort them.

use crate::error::{Error, Result};
use crate::peek::extension;
use std::cmp::Ordering;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub(super) struct Listing {
    pub(super) files: Vec<PathBuf>,
    pub(super) folders: Vec<PathBuf>,
}

impl Listing {
    /// Hidden entries, and those that archivers and editors leave behind, are passed over.
    pub(super) fn of(folder: &Path) -> Result<Self> {
        let mut listing = Self::default();
        let fail = |error| Error::io(folder, error);
        for entry in std::fs::read_dir(folder).map_err(fail)? {
            let entry = entry.map_err(fail)?;
            let (path, kind) = (entry.path(), entry.file_type().map_err(fail)?);
            let name = name(&path);
            if name.starts_with(['.', '~']) || name == "__macosx" {
                continue;
            }
            if kind.is_dir() || (kind.is_symlink() && path.is_dir()) {
                listing.folders.push(path);
            } else if kind.is_file() || kind.is_symlink() {
                listing.files.push(path);
            }
        }
        for paths in [&mut listing.files, &mut listing.folders] {
            paths.sort_by_cached_key(|path| (Natural(name(path)), path.clone()));
        }
        Ok(listing)
    }

    /// The files that may hold a table.
    pub(super) fn texts(&self) -> impl Iterator<Item = &PathBuf> {
        let is_text = |path: &&PathBuf| {
            matches!(
                extension(path).as_str(),
                "txt" | "csv" | "tsv" | "tum" | "kitti" | "log" | "freiburg"
            )
        };
        self.files.iter().filter(is_text)
    }
}

/// The last part of the path, in lower case.
pub(super) fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// That of the folder that holds a file.
pub(super) fn folder_name(file: &Path) -> String {
    file.parent()
        .and_then(|folder| folder.canonicalize().ok())
        .map_or(String::new(), |it| name(&it))
}

/// The name without its extension, in lower case.
pub(super) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Orders runs of digits by their value, so that 2 comes before 10.
struct Natural(String);

impl Natural {
    fn runs(&self) -> impl Iterator<Item = (usize, &[u8])> {
        self.0.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|run| {
            if !run[0].is_ascii_digit() {
                return (0, run);
            }
            let digits = &run[run.iter().take_while(|digit| **digit == b'0').count()..];
            (digits.len() + 1, digits)
        })
    }
}

impl Ord for Natural {
    fn cmp(&self, other: &Self) -> Ordering {
        self.runs().cmp(other.runs())
    }
}

impl PartialOrd for Natural {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Natural {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Natural {}

/// The files' own names, for a message.
pub(super) fn names(files: &[&PathBuf]) -> String {
    let names =
        files.iter().take(8).map(|file| file.file_name().unwrap_or_default().to_string_lossy());
    names.chain((files.len() > 8).then(|| "and more".into())).collect::<Vec<_>>().join(", ")
}
