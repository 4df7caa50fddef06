//! `fiesta-ros2`: maps live sensors. docs/ros2.md lists its topics, services and parameters.
//!
//! This is the DDS shell of [`fiesta_node`]. Each topic and service has a thread, and the main
//! thread maps.

mod dds;
mod log;
mod outputs;
mod services;

use anyhow::{Context, Result, ensure};
use fiesta_node::ros::Subscription;
use fiesta_node::ros::ros2::{Config, help};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::io::Write;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

fn main() -> ExitCode {
    let arguments: Result<Vec<String>, _> =
        std::env::args_os().skip(1).map(|it| it.into_string()).collect();
    let Ok(arguments) = arguments else { return fail(2, "an argument is not UTF-8") };
    let text = match arguments.first().map(String::as_str) {
        Some("-h" | "--help") => help("fiesta-ros2"),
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
    log::say("error", message);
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
    let mapping = fiesta_node::Node::new(&config.parameters, log::say)?;
    let mut node = dds::Node::new(&config.names).context("cannot join the ROS 2 network")?;
    for Subscription { topic, type_name, qos, take } in config.subscriptions(&mapping.handle())? {
        node.subscribe(&topic, type_name, dds::profile(qos), take)?;
    }
    services::start(&mut node, &mapping.handle())?;
    let (mapper, switches) = (mapping.handle(), config.values());
    node.serve_parameters(move || {
        mapper.snapshot().values().into_iter().chain(switches.clone()).collect()
    })?;
    let publishing = outputs::start(&mut node, &config, &mapping.handle())?;
    let member = node.join_graph()?;
    let topics: Vec<_> = config.parameters.inputs().iter().map(|it| it.topic.as_str()).collect();
    log::say("note", &format!("listening to {}", topics.join(", ")));
    let outcome = mapping.run(&stop);
    member.leave(publishing);
    outcome?;
    ensure!(!has_panicked.load(Ordering::SeqCst), "a thread has failed, so the node stops");
    Ok(())
}
