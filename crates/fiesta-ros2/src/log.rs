//! The log, on standard error.

use std::fmt::Display;
use std::io::Write;

pub fn say(level: impl Display, text: &str) {
    // A closed terminal must not end the mapping.
    writeln!(std::io::stderr(), "{level}: {}", fiesta_node::spelled(&text.into())).ok();
}
