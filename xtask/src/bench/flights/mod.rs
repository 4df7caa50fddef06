//! `cargo xtask bench flights`: simulated flights, and plans on real maps. docs/planning.md has
//! the figures.

mod oracle;
mod pairs;
mod trials;

use super::{machine, sets};
use anyhow::{Result, ensure};

#[derive(clap::Args)]
pub struct Arguments {
    /// Flights for each row; 0 for none.
    #[arg(long, default_value_t = 300)]
    trials: u32,
    #[command(flatten)]
    rows: trials::Rows,
    /// Pairs of points to plan between on each map; 0 for none.
    #[arg(long, default_value_t = 200)]
    pairs: usize,
    /// One flight for each row, and ten pairs.
    #[arg(long, conflicts_with_all = ["trials", "pairs"])]
    quick: bool,
    #[command(flatten)]
    sets: sets::Choice,
}

/// Fails if a flight collides where nothing moves, or the k-d tree refutes a trajectory.
pub fn run(arguments: Arguments) -> Result<()> {
    let (trials, pairs) =
        if arguments.quick { (1, 10) } else { (arguments.trials, arguments.pairs) };
    let sources = arguments.sets.resolve(&["hall", "street"])?;
    println!("{}", machine::processor());
    let collisions = if trials > 0 { trials::report(&arguments.rows, trials)? } else { 0 };
    let refuted = if pairs > 0 { pairs::report(&sources, pairs)? } else { 0 };
    ensure!(collisions == 0, "{collisions} flights collided in worlds where nothing moves");
    ensure!(refuted == 0, "{refuted} trajectories come nearer to an obstacle than the radius");
    Ok(())
}
