//! Which files make up a bag, and of what format each is.

use crate::error::{Error, Result};
use crate::peek::first_bytes;
use std::path::{Path, PathBuf};

pub(super) const MCAP_MAGIC: &[u8; 8] = b"\x89MCAP0\r\n";
pub(super) const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";
const METADATA: &str = "metadata.yaml";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Ros1,
    Mcap,
    Db3,
    /// One of the last two, compressed whole.
    Zstd,
}

impl Format {
    /// By the file's first bytes.
    pub fn of(path: &Path) -> Result<Self> {
        let start = first_bytes(path, 16)?;
        let magics: [(&[u8], _); 5] = [
            (b"#ROSBAG", Self::Ros1),
            (b"#ROSRECORD", Self::Ros1),
            (&MCAP_MAGIC[..5], Self::Mcap),
            (b"SQLite format 3\0", Self::Db3),
            (ZSTD_MAGIC, Self::Zstd),
        ];
        let found = magics.iter().find(|(magic, _)| start.starts_with(magic));
        found.map(|(_, format)| *format).ok_or_else(|| match &start[..] {
            [] => Error::truncated("it is empty"),
            b"version https://" => Error::invalid("this is a Git LFS pointer, not the bag itself")
                .with_remedy("fetch it with `git lfs pull`"),
            _ => Error::invalid(
                "this does not start as a ROS 1 bag, an MCAP file or an SQLite database does",
            ),
        })
    }

    pub fn needs_feature(self) -> Error {
        match self {
            Self::Ros1 => Error::needs_feature("ROS 1 bags", "ros1"),
            Self::Mcap => Error::needs_feature("MCAP", "mcap"),
            Self::Db3 => Error::needs_feature("ROS 2 bags in SQLite", "db3"),
            Self::Zstd => Error::needs_feature("compressed ROS 2 bags", "bags"),
        }
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn has_bag_name(path: &Path) -> bool {
    let name = file_name(path).to_lowercase();
    let endings = [".bag", ".bag.active", ".mcap", ".db3", ".mcap.zstd", ".db3.zstd"];
    endings.iter().any(|ending| name.ends_with(ending))
}

/// A folder's bags. Hidden files, the backups that `rosbag reindex` leaves, and compressed files
/// that lie beside their unpacked selves are passed over.
fn bags_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut bags = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = file_name(&path).to_lowercase();
        let is_copy = name.contains(".orig.")
            || (name.ends_with(".zstd") && path.with_extension("").is_file());
        if has_bag_name(&path) && !name.starts_with('.') && !is_copy && path.is_file() {
            bags.push(path);
        }
    }
    // Parts differ only in their number, so this puts 2 before 10.
    bags.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
    Ok(bags)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether this is a bag, a folder of them, or a ROS 2 bag's `metadata.yaml`.
pub(crate) fn recognises(path: &Path) -> bool {
    if path.is_dir() {
        return bags_in(path).is_ok_and(|bags| !bags.is_empty()) || !listed_in(path).is_empty();
    }
    // Reading the start of a pipe would take those bytes from whoever reads it next.
    path.is_file()
        && (has_bag_name(path)
            || (file_name(path) == METADATA && recognises(folder_of(path)))
            || Format::of(path).is_ok_and(|format| format != Format::Zstd))
}

/// The file names under `relative_file_paths` in a folder's metadata. Nothing else in it is needed,
/// and a recorder that was killed has written none.
fn listed_in(folder: &Path) -> Vec<String> {
    let text = crate::read_text(folder.join(METADATA)).unwrap_or_default();
    let lines = text.lines().map(str::trim).skip_while(|line| *line != "relative_file_paths:");
    let items = lines.skip(1).map_while(|line| line.strip_prefix("- "));
    items.map(|item| file_name(Path::new(item.trim_matches(['"', '\''])))).collect()
}

/// The files to read, and a warning if the metadata knows of more.
pub(super) fn parts(path: &Path) -> Result<(Vec<PathBuf>, Option<String>)> {
    if !path.is_dir() && file_name(path) != METADATA {
        let listed = listed_in(folder_of(path));
        let warning = (listed.len() > 1 && listed.contains(&file_name(path))).then(|| {
            format!("this is one of {} parts of a bag; name their folder to read all", listed.len())
        });
        return Ok((vec![path.into()], warning));
    }
    let folder = if path.is_dir() { path } else { folder_of(path) };
    let (bags, mut missing) = (bags_in(folder)?, listed_in(folder));
    let unpacked = |name: &str| name.trim_end_matches(".zstd").to_owned();
    let present: Vec<_> = bags.iter().map(|bag| unpacked(&file_name(bag))).collect();
    missing.retain(|name| !present.contains(&unpacked(name)));
    let warning = (!missing.is_empty())
        .then(|| format!("{METADATA} lists files that are not in the folder: {missing:?}"));
    match (bags.is_empty(), warning) {
        (true, warning) => Err(Error::invalid(warning.unwrap_or("the folder has no bag".into()))),
        (false, warning) => Ok((bags, warning)),
    }
}
