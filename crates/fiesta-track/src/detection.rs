//! Which of a frame's hits may belong to things that move.
//!
//! There are two signs of motion, and both compare frames under the sensor's model. A thing has
//! *arrived* where an earlier frame saw through. And it has *receded* to a new return right behind
//! an obstacle that this frame sees through.

use crate::clearing::{Miss, sees_past};
use crate::image::Place;
use crate::narrow::Narrow;
use crate::parameters::{
    BODY, CLEARING, CLUSTER_GAP, HISTORY, LEAST_HEIGHT, LEAST_SIGNS, MOST_VOLUME, SIGNS_ONE_IN,
    TOP_SPEED,
};
use crate::scan::Scan;
use crate::tracker::{Detection, Gate, clusters};
use fearless_simd::dispatch;
use fiesta_core::{VoxelBox, VoxelIndex, VoxelSet};

/// Those of the `new` hits that have arrived.
pub(crate) fn arrived(scan: &Scan<'_>, new: &[VoxelIndex]) -> Vec<VoxelIndex> {
    let mut arrived = Vec::new();
    dispatch!(scan.level, _ => for (_, image) in &scan.history.images {
        let suspects = image.maybe_through(new, &scan.tolerance, true).into_iter();
        arrived.extend(suspects.filter(|&voxel| image.shows_empty(voxel, &scan.tolerance)));
    });
    arrived
}

/// The new hits that things have receded to.
pub(crate) fn receded(scan: &Scan<'_>, misses: &[Miss]) -> VoxelSet {
    let (image, mut found) = (scan.image, VoxelSet::new());
    let interval = scan.history.latest().map_or(0.0, |latest| scan.map.seconds - latest);
    let farthest = (TOP_SPEED * interval.min(HISTORY.0 / 2.0) / scan.lattice.voxel_size()) as f32;
    for &(voxel, _) in misses.iter().filter(|(_, weight)| *weight > 0.0) {
        if let Some(place) = image.place(voxel)
            && image.overshoot(&place).is_some_and(|overshoot| overshoot <= farthest)
            && image.passes(&place, &scan.tolerance) == Some(true)
            && image.shows_empty(voxel, &scan.tolerance)
            && let Some(end) = image.return_behind(voxel, &place)
        {
            let near = VoxelBox::new(end, end).grown(1);
            found.extend(near.blocks().map(|it| (it, near.mask_in(it) & scan.new_hits(it))));
        }
    }
    let has_moved =
        |voxel| !scan.history.has_stayed(voxel, scan.map.seconds) && stands(scan, voxel);
    found.retain(|block, all| all.places().filter(|&it| has_moved(block.voxel(it))).collect());
    found
}

