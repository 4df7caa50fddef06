//! Which of a frame's groups of voxels is which object.

use crate::blob::{Blob, position, steps_between};
use crate::object::Object;
use crate::{Scan, clusters};
use fiesta_core::{BlockMask, VoxelBox, VoxelSet};

/// Metres that a group may be from an object's expected place, beside the object's own leeway.
const SLACK: f64 = 0.3;
/// The most leeway, in metres.
const MOST_LEEWAY: f64 = 2.5;

pub(crate) struct Matches {
    /// For each object, what was seen of it.
    pub seen: Vec<Option<Blob>>,
    /// Objects that have turned out to be part of another.
    pub absorbed: Vec<usize>,
    pub strangers: Vec<Blob>,
}

/// `expected` has each object's box.
pub(crate) fn assign(
    scan: &Scan<'_>,
    objects: &[Object],
    expected: &[VoxelBox],
    mut blobs: Vec<Blob>,
) -> Matches {
    let mut matches =
        Matches { seen: vec![None; objects.len()], absorbed: Vec::new(), strangers: Vec::new() };
    // The largest first, so that an object's main part decides which fragments are its own.
    blobs.sort_by_key(|blob| std::cmp::Reverse(blob.count));
    for blob in blobs {
        let touches = |at: &usize| steps_between(&expected[*at], &blob.bounds) <= 1;
        let mut near: Vec<_> = (0..objects.len())
            .filter(touches)
            .filter(|it| !matches.absorbed.contains(it))
            .collect();
        near.sort_by_key(|&at| (!objects[at].is_moving, std::cmp::Reverse(objects[at].times_seen)));
        let owners = matches.distinct(objects, &near);
        match owners[..] {
            [] => matches.strangers.push(blob),
            [owner] => matches.give(scan, owner, blob),
            _ => {
                for (owner, part) in divide(scan, objects, &owners, &blob) {
                    matches.give(scan, owner, part);
                }
            }
        }
    }
    matches.pair_by_distance(scan, objects);
    matches
}

impl Matches {
    /// Of objects that touch one group: the first, and the others that move in another way.
    fn distinct(&mut self, objects: &[Object], near: &[usize]) -> Vec<usize> {
        let mut owners: Vec<usize> = near.first().copied().into_iter().collect();
        for &other in near.iter().skip(1).filter(|&&other| objects[other].is_moving) {
            let velocity = objects[other].velocity();
            let alike = |&owner: &usize| {
                (objects[owner].velocity() - velocity).norm() < 0.4 + 0.2 * velocity.norm()
            };
            if self.seen[other].is_none() && owners.iter().any(alike) {
                self.absorbed.push(other);
            } else {
                owners.push(other);
            }
        }
        owners
    }

    fn give(&mut self, scan: &Scan<'_>, owner: usize, blob: Blob) {
        let reach = 2 * i32::from(clusters::gap(scan, &blob.bounds));
        self.seen[owner] = match self.seen[owner].take() {
            None => Some(blob),
            Some(mut main) if steps_between(&main.bounds, &blob.bounds) <= reach => {
                main.voxels.extend(blob.voxels.blocks());
                Blob::new(main.voxels)
            }
            main => {
                self.strangers.push(blob);
                main
            }
        };
    }

    /// For what has moved by more than its own size: the nearest pairs of about the same size.
    fn pair_by_distance(&mut self, scan: &Scan<'_>, objects: &[Object]) {
        let mut pairs = Vec::new();
        for (at, object) in objects.iter().enumerate() {
            if self.seen[at].is_some()
                || self.absorbed.contains(&at)
                || !object.is_moving && object.unseen_for(scan.seconds) > 0.25
            {
                continue;
            }
            let (centroid, count) = (object.expected_centroid(scan), object.count());
            let reach = SLACK + object.leeway(scan.seconds).min(MOST_LEEWAY);
            for (stranger, blob) in self.strangers.iter().enumerate() {
                let metres = (blob.centroid - centroid).norm() * scan.lattice.voxel_size();
                if metres <= reach && count.max(blob.count) <= 3 * count.min(blob.count) {
                    pairs.push((metres, at, stranger));
                }
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut strangers: Vec<_> = self.strangers.drain(..).map(Some).collect();
        for (_, at, stranger) in pairs {
            if self.seen[at].is_none() {
                self.seen[at] = strangers[stranger].take();
            }
        }
        self.strangers.extend(strangers.into_iter().flatten());
    }
}

/// Gives each voxel to the owner whose expected centroid is nearest, measured level.
fn divide(
    scan: &Scan<'_>,
    objects: &[Object],
    owners: &[usize],
    blob: &Blob,
) -> Vec<(usize, Blob)> {
    let centroids: Vec<_> = owners.iter().map(|&at| objects[at].expected_centroid(scan)).collect();
    let mut parts = vec![VoxelSet::new(); owners.len()];
    for (block, voxels) in blob.voxels.blocks() {
        let mut masks = vec![BlockMask::EMPTY; owners.len()];
        for voxel in voxels.voxels(block) {
            let square = |at: &usize| {
                let apart = position(voxel) - centroids[*at];
                apart.norm_squared() - apart.dot(&scan.up).powi(2)
            };
            let nearest = (0..owners.len()).min_by(|a, b| square(a).total_cmp(&square(b)));
            masks[nearest.unwrap_or(0)].insert(voxel.place());
        }
        parts.iter_mut().zip(masks).for_each(|(part, mask)| part.add(block, mask));
    }
    owners.iter().zip(parts).filter_map(|(&owner, part)| Some((owner, Blob::new(part)?))).collect()
}
