//! Clouds that were saved in another coordinate frame than their sensor's.

use fiesta_core::{Isometry3, Point3, PointCloud, RangeData};

/// A cloud that was published in another frame, as its sensor saw it. Points at the origin of that
/// frame are fillers, as they are in a sensor's own.
pub(crate) fn seen_from(
    sensor_from_points: &Isometry3<f64>,
    data: RangeData<'static>,
) -> RangeData<'static> {
    let RangeData::Cloud(cloud) = &data else { return data };
    let rotation = sensor_from_points.rotation.to_rotation_matrix();
    let moved = |point| sensor_from_points.translation * (rotation * Point3::from(point));
    let points = cloud.points().filter(|point| *point != [0.0; 3]).map(|point| moved(point).into());
    PointCloud::from(points.collect::<Vec<[f64; 3]>>()).into()
}
