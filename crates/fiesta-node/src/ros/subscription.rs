//! What a shell listens to, and how surely messages are to be delivered.

/// A topic's quality of service.
#[derive(Clone, Copy, Debug)]
pub struct Qos {
    /// The messages that may wait.
    pub depth: usize,
    /// Whether lost packets are sent again.
    pub is_reliable: bool,
    /// Whether a subscriber that joins later gets the last messages.
    pub is_latched: bool,
}

impl Qos {
    pub const SENSOR_DATA: Self = Self { depth: 5, is_reliable: false, is_latched: false };

    pub const fn reliable(depth: usize) -> Self {
        Self { depth, is_reliable: true, is_latched: false }
    }

    pub const fn latched(depth: usize) -> Self {
        Self { is_latched: true, ..Self::reliable(depth) }
    }
}

/// A topic that a ROS 2 shell subscribes to.
pub struct Subscription {
    /// Its full name.
    pub topic: String,
    pub type_name: &'static str,
    pub qos: Qos,
    /// Takes a message in CDR with its header, and how many were lost before it.
    pub take: Box<dyn Fn(Vec<u8>, u64) + Send + Sync>,
}
