//! Which of a frame's detections is which object.

use super::detection::Detection;
use super::object::{Gate, Look, Object};
use crate::parameters::{FRAGMENT_GAP, LEAST_SIGNS};
use fiesta_core::{BlockMask, VoxelBox, VoxelSet};

pub(super) enum Outcome {
    Unseen,
    Seen(Detection),
    /// It has turned out to be part of another.
    Absorbed,
}

pub(super) struct Assignment {
    /// For each object.
    pub outcomes: Vec<Outcome>,
    pub strangers: Vec<Detection>,
}

fn overlap(a: &VoxelBox, b: &VoxelBox) -> bool {
    a.intersection(b).is_some()
}

pub(super) fn assign(
    look: &Look<'_>,
    objects: &[Object],
    mut detections: Vec<Detection>,
) -> Assignment {
    // The largest first, so that an object's main part decides which fragments are its own.
    detections.sort_by_cached_key(|it| std::cmp::Reverse(it.voxels.count()));
    let gates: Vec<Gate> = objects.iter().map(|it| it.gate(look.lattice, look.seconds)).collect();
    let mut outcomes: Vec<_> = objects.iter().map(|_| Outcome::Unseen).collect();
    let mut strangers = Vec::new();
    // What lies in an object's predicted box is its own, in however many pieces.
    for detection in detections {
        let touches = |&at: &usize| {
            // With the part of its height that has just been hidden.
            let hidden = (objects[at].size - objects[at].shape.size)[look.vertical];
            let (mut by, area) = ([0; 3], gates[at].predicted);
            by[look.vertical] = (hidden / look.lattice.voxel_size()) as i16 as i32;
            let area = VoxelBox::new(area.min().offset(by.map(|it| -it)), area.max().offset(by));
            overlap(&area, &detection.bounds)
        };
        let mut near: Vec<_> = (0..objects.len()).filter(touches).collect();
        near.retain(|&at| !matches!(outcomes[at], Outcome::Absorbed));
        near.sort_by_key(|&at| (objects[at].is_tentative(), !gates[at].is_moving));
        let mut owners: Vec<usize> = Vec::new();
        for at in near {
            let is_part_of = |&owner: &usize| {
                objects[at].is_tentative() || objects[at].filter.agrees_with(&objects[owner].filter)
            };
            if !owners.iter().any(is_part_of) {
                owners.push(at);
            } else if let Outcome::Unseen = outcomes[at] {
                outcomes[at] = Outcome::Absorbed;
            }
        }
        match owners[..] {
            [] => strangers.push(detection),
            [owner] => strangers.extend(give(look, &mut outcomes[owner], detection)),
            _ => {
                for (owner, part) in divide(look, &gates, &owners, &detection) {
                    strangers.extend(give(look, &mut outcomes[owner], part));
                }
            }
        }
    }
    // The others take the nearest that is within their reach.
    let mut pairs = Vec::new();
    for (at, gate) in
        gates.iter().enumerate().filter(|it| matches!(outcomes[it.0], Outcome::Unseen))
    {
        let within = strangers.iter().enumerate().filter(|(_, it)| {
            let is_crumb = !it.has_signs && it.voxels.count() < LEAST_SIGNS;
            !is_crumb && overlap(&gate.reach, &it.bounds) && it.shape.is_like(&objects[at].shape)
        });
        let cost = |it: &Detection| {
            (it.shape.centroid - gate.centroid).norm()
                + (it.shape.size - objects[at].shape.size).norm()
        };
        pairs.extend(within.map(|(stranger, it)| (cost(it), at, stranger)));
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut strangers: Vec<_> = strangers.into_iter().map(Some).collect();
    for (_, at, stranger) in pairs {
        if let Outcome::Unseen = outcomes[at] {
            outcomes[at] = strangers[stranger].take().map_or(Outcome::Unseen, Outcome::Seen);
        }
    }
    Assignment { outcomes, strangers: strangers.into_iter().flatten().collect() }
}

/// Gives the detection back if it is too far from what the object has got already.
fn give(look: &Look<'_>, outcome: &mut Outcome, mut detection: Detection) -> Option<Detection> {
    let Outcome::Seen(earlier) = outcome else {
        *outcome = Outcome::Seen(detection);
        return None;
    };
    let (a, b) = (&earlier.shape, &detection.shape);
    let mut gaps = (a.centre - b.centre).abs() - (a.size + b.size) / 2.0;
    gaps[look.vertical] = 0.0;
    if gaps.max() > FRAGMENT_GAP {
        return Some(detection);
    }
    detection.voxels.extend(earlier.voxels.blocks());
    let has_signs = detection.has_signs || earlier.has_signs;
    *outcome = Detection::new(look.lattice, detection.voxels, has_signs)
        .map_or(Outcome::Unseen, Outcome::Seen);
    None
}

/// Gives each voxel to the owner whose predicted centroid is nearest, measured level.
fn divide(
    look: &Look<'_>,
    gates: &[Gate],
    owners: &[usize],
    detection: &Detection,
) -> Vec<(usize, Detection)> {
    let mut parts = vec![VoxelSet::new(); owners.len()];
    for voxel in detection.voxels.voxels() {
        let square = |at: &usize| {
            let apart = look.lattice.centre(voxel) - gates[owners[*at]].centroid;
            apart.norm_squared() - apart[look.vertical].powi(2)
        };
        let nearest = (0..owners.len()).min_by(|a, b| square(a).total_cmp(&square(b)));
        parts[nearest.unwrap_or(0)].add(voxel.block(), BlockMask::from_iter([voxel.place()]));
    }
    let part = |(&owner, voxels)| {
        Some((owner, Detection::new(look.lattice, voxels, detection.has_signs)?))
    };
    owners.iter().zip(parts).filter_map(part).collect()
}
