//! Finds a folder's range data, and the time of each frame.

use super::listing::{Listing, name, names, stem};
use crate::cloud::CloudFormat;
use crate::error::{Error, ErrorKind, Result};
use crate::peek::{extension, first_bytes};
use crate::text::{Lines, Table};
use crate::{limits, time};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layout {
    /// Depth images that a list names, with their times.
    Tum,
    Images,
    Scans(CloudFormat),
}

pub(super) struct Frames {
    pub(super) layout: Layout,
    pub(super) files: Vec<PathBuf>,
    pub(super) times: Option<Vec<i64>>,
    /// Where to look for poses, times and calibration, in order.
    pub(super) around: Vec<Listing>,
}

impl Frames {
    pub(super) fn find(path: &Path) -> Result<Self> {
        if !path.is_dir() {
            let layout = Layout::Scans(CloudFormat::of(path));
            return Ok(Self { layout, files: vec![path.into()], times: None, around: Vec::new() });
        }
        let root = Listing::of(path)?;
        if let Some(list) = depth_list(path, &root)? {
            let (times, files) = read_list(&list, path).map_err(|error| error.in_file(&list))?;
            return Ok(Self { layout: Layout::Tum, files, times: Some(times), around: vec![root] });
        }
        let Group { layout, files, subfolder } = choose_group(path, &root)?;
        // A folder of nothing but frames has the rest beside it.
        let parent =
            || root.texts().next().is_none().then(|| Listing::of(&path.join("..")).ok())?;
        let further = subfolder.or_else(parent);
        let around = [root].into_iter().chain(further).collect();
        let mut frames = Self { layout, files, times: None, around };
        frames.find_times()?;
        Ok(frames)
    }

    /// The first text file nearby whose stem, in lower case, is wanted.
    pub(super) fn side_file(&self, wanted: impl Fn(&str) -> bool) -> Option<&PathBuf> {
        self.around.iter().flat_map(Listing::texts).find(|path| wanted(&stem(path)))
    }

    fn find_times(&mut self) -> Result<()> {
        let by_name: Option<Vec<i64>> = self.files.iter().map(|file| time_in_name(file)).collect();
        if let Some(times) = by_name {
            // As numbers 1.25 comes before 1.5, but as names it comes after.
            let mut timed: Vec<_> = times.into_iter().zip(self.files.drain(..)).collect();
            timed.sort();
            let (times, files) = timed.into_iter().unzip();
            (self.times, self.files) = (Some(times), files);
        }
        if let Some(file) = self.side_file(|stem| matches!(stem, "times" | "timestamps")) {
            let times = read_times(file).map_err(|error| error.in_file(file))?;
            if times.len() != self.files.len() {
                let cause = format!(
                    "it has {} times, but there are {} frames",
                    times.len(),
                    self.files.len()
                );
                return Err(Error::invalid(cause)
                    .in_file(file)
                    .with_remedy("give one time for each frame"));
            }
            self.times = Some(times);
        }
        Ok(())
    }
}

/// A name is a time if it has a fraction or is as large as a Unix time; else it only counts.
fn time_in_name(file: &Path) -> Option<i64> {
    let stem = stem(file);
    let stem = stem.strip_suffix(".depth").unwrap_or(&stem);
    let value: f64 = stem.parse().ok()?;
    (stem.contains('.') || value >= 1e9).then(|| time::from_stamp(value))?
}

fn read_times(file: &Path) -> Result<Vec<i64>> {
    let (mut table, mut times) = (Table::single_column(Lines::open(file)?), Vec::new());
    while table.advance()? {
        if table.len() != 1 {
            return Err(table.error(format!("found {} values, expected 1 (the time)", table.len())));
        }
        times.push(table.time(0)?);
        limits::check("times", times.len() as u64, limits::ROWS)?;
    }
    Ok(times)
}

