//! The node's names and parameters, from its arguments.

mod arguments;
mod names;
#[cfg(test)]
mod tests;

pub use names::Names;

use anyhow::{Context, Result};
use fiesta_node::{Parameters, Values};

/// The parameters of this shell alone, with their help. Each is false by default.
pub const SWITCHES: [(&str, &str); 2] = [
    (
        "reliable",
        "Asks publishers to send lost data again. The node then hears no best-effort publisher.",
    ),
    (
        "use_sim_time",
        "Stamps the diagnostics by `/clock`. Mapping always goes by the messages' own stamps.",
    ),
];

pub struct Config {
    pub names: Names,
    pub parameters: Parameters,
    pub reliable: bool,
    pub use_sim_time: bool,
}

impl Config {
    pub fn from_arguments(arguments: &[String]) -> Result<Self> {
        let (names, mut values, shared) = arguments::parse(arguments)?;
        if !shared.is_empty() {
            crate::log::say("note", &format!("left to other nodes: {}", shared.join(", ")));
        }
        let [reliable, use_sim_time] = SWITCHES.map(|(name, _)| take_switch(&mut values, name));
        Ok(Self {
            parameters: Parameters::new(values, &names)?,
            names,
            reliable: reliable?,
            use_sim_time: use_sim_time?,
        })
    }

    /// Those of the [`SWITCHES`].
    pub fn values(&self) -> Values {
        let switches = SWITCHES.into_iter().zip([self.reliable, self.use_sim_time]);
        switches.map(|((name, _), is_on)| (name.into(), vec![is_on.to_string()])).collect()
    }
}

fn take_switch(values: &mut Values, name: &str) -> Result<bool> {
    let Some(text) = values.remove(name).map(|items| items.join(", ")) else { return Ok(false) };
    text.parse().ok().with_context(|| format!("{name} is {text:?}, but must be true or false"))
}

fn is_parameter(name: &str) -> bool {
    SWITCHES.iter().any(|switch| switch.0 == name) || Parameters::all().any(|it| it.name == name)
}
