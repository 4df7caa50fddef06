//! The corrected poses in a bag.

use super::replay::Replay;
use super::survey::Survey;
use crate::error::{Error, ErrorKind, Result};
use crate::ros::{PosePath, frame_name};
use std::sync::Arc;

/// The topic that is taken where none is named.
const USUAL: &str = "corrections";

/// The number of a topic of paths: the one named, or else the usual one if there is that.
pub(super) fn topic(survey: &Survey, name: Option<&str>) -> Result<Option<usize>> {
    let paths = || {
        survey
            .topics
            .iter()
            .enumerate()
            .filter(|(_, it)| PosePath::is_type(&it.type_name) && it.count > 0)
    };
    let Some(name) = name else {
        return Ok(paths()
            .find(|(_, it)| it.name.rsplit('/').next() == Some(USUAL))
            .map(|it| it.0));
    };
    let found = paths().find(|(_, it)| frame_name(&it.name) == frame_name(name));
    found.map(|it| Some(it.0)).ok_or_else(|| {
        let others = match Vec::from_iter(paths().map(|(_, it)| &*it.name)).join(", ") {
            names if names.is_empty() => "it has none of that type".into(),
            names => format!("it has {names}"),
        };
        Error::new(
            ErrorKind::Options,
            format!("the bag has no messages of type nav_msgs/Path on {name}; {others}"),
        )
    })
}

/// A SLAM system sends its whole path each time, so the last one stands.
pub(super) fn last_path(survey: &Arc<Survey>, topic: usize) -> Result<PosePath> {
    let from = survey.topics[topic].logged.map_or(i64::MIN, |[_, last]| last);
    let (mut replay, mut last) = (Replay::new(Arc::clone(survey), [topic].into(), from), None);
    while let Some(message) = replay.next_message()? {
        last = Some(message);
    }
    let last = last.ok_or_else(|| Error::invalid("none of its messages can be read"))?;
    PosePath::read(last.encoding, &last.bytes)
}
