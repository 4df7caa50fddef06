//! Maps a depth image from your own camera driver, and reads a distance and its gradient.
//!
//! ```sh
//! cargo run --release -p fiesta-map --example depth_image
//! ```

use fiesta_map::nalgebra::{Quaternion, UnitQuaternion};
use fiesta_map::{DepthImage, Frame, Intrinsics, Isometry3, Mapper, Point3};
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    // What a driver gives: rows of millimetres, and fx, fy, cx, cy. This one faces a flat wall.
    let (width, height) = (640, 480);
    let pixels = vec![2025u16; width * height];
    let intrinsics = Intrinsics::new(525.0, 525.0, 319.5, 239.5)?;

    // The drone is 1 m above the origin, with x forward and z up. A camera's optical frame has
    // x right, y down and z forward, so the pose of the image needs this fixed rotation.
    let world_from_body = Isometry3::translation(0.0, 0.0, 1.0);
    let body_from_camera = UnitQuaternion::new_normalize(Quaternion::new(0.5, -0.5, 0.5, -0.5));

    // The image borrows the pixels. The time is the image's own, in seconds.
    let image = DepthImage::new(&pixels[..], width, height, intrinsics)?;
    let frame = Frame::new(world_from_body * body_from_camera, image)?.with_time(0.0);

    let mut mapper = Mapper::builder().voxel_size(0.05).build()?;
    mapper.integrate(&frame)?;
    let field = mapper.update();

    println!("A wall stands at x = 2.025 m. The gradient points away from it.");
    for x in [0.525, 1.025, 1.525, 2.525] {
        let sample = field.sample(&Point3::new(x, 0.0, 1.0)).ok_or("no distance there")?;
        let (state, distance, slope) = (sample.state, sample.distance, sample.gradient.x);
        println!("x = {x} m: {state}, {distance:.2} m from the wall, gradient {slope:+.1} along x");
    }
    Ok(())
}
