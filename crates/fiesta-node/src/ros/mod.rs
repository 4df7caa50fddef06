//! What the ROS 1 and ROS 2 shells share: the outputs, as serialised messages.
//!
//! It is hidden because it follows their needs.

mod changes;
mod markers;
mod mesh;
mod messages;
mod output;
mod periodic;
pub mod ros2;
mod subscription;
mod wire;

pub use output::{Output, REQUESTS, Wires};
pub use subscription::{Qos, Subscription};
pub use wire::Dialect;

use crate::{Handle, Parameters};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

/// Tracks, ranges and changes are small and soon out of date, so they do not wait for the period.
const PROMPTLY: Duration = Duration::from_millis(50);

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
