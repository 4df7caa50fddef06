//! The rule's working state as a map file holds it. `docs/map-file.md` describes these records.
//!
//! They are a format, and hold plain numbers only. The rule's own types can change without them; a
//! change to a record needs a new [`VERSION`], and a reader for the old one.

mod objects;
mod sensors;
mod unversioned;

pub use objects::Objects;
pub use sensors::Sensors;
pub use unversioned::{UnversionedObjects, UnversionedSensors};

/// That of [`Objects`] and [`Sensors`].
pub const VERSION: u32 = 1;

/// Whether numbers from a file can be computed with.
fn are_usable(numbers: impl IntoIterator<Item = f64>) -> bool {
    numbers.into_iter().all(|number| number.abs() <= 1e18)
}
