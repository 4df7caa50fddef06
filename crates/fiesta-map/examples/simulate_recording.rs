//! Writes a simulated recording, for trying FIESTA without a sensor.
//!
//! ```sh
//! cargo run --release -p fiesta-map --example simulate_recording -- room
//! ```
//!
//! A lidar circles a furnished room for 8 s, and someone walks through it. The folder gets the
//! scans as PCD files, their times, and the lidar's poses in TUM's format.

use fiesta_map::{PointCloud, RangeData};
use fiesta_sim::{Sensor, Tour};
use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).ok_or("usage: simulate_recording FOLDER")?;
    let folder = PathBuf::from(folder);
    fs::create_dir(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    fs::create_dir(folder.join("scans"))?;

    let elevations: Vec<f64> = (0..64).map(|laser| -47.25 + 1.5 * f64::from(laser)).collect();
    let lidar = Sensor::lidar(&elevations, 240).with_noise(0.005);
    let tour = Tour::room().with_walker().with_sensor(lidar);

    let (mut times, mut poses) = (String::new(), String::from("# time x y z qx qy qz qw\n"));
    for (number, frame) in tour.frames().enumerate() {
        let (RangeData::Cloud(cloud), Some(time)) = (frame.data(), frame.time()) else {
            return Err("the simulated lidar gave no timed cloud".into());
        };
        fs::write(folder.join(format!("scans/{number:06}.pcd")), pcd(cloud))?;

        let pose = frame.world_from_sensor();
        let (at, q) = (pose.translation, pose.rotation);
        writeln!(times, "{time}")?;
        writeln!(poses, "{time} {} {} {} {} {} {} {}", at.x, at.y, at.z, q.i, q.j, q.k, q.w)?;
    }
    fs::write(folder.join("times.txt"), times)?;
    fs::write(folder.join("poses.txt"), poses)?;
    println!("Wrote {} scans and their poses to {}", tour.frames().len(), folder.display());
    Ok(())
}

fn pcd(cloud: &PointCloud<'_>) -> Vec<u8> {
    let count = cloud.points().count();
    let header = format!(
        "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\n\
         WIDTH {count}\nHEIGHT 1\nPOINTS {count}\nDATA binary\n"
    );
    let values = cloud.points().flatten().flat_map(|value| (value as f32).to_le_bytes());
    header.bytes().chain(values).collect()
}
