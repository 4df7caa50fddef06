//! The `fiesta` program: a thin shell over the libraries. docs/command-line.md is its manual.

mod commands;
mod console;
mod mapping;
mod maps;
mod options;
mod output;
mod progress;
mod report;
mod values;

use clap::Parser;
use report::Report;
use std::process::ExitCode;

/// Maps depth images and lidar scans, with poses, into a signed distance field.
#[derive(Parser)]
#[command(name = "fiesta", version, max_term_width = 100)]
#[command(after_help = "Start with `fiesta demo`, or with `fiesta check` on a recording of yours.")]
struct Program {
    #[command(subcommand)]
    command: commands::Command,

    /// Print the result as one JSON object
    #[arg(long, global = true, help_heading = "Report")]
    json: bool,
}

/// An error that ends the program with a status other than 1.
#[derive(Debug)]
struct Exit {
    status: u8,
    message: String,
}

impl std::fmt::Display for Exit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Exit {}

/// The arguments do not go together, in a way that the parser cannot see.
fn usage(message: impl Into<String>) -> anyhow::Error {
    Exit { status: 2, message: message.into() }.into()
}

fn main() -> ExitCode {
    let Program { command, json } = Program::parse();
    match command.run(json).and_then(|report| report.deliver(json)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<console::ReaderLeft>() => ExitCode::SUCCESS,
        Err(error) => {
            console::error(&error);
            error.downcast_ref::<Exit>().map_or(ExitCode::FAILURE, |exit| exit.status.into())
        }
    }
}
