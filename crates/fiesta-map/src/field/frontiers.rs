//! Where the known free space ends.

use crate::query::Frontier;
use crate::{DistanceField, Field, VoxelSet};
use fiesta_query::FrontierGraph;

/// The frontiers of a growing map, in clusters. Keep one, and give it each new snapshot.
///
/// ```
/// use fiesta_map::{Frontiers, Mapper, Point3, Shape, State};
///
/// let mut mapper = Mapper::builder().build()?;
/// mapper.set_shape(&Shape::sphere(Point3::origin(), 1.0), State::Free)?;
/// let mut frontiers = Frontiers::new();
/// frontiers.update(&mapper.update());
/// assert_eq!(frontiers.clusters().len(), 1);
/// # Ok::<(), fiesta_map::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Frontiers {
    graph: FrontierGraph,
    last: Option<Field>,
}

impl Frontiers {
    /// Those of an empty map.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes them those of this snapshot. If it is of the same map as the last, the work is on the
    /// blocks that have changed, and on the clusters that reach into those.
    pub fn update(&mut self, field: &Field) {
        match self.last.replace(field.clone()).filter(|last| last.lattice() == field.lattice()) {
            Some(last) => self.graph.update(field, &field.blocks_touched_since(&last)),
            None => {
                self.graph = FrontierGraph::default();
                self.graph.update(field, &field.blocks());
            }
        }
    }

    /// Every cluster, the largest first.
    pub fn clusters(&self) -> Vec<Frontier> {
        self.graph.clusters()
    }

    /// The voxels of one of the current clusters.
    pub fn voxels(&self, cluster: &Frontier) -> VoxelSet {
        self.voxels_at(&cluster.goal)
    }

    /// The voxels of the cluster that has the voxel at this point; none if there is no such cluster.
    pub fn voxels_at(&self, point: &crate::Point3<f64>) -> VoxelSet {
        let voxel = self.last.as_ref().and_then(|field| field.lattice().voxel_at(point));
        voxel.map(|voxel| self.graph.cluster_at(voxel)).unwrap_or_default()
    }
}
