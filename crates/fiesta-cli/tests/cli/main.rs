//! The `fiesta` program, run as a user runs it.

mod bad_input;
mod checking;
mod commands;
mod config;
mod flying;
mod large_maps;
mod moving_things;
mod poses;
mod real_data;
mod real_sweeps;
mod sandbox;
mod sharing;
mod stopping;
mod surfaces;
