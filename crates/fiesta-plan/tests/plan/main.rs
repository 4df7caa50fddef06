//! The planner against brute force over the obstacle voxels.

mod errors;
mod pilot;
mod scene;
mod tracked;
mod traffic;
mod trajectories;
