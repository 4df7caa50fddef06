//! Which of a frame's new hits may belong to moving things.
//!
//! Hits in space that was free are the plain case. But a thing that moves away from the sensor
//! enters its own shadow, and a sparse lidar leaves most of the air unknown. So new hits also count
//! where a known object is expected, and right behind a patch of the map that has just vanished.

use crate::blob::{Blob, position, sample, shifted};
use crate::{Scan, clusters};
use fiesta_core::{
    BlockIndex, BlockMask, BlockTable, Evidence, Vector3, VoxelBox, VoxelIndex, VoxelSet,
};
use std::collections::BTreeMap;

/// The most metres that a thing can recede between two frames.
const LONGEST_STRIDE: f64 = 2.5;

/// Where a thing has gone that has left its place in the lasting map.
pub(crate) struct Retreat {
    pub to: VoxelBox,
    /// In voxels.
    pub stride: Vector3<f64>,
}

impl Retreat {
    /// The first that leads to this group.
    pub fn to<'a>(all: &'a [Self], blob: &Blob) -> Option<&'a Self> {
        all.iter().find(|it| it.to.intersection(&blob.bounds).is_some())
    }
}

/// Whether new hits beside a lasting obstacle count. They do where that obstacle may be the thing's
/// own last place. Otherwise an object would spread along any noisy wall that it touches.
#[derive(Clone, Copy)]
pub(crate) enum Fringe {
    Taken,
    Left,
}

/// The frame's evidence, as sets.
pub(crate) struct Signs<'a> {
    evidence: &'a [Evidence],
    /// The places in it of the blocks with new hits.
    new: BlockTable,
    pub intruding: VoxelSet,
    pub enclosed: VoxelSet,
    vacated: VoxelSet,
}

impl<'a> Signs<'a> {
    pub fn new(scan: &Scan<'a>) -> Self {
        let (mut new, least) = (BlockTable::default(), if scan.is_planar { 1 } else { 2 });
        let [mut intruding, mut enclosed, mut vacated] = [const { VoxelSet::new() }; 3];
        for (at, it) in scan.evidence.iter().enumerate() {
            if !it.new.is_empty() {
                new.get_or_insert(it.block, at);
            }
            if !it.intruding.is_empty() {
                intruding.add(it.block, without_ground(scan, it));
                enclosed.add(it.block, it.enclosed);
            }
            if !it.vacated.is_empty() && it.vacated.count() >= least {
                vacated.add(it.block, it.vacated);
            }
        }
        Self { evidence: scan.evidence, new, intruding, enclosed, vacated }
    }

    #[inline]
    fn new_in(&self, block: BlockIndex, fringe: Fringe) -> BlockMask {
        match (self.new.get(block).map(|at| &self.evidence[at]), fringe) {
            (None, _) => BlockMask::EMPTY,
            (Some(it), Fringe::Taken) => it.new,
            (Some(it), Fringe::Left) => it.new & !it.fringe,
        }
    }

    /// Adds the new hits within `margin` of a box, but not the ground that it stands on.
    pub fn claim(
        &self,
        scan: &Scan<'_>,
        area: &VoxelBox,
        (margin, fringe): (u16, Fringe),
        claimed: &mut VoxelSet,
    ) {
        let ((axis, up), around) = (scan.vertical(), area.grown(margin));
        let bottom = if up > 0 { area.min() } else { area.max() }.to_array()[axis];
        let mut layers = BTreeMap::new();
        let mut is_ground_level = |voxel: VoxelIndex| {
            let layer = layers.entry(voxel.to_array()[axis]);
            *layer.or_insert_with(|| goes_on_outside(scan, &around, voxel, axis))
        };
        let mut is_object = |voxel: VoxelIndex| {
            scan.is_planar
                || area.contains(voxel) && (voxel.to_array()[axis] - bottom) * up >= 2
                || is_off_the_ground(scan, voxel, false)
                || !is_ground_level(voxel)
        };
        // A huge object is a wall that has jumped, and it has only its intruding hits.
        if around.volume() > 1 << 21 {
            return;
        }
        for block in around.blocks() {
            let new = self.new_in(block, fringe);
            if new.is_empty() {
                continue;
            }
            let open = new & around.mask_in(block) & !claimed.mask(block);
            claimed.add(block, open.places().filter(|&it| is_object(block.voxel(it))).collect());
        }
    }

    /// Whether a group is only the noise of a surface right behind it. A real thing hides that.
    pub fn is_haze(&self, scan: &Scan<'_>, blob: &Blob) -> bool {
        let is_surface = |voxel: VoxelIndex| {
            scan.is_hit(voxel) && !self.new_in(voxel.block(), Fringe::Taken).contains(voxel.place())
        };
        let voxels = sample(&blob.voxels, 16);
        let is_veil =
            |voxel: &&VoxelIndex| (1..=3).any(|by| is_surface(scan.eye.past(**voxel, by)));
        voxels.iter().filter(is_veil).count() as f64 > 0.6 * voxels.len() as f64
    }

