//! The first stage of an update: store one chunk's new states, and find the voxels that changed class.

use super::metric::{Class, Metric};
use super::plan::{Flip, Job};
use super::sites::{SiteChunk, Sites};
use super::slots::child;
use super::tile::Spares;
use super::tree::Tree;
use fearless_simd::{Level, dispatch};
use fiesta_core::{BlockMask, BlockStates, prefetch};

/// Changes are fetched this many ahead.
const AHEAD: usize = 4;

/// `masks` is scratch memory.
pub(super) fn store_states(
    level: Level,
    map: (&Tree, &Metric),
    mut jobs: &mut [Job<'_>],
    spares: &mut Spares,
    masks: &mut Vec<(usize, BlockMask)>,
) {
    jobs[0].draft.prefetch();
    dispatch!(level, _ => while let Some(job) = jobs.split_off_first_mut() {
        jobs.first().inspect(|next| next.draft.prefetch());
        apply(map, job, spares, masks);
    });
}

#[inline(always)]
fn apply(
    (tree, metric): (&Tree, &Metric),
    job: &mut Job<'_>,
    spares: &mut Spares,
    masks: &mut Vec<(usize, BlockMask)>,
) {
    job.edits.iter().take(AHEAD).for_each(|(_, change)| prefetch(*change, 0));
    let chunk = job.draft.edit(spares);
    let present = job.edits.iter().fold(chunk.present, |slots, (slot, _)| slots | 1 << slot);
    chunk.reserve(present.count_ones() as usize);
    masks.clear();
    let mut is_near_tiles = None;
    for (number, &(slot, change)) in job.edits.iter().enumerate() {
        job.edits.get(number + AHEAD).inspect(|(_, change)| prefetch(*change, 0));
        let block = child(job.chunk, slot);
        let before = chunk.states(slot).copied().unwrap_or(BlockStates::default());
        let after = tree.states_after(block, &before, change);
        chunk.set_states(slot, &after);
        let (before, after) = (metric.foreground(&before), metric.foreground(&after));
        if (before ^ after).is_empty() {
            continue;
        }
        masks.push((slot, after));
        if !*is_near_tiles.get_or_insert_with(|| tree.has_tiles_near(job.chunk, metric.cap.isqrt()))
        {
            continue;
        }
        for (joined, mask) in
            [(Class::Background, before & !after), (Class::Foreground, after & !before)]
        {
            if let Some(sites) = Sites::new(mask) {
                job.flipped.reserve(job.edits.len().saturating_sub(job.flipped.len()));
                job.flipped.push(Flip { block, joined, sites });
            }
        }
    }
    if !masks.is_empty() {
        job.sites = Some(tree.sites(job.chunk).unwrap_or(&SiteChunk::default()).with(masks));
    }
}
