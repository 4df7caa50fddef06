//! The node's outputs, on DDS.

use crate::clock::Clock;
use crate::config::Config;
use crate::dds::{self, Node, Outlet};
use anyhow::Result;
use fiesta_node::Handle;
use fiesta_node::ros::{Dialect, Output, Publishing, REQUESTS, Wires};
use std::sync::Arc;

struct Outlets(Vec<Outlet>, Clock);

impl Wires for Outlets {
    fn subscribers(&self, output: Output) -> usize {
        self.0[output as usize].subscribers()
    }

    fn publish(&self, output: Output, message: Vec<u8>) {
        self.0[output as usize].publish(message);
    }

    fn now(&self) -> f64 {
        self.1.now()
    }

    fn warn(&self, text: &str) {
        crate::log::say("warning", text);
    }
}

pub fn start(node: &mut Node, config: &Config, mapper: &Handle) -> Result<Publishing> {
    let mut outlets = Outlets(Vec::new(), Clock::start(node, config)?);
    for &output in Output::all(Dialect::Ros2) {
        let qos = match output {
            Output::Changes => dds::reliable(100),
            // That is what subscribers to a map ask for.
            _ if output.is_latched() => dds::latched(1),
            _ => dds::reliable(1),
        };
        outlets.0.push(node.advertise(output.topic(), qos)?);
    }
    let (topic, asked) = (config.names.resolve(REQUESTS)?, mapper.clone());
    node.subscribe(&topic, Output::Changes.topic().1, dds::sensor_data(), move |message, _| {
        asked.push_request(&message);
    })?;
    let name = config.names.full_name();
    Ok(Publishing::start((mapper, &config.parameters), &name, Arc::new(outlets))?)
}
