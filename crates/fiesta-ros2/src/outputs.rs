//! The map and the diagnostics, as topics.

use crate::config::Config;
use crate::dds::messages::{
    DiagnosticArray, DiagnosticStatus, Header, OccupancyGrid, PointCloud2, PointField, Time,
};
use crate::dds::{self, Node};
use crate::status::{self, Latest, Status};
use anyhow::Result;
use fiesta_map::io::live::FloorPlan;
use fiesta_map::{Field, Point3, State, VoxelIndex};

pub fn start(mut node: Node, config: &Config, status: Status) -> Result<()> {
    if config.use_sim_time {
        let (status, topic) = (status.clone(), config.names.resolve("/clock")?);
        node.subscribe(&topic, "rosgraph_msgs/Clock", dds::sensor_data(), move |message, _| {
            if let Some(time) = clock(&message) {
                status.change(|latest| latest.simulated_time = Some(time));
            }
        })?;
    }
    // Latched, which is what subscribers to a map ask for, and suits the others too.
    let occupied_out = node.advertise("~/occupied", "sensor_msgs/PointCloud2", dds::latched(1))?;
    let slice_out = node.advertise("~/slice", "sensor_msgs/PointCloud2", dds::latched(1))?;
    let grid_out = node.advertise("~/grid", "nav_msgs/OccupancyGrid", dds::latched(1))?;
    let diagnostics_out =
        node.advertise("/diagnostics", "diagnostic_msgs/DiagnosticArray", dds::reliable(1))?;
    let (name, period) = (config.names.full_name(), config.publish_period);
    let (height, band) = (config.slice_height, config.band);
    dds::spawn("outputs", move || {
        loop {
            std::thread::sleep(period);
            let latest = status.get();
            diagnostics_out.publish(diagnostics(&name, &latest));
            let (field, header) = (&latest.field, || latest.header.clone());
            if node.is_heard(&occupied_out) {
                let points = field.occupied_voxels().map(|voxel| centre(field, voxel));
                occupied_out.publish(cloud(header(), ["x", "y", "z"], points));
            }
            if node.is_heard(&slice_out) {
                slice_out.publish(cloud(
                    header(),
                    ["x", "y", "z", "distance"],
                    slice(field, height),
                ));
            }
            if node.is_heard(&grid_out) {
                grid_out.publish(grid(header(), field, band));
            }
        }
    })
}

fn clock(message: &[u8]) -> Option<Time> {
    let (words, _) = message.as_chunks::<4>();
    let &[[0, is_little @ (0 | 1), ..], sec, nanosec, ..] = words else { return None };
    let read = if is_little == 1 { u32::from_le_bytes } else { u32::from_be_bytes };
    Some(Time { sec: read(sec) as i32, nanosec: read(nanosec) })
}

fn centre(field: &Field, voxel: VoxelIndex) -> [f32; 3] {
    field.lattice().centre(voxel).cast::<f32>().into()
}

/// The observed voxels of one layer.
fn slice(field: &Field, height: f64) -> impl Iterator<Item = [f32; 4]> {
    let layer = field.lattice().voxel_at(&Point3::new(0.0, 0.0, height));
    let is_in_layer = move |voxel: &VoxelIndex| layer.is_some_and(|layer| layer.z == voxel.z);
    let blocks = field
        .blocks()
        .into_iter()
        .filter(move |block| layer.is_some_and(|it| it.block().z == block.z));
    let voxels = blocks.flat_map(|block| field.block_states(block).observed().voxels(block));
    voxels.filter(is_in_layer).filter_map(|voxel| {
        let [x, y, z] = centre(field, voxel);
        Some([x, y, z, field.voxel(voxel).distance?])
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

/// With nothing in the band, or more cells than a 2D map may have, it is empty.
fn grid(header: Header, field: &Field, band: [f64; 2]) -> OccupancyGrid {
    let plan = FloorPlan::of(field, band).ok();
    let [width, height, _] = plan.as_ref().map_or([0; 3], |plan| plan.band.shape());
    let corner =
        plan.as_ref().map(|plan| field.lattice().corner(plan.band.min())).unwrap_or_default();
    let percent = |state| match state {
        State::Unknown => -1,
        State::Free => 0,
        State::Occupied => 100,
    };
    OccupancyGrid {
        map_load_time: header.stamp,
        header,
        resolution: field.lattice().voxel_size() as f32,
        width: width as u32,
        height: height as u32,
        position: [corner.x, corner.y, 0.0],
        orientation: [0.0, 0.0, 0.0, 1.0],
        data: plan.into_iter().flat_map(|plan| plan.cells).map(percent).collect(),
    }
}

fn diagnostics(name: &str, latest: &Latest) -> DiagnosticArray {
    let statistics = &latest.statistics;
    let mut values = vec![("voxel".into(), latest.field.lattice().voxel_size().to_string())];
    let counts = [
        ("frames", statistics.frames),
        ("points", statistics.points),
        ("observed_voxels", statistics.observed_voxels),
        ("occupied_voxels", statistics.occupied_voxels),
        ("sighted_voxels", statistics.sighted_voxels),
        ("tracks", statistics.tracks),
        ("map_bytes", statistics.map_bytes),
    ];
    values.extend(counts.map(|(key, count)| (key.into(), count.to_string())));
    let dropped = statistics.frames_dropped.iter();
    values.extend(
        dropped.map(|(reason, count)| (format!("frames_dropped.{reason}"), count.to_string())),
    );
    for (stage, timing) in
        [("integrate_ms", statistics.integrate_ms), ("update_ms", statistics.update_ms)]
    {
        let figures = [("mean", timing.mean), ("p99", timing.p99), ("max", timing.max)];
        values.extend(
            figures.map(|(key, figure)| (format!("{stage}.{key}"), format!("{figure:.3}"))),
        );
    }
    let (level, message) = match &latest.problems[..] {
        [] if statistics.frames == 0 => (1, "no frame with a pose has come yet".into()),
        [] => (0, "mapping".into()),
        problems => (1, status::plain(&problems.join(". "))),
    };
    DiagnosticArray {
        header: Header { stamp: latest.now(), frame_id: String::new() },
        status: vec![DiagnosticStatus {
            level,
            name: name.into(),
            message,
            hardware_id: String::new(),
            values,
        }],
    }
}
