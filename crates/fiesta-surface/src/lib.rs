//! Where the surface lies within a map's obstacle voxels: distances to it, and meshes of it.
//!
//! `Returns` keeps the mean of the returns in each voxel. A `Surface` fits a small disc or rod to
//! each of those and its neighbours, when a query or a mesh first needs it.
//!
//! Use it through `fiesta-map`. This crate has no stable interface of its own.

mod around;
mod element;
mod fit;
mod fusion;
mod mesh;
mod nearest;
mod returns;
mod surface;

#[doc(hidden)]
pub use {
    fusion::Look,
    mesh::weld,
    returns::{BlockReturns, Returns},
    surface::Surface,
};
