//! ROS bags, through `Recording`.

mod cameras;
mod choosing;
mod clocks;
mod containers;
mod corrections;
mod links;
mod meanings;
mod messages;
mod poses;
mod spelling;
mod sweeps;
mod writer;

use fiesta_core::{Frame, Isometry3, Point3, RangeData, Vector3};
use fiesta_io::{Description, Error, RecordingOptions};
use std::collections::BTreeMap;
use std::path::Path;
use writer::{Bag, PLAIN, Wire};

const POINT: [[f32; 3]; 1] = [[1.0, 2.0, 3.0]];

fn options() -> RecordingOptions {
    RecordingOptions::new()
}

/// Where the robot is at a time. Interpolation follows this motion exactly.
fn robot(time: f64) -> Isometry3<f64> {
    Isometry3::new(Vector3::new(time, -2.0 * time, 1.0), Vector3::z() * 0.3 * time)
}

fn mounting() -> Isometry3<f64> {
    Isometry3::new(Vector3::new(0.1, 0.2, 0.3), Vector3::new(0.3, -0.2, 0.1))
}

/// `count` times from `first`, a tenth of a second apart.
fn times(first: f64, count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |step| first + f64::from(step) / 10.0)
}

impl Bag {
    /// The robot's poses on `/tf`, from 10 s on.
    fn drive(&mut self, link: [&str; 2], count: u32) -> &mut Self {
        times(10.0, count).fold(self, |bag, time| bag.tf("/tf", time, link, robot(time)))
    }

    /// Clouds halfway between the poses of `drive`.
    fn scans(&mut self, topic: &str, frame: &str, count: u32) -> &mut Self {
        times(10.05, count).fold(self, |bag, time| bag.cloud(topic, time, frame, &POINT))
    }

    fn fix(&mut self, link: [&str; 2], pose: Isometry3<f64>) -> &mut Self {
        self.tf("/tf_static", 10.0, link, pose)
    }

    fn with_file<T>(&self, action: impl FnOnce(&Path) -> T) -> T {
        let bytes = if self.wire == Wire::Ros1 { self.ros1(PLAIN, 7) } else { self.mcap(PLAIN, 7) };
        with_file(&bytes, action)
    }

    fn read(&self, options: RecordingOptions) -> Reading {
        self.with_file(|path| read(path, options)).unwrap()
    }

    fn refusal(&self, options: RecordingOptions) -> String {
        self.with_file(|path| read(path, options)).unwrap_err().to_string()
    }

    fn describe(&self) -> Description {
        self.with_file(|path| options().describe(path)).unwrap()
    }
}

fn with_file<T>(bytes: &[u8], action: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("полёт 100% #1?.bag");
    std::fs::write(&path, bytes).unwrap();
    action(&path)
}

#[derive(Debug)]
struct Reading {
    frames: Vec<Frame<'static>>,
    dropped: BTreeMap<String, u64>,
    notices: String,
}

fn read(path: &Path, options: RecordingOptions) -> Result<Reading, Error> {
    let mut recording = options.open(path)?;
    let frames = recording.by_ref().collect::<Result<_, _>>()?;
    let notices = recording.take_notices().iter().map(|notice| format!("{notice}\n")).collect();
    Ok(Reading { frames, dropped: recording.dropped().clone(), notices })
}

impl Reading {
    #[track_caller]
    fn assert_poses(&self, count: usize, expected: impl Fn(f64) -> Isometry3<f64>) {
        assert_eq!(self.frames.len(), count, "{:?} {}", self.dropped, self.notices);
        for frame in &self.frames {
            assert_pose(frame, expected(frame.time().unwrap()));
        }
    }

    fn dropped(&self) -> Vec<(&str, u64)> {
        self.dropped.iter().map(|(reason, count)| (reason.as_str(), *count)).collect()
    }
}

#[track_caller]
fn assert_pose(frame: &Frame<'_>, expected: Isometry3<f64>) {
    let found = frame.world_from_sensor();
    assert!((found.to_matrix() - expected.to_matrix()).amax() < 1e-6, "{found} is not {expected}");
}

fn points(frame: &Frame<'_>) -> Vec<[f64; 3]> {
    match frame.data() {
        RangeData::Cloud(cloud) => cloud.points().collect(),
        RangeData::Depth(image) => image.points().collect(),
        _ => unreachable!(),
    }
}

#[track_caller]
fn assert_near(found: &[[f64; 3]], expected: &[[f64; 3]]) {
    let near = |(a, b): (&[f64; 3], &[f64; 3])| (Point3::from(*a) - Point3::from(*b)).norm() < 1e-5;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(near), "{found:?}");
}

#[track_caller]
fn assert_says(text: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(text.contains(piece), "{piece:?} is not in {text:?}");
    }
}
