//! Trajectories for a quadrotor through a distance field.
//!
//! The method is that of Zhou, Gao, Wang, Liu and Shen, "Robust and Efficient Quadrotor Trajectory
//! Generation for Fast Autonomous Flight" (RA-L 2019): kinodynamic A*, then a B-spline optimised on
//! the field, then time adjustment. Every trajectory is checked before it is returned.
//!
//! A [`Planner`] makes one trajectory, round obstacles and round where moving things will be. A
//! [`Pilot`] uses one to fly a vehicle while the map changes.
//!
//! ```
//! use fiesta_map::{Mapper, Point3, State, VoxelIndex};
//! use fiesta_plan::Planner;
//!
//! let mut mapper = Mapper::builder().voxel_size(0.1).build()?;
//! mapper.set_voxel(VoxelIndex::new(30, 0, 0), State::Occupied);
//! let field = mapper.update();
//!
//! let goal = Point3::new(6.0, 0.0, 0.0);
//! let trajectory = Planner::default().radius(0.4).plan(&*field, Point3::origin(), goal)?;
//! for (_time, motion) in trajectory.samples(0.01) {
//!     assert!((motion.position - Point3::new(3.05, 0.05, 0.05)).norm() > 0.4);
//! }
//! assert_eq!(trajectory.at(trajectory.duration()).position, goal);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod error;
mod guide;
mod kinodynamic;
mod optimise;
mod pilot;
mod pipeline;
mod planner;
mod problem;
mod room;
mod route;
mod spline;
mod traffic;
mod trajectory;

pub use error::Error;
pub use pilot::{Pilot, Review};
pub use planner::Planner;
pub use trajectory::{Motion, Trajectory};

type Point = fiesta_core::Point3<f64>;
type Vector = fiesta_core::Vector3<f64>;
