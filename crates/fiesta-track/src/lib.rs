//! Moving things: when an obstacle comes and goes, which ones move, and where they will be.
//!
//! Most programs need only `fiesta-map`, which runs the rule and re-exports [`ahead`]. That checks a
//! path against the [`Track`](fiesta_core::Track)s.
//!
//! The rule has one model of the sensor: each frame as a range image. An obstacle goes only when
//! such an image sees through its place. A return where an earlier image saw through is a sign of
//! motion, and a tracker follows the groups of voxels round those signs.

pub mod ahead;
mod clearing;
mod detection;
mod disputes;
mod history;
mod image;
mod narrow;
mod parameters;
mod rule;
mod scan;
mod sightings;
mod specks;
#[doc(hidden)]
pub mod stored;
mod tracker;

// These work only together with the grid, as `fiesta-map` wires them.
#[doc(hidden)]
pub use {image::Optics, rule::Rule, scan::Comparison};
