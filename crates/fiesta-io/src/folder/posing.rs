//! Finds a folder's poses, and pairs them with its frames.

use super::frames::{Frames, Layout};
use super::listing::{Listing, name, names, stem};
use crate::cloud::CloudFormat;
use crate::error::{Error, ErrorKind, Result};
use crate::poses::{NoPose, Trajectory, no_overlap, read_kitti_calibration, read_matrix};
use crate::source::{Log, RecordingOptions};
use crate::time;
use fiesta_core::{Isometry3, Key, Message};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub(super) enum Poses {
    /// A matrix file for each frame.
    Beside(Vec<PathBuf>),
    File(Trajectory),
}

impl Poses {
    pub(super) fn find(
        root: &Path,
        frames: &Frames,
        options: &RecordingOptions,
        log: &mut Log,
    ) -> Result<Self> {
        let file = match &options.poses {
            Some(file) => file.clone(),
            None => match matrix_files(frames)? {
                Some(files) => return Ok(Self::Beside(files)),
                None => pose_file(root, frames)?,
            },
        };
        let trajectory = Trajectory::open(&file)?;
        let by_time =
            check_pairing(&trajectory, frames, options).map_err(|error| error.in_file(&file))?;
        let pairing = if by_time {
            "interpolated at each frame's time"
        } else {
            "one for each frame, in order"
        };
        log.note(format!("poses from {} ({}), {pairing}", file.display(), trajectory.format()));
        if !by_time && options.time_offset != 0.0 {
            let rest = " has no effect on poses that are paired with frames in order";
            log.warn(Message::from(Key::TIME_OFFSET) + rest);
        }
        Ok(Self::File(trajectory))
    }

    pub(super) fn of_frame(
        &self,
        index: usize,
        time: Option<i64>,
        max_gap: i64,
    ) -> Result<Result<Isometry3<f64>, NoPose>> {
        match self {
            Self::Beside(files) => read_matrix(&files[index]).map(Ok),
            Self::File(trajectory) => trajectory.for_frame(index, time, max_gap),
        }
    }
}

/// Whether frames and poses are paired by time.
fn check_pairing(
    trajectory: &Trajectory,
    frames: &Frames,
    options: &RecordingOptions,
) -> Result<bool> {
    if let (Some(times), Some(poses)) = (&frames.times, trajectory.span()) {
        let span = time::span(times.iter().copied()).unwrap_or_default();
        let [first, last] = span.map(|time| time.saturating_add(options.offset_nanos()));
        let posed = |time| !matches!(trajectory.for_frame(0, Some(time), 0), Ok(Err(_)));
        if (last < poses[0] && !posed(last)) || (first > poses[1] && !posed(first)) {
            return Err(no_overlap(span, poses));
        }
        return Ok(true);
    }
    if trajectory.len() != frames.files.len() {
        let cause = format!(
            "it has {} poses, but there are {} frames",
            trajectory.len(),
            frames.files.len()
        );
        return Err(Error::invalid(cause).with_remedy(match trajectory.span() {
            Some(_) => "give one pose for each frame, or the frames' times in times.txt",
            None => "give one pose for each frame, or poses with times",
        }));
    }
    Ok(false)
}

/// `NAME.pose.txt` beside each frame, or `NAME.txt` in a folder called `pose` or `poses`.
fn matrix_files(frames: &Frames) -> Result<Option<Vec<PathBuf>>> {
    let mut by_stem = HashMap::new();
    for listing in &frames.around {
        for folder in listing
            .folders
            .iter()
            .filter(|folder| matches!(name(folder).as_str(), "pose" | "poses"))
        {
            by_stem.extend(Listing::of(folder)?.texts().map(|file| (stem(file), file.clone())));
        }
        let keyed =
            |file: &PathBuf| Some((stem(file).strip_suffix(".pose")?.to_owned(), file.clone()));
        by_stem.extend(listing.texts().filter_map(keyed));
    }
    let key = |frame: &Path| stem(frame).trim_end_matches(".depth").to_owned();
    if !frames.files.iter().any(|frame| by_stem.contains_key(&key(frame))) {
        return Ok(None);
    }
    let paired = frames.files.iter().map(|frame| {
        by_stem.get(&key(frame)).cloned().ok_or_else(|| {
            let cause =
                format!("other frames have a pose file, but {}.pose.txt is missing", key(frame));
            Error::invalid(cause).in_file(frame).with_remedy("restore it, or remove this frame")
        })
    });
    paired.collect::<Result<_>>().map(Some)
}

fn pose_file(root: &Path, frames: &Frames) -> Result<PathBuf> {
    // A file with a telling name counts even if its first row is bad, so that the fault is shown.
    let by_name = |file: &&PathBuf| {
        ["pose", "groundtruth", "ground_truth", "traj"].iter().any(|word| stem(file).contains(word))
    };
    for listing in &frames.around {
        let mut found: Vec<_> =
            listing.texts().filter(|file| Trajectory::recognises(file)).collect();
        if found.is_empty() {
            found = listing.texts().filter(by_name).collect();
        }
        match found[..] {
            [] => {}
            [only] => return Ok(only.clone()),
            _ => {
                let cause = format!("there are several pose files: {}", names(&found));
                return Err(Error::new(ErrorKind::Options, cause)
                    .advising(Message::from("choose one with ") + Key::POSES));
            }
        }
    }
    kitti_ground_truth(root).ok_or_else(|| {
        let cause = format!("there are {} frames, but no poses", frames.files.len());
        Error::new(ErrorKind::Options, cause)
            .advising(Message::from("give a TUM, KITTI or EuRoC file with ") + Key::POSES)
    })
}

/// KITTI keeps the poses of `sequences/00` in `poses/00.txt`.
fn kitti_ground_truth(root: &Path) -> Option<PathBuf> {
    let root = root.canonicalize().ok()?;
    let file = root.parent()?.parent()?.join("poses").join(root.file_name()?).with_extension("txt");
    file.is_file().then_some(file)
}

/// For KITTI, whose poses are camera 0's: from the lidar's frame to that camera's.
pub(super) fn camera_from_lidar(
    frames: &Frames,
    options: &RecordingOptions,
    log: &mut Log,
) -> Result<Option<Isometry3<f64>>> {
    if !matches!(frames.layout, Layout::Scans(_)) || options.body_from_sensor.is_some() {
        return Ok(None);
    }
    if let Some(file) = frames.side_file(|stem| stem == "calib")
        && let Some(transform) = read_kitti_calibration(file)?
    {
        log.note(format!(
            "the poses are taken as camera 0's, and turned into the lidar's by Tr in {}",
            file.display()
        ));
        return Ok(Some(transform));
    }
    if frames.layout == Layout::Scans(CloudFormat::Kitti) {
        log.warn(
            "there is no calib.txt with a line `Tr:`, so the poses are taken as the lidar's own; \
             KITTI's ground truth is the camera's, and needs that file",
        );
    }
    Ok(None)
}
