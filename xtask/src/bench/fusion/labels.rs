//! SemanticKITTI's labels: which points move, and which object each belongs to.

use super::returns;
use crate::bench::sets::{Set, Source};
use anyhow::{Context, Result, ensure};
use fiesta_map::Point3;
use std::path::PathBuf;

/// Classes from this one on are of things that move.
const FIRST_MOVING_CLASS: u32 = 252;

#[derive(Clone, Copy)]
pub struct Labelled {
    /// In the world.
    pub point: Point3<f64>,
    /// The object's number, if it moves.
    pub mover: Option<u32>,
}

/// For each frame, the points that are in range.
pub struct Labels(pub Vec<Vec<Labelled>>);

fn folder(source: &Source) -> Option<PathBuf> {
    Some(source.path.as_ref()?.join("labels")).filter(|folder| folder.is_dir())
}

impl Labels {
    pub fn exist(source: &Source) -> bool {
        folder(source).is_some()
    }

    pub fn read(source: &Source, set: &Set) -> Result<Self> {
        let folder = folder(source).with_context(|| format!("{} has no labels", source.name))?;
        let mut frames = Vec::new();
        for (number, frame) in set.frames.iter().enumerate() {
            let path = folder.join(format!("{number:06}.label"));
            let bytes = std::fs::read(&path).with_context(|| path.display().to_string())?;
            let points = returns(frame).count();
            ensure!(bytes.len() == 4 * points, "{} is not for {points} points", path.display());
            let labels = bytes.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word));
            let in_range = (returns(frame).zip(labels))
                .filter(|(it, _)| (set.min_range..=set.max_range).contains(&it.coords.norm()));
            let labelled = in_range.map(|(point, label)| Labelled {
                point: frame.world_from_sensor() * point,
                mover: (label & 0xffff >= FIRST_MOVING_CLASS).then_some(label >> 16),
            });
            frames.push(labelled.collect());
        }
        Ok(Self(frames))
    }
}
