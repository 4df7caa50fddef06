//! A recording, written again with one mistake in it.

use crate::bench::sets::{Set, Source};
use anyhow::Result;
use fiesta_map::io::Trajectory;
use fiesta_map::nalgebra::{Quaternion, UnitQuaternion};
use fiesta_map::{Frame, Isometry3, Point3, RangeData};
use std::fmt::Write;
use std::fs;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    None,
    /// A camera is posed with x forward, or a lidar with z forward.
    Axes,
    Inverse,
    WFirst,
    /// By 0.1 s, or by one frame where poses are paired in order.
    Late,
    /// Depth in fifths of a millimetre is read as millimetres.
    Scale,
    AlongRay,
    InWorld,
}

impl Mistake {
    pub const ALL: [Self; 8] = {
        use Mistake::*;
        [None, Axes, Inverse, WFirst, Late, Scale, AlongRay, InWorld]
    };

    pub fn applies(self, is_depth: bool) -> bool {
        match self {
            Self::Scale | Self::AlongRay => is_depth,
            Self::InWorld => !is_depth,
            _ => true,
        }
    }
}

pub fn write(folder: &Path, (source, set): (&Source, &Set), mistake: Mistake) -> Result<()> {
    for (number, frame) in set.frames.iter().enumerate() {
        write_frame(folder, number, frame, mistake)?;
    }
    let times = set.frames.iter().map(|frame| Some(format!("{:.6}\n", frame.time()?)));
    if let Some(times) = times.collect::<Option<String>>() {
        fs::write(folder.join("times.txt"), times)?;
    }
    let timed =
        source.path.as_ref().map(|path| path.join("groundtruth.txt")).filter(|it| it.is_file());
    // Where there is one pose for each frame, there is nothing to interpolate.
    let is_dense =
        |file: &Path| Trajectory::open(file).is_ok_and(|it| it.poses().len() > set.frames.len());
    let timed = timed.filter(|file| is_dense(file));
    let mut poses = match &timed {
        Some(file) => Trajectory::open(file)?.poses().collect::<Result<_, _>>()?,
        None => Vec::from_iter(set.frames.iter().map(|frame| (None, *frame.world_from_sensor()))),
    };
    if mistake == Mistake::Late && timed.is_none() {
        poses.insert(0, poses[0]);
        poses.pop();
    }
    // Takes a camera's axes to those with x forward.
    let turn = UnitQuaternion::new_normalize(Quaternion::new(1.0, -1.0, 1.0, -1.0));
    let mut text = format!("{}x y z qx qy qz qw\n", if timed.is_some() { "time " } else { "" });
    for (time, pose) in poses {
        let pose: Isometry3<f64> = match mistake {
            Mistake::Axes => pose * if set.is_depth() { turn.inverse() } else { turn },
            Mistake::Inverse => pose.inverse(),
            _ => pose,
        };
        let mut quaternion: [f64; 4] = pose.rotation.coords.into();
        quaternion.rotate_right(usize::from(mistake == Mistake::WFirst));
        let time = time.map(|time| if mistake == Mistake::Late { time + 0.1 } else { time });
        for number in time.iter().chain(&pose.translation.vector).chain(&quaternion) {
            write!(text, "{number} ")?;
        }
        text.push('\n');
    }
    Ok(fs::write(folder.join("poses.txt"), text)?)
}

fn write_frame(folder: &Path, number: usize, frame: &Frame<'_>, mistake: Mistake) -> Result<()> {
    let (name, bytes) = match frame.data() {
        RangeData::Depth(image) => {
            let (camera, width, height) = (image.intrinsics(), image.width(), image.height());
            let numbers = format!("{} {} {} {}\n", camera.fx, camera.fy, camera.cx, camera.cy);
            fs::write(folder.join("camera-intrinsics.txt"), numbers)?;
            let header = format!(
                "{{'descr': '<u2', 'fortran_order': False, 'shape': ({height}, {width})}}\n"
            );
            let mut bytes =
                [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
                    .concat();
            for (column, row) in (0..width * height).map(|at| (at % width, at / width)) {
                let [x, y] = image.ray(column, row).unwrap_or_default();
                let scale = match mistake {
                    Mistake::Scale => 5000.0,
                    Mistake::AlongRay => 1000.0 * (1.0 + x * x + y * y).sqrt(),
                    _ => 1000.0,
                };
                bytes.extend(
                    (image.depth(column, row).map_or(0.0, |it| it * scale).round() as u16)
                        .to_le_bytes(),
                );
            }
            (format!("depth{number}.npy"), bytes)
        }
        RangeData::Cloud(cloud) => {
            let pose = (mistake == Mistake::InWorld).then_some(*frame.world_from_sensor());
            let points = cloud.points().filter(|point| *point != [0.0; 3]);
            let points = Vec::from_iter(
                points.map(|it| (pose.unwrap_or_default() * Point3::from(it)).cast::<f32>()),
            );
            let header =
                format!("VERSION 0.7\nFIELDS x y z\nPOINTS {}\nDATA binary\n", points.len());
            let values =
                points.iter().flat_map(|point| point.iter().flat_map(|value| value.to_le_bytes()));
            (format!("{number}.pcd"), header.bytes().chain(values).collect())
        }
        _ => anyhow::bail!("this kind of frame cannot be written"),
    };
    Ok(fs::write(folder.join(name), bytes)?)
}
