//! Keeps memory bounded on a long flight, with a sliding window round the sensor.
//!
//! ```sh
//! cargo run --release -p fiesta-map --example long_flight
//! ```

use fiesta_map::{Mapper, Point3};
use fiesta_sim::{Sensor, Shape, World, pose_looking};
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    // A road between two walls, and a lidar that flies along it at 10 m/s.
    let slab = |low: [f64; 3], high: [f64; 3]| Shape::cuboid(low.into(), high.into());
    let world = World::new([
        slab([-50.0, -6.0, -1.0], [550.0, 6.0, -0.1]),
        slab([-50.0, -6.0, -1.0], [550.0, -5.1, 4.0]),
        slab([-50.0, 5.1, -1.0], [550.0, 6.0, 4.0]),
    ]);
    let lidar = Sensor::vlp16();

    // Keep the window larger than the planner looks ahead, plus the maximum distance.
    let settings = Mapper::builder().voxel_size(0.2).max_range(15.0);
    let mut mappers = [settings.build()?, settings.window(15.0).build()?];

    println!("Flown   Whole map   With a window of 15 m");
    for metres in 1..=500 {
        let x = f64::from(metres);
        let pose = pose_looking(Point3::new(x, 0.0, 2.0), 0.0, 0.0);
        let frame = lidar.observe(&world, &pose, x / 10.0)?;
        for mapper in &mut mappers {
            mapper.integrate(&frame)?;
            mapper.update();
        }
        if metres % 100 == 0 {
            let [whole, window] = mappers.each_ref().map(|it| it.memory_bytes() as f64 / 1e6);
            println!("{metres} m   {whole:6.1} MB   {window:.1} MB");
        }
    }
    Ok(())
}
