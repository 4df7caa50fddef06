//! What `pickle` keeps: each class is made again from one string of bytes.

use crate::errors::invalid;
use fiesta_map::{
    CloudLayout, Coordinate, DepthImage, DepthPixels, Error, Intrinsics, Isometry3, PointCloud,
    Provenance, RangeData, pose_from_quaternion,
};
use pyo3::PyTypeInfo;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};
use serde::{Deserialize, Serialize};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A class, and its argument.
pub type Reduced<'py> = (Bound<'py, PyType>, (Bound<'py, PyBytes>,));

pub fn reduced<'py, T: PyTypeInfo>(py: Python<'py>, bytes: &[u8]) -> Reduced<'py> {
    (py.get_type::<T>(), (PyBytes::new(py, bytes),))
}

pub fn encode(value: &impl Serialize) -> PyResult<Vec<u8>> {
    postcard::to_vec(&(VERSION, value)).map_err(invalid)
}

pub fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> PyResult<T> {
    let damaged = |error| invalid(format!("the pickle is damaged: {error}"));
    match postcard::take_from_bytes::<&str>(bytes).map_err(damaged)? {
        (VERSION, rest) => postcard::from_bytes(rest).map_err(damaged),
        (other, _) => Err(invalid(format!(
            "the pickle is from version {other:?}, and this is {VERSION}: a map outlasts an \
             upgrade as a file from Mapper.save"
        ))),
    }
}

/// A translation and a quaternion, which a matrix would not give back to the last bit.
type Pose = ([f64; 3], [f64; 4]);

fn parts(pose: &Isometry3<f64>) -> Pose {
    (pose.translation.vector.into(), pose.rotation.coords.into())
}

#[derive(Serialize, Deserialize)]
pub struct Frame {
    pose: Pose,
    data: Data,
    time: Option<f64>,
    sensor: usize,
    name: Option<String>,
    sweep: Option<Sweep>,
}

#[derive(Serialize, Deserialize)]
enum Data {
    /// `layout` is the width, the height and the row stride.
    Depth {
        pixels: Pixels,
        layout: [usize; 3],
        intrinsics: [f64; 4],
        scale: f64,
        rays: Option<Vec<Option<[f64; 2]>>>,
    },
    Cloud {
        points: Points,
        missing_directions: Vec<[f32; 3]>,
    },
}

#[derive(Serialize, Deserialize)]
enum Pixels {
    Whole(Vec<u16>),
    Real(Vec<f32>),
}

#[derive(Serialize, Deserialize)]
enum Points {
    Single(Vec<[f32; 3]>),
    Double(Vec<[f64; 3]>),
}

#[derive(Serialize, Deserialize)]
struct Sweep {
    times: Vec<f64>,
    missing_times: Vec<f64>,
    poses: Vec<(f64, Pose)>,
    /// Its place in `PROVENANCES`.
    provenance: usize,
}

const PROVENANCES: [Provenance; 3] =
    [Provenance::Unknown, Provenance::Driver, Provenance::Odometry];

impl Frame {
    pub fn of(frame: &fiesta_map::Frame<'_>) -> PyResult<Self> {
        Ok(Self {
            pose: parts(frame.world_from_sensor()),
            data: Data::of(frame.data())
                .ok_or_else(|| invalid("this kind of frame cannot be pickled"))?,
            time: frame.time(),
            sensor: frame.sensor(),
            name: frame.name().map(str::to_owned),
            sweep: frame.sweep().map(Sweep::of),
        })
    }

    pub fn restore(self) -> Result<fiesta_map::Frame<'static>, Error> {
        let pose = pose_from_quaternion(self.pose.0, self.pose.1)?;
        let mut frame = fiesta_map::Frame::new(pose, self.data.restore()?)?;
        if let Some(sweep) = self.sweep {
            frame = frame.with_sweep(sweep.restore()?)?;
        }
        let frame = self.name.into_iter().fold(frame, fiesta_map::Frame::with_name);
        Ok(frame.with_time(self.time.unwrap_or(f64::NAN)).with_sensor(self.sensor))
    }
}

impl Data {
    fn of(data: &RangeData<'_>) -> Option<Self> {
        Some(match data {
            RangeData::Depth(image) => {
                let Intrinsics { fx, fy, cx, cy, .. } = image.intrinsics();
                Self::Depth {
                    pixels: match image.pixels() {
                        DepthPixels::U16(pixels) => Pixels::Whole(pixels.to_vec()),
                        DepthPixels::F32(pixels) => Pixels::Real(pixels.to_vec()),
                        _ => return None,
                    },
                    layout: [image.width(), image.height(), image.row_stride()],
                    intrinsics: [fx, fy, cx, cy],
                    scale: image.units_per_metre(),
                    rays: image.rays().map(|rays| {
                        let row = |row| (0..image.width()).map(move |column| rays.get(column, row));
                        (0..image.height()).flat_map(row).collect()
                    }),
                }
            }
            RangeData::Cloud(cloud) => Self::Cloud {
                points: match cloud.layout() {
                    CloudLayout { coordinate: Coordinate::F32, .. } => {
                        Points::Single(cloud.points().map(|it| it.map(|at| at as f32)).collect())
                    }
                    _ => Points::Double(cloud.points().collect()),
                },
                missing_directions: cloud.missing_directions().into(),
            },
            _ => return None,
        })
    }

    fn restore(self) -> Result<RangeData<'static>, Error> {
        Ok(match self {
            Self::Depth { pixels, layout, intrinsics: [fx, fy, cx, cy], scale, rays } => {
                let pixels: DepthPixels<'_> = match pixels {
                    Pixels::Whole(pixels) => pixels.into(),
                    Pixels::Real(pixels) => pixels.into(),
                };
                let ([width, height, stride], camera) = (layout, Intrinsics::new(fx, fy, cx, cy)?);
                let image = DepthImage::strided(pixels, width, height, stride, camera)?;
                let rays = rays.map(|rays| {
                    fiesta_map::PixelRays::from_fn(width, height, |u, v| {
                        *rays.get(v * width + u)?
                    })
                });
                rays.into_iter().try_fold(image.with_scale(scale)?, DepthImage::with_rays)?.into()
            }
            Self::Cloud { points, missing_directions } => {
                let cloud: PointCloud<'_> = match points {
                    Points::Single(points) => points.into(),
                    Points::Double(points) => points.into(),
                };
                cloud.with_missing_directions(missing_directions).into()
            }
        })
    }
}

impl Sweep {
    fn of(sweep: &fiesta_map::Sweep) -> Self {
        Self {
            times: sweep.times().into(),
            missing_times: sweep.missing_times().into(),
            poses: sweep.poses().iter().map(|(time, pose)| (*time, parts(pose))).collect(),
            provenance: PROVENANCES.iter().position(|it| *it == sweep.provenance()).unwrap_or(0),
        }
    }

    fn restore(self) -> Result<fiesta_map::Sweep, Error> {
        let pose = |(time, (at, turn))| pose_from_quaternion(at, turn).map(|pose| (time, pose));
        let poses = self.poses.into_iter().map(pose).collect::<Result<_, _>>()?;
        let provenance = PROVENANCES.get(self.provenance).copied().unwrap_or(Provenance::Unknown);
        let sweep = fiesta_map::Sweep::new(self.times, poses)?;
        Ok(sweep.with_missing_times(self.missing_times).with_provenance(provenance))
    }
}
