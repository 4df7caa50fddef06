//! The node's outputs, on DDS.

use crate::dds::{self, Node, Outlet};
use anyhow::Result;
use fiesta_node::Handle;
use fiesta_node::ros::ros2::{Clock, Config};
use fiesta_node::ros::{Dialect, Output, Publishing, Wires};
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
    let mut outlets = Outlets(Vec::new(), config.clock.clone());
    for output in Output::all(Dialect::Ros2) {
        outlets.0.push(node.advertise(output.topic(), dds::profile(output.qos()))?);
    }
    let name = config.names.full_name();
    Ok(Publishing::start((mapper, &config.parameters), &name, Arc::new(outlets))?)
}
