//! The map and the diagnostics, as topics.

use crate::clock::Clock;
use crate::config::Config;
use crate::dds::messages::{
    DiagnosticArray, DiagnosticStatus, Header, OccupancyGrid, PointCloud2, PointField, Time,
};
use crate::dds::{self, Node};
use anyhow::Result;
use fiesta_node::{Diagnostics, Grid, Handle, Snapshot};

pub fn start(mut node: Node, config: &Config, mapper: Handle) -> Result<()> {
    let clock = Clock::start(&mut node, config)?;
    // Latched, which is what subscribers to a map ask for, and suits the others too.
    let occupied_out = node.advertise("~/occupied", "sensor_msgs/PointCloud2", dds::latched(1))?;
    let slice_out = node.advertise("~/slice", "sensor_msgs/PointCloud2", dds::latched(1))?;
    let grid_out = node.advertise("~/grid", "nav_msgs/OccupancyGrid", dds::latched(1))?;
    let diagnostics_out =
        node.advertise("/diagnostics", "diagnostic_msgs/DiagnosticArray", dds::reliable(1))?;
    let (name, period) = (config.names.full_name(), config.parameters.publish_period());
    dds::spawn("outputs", move || {
        loop {
            std::thread::sleep(period);
            let map = mapper.snapshot();
            diagnostics_out.publish(diagnostics(&name, clock.now(), &map));
            if node.is_heard(&occupied_out) {
                occupied_out.publish(cloud(Header::of(&map), ["x", "y", "z"], map.occupied()));
            }
            if node.is_heard(&slice_out) {
                let names = ["x", "y", "z", "distance"];
                slice_out.publish(cloud(Header::of(&map), names, map.slice()));
            }
            if node.is_heard(&grid_out) {
                grid_out.publish(grid(&map));
            }
        }
    })
}

fn cloud<const N: usize>(
    header: Header,
    names: [&'static str; N],
    points: impl Iterator<Item = [f32; N]>,
) -> PointCloud2 {
    const FLOAT32: u8 = 7;
    let data: Vec<u8> = points.flatten().flat_map(f32::to_le_bytes).collect();
    let field =
        |(name, at): (_, u32)| PointField { name, offset: 4 * at, datatype: FLOAT32, count: 1 };
    PointCloud2 {
        header,
        height: 1,
        width: (data.len() / (4 * N)) as u32,
        fields: names.into_iter().zip(0..).map(field).collect(),
        is_bigendian: false,
        point_step: 4 * N as u32,
        row_step: data.len() as u32,
        data,
        is_dense: true,
    }
}

fn grid(map: &Snapshot) -> OccupancyGrid {
    let (Grid { corner: [x, y], width, height, cells, .. }, header) = (map.grid(), Header::of(map));
    OccupancyGrid {
        map_load_time: header.stamp,
        header,
        resolution: map.field().lattice().voxel_size() as f32,
        width,
        height,
        position: [x, y, 0.0],
        orientation: [0.0, 0.0, 0.0, 1.0],
        data: cells,
    }
}

fn diagnostics(name: &str, stamp: Time, map: &Snapshot) -> DiagnosticArray {
    const OK: u8 = 0;
    const WARN: u8 = 1;
    let Diagnostics { is_well, summary, values, .. } = map.diagnostics();
    DiagnosticArray {
        header: Header { stamp, frame_id: String::new() },
        status: vec![DiagnosticStatus {
            level: if is_well { OK } else { WARN },
            name: name.into(),
            message: summary,
            hardware_id: String::new(),
            values,
        }],
    }
}
