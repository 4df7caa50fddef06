//! Range sensors.

use crate::beams::Beams;
use crate::{PoseNoise, World, pose_looking};
use fiesta_core::nalgebra::{Quaternion, UnitQuaternion};
use fiesta_core::{
    DepthImage, Frame, FrameError, Intrinsics, Isometry3, Point3, PointCloud, SettingError, Sweep,
    Vector3,
};
use rand::{Rng, RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

/// The beams of the sphere of perception, which are then about 2° apart.
const SPHERE_BEAMS: usize = 10_000;

/// A depth camera, a lidar or a sphere of perception, at the origin of a body. It has no noise
/// until it is given some. Clones share the beams.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sensor {
    kind: Kind,
    beams: Arc<Beams>,
    range: f64,
    noise: f64,
    dust: f64,
    pose_noise: PoseNoise,
    seed: u64,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Camera { width: usize, height: usize, focal_length: f64 },
    Lidar,
    Sphere,
}

impl Sensor {
    fn new(kind: Kind, directions: impl Iterator<Item = Vector3<f64>>, range: f64) -> Self {
        Self {
            kind,
            beams: Beams::new(directions.collect()).into(),
            range,
            noise: 0.0,
            dust: 0.0,
            pose_noise: PoseNoise::default(),
            seed: 0,
        }
    }

    /// A pinhole camera that looks along the body's x, with square pixels, a horizontal field of
    /// view in degrees, and a range of 10 m. Its images are 16-bit millimetres, 0 for no return.
    pub fn depth_camera(width: usize, height: usize, field_of_view: f64) -> Self {
        let focal_length = width as f64 / 2.0 / libm::tan(field_of_view.to_radians() / 2.0);
        let directions = (0..width * height).map(|pixel| {
            let (left, up) =
                (middle(width) - (pixel % width) as f64, middle(height) - (pixel / width) as f64);
            Vector3::new(focal_length, left, up).normalize()
        });
        Self::new(Kind::Camera { width, height, focal_length }, directions, 10.0)
    }

    /// A lidar that spins round the body's z, with a laser at each of `elevations` (degrees) that
    /// fires `columns` times a turn, and a range of 100 m. `&[0.0]` makes a planar scanner.
    pub fn lidar(elevations: &[f64], columns: usize) -> Self {
        let directions = (0..columns).flat_map(|column| {
            let azimuth = TAU * column as f64 / columns as f64;
            elevations.iter().map(move |up| direction(azimuth, libm::sin(up.to_radians())))
        });
        Self::new(Kind::Lidar, directions, 100.0)
    }

    /// A Velodyne VLP-16 at 20 turns a second: 16 lasers from −15° to 15°, fired every 0.4°.
    pub fn vlp16() -> Self {
        Self::lidar(&std::array::from_fn::<_, 16, _>(|laser| 2.0 * laser as f64 - 15.0), 900)
    }

    /// The sphere of perception: it sees the surfaces within `radius` metres in every direction,
    /// but not behind one another. Its 10,000 beams are spread evenly, and turned at random for
    /// each frame.
    pub fn sphere(radius: f64) -> Self {
        let golden_angle = PI * (3.0 - 5f64.sqrt());
        let directions = (0..SPHERE_BEAMS).map(|beam| {
            direction(golden_angle * beam as f64, (2 * beam + 1) as f64 / SPHERE_BEAMS as f64 - 1.0)
        });
        Self::new(Kind::Sphere, directions, radius)
    }

    /// Sets the metres beyond which a beam comes back empty.
    pub fn with_range(self, metres: f64) -> Self {
        Self { range: metres, ..self }
    }

    /// Sets the standard deviation of the error along a beam, in metres. For a camera that is the
    /// error at a depth of 2 m, and it grows with the square of the depth, as a stereo camera's.
    pub fn with_noise(self, metres: f64) -> Self {
        Self { noise: metres, ..self }
    }

    /// Sets the share of returns that fall short, as off dust or rain. Each of those ends anywhere
    /// between the sensor and its surface.
    pub fn with_dust(self, share: f64) -> Self {
        Self { dust: share, ..self }
    }

    /// Lets its frames carry estimated poses in place of the true ones.
    pub fn with_pose_noise(self, pose_noise: PoseNoise) -> Self {
        Self { pose_noise, ..self }
    }

