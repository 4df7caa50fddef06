//! Moving objects: finding them among voxels, and keeping clear of where they will be.
//!
//! A tracker groups the hits that a frame has in space that was free, follows the groups from
//! frame to frame, and reports those that move as [`Track`](fiesta_core::Track)s. [`ahead`] checks
//! a path against them. Most programs need only `fiesta-map`, which does the first and re-exports
//! the second.

pub mod ahead;
mod blob;
mod claims;
mod clusters;
mod matching;
mod motion;
mod object;
mod scan;
mod tracker;

// These work only together with the grid's rule, as `fiesta-map` wires them.
#[doc(hidden)]
pub use {
    scan::Scan,
    tracker::{Tracker, Verdict},
};
