//! Drives a node as a shell does, with no middleware.

mod corrections;
mod mapping;
mod parameters;
mod shell;
mod wire;
