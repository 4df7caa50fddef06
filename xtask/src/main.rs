//! `cargo xtask`: the project's benchmarks, long tests and cross builds.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../crates/fiesta-io/tests/io/bags/writer.rs"]
mod bag_writer;
mod bench;
mod compat;
mod cross;
mod dist;
mod frames;
mod generate;
#[cfg(test)]
mod imports;
mod soak;
mod workspace;

use clap::Parser;

/// The project's benchmarks, long tests and cross builds.
#[derive(Parser)]
enum Task {
    /// Measures speed, memory and accuracy.
    Bench(Box<bench::Arguments>),
    /// Runs each release's tests, examples, documented commands and maps on today's code.
    Compat(compat::Arguments),
    /// Flies 100,000 simulated frames, and checks that memory and time level off.
    Soak(soak::Arguments),
    /// Builds the programs and the C library for an onboard computer, as an archive to copy there.
    Cross(cross::Arguments),
    /// Builds the crates, the wheel and the CMake package, and checks them outside the checkout.
    Dist(dist::Arguments),
    /// Writes the options' reference page and Python's keywords from their descriptions.
    Generate,
    /// Writes a recording's frames as raw numbers, for the checks against other readers.
    Frames(frames::Arguments),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(arguments) => bench::run(*arguments),
        Task::Compat(arguments) => compat::run(arguments),
        Task::Soak(arguments) => soak::run(arguments),
        Task::Cross(arguments) => cross::run(arguments),
        Task::Dist(arguments) => dist::build_and_check(arguments),
        Task::Generate => generate::run(),
        Task::Frames(arguments) => frames::run(arguments),
    }
}
