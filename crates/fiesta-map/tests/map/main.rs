//! The mapper as its users meet it.

mod agreement;
mod clearance;
mod copies;
mod determinism;
mod dynamic;
mod files;
mod filters;
mod forgetting;
mod large;
mod launch_files;
mod meshes;
mod moving_things;
mod pixels;
mod rays_and_numbers;
mod scenes;
mod settings;
mod skewed;
mod stamps;
mod subvoxel;
mod surfaces;
mod sweeps;
mod units;
mod unknown_space;
mod verification;
