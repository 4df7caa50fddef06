//! The transforms of a chain, out of a bag's messages.

use super::plan::Chain;
use super::replay::Message;
use super::survey::Survey;
use crate::error::Result;
use crate::ros::{self, MessageType, Transform, TransformBuffer};
use crate::source::Mending;

pub(super) struct Feed {
    pub chain: Box<Chain>,
    pub mending: Mending,
}

impl Feed {
    /// Gives the buffer what holds at the logged time `from`. A frame's first static link holds from
    /// the start, however late it was recorded.
    pub fn prepare(&self, buffer: &mut TransformBuffer, from: i64) -> Result<()> {
        let (mut fixed, moving): (Vec<_>, Vec<_>) =
            self.chain.all().partition(|(_, link)| link.is_static);
        let is_past = |recency: (Option<i64>, u64)| recency.0.is_some_and(|last| last < from);
        for ([_, child], link) in &moving {
            link.stamps.span.into_iter().for_each(|span| buffer.expect_motion(child, span));
        }
        // The one that is to stand goes last.
        fixed.sort_by_key(|(_, link)| {
            let past = Some(link.recency()).filter(|recency| is_past(*recency));
            (past, std::cmp::Reverse((link.stamps.logged, link.serial)))
        });
        for ([parent, child], link) in fixed {
            let parent_from_child = if is_past(link.recency()) { link.last } else { link.first };
            buffer.insert(&Transform { stamp: 0, parent, child, parent_from_child }, true)?;
        }
        Ok(())
    }

    /// The chain's transforms in a message, each with whether it is static.
    pub fn transforms<'a>(
        &'a self,
        survey: &Survey,
        message: &'a Message,
    ) -> Result<Vec<(Transform<'a>, bool)>> {
        let Some(MessageType::Poses(kind)) = survey.topics[message.topic].message_type else {
            return Ok(Vec::new());
        };
        let chosen = |mut transform: Transform<'a>| {
            if let ("", Some(body)) = (transform.child, &self.chain.unnamed_body) {
                transform.child = body;
            }
            let (parent, child) = (transform.parent, transform.child);
            let others = self.chain.others.iter().filter(|(names, _)| *names == [parent, child]);
            let mut links =
                self.chain.links.get(parent, child).into_iter().chain(others.map(|it| &it.1));
            let link = links.find(|link| link.topic == message.topic)?;
            if !link.is_static {
                transform.stamp = link.stamps.time(transform.stamp, message.logged);
                transform.parent_from_child = self.mending.apply(transform.parent_from_child);
            }
            Some((transform, link.is_static))
        };
        Ok(ros::transforms(kind, message.encoding, &message.bytes)?
            .into_iter()
            .flatten()
            .filter_map(chosen)
            .collect())
    }
}
