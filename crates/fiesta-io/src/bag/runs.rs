//! The stretches of a file in which messages are in the order of time.

use crate::ros::CLOCK_JUMP;
use std::collections::{BTreeMap, BTreeSet};

/// A file that falls into more runs than this is played as it stands.
const MOST_RUNS: usize = 256;
/// The most unbroken stretches of one sensor's messages that are told apart.
const MOST_STRETCHES: usize = 1024;
/// Nanoseconds between the places from which a run can be played.
const STOP_SPACING: i64 = 250_000_000;

/// Messages that follow each other in a file, and in time. A recorder writes a single run, but a
/// converter often writes one topic after another.
#[derive(Clone)]
pub(super) struct Run {
    pub part: usize,
    pub mark: i64,
    /// The messages between the mark and the run.
    pub skip: u64,
    pub count: u64,
    pub logged: [i64; 2],
    pub topics: BTreeSet<usize>,
    stops: Vec<Stop>,
}

/// A place within a run.
#[derive(Clone, Copy)]
struct Stop {
    /// No earlier message was logged later.
    logged: i64,
    mark: i64,
    skip: u64,
    /// The run's messages before it.
    passed: u64,
}

impl Run {
    /// Without most of the messages that were logged before this time.
    pub fn from(&self, logged: i64) -> Self {
        let passed = self.stops.partition_point(|stop| stop.logged < logged);
        let rest = Self { topics: self.topics.clone(), stops: Vec::new(), ..*self };
        match passed.checked_sub(1).map(|last| self.stops[last]) {
            Some(Stop { mark, skip, passed, .. }) => {
                Self { mark, skip, count: self.count - passed, ..rest }
            }
            None => rest,
        }
    }
}

/// When one sensor's messages were logged.
#[derive(Default)]
struct Coverage {
    /// Each without a pause. The last holds the last message.
    stretches: Vec<[i64; 2]>,
    /// Nanoseconds between the last two messages of a stretch.
    step: Option<i64>,
    goes_back: bool,
    /// The messages that fell within an earlier stretch, after the time went back.
    repeats: u64,
}

impl Coverage {
    fn add(&mut self, logged: i64) {
        let is_full = self.stretches.len() >= MOST_STRETCHES;
        let Some((last, earlier)) = self.stretches.split_last_mut() else {
            return self.stretches.push([logged; 2]);
        };
        let step = logged.saturating_sub(last[1]);
        self.goes_back |= step < -CLOCK_JUMP;
        let covers = |[first, last]: &[i64; 2]| (*first..=*last).contains(&logged);
        self.repeats += u64::from(self.goes_back && earlier.iter().any(covers));
        let longest =
            self.step.map_or(CLOCK_JUMP, |usual| usual.saturating_mul(3).max(CLOCK_JUMP / 10));
        if is_full || (-CLOCK_JUMP..=longest).contains(&step) {
            (*last, self.step) =
                (widened(last, logged), Some(step).filter(|it| *it > 0).or(self.step));
        } else {
            self.stretches.push([logged; 2]);
            self.step = None;
        }
    }

    /// Whether its time starts again, so that merging by time would mix two histories.
    fn restarts(&self) -> bool {
        self.repeats > 0 || (self.goes_back && self.stretches.len() >= MOST_STRETCHES)
    }
}

fn widened(span: &[i64; 2], logged: i64) -> [i64; 2] {
    [span[0].min(logged), span[1].max(logged)]
}

/// Cuts one file's messages into runs.
#[derive(Default)]
pub(super) struct Runs {
    part: usize,
    runs: Vec<Run>,
    pub messages: u64,
    mark: i64,
    since_mark: u64,
    /// By topic of range data.
    sensors: BTreeMap<usize, Coverage>,
}

impl Runs {
    pub fn new(part: usize) -> Self {
        Self { part, ..Self::default() }
    }

    /// `topic` is given for a message that mapping may use, with whether it is range data.
    pub fn add(&mut self, mark: i64, logged: i64, topic: Option<(usize, bool)>) {
        if mark != self.mark {
            (self.mark, self.since_mark) = (mark, 0);
        }
        if let Some((topic, is_range)) = topic {
            if is_range {
                self.sensors.entry(topic).or_default().add(logged);
            }
            let (skip, is_full) = (self.since_mark, self.runs.len() > MOST_RUNS);
            match self.runs.last_mut() {
                Some(run) if is_full || run.logged[1].saturating_sub(logged) <= CLOCK_JUMP => {
                    let last = run.stops.last().map_or(run.logged[0], |stop| stop.logged);
                    if run.logged[1].saturating_sub(last) >= STOP_SPACING {
                        run.stops.push(Stop {
                            logged: run.logged[1],
                            mark,
                            skip,
                            passed: run.count,
                        });
                    }
                    run.logged = widened(&run.logged, logged);
                    run.topics.insert(topic);
                }
                _ => {
                    let (part, topics, stops) = (self.part, BTreeSet::from([topic]), Vec::new());
                    self.runs.push(Run {
                        part,
                        mark,
                        skip,
                        count: 0,
                        logged: [logged; 2],
                        topics,
                        stops,
                    });
                }
            }
        }
        if let Some(run) = self.runs.last_mut() {
            run.count += 1;
        }
        self.since_mark += 1;
        self.messages += 1;
    }

    /// When each topic of range data was logged.
    pub fn range_spans(&self) -> BTreeMap<usize, [i64; 2]> {
        let span = |it: &Coverage| crate::time::span(it.stretches.iter().flatten().copied());
        self.sensors.iter().filter_map(|(topic, it)| Some((*topic, span(it)?))).collect()
    }

    /// A topic of range data whose messages will be played out of the order of time.
    pub fn disordered(&self) -> Option<usize> {
        let is_full = self.runs.len() > MOST_RUNS;
        let mut sensors = self.sensors.iter();
        sensors.find(|(_, it)| it.restarts() || (is_full && it.goes_back)).map(|(topic, _)| *topic)
    }

    pub fn finish(self) -> Vec<Run> {
        if self.runs.len() <= MOST_RUNS && self.disordered().is_none() {
            return self.runs;
        }
        Vec::from_iter(self.runs.into_iter().reduce(|mut whole, run| {
            whole.count += run.count;
            whole.topics.extend(run.topics);
            whole
        }))
    }
}
