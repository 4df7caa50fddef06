//! One module a command. Each has its `Arguments`, and a `run` that gives a report.

mod align;
mod check;
mod completions;
mod correct;
mod demo;
mod export;
mod fly;
mod info;
mod map;
mod merge;
mod plan;
mod query;
mod verify;
mod view;

use crate::Report;

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "one is made in a run")]
pub enum Command {
    /// Map a simulated flight round a room; needs no input
    Demo(demo::Arguments),
    /// Map a recording: a ROS bag, or a folder of depth images or scans
    Map(map::Arguments),
    /// Find what is wrong with a recording, and the flags that mend it
    Check(check::Arguments),
    /// Read distances and gradients from a map, or test spheres, segments and rays against it
    Query(query::Arguments),
    /// Show what a map, a recording, a cloud or a pose file holds
    Info(info::Arguments),
    /// Write a map in another format
    Export(export::Arguments),
    /// Make a map that kept its frames that of corrected poses
    Correct(correct::Arguments),
    /// Find how one map lies in another
    Align(align::Arguments),
    /// Make one map of several maps or streams of changes
    Merge(merge::Arguments),
    /// Measure a map's distance error against a k-d tree
    Verify(verify::Arguments),
    /// Show a map in the browser, or draw a slice of it
    View(view::Arguments),
    /// Plan a quadrotor's trajectory between two points of a map
    Plan(plan::Arguments),
    /// Fly a simulated quadrotor through unknown clutter, mapping and replanning as it goes
    Fly(fly::Arguments),
    /// Print a shell's script for completing these commands
    Completions(completions::Arguments),
}

impl Command {
    pub fn run(self, json: bool) -> anyhow::Result<Report> {
        match self {
            Self::Demo(arguments) => demo::run(arguments),
            Self::Map(arguments) => map::run(arguments),
            Self::Check(arguments) => check::run(arguments),
            Self::Query(arguments) => query::run(arguments, json),
            Self::Info(arguments) => info::run(arguments),
            Self::Export(arguments) => export::run(arguments),
            Self::Correct(arguments) => correct::run(arguments),
            Self::Align(arguments) => align::run(arguments),
            Self::Merge(arguments) => merge::run(arguments),
            Self::Verify(arguments) => verify::run(arguments),
            Self::View(arguments) => view::run(arguments),
            Self::Plan(arguments) => plan::run(arguments),
            Self::Fly(arguments) => fly::run(arguments),
            Self::Completions(arguments) => completions::run(arguments),
        }
    }
}
