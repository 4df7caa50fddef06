//! The stamps of one topic or link, beside the times at which they were logged.

use crate::ros::{CLOCK_JUMP, ONE_MEASUREMENT};
use crate::time;

/// The lead of the stamps is judged by so many first messages.
const LEADS: usize = 15;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stamps {
    pub span: Option<[i64; 2]>,
    pub logged: Option<[i64; 2]>,
    /// The furthest that one came behind the newest before it.
    pub disorder: i64,
    /// The same, where a step back of more than [`CLOCK_JUMP`] is a restart of the clock.
    pub disorder_between_restarts: i64,
    /// The stamp that all have, where the logged times stand in for them.
    pub frozen: Option<i64>,
    newest_since_restart: Option<i64>,
    leads: [i64; LEADS],
    count: usize,
}

pub(super) fn widen(span: &mut Option<[i64; 2]>, time: i64) {
    *span = time::span(span.iter().flatten().copied().chain([time]));
}

impl Stamps {
    pub fn add(&mut self, stamp: i64, logged: i64) {
        self.disorder = self.disorder.max(self.span.map_or(0, |[_, newest]| newest - stamp));
        widen(&mut self.span, stamp);
        widen(&mut self.logged, logged);
        match self.newest_since_restart.map(|newest| newest - stamp) {
            Some(behind @ 0..=CLOCK_JUMP) => {
                self.disorder_between_restarts = self.disorder_between_restarts.max(behind);
            }
            _ => self.newest_since_restart = Some(stamp),
        }
        if let Some(lead) = self.leads.get_mut(self.count) {
            (*lead, self.count) = (stamp.saturating_sub(logged), self.count + 1);
        }
    }

    /// After the last message: takes the logged times, if the stamps say nothing.
    pub fn thaw(&mut self) {
        let (Some([first, last]), Some(logged @ [start, end])) = (self.span, self.logged) else {
            return;
        };
        if first == last
            && (end.saturating_sub(start) >= ONE_MEASUREMENT || (first == 0 && start > CLOCK_JUMP))
        {
            (self.frozen, self.span, self.leads) =
                (Some(first), Some(logged.map(within_reach)), [0; LEADS]);
        }
    }

    /// The time of a message.
    pub fn time(&self, stamp: i64, logged: i64) -> i64 {
        if self.frozen.is_some() { within_reach(logged) } else { stamp }
    }

    /// How far a stamp usually is ahead of the time at which it is logged.
    pub fn lead(&self) -> i64 {
        let mut leads = self.leads;
        leads[..self.count].sort_unstable();
        leads[self.count / 2]
    }
}

/// As any stamp is, so that the difference of two cannot overflow.
fn within_reach(logged: i64) -> i64 {
    logged.clamp(-(1 << 61), 1 << 62)
}
