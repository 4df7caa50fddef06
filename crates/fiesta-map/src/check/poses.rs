//! Whether poses that are read rightly are also good: they may jitter from frame to frame, or drift
//! between two visits to a place.

use super::bench::Bench;
use crate::field::{is_plainly_better, sampled};
use crate::query::Aligner;
use crate::{
    BlockStates, DistanceField, Frame, Isometry3, Lattice, Mapper, Point3, PointCloud, RangeData,
    VoxelSet,
};
use std::path::Path;

/// The frames at each end of a recording, where loops mostly close.
const ENDS: u64 = 24;
/// Returns of each frame that make a surface, and that are fitted to one.
const RETURNS: usize = 16_000;
const PROBES: usize = 1500;
/// Frames jitter if most would move by so many voxels to fit those beside them.
const JITTER: f64 = 0.7;

/// How far poses are off.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PoseError {
    /// At the sensor.
    pub metres: f64,
    /// Its turn.
    pub degrees: f64,
}

impl PoseError {
    fn between(given: &Isometry3<f64>, found: &Isometry3<f64>) -> Self {
        let change = given.inv_mul(found);
        Self {
            metres: change.translation.vector.norm(),
            degrees: change.rotation.angle().to_degrees(),
        }
    }
}

impl std::fmt::Display for PoseError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:.2} m and {:.1} degrees", self.metres, self.degrees)
    }
}

/// A frame's pose, and its returns in the sensor's frame.
type Seen = (Isometry3<f64>, Vec<Point3<f64>>);

/// Runs of frames that follow one another, in the order of time.
pub(super) struct Stretches {
    lattice: Lattice,
    all: Vec<Vec<Seen>>,
}

impl Stretches {
    pub fn of(path: &Path, bench: &Bench) -> Option<Self> {
        let is_depth = matches!(bench.excerpt.frames.first()?.1.data(), RangeData::Depth(_));
        let (ranges, total) = (crate::settings::default_ranges(is_depth), bench.excerpt.total);
        let seen = |frame: &Frame<'_>| {
            (*frame.world_from_sensor(), sampled(frame, RETURNS, ranges, bench.is_deskewed))
        };
        let own =
            bench.excerpt.frames.chunk_by(|a, b| a.0 == b.0).flat_map(|stretch| stretch.chunks(12));
        let mut all = Vec::from_iter(
            own.map(|stretch| Vec::from_iter(stretch.iter().map(|(_, frame)| seen(frame)))),
        );
        let input = &bench.config.input;
        if total > 4 * ENDS
            && !bench.excerpt.is_partial
            && input.skip_frames.or(input.max_frames).is_none()
        {
            for (at, first) in [(0, 0), (all.len() + 1, total - ENDS)] {
                let end = bench
                    .config
                    .recording_options()
                    .ok()?
                    .skip_frames(first)
                    .max_frames(ENDS)
                    .excerpt(path);
                all.insert(
                    at,
                    end.iter()
                        .flat_map(|it| it.frames.iter().step_by(2))
                        .map(|(_, frame)| seen(frame))
                        .collect(),
                );
            }
        }
        all.retain(|stretch| !stretch.is_empty());
        // A lidar's single scans are too sparse for the planes of finer voxels.
        Some(Self { lattice: Lattice::new(if is_depth { 0.05 } else { 0.15 }).ok()?, all })
    }

    fn obstacles<'a>(&self, frames: impl Iterator<Item = &'a Seen>) -> VoxelSet {
        frames
            .flat_map(|(pose, points)| {
                points.iter().filter_map(move |it| self.lattice.voxel_at(&(pose * it)))
            })
            .collect()
    }

    fn map(&self, frames: &[Seen]) -> Option<Mapper> {
        let mut mapper = Mapper::builder()
            .voxel_size(self.lattice.voxel_size())
            .max_distance(self.lattice.voxel_size())
            .fusion(crate::Fusion::Surface)
            .build()
            .ok()?;
        for (pose, points) in frames {
            let cloud =
                PointCloud::from(Vec::from_iter(points.iter().map(|it| <[f64; 3]>::from(*it))));
            mapper.integrate(&Frame::new(*pose, cloud).ok()?).ok()?;
        }
        Some(mapper)
    }

    /// The usual error of a frame against the one before it, if that is enough to blur the map.
    pub fn jitter(&self) -> Option<PoseError> {
        let (mut errors, mut pairs) = (Vec::new(), 0);
        for [before, (given, points)] in self.all.iter().flat_map(|stretch| stretch.array_windows())
        {
            let (obstacles, points) =
                (self.obstacles([before].into_iter()), thinned(points.iter().copied(), PROBES));
            let states = |block| BlockStates::new(Default::default(), obstacles.mask(block));
            let mut aligner = Aligner::new(self.lattice, &states, &points, given);
            let found = aligner.search(given, 2);
            let score = aligner.score(&found.pose);
            pairs += usize::from(score > 0.1);
            if score > 0.1f64.max(1.1 * aligner.score(given))
                && aligner.apart(given, &found.pose) > JITTER * self.lattice.voxel_size()
            {
                errors.push(PoseError::between(given, &found.pose));
            }
        }
        let median = |of: fn(&PoseError) -> f64| {
            let mut values = Vec::from_iter(errors.iter().map(of));
            values.sort_by(f64::total_cmp);
            values[values.len() / 2]
        };
        (pairs >= 6 && 2 * errors.len() > pairs)
            .then(|| PoseError { metres: median(|it| it.metres), degrees: median(|it| it.degrees) })
    }

    /// The largest error of a stretch against an earlier one that saw the same place.
    pub fn drift(&self) -> Option<PoseError> {
        let mut errors = Vec::new();
        for (at, earlier) in self.all.iter().enumerate() {
            // Its free space keeps a part of one room from being slid onto another part.
            let map = self.map(earlier)?.update();
            let states = |block| map.block_states(block);
            for later in self.all.iter().skip(at + 2) {
                let given = later[later.len() / 2].0;
                let points = later.iter().flat_map(|(pose, points)| {
                    points.iter().map(move |it| given.inv_mul(pose) * it)
                });
                let points = thinned(points, 2 * PROBES);
                let mut aligner = Aligner::new(self.lattice, &states, &points, &given);
                let before = aligner.judge(&given);
                if before.overlap < 0.03 {
                    continue;
                }
                let found = aligner.search(&given, 3);
                let gain = aligner.score(&found.pose) / aligner.score(&given);
                // A view can always be slid onto more of another. Only a drift leaves it in free space before.
                let mends = found.fit > 0.8f64.max(before.fit + 0.05);
                if found.overlap > 0.4
                    && mends
                    && gain > 1.4
                    && is_plainly_better(&mut aligner, &found, &given, self.lattice)
                {
                    errors.push((
                        aligner.apart(&given, &found.pose),
                        PoseError::between(&given, &found.pose),
                    ));
                }
            }
        }
        errors.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, error)| error)
    }
}

fn thinned(points: impl Iterator<Item = Point3<f64>>, most: usize) -> Vec<Point3<f64>> {
    let points = Vec::from_iter(points);
    points.iter().step_by(points.len().div_ceil(most) | 1).copied().collect()
}
