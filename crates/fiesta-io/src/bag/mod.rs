//! ROS bags.
//!
//! A bag is read twice. The [survey] finds what it holds and skips the bulk of each message. The
//! [plan] chooses the topics and the chain of poses from that, or says what is missing. Then the
//! [replay] feeds the chosen messages, in the order of time, to [`crate::ros`].

#![cfg_attr(
    not(all(feature = "ros1", feature = "mcap", feature = "db3")),
    allow(dead_code, reason = "some of it serves only a container that is left out")
)]

mod container;
mod corrections;
mod describe;
mod excerpt;
mod feed;
mod files;
mod plan;
mod replay;
mod runs;
mod settle;
mod source;
mod stamps;
mod survey;
mod topic;

use crate::error::Result;
use crate::source::{Description, Log, RecordingOptions, Source};
use std::path::Path;
use survey::Survey;

pub(crate) use excerpt::excerpt;
pub(crate) use files::recognises;

pub(crate) fn open(
    path: &Path,
    options: &RecordingOptions,
    log: &mut Log,
) -> Result<Box<dyn Source>> {
    let survey = Survey::of(path)?;
    // These may be why a topic or a link is missing, so an error carries them too.
    let plan = plan::Plan::new(&survey, options).map_err(|refusal| refusal.after(&survey))?;
    plan.tell(&survey, log);
    Ok(Box::new(source::BagSource::new(survey.into(), plan, options, None)?))
}

pub(crate) fn describe(path: &Path, options: &RecordingOptions) -> Result<Description> {
    Ok(describe::describe(&Survey::of(path)?, options))
}
