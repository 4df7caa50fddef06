//! Messages that carry points: PointCloud2, Livox's CustomMsg and LaserScan.

use super::Encoding;
use super::wire::Wire;
use crate::error::{Error, Result};
use crate::limits;
use crate::sweep::{RawTimes, TimeField};
use fiesta_core::{CloudLayout, Coordinate, PointCloud};

/// A cloud, and its points' times if it has any.
pub(super) type Timed = (PointCloud<'static>, Option<RawTimes>);

/// One value's place and type in a point.
#[derive(Clone, Copy)]
struct Field {
    offset: usize,
    datatype: u8,
}

const FLOAT32: u8 = 7;
const FLOAT64: u8 = 8;

impl Field {
    fn size(self) -> Option<usize> {
        match self.datatype {
            1 | 2 => Some(1),
            3 | 4 => Some(2),
            5 | 6 | FLOAT32 => Some(4),
            FLOAT64 | 9 | 10 => Some(8),
            _ => None,
        }
    }

    fn read(self, point: &[u8], big_endian: bool) -> f64 {
        let bytes = &point[self.offset..][..self.size().unwrap_or(0)];
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match (bytes, big_endian) {
            (_, true) => bytes.iter().fold(0, push),
            (&[a, b, c, d], _) => u32::from_le_bytes([a, b, c, d]).into(),
            (&[a, b, c, d, e, f, g, h], _) => u64::from_le_bytes([a, b, c, d, e, f, g, h]),
            _ => bytes.iter().rev().fold(0, push),
        };
        match self.datatype {
            1 => f64::from(bits as i8),
            3 => f64::from(bits as i16),
            5 => f64::from(bits as i32),
            9 => bits as i64 as f64,
            FLOAT32 => f64::from(f32::from_bits(bits as u32)),
            FLOAT64 => f64::from_bits(bits),
            _ => bits as f64,
        }
    }
}

fn check_count(points: usize) -> Result<()> {
    limits::check("points in a frame", points as u64, limits::FRAME_POINTS)
}

/// Whether a `sensor_msgs/PointCloud2` has rows, in which each beam keeps its place.
pub(super) fn is_organised(encoding: Encoding, message: &[u8]) -> Result<bool> {
    let mut wire = Wire::new(encoding, message)?;
    wire.header()?;
    Ok(wire.u32()? > 1)
}

/// A `sensor_msgs/PointCloud2`. The usual layouts keep the message as their buffer.
pub(super) fn point_cloud2(
    encoding: Encoding,
    message: Vec<u8>,
    with_times: bool,
) -> Result<Timed> {
    let mut wire = Wire::new(encoding, &message)?;
    wire.header()?;
    let (height, width) = (wire.u32()? as usize, wire.u32()? as usize);
    let (mut fields, mut time_fields) = ([None; 3], Vec::new());
    for _ in 0..wire.structures(13)? {
        let name = wire.name()?;
        let field = Field { offset: wire.u32()? as usize, datatype: wire.u8()? };
        let _count = wire.u32()?;
        if let Some(axis) = ["x", "y", "z"].iter().position(|axis| name.eq_ignore_ascii_case(axis))
        {
            fields[axis].get_or_insert(field);
        }
        time_fields.extend(TimeField::named(name).filter(|_| with_times).map(|kind| (kind, field)));
    }
    let big_endian = wire.u8()? != 0;
    let (point_step, row_step) = (wire.u32()? as usize, wire.u32()? as usize);
    let count = width.saturating_mul(height);
    check_count(count)?;
    let data = wire.bytes()?;
    if count == 0 {
        return Ok((PointCloud::from(Vec::<[f32; 3]>::new()), None));
    }

    let [Some(x), Some(y), Some(z)] = fields else {
        return Err(Error::invalid("its points lack one of the fields x, y and z"));
    };
    let fields = [x, y, z];
    for (field, name) in fields.iter().zip(["x", "y", "z"]) {
        let Field { offset, datatype } = field;
        let Some(size) = field.size() else {
            return Err(Error::invalid(format!("{name} has the unknown datatype {datatype}")));
        };
        if offset.saturating_add(size) > point_step {
            return Err(Error::invalid(format!(
                "{name}, at byte {offset}, ends outside its point of {point_step} bytes"
            )));
        }
    }
    // Filters often leave row_step stale or 0. It counts only where the data has room for padding.
    let row = width.saturating_mul(point_step);
    let packed = height == 1 || row_step < row || data.len() == row.saturating_mul(height);
    let row_step = if packed { row } else { row_step };
    let needed = row_step.saturating_mul(height - 1).saturating_add(row);
    if data.len() < needed {
        return Err(Error::invalid(format!(
            "{width}×{height} points need {needed} bytes, but its data has {}",
            data.len()
        )));
    }

    let rows = (0..height).map(|index| &data[index * row_step..][..row]);
    let points = rows.flat_map(|row| row.chunks_exact(point_step));
    // A time that is no number in the point is passed over, as any other field is.
    time_fields.retain(|(_, field)| {
        field.size().is_some_and(|size| field.offset.saturating_add(size) <= point_step)
    });
    let times = time_fields.into_iter().min_by_key(|(kind, _)| *kind).map(|(kind, field)| {
        let mut values = Vec::with_capacity(count);
        points.clone().for_each(|point| values.push(field.read(point, big_endian)));
        RawTimes::new(kind, values)
    });

    let coordinate = match fields.map(|field| field.datatype) {
        [FLOAT32, FLOAT32, FLOAT32] => Some(Coordinate::F32),
        [FLOAT64, FLOAT64, FLOAT64] => Some(Coordinate::F64),
        _ => None,
    };
    if let Some(coordinate) = coordinate
        && row_step == row
        && big_endian == cfg!(target_endian = "big")
    {
        let start = message.len() - wire.remaining() - data.len();
        let layout = CloudLayout::new(coordinate, point_step, fields.map(|f| start + f.offset));
        return Ok((PointCloud::from_bytes(message, count, layout)?, times));
    }
    let points = points.map(|point| fields.map(|field| field.read(point, big_endian)));
    Ok((PointCloud::from(points.collect::<Vec<_>>()), times))
}

/// A `CustomMsg` of either Livox driver.
pub(super) fn livox(encoding: Encoding, message: &[u8]) -> Result<Timed> {
    const UNTAGGED: usize = 18;
    let mut wire = Wire::new(encoding, message)?;
    wire.header()?;
    let (_timebase, _point_num, _id_and_reserved) = (wire.u64()?, wire.u32()?, wire.take(4)?);
    let count = wire.structures(UNTAGGED)?;
    check_count(count)?;
    // A point ends with its reflectivity, tag and line. The first ROS 1 driver had no tag.
    let untagged = wire.encoding() == Encoding::Ros1 && wire.remaining() == count * UNTAGGED;
    // The offsets are from the timebase, which is the header's stamp on the lidar's own clock.
    let (mut points, mut offsets) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for _ in 0..count {
        offsets.push(wire.u32()?.into());
        points.push([wire.f32()?, wire.f32()?, wire.f32()?]);
        wire.take(if untagged { 2 } else { 3 })?;
    }
    Ok((PointCloud::from(points), Some(RawTimes::of_driver(TimeField::OffsetTime, offsets))))
}

/// A `sensor_msgs/LaserScan`: its returns, and the directions of its empty beams.
pub(super) fn laser_scan(encoding: Encoding, message: &[u8]) -> Result<Timed> {
    let mut wire = Wire::new(encoding, message)?;
    wire.header()?;
    let (first_angle, _last_angle, step) = (wire.f32()?, wire.f32()?, wire.f32()?);
    let (time_increment, _scan_time) = (wire.f32()?, wire.f32()?);
    let (nearest, farthest) = (wire.f32()?, wire.f32()?);
    if !(first_angle.is_finite() && step.is_finite()) {
        return Err(Error::invalid("its angles are not finite"));
    }
    let farthest = if farthest > 0.0 { farthest } else { f32::INFINITY };
    let count = wire.length(4)?;
    check_count(count)?;
    let (mut points, mut empty) = (Vec::with_capacity(count), Vec::new());
    let mut times = RawTimes::of_driver(TimeField::TimeIncrement, Vec::with_capacity(count));
    for beam in 0..count {
        let (range, time) = (wire.f32()?, beam as f64 * f64::from(time_increment));
        let (sin, cos) = (f64::from(first_angle) + beam as f64 * f64::from(step)).sin_cos();
        // "Nothing in range" is +infinity (REP 117), or the maximum range itself. NaN, 0 and
        // −infinity may be errors or something too near to measure, and must never clear.
        if range >= farthest {
            empty.push([cos as f32, sin as f32, 0.0]);
            times.missing.push(time);
        } else if range >= nearest && range > 0.0 {
            let range = f64::from(range);
            points.push([(range * cos) as f32, (range * sin) as f32, 0.0]);
            times.values.push(time);
        }
    }
    Ok((PointCloud::from(points).with_missing_directions(empty), Some(times)))
}
