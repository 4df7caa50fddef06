//! Whether frames agree with one another.
//!
//! Read rightly, the points of one frame lie on the surfaces that another saw. How many do depends
//! on the scene, so no threshold can judge it alone. What can is whether another reading of the
//! same frames does better. A [view] holds what a frame saw, and scores a pose against it; the
//! [`Watch`] tries a few readings on a few frames while mapping.

mod contest;
mod far_limit;
mod sample;
mod view;
mod watch;

pub(crate) use watch::Watch;
#[cfg(feature = "io")]
pub(crate) use {contest::Contest, far_limit::FarLimit, sample::Sample, view::View};
