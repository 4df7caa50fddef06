//! The messages of the node's services. The order of the fields is the format.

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
