//! `cargo xtask bench fusion`: what each fusion rule shows, keeps and leaves behind, and its cost.

mod labels;
mod moving;
mod scenes;
mod surfaces;
mod times;
mod tracks;

use crate::bench::sets;
use anyhow::Result;
use fiesta_map::{Frame, Fusion, Point3, RangeData};
use labels::Labels;

const RULES: [Fusion; 3] = [Fusion::Plain, Fusion::Surface, Fusion::Dynamic];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    sets: sets::Choice,
    /// Only three simulated scenes, and one timed pass over ten frames of each recording.
    #[arg(long)]
    quick: bool,
    /// Only one of the tables.
    #[arg(long, value_parser = ["scores", "moving", "tracks", "times"])]
    only: Option<String>,
}

pub fn run(mut arguments: Arguments) -> Result<()> {
    arguments.sets.frames = arguments.sets.frames.or(arguments.quick.then_some(10));
    let sources = arguments.sets.resolve(sets::REAL)?;
    let wanted = |table: &str| arguments.only.as_deref().is_none_or(|only| only == table);
    let recordings = || sources.iter().filter(|source| source.path.is_some());
    let labelled = || recordings().filter(|source| Labels::exist(source));
    if wanted("scores") {
        surfaces::print_heading();
        let scenes = scenes::all();
        let count = if arguments.quick { 3 } else { usize::MAX };
        scenes.iter().take(count).try_for_each(surfaces::score_scene)?;
        for source in recordings().filter(|source| !Labels::exist(source)) {
            surfaces::score_recording(&source.load()?)?;
        }
    }
    if wanted("moving") && labelled().next().is_some() {
        moving::print_heading();
        labelled().try_for_each(moving::score)?;
    }
    if wanted("tracks") {
        tracks::walkers()?;
        tracks::labelled(labelled())?;
        tracks::counts(recordings().filter(|source| !Labels::exist(source)))?;
    }
    if wanted("times") {
        times::print_heading();
        for source in &sources {
            times::time(&source.load()?, if arguments.quick { 1 } else { 6 })?;
        }
    }
    Ok(())
}

fn returns<'a>(frame: &'a Frame<'_>) -> Box<dyn Iterator<Item = Point3<f64>> + 'a> {
    match frame.data() {
        RangeData::Depth(image) => Box::new(image.points().map(Point3::from)),
        RangeData::Cloud(cloud) => Box::new(cloud.points().map(Point3::from)),
        _ => Box::new(std::iter::empty()),
    }
}
