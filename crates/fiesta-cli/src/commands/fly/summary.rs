//! What is reported of the flights.

use super::flight::{Ending, Outcome};
use super::setup::Setup;
use crate::report::Lines;
use serde_json::{Value, json};

/// The text names at most so many seeds of flights that went wrong. The JSON has them all.
const SEEDS_NAMED: usize = 10;

/// `outcomes` come with their seeds, in order, and there is at least one.
pub fn summarise(setup: &Setup, outcomes: &[(u64, Outcome)]) -> (Value, Lines) {
    let ended = |ending| outcomes.iter().filter(move |(_, outcome)| outcome.ending == ending);
    let all = || outcomes.iter().map(|(_, outcome)| outcome);
    let reached = ended(Ending::Reached).count();
    let min_clearance = all().map(|outcome| outcome.min_clearance).fold(f64::INFINITY, f64::min);
    let mut replans: Vec<f64> =
        all().flat_map(|outcome| outcome.replan_ms.iter().copied()).collect();
    replans.sort_by(f64::total_cmp);
    let rank =
        |percent: usize| replans.get((replans.len() * percent).div_ceil(100).saturating_sub(1));
    let (median, p99, max) = (rank(50), rank(99), rank(100));

    let mut lines = Lines::default();
    lines.add("Flown", setup);
    lines.add("Reached", format!("{reached} of {}", outcomes.len()));
    for (label, ending) in [("Collisions", Ending::Collided), ("Timed out", Ending::TimedOut)] {
        let seeds: Vec<_> =
            ended(ending).take(SEEDS_NAMED).map(|(seed, _)| seed.to_string()).collect();
        let count = ended(ending).count();
        lines.add(
            label,
            match count {
                0 => "0".into(),
                1 => format!("1 (seed {})", seeds[0]),
                2..=SEEDS_NAMED => format!("{count} (seeds {})", seeds.join(", ")),
                _ => format!("{count} (seeds {}, …)", seeds.join(", ")),
            },
        );
    }
    if reached > 0 {
        let mean = |of: fn(&Outcome) -> f64| {
            ended(Ending::Reached).map(|(_, outcome)| of(outcome)).sum::<f64>() / reached as f64
        };
        let (metres, seconds) = (mean(|outcome| outcome.metres), mean(|outcome| outcome.seconds));
        let averaged = if reached > 1 { ", on average" } else { "" };
        lines.add("To the goal", format!("{metres:.1} m in {seconds:.1} s{averaged}"));
    }
    lines.add("Clearance", format!("{min_clearance:.2} m at the least, from the vehicle's centre"));
    if let (Some(median), Some(max)) = (median, max) {
        lines.add(
            "Plans",
            format!("{}, in {median:.2} ms at the median and {max:.1} ms at most", replans.len()),
        );
    }

    let flights = outcomes.iter().map(|(seed, outcome)| {
        let mut flight = json!(outcome);
        flight["seed"] = json!(seed);
        flight["replans"] = json!(outcome.replan_ms.len());
        flight
    });
    let json = json!({
        "world": setup.world,
        "sensor": setup.sensor,
        "engine": setup.engine.to_string(),
        "real": setup.real,
        "dust": setup.dust,
        "trials": outcomes.len(),
        "reached": reached,
        "collisions": ended(Ending::Collided).count(),
        "timeouts": ended(Ending::TimedOut).count(),
        "min_clearance": min_clearance,
        "replans": replans.len(),
        "replan_ms": { "median": median, "p99": p99, "max": max },
        "flights": flights.collect::<Vec<_>>(),
    });
    (json, lines)
}
