//! Where the sensor has been, for pictures of the map.

use crate::{Frame, Point3, RangeData, Vector3};

const MAX_POINTS: usize = 4096;

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct SensorPath {
    points: Vec<[f64; 3]>,
    /// The least distance between points. It doubles whenever there are too many.
    spacing: f64,
    latest: Option<[f64; 3]>,
    /// The sum of the frames' up directions.
    up: [f64; 3],
}

impl SensorPath {
    pub fn add(&mut self, frame: &Frame<'_>, voxel_size: f64) {
        let pose = frame.world_from_sensor();
        let up =
            if matches!(frame.data(), RangeData::Depth(_)) { -Vector3::y() } else { Vector3::z() };
        self.up = (Vector3::from(self.up) + pose.rotation * up).into();
        self.spacing = self.spacing.max(voxel_size / 2.0);
        self.go_to(pose.translation.vector);
    }

    /// For a path that has been corrected, in a world that has turned so.
    pub fn replace(
        &mut self,
        places: impl Iterator<Item = Vector3<f64>>,
        turn: &crate::nalgebra::UnitQuaternion<f64>,
    ) {
        (self.points, self.up) = (Vec::new(), (turn * Vector3::from(self.up)).into());
        places.for_each(|place| self.go_to(place));
    }

    fn go_to(&mut self, position: Vector3<f64>) {
        self.latest = Some(position.into());
        if self
            .points
            .last()
            .is_none_or(|&last| (position - Vector3::from(last)).norm() >= self.spacing)
        {
            self.points.push(position.into());
        }
        if self.points.len() > MAX_POINTS {
            self.points = self.points.iter().step_by(2).copied().collect();
            self.spacing *= 2.0;
        }
    }

    pub fn latest(&self) -> Option<Point3<f64>> {
        self.latest.map(Point3::from)
    }

    pub fn points(&self) -> Vec<Point3<f64>> {
        let end = self.latest.filter(|latest| Some(latest) != self.points.last());
        self.points.iter().copied().chain(end).map(Point3::from).collect()
    }

    pub fn up(&self) -> Vector3<f64> {
        Vector3::from(self.up).try_normalize(1e-9).unwrap_or(Vector3::z())
    }
}
