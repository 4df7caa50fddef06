//! `fiesta-ros2`: maps live sensors. docs/ros2.md lists its topics, services and parameters.
//!
//! A thread for each topic fills the [`inbox`], and the main thread maps what is in it. Queries and
//! outputs work on the latest snapshot, on threads of their own, so neither holds up the other.

mod config;
mod dds;
mod inbox;
mod mapping;
mod markers;
mod outputs;
mod services;
mod status;

use anyhow::{Context, Result, ensure};
use config::Config;
use fiesta_map::io::live::Role;
use inbox::Inbox;
use mapping::Mapping;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::io::Write;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const HELP: &str = "\
Maps live ROS 2 sensors into a signed distance field.

Usage: fiesta-ros2 [--ros-args [-p NAME:=VALUE]... [-r FROM:=TO]... [--params-file FILE]...]

  fiesta-ros2 --ros-args -r cloud:=/velodyne_points -p world_frame:=odom -p voxel:=0.2

Parameters: ";

fn main() -> ExitCode {
    let arguments: Result<Vec<String>, _> =
        std::env::args_os().skip(1).map(|it| it.into_string()).collect();
    let Ok(arguments) = arguments else { return fail(2, "an argument is not UTF-8") };
    let text = match arguments.first().map(String::as_str) {
        Some("-h" | "--help") => format!("{HELP}{}", config::names().join(", ")),
        Some("-V" | "--version") => format!("fiesta-ros2 {}", env!("CARGO_PKG_VERSION")),
        _ => {
            return match Config::from_arguments(&arguments).map(run) {
                Ok(Ok(())) => ExitCode::SUCCESS,
                Ok(Err(error)) => fail(1, &format!("{error:#}")),
                Err(error) => fail(2, &format!("{error:#}")),
            };
        }
    };
    writeln!(std::io::stdout(), "{text}").map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn fail(status: u8, message: &str) -> ExitCode {
    status::say("error", message);
    status.into()
}

fn run(config: Config) -> Result<()> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    // A node with a dead thread would go on answering from a map that no longer grows.
    let (has_panicked, report) = (Arc::new(AtomicBool::new(false)), std::panic::take_hook());
    let flags = [Arc::clone(&has_panicked), Arc::clone(&stop)];
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        flags.iter().for_each(|flag| flag.store(true, Ordering::SeqCst));
    }));
    let mut mapping = Mapping::new(&config)?;
    let inbox = Arc::new(Inbox::new(config.queue_size));
    let mut node = dds::Node::new(&config.names).context("cannot join the ROS 2 network")?;
    for input in &config.inputs {
        let (inbox, role) = (Arc::clone(&inbox), input.role);
        let qos = match role {
            Role::Tf => dds::reliable(100),
            Role::StaticTf => dds::latched(100),
            _ if config.reliable => dds::reliable(100),
            _ => dds::sensor_data(),
        };
        node.subscribe(&input.topic, input.type_name, qos, move |message, lost| {
            inbox.push(role, message, lost);
        })?;
    }
    services::start(&mut node, &config, mapping.status(), &inbox)?;
    node.serve_parameters(config.effective(mapping.settings()))?;
    markers::start(&mut node, mapping.status())?;
    outputs::start(node, &config, mapping.status())?;
    let topics: Vec<_> = config.inputs.iter().map(|input| input.topic.as_str()).collect();
    status::say("note", &format!("listening to {}", topics.join(", ")));
    mapping.run(&inbox, &stop)?;
    ensure!(!has_panicked.load(Ordering::SeqCst), "a thread has failed, so the node stops");
    Ok(())
}
