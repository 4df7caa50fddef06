//! Pictures of a distance field: a web [`Page`] that opens from disk with no network, and a
//! [`SliceImage`] as PNG. With the feature `mcap`, `Mcap` writes a map or a run for Foxglove and Rerun.
//!
//! ```
//! use fiesta_core::DistanceField;
//! use fiesta_view::{Axis, Error, Page, SliceImage};
//! use std::fs::File;
//!
//! fn show(field: &dyn DistanceField) -> Result<(), Error> {
//!     Page::new(field).title("Warehouse").write(File::create("map.html")?)?;
//!     SliceImage::new(field).axis(Axis::Z).at(1.5).write_png(File::create("slice.png")?)
//! }
//! ```

mod canvas;
mod colours;
mod error;
mod flight;
mod layer;
#[cfg(feature = "mcap")]
mod mcap;
mod packing;
mod page;
mod slice;
mod up;

pub use error::Error;
pub use fiesta_core::clearance::Axis;
pub use flight::Flight;
#[cfg(feature = "mcap")]
pub use mcap::MOST_POINTS;
#[cfg(feature = "mcap")]
pub use mcap::Mcap;
pub use page::Page;
pub use slice::SliceImage;
pub use up::Up;
