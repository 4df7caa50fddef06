//! Which of a folder's files are its frames.

use super::listing::{Listing, folder_name, name, stem};
use crate::cloud::CloudFormat;
use crate::error::{Error, ErrorKind, Result};
use crate::peek::{extension, first_bytes};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layout {
    /// Depth images that a list names, with their times.
    Tum,
    Images,
    Scans(CloudFormat),
}

pub(super) fn is_tartan_v2(folder: &str) -> bool {
    folder.starts_with("depth_lcam_") || folder.starts_with("depth_rcam_")
}

/// Whether the file starts as a PNG of one 16-bit channel.
pub(super) fn is_depth_png(path: &Path) -> bool {
    path.is_file()
        && first_bytes(path, 26)
            .is_ok_and(|start| start.starts_with(b"\x89PNG") && start.get(24..) == Some(&[16, 0]))
}

fn is_numbered(file: &Path) -> bool {
    stem(file).contains(|c: char| c.is_ascii_digit())
}

/// The files of one sort in one folder.
pub(super) struct Group {
    pub layout: Layout,
    pub files: Vec<PathBuf>,
    /// The folder's listing, unless it is the root.
    pub subfolder: Option<Listing>,
}

fn groups_in(listing: &Listing, is_root: bool) -> Vec<Group> {
    let mut sorted = BTreeMap::<Layout, Vec<PathBuf>>::new();
    let suffixed = listing.files.iter().any(|file| name(file).ends_with(".depth.png"));
    let folder = listing.files.first().map_or(String::new(), |file| folder_name(file));
    let is_depth = |file: &Path| folder.contains("depth") || name(file).contains("depth");
    let any_png = listing.files.iter().any(|file| extension(file) == "png");
    let has_arrays =
        !any_png && listing.files.iter().any(|file| extension(file) == "npy" && is_depth(file));
    for file in &listing.files {
        let layout = match extension(file).as_str() {
            "npy" if has_arrays && is_depth(file) => Some(Layout::Images),
            "png" if !suffixed || name(file).ends_with(".depth.png") => Some(Layout::Images),
            other => CloudFormat::from_extension(other).map(Layout::Scans),
        };
        if let Some(layout) = layout {
            sorted.entry(layout).or_default().push(file.clone());
        }
    }
    if !(suffixed || has_arrays || is_tartan_v2(&folder))
        && let Some(images) = sorted.get_mut(&Layout::Images)
    {
        // Colour images and plots go. A broken file stays, to be reported, if depth images do.
        let is_other_png = |file: &Path| {
            first_bytes(file, 26).is_ok_and(|start| {
                start.starts_with(b"\x89PNG") && start.len() == 26 && start[24..] != [16, 0]
            })
        };
        images.retain(|file| !is_other_png(file));
        if !images.iter().any(|file| is_depth_png(file)) {
            sorted.remove(&Layout::Images);
        }
    }
    let group = |(layout, mut files): (Layout, Vec<PathBuf>)| {
        // Among numbered scans, one with no number is something else, such as the merged map.

        if files.iter().filter(|file| !is_numbered(file)).count() * 2 < files.len() {
            files.retain(|file| is_numbered(file));
        }
        Group { layout, files, subfolder: (!is_root).then(|| listing.clone()) }
    };
    sorted.into_iter().map(group).collect()
}

pub(super) fn choose_group(folder: &Path, root: &Listing) -> Result<Group> {
    let mut groups = groups_in(root, true);
    for listing in root.folders.iter().filter_map(|folder| Listing::of(folder).ok()) {
        groups.extend(groups_in(&listing, false));
    }
    let is_series = |group: &Group| group.files.len() > 1 && is_numbered(&group.files[0]);
    if groups.iter().any(is_series) {
        groups.retain(is_series);
    }
    // Labels are 16-bit images too, and TartanAir has the depth of several cameras.
    let preferences: [fn(&str) -> bool; 2] = [
        |folder| folder.contains("depth"),
        |folder| matches!(folder, "depth_left" | "depth_lcam_front"),
    ];
    for is_preferred in preferences {
        let is_preferred = |group: &Group| is_preferred(&folder_name(&group.files[0]));
        if groups.iter().all(|group| group.layout == Layout::Images)
            && groups.iter().any(is_preferred)
        {
            groups.retain(is_preferred);
        }
    }
    if groups.len() > 1 {
        let describe = |group: &Group| {
            let (file, count) = (&group.files[0], group.files.len());
            format!("{count} such as {}", file.strip_prefix(folder).unwrap_or(file).display())
        };
        let sets: Vec<_> = groups.iter().map(describe).collect();
        let cause = format!("there are several sets of frames: {}", sets.join(", "));
        return Err(
            Error::new(ErrorKind::Options, cause).with_remedy("name a folder that holds only one")
        );
    }
    groups.pop().ok_or_else(|| {
        Error::new(ErrorKind::Unsupported, "the folder holds no recording").with_remedy(
            "it needs a ROS bag's files in itself, or depth images as 16-bit PNG or .npy, or PCD, PLY, .bin \
             or XYZ scans in itself or one level down",
        )
    })
}
