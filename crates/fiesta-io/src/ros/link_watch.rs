//! What is amiss with the links of a running system.

use super::{Ignored, Invalid, Steps, Transform};
use crate::{limits, time};
use fiesta_core::Message;
use std::collections::BTreeMap;

/// A frame that changes its parent so often has two publishers.
const MOST_CHANGES: u64 = 5;

#[derive(Default)]
pub(super) struct LinkWatch {
    /// By child.
    links: BTreeMap<String, Watched>,
}

#[derive(Default)]
struct Watched {
    /// The present one, and the one before.
    parents: [String; 2],
    changes: u64,
    steps: Steps,
    ignored: Option<Ignored>,
}

impl LinkWatch {
    fn entry(&mut self, child: &str) -> Option<&mut Watched> {
        if !self.links.contains_key(child) && (self.links.len() as u64) < limits::FRAME_LINKS {
            self.links.insert(child.into(), Watched::default());
        }
        self.links.get_mut(child)
    }

    pub fn note(&mut self, transform: &Transform<'_>) {
        let Some(link) = self.entry(transform.child) else { return };
        if link.parents[0] != transform.parent {
            link.parents = [transform.parent.into(), std::mem::take(&mut link.parents[0])];
            (link.changes, link.steps) = (link.changes + 1, Steps::default());
        }
        link.steps.add(transform);
    }

    /// Counts it, and says so.
    pub fn ignore(&mut self, invalid: &Invalid<'_>, topic: &str) -> Option<Message> {
        let link = self.entry(invalid.child)?;
        let ignored = link.ignored.get_or_insert_with(|| Ignored::starting_with(invalid));
        ignored.count += 1;
        Some(ignored.text(topic, invalid.child).into())
    }

    pub fn is_still(&self, child: &str) -> bool {
        self.links.get(child).is_some_and(|link| link.steps.is_still())
    }

    /// `name` is what to call the child. A jump that the map follows needs no warning.
    pub fn warning(&self, child: &str, name: &str, is_followed: bool) -> Option<Message> {
        let Watched { parents: [now, before], changes, steps, .. } = self.links.get(child)?;
        if *changes <= MOST_CHANGES {
            return steps.warning(now, name).filter(|_| !is_followed || steps.has_two_publishers());
        }
        let seconds = time::seconds(steps.stamp()?);
        Some(Message::from(format!(
            "`{name}` has two publishers: by {seconds:.3} s its parent has changed {changes} times \
             between `{now}` and `{before}`; stop one of them"
        )))
    }
}
