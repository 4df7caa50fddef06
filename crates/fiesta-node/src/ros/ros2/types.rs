//! The types that `ros2 param` shows.

use fiesta_map::{Config, Kind};

/// A parameter's type, by its number in `rcl_interfaces/ParameterType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool = 1,
    Integer = 2,
    Double = 3,
    String = 4,
    Doubles = 8,
    Strings = 9,
}

impl Type {
    /// The one that its items can be read as.
    pub fn of(name: &str, items: &[String]) -> Self {
        let are_numbers = items.iter().all(|item| item.parse::<f64>().is_ok());
        let is_real = matches!(
            name,
            "publish_period"
                | "publish_radius"
                | "slice_height"
                | "sensor_timeout"
                | "ranges_height"
        ) || Config::option(name).is_some_and(|option| option.kind() == Kind::Number);
        match items {
            _ if name.ends_with("_topics") => Self::Strings,
            [text] if text.parse::<bool>().is_ok() => Self::Bool,
            [_] if name.ends_with("_frame") || !are_numbers => Self::String,
            [text] if !is_real && text.parse::<i64>().is_ok() => Self::Integer,
            [_] => Self::Double,
            _ if are_numbers => Self::Doubles,
            _ => Self::Strings,
        }
    }
}
