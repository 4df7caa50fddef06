//! What the other threads have of a node.

use crate::inbox::{Command, Inbox, Item};
use crate::parameters::pose_type;
use crate::save_path::save_path;
use crate::{Error, Input, Snapshot};
use fiesta_map::io::live::Role;
use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// Feeds a [`Node`](crate::Node) and asks things of it, from any thread. A clone is cheap.
#[derive(Clone)]
pub struct Handle(Arc<Shared>);

struct Shared {
    inbox: Inbox,
    latest: Mutex<Snapshot>,
    save_folder: Option<PathBuf>,
    /// From copies of the map, the oldest first.
    requests: Mutex<VecDeque<Vec<u8>>>,
    /// That of the last message on each topic, where the shell names it.
    types: Mutex<BTreeMap<String, String>>,
}

impl Handle {
    pub(crate) fn new(inbox: Inbox, first: Snapshot, save_folder: Option<PathBuf>) -> Self {
        let (requests, types) = Default::default();
        Self(Arc::new(Shared { inbox, latest: Mutex::new(first), save_folder, requests, types }))
    }

    /// Queues a message of one of this node's inputs, in CDR with its four-byte header, as a bag
    /// holds it. It never waits: when the queue is full, the oldest message goes. One that is
    /// malformed is counted and logged.
    pub fn push(&self, input: &Input, message: Vec<u8>) {
        self.inbox().push(input.role, message);
    }

    /// Queues a ROS 1 message, whose type is known only once it has come. Hidden like [`crate::ros`].
    #[doc(hidden)]
    pub fn push_typed(&self, inputs: &[Input], topic: &str, type_name: &str, message: Vec<u8>) {
        let mut types = self.0.types.lock().unwrap_or_else(PoisonError::into_inner);
        let is_new = types.insert(topic.into(), type_name.into()).is_none_or(|it| it != type_name);
        let inputs = || inputs.iter().filter(|input| input.topic == topic);
        let pose = pose_type(type_name).filter(|_| inputs().any(|input| input.role == Role::Poses));
        let fitting = || inputs().filter(|input| pose.is_some() || input.type_name == type_name);
        if let Some(name) = pose.filter(|_| is_new) {
            self.inbox().note(Item::PoseType(name));
        } else if is_new && fitting().next().is_none() {
            let expected = Vec::from_iter(inputs().map(|input| input.type_name)).join(" or ");
            self.inbox()
                .note(Item::Unfit(format!("{topic} has the type {type_name}, and not {expected}")));
        }
        fitting().for_each(|input| self.push(input, message.clone()));
    }

    /// Takes a message of the topic [`REQUESTS`](crate::ros::REQUESTS), in either ROS's form.
    #[doc(hidden)]
    pub fn push_request(&self, message: &[u8]) {
        // A request says where it starts and ends, so the array's layout need not be read.
        let message = &message[..message.len().min(1 << 16)];
        let Some(start) = message.windows(4).position(|bytes| bytes == b"FCHG") else { return };
        let mut requests = self.0.requests.lock().unwrap_or_else(PoisonError::into_inner);
        if requests.iter().all(|waiting| *waiting != message[start..]) {
            requests.push_back(message[start..].into());
        }
        if requests.len() > 8 {
            requests.pop_front();
        }
    }

    pub(crate) fn take_request(&self) -> Option<Vec<u8>> {
        self.0.requests.lock().unwrap_or_else(PoisonError::into_inner).pop_front()
    }

    /// Counts messages that the network lost, if they were frames. The log gives `remedy`.
    pub fn note_lost(&self, input: &Input, count: u64, remedy: &'static str) {
        self.inbox().note_lost(input.role, count, remedy);
    }

    /// The map as the latest update left it. It does not wait for the mapper.
    pub fn snapshot(&self) -> Snapshot {
        self.change(|latest| latest.clone())
    }

    /// Writes `<save_folder>/<name>.fiesta`, once the messages that came earlier are handled, and
    /// gives that path as a reply. Fails on a name with a folder in it, on that of a link, and once
    /// the node has stopped.
    pub fn save(&self, name: &str) -> Result<String, Error> {
        self.inbox().command(Command::Save(save_path(self.0.save_folder.as_deref(), name)?))
    }

    /// Empties the map, once the messages that came earlier are handled, and gives a reply. Fails
    /// once the node has stopped.
    pub fn reset(&self) -> Result<String, Error> {
        self.inbox().command(Command::Reset)
    }

    pub(crate) fn inbox(&self) -> &Inbox {
        &self.0.inbox
    }

    pub(crate) fn change<T>(&self, change: impl FnOnce(&mut Snapshot) -> T) -> T {
        change(&mut self.0.latest.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
