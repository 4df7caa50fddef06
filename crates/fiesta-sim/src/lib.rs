//! Simulated worlds with true distances, range sensors that look at them, and a quadrotor.
//!
//! The world's z is up. A body's frame has x forward, y to the left and z up. Everything follows
//! from a seed, and is the same bit for bit with every build, C library and processor.
//!
//! ```
//! use fiesta_core::Point3;
//! use fiesta_sim::{Sensor, Shape, World, pose_looking};
//!
//! let ball = Shape::sphere(Point3::new(3.0, 0.0, 0.0), 1.0).during(0.0..5.0);
//! let world = World::new([ball]);
//! assert_eq!(world.distance(&Point3::origin(), 1.0), 2.0);
//!
//! let camera = Sensor::depth_camera(160, 120, 87.0).with_noise(0.01);
//! let frame = camera.observe(&world, &pose_looking(Point3::origin(), 0.0, 0.0), 1.0)?;
//! assert_eq!(frame.time(), Some(1.0));
//! # Ok::<(), fiesta_core::FrameError>(())
//! ```

mod beams;
mod course;
mod pose;
mod pose_noise;
mod quadrotor;
mod sensor;
mod shape;
mod solid;
mod tour;
mod world;

pub use course::Course;
pub use pose::pose_looking;
pub use pose_noise::PoseNoise;
pub use quadrotor::{Quadrotor, Setpoint};
pub use sensor::Sensor;
pub use shape::Shape;
pub use tour::Tour;
pub use world::World;
