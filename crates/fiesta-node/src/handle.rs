//! What the other threads have of a node.

use crate::inbox::{Command, Inbox};
use crate::save_path::save_path;
use crate::{Error, Input, Snapshot};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// Feeds a [`Node`](crate::Node) and asks things of it, from any thread. A clone is cheap.
#[derive(Clone)]
pub struct Handle(Arc<Shared>);

struct Shared {
    inbox: Inbox,
    latest: Mutex<Snapshot>,
    save_folder: Option<PathBuf>,
}

impl Handle {
    pub(crate) fn new(inbox: Inbox, first: Snapshot, save_folder: Option<PathBuf>) -> Self {
        Self(Arc::new(Shared { inbox, latest: Mutex::new(first), save_folder }))
    }

    /// Queues a message of one of this node's inputs, in CDR with its four-byte header, as a bag
    /// holds it. It never waits: when the queue is full, the oldest message goes. One that is
    /// malformed is counted and logged.
    pub fn push(&self, input: &Input, message: Vec<u8>) {
        self.inbox().push(input.role, message);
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
