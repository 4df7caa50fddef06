//! What the two ROS 2 shells share: the node's names and parameters, from its arguments.

mod arguments;
mod clock;
mod help;
mod known;
mod names;
#[cfg(test)]
mod tests;
mod types;

pub use clock::Clock;
pub use help::help;
pub use names::Names;
pub use types::Type;

use super::{Output, Qos, REQUESTS, Subscription};
use crate::{Handle, Level, Parameters, Values};
use anyhow::{Context, Result};
use known::SWITCHES;

pub struct Config {
    pub names: Names,
    pub parameters: Parameters,
    pub clock: Clock,
    reliable: bool,
    use_sim_time: bool,
}

impl Config {
    pub fn from_arguments(arguments: &[String]) -> Result<Self> {
        let mut warnings = Vec::new();
        let (names, mut values) = arguments::parse(arguments, &mut warnings)?;
        let [reliable, use_sim_time] = SWITCHES.map(|(name, _)| take_switch(&mut values, name));
        let mut parameters = Parameters::new(values, &names)?;
        parameters.remarks.extend(warnings.into_iter().map(|it| (Level::Warning, it.into())));
        let (reliable, use_sim_time) = (reliable?, use_sim_time?);
        Ok(Self { names, parameters, clock: Clock::new(use_sim_time), reliable, use_sim_time })
    }

    /// Those of the parameters of ROS 2 alone.
    pub fn values(&self) -> Values {
        let switches = SWITCHES.into_iter().zip([self.reliable, self.use_sim_time]);
        switches.map(|((name, _), is_on)| (name.into(), vec![is_on.to_string()])).collect()
    }

    /// The inputs, the copies' requests, and a simulated clock.
    pub fn subscriptions(&self, handle: &Handle) -> Result<Vec<Subscription>> {
        let mut all = Vec::new();
        for input in self.parameters.inputs().to_vec() {
            let qos = match input.is_tf() || input.is_path() || self.reliable {
                _ if input.is_latched() => Qos::latched(100),
                true => Qos::reliable(100),
                false => Qos::SENSOR_DATA,
            };
            let (topic, type_name, handle) = (input.topic.clone(), input.type_name, handle.clone());
            let take = Box::new(move |message, lost| {
                handle.note_lost(&input, lost, "set reliable, or raise net.core.rmem_max");
                handle.push(&input, message);
            });
            all.push(Subscription { topic, type_name, qos, take });
        }
        let (handle, clock) = (handle.clone(), self.clock.clone());
        all.push(Subscription {
            topic: self.names.resolve(REQUESTS)?,
            type_name: Output::Changes.topic().1,
            qos: Qos::SENSOR_DATA,
            take: Box::new(move |message, _| handle.push_request(&message)),
        });
        if self.use_sim_time {
            all.push(Subscription {
                topic: self.names.resolve("/clock")?,
                type_name: "rosgraph_msgs/Clock",
                qos: Qos::SENSOR_DATA,
                take: Box::new(move |message, _| clock.take(&message)),
            });
        }
        Ok(all)
    }
}

fn take_switch(values: &mut Values, name: &str) -> Result<bool> {
    let Some(text) = values.remove(name).map(|items| items.join(", ")) else { return Ok(false) };
    text.to_lowercase()
        .parse()
        .ok()
        .with_context(|| format!("{name} is {text:?}, but must be true or false"))
}
