//! The readers and writers, through the public API.
#![cfg(feature = "full")]

mod bags;
mod clouds;
mod data_sets;
mod exports;
mod folders;
mod map_file;
mod mutations;
mod octomap;
mod options;
mod parsers;
mod poses;
mod samples;
mod sequences;
mod sweeps;
mod text;
mod typed;