    /// The broad patches that have vanished from the map, and have new hits in their shadows.
    /// Those in `explained` are the trails of known objects.
    pub fn retreats(&self, scan: &Scan<'_>, explained: &[VoxelBox]) -> Vec<Retreat> {
        let least = if scan.is_planar { 3 } else { 8 };
        let patches = clusters::split(scan, &self.vacated, least).into_iter().filter_map(Blob::new);
        patches
            .filter(|patch| patch.is_broad(scan))
            .filter(|patch| explained.iter().all(|it| it.intersection(&patch.bounds).is_none()))
            .filter_map(|patch| {
                self.retreat_from(scan, &patch).or_else(|| self.sidestep_from(scan, &patch))
            })
            .collect()
    }

    /// A thing that creeps leaves its patch right beside its new hits, which are all on one side.
    fn sidestep_from(&self, scan: &Scan<'_>, patch: &Blob) -> Option<Retreat> {
        let (axis, _) = scan.vertical();
        let (shape, reach) = (patch.bounds.shape(), scan.voxels_in(0.7));
        let is_narrow = |at: usize| at == axis || shape[at] <= scan.voxels_in(1.5).into();
        if !(0..3).all(is_narrow) {
            return None;
        }
        let mut by = [i32::from(reach); 3];
        by[axis] = 0;
        let area = VoxelBox::new(
            patch.bounds.min().offset(by.map(|it| -it)),
            patch.bounds.max().offset(by),
        );
        let new = area
            .blocks()
            .map(|block| (block, self.new_in(block, Fringe::Taken) & area.mask_in(block)));
        let front = Blob::new(new.collect())?;
        let mut stride = front.centroid - patch.centroid;
        stride[axis] = 0.0;
        let spread = front.half_extents().dot(&stride.try_normalize(1e-9)?.abs());
        (front.count as f64 >= 0.4 * patch.count as f64
            && 2 * front.bounds.shape()[axis] >= shape[axis]
            && stride.norm() >= 2f64.max(spread))
        .then_some(Retreat { to: front.bounds, stride })
    }

    fn retreat_from(&self, scan: &Scan<'_>, patch: &Blob) -> Option<Retreat> {
        let (voxels, farthest) = (sample(&patch.voxels, 12), scan.voxels_in(LONGEST_STRIDE));
        let first_hit = |voxel: &VoxelIndex| {
            let mut line =
                (2..=farthest.into()).map(|slices| (slices, scan.eye.past(*voxel, slices)));
            let (slices, hit) = line.find(|(_, at)| scan.is_hit(*at))?;
            Some((slices, self.new_in(hit.block(), Fringe::Taken).contains(hit.place())))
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

/// A block's intruding hits, without those that may be sloping or rough ground.
fn without_ground(scan: &Scan<'_>, evidence: &Evidence) -> BlockMask {
    if scan.is_planar {
        return evidence.intruding;
    }
    let doubtful = (evidence.intruding & !evidence.enclosed).places();
    let stands = |&place: &usize| is_off_the_ground(scan, evidence.block.voxel(place), true);
    evidence.enclosed | doubtful.filter(stands).collect()
}

/// Whether a hit has another well below it; or one well above it, and anything seen below. Of the
/// last two, one is enough for a hit that `intrudes`.
fn is_off_the_ground(scan: &Scan<'_>, voxel: VoxelIndex, intrudes: bool) -> bool {
    let (axis, up) = scan.vertical();
    let reach = i32::from(scan.eye.beam_gap(voxel)) + 1;
    let column = |from: i32, to: i32, across: i32| {
        let (mut low, mut high) = ([-across; 3], [across; 3]);
        (low[axis], high[axis]) = (from * up, to * up);
        VoxelBox::new(voxel.offset(low), voxel.offset(high))
    };
    let marks = scan.marks;
    let is_covered = || marks.any_hit_in(&column(2, reach, 1));
    let is_raised = || marks.any_passed_in(&column(-1, -reach, 0));
    marks.any_hit_in(&column(-2, -reach, 1))
        || intrudes && (is_raised() || is_covered())
        || is_covered() && (is_raised() || marks.any_hit_in(&column(-1, -1, 1)))
}

/// Whether the voxel's layer is hit round the box too, as the ground's is.
fn goes_on_outside(scan: &Scan<'_>, area: &VoxelBox, voxel: VoxelIndex, axis: usize) -> bool {
    let layer = |area: VoxelBox| {
        let (mut low, mut high) = (area.min().to_array(), area.max().to_array());
        (low[axis], high[axis]) = (voxel.to_array()[axis] - 1, voxel.to_array()[axis] + 1);
        scan.marks.hits_in(&VoxelBox::new(low.into(), high.into()))
    };
    layer(area.grown(scan.eye.beam_gap(area.min()).max(scan.eye.beam_gap(area.max())) + 1))
        > layer(*area)
}
