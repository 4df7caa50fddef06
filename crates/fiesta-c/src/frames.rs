//! Depth images and clouds, read where they are.

use crate::mapper::fiesta_mapper;
use crate::pointers::{array, output, point, shared, unique};
use crate::status::{Failure, fiesta_status, guard};
use fiesta_map::{
    CloudLayout, Coordinate, DepthImage, DepthPixels, Frame, Intrinsics, PointCloud, RangeData,
    Sweep, pose_from_matrix, pose_from_quaternion,
};

/// A rigid transform: the top three rows of its 4x4 matrix. The translation is rows[i][3].
#[repr(C)]
pub struct fiesta_pose {
    pub(crate) rows: [[f64; 4]; 3],
}

impl From<fiesta_map::Isometry3<f64>> for fiesta_pose {
    fn from(pose: fiesta_map::Isometry3<f64>) -> Self {
        let [a, b, c, _] = pose.to_homogeneous().transpose().into();
        Self { rows: [a, b, c] }
    }
}

/// A pinhole camera, in pixels, with x to the right, y down and z forward.
#[repr(C)]
pub struct fiesta_camera {
    width: usize,
    height: usize,
    fx: f64,
    fy: f64,
    cx: f64,
    cy: f64,
}

/// When each point of a cloud was measured, and where the sensor was meanwhile. All its times are
/// seconds on one clock.
#[repr(C)]
pub struct fiesta_sweep {
    /// One for each point.
    point_times: *const f64,
    /// Two or more, rising, which cover the points' times.
    pose_times: *const f64,
    /// The world_from_sensor at each of those.
    poses: *const fiesta_pose,
    pose_count: usize,
}

/// Makes a pose from a position and a unit quaternion, which is four doubles: x, y, z, w.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_pose_from_quaternion(
    position: *const f64,
    xyzw: *const f64,
    pose: *mut fiesta_pose,
) -> fiesta_status {
    guard(|| unsafe {
        let rotation = *shared("xyzw", xyzw.cast::<[f64; 4]>())?;
        let matrix = pose_from_quaternion(point("position", position)?.into(), rotation)?;
        output("pose", pose)?.write(matrix.into());
        Ok(())
    })
}

unsafe fn integrate(
    mapper: *mut fiesta_mapper,
    data: RangeData<'_>,
    placed: (*const fiesta_pose, f64, usize),
) -> Result<(), Failure> {
    unsafe { integrate_swept(mapper, data, None, placed) }
}

unsafe fn integrate_swept(
    mapper: *mut fiesta_mapper,
    data: RangeData<'_>,
    sweep: Option<Sweep>,
    (world_from_sensor, time, sensor): (*const fiesta_pose, f64, usize),
) -> Result<(), Failure> {
    let pose = pose_from_matrix(&unsafe { shared("world_from_sensor", world_from_sensor) }?.rows)?;
    let frame = Frame::new(pose, data)?.with_time(time).with_sensor(sensor);
    let frame = sweep.into_iter().try_fold(frame, Frame::with_sweep)?;
    unsafe { unique("mapper", mapper) }?.0.integrate(&frame)?;
    Ok(())
}

unsafe fn image<'a, T: 'a>(
    pixels: *const T,
    row_bytes: usize,
    units_per_metre: f64,
    camera: *const fiesta_camera,
) -> Result<RangeData<'a>, Failure>
where
    &'a [T]: Into<DepthPixels<'a>>,
{
    let &fiesta_camera { width, height, fx, fy, cx, cy } = unsafe { shared("camera", camera) }?;
    let stride = if row_bytes == 0 { width } else { row_bytes / size_of::<T>() };
    if !row_bytes.is_multiple_of(size_of::<T>()) || stride < width {
        return Err(Failure::invalid(format!(
            "`row_bytes` is {row_bytes}, but must be 0, or the bytes of {width} or more whole pixels"
        )));
    }
    let count = height.saturating_sub(1).saturating_mul(stride).saturating_add(width);
    let pixels = unsafe { array("pixels", pixels, count) }?;
    let image =
        DepthImage::strided(pixels, width, height, stride, Intrinsics::new(fx, fy, cx, cy)?);
    Ok(image?.with_scale(units_per_metre)?.into())
}

pub(crate) unsafe fn cloud<'a, T>(
    xyz: *const T,
    count: usize,
    stride: usize,
) -> Result<RangeData<'a>, Failure> {
    let width = size_of::<T>();
    let stride = if stride == 0 { 3 * width } else { stride };
    if stride < 3 * width {
        return Err(Failure::invalid(format!(
            "`point_bytes` is {stride}, but must be 0, or at least {}",
            3 * width
        )));
    }
    let span = count
        .checked_sub(1)
        .map_or(0, |gaps| gaps.saturating_mul(stride).saturating_add(3 * width));
    let bytes = unsafe { array("xyz", xyz.cast::<u8>(), span) }?;
    let coordinate = if width == 4 { Coordinate::F32 } else { Coordinate::F64 };
    let layout = CloudLayout::new(coordinate, stride, [0, width, 2 * width]);
    Ok(PointCloud::from_bytes(bytes, count, layout)?.into())
}

