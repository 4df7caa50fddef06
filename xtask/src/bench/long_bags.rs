//! Bags for the streaming benchmark: one lap of a room, and ten.

use crate::bag_writer::{Bag, LZ4, Wire, ZSTD};
use anyhow::{Result, bail};
use fiesta_core::{Frame, RangeData};
use fiesta_sim::{Sensor, Tour};
use std::path::Path;

const FRAME_PERIOD: f64 = 0.1;
const POSES_PER_FRAME: usize = 20;

/// Calls `compare` with each container's name, its short bag and its long one.
pub fn in_each_container(
    quick: bool,
    compare: impl Fn(&str, &Path, &Path) -> Result<()>,
) -> Result<()> {
    let elevations: Vec<_> = (0..16).map(|beam| f64::from(2 * beam - 15)).collect();
    let tour = Tour::room().with_sensor(Sensor::lidar(&elevations, 450));
    let lap: Vec<_> = tour.frames().step_by(if quick { 16 } else { 1 }).collect();
    type Write = fn(&Bag, &Path) -> std::io::Result<()>;
    let containers: [(_, _, Write); 3] = [
        ("ROS 1 bag, lz4", Wire::Ros1, |bag, path| std::fs::write(path, bag.ros1(LZ4, 200))),
        ("MCAP, zstd", Wire::Cdr, |bag, path| std::fs::write(path, bag.mcap(ZSTD, 200))),
        ("db3", Wire::Cdr, |bag, path| {
            bag.write_db3(path, "PRAGMA journal_mode = OFF");
            Ok(())
        }),
    ];
    for (name, wire, write) in containers {
        let folder = tempfile::tempdir()?;
        let [short, long] = ["short", "long"].map(|name| folder.path().join(name));
        write(&record(&lap, 1, wire)?, &short)?;
        write(&record(&lap, 10, wire)?, &long)?;
        compare(name, &short, &long)?;
    }
    Ok(())
}

/// The same lap again and again, with poses at 200 Hz that are logged 50 ms late.
fn record(lap: &[Frame<'_>], laps: usize, wire: Wire) -> Result<Bag> {
    let mut bag = Bag::new(wire);
    for (number, frame) in lap.iter().cycle().take(laps * lap.len()).enumerate() {
        let RangeData::Cloud(cloud) = frame.data() else { bail!("a lidar gives clouds") };
        let points: Vec<_> = cloud.points().map(|point| point.map(|value| value as f32)).collect();
        let time = 1000.0 + number as f64 * FRAME_PERIOD;
        bag.cloud("/points", time, "lidar", &points);
        let next = lap[(number + 1) % lap.len()].world_from_sensor();
        for share in (0..POSES_PER_FRAME).map(|step| step as f64 / POSES_PER_FRAME as f64) {
            let (time, pose) =
                (time + share * FRAME_PERIOD, frame.world_from_sensor().lerp_slerp(next, share));
            bag.tf("/tf", time, ["odom", "lidar"], pose).logged_at(time + 0.05);
        }
    }
    bag.sort();
    Ok(bag)
}
