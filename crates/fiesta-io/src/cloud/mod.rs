//! Point cloud files.

mod lzf;
mod pcd;
mod placed;
mod ply;
mod records;

pub(crate) use pcd::viewpoint;
pub(crate) use placed::seen_from;

use crate::error::{Error, Result};
use crate::{PointList, limits, peek};
use fiesta_core::PointCloud;
use records::{Field, Records, Scalar, Sink, Times};
use std::path::Path;

/// Reads a PCD, PLY, KITTI `.bin` or XYZ text file whole, with its missing returns.
///
/// No precision is lost: the cloud holds `f64` unless every value fits an `f32`.
pub fn read_cloud(path: impl AsRef<Path>) -> Result<PointCloud<'static>> {
    read_scan(path.as_ref(), None)
}

/// As [`read_cloud`]. If there is a place for them, it gets the points' times where they have any.
pub(crate) fn read_scan(path: &Path, times: Times<'_>) -> Result<PointCloud<'static>> {
    let mut points = Points::Singles(Vec::new());
    visit_timed(path, limits::FRAME_POINTS, times, &mut |batch| {
        points.extend(batch);
        Ok(())
    })?;
    Ok(match points {
        Points::Singles(points) => points.into(),
        Points::Doubles(points) => points.into(),
    })
}

enum Points {
    Singles(Vec<[f32; 3]>),
    Doubles(Vec<[f64; 3]>),
}

impl Points {
    fn extend(&mut self, batch: &[[f64; 3]]) {
        let fits =
            |all: bool, value: &f64| all & ((f64::from(*value as f32) == *value) | value.is_nan());
        match self {
            Self::Singles(points) if batch.as_flattened().iter().fold(true, fits) => {
                points.extend(batch.iter().map(|&[x, y, z]| [x as f32, y as f32, z as f32]));
            }
            Self::Singles(points) => {
                let earlier = points.iter().map(|point| point.map(f64::from));
                *self = Self::Doubles(earlier.chain(batch.iter().copied()).collect());
            }
            Self::Doubles(points) => points.extend_from_slice(batch),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CloudFormat {
    Pcd,
    Ply,
    Kitti,
    Text,
}

impl CloudFormat {
    pub(crate) fn from_header(path: &Path) -> Option<Self> {
        match peek::first_word(path)?.as_str() {
            "ply" => Some(Self::Ply),
            "version" | "fields" if !matches!(peek::extension(path).as_str(), "txt" | "csv") => {
                Some(Self::Pcd)
            }
            _ => None,
        }
    }

    pub(crate) fn from_extension(extension: &str) -> Option<Self> {
        match extension {
            "pcd" => Some(Self::Pcd),
            "ply" => Some(Self::Ply),
            "bin" => Some(Self::Kitti),
            "xyz" | "asc" | "pts" => Some(Self::Text),
            _ => None,
        }
    }

    pub(crate) fn of(path: &Path) -> Self {
        let by_name = || Self::from_extension(&peek::extension(path));
        Self::from_header(path).or_else(by_name).unwrap_or(Self::Text)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Pcd => "PCD",
            Self::Ply => "PLY",
            Self::Kitti => "KITTI .bin",
            Self::Text => "XYZ text",
        }
    }
}

/// Streams a cloud of at most `limit` points into `sink`.
pub(crate) fn visit(path: &Path, limit: u64, sink: Sink<'_>) -> Result<()> {
    visit_timed(path, limit, None, sink)
}

fn visit_timed(path: &Path, limit: u64, times: Times<'_>, sink: Sink<'_>) -> Result<()> {
    peek::check_rereadable(path)?;
    let outcome = match CloudFormat::of(path) {
        CloudFormat::Pcd => pcd::visit(path, limit, times, sink),
        CloudFormat::Ply => ply::visit(path, limit, times, sink),
        CloudFormat::Kitti => visit_kitti(path, limit, sink),
        CloudFormat::Text => visit_text(path, limit, sink),
    };
    outcome.map_err(|error| error.in_file(path))
}

fn visit_kitti(path: &Path, limit: u64, sink: Sink<'_>) -> Result<()> {
    let mut file = std::fs::File::open(path)?;
    let bytes = file.metadata()?.len();
    if !bytes.is_multiple_of(16) {
        return Err(Error::invalid(format!(
            "its {bytes} bytes are no whole number of KITTI points (x, y, z and reflectance, \
             4 bytes each), so it is cut short or in another format"
        )));
    }
    limits::check("points", bytes / 16, limit)?;
    // The format has no header. With another number of fields, coordinates land in the fourth.
    let start = peek::first_bytes(path, 1 << 14)?;
    let is_odd = |record: &&[u8; 16]| !(0.0..1e9).contains(&Scalar::F32.read(&record[12..], false));
    if start.as_chunks::<16>().0.iter().filter(is_odd).count() * 20 > start.len() / 16 {
        let cause = "these are no KITTI points (x, y, z and reflectance as f32): \
                     many of the fourth values are negative, huge or NaN";
        return Err(Error::invalid(cause).with_remedy("convert the scans to PCD"));
    }
    if let Some(width) = other_width(&start, bytes / 4) {
        let cause = format!(
            "these are no KITTI points (x, y, z and reflectance as f32): they seem to have {width} values each"
        );
        return Err(Error::invalid(cause).with_remedy("convert the scans to PCD"));
    }
    let fields = [0, 4, 8].map(|offset| Field { scalar: Scalar::F32, offset });
    Records { fields, stride: 16, big_endian: false }.visit(&mut file, bytes / 16, None, sink)
}

/// The values in a point, if that is not 4. A value is more like the same one of the next point than
/// like any other.
fn other_width(start: &[u8], values_in_file: u64) -> Option<usize> {
    let values =
        Vec::from_iter(start.as_chunks::<4>().0.iter().map(|value| Scalar::F32.read(value, false)));
    let roughness = |width: usize| {
        let steps = values.iter().zip(&values[width..]).map(|(a, b)| (a - b).abs().sqrt());
        steps.filter(|step| step.is_finite()).sum::<f64>() / (values.len() - width) as f64
    };
    let widths =
        (3..=9).filter(|width| values.len() >= 200 && values_in_file.is_multiple_of(*width as u64));
    let best = widths.min_by(|a, b| roughness(*a).total_cmp(&roughness(*b)))?;
    // The two beams of some lidars take turns, so that each second point is more alike.
    let share = if best == 8 { 0.25 } else { 0.75 };
    (roughness(best) < share * roughness(4).min(if best == 8 { f64::MAX } else { roughness(8) }))
        .then_some(best)
}

fn visit_text(path: &Path, limit: u64, sink: Sink<'_>) -> Result<()> {
    for (count, point) in (1..).zip(PointList::open(path)?) {
        limits::check("points", count, limit)?;
        sink(&[point?.into()])?;
    }
    Ok(())
}
