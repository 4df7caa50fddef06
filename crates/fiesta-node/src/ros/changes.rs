//! The stream of changes, as a topic.

use super::{Dialect, Output, Wires, messages};
use crate::{Handle, Snapshot};
use fiesta_map::ChangeSender;
use std::time::{Duration, Instant};

/// An empty update goes this often, so that a copy can tell a still map from a dead link.
const HEARTBEAT: Duration = Duration::from_millis(200);
/// Bytes a second. A copy goes on asking while its answer is on the way, and on a slow link more
/// answers would only hold that one up.
const ANSWER_RATE: f64 = 500e3;

pub struct Changes {
    name: String,
    dialect: Dialect,
    /// While anybody listens.
    sender: Option<ChangeSender>,
    subscribers: usize,
    /// The map's count of updates and whether it was stale, and when that was sent.
    sent: ((u64, bool), Instant),
    next_answer: Instant,
}

impl Changes {
    pub fn new(name: &str, dialect: Dialect) -> Self {
        let (name, now) = (name.into(), Instant::now());
        Self {
            name,
            dialect,
            sender: None,
            subscribers: 0,
            sent: ((0, true), now),
            next_answer: now,
        }
    }

    pub fn publish(&mut self, map: &Snapshot, handle: &Handle, wires: &dyn Wires) {
        // Before the first frame, neither the voxel size nor the frame's name is settled.
        let subscribers = if map.sensor.is_some() { wires.subscribers(Output::Changes) } else { 0 };
        let has_joined = subscribers > std::mem::replace(&mut self.subscribers, subscribers);
        if subscribers == 0 {
            self.sender = None;
            return;
        }
        let is_new = self.sender.is_none();
        let sender = self.sender.get_or_insert_with(|| ChangeSender::new(&self.name));
        let send = |message: Result<Vec<u8>, fiesta_map::Error>| {
            let message = message.unwrap_or_else(|error| {
                wires.warn(&format!("the changes cannot be sent: {error}"));
                Vec::new()
            });
            if !message.is_empty() {
                wires.publish(Output::Changes, messages::bytes(self.dialect, &message));
            }
            message.len()
        };
        let news = (map.updates, map.is_stale());
        // A stale map says so and then has no heartbeat, for the copies that know only silence.
        if is_new || news != self.sent.0 || !news.1 && self.sent.1.elapsed() >= HEARTBEAT {
            sender.set_sensor_timeout(if news.1 { Duration::ZERO } else { Duration::MAX });
            sender.set_frame(map.world_frame());
            send(sender.encode(map.field(), map.time()));
            self.sent = (news, Instant::now());
        }
        let bytes = if has_joined && !is_new {
            send(sender.whole())
        } else if Instant::now() >= self.next_answer {
            // Anybody may publish a request, so one that makes no sense is passed over.
            handle
                .take_request()
                .and_then(|it| sender.answer(&it).ok())
                .map_or(0, |it| send(Ok(it)))
        } else {
            0
        };
        if bytes > 0 {
            self.next_answer = Instant::now() + Duration::from_secs_f64(bytes as f64 / ANSWER_RATE);
        }
    }
}
