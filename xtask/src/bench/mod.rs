//! `cargo xtask bench`: chooses a benchmark.

mod against;
mod cpp;
mod driver;
mod flights;
mod fusion;
mod instructions;
mod large;
mod long_bags;
pub mod machine;
mod misread;
mod paper;
pub mod program;
mod python;
pub mod sets;
mod sharing;
mod simulated;
#[path = "../../../crates/fiesta-query/src/verify/site.rs"]
mod site;
mod speed;
mod streaming;
mod surfaces;

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    suite: Option<Suite>,
    #[command(flatten)]
    speed: speed::SpeedArguments,
    #[command(flatten)]
    against: against::Arguments,
}

#[derive(clap::Subcommand)]
enum Suite {
    /// Times queries of one point through the C++ header against Rust.
    Cpp(cpp::Arguments),
    /// Flies simulated courses, and plans between random points of real maps.
    Flights(Box<flights::Arguments>),
    /// Scores and times the fusion rules, and the tracks.
    Fusion(fusion::Arguments),
    /// Counts a frame's instructions with NEON and with AVX2, under qemu.
    Instructions(instructions::Arguments),
    /// Time and memory for one question on the map of a long drive.
    Large(large::Arguments),
    /// Misreads the real sets in the usual ways, and scores the warning and `fiesta check`.
    Misread(misread::Arguments),
    /// Reruns the experiments of the FIESTA paper.
    Paper(paper::Arguments),
    /// Times the installed Python package against Rust.
    Python(python::Arguments),
    /// Measures the stream of changes, and times the explorers' queries.
    Sharing(sets::Choice),
    /// Time and peak memory for a recording ten times as long.
    Streaming(streaming::Arguments),
    /// Measures distances against true surfaces, and what `subvoxel` costs.
    Surfaces(surfaces::Arguments),
    /// Maps one input and prints the peak resident size, for the speed benchmark.
    #[command(hide = true)]
    Resident(sets::Choice),
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    match arguments.suite {
        None if arguments.against.is_chosen() => against::run(arguments.against, arguments.speed),
        None => speed::run_all(arguments.speed),
        Some(Suite::Cpp(arguments)) => cpp::run(arguments),
        Some(Suite::Flights(arguments)) => flights::run(*arguments),
        Some(Suite::Fusion(arguments)) => fusion::run(arguments),
        Some(Suite::Instructions(arguments)) => instructions::run(arguments),
        Some(Suite::Large(arguments)) => large::run(arguments),
        Some(Suite::Misread(arguments)) => misread::run(arguments),
        Some(Suite::Paper(arguments)) => paper::run(arguments),
        Some(Suite::Python(arguments)) => python::run(arguments),
        Some(Suite::Sharing(choice)) => sharing::run(&choice),
        Some(Suite::Streaming(arguments)) => streaming::run(arguments),
        Some(Suite::Surfaces(arguments)) => surfaces::run(arguments),
        Some(Suite::Resident(choice)) => speed::resident(&choice),
    }
}
