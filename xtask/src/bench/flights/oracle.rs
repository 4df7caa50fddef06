//! Clearance and connection, from a k-d tree of a map's obstacles. It shares no code with the
//! planner, nor with the check that the planner makes.

use crate::bench::site::Site;
use fiesta_core::{DistanceField, Lattice, Point3, State, UnknownSpace, VoxelIndex};
use nabo::{CandidateContainer, KDTree, NotNan, Parameters};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

const STEPS: [[i32; 3]; 6] = [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]];
/// Ends that are not found to be apart within this many steps are taken to have a way.
const MAX_STEPS: usize = 2_000_000;

fn site(point: &Point3<f64>) -> Site {
    Site([point.x, point.y, point.z].map(|value| NotNan::new(value).expect("points are finite")))
}

pub struct Oracle {
    lattice: Lattice,
    radius: f64,
    tree: KDTree<f64, Site>,
}

impl Oracle {
    /// Of the unknown voxels, only those beside a free one can be the first that a vehicle meets.
    /// `None` if there is no obstacle.
    pub fn new(field: &dyn DistanceField, unknown: UnknownSpace, radius: f64) -> Option<Self> {
        let mut obstacles = Vec::new();
        for block in field.blocks() {
            let states = field.block_states(block);
            obstacles.extend(states.occupied().voxels(block));
            if unknown == UnknownSpace::Obstacle {
                let beside = states
                    .free()
                    .voxels(block)
                    .flat_map(|free| STEPS.map(|step| free.offset(step)));
                obstacles.extend(beside.filter(|voxel| field.state(*voxel) == State::Unknown));
            }
        }
        obstacles.sort_unstable();
        obstacles.dedup();
        let lattice = field.lattice();
        let sites: Vec<Site> =
            obstacles.into_iter().map(|voxel| site(&lattice.centre(voxel))).collect();
        (!sites.is_empty()).then(|| Self { lattice, radius, tree: KDTree::new(&sites) })
    }

    /// Whether every obstacle's cube is farther from the point than the radius.
    pub fn is_clear(&self, point: &Point3<f64>) -> bool {
        let half = self.lattice.voxel_size() / 2.0;
        let max_radius = self.radius + half * 3f64.sqrt() + 1e-9;
        let search =
            Parameters { epsilon: 0.0, max_radius, allow_self_match: true, sort_results: false };
        let near = |count| {
            self.tree.knn_advanced(
                count,
                &site(point),
                CandidateContainer::BinaryHeap,
                &search,
                None,
            )
        };
        let is_beyond = |centre: Site| {
            let gap =
                |axis: usize| ((centre.0[axis].into_inner() - point[axis]).abs() - half).max(0.0);
            (0..3).map(|axis| gap(axis).powi(2)).sum::<f64>().sqrt() > self.radius
        };
        // Asks for more neighbours until it has all that are in range.
        let mut count = 1;
        loop {
            let found = near(count);
            let clear = found.iter().all(|neighbour| is_beyond(neighbour.point));
            if !clear || found.len() < count as usize {
                return clear;
            }
            count *= 16;
        }
    }

    /// Whether steps between clear voxel centres join two of them. It floods from both in turn.
    pub fn has_way(&self, ends: [VoxelIndex; 2]) -> bool {
        let mut seen = ends.map(|end| HashSet::from([end]));
        let mut open = ends.map(|end| BinaryHeap::from([(Reverse(0), end)]));
        for side in (0..MAX_STEPS).map(|turn| turn % 2) {
            let Some((_, voxel)) = open[side].pop() else { return false };
            if voxel == ends[1 - side] {
                break;
            }
            for next in STEPS.map(|step| voxel.offset(step)) {
                if seen[side].insert(next) && self.is_clear(&self.lattice.centre(next)) {
                    open[side].push((Reverse(next.squared_distance(ends[1 - side])), next));
                }
            }
        }
        true
    }
}
