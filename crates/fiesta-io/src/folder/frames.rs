//! Finds a folder's range data, and the time of each frame.

use super::groups::{Group, Layout, choose_group, is_depth_png, is_tartan_v2};
use super::listing::{Listing, folder_name, name, names, stem};
use super::sens::Sens;
use crate::cloud::CloudFormat;
use crate::error::{Error, Result};
use crate::peek::extension;
use crate::text::{Lines, Table};
use crate::{limits, time};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) struct Frames {
    pub(super) layout: Layout,
    pub(super) files: Vec<PathBuf>,
    pub(super) times: Option<Vec<i64>>,
    /// Where to look for poses, times and calibration, in order.
    pub(super) around: Vec<Listing>,
    /// Where the frames are all in one file, which `files` then repeats.
    pub(super) sens: Option<Arc<Sens>>,
    /// The published data set that it looks like, where that has its own conventions.
    pub(super) data_set: Option<DataSet>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DataSet {
    IclNuim,
    /// With its version.
    TartanAir(u8),
}

impl Frames {
    /// `poses` is the pose file that the user has named.
    pub(super) fn find(path: &Path, poses: Option<&PathBuf>) -> Result<Self> {
        let mut frames = Self::list(path)?;
        let texts = frames.around.iter().flat_map(Listing::texts);
        let is_icl =
            poses.into_iter().chain(texts).any(|file| name(file).ends_with(".gt.freiburg"));
        let (is_images, folder) =
            (!matches!(frames.layout, Layout::Scans(_)), folder_name(&frames.files[0]));
        if is_images && is_icl {
            // Its poses are found by the numbers of the frames, of which there are 30 in a second.
            let time = |file: &PathBuf| {
                Some(time::nanos(f64::from(stem(file).parse::<u32>().ok()?) / 30.0))
            };
            frames.times = frames.files.iter().map(time).collect::<Option<_>>().or(frames.times);
            frames.data_set = Some(DataSet::IclNuim);
        } else if is_tartan_v2(&folder) {
            frames.data_set = Some(DataSet::TartanAir(2));
        } else if matches!(&*folder, "depth_left" | "depth_right")
            && extension(&frames.files[0]) == "npy"
        {
            frames.data_set = Some(DataSet::TartanAir(1));
        }
        Ok(frames)
    }

    fn new(layout: Layout, files: Vec<PathBuf>, around: Vec<Listing>) -> Self {
        Self { layout, files, times: None, around, sens: None, data_set: None }
    }

    fn of_sens(path: &Path) -> Result<Self> {
        let sens = Sens::open(path).map_err(|error| error.in_file(path))?;
        if sens.frames.is_empty() {
            return Err(Error::invalid("it holds no frame").in_file(path));
        }
        let times =
            Vec::from_iter(sens.frames.iter().map(|it| it.microseconds.min(1 << 52) as i64 * 1000));
        let frames = Self::new(Layout::Images, vec![path.into(); times.len()], Vec::new());
        let times = Some(times).filter(|times| times.is_sorted_by(|a, b| a < b));
        Ok(Self { times, sens: Some(sens.into()), ..frames })
    }

    fn list(path: &Path) -> Result<Self> {
        if !path.is_dir() {
            return match extension(path).as_str() {
                "sens" => Self::of_sens(path),
                _ => Ok(Self::new(
                    Layout::Scans(CloudFormat::of(path)),
                    vec![path.into()],
                    Vec::new(),
                )),
            };
        }
        let root = Listing::of(path)?;
        if let [file] =
            Vec::from_iter(root.files.iter().filter(|file| extension(file) == "sens"))[..]
            && root.folders.iter().all(|folder| name(folder) != "depth")
        {
            return Self::of_sens(file);
        }
        if let Some(list) = depth_list(path, &root)? {
            let (times, files) = read_list(&list, path).map_err(|error| error.in_file(&list))?;
            return Ok(Self { times: Some(times), ..Self::new(Layout::Tum, files, vec![root]) });
        }
        let Group { layout, files, subfolder } = choose_group(path, &root)?;
        // A folder of nothing but frames has the rest beside it.
        let parent =
            || root.texts().next().is_none().then(|| Listing::of(&path.join("..")).ok())?;
        let further = subfolder.or_else(parent);
        let around = [root].into_iter().chain(further).collect();
        let mut frames = Self::new(layout, files, around);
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
        table.advance().unwrap_or(false) && is_depth_png(&listed_file(&table, folder).1)
    };
    let lists: Vec<_> = root
        .texts()
        .filter(|path| !name(path).ends_with(".pose.txt"))
        .filter(names_a_depth_image)
        .collect();
    let is_association = |list: &&PathBuf| stem(list).starts_with("associat");
    let any_plain = !lists.iter().all(is_association);
    let lists = Vec::from_iter(lists.into_iter().filter(|list| is_association(list) != any_plain));
    if lists.len() > 1 {
        let cause = format!("several files list depth images: {}", names(&lists));
        return Err(Error::invalid(cause).with_remedy("call the one to use depth.txt"));
    }
    Ok(lists.first().copied().cloned())
}

/// The column of a row's time, and its file. A row may pair a depth image with a colour image.
fn listed_file(table: &Table, folder: &Path) -> (usize, PathBuf) {
    let file = |name: &str| folder.join(name.replace('\\', "/"));
    let pair = [0, 2].into_iter().filter(|_| table.len() == 4 && table.is_number(2));
    let mut pair = pair.map(|time| (time, file(table.cell(time + 1))));
    pair.find(|(_, file)| is_depth_png(file)).unwrap_or_else(|| (0, file(table.rest(1))))
}

fn read_list(list: &Path, folder: &Path) -> Result<(Vec<i64>, Vec<PathBuf>)> {
    let (mut table, mut rows) = (Table::new(Lines::open(list)?, 1), Vec::new());
    while table.advance()? {
        if table.len() < 2 {
            return Err(table.error("found 1 value, expected 2 (time and file name)"));
        }
        let (column, file) = listed_file(&table, folder);
        let time = table.time(column)?;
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
