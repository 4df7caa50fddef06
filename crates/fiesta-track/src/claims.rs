//! Which of a frame's new hits may belong to moving things.
//!
//! Hits in space that was free are the plain case. But a thing that moves away from the sensor
//! enters its own shadow, and a sparse lidar leaves most of the air unknown. So new hits also count
//! where a known object is expected, and right behind a patch of the map that has just vanished.

use crate::blob::{Blob, position, sample, shifted};
use crate::{Scan, clusters};
use fiesta_core::{BlockIndex, BlockMask, Vector3, VoxelBox, VoxelIndex, VoxelSet};

/// The most metres that a thing can recede between two frames.
const LONGEST_STRIDE: f64 = 2.5;

/// Where a thing has gone that has left its place in the lasting map.
pub(crate) struct Retreat {
    pub to: VoxelBox,
    /// In voxels.
    pub stride: Vector3<f64>,
}

/// The frame's evidence, as sets.
pub(crate) struct Signs {
    new: Vec<(BlockIndex, BlockMask)>,
    pub intruding: VoxelSet,
    pub enclosed: VoxelSet,
    vacated: VoxelSet,
}

impl Signs {
    pub fn new(scan: &Scan<'_>) -> Self {
        let all = || scan.evidence.iter();
        let mut new: Vec<_> =
            all().filter(|it| !it.new.is_empty()).map(|it| (it.block, it.new)).collect();
        new.sort_unstable_by_key(|(block, _)| *block);
        let least = if scan.is_planar { 1 } else { 3 };
        Self {
            new,
            intruding: all().map(|it| (it.block, it.intruding)).collect(),
            enclosed: all().map(|it| (it.block, it.enclosed)).collect(),
            vacated: all()
                .filter(|it| it.vacated.count() >= least)
                .map(|it| (it.block, it.vacated))
                .collect(),
        }
    }

    fn new_in(&self, block: BlockIndex) -> BlockMask {
        let found = self.new.binary_search_by_key(&block, |(block, _)| *block);
        found.map_or(BlockMask::EMPTY, |at| self.new[at].1)
    }

    /// Adds the new hits within `margin` of a box, but not the ground that it stands on.
    pub fn claim(&self, scan: &Scan<'_>, area: &VoxelBox, margin: u16, claimed: &mut VoxelSet) {
        let (axis, around) = (scan.up.iamax(), area.grown(margin));
        let up = scan.up[axis].signum() as i32;
        let bottom = if up > 0 { area.min() } else { area.max() }.to_array()[axis];
        let is_object = |voxel: VoxelIndex| {
            scan.is_planar
                || area.contains(voxel) && (voxel.to_array()[axis] - bottom) * up >= 2
                || is_off_the_ground(scan, voxel, (axis, up))
        };
        // A huge object is a wall that has jumped, and it has only its intruding hits.
        if around.volume() > 1 << 21 {
            return;
        }
        for block in around.blocks() {
            let open = self.new_in(block) & around.mask_in(block) & !claimed.mask(block);
            claimed.add(block, open.places().filter(|&it| is_object(block.voxel(it))).collect());
        }
    }

    /// The broad patches that have vanished from the map, and have new hits in their shadows.
    /// Those in `explained` are the trails of known objects.
    pub fn retreats(&self, scan: &Scan<'_>, explained: &[VoxelBox]) -> Vec<Retreat> {
        let least = if scan.is_planar { 3 } else { 8 };
        let patches = clusters::split(scan, &self.vacated, least).into_iter().filter_map(Blob::new);
        patches
            .filter(|patch| patch.is_broad(scan))
            .filter(|patch| explained.iter().all(|it| it.intersection(&patch.bounds).is_none()))
            .filter_map(|patch| self.retreat_from(scan, &patch))
            .collect()
    }

    fn retreat_from(&self, scan: &Scan<'_>, patch: &Blob) -> Option<Retreat> {
        let (voxels, farthest) = (sample(&patch.voxels, 12), scan.voxels_in(LONGEST_STRIDE));
        let first_hit = |voxel: &VoxelIndex| {
            let mut line =
                (2..=farthest.into()).map(|slices| (slices, scan.eye.past(*voxel, slices)));
            let (slices, hit) = line.find(|(_, at)| scan.is_hit(*at))?;
            Some((slices, self.new_in(hit.block()).contains(hit.place())))
        };
        let mut found: Vec<_> = voxels.iter().filter_map(first_hit).collect();
        found.sort_unstable();
        let slices = found.get(found.len() / 2)?.0;
        found.retain(|(other, _)| (other - slices).abs() <= 1);
        let new = found.iter().filter(|(_, is_new)| *is_new).count();
        let from = voxels[voxels.len() / 2];
        let stride = position(scan.eye.past(from, slices)) - position(from);
        (found.len() as f64 >= 0.4 * voxels.len() as f64 && 3 * new >= found.len())
            .then(|| Retreat { to: shifted(&patch.bounds, stride), stride })
    }
}

/// Whether a hit has another well below it; or one well above it, and anything seen below.
fn is_off_the_ground(scan: &Scan<'_>, voxel: VoxelIndex, (axis, up): (usize, i32)) -> bool {
    let reach = i32::from(scan.eye.beam_gap(voxel)) + 1;
    let column = |from: i32, to: i32, across: i32| {
        let (mut low, mut high) = ([-across; 3], [across; 3]);
        (low[axis], high[axis]) = (from * up, to * up);
        VoxelBox::new(voxel.offset(low), voxel.offset(high))
    };
    let marks = scan.marks;
    marks.hits_in(&column(-2, -reach, 1)) > 0
        || marks.hits_in(&column(2, reach, 1)) > 0
            && (marks.any_passed_in(&column(-1, -reach, 0))
                || marks.hits_in(&column(-1, -1, 1)) > 0)
}
