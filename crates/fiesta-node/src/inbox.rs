//! What waits for the mapper. It is bounded: when messages come too fast, the oldest go.

use crate::Error;
use fiesta_map::io::live::Role;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::mpsc::Sender;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Of waiting frames, whatever the queue's size. Other messages have as much again.
const MOST_BYTES: usize = 256 << 20;

pub enum Command {
    Save(PathBuf),
    Reset,
}

pub enum Item {
    Message(Role, Vec<u8>),
    /// The pose topic's messages have this type from here on.
    PoseType(&'static str),
    /// Messages come that are of another type than their input's.
    Unfit(String),
    Command(Command, Sender<Result<String, Error>>),
}

/// Frames that never reached the mapper.
#[derive(Debug, Default, PartialEq)]
pub struct Losses {
    pub queue_full: u64,
    pub in_transport: u64,
    /// What the shell advises against the latter.
    pub remedy: &'static str,
}

#[derive(Default)]
struct Waiting {
    items: VecDeque<Item>,
    /// Of other messages, and of frames.
    bytes: [usize; 2],
    /// By sensor.
    frames: Vec<usize>,
    losses: Losses,
    is_closed: bool,
}

pub struct Inbox {
    waiting: Mutex<Waiting>,
    arrival: Condvar,
    frames_per_sensor: usize,
}

fn is_frame(role: Role) -> bool {
    matches!(role, Role::Range(_))
}

impl Waiting {
    fn remove(&mut self, index: usize) -> Option<Item> {
        let item = self.items.remove(index)?;
        if let Item::Message(role, message) = &item {
            self.bytes[usize::from(is_frame(*role))] -= size_of::<Item>() + message.len();
            if let Role::Range(sensor) = role {
                self.frames[*sensor] -= 1;
            }
        }
        Some(item)
    }

    fn drop_oldest(&mut self, fits: impl Fn(Role) -> bool) {
        let fits = |item: &Item| matches!(item, Item::Message(role, _) if fits(*role));
        if let Some(index) = self.items.iter().position(fits)
            && let Some(Item::Message(role, _)) = self.remove(index)
        {
            self.losses.queue_full += u64::from(is_frame(role));
        }
    }
}

impl Inbox {
    pub fn new(frames_per_sensor: usize) -> Self {
        Self { waiting: Mutex::default(), arrival: Condvar::new(), frames_per_sensor }
    }

    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn push(&self, role: Role, message: Vec<u8>) {
        let (mut waiting, class) = (self.lock(), usize::from(is_frame(role)));
        if role == Role::Corrections {
            // Each has the whole path.
            waiting.drop_oldest(|other| other == role);
        }
        waiting.bytes[class] += size_of::<Item>() + message.len();
        waiting.items.push_back(Item::Message(role, message));
        if let Role::Range(sensor) = role {
            let sensors = waiting.frames.len().max(sensor + 1);
            waiting.frames.resize(sensors, 0);
            waiting.frames[sensor] += 1;
            if waiting.frames[sensor] > self.frames_per_sensor {
                waiting.drop_oldest(|other| other == role);
            }
        }
        while waiting.bytes[class] > MOST_BYTES {
            waiting.drop_oldest(|other| is_frame(other) == is_frame(role));
        }
        self.arrival.notify_one();
    }

    /// Queues word of a topic's type.
    pub fn note(&self, item: Item) {
        self.lock().items.push_back(item);
        self.arrival.notify_one();
    }

    pub fn note_lost(&self, role: Role, count: u64, remedy: &'static str) {
        if is_frame(role) && count > 0 {
            let losses = &mut self.lock().losses;
            losses.in_transport = losses.in_transport.saturating_add(count);
            losses.remedy = remedy;
        }
    }

    /// Waits until the mapper, after the messages that came earlier, has carried it out.
    pub fn command(&self, command: Command) -> Result<String, Error> {
        let (sender, outcome) = std::sync::mpsc::channel();
        let stopped = || Error::new("the node has stopped");
        let mut waiting = self.lock();
        if waiting.is_closed {
            return Err(stopped());
        }
        waiting.items.push_back(Item::Command(command, sender));
        drop(waiting);
        self.arrival.notify_one();
        outcome.recv().map_err(|_| stopped())?
    }

    /// Refuses the commands that wait, and all later ones.
    pub fn close(&self) {
        *self.lock() = Waiting { is_closed: true, ..Waiting::default() };
    }

    pub fn pop(&self, patience: Duration) -> (Option<Item>, Losses) {
        let waiting =
            self.arrival.wait_timeout_while(self.lock(), patience, |it| it.items.is_empty());
        let (mut waiting, _) = waiting.unwrap_or_else(PoisonError::into_inner);
        (waiting.remove(0), std::mem::take(&mut waiting.losses))
    }
}

#[test]
fn a_fast_sensor_loses_its_own_oldest_frames_and_nothing_else() {
    let inbox = Inbox::new(2);
    inbox.push(Role::Range(1), vec![100]);
    for number in 0..5 {
        inbox.push(Role::Range(0), vec![number]);
        inbox.note_lost(Role::Range(0), 1, "use a cable");
        inbox.push(Role::Tf, vec![10 + number]);
        inbox.note_lost(Role::Tf, 7, "no frame is lost");
    }
    assert_eq!(
        inbox.pop(Duration::ZERO).1,
        Losses { queue_full: 3, in_transport: 5, remedy: "use a cable" }
    );
    let left = std::iter::from_fn(|| match inbox.pop(Duration::ZERO).0? {
        Item::Message(_, bytes) => Some(bytes[0]),
        _ => None,
    });
    assert_eq!(left.collect::<Vec<_>>(), [10, 11, 12, 3, 13, 4, 14]);
}
