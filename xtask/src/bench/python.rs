//! `cargo xtask bench python`: the installed Python package against the same calls in Rust.

use super::cpp::{median_pair, verdict, write_points};
use super::program::output_of;
use super::sets::Choice;
use super::{machine, speed};
use anyhow::{Context, Result, ensure};
use std::process::Command;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    sets: Choice,
    /// Each side runs this often, in turn.
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u16).range(1..))]
    repeats: u16,
}

const QUERIES: usize = 1_000_000;
/// After the second call, a side's time is that of the fastest of so many.
const CALLS: usize = 5;

/// In the order in which Python prints their times, each with the highest ratio that is aimed for.
/// Rust's later calls reuse one vector, so only `out=` is the same work.
const WORK: [(&str, Option<f64>); 5] = [
    ("mapping", Some(1.2)),
    ("a million queries, first call", Some(1.2)),
    ("a million queries, second call", None),
    ("a million queries, later calls, into new arrays", None),
    ("a million queries, later calls, with `out=`", Some(1.15)),
];

pub fn run(arguments: Arguments) -> Result<()> {
    ensure!(
        arguments.sets.frames.is_none(),
        "this benchmark takes whole recordings: drop --frames"
    );
    println!("{}\n", machine::processor());
    println!(
        "| Set | Work | Rust (ms) | Python (ms) | Ratio | Target |\n|---|---|---|---|---|---|"
    );
    for source in arguments.sets.resolve(&["kitchen"])? {
        let path = source.path.as_ref().context("name a recording, or set FIESTA_DATA")?;
        let (set, file) = (source.load()?, tempfile::NamedTempFile::new()?);
        let points = speed::trajectory(&set, QUERIES);
        write_points(file.path(), &points)?;
        let mut python = Command::new(crate::workspace::python());
        python.args(["-c", include_str!("../../peer/python_speed.py")]).arg(path);
        python.args([set.voxel, set.min_range, set.max_range].map(|number| number.to_string()));
        python
            .arg(file.path())
            .arg(CALLS.to_string())
            .args(source.choice.intrinsics.iter().map(f64::to_string));

        let mut times = WORK.map(|_| Vec::new());
        for _ in 0..arguments.repeats {
            let (mut mapper, mut samples) = (set.builder().build()?, Vec::new());
            let mut field = mapper.update();
            let (outcome, mapping) = speed::timed(|| {
                set.frames
                    .iter()
                    .try_for_each(|frame| mapper.integrate(frame).map(|_| field = mapper.update()))
            });
            outcome?;
            let mut query = || speed::timed(|| field.sample_batch(&points, &mut samples)).1;
            // The first call also pays for the first touch of the results' memory.
            let (first, second) = (query(), query());
            let later = (0..CALLS).map(|_| query()).fold(f64::INFINITY, f64::min);
            let output = output_of(&mut python)
                .context("is it installed? pip install ./crates/fiesta-py")?;
            let theirs: Vec<f64> =
                output.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
            ensure!(theirs.len() == WORK.len() + 2, "Python printed {output:?}");
            let sum: f64 = samples.iter().flatten().map(|sample| sample.distance).sum();
            let agrees = |their_sum: &f64| (sum - their_sum).abs() <= 1e-6 * sum.abs();
            ensure!(theirs[WORK.len()..].iter().all(agrees), "the two sides' distances differ");
            let pairs = theirs.into_iter().zip([mapping, first, second, later, later]);
            times
                .iter_mut()
                .zip(pairs)
                .for_each(|(times, pair)| times.push(<[f64; 2]>::from(pair)));
        }
        for ((work, target), pairs) in WORK.into_iter().zip(times) {
            let [python, rust] = median_pair(pairs);
            let ratio = python / rust;
            let verdict = verdict(ratio, target);
            println!(
                "| {} | {work} | {rust:.1} | {python:.1} | {ratio:.2} | {verdict} |",
                set.name
            );
        }
    }
    Ok(())
}
