//! A frame's returns in a few bytes each. `docs/map-file.md` has the layout.

use super::pooling::pooled;
use fiesta_core::{
    Coordinate, DepthImage, Frame, Intrinsics, Isometry3, PointCloud, RangeData, Vector3,
};
use serde::{Deserialize, Serialize};

/// No coordinate has more steps than this.
const MOST_STEPS: f32 = 16_000.0;
/// A sweep is placed by so many poses.
const SLICES: usize = 64;
const MOST_PIXELS: usize = 1 << 26;
/// An image's values for a missing return, and for an invalid one.
const MISSING: u16 = 0;
const INVALID: u16 = 1;

type Point = Vector3<f32>;

/// What the map makes of a frame. Lengths are in metres.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    pub voxel: f64,
    /// The length that coordinates are rounded to.
    pub step: f64,
    pub ranges: [f64; 2],
    /// The corners of a box in which returns are dropped.
    pub body: Option<[[f32; 3]; 2]>,
    pub is_deskewed: bool,
    pub clears_missing: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Packed {
    step: f32,
    /// An image's width and height, and its fx, fy, cx and cy.
    camera: Option<([u32; 2], [f64; 4])>,
    returns: Vec<u8>,
    /// The directions of a cloud's missing returns.
    missing: Vec<u8>,
    /// Of a box round the sensor and all that its rays reach, in its own frame.
    pub corners: [[f32; 3]; 2],
}

impl Packed {
    pub fn new(frame: &Frame<'_>, packing: &Packing) -> Self {
        let farthest = (1.25 * packing.ranges[1] + 8.0 * packing.voxel) as f32;
        let step = (packing.step as f32).max(farthest / MOST_STEPS);
        let (mut returns, mut missing) = (Writer::new(step, farthest), Writer::new(step, farthest));
        let mut camera = None;
        match frame.data() {
            RangeData::Depth(image) => camera = returns.image(image, packing),
            RangeData::Cloud(cloud) => {
                returns.cloud(frame, cloud, packing);
                for direction in
                    cloud.missing_directions().iter().filter(|_| packing.clears_missing)
                {
                    Point::from(*direction)
                        .try_normalize(0.0)
                        .into_iter()
                        .for_each(|it| missing.point(it * farthest));
                }
            }
            _ => {}
        }
        let reach = (packing.ranges[1] + 2.0 * packing.voxel) as f32;
        let corners = [returns.low.inf(&missing.low), returns.high.sup(&missing.high)];
        let corners = corners.map(|corner| corner.map(|at| at.clamp(-reach, reach)).into());
        returns.bytes.shrink_to_fit();
        Self { step, camera, returns: returns.bytes, missing: missing.bytes, corners }
    }

    /// With those of the returns that `is_wanted` likes. The beams of the others say nothing.
    /// `None` if the bytes are damaged.
    pub fn unpack(&self, mut is_wanted: impl FnMut(Point) -> bool) -> Option<RangeData<'static>> {
        let Some(([width, height], [fx, fy, cx, cy])) = self.camera else {
            let mut points = read_points(&self.returns, self.step)?;
            points.retain(|point| is_wanted((*point).into()));
            let missing = read_points(&self.missing, self.step)?;
            return Some(PointCloud::from(points).with_missing_directions(missing).into());
        };
        let (width, height) = (width as usize, height as usize);
        let values =
            read_values(&self.returns, width.checked_mul(height).filter(|it| *it <= MOST_PIXELS)?)?;
        let depths = values.into_iter().enumerate().map(|(at, value)| {
            let ray = [((at % width) as f64 - cx) / fx, ((at / width) as f64 - cy) / fy, 1.0];
            let depth = f32::from(value) * self.step;
            match value {
                MISSING => 0.0,
                _ if value != INVALID && is_wanted(Vector3::from(ray).cast() * depth) => depth,
                _ => f32::NAN,
            }
        });
        Some(
            DepthImage::new(
                Vec::from_iter(depths),
                width,
                height,
                Intrinsics::new(fx, fy, cx, cy).ok()?,
            )
            .ok()?
            .into(),
        )
    }

    pub fn is_image(&self) -> bool {
        self.camera.is_some()
    }

    /// Whether its numbers can be used, if it comes from a file.
    pub fn is_sound(&self) -> bool {
        (1e-9..1e9).contains(&self.step)
            && self.corners.as_flattened().iter().all(|at| at.abs() <= self.step * MOST_STEPS)
    }

    pub fn memory_bytes(&self) -> usize {
        self.returns.len() + self.missing.len()
    }
}

struct Writer {
    bytes: Vec<u8>,
    steps_per_metre: f32,
    farthest: f32,
    last: [i32; 3],
    low: Point,
    high: Point,
}

