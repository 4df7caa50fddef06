//! Counts of flights, made by the `fiesta` program.

use crate::bench::program::{output_of, program};
use anyhow::{Context, Result};
use serde_json::Value;
use std::process::Command;

/// Which rows of the table to make, and how.
#[derive(clap::Args)]
pub struct Rows {
    /// The kinds of flight to make.
    #[arg(long, value_delimiter = ',', default_value = "forest,maze,moving,crowd")]
    kinds: Vec<Kind>,
    /// The sensors to fly with [default: all, but in the crowd only the lidar].
    #[arg(long, value_delimiter = ',', value_parser = SENSORS)]
    sensors: Vec<String>,
    /// The conditions to fly in [default: both, but ideal for `moving` and real for `crowd`].
    #[arg(long, value_delimiter = ',', value_parser = CONDITIONS)]
    conditions: Vec<String>,
    /// The first flight's seed. The pilot was tuned on seeds below 1000.
    #[arg(long, default_value_t = 10_000)]
    seed: u64,
    /// Flights to make at once. Only the times depend on it.
    #[arg(long, default_value_t = 1)]
    threads: u16,
}

const SENSORS: [&str; 3] = ["sphere", "depth", "lidar"];
const CONDITIONS: [&str; 2] = ["ideal", "real"];

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Forest,
    /// The forest, with the wavefront engine.
    Wavefront,
    Maze,
    Moving,
    Crowd,
}

impl Kind {
    /// Its world and engine, and the conditions and sensors that it has by default.
    fn parts(
        self,
    ) -> (&'static str, &'static str, &'static [&'static str], &'static [&'static str]) {
        match self {
            Self::Forest => ("forest", "exact", &CONDITIONS, &SENSORS),
            Self::Wavefront => ("forest", "wavefront", &CONDITIONS, &SENSORS),
            Self::Maze => ("maze", "exact", &CONDITIONS, &SENSORS),
            Self::Moving => ("moving", "exact", &["ideal"], &SENSORS),
            Self::Crowd => ("crowd", "exact", &["real"], &["lidar"]),
        }
    }
}

/// Prints the table, and gives the number of collisions in worlds where nothing moves.
pub fn report(rows: &Rows, trials: u32) -> Result<u64> {
    let (program, seed) = (program()?, rows.seed);
    println!("\n{trials} flights a row, from seed {seed}\n");
    println!(
        "| World | Engine | Conditions | Sensor | Reached | Collided | Timed out | Least clearance (m) | Mean time (s) | Replan median (ms) | Replan p99 (ms) |"
    );
    println!("|---|---|---|---|--:|--:|--:|--:|--:|--:|--:|");
    let (mut collisions, mut failures) = (0, Vec::new());
    for kind in &rows.kinds {
        let (world, engine, conditions, sensors) = kind.parts();
        for condition in chosen(&rows.conditions, conditions) {
            for sensor in chosen(&rows.sensors, sensors) {
                let mut flags = vec!["--world", world, "--engine", engine, "--sensor", sensor];
                flags.extend((condition == "real").then_some("--real"));
                let mut command = Command::new(&program);
                command
                    .args(["fly", "--json", "--threads", &rows.threads.to_string()])
                    .args(&flags);
                command.args(["--seed", &seed.to_string(), "--trials", &trials.to_string()]);
                let report: Value = serde_json::from_str(&output_of(&mut command)?)?;
                println!("| {world} | {engine} | {condition} | {sensor} | {} |", figures(&report)?);
                for flight in flights(&report).filter(|flight| flight["ending"] != "reached") {
                    let (seed, ending) =
                        (&flight["seed"], flight["ending"].as_str().unwrap_or("?"));
                    failures
                        .push(format!("{ending}: fiesta fly {} --seed {seed}", flags.join(" ")));
                }
                if !matches!(kind, Kind::Moving | Kind::Crowd) {
                    collisions += report["collisions"].as_u64().context("no collisions")?;
                }
            }
        }
    }
    failures.iter().for_each(|failure| eprintln!("{failure}"));
    Ok(collisions)
}

fn chosen<'a>(asked: &'a [String], default: &[&'a str]) -> Vec<&'a str> {
    if asked.is_empty() { default.to_vec() } else { asked.iter().map(String::as_str).collect() }
}

fn flights(report: &Value) -> impl Iterator<Item = &Value> {
    report["flights"].as_array().into_iter().flatten()
}

/// The cells of a row. The mean time is that of the flights that arrived.
fn figures(report: &Value) -> Result<String> {
    let number = |path: &str| {
        report.pointer(path).and_then(Value::as_f64).with_context(|| format!("no {path}"))
    };
    let arrived = flights(report).filter(|flight| flight["ending"] == "reached");
    let seconds: f64 = arrived.filter_map(|flight| flight["seconds"].as_f64()).sum();
    Ok(format!(
        "{} | {} | {} | {:.2} | {:.0} | {:.1} | {:.0}",
        number("/reached")?,
        number("/collisions")?,
        number("/timeouts")?,
        number("/min_clearance")?,
        seconds / number("/reached")?,
        number("/replan_ms/median")?,
        number("/replan_ms/p99")?,
    ))
}
