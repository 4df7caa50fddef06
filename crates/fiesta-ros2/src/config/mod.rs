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
            crate::log::say(
                "warning",
                &format!(
                    "these are no parameters of this node, and are passed over: {}",
                    shared.join(", ")
                ),
            );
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
    text.to_lowercase()
        .parse()
        .ok()
        .with_context(|| format!("{name} is {text:?}, but must be true or false"))
}

/// Launch passes some parameters to every node. A name that is nearly one of ours is not of those.
fn is_foreign(name: &str) -> bool {
    !is_parameter(name)
        && Parameters::resembling(name).is_none()
        && fiesta_map::Config::option(name).is_none()
}

fn is_parameter(name: &str) -> bool {
    SWITCHES.iter().any(|switch| switch.0 == name) || Parameters::all().any(|it| it.name == name)
}