fn depth_list(folder: &Path, root: &Listing) -> Result<Option<PathBuf>> {
    if let Some(list) = root.texts().find(|path| stem(path) == "depth") {
        return Ok(Some(list.clone()));
    }
    let names_a_depth_image = |list: &&PathBuf| {
        let Ok(mut table) = Lines::open(list).map(|lines| Table::new(lines, 1)) else {
            return false;
        };
        table.advance().unwrap_or(false) && is_depth_png(&listed_file(&table, folder))
    };
    let lists: Vec<_> = root
        .texts()
        .filter(|path| !name(path).ends_with(".pose.txt"))
        .filter(names_a_depth_image)
        .collect();
    if lists.len() > 1 {
        let cause = format!("several files list depth images: {}", names(&lists));
        return Err(Error::invalid(cause).with_remedy("call the one to use depth.txt"));
    }
    Ok(lists.first().copied().cloned())
}

fn listed_file(table: &Table, folder: &Path) -> PathBuf {
    folder.join(table.rest(1).replace('\\', "/"))
}

fn read_list(list: &Path, folder: &Path) -> Result<(Vec<i64>, Vec<PathBuf>)> {
    let (mut table, mut rows) = (Table::new(Lines::open(list)?, 1), Vec::new());
    while table.advance()? {
        if table.len() < 2 {
            return Err(table.error("found 1 value, expected 2 (time and file name)"));
        }
        let (time, file) = (table.time(0)?, listed_file(&table, folder));
        if !file.is_file() {
            let error = table
                .error(format!("the image {} is missing", crate::error::quoted(table.rest(1))));
            return Err(error.with_remedy("restore it, or remove the line"));
        }
        rows.push((time, file));
        limits::check("frames", rows.len() as u64, limits::ROWS)?;
    }
    if rows.is_empty() {
        return Err(Error::invalid("it lists no image"));
    }
    rows.sort_by_key(|(time, _)| *time);
    Ok(rows.into_iter().unzip())
}

/// Whether the file starts as a PNG of one 16-bit channel.
fn is_depth_png(path: &Path) -> bool {
    path.is_file()
        && first_bytes(path, 26)
            .is_ok_and(|start| start.starts_with(b"\x89PNG") && start.get(24..) == Some(&[16, 0]))
}

fn is_numbered(file: &Path) -> bool {
    stem(file).contains(|c: char| c.is_ascii_digit())
}

/// The files of one sort in one folder.
struct Group {
    layout: Layout,
    files: Vec<PathBuf>,
    /// The folder's listing, unless it is the root.
    subfolder: Option<Listing>,
}

fn groups_in(listing: &Listing, is_root: bool) -> Vec<Group> {
    let mut sorted = BTreeMap::<Layout, Vec<PathBuf>>::new();
    let suffixed = listing.files.iter().any(|file| name(file).ends_with(".depth.png"));
    for file in &listing.files {
        let layout = match extension(file).as_str() {
            "png" if !suffixed || name(file).ends_with(".depth.png") => Some(Layout::Images),
            other => CloudFormat::from_extension(other).map(Layout::Scans),
        };
        if let Some(layout) = layout {
            sorted.entry(layout).or_default().push(file.clone());
        }
    }
    if !suffixed && let Some(images) = sorted.get_mut(&Layout::Images) {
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

fn choose_group(folder: &Path, root: &Listing) -> Result<Group> {
    let mut groups = groups_in(root, true);
    for listing in root.folders.iter().filter_map(|folder| Listing::of(folder).ok()) {
        groups.extend(groups_in(&listing, false));
    }
    let is_series = |group: &Group| group.files.len() > 1 && is_numbered(&group.files[0]);
    if groups.iter().any(is_series) {
        groups.retain(is_series);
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
            "it needs a ROS bag's files in itself, or 16-bit PNG depth images or PCD, PLY, .bin \
             or XYZ scans in itself or one level down",
        )
    })
}