impl Writer {
    fn new(step: f32, farthest: f32) -> Self {
        let (bytes, last, low, high) = Default::default();
        Self { bytes, steps_per_metre: step.recip(), farthest, last, low, high }
    }

    /// Adding 1.5 × 2²³ leaves a number's nearest whole one in its low bits.
    #[inline]
    fn steps(&self, metres: f32) -> i32 {
        ((metres * self.steps_per_metre + 12_582_912.0).to_bits() as i32).wrapping_sub(0x4b40_0000)
    }

    #[inline]
    fn reach(&mut self, point: Point) {
        for axis in 0..3 {
            self.low[axis] =
                if point[axis] < self.low[axis] { point[axis] } else { self.low[axis] };
            self.high[axis] =
                if point[axis] > self.high[axis] { point[axis] } else { self.high[axis] };
        }
    }

    #[inline]
    fn point(&mut self, mut point: Point) {
        if point.norm_squared() > self.farthest * self.farthest {
            point *= self.farthest / point.norm();
        }
        self.reach(point);
        let [x, y, z] = [self.steps(point.x), self.steps(point.y), self.steps(point.z)];
        let [a, b, c] = [x - self.last[0] + 16, y - self.last[1] + 16, z - self.last[2] + 16];
        self.last = [x, y, z];
        if (a | b | c) >> 5 != 0 {
            let words =
                (x << 1 | 1) as u16 as u64 | (y as u16 as u64) << 16 | (z as u16 as u64) << 32;
            self.bytes.extend_from_slice(&words.to_le_bytes()[..6]);
        } else if [a, b, c] != [16; 3] {
            self.bytes.extend_from_slice(&((a << 1 | b << 6 | c << 11) as u16).to_le_bytes());
        }
    }

    fn cloud(&mut self, frame: &Frame<'_>, cloud: &PointCloud<'_>, packing: &Packing) {
        let sweep =
            frame.sweep().filter(|_| packing.is_deskewed).and_then(|it| Some((it, it.span()?)));
        let poses = sweep.map(|(sweep, [start, end])| {
            let pose = |slice: usize| {
                sweep.pose_at(start + (end - start) * (slice as f64 + 0.5) / SLICES as f64)
            };
            std::array::from_fn::<Isometry3<f32>, SLICES, _>(|slice| {
                frame.world_from_sensor().inv_mul(&pose(slice)).cast()
            })
        });
        let (near, layout) = (packing.ranges[0].powi(2).max(1e-12) as f32, cloud.layout());
        self.bytes.reserve(2 * cloud.len());
        for at in 0..cloud.len() {
            let value = |axis: usize| match (
                layout.coordinate,
                &cloud.bytes()[at * layout.stride + layout.offsets[axis]..],
            ) {
                (Coordinate::F32, from) => {
                    from.first_chunk().map_or(0.0, |it| f32::from_ne_bytes(*it))
                }
                (_, from) => from.first_chunk().map_or(0.0, |it| f64::from_ne_bytes(*it) as f32),
            };
            let mut point = Point::new(value(0), value(1), value(2));
            let is_in = |[low, high]: [[f32; 3]; 2]| point >= low.into() && point <= high.into();
            if !(near..f32::MAX).contains(&point.norm_squared()) || packing.body.is_some_and(is_in)
            {
                continue;
            }
            if let (Some((sweep, [start, end])), Some(poses)) = (sweep, &poses) {
                let pose = &poses[(((sweep.times()[at] - start) / (end - start) * SLICES as f64)
                    as usize)
                    .min(SLICES - 1)];
                point = pose.rotation * point + pose.translation.vector;
            }
            self.point(point);
        }
    }

