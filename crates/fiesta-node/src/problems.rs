//! What has gone wrong lately.

use crate::log::{Level, Log};
use crate::spelling::spelled;
use fiesta_map::{Message, Warning, WarningKind};
use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

/// How long a problem stays in the diagnostics, and how rarely each kind is logged.
const RECENT: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Problems {
    by_kind: HashMap<&'static str, (Instant, String)>,
    warned: HashSet<WarningKind>,
}

impl Problems {
    pub fn add(&mut self, kind: &'static str, detail: Message, log: &Log) {
        if self.by_kind.get(kind).is_none_or(|(since, _)| since.elapsed() > RECENT) {
            self.by_kind.insert(kind, (Instant::now(), spelled(&detail)));
            log.say(Level::Warning, detail);
        }
    }

    /// The recent ones, and then the mapper's warnings, each kind of which is logged once.
    pub fn with(&mut self, warnings: &[Warning], log: &Log) -> Vec<String> {
        let recent = self.by_kind.values().filter(|(since, _)| since.elapsed() <= RECENT);
        let mut problems: Vec<_> = recent.map(|(_, detail)| detail.clone()).collect();
        problems.sort();
        for warning in warnings {
            if self.warned.insert(warning.kind()) {
                log.say(Level::Warning, warning.message().clone());
            }
            problems.push(spelled(warning.message()));
        }
        problems
    }
}
