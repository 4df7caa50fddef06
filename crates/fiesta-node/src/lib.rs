//! A live mapping node, apart from any middleware: its parameters, queues, pose look-up, mapping,
//! outputs and status. A *shell*, such as `fiesta-ros2`, connects it to a network.
//!
//! The shell subscribes to each of the [`Parameters::inputs`], and gives what arrives to a
//! [`Handle`]. One thread maps it, in [`Node::run`]. Outputs and queries work on a [`Snapshot`], on
//! any thread, so they and the mapper never wait for each other.
//!
//! ```
//! use fiesta_node::{Error, Node, Parameters, Topics, Values};
//! use std::sync::atomic::{AtomicBool, Ordering};
//!
//! struct AsGiven;
//! impl Topics for AsGiven {
//!     fn resolve(&self, topic: &str) -> Result<String, Error> { Ok(topic.into()) }
//!     fn is_remapped(&self, _: &str) -> Result<bool, Error> { Ok(false) }
//! }
//!
//! let values = Values::from([("voxel".into(), vec!["0.2".into()])]);
//! let parameters = Parameters::new(values, &AsGiven)?;
//! let node = Node::new(&parameters, |level, text| eprintln!("{level}: {text}"))?;
//! let (handle, stop) = (node.handle(), AtomicBool::new(false));
//! std::thread::scope(|scope| {
//!     scope.spawn(|| {
//!         // Here a shell calls `handle.push(input, message)` with each message.
//!         println!("{}", handle.snapshot().diagnostics().summary);
//!         stop.store(true, Ordering::Relaxed);
//!     });
//!     node.run(&stop)
//! })?;
//! # Ok::<(), Error>(())
//! ```

mod counts;
mod error;
mod following;
mod handle;
mod inbox;
mod local;
mod log;
mod mapping;
mod parameters;
mod problems;
mod pulse;
mod ranges;
#[doc(hidden)]
pub mod ros;
mod save_path;
mod snapshot;
mod spelling;

pub use error::Error;
pub use handle::Handle;
pub use log::Level;
pub use mapping::Node;
pub use parameters::{Input, Parameter, Parameters, Topics, Values};
pub use snapshot::{Answer, Diagnostics, Grid, Snapshot};
pub use spelling::spelled;
