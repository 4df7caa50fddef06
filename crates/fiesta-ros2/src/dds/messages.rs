//! The messages that the node writes, and its services. The order of the fields is the format.

use fiesta_node::Snapshot;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Time {
    pub sec: i32,
    pub nanosec: u32,
}

impl Time {
    pub fn at(seconds: f64) -> Self {
        Self {
            sec: seconds.floor() as i32,
            nanosec: (seconds.rem_euclid(1.0) * 1e9).min(999_999_999.0) as u32,
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Header {
    pub stamp: Time,
    pub frame_id: String,
}

impl Header {
    pub fn of(map: &Snapshot) -> Self {
        Self { stamp: Time::at(map.time()), frame_id: map.world_frame().into() }
    }
}

#[derive(Serialize)]
pub struct PointField {
    pub name: &'static str,
    pub offset: u32,
    pub datatype: u8,
    pub count: u32,
}

#[derive(Serialize)]
pub struct PointCloud2 {
    pub header: Header,
    pub height: u32,
    pub width: u32,
    pub fields: Vec<PointField>,
    pub is_bigendian: bool,
    pub point_step: u32,
    pub row_step: u32,
    #[serde(with = "serde_bytes")]
    pub data: Vec<u8>,
    pub is_dense: bool,
}

#[derive(Serialize)]
pub struct OccupancyGrid {
    pub header: Header,
    pub map_load_time: Time,
    pub resolution: f32,
    pub width: u32,
    pub height: u32,
    pub position: [f64; 3],
    pub orientation: [f64; 4],
    pub data: Vec<i8>,
}

/// As in Humble and later.
#[derive(Default, Serialize)]
pub struct Marker {
    pub header: Header,
    pub ns: &'static str,
    pub id: i32,
    pub kind: i32,
    pub action: i32,
    pub position: [f64; 3],
    pub orientation: [f64; 4],
    pub scale: [f64; 3],
    pub color: [f32; 4],
    pub lifetime: Time,
    pub frame_locked: bool,
    pub points: Vec<[f64; 3]>,
    pub colors: Vec<[f32; 4]>,
    pub texture_resource: String,
    /// A `CompressedImage`.
    pub texture: (Header, String, Vec<u8>),
    pub uv_coordinates: Vec<[f32; 2]>,
    pub text: String,
    pub mesh_resource: String,
    pub mesh_file: (String, Vec<u8>),
    pub mesh_use_embedded_materials: bool,
}

#[derive(Serialize)]
pub struct MarkerArray {
    pub markers: Vec<Marker>,
}

#[derive(Serialize)]
pub struct DiagnosticStatus {
    pub level: u8,
    pub name: String,
    pub message: String,
    pub hardware_id: String,
    pub values: Vec<(String, String)>,
}

#[derive(Serialize)]
pub struct DiagnosticArray {
    pub header: Header,
    pub status: Vec<DiagnosticStatus>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct QueryRequest {
    pub points: Vec<[f64; 3]>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct QueryResponse {
    pub success: bool,
    pub message: String,
    pub header: Header,
    pub distances: Vec<f64>,
    pub gradients: Vec<[f64; 3]>,
    pub states: Vec<u8>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SaveRequest {
    pub name: String,
}

/// ROS gives a message with no fields one byte.
#[derive(Clone, Serialize, Deserialize)]
pub struct TriggerRequest(u8);

/// The response to both `Save` and `Trigger`.
#[derive(Serialize, Deserialize)]
pub struct Outcome {
    pub success: bool,
    pub message: String,
}

impl ros2_client::Message for QueryRequest {}
impl ros2_client::Message for QueryResponse {}
impl ros2_client::Message for SaveRequest {}
impl ros2_client::Message for TriggerRequest {}
impl ros2_client::Message for Outcome {}
