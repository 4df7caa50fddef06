//! `fiesta fly`: the closed loop, in simulation.

mod flight;
mod setup;
mod summary;

use super::plan::positions;
use crate::options::{Format, Outputs};
use crate::{Report, output, progress, usage};
use anyhow::Result;
use fiesta_map::{Mapper, WarningKind};
use fiesta_view::Page;
use flight::{Moment, Outcome};
use setup::Setup;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

/// A page's timeline shows the map every so many seconds.
const PICTURE_PERIOD: f64 = 0.1;

#[derive(clap::Args)]
pub struct Arguments {
    /// Makes the world and the noise. Further trials take the seeds that follow
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// How many flights to make
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=100_000))]
    trials: u64,

    /// The first flight as a page (.html) that replays it, or its map in any format; repeatable
    #[arg(short, long, value_name = "OUT")]
    output: Vec<PathBuf>,

    /// Flights to make at once [default: by the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,

    #[command(flatten)]
    setup: Setup,
}

pub fn run(Arguments { seed, trials, output, threads, setup }: Arguments) -> Result<Report> {
    setup.check()?;
    let last = seed
        .checked_add(trials - 1)
        .ok_or_else(|| usage("the seeds would pass 2⁶⁴ − 1; lower --seed"))?;
    let is_page = |path: &PathBuf| matches!(Format::of(path), Ok(Format::Page));
    let (pages, maps): (Vec<_>, Vec<_>) = output.into_iter().partition(is_page);
    pages.iter().try_for_each(|path| output::check(path))?;
    let outputs = Outputs::new(&maps, Default::default(), None)?;

    let bar = progress::bar(Some(trials), "flights");
    let (mut outcomes, mut written) = (Vec::new(), None);
    if !pages.is_empty() || !maps.is_empty() {
        let (outcome, mapper) = fly_for_pages(&setup, seed, &pages)?;
        warn(seed, &mapper);
        written = Some(outputs.write(&mapper));
        outcomes.push((seed, outcome));
        bar.inc(1);
    }
    let next = AtomicU64::new(outcomes.len() as u64);
    let work = || -> Result<Vec<(u64, Outcome)>> {
        let seeds =
            std::iter::repeat_with(|| seed.checked_add(next.fetch_add(1, Ordering::Relaxed)));
        (seeds.map_while(|seed| seed.filter(|seed| *seed <= last)))
            .map(|seed| {
                let mut flight = setup.flight(seed)?;
                let outcome = flight.fly(|_| {})?;
                warn(seed, &flight.mapper);
                Ok((seed, outcome))
            })
            .inspect(|_| bar.inc(1))
            .collect()
    };
    std::thread::scope(|scope| {
        let threads = threads.map_or_else(crate::mapping::cores, usize::from);
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        for worker in workers {
            outcomes
                .extend(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        anyhow::Ok(())
    })?;
    outcomes.sort_by_key(|(seed, _)| *seed);

    let (mut json, mut lines) = summary::summarise(&setup, &outcomes);
    let Some(mut written) = written else { return Ok(Report::new(json, lines)) };
    written.paths.extend(pages);
    written.describe(&mut lines);
    json["outputs"] = written.names().into();
    Ok(Report::new(json, lines).failing(written.failure))
}

/// Of frames that contradict one another, as they may with much noise in the poses.
fn warn(seed: u64, mapper: &Mapper) {
    let about_input = [WarningKind::FramesDisagree, WarningKind::FarLimit];
    for warning in mapper.warnings().iter().filter(|it| about_input.contains(&it.kind())) {
        crate::console::warn(format_args!("seed {seed}: {warning}"));
    }
}

/// Flies, writes the pages that replay the flight, and gives its map.
fn fly_for_pages(setup: &Setup, seed: u64, pages: &[PathBuf]) -> Result<(Outcome, Mapper)> {
    let mut flight = setup.flight(seed)?;
    let (mut record, mut frames) = (fiesta_view::Flight::new(), 0);
    let frames_per_picture = (PICTURE_PERIOD / flight.timing.period).round() as usize;
    let outcome = flight.fly(|Moment { time, position, field, new_plan, is_last }| {
        record.record_position(time, position);
        if let Some(plan) = new_plan {
            record.record_plan(
                time,
                plan.map(|plan| positions(plan, (plan.duration() / 300.0).max(0.1)))
                    .unwrap_or_default(),
            );
        }
        if is_last || frames % frames_per_picture == 0 {
            record.record_map(time, field);
        }
        frames += 1;
    })?;
    let field = flight.mapper.field();
    let page = Page::new(&field).title(format!("{setup}, seed {seed}")).flight(&record);
    let page = page.start(flight.course.start).goal(flight.course.goal).at(flight.course.start.z);
    for path in pages {
        output::write(path, |file| Ok(page.write(file)?))?;
    }
    Ok((outcome, flight.mapper))
}
