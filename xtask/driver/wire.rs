//! What passes between a benchmark and its driver: records, each a length and that many bytes.

#![allow(dead_code, reason = "each end uses its half")]

use bytemuck::Pod;
use fiesta_map::nalgebra::{Quaternion, UnitQuaternion};
use fiesta_map::{
    CloudLayout, Coordinate, DepthImage, DepthPixels, Frame, Intrinsics, Isometry3, PointCloud,
    RangeData,
};
use std::io::{self, Read, Write};

pub fn put<T: Pod>(to: &mut impl Write, values: &[T]) -> io::Result<()> {
    to.write_all(&size_of_val(values).to_ne_bytes())?;
    to.write_all(bytemuck::cast_slice(values))
}

pub fn take<T: Pod>(from: &mut impl Read) -> io::Result<Vec<T>> {
    let mut length = [0; size_of::<usize>()];
    from.read_exact(&mut length)?;
    let mut values = bytemuck::zeroed_vec(usize::from_ne_bytes(length) / size_of::<T>());
    from.read_exact(bytemuck::cast_slice_mut(&mut values))?;
    Ok(values)
}

fn timed_pose(time: f64, pose: &Isometry3<f64>) -> [f64; 8] {
    let ([x, y, z], [i, j, k, w]) = (pose.translation.vector.into(), pose.rotation.coords.into());
    [time, x, y, z, i, j, k, w]
}

fn time_and_pose([time, x, y, z, i, j, k, w]: [f64; 8]) -> (f64, Isometry3<f64>) {
    let rotation = UnitQuaternion::new_unchecked(Quaternion::new(w, i, j, k));
    (time, Isometry3::from_parts([x, y, z].into(), rotation))
}

/// The pixels or points keep their type and layout.
pub fn put_frame(to: &mut impl Write, frame: &Frame<'_>) -> io::Result<()> {
    put(to, &[timed_pose(frame.time().unwrap_or(f64::NAN), frame.world_from_sensor())])?;
    match frame.data() {
        RangeData::Depth(image) => {
            let (size, bytes): (_, &[u8]) = match image.pixels() {
                DepthPixels::U16(pixels) => (2, bytemuck::cast_slice(pixels)),
                DepthPixels::F32(pixels) => (4, bytemuck::cast_slice(pixels)),
                _ => return Err(io::Error::other("this sort of pixel cannot be handed over")),
            };
            put(to, &[frame.sensor(), size, image.width(), image.height(), image.row_stride()])?;
            let Intrinsics { fx, fy, cx, cy, .. } = image.intrinsics();
            put(to, &[[fx, fy, cx, cy, image.units_per_metre()]])?;
            put(to, bytes)?;
        }
        RangeData::Cloud(cloud) => {
            let CloudLayout { coordinate, stride, offsets: [x, y, z], .. } = cloud.layout();
            let size = if coordinate == Coordinate::F32 { 4 } else { 8 };
            put(to, &[frame.sensor(), size, cloud.len(), stride, x, y, z])?;
            put(to, cloud.bytes())?;
            put(to, cloud.missing_directions())?;
        }
        _ => return Err(io::Error::other("this sort of range data cannot be handed over")),
    }
    #[cfg(feature = "sweeps")]
    if let Some(sweep) = frame.sweep() {
        put(to, &Vec::from_iter(sweep.poses().iter().map(|(time, at)| timed_pose(*time, at))))?;
        put(to, sweep.times())?;
        return put(to, sweep.missing_times());
    }
    (0..3).try_for_each(|_| put::<f64>(to, &[]))
}

pub fn take_frame(from: &mut impl Read) -> Result<Frame<'static>, Box<dyn std::error::Error>> {
    let ((time, pose), shape) = (time_and_pose(take(from)?[0]), take::<usize>(from)?);
    let data: RangeData<'static> = match shape[1..] {
        [size, width, height, stride] => {
            let [fx, fy, cx, cy, scale] = take::<[f64; 5]>(from)?[0];
            let pixels: DepthPixels<'_> =
                if size == 2 { take::<u16>(from)?.into() } else { take::<f32>(from)?.into() };
            let intrinsics = Intrinsics::new(fx, fy, cx, cy)?;
            let image = DepthImage::strided(pixels, width, height, stride, intrinsics)?;
            image.with_scale(scale)?.into()
        }
        [size, len, stride, x, y, z] => {
            let coordinate = if size == 4 { Coordinate::F32 } else { Coordinate::F64 };
            let layout = CloudLayout::new(coordinate, stride, [x, y, z]);
            let cloud = PointCloud::from_bytes(take::<u8>(from)?, len, layout)?;
            cloud.with_missing_directions(take(from)?).into()
        }
        _ => return Err("the record is no frame".into()),
    };
    let frame = Frame::new(pose, data)?.with_time(time).with_sensor(shape[0]);
    let _sweep = (take::<[f64; 8]>(from)?, take::<f64>(from)?, take::<f64>(from)?);
    #[cfg(feature = "sweeps")]
    if !_sweep.0.is_empty() {
        let (poses, times, missing) = _sweep;
        let sweep = fiesta_map::Sweep::new(times, poses.into_iter().map(time_and_pose).collect())?;
        return Ok(frame.with_sweep(sweep.with_missing_times(missing))?);
    }
    Ok(frame)
}
