//! The messages, but for markers. The order of the fields is the format.

use super::wire::{Dialect, Writer};
use crate::ranges::{LEAST, SECTOR, SECTORS, Vehicle};
use crate::{Diagnostics, Grid, Snapshot};

/// A `PointCloud2` of `float32` fields.
pub fn cloud<const N: usize>(
    mut to: Writer,
    names: [&str; N],
    points: impl Iterator<Item = [f32; N]>,
) -> Vec<u8> {
    const FLOAT32: u8 = 7;
    let data: Vec<u8> = points.flatten().flat_map(f32::to_le_bytes).collect();
    to.count(1).count(data.len() / (4 * N)).count(N);
    for (at, name) in names.into_iter().enumerate() {
        to.text(name).count(4 * at).byte(FLOAT32).count(1);
    }
    to.byte(false).count(4 * N).count(data.len()).data(&data).byte(true).finish()
}

/// The older `PointCloud`, with no channels.
pub fn plain_cloud(mut to: Writer, points: &[[f32; 3]]) -> Vec<u8> {
    to.count(points.len()).singles(points.as_flattened()).count(0).finish()
}

pub fn grid(mut to: Writer, map: &Snapshot, grid: Grid) -> Vec<u8> {
    let Grid { corner: [x, y], width, height, cells } = grid;
    to.time(map.time()).singles(&[map.field().lattice().voxel_size() as f32]);
    to.count(width as usize).count(height as usize).place([x, y, 0.0]);
    to.data(&Vec::from_iter(cells.into_iter().map(|cell| cell as u8))).finish()
}

/// A `LaserScan`. MAVROS passes its angles on as they are, so they go round an axis that points down.
pub fn ranges(
    dialect: Dialect,
    map: &Snapshot,
    (vehicle, body): (Vehicle, &str),
    height: f64,
) -> Vec<u8> {
    let angles = [0.0, SECTOR * (SECTORS - 1) as f64, SECTOR];
    let mut to = Writer::new(dialect);
    to.header(map.time(), &format!("{body}_frd")).singles(&angles.map(|it| it as f32));
    to.singles(&[0.0, 0.0, LEAST as f32, vehicle.reach as f32]);
    to.count(SECTORS).singles(&vehicle.ranges(map.field(), height)).count(0).finish()
}

pub fn octomap(mut to: Writer, voxel_size: f64, tree: &[u8]) -> Vec<u8> {
    to.byte(true).text("OcTree").doubles(&[voxel_size]).data(tree).finish()
}

/// A `UInt8MultiArray` with no layout.
pub fn bytes(dialect: Dialect, data: &[u8]) -> Vec<u8> {
    Writer::new(dialect).count(0).count(0).data(data).finish()
}

pub fn diagnostics(dialect: Dialect, (name, now): (&str, f64), report: &Diagnostics) -> Vec<u8> {
    let mut to = Writer::new(dialect);
    // It is 0 for OK, 1 for WARN and 2 for ERROR.
    let level = u8::from(!report.is_well) + u8::from(report.is_stale);
    to.header(now, "").count(1).byte(level).text(name).text(&report.summary).text("");
    to.count(report.values.len());
    report.values.iter().fold(&mut to, |to, (key, value)| to.text(key).text(value)).finish()
}
