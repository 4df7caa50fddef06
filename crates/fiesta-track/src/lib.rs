//! Moving objects: finding them among voxels, and keeping clear of where they will be.

pub mod ahead;
