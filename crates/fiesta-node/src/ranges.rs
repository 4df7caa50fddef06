//! The nearest obstacle in each level direction round the vehicle, for an autopilot.

use fiesta_map::nalgebra::{Point2, Vector2};
use fiesta_map::{Field, Isometry3, Point3, State, Vector3, VoxelBox, VoxelIndex};
use std::f64::consts::{SQRT_2, TAU};

/// As many as MAVLink's message holds.
pub const SECTORS: usize = 72;
pub const SECTOR: f64 = TAU / SECTORS as f64;
/// Metres. Autopilots pass over a range that is not above their message's least.
pub const LEAST: f64 = 0.01;
/// Metres round the vehicle that need not have been seen, since no sensor on it can.
const BLIND: f64 = 0.5;

/// The place from which ranges are taken.
#[derive(Clone, Copy, Debug)]
pub struct Vehicle {
    position: Point3<f64>,
    /// Radians from the world's x towards its y.
    heading: f64,
    /// Metres. They are whole, so that an autopilot's centimetres are exact.
    pub reach: f64,
}

impl Vehicle {
    /// `range` is its sensor's.
    pub fn new(world_from_body: &Isometry3<f64>, range: f64) -> Self {
        let [x, y, z] = [0, 1, 2].map(|axis| world_from_body * Vector3::ith(axis, 1.0));
        // Some odometries give the pose of a camera, whose y points down and whose z ahead.
        let ahead = if -y.z > z.z.abs() { z } else { x };
        Self {
            position: world_from_body.translation.vector.into(),
            heading: ahead.y.atan2(ahead.x),
            reach: (0.8 * range).floor().clamp(1.0, 10.0),
        }
    }

    /// Clockwise from straight ahead, to the obstacles within `height` above and below. With none in
    /// reach, a range is just over the reach if the way there has been seen, and else NaN.
    pub fn ranges(&self, field: &Field, height: f64) -> [f32; SECTORS] {
        let (lattice, half) = (field.lattice(), Vector3::new(self.reach, self.reach, height));
        let [Some(low), Some(high)] =
            [self.position - half, self.position + half].map(|it| lattice.voxel_at(&it))
        else {
            return [f32::NAN; SECTORS];
        };
        let (area, mut nearest) = (VoxelBox::new(low, high), [f64::INFINITY; SECTORS]);
        for block in area.blocks() {
            for voxel in (field.block_states(block).occupied() & area.mask_in(block)).voxels(block)
            {
                self.note(lattice.centre(voxel).xy(), lattice.voxel_size(), &mut nearest);
            }
        }
        std::array::from_fn(|sector| match nearest[sector] {
            range if range < self.reach => range.max(2.5 * LEAST) as f32,
            _ if self.has_seen(field, sector, &area) => (self.reach + 1.5 * LEAST) as f32,
            _ => f32::NAN,
        })
    }

    /// A voxel counts in each sector that the circle round its square touches.
    fn note(&self, centre: Point2<f64>, edge: f64, nearest: &mut [f64; SECTORS]) {
        let line = centre - self.position.xy();
        let range = line.map(|along| (along.abs() - edge / 2.0).max(0.0)).norm();
        let bearing = self.heading - line.y.atan2(line.x);
        let width = (edge / SQRT_2 / line.norm()).min(1.0).asin();
        let [first, last] = [-width, width].map(|side| ((bearing + side) / SECTOR).round() as i32);
        for sector in (first..=last).map(|it| it.rem_euclid(SECTORS as i32) as usize) {
            nearest[sector] = nearest[sector].min(range);
        }
    }

    /// Whether each column along a sector's middle has a voxel in the area that has been seen.
    fn has_seen(&self, field: &Field, sector: usize, area: &VoxelBox) -> bool {
        let (sin, cos) = (self.heading - sector as f64 * SECTOR).sin_cos();
        let edge = field.lattice().voxel_size();
        ((BLIND / edge) as u32..(self.reach / edge) as u32).all(|step| {
            let at = self.position.xy() + Vector2::new(cos, sin) * (f64::from(step) * edge);
            let [x, y] = [at.x, at.y].map(|metres| (metres / edge).floor() as i32);
            (area.min().z..=area.max().z)
                .any(|z| field.state(VoxelIndex::new(x, y, z)) != State::Unknown)
        })
    }
}

#[test]
fn no_range_is_longer_than_a_ray_finds_and_what_was_not_seen_is_unknown() {
    use fiesta_map::{Mapper, Shape};
    let (mut mapper, here) = (Mapper::builder().build().unwrap(), Point3::new(0.33, -0.21, 1.02));
    mapper.set_shape(&Shape::sphere(here, 5.0), State::Free).unwrap();
    // Behind it and to its right, when it heads along y; and one that is too high to matter.
    mapper.set_shape(&Shape::sphere(here - Vector3::y() * 3.0, 0.5), State::Unknown).unwrap();
    mapper.set_shape(&Shape::sphere(here + Vector3::x() * 2.0, 0.4), State::Occupied).unwrap();
    mapper.set_points([here + Vector3::new(0.0, 1.0, 0.5)], State::Occupied).unwrap();
    let field = mapper.update();
    let body = Isometry3::new(here.coords, Vector3::z() * TAU / 4.0);
    let camera = Isometry3::new(here.coords, -Vector3::x() * TAU / 4.0);
    for pose in [body, camera] {
        let ranges = Vehicle::new(&pose, 5.0).ranges(&field, 0.3);
        assert_eq!((ranges[0] * 100.0) as u16, 401);
        assert!((1.5..1.7).contains(&ranges[18]) && ranges[36].is_nan() && ranges[54] > 4.0);
        for degrees in 0..360 {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            let is_hit = |metres: &f64| {
                field.state_at(&(here + Vector3::new(sin, cos, 0.0) * *metres)) == State::Occupied
            };
            if let Some(hit) = (0..400).map(|it| f64::from(it) / 100.0).find(is_hit) {
                assert!(f64::from(ranges[(degrees as usize + 2) / 5]) < hit + 1e-6, "{degrees}");
            }
        }
    }
}
