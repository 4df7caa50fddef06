//! The error of a field, against nearest neighbours from a k-d tree.

mod site;

use fiesta_core::{BlockIndex, BlockMask, DistanceField, VoxelIndex};
use hashbrown::HashMap;
use nabo::{CandidateContainer, KDTree, Parameters};
use site::Site;

/// How a field's distances differ from the true ones, which are those between voxel centres.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// The voxels that were checked.
    pub voxels: u64,
    /// Those that differ by more than the rounding of an `f32`.
    pub wrong_voxels: u64,
    /// Wrong voxels that read more than the truth, which is the unsafe side.
    pub overstated_voxels: u64,
    /// Wrong voxels that have no distance, or an infinite one. The errors below leave them out.
    pub unanswered_voxels: u64,
    /// The root mean square of the errors, in voxels.
    pub rms_error: f64,
    /// The largest error, in voxels.
    pub max_error: f64,
    /// The index of the voxel that has it, if any is wrong.
    pub worst_voxel: Option<[i32; 3]>,
}

/// What [`verify_with`] checks.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct VerifyOptions {
    unsigned: bool,
    unknown_voxels: bool,
}

impl VerifyOptions {
    /// Expects 0 inside obstacles.
    pub fn unsigned(mut self, unsigned: bool) -> Self {
        self.unsigned = unsigned;
        self
    }

    /// Also checks the unknown voxels of each block that has an observed one. Only the exact engine
    /// answers there.
    pub fn unknown_voxels(mut self, too: bool) -> Self {
        self.unknown_voxels = too;
        self
    }
}

/// Checks the signed distance of every observed voxel. It shares no code with the engines.
pub fn verify(field: &dyn DistanceField) -> Verification {
    verify_with(field, VerifyOptions::default())
}

/// [`verify`], with options.
pub fn verify_with(field: &dyn DistanceField, options: VerifyOptions) -> Verification {
    let (blocks, size) = (field.blocks(), field.lattice().voxel_size());
    let mut nearest =
        borders(field, &blocks).map(|sites| Nearest::new(&sites, field.max_distance() / size));
    let (mut result, mut squares) = (Verification::default(), 0.0);
    for block in blocks {
        let (states, distances) = (field.block_states(block), field.block_distances(block));
        let obstacles = states.obstacles(field.unknown_space());
        let checked = if options.unknown_voxels { BlockMask::FULL } else { states.observed() };
        for place in checked.places() {
            let voxel = block.voxel(place);
            let truth = match obstacles.contains(place) {
                false => nearest[1].distance(voxel),
                true if options.unsigned => 0.0,
                true => -nearest[0].distance(voxel),
            };
            let found = distances[place].map_or(f64::NAN, |metres| f64::from(metres) / size);
            let error = (found - truth).abs();
            result.voxels += 1;
            if found == truth || error.is_finite() && error <= 5e-7 * truth.abs() {
                continue;
            }
            result.wrong_voxels += 1;
            result.overstated_voxels += u64::from(found > truth);
            if !error.is_finite() {
                result.unanswered_voxels += 1;
                continue;
            }
            squares += error * error;
            if error > result.max_error {
                (result.max_error, result.worst_voxel) = (error, Some(voxel.to_array()));
            }
        }
    }
    result.rms_error = (squares / (result.voxels - result.unanswered_voxels).max(1) as f64).sqrt();
    result
}

/// The voxels that are no obstacles, and those that are, that share a face with one of the other
/// kind. The nearest voxel of a kind is always such a one: a step towards the asker would be nearer.
fn borders(field: &dyn DistanceField, blocks: &[BlockIndex]) -> [Vec<Site>; 2] {
    const STEPS: [[i32; 3]; 6] =
        [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]];
    let obstacles = |block| field.block_states(block).obstacles(field.unknown_space());
    let mut borders = [HashMap::<BlockIndex, BlockMask>::new(), HashMap::new()];
    for &block in blocks {
        let (own, around) = (obstacles(block), STEPS.map(|step| obstacles(block.offset(step))));
        // Two voxels of different kinds cannot both be unknown, so this meets every pair.
        for voxel in field.block_states(block).observed().voxels(block) {
            let kind = own.contains(voxel.place());
            for (step, beyond) in STEPS.into_iter().zip(&around) {
                let next = voxel.offset(step);
                if (if next.block() == block { &own } else { beyond }).contains(next.place())
                    != kind
                {
                    for (voxel, kind) in [(voxel, kind), (next, !kind)] {
                        borders[usize::from(kind)]
                            .entry(voxel.block())
                            .or_default()
                            .insert(voxel.place());
                    }
                }
            }
        }
    }
    borders.map(|masks| {
        masks.iter().flat_map(|(&block, mask)| mask.voxels(block)).map(Site::from).collect()
    })
}

/// Distances to a set of sites, in voxels, up to a limit.
struct Nearest {
    tree: Option<KDTree<f64, Site>>,
    limit: f64,
    /// The last voxel asked about, and its distance, which bound the next one's.
    last: (VoxelIndex, f64),
}

impl Nearest {
    fn new(sites: &[Site], limit: f64) -> Self {
        let tree = (!sites.is_empty()).then(|| KDTree::new_with_bucket_size(sites, 16));
        Self { tree, limit, last: (VoxelIndex::default(), limit) }
    }

    fn distance(&mut self, voxel: VoxelIndex) -> f64 {
        let Some(tree) = &self.tree else { return self.limit };
        let bound = self.last.1 + (self.last.0.squared_distance(voxel) as f64).sqrt();
        let max_radius = bound.min(self.limit) + 0.01;
        let search =
            Parameters { epsilon: 0.0, max_radius, allow_self_match: true, sort_results: false };
        let found = tree.knn_advanced(1, &voxel.into(), CandidateContainer::Linear, &search, None);
        self.last = (voxel, found.first().map_or(self.limit, |it| it.dist2.sqrt().min(self.limit)));
        self.last.1
    }
}
