//! What is done to frames before their rays are cast, and needs no map.
//!
//! Most programs need only `fiesta-map`, whose mapper does all of this. A mapper of your own can take
//! the [`Clock`], the [`DepthFilter`] and the [`BlindZone`] alone.
//!
//! ```
//! let mut clock = fiesta_frames::Clock::default();
//! let times = [100.0, 100.5, 9e9, 101.5].map(|stamp| clock.advance(0, Some(stamp)));
//! assert_eq!(times, [0.0, 0.5, 1.0, 1.5]);
//! ```

// These two follow what drivers and recordings get wrong, and change with that.
#[doc(hidden)]
pub mod agreement;
#[doc(hidden)]
pub mod deskew;
// This follows the map file's sections.
#[doc(hidden)]
pub mod keeping;

mod blind_zone;
mod clock;
mod depth_filter;
mod lens;

pub use blind_zone::BlindZone;
pub use clock::{Clock, Stall, WildStamps};
pub use depth_filter::{DepthFilter, Filtered};