    /// Sets the seed of the noise. The default is 0.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// What it sees from a body's pose at a time, all in an instant. The noise follows from the
    /// seed and the time.
    ///
    /// A cloud holds the returns, and lists the other beams as its missing directions. Fails if
    /// the pose is no rigid transform, or the sensor's settings cannot be used.
    pub fn observe(
        &self,
        world: &World,
        world_from_body: &Isometry3<f64>,
        time: f64,
    ) -> Result<Frame<'static>, FrameError> {
        let mut random = self.random(time)?;
        let mut pose = *world_from_body;
        if let Kind::Sphere = self.kind {
            pose *= pose_looking(Point3::origin(), random.random_range(0.0..TAU), 0.0);
        }
        let mut ranges = self.beams.cast(world, &pose, self.range, time);
        self.raise_dust(&mut ranges, &mut random);
        let pose = self.pose_noise.estimate(&pose, time);
        let beams = self.beams.directions().iter().zip(ranges);
        let frame = match self.kind {
            Kind::Camera { width, height, focal_length } => {
                let pixels = beams.map(|(beam, range)| self.pixel(beam.x * range, &mut random));
                let intrinsics =
                    Intrinsics::new(focal_length, focal_length, middle(width), middle(height))?;
                let image = DepthImage::new(pixels.collect::<Vec<_>>(), width, height, intrinsics)?;
                let body_from_camera = Quaternion::new(0.5, -0.5, 0.5, -0.5);
                Frame::new(pose * UnitQuaternion::new_unchecked(body_from_camera), image)
            }
            Kind::Lidar | Kind::Sphere => Frame::new(pose, self.cloud(beams, &mut random)),
        };
        Ok(frame?.with_time(time))
    }

    /// What it sees while a body moves along a `path` of two or more poses, each after its time.
    ///
    /// A lidar makes one turn from the first time to the last, anticlockwise from straight behind.
    /// Each column sees the world at its own time, from the pose at that time, so the cloud is
    /// skewed. The frame has the [`Sweep`] that undoes that, and the time and pose of its middle.
    /// The other sensors [`observe`](Self::observe) at the last pose.
    ///
    /// Fails as `observe` does, or if the times do not rise. It is made for a turn of about 0.1 s:
    /// shapes can be missed if they near by over 5 m in half a turn.
    pub fn sweep(
        &self,
        world: &World,
        path: &[(f64, Isometry3<f64>)],
    ) -> Result<Frame<'static>, FrameError> {
        let truth = Sweep::new(Vec::new(), path.to_vec())?;
        let ((first, _), (last, end)) = (path[0], path[path.len() - 1]);
        if !matches!(self.kind, Kind::Lidar) {
            return self.observe(world, &end, last);
        }
        let middle = (first + last) / 2.0;
        let mut random = self.random(middle)?;
        let time_of = |phase: &f64| (first + phase * (last - first)).min(last);
        let times: Vec<f64> = self.beams.phases().iter().map(time_of).collect();
        let mut ranges = self.beams.sweep(world, |time| truth.pose_at(time), self.range, &times);
        self.raise_dust(&mut ranges, &mut random);

        let [returned, missing] = [true, false].map(|wanted| {
            let beams = times.iter().zip(&ranges);
            beams.filter(|(_, range)| range.is_finite() == wanted).map(|(time, _)| *time).collect()
        });
        let estimates = path.iter().map(|(at, pose)| (*at, self.pose_noise.estimate(pose, *at)));
        let sweep = Sweep::new(returned, estimates.collect())?.with_missing_times(missing);
        let cloud = self.cloud(self.beams.directions().iter().zip(ranges), &mut random);
        Frame::new(sweep.pose_at(middle), cloud)?.with_time(middle).with_sweep(sweep)
    }

    /// The source of a frame's noise, if the settings can be used.
    fn random(&self, time: f64) -> Result<Pcg64Mcg, SettingError> {
        if self.range.is_nan() || self.range <= 0.0 {
            return Err(SettingError::new("sensor range", self.range, "more than 0 m"));
        }
        if !(self.noise >= 0.0 && self.noise.is_finite()) {
            return Err(SettingError::new("sensor noise", self.noise, "0 or more metres"));
        }
        if !(0.0..=1.0).contains(&self.dust) {
            return Err(SettingError::new("share of dust", self.dust, "from 0 to 1"));
        }
        Ok(Pcg64Mcg::seed_from_u64(self.seed ^ time.to_bits().rotate_left(32)))
    }

    fn raise_dust(&self, ranges: &mut [f64], random: &mut Pcg64Mcg) {
        if self.dust > 0.0 {
            for range in ranges.iter_mut().filter(|range| range.is_finite()) {
                if random.random_bool(self.dust) {
                    *range *= random.random::<f64>();
                }
            }
        }
    }

    fn pixel(&self, depth: f64, random: &mut Pcg64Mcg) -> u16 {
        let millimetres = 1000.0 * (depth + self.noise * depth * depth / 4.0 * normal(random));
        if (0.0..65_534.0).contains(&millimetres) { (millimetres + 0.5) as u16 } else { 0 }
    }

    fn cloud<'a>(
        &self,
        beams: impl ExactSizeIterator<Item = (&'a Vector3<f64>, f64)>,
        random: &mut Pcg64Mcg,
    ) -> PointCloud<'static> {
        let mut points: Vec<[f32; 3]> = Vec::with_capacity(beams.len());
        let mut missing = Vec::with_capacity(beams.len());
        let singles = |vector: Vector3<f64>| [vector.x as f32, vector.y as f32, vector.z as f32];
        for (beam, range) in beams {
            if range.is_finite() {
                points.push(singles(beam * (range + self.noise * normal(random)).max(0.0)));
            } else {
                missing.push(singles(*beam));
            }
        }
        PointCloud::from(points).with_missing_directions(missing)
    }
}

fn middle(pixels: usize) -> f64 {
    (pixels as f64 - 1.0) / 2.0
}

/// The unit vector at an azimuth that has this `z`.
fn direction(azimuth: f64, z: f64) -> Vector3<f64> {
    let level = (1.0 - z * z).sqrt();
    Vector3::new(level * libm::cos(azimuth), level * libm::sin(azimuth), z)
}

/// Nearly a standard normal, out to ±3.46: the sum of four uniform numbers, from one draw.
pub(crate) fn normal(random: &mut Pcg64Mcg) -> f64 {
    let bits = random.next_u64();
    let sum: u32 = [0, 16, 32, 48].into_iter().map(|shift| u32::from((bits >> shift) as u16)).sum();
    (f64::from(sum) - 2.0 * 65_535.0) * (3f64.sqrt() / 65_536.0)
}