    /// Gives the smaller image's camera. One that is not rectified becomes a cloud.
    fn image(&mut self, image: &DepthImage<'_>, packing: &Packing) -> Option<([u32; 2], [f64; 4])> {
        // At the maximum range, a square is a little under a voxel wide.
        let Intrinsics { fx, fy, cx, cy, .. } = image.intrinsics();
        let side = (0.8 * fx.abs().min(fy.abs()) * packing.voxel / packing.ranges[1])
            .clamp(1.0, 8.0) as usize;
        let (depths, width) =
            (pooled(image, side, packing.ranges[0]), image.width().div_ceil(side));
        if image.rays().is_some() {
            for (at, depth) in depths.into_iter().enumerate().filter(|(_, depth)| *depth > 0.0) {
                let (column, row) = (at % width * side + side / 2, at / width * side + side / 2);
                let ray = image.ray(column.min(image.width() - 1), row.min(image.height() - 1));
                ray.into_iter()
                    .for_each(|[x, y]| self.point(Point::new(x as f32, y as f32, 1.0) * depth));
            }
            return None;
        }
        let (mut last, mut repeats, mut deepest) = (MISSING, 0, MISSING);
        for depth in depths.iter().copied() {
            let value = match depth {
                0.0 => MISSING,
                _ if depth.is_nan() => INVALID,
                _ => self.steps(depth.min(self.farthest)).max(2) as u16,
            };
            match (i32::from(value) - i32::from(last), self.bytes.last_mut()) {
                (0, Some(run)) if (1..128).contains(&repeats) => *run += 1,
                (0, _) => self.bytes.push(0),
                (change @ -63..=63, _) => self.bytes.push((change + 191) as u8),
                _ => self.bytes.extend([255, value as u8, (value >> 8) as u8]),
            }
            (last, repeats, deepest) =
                (value, if value == last { repeats % 128 + 1 } else { 0 }, deepest.max(value));
        }
        let deepest = if packing.clears_missing {
            self.farthest
        } else {
            f32::from(deepest) / self.steps_per_metre
        };
        for [column, row] in [[0, 0], [image.width(), image.height()]] {
            self.reach(
                Vector3::new((column as f64 - cx) / fx, (row as f64 - cy) / fy, 1.0).cast()
                    * deepest,
            );
        }
        let (size, side) = ([width, depths.len() / width].map(|it| it as u32), side as f64);
        Some((size, [fx / side, fy / side, (cx + 0.5) / side - 0.5, (cy + 0.5) / side - 0.5]))
    }
}

fn read_points(bytes: &[u8], step: f32) -> Option<Vec<[f32; 3]>> {
    let mut words = bytes.as_chunks().0.iter().map(|word| i16::from_le_bytes(*word));
    let (mut points, mut last) = (Vec::with_capacity(words.len()), [0i16; 3]);
    while let Some(word) = words.next() {
        let moved = |axis: usize| last[axis].wrapping_add((word >> (1 + 5 * axis) & 31) - 16);
        last = if word & 1 == 1 {
            [word >> 1, words.next()?, words.next()?]
        } else {
            [moved(0), moved(1), moved(2)]
        };
        points.push([
            f32::from(last[0]) * step,
            f32::from(last[1]) * step,
            f32::from(last[2]) * step,
        ]);
    }
    Some(points)
}

fn read_values(bytes: &[u8], count: usize) -> Option<Vec<u16>> {
    let (mut bytes, mut values, mut last) = (bytes.iter().copied(), Vec::new(), MISSING);
    while let Some(byte) = bytes.next().filter(|_| values.len() < count) {
        last = match byte {
            ..128 => last,
            255 => u16::from_le_bytes([bytes.next()?, bytes.next()?]),
            _ => last.wrapping_add_signed(i16::from(byte) - 191),
        };
        values
            .extend(std::iter::repeat_n(last, if byte < 128 { usize::from(byte) + 1 } else { 1 }));
    }
    (values.len() == count).then_some(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PACKING: Packing = Packing {
        voxel: 0.1,
        step: 0.025,
        ranges: [0.5, 20.0],
        body: None,
        is_deskewed: false,
        clears_missing: false,
    };

    fn again(data: impl Into<RangeData<'static>>) -> RangeData<'static> {
        let packed = Packed::new(&Frame::new(Isometry3::identity(), data).unwrap(), &PACKING);
        assert!(packed.is_sound());
        packed.unpack(|_| true).unwrap()
    }

    #[test]
    fn a_cloud_comes_back_within_half_a_step() {
        let spiral =
            |at: f32| [(at * at).cos() * (1.0 + at), (at * at).sin() * (1.0 + at), 2.0 - at];
        let points = Vec::from_iter((0..140).map(|at| spiral(at as f32 / 20.0)));
        let RangeData::Cloud(cloud) = again(PointCloud::from(points.clone())) else { panic!() };
        assert_eq!(cloud.len(), points.len());
        for (found, point) in cloud.points().zip(points) {
            assert!((Vector3::from(found) - Point::from(point).cast()).amax() < 0.0126);
        }
    }

    #[test]
    fn an_image_keeps_a_wire_of_one_pixel_and_what_is_missing() {
        let depth = |at: usize| {
            if at % 640 == 321 {
                1000
            } else if at < 640 * 100 {
                0
            } else {
                4000u16
            }
        };
        let camera = Intrinsics::new(600.0, 600.0, 319.5, 239.5).unwrap();
        let image =
            DepthImage::new(Vec::from_iter((0..640 * 480).map(depth)), 640, 480, camera).unwrap();
        let RangeData::Depth(image) = again(image) else { panic!() };
        assert_eq!((image.width(), image.intrinsics().cx), (320, 159.5));
        let depths = [(160, 10), (161, 10), (160, 200), (161, 200)]
            .map(|(x, y)| image.depth(x, y).map(f64::round));
        assert_eq!(depths, [Some(1.0), None, Some(1.0), Some(4.0)]);
    }
}