unsafe fn read_sweep(sweep: *const fiesta_sweep, points: usize) -> Result<Sweep, Failure> {
    let &fiesta_sweep { point_times, pose_times, poses, pose_count } =
        unsafe { shared("sweep", sweep) }?;
    let times = unsafe { array("pose_times", pose_times, pose_count) }?;
    let poses = times.iter().zip(unsafe { array("poses", poses, pose_count) }?);
    let poses = poses.map(|(time, pose)| Ok((*time, pose_from_matrix(&pose.rows)?)));
    let poses = poses.collect::<Result<_, Failure>>()?;
    Ok(Sweep::new(unsafe { array("point_times", point_times, points) }?.into(), poses)?)
}

/// Takes in a depth image, in which 0 and 65535 are missing. Distances follow at the next update.
///
/// Rows start `row_bytes` apart, or with 0 follow each other. `units_per_metre` is 1000 for
/// millimetres. `time` is seconds on any clock, or NAN for none. `sensor` is 0, unless several
/// feed one map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_integrate_depth_u16(
    mapper: *mut fiesta_mapper,
    pixels: *const u16,
    row_bytes: usize,
    units_per_metre: f64,
    camera: *const fiesta_camera,
    world_from_sensor: *const fiesta_pose,
    time: f64,
    sensor: usize,
) -> fiesta_status {
    let placed = (world_from_sensor, time, sensor);
    guard(|| unsafe {
        integrate(mapper, image(pixels, row_bytes, units_per_metre, camera)?, placed)
    })
}

/// The same for floats, of which 0 and infinity are missing. NaN and negative values never clear.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_integrate_depth_f32(
    mapper: *mut fiesta_mapper,
    pixels: *const f32,
    row_bytes: usize,
    units_per_metre: f64,
    camera: *const fiesta_camera,
    world_from_sensor: *const fiesta_pose,
    time: f64,
    sensor: usize,
) -> fiesta_status {
    let placed = (world_from_sensor, time, sensor);
    guard(|| unsafe {
        integrate(mapper, image(pixels, row_bytes, units_per_metre, camera)?, placed)
    })
}

/// Takes in `count` points in the sensor's frame. Zero and NaN points are missing.
///
/// `xyz` is the first point's x, with y and z behind it. Points start `point_bytes` apart, or with
/// 0 follow each other. `time` and `sensor` are as for a depth image.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_integrate_cloud_f32(
    mapper: *mut fiesta_mapper,
    xyz: *const f32,
    count: usize,
    point_bytes: usize,
    world_from_sensor: *const fiesta_pose,
    time: f64,
    sensor: usize,
) -> fiesta_status {
    let placed = (world_from_sensor, time, sensor);
    guard(|| unsafe { integrate(mapper, cloud(xyz, count, point_bytes)?, placed) })
}

/// The same for doubles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_integrate_cloud_f64(
    mapper: *mut fiesta_mapper,
    xyz: *const f64,
    count: usize,
    point_bytes: usize,
    world_from_sensor: *const fiesta_pose,
    time: f64,
    sensor: usize,
) -> fiesta_status {
    let placed = (world_from_sensor, time, sensor);
    guard(|| unsafe { integrate(mapper, cloud(xyz, count, point_bytes)?, placed) })
}

/// Takes in a lidar's cloud, and places each point by the pose at its own time.
///
/// `world_from_sensor` places a cloud that is de-skewed already, and any if the setting `deskew`
/// is off. The other arguments are as for a cloud without a sweep.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_integrate_sweep_f32(
    mapper: *mut fiesta_mapper,
    xyz: *const f32,
    count: usize,
    point_bytes: usize,
    sweep: *const fiesta_sweep,
    world_from_sensor: *const fiesta_pose,
    time: f64,
    sensor: usize,
) -> fiesta_status {
    let placed = (world_from_sensor, time, sensor);
    guard(|| unsafe {
        let cloud = cloud(xyz, count, point_bytes)?;
        integrate_swept(mapper, cloud, Some(read_sweep(sweep, count)?), placed)
    })
}

/// The same for doubles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mapper_integrate_sweep_f64(
    mapper: *mut fiesta_mapper,
    xyz: *const f64,
    count: usize,
    point_bytes: usize,
    sweep: *const fiesta_sweep,
    world_from_sensor: *const fiesta_pose,
    time: f64,
    sensor: usize,
) -> fiesta_status {
    let placed = (world_from_sensor, time, sensor);
    guard(|| unsafe {
        let cloud = cloud(xyz, count, point_bytes)?;
        integrate_swept(mapper, cloud, Some(read_sweep(sweep, count)?), placed)
    })
}
