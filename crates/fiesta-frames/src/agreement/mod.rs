//! Whether frames agree with one another.
//!
//! Read rightly, the points of one frame lie on the surfaces that another saw. How many do depends
//! on the scene, so no threshold can judge it alone. What can is whether another reading of the
//! same frames does better. A [`View`] holds what a frame saw, and scores a pose against it; the
//! [`Watch`] tries a few readings on a few frames while mapping.

mod contest;
mod far_limit;
mod sample;
mod suspect;
mod view;
mod watch;

pub use suspect::{Evidence, SUSPECTS, Suspect};
pub use watch::Watch;
pub use {contest::Contest, far_limit::FarLimit, sample::Sample, view::View};
