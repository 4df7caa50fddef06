//! De-skews the scan of a lidar that turns while it measures, by giving the frame a `Sweep`.
//!
//! ```sh
//! cargo run --release -p fiesta-map --example lidar_sweep
//! ```

use fiesta_map::{Frame, Isometry3, Mapper, Point3, PointCloud, Sweep, Vector3};
use std::error::Error;

/// The x of a long wall, in metres.
const WALL: f64 = 10.05;

/// The robot turns on the spot at 90° a second.
fn world_from_sensor(seconds: f64) -> Isometry3<f64> {
    Isometry3::rotation(Vector3::z() * 90f64.to_radians() * seconds)
}

/// Stands in for the driver. Each point is in the sensor's frame at the time of its measurement.
fn scan() -> (Vec<[f32; 3]>, Vec<f64>) {
    let measure = |step: i32| {
        let (time, y) = (f64::from(step) / 10_000.0, -10.0 + f64::from(step) / 50.0);
        let point = world_from_sensor(time).inverse() * Point3::new(WALL, y, 0.05);
        ([point.x as f32, point.y as f32, point.z as f32], time)
    };
    (0..=1000).map(measure).unzip()
}

/// How far from the wall the frame's worst obstacle lands, in metres.
fn worst_error(frame: &Frame<'_>) -> Result<f64, Box<dyn Error>> {
    let mut mapper = Mapper::builder().voxel_size(0.1).build()?;
    mapper.integrate(frame)?;
    let field = mapper.update();
    let centres = field.occupied_voxels().map(|voxel| field.lattice().centre(voxel));
    Ok(centres.map(|centre| (centre.x - WALL).abs()).fold(0.0, f64::max))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (points, times) = scan();
    let frame = Frame::new(world_from_sensor(0.0), PointCloud::from(points))?.with_time(0.0);
    println!("With one pose for the scan, the wall is up to {:.2} m off", worst_error(&frame)?);

    // A time for each point, and two or more poses that cover those times, on the same clock.
    let poses = [0.0, 0.1].map(|time| (time, world_from_sensor(time))).to_vec();
    let frame = frame.with_sweep(Sweep::new(times, poses)?)?;
    println!("With a pose for each point, it is up to {:.2} m off", worst_error(&frame)?);
    Ok(())
}
