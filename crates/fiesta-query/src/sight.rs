//! What a sensor would see.

use crate::Census;
use crate::rays::Cube;
use fiesta_core::{DistanceField, Isometry3, Point3, SettingError, Vector3};

/// In voxels.
const LONGEST_RAY: f64 = 1000.0;

/// A sensor's reach. It looks along its own x, with z up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sight {
    azimuths: [f64; 2],
    elevations: [f64; 2],
    range: f64,
}

impl Sight {
    /// `width` is its field of view from side to side, up to 360°, and `elevations` are its lowest
    /// and highest angles above the horizon, all in degrees. `range` is in metres.
    pub fn new(width: f64, elevations: [f64; 2], range: f64) -> Result<Self, SettingError> {
        let [low, high] = elevations;
        if !(0.0..=360.0).contains(&width) {
            return Err(SettingError::new("the field of view", width, "from 0 to 360 degrees"));
        }
        if !(-90.0 <= low && low <= high && high <= 90.0) {
            let expected = "two angles from -90 to 90 degrees, the lower first";
            return Err(SettingError::new(
                "the span of elevations",
                format!("{low}, {high}"),
                expected,
            ));
        }
        let azimuths = [-width / 2.0, width / 2.0].map(f64::to_radians);
        Ok(Self { azimuths, elevations: elevations.map(f64::to_radians), range })
    }

    /// Directions whose rays, of this length in voxels, end at most a voxel apart.
    fn directions(&self, length: f64) -> impl Iterator<Item = Vector3<f64>> {
        let spread = |[low, high]: [f64; 2], radius: f64| {
            let count = ((high - low) * radius).ceil().max(1.0);
            (0..count as u32).map(move |it| low + (high - low) * (f64::from(it) + 0.5) / count)
        };
        spread(self.elevations, length).flat_map(move |up| {
            let (sin, cos) = up.sin_cos();
            let ring = spread(self.azimuths, length * cos).map(f64::sin_cos);
            ring.map(move |(left, ahead)| Vector3::new(cos * ahead, cos * left, sin))
        })
    }
}

/// The voxels that a sensor would see from a pose, if all that is unknown were empty. Its
/// `unknown`, times a voxel's volume, is the most that going there can reveal.
///
/// It is [`seen_along`] rays that end a voxel apart, so its cost grows as the cube of the range.
pub fn seen_from(
    field: &dyn DistanceField,
    world_from_sensor: &Isometry3<f64>,
    sight: &Sight,
) -> Result<Census, SettingError> {
    let length = crate::in_voxels("the range", sight.range, field.lattice(), LONGEST_RAY)?;
    let directions = sight.directions(length).map(|it| world_from_sensor.rotation * it);
    seen_along(field, &world_from_sensor.translation.vector.into(), directions, sight.range)
}

/// The voxels that rays from `origin` pass within `range` metres, each counted once. A ray ends in
/// the first occupied voxel. The range may be up to 1000 voxels.
pub fn seen_along(
    field: &dyn DistanceField,
    origin: &Point3<f64>,
    directions: impl IntoIterator<Item = Vector3<f64>>,
    range: f64,
) -> Result<Census, SettingError> {
    let length = crate::in_voxels("the range", range, field.lattice(), LONGEST_RAY)?;
    let first = crate::voxel_at(field.lattice(), origin)?.to_array();
    let within =
        [0, 1, 2].map(|it| origin[it] / field.lattice().voxel_size() - f64::from(first[it]));
    let mut cube = Cube::new(field, first.into(), length);
    for direction in directions {
        let unit = (direction / direction.amax()).normalize();
        if !unit.sum().is_finite() {
            return Err(SettingError::new("a direction", "zero or not finite", "a vector"));
        }
        cube.walk(within, unit, length);
    }
    Ok(cube.census())
}
