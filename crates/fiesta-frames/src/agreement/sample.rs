//! A few thousand of a frame's returns.

use fiesta_core::{Coordinate, Frame, Isometry3, RangeData, Vector3};

/// A sweep is placed by so many poses.
const SLICES: usize = 32;

/// In the sensor's frame.
#[derive(Clone, Debug)]
pub struct Sample {
    pub points: Vec<Vector3<f32>>,
    /// Each one's seconds within its sweep, if the frame has one.
    pub times: Vec<f64>,
    pub is_depth: bool,
}

impl Sample {
    /// About `count` of them, evenly spread, and of a cloud only those beyond `min_range`.
    pub fn of(frame: &Frame<'_>, count: usize, min_range: f64) -> Self {
        let (mut points, mut times) = (Vec::with_capacity(count + count / 4), Vec::new());
        match frame.data() {
            RangeData::Depth(image) => {
                let step = ((image.width() * image.height() / count) as f64).sqrt().round().max(1.0)
                    as usize;
                for row in (step / 2..image.height()).step_by(step) {
                    for column in (step / 2..image.width()).step_by(step) {
                        if let Some((z, [x, y])) =
                            image.depth(column, row).zip(image.ray(column, row))
                        {
                            points.push(Vector3::new(x * z, y * z, z).cast());
                        }
                    }
                }
            }
            RangeData::Cloud(cloud) => {
                let (bytes, layout, step) =
                    (cloud.bytes(), cloud.layout(), cloud.len().div_ceil(count).max(1));
                let near = (min_range * min_range).max(1e-6) as f32;
                // An even step would keep to some of a lidar's beams.
                let uneven = |at: usize| {
                    at * step + (at.wrapping_mul(0x9e37_79b9) >> 12 & 0xffff) * step / 0x10000
                };
                for at in (0..cloud.len() / step).map(uneven) {
                    let point = Vector3::from(layout.offsets.map(|offset| {
                        let from = &bytes[at * layout.stride + offset..];
                        match layout.coordinate {
                            Coordinate::F32 => {
                                from.first_chunk().map_or(0.0, |it| f32::from_ne_bytes(*it))
                            }
                            _ => {
                                from.first_chunk().map_or(0.0, |it| f64::from_ne_bytes(*it) as f32)
                            }
                        }
                    }));
                    if (near..f32::MAX).contains(&point.norm_squared()) {
                        points.push(point);
                        times.extend(frame.sweep().map(|sweep| sweep.times()[at]));
                    }
                }
            }
            _ => {}
        }
        Self { points, times, is_depth: matches!(frame.data(), RangeData::Depth(_)) }
    }

    /// With each point moved.
    pub fn map(&self, change: impl Fn(Vector3<f32>) -> Vector3<f32>) -> Self {
        let points = self.points.iter().copied().map(change).collect();
        Self { points, times: self.times.clone(), is_depth: self.is_depth }
    }

    /// As if each depth were the length of its ray.
    pub fn along_rays(&self) -> Self {
        self.map(|point| point * (point.z / point.norm()))
    }

    /// De-skewed. `motion` gives the sensor's pose at a time of the sweep, in that at the frame's.
    pub fn deskewed(mut self, motion: impl Fn(f64) -> Option<Isometry3<f64>>) -> Self {
        let finite = self.times.iter().filter(|time| time.is_finite());
        let [start, end] =
            finite.fold([f64::MAX, f64::MIN], |[a, b], time| [a.min(*time), b.max(*time)]);
        if start < end {
            let width = (end - start) / SLICES as f64;
            let pose = |slice: usize| {
                motion(start + width * (slice as f64 + 0.5)).unwrap_or_default().cast::<f32>()
            };
            let poses: [_; SLICES] = std::array::from_fn(pose);
            for (point, time) in self.points.iter_mut().zip(&self.times) {
                let pose = &poses[(((time - start) / width) as usize).min(SLICES - 1)];
                *point = pose.rotation * *point + pose.translation.vector;
            }
        }
        self
    }
}
