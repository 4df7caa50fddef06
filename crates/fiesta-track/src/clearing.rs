//! Which lasting obstacles a frame sees through, and what that counts against each.

use crate::image::{Place, Sight, Width};
use crate::narrow::Narrow;
use crate::parameters::{CLEARING, DENSE, SPECK_MISS, THIN_MISS_RATE, TRAIL};
use crate::scan::Scan;
use fearless_simd::dispatch;
use fiesta_core::VoxelIndex;

/// An obstacle that a frame has seen through, and what that counts in ordinary misses. With 0, it
/// loses the least step of its belief.
pub(crate) type Miss = (VoxelIndex, f32);

/// For a trail or a speck the nearest beam is enough, though the next may end on the floor.
pub(crate) fn sees_past(scan: &Scan<'_>, place: &Place) -> bool {
    let is_through =
        || matches!(scan.image.sight(place, &TRAIL), Sight::Through | Sight::ThroughAtEdge);
    scan.image.passes(place, &CLEARING).unwrap_or_else(is_through)
}

/// Whether an obstacle could lie between two rows of beams, as a table's top can: they are over a
/// voxel apart there, there is no more of it at the next row, and they have not just shown it broad.
pub(crate) fn fits_between_rows(scan: &Scan<'_>, voxel: VoxelIndex, place: &Place) -> bool {
    place.row_gap() > 1.0
        && !scan.goes_on(voxel, scan.image.across_rows(), |block| scan.obstacles(block))
        && !scan.history.was_broad(voxel)
}

/// The misses of the obstacles that are `unhit`, none of which is a speck.
pub(crate) fn misses(scan: &Scan<'_>, narrow: &Narrow, unhit: &[VoxelIndex]) -> Vec<Miss> {
    let tick = |seconds: f64| (seconds * THIN_MISS_RATE).floor();
    let is_due = scan.history.latest().is_none_or(|latest| tick(latest) != tick(scan.map.seconds));
    let mut misses = Vec::new();
    dispatch!(scan.level, _ => for voxel in scan.image.maybe_through(unhit, &CLEARING, false) {
        let Some(place) = scan.image.place(voxel) else { continue };
        if let Sight::Through | Sight::ThroughAtEdge = scan.image.sight(&place, &CLEARING) {
            let width = narrow.in_block(voxel.block(), scan.sensor).own.get(voxel.place());
            let is_thin = width == Width::Thin || fits_between_rows(scan, voxel, &place);
            let weight = if is_thin { 0.0 } else { 1.0 };
            misses.extend((is_due || !is_thin).then_some((voxel, weight)));
        }
    });
    misses
}

/// The misses of the specks that are `unhit`, and of those near the sensor. With many beams through
/// its voxel a speck is dust, and goes even against the sky.
pub(crate) fn misses_of_specks(
    scan: &Scan<'_>,
    narrow: &Narrow,
    unhit: &[VoxelIndex],
) -> Vec<Miss> {
    let mut misses = Vec::new();
    for &voxel in unhit {
        if let Some(place) = scan.image.place(voxel).filter(|place| sees_past(scan, place)) {
            let weight = (SPECK_MISS[1] * place.cells() / DENSE).max(SPECK_MISS[0]);
            misses.push((voxel, weight));
        }
    }
    for block in scan.image.within_reach_of(DENSE).blocks() {
        let specks = narrow.in_block(block, scan.sensor).own.specks();
        if !specks.is_empty() {
            let is_gone =
                |it: Place| it.cells() >= DENSE && scan.image.finds_nothing_at(&it, &CLEARING);
            let unhit = (specks & !scan.hits(block)).voxels(block);
            let gone = unhit.filter(|&voxel| scan.image.place(voxel).is_some_and(is_gone));
            misses.extend(gone.map(|voxel| (voxel, SPECK_MISS[1])));
        }
    }
    misses
}
