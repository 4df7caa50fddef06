//! What the ROS 1 and ROS 2 shells share: the outputs, as serialised messages.
//!
//! It is hidden because it follows their needs.

mod changes;
mod markers;
mod mesh;
mod messages;
mod periodic;
pub mod ros2;
mod subscription;
mod wire;

pub use subscription::{Qos, Subscription};
pub use wire::Dialect;

use crate::{Handle, Parameters};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

/// The topic of `std_msgs/UInt8MultiArray` on which copies ask for what they lack.
pub const REQUESTS: &str = "~/changes_request";
/// Tracks, ranges and changes are small and soon out of date, so they do not wait for the period.
const PROMPTLY: Duration = Duration::from_millis(50);

/// A topic that a node publishes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Occupied,
    Slice,
    Grid,
    Octomap,
    Frontiers,
    Mesh,
    Tracks,
    Ranges,
    Changes,
    Diagnostics,
    OriginalOccupied,
    OriginalSlice,
    OriginalText,
}

impl Output {
    /// In the order of the variants, by whose numbers the shells know them.
    pub fn all(dialect: Dialect) -> &'static [Self] {
        use Output::*;
        let all = &[
            Occupied,
            Slice,
            Grid,
            Octomap,
            Frontiers,
            Mesh,
            Tracks,
            Ranges,
            Changes,
            Diagnostics,
            OriginalOccupied,
            OriginalSlice,
            OriginalText,
        ];
        if dialect == Dialect::Ros1 { all } else { &all[..OriginalOccupied as usize] }
    }

    /// Its name, and its messages' type.
    pub fn topic(self) -> (&'static str, &'static str) {
        match self {
            Self::Occupied => ("~/occupied", "sensor_msgs/PointCloud2"),
            Self::Slice => ("~/slice", "sensor_msgs/PointCloud2"),
            Self::Grid => ("~/grid", "nav_msgs/OccupancyGrid"),
            Self::Octomap => ("~/octomap_binary", "octomap_msgs/Octomap"),
            Self::Frontiers => ("~/frontiers", "sensor_msgs/PointCloud2"),
            Self::Mesh => ("~/mesh", "visualization_msgs/Marker"),
            Self::Tracks => ("~/tracks", "visualization_msgs/MarkerArray"),
            Self::Ranges => ("~/ranges", "sensor_msgs/LaserScan"),
            Self::Changes => ("~/changes", "std_msgs/UInt8MultiArray"),
            Self::Diagnostics => ("/diagnostics", "diagnostic_msgs/DiagnosticArray"),
            Self::OriginalOccupied => ("~/ESDFMap/occ_pc", "sensor_msgs/PointCloud"),
            Self::OriginalSlice => ("~/ESDFMap/slice", "visualization_msgs/Marker"),
            Self::OriginalText => ("~/ESDFMap/text", "visualization_msgs/Marker"),
        }
    }

    pub fn qos(self) -> Qos {
        match self {
            Self::Changes => Qos::reliable(100),
            // An old one would mislead.
            Self::Ranges | Self::Diagnostics => Qos::reliable(1),
            // That is what subscribers to a map ask for.
            _ => Qos::latched(1),
        }
    }
}

/// A shell's side of the outputs.
pub trait Wires: Send + Sync {
    fn subscribers(&self, output: Output) -> usize;
    /// In ROS 2, `message` is little-endian CDR without its four-byte header.
    fn publish(&self, output: Output, message: Vec<u8>);
    /// ROS's time, in seconds.
    fn now(&self) -> f64;
    fn warn(&self, text: &str);
}

/// The threads that publish. They end when it is dropped.
pub struct Publishing(Vec<(Sender<()>, JoinHandle<()>)>);

impl Publishing {
    /// `name` is the node's full name.
    pub fn start(
        (handle, parameters): (&Handle, &Parameters),
        name: &str,
        wires: Arc<dyn Wires>,
    ) -> std::io::Result<Self> {
        let (mut threads, dialect) = (Self(Vec::new()), parameters.dialect);
        let (mut changes, mut shown) = (changes::Changes::new(name, dialect), None);
        let (source, to) = (handle.clone(), Arc::clone(&wires));
        let (body, height) = (parameters.body_frame.clone(), parameters.ranges_height);
        threads.repeat("prompt", PROMPTLY, move || {
            let map = source.snapshot();
            changes.publish(&map, &source, &*to);
            if shown.replace(map.updates) != Some(map.updates) {
                to.publish(Output::Tracks, markers::tracks(dialect, &map));
                if let Some(vehicle) = map.vehicle.filter(|_| to.subscribers(Output::Ranges) > 0) {
                    to.publish(
                        Output::Ranges,
                        messages::ranges(dialect, &map, (vehicle, &body), height),
                    );
                }
            }
        })?;
        let (mut periodic, source) = (periodic::Periodic::new(name, parameters), handle.clone());
        threads.repeat("outputs", parameters.publish_period(), move || {
            periodic.publish(&source, &*wires)
        })?;
        Ok(threads)
    }

    fn repeat(
        &mut self,
        name: &str,
        pause: Duration,
        mut work: impl FnMut() + Send + 'static,
    ) -> std::io::Result<()> {
        let (alive, stop) = channel();
        let thread = std::thread::Builder::new().name(name.into()).spawn(move || {
            while stop.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                work();
            }
        })?;
        self.0.push((alive, thread));
        Ok(())
    }

    pub fn has_failed(&self) -> bool {
        self.0.iter().any(|(_, thread)| thread.is_finished())
    }
}

impl Drop for Publishing {
    fn drop(&mut self) {
        for (alive, thread) in self.0.drain(..) {
            drop(alive);
            thread.join().ok();
        }
    }
}
