//! A few thousand of a cloud's returns, chosen and ordered by their values alone.

use fiesta_core::{Frame, Isometry3, Point3, PointCloud, Sweep};

/// About how many are chosen.
const SIZE: u64 = 6000;
/// A pose is tabled for each of this many parts of the sweep.
const PARTS: usize = 256;

pub(super) struct Sample {
    /// Any first few of them are spread over the whole cloud.
    pub returns: Vec<Return>,
    /// The sweep's length, in seconds.
    pub seconds: f64,
    /// The frame's own pose.
    pub reference: Isometry3<f64>,
    /// At the middle of each part.
    pub poses: Vec<Isometry3<f64>>,
}

#[derive(Clone, Copy)]
pub(super) struct Return {
    pub point: Point3<f64>,
    /// From 0 at the sweep's start to 1 at its end.
    pub phase: f64,
}

impl Return {
    /// Its place in a table such as [`Sample::poses`].
    pub fn part(&self) -> usize {
        ((self.phase * PARTS as f64) as usize).min(PARTS - 1)
    }
}

impl Sample {
    pub fn of(
        frame: &Frame<'_>,
        cloud: &PointCloud<'_>,
        sweep: &Sweep,
        [start, end]: [f64; 2],
    ) -> Self {
        let seconds = end - start;
        let timed = |(hash, at, point): (u64, usize, Point3<f64>)| {
            (hash, Return { point, phase: (sweep.times()[at] - start) / seconds })
        };
        let mut returns = Vec::from_iter(choose(cloud).map(timed));
        returns.sort_unstable_by_key(|(hash, one)| (*hash, one.phase.to_bits()));
        let time = |part: usize| start + seconds * (part as f64 + 0.5) / PARTS as f64;
        Self {
            returns: returns.into_iter().map(|(_, one)| one).collect(),
            seconds,
            reference: *frame.world_from_sensor(),
            poses: (0..PARTS).map(|part| sweep.pose_at(time(part))).collect(),
        }
    }
}

/// The hash, the index and the coordinates of each chosen return.
pub(super) fn choose(cloud: &PointCloud<'_>) -> impl Iterator<Item = (u64, usize, Point3<f64>)> {
    let limit = (u64::MAX / cloud.len().max(1) as u64).saturating_mul(SIZE);
    cloud.points().enumerate().filter_map(move |(at, point)| {
        let hash = hash(point.map(f64::to_bits));
        // Nearer returns may be of the robot itself.
        let is_chosen = hash <= limit && (0.5..300.0).contains(&Point3::from(point).coords.norm());
        is_chosen.then_some((hash, at, point.into()))
    })
}

/// The same on every platform and in every run.
pub(super) fn hash(words: [u64; 3]) -> u64 {
    words.into_iter().fold(1, |hash: u64, word| {
        let mixed = hash ^ word;
        (mixed ^ mixed >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}
