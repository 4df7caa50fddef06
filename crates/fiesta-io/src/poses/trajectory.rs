//! A file of poses.

use super::columns::{Columns, Row};
use super::log_file;
use super::track::{NoPose, PoseTrack, in_order};
use crate::error::{Error, Result};
use crate::source::RecordingOptions;
use crate::text::{Lines, Table};
use crate::{limits, time};
use fiesta_core::Isometry3;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The poses of a TUM, KITTI or EuRoC file, of a Redwood or Open3D `.log`, or of a table whose header names its columns.
pub struct Trajectory {
    path: PathBuf,
    format: &'static str,
    /// In the file's order.
    rows: Vec<Row>,
    track: PoseTrack,
    /// The rows whose pose is no rigid transform, by time.
    spoilt: BTreeMap<i64, usize>,
    /// Added to a frame's number, where poses are paired in order.
    offset: f64,
}

impl Trajectory {
    /// Fails on a row that cannot be read. A row that is no rigid transform fails where it is used.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_for(path.as_ref(), &RecordingOptions::new())
    }

    /// With the options' corrections.
    pub(crate) fn read_for(path: &Path, options: &RecordingOptions) -> Result<Self> {
        Self::read(path, options).map_err(|error| error.in_file(path))
    }

    /// Whether the file's header names a pose, or its first row is one.
    pub(crate) fn recognises(path: &Path) -> bool {
        log_file::recognises(path)
            || Self::start(path).is_ok_and(|(mut table, columns)| {
                columns.is_named || columns.read(&mut table).is_ok_and(|row| row.pose.is_ok())
            })
    }

    fn start(path: &Path) -> Result<(Table, Columns)> {
        let mut table = Table::new(Lines::open(path)?, 7);
        if !table.advance()? {
            return Err(Error::invalid("the file holds no pose"));
        }
        let columns =
            Columns::of(&mut table, &path.file_name().unwrap_or_default().to_string_lossy())?;
        Ok((table, columns))
    }

    fn rows(path: &Path) -> Result<(&'static str, Vec<Row>)> {
        if log_file::recognises(path) {
            return Ok(("Redwood log", log_file::read(path)?));
        }
        let (mut table, columns) = Self::start(path)?;
        let mut rows = vec![columns.read(&mut table)?];
        while table.advance()? {
            rows.push(columns.read(&mut table)?);
            limits::check("poses", rows.len() as u64, limits::ROWS)?;
        }
        Ok((columns.format, rows))
    }

    fn read(path: &Path, options: &RecordingOptions) -> Result<Self> {
        let (format, mut rows) = Self::rows(path)?;
        rows.iter_mut()
            .flat_map(|row| &mut row.pose)
            .for_each(|pose| *pose = options.mending.apply(*pose));
        let (mut track, mut spoilt) = (PoseTrack::default(), BTreeMap::new());
        for (index, row) in rows.iter().enumerate() {
            match (row.time, &row.pose) {
                (Some(time), Ok(pose)) => track.insert(time, *pose),
                (Some(time), Err(_)) => drop(spoilt.insert(time, index)),
                (None, _) => {}
            }
        }
        let repeats = |pair: &&[Row]| {
            pair[0].time.is_some() && pair[0].time == pair[1].time && pair[0].pose != pair[1].pose
        };
        let repeated = rows.windows(2).filter(repeats).count();
        if 2 * repeated > rows.len() {
            let cause =
                format!("{repeated} of {} poses have the time of the one before", rows.len());
            return Err(Error::invalid(cause).with_remedy("save the times with all their digits"));
        }
        Ok(Self { path: path.into(), format, rows, track, spoilt, offset: options.pose_offset })
    }

    /// Each row's time in seconds, if the file has times, and its pose, in the file's order.
    pub fn poses(&self) -> impl ExactSizeIterator<Item = Result<(Option<f64>, Isometry3<f64>)>> {
        (0..self.len()).map(|index| Ok((self.time(index).map(time::seconds), self.pose(index)?)))
    }

    /// Labels and values that describe the file to a person, to be shown in this order: its format,
    /// how many poses it has, their span of time, the path's length, and the first bad pose if any.
    ///
    /// The words may change between releases, so a program should not parse them.
    pub fn facts(&self) -> Vec<(String, String)> {
        let mut facts = vec![("format", self.format.into()), ("poses", self.len().to_string())];
        facts.extend(self.span().map(|span| ("time", time::span_text(span))));
        let positions: Vec<_> =
            self.poses().flatten().map(|(_, pose)| pose.translation.vector).collect();
        let length = positions.windows(2).fold(0.0, |sum, pair| sum + (pair[1] - pair[0]).norm());
        facts.push(("length", format!("{length:.2} m")));
        facts.extend(
            self.poses().find_map(Result::err).map(|error| ("first bad pose", error.to_string())),
        );
        facts.into_iter().map(|(label, value)| (label.into(), value)).collect()
    }

    pub(crate) fn format(&self) -> &'static str {
        self.format
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    /// `None` if the file has no times.
    pub(crate) fn span(&self) -> Option<[i64; 2]> {
        time::span(self.rows.iter().filter_map(|row| row.time))
    }

    pub(crate) fn time(&self, index: usize) -> Option<i64> {
        self.rows.get(index)?.time
    }

    /// The times of the poses within a span.
    pub(crate) fn times_within(&self, span: [i64; 2]) -> impl Iterator<Item = i64> {
        self.track.times_within(span)
    }

    /// The pose at a time, if the file has times and a sound pose for this one.
    pub(crate) fn at(&self, time: i64, max_gap: i64) -> Option<Isometry3<f64>> {
        self.time(0).and_then(|_| self.for_frame(0, Some(time), max_gap).ok()?.ok())
    }

    fn pose(&self, index: usize) -> Result<Isometry3<f64>> {
        let row = &self.rows[index];
        row.pose.clone().map_err(|error| Error::from(error).in_file(&self.path).at_line(row.line))
    }

    /// The pose at `time` where both the frame and the file have times, and else row `index`.
    pub(crate) fn for_frame(
        &self,
        index: usize,
        time: Option<i64>,
        max_gap: i64,
    ) -> Result<Result<Isometry3<f64>, NoPose>> {
        self.shifted((index, 0.0), time, max_gap)
    }

    /// The same, so many rows further on.
    pub(crate) fn shifted(
        &self,
        (index, rows): (usize, f64),
        time: Option<i64>,
        max_gap: i64,
    ) -> Result<Result<Isometry3<f64>, NoPose>> {
        let Some(time) = time.filter(|_| self.time(0).is_some()) else {
            return in_order(index as f64 + rows + self.offset, self.len(), |row| {
                self.pose(row).map(Some)
            });
        };
        let [before, after] = self.track.bracket(time);
        let from = before.unwrap_or(i64::MIN).max(time.saturating_sub(max_gap));
        let to = after.unwrap_or(i64::MAX).min(time.saturating_add(max_gap));
        match self.spoilt.range(from..=to).next() {
            Some((_, spoilt)) => self.pose(*spoilt).map(Ok),
            None => Ok(self.track.at(time, max_gap)),
        }
    }
}

impl std::fmt::Debug for Trajectory {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Trajectory").field("path", &self.path).finish_non_exhaustive()
    }
}