/// The groups of new hits round the `signs` of motion, and in the tracker's `gates`.
pub(crate) fn detect(
    scan: &Scan<'_>,
    signs: &VoxelSet,
    gates: impl Iterator<Item = Gate>,
) -> Vec<Detection> {
    let [least, most] = CLUSTER_GAP.map(|metres| scan.voxels_in(metres).max(2));
    let gap = |voxel| (scan.row_gap(voxel) as u16 + 2).clamp(least, most);
    let least_signs = if scan.image.is_planar() { 1 } else { LEAST_SIGNS };
    let mut areas: Vec<_> =
        gates.map(|it| (it.reach, it.is_moving.then_some(it.predicted))).collect();
    areas.sort_by_key(|(_, body)| body.is_none());
    for group in clusters::split(signs, least, gap).iter().filter(|it| it.count() >= least_signs) {
        areas.extend(group.bounds().map(|bounds| (bounds.grown(scan.voxels_in(BODY)), None)));
    }
    let (mut members, mut tried) = (VoxelSet::new(), VoxelSet::new());
    for (reach, body) in areas.into_iter().filter(|(reach, _)| reach.volume() <= MOST_VOLUME) {
        // A hit must be neither a surface that was there before, nor the ground. The box of a thing
        // that is known to move answers the first, and its height the second.
        let inside = body.map(|body| scan.with_bottom_at(&body, &body, -2));
        let raised = body.map(|body| scan.with_bottom_at(&reach, &body, 2));
        for block in reach.blocks() {
            let new = scan.new_hits(block) & reach.mask_in(block);
            if new.is_empty() {
                continue;
            }
            let [inside, raised] = [inside, raised]
                .map(|it| it.flatten().map(|it| it.mask_in(block)).unwrap_or_default());
            let (new, has_moved) = (new & !tried.mask(block), inside | signs.mask(block));
            let is_member = |&at: &usize| {
                let voxel = block.voxel(at);
                (has_moved.contains(at)
                    || !scan.history.has_stayed(voxel, scan.map.seconds)
                    || scan.history.was_empty(voxel, &scan.tolerance))
                    && (raised.contains(at) || stands(scan, voxel))
            };
            let plain = new & has_moved & raised;
            members.add(block, plain | (new & !plain).sparse_places().filter(is_member).collect());
            tried.add(block, new);
        }
    }
    let detection = |voxels: VoxelSet| {
        let among = voxels.blocks().map(|(block, own)| (signs.mask(block) & own).count());
        let has_signs = among.sum::<usize>() >= least_signs.max(voxels.count() / SIGNS_ONE_IN);
        let height =
            voxels.bounds()?.shape()[scan.map.up.iamax()] as f64 * scan.lattice.voxel_size();
        let is_flat = height <= LEAST_HEIGHT && !scan.image.is_planar();
        Detection::new(scan.lattice, voxels, has_signs && !is_flat)
    };
    clusters::split(&members, least, gap).into_iter().filter_map(detection).collect()
}

/// Whether a hit has another above it or below it. The ground has none, and nor has a wire.
fn stands(scan: &Scan<'_>, voxel: VoxelIndex) -> bool {
    scan.goes_on(voxel, scan.map.up.iamax(), |block| scan.hits(block))
}

/// The lasting obstacles that things have left in their `wakes` before they were known to move: all
/// that stand there, but for thin things, and for those that were seen before and still are.
pub(crate) fn left_behind(
    scan: &Scan<'_>,
    narrow: &Narrow,
    wakes: impl Iterator<Item = VoxelBox>,
) -> VoxelSet {
    let is_behind = |place: &Place| {
        let is_near = |overshoot: f32| -overshoot <= f32::from(scan.voxels_in(BODY));
        scan.image.overshoot(place).is_some_and(is_near) && scan.image.hides(place, &CLEARING)
    };
    let is_trail = |wake: &VoxelBox, voxel: VoxelIndex| {
        let Some(place) = scan.image.place(voxel) else { return false };
        // The lowest layers may be the ground, unless the beam that passes ends lower still.
        let height = scan.height_in(wake, voxel);
        let ends_lower = |end| scan.height_in(wake, end) <= height - 2;
        let is_in_view =
            scan.image.passes(&place, &CLEARING).is_some() && !scan.image.hides(&place, &CLEARING);
        // A foot comes back into view last, when the rest has been cleared.
        let is_foot = height <= 2 && sees_past(scan, &place);
        (height >= 2 || scan.image.return_behind(voxel, &place).is_some_and(ends_lower))
            && (sees_past(scan, &place)
                || is_behind(&place)
                || is_in_view && !scan.history.has_stayed(voxel, scan.map.seconds))
            && (is_foot || scan.goes_on(voxel, scan.map.up.iamax(), |it| scan.obstacles(it)))
    };
    let mut found = VoxelSet::new();
    for wake in wakes.filter(|wake| wake.volume() <= MOST_VOLUME) {
        for block in wake.blocks() {
            let lasting = wake.mask_in(block) & (scan.map.obstacles)(block);
            if !lasting.is_empty() {
                let narrow = narrow.in_block(block, scan.sensor);
                let open = lasting & !(narrow.own.thin() | narrow.foreign | found.mask(block));
                found.add(
                    block,
                    open.sparse_places().filter(|&it| is_trail(&wake, block.voxel(it))).collect(),
                );
            }
        }
    }
    found
}
