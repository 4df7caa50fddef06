//! How a frame, or another map, lies in a map.

use crate::query::{Aligner, Alignment};
use crate::{Error, Field, Frame, Isometry3, Lattice, Point3, Provenance, pose_from_quaternion};
use fiesta_frames::agreement::Sample;

/// The coarsest level for a frame, and for a map. They find about 16 and 60 voxels.
pub(crate) const MOST_FRAME_LEVEL: u8 = 3;
const MOST_MAP_LEVEL: u8 = 5;
const FRAME_POINTS: usize = 4000;
const MAP_POINTS: usize = 20_000;

impl Field {
    /// Fits a frame to the obstacles, with its own pose as the guess. That should be right to about ten
    /// voxels and a few degrees. It also finds a robot in a map that was made earlier.
    pub fn align(&self, frame: &Frame<'_>) -> Alignment {
        let is_raw = frame.sweep().is_some_and(|sweep| sweep.provenance() != Provenance::Odometry);
        let points = sampled(frame, FRAME_POINTS, [0.3, f64::INFINITY], is_raw);
        self.with_aligner(&points, frame.world_from_sensor(), |it| {
            it.search(frame.world_from_sensor(), MOST_FRAME_LEVEL)
        })
    }

    /// Fits another map's obstacles to this one's. The guess of `map_from_other` should be right to about
    /// 1 m and 10°. Fails if it is no rigid transform.
    pub fn align_map(&self, other: &Self, guess: &Isometry3<f64>) -> Result<Alignment, Error> {
        let guess =
            pose_from_quaternion(guess.translation.vector.into(), guess.rotation.coords.into())?;
        Ok(self.with_aligner(&other.spread_obstacles(), &guess, |it| {
            it.search(&guess, MOST_MAP_LEVEL)
        }))
    }

    /// The alignment of another map, if the two overlap and plainly disagree as they lie.
    pub fn disagreement_with(&self, other: &Self) -> Option<Alignment> {
        let (points, same) = (other.spread_obstacles(), Isometry3::identity());
        self.with_aligner(&points, &same, |aligner| {
            let (given, found) = (aligner.judge(&same), aligner.search(&same, MOST_MAP_LEVEL));
            let is_hopeless = given.overlap > 0.25 && given.fit < 0.4;
            (is_plainly_better(aligner, &found, &same, self.lattice()) || is_hopeless)
                .then_some(found)
        })
    }

    fn with_aligner<T>(
        &self,
        points: &[Point3<f64>],
        guess: &Isometry3<f64>,
        work: impl FnOnce(&mut Aligner<'_>) -> T,
    ) -> T {
        let lasting = |block| {
            let states = self.block_states(block);
            crate::BlockStates::new(states.free(), states.occupied() & !self.sightings(block))
        };
        work(&mut Aligner::new(self.lattice(), &lasting, points, guess))
    }

    /// Some lasting ones, chosen by a hash so that they follow no pattern of the grid.
    fn spread_obstacles(&self) -> Vec<Point3<f64>> {
        let lasting = |block| (block, self.block_states(block).occupied() & !self.sightings(block));
        let masks =
            Vec::from_iter(self.blocks().into_iter().map(lasting).filter(|it| !it.1.is_empty()));
        let one_in = masks.iter().map(|it| it.1.count()).sum::<usize>().div_ceil(MAP_POINTS) as u64;
        let voxels = masks.into_iter().flat_map(|(block, mask)| mask.voxels(block)).zip(0u64..);
        let chosen = voxels.filter(|(_, at)| {
            (at.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32).is_multiple_of(one_in)
        });
        chosen.map(|(voxel, _)| self.lattice().centre(voxel)).collect()
    }
}

/// Whether an alignment is sound, and far enough from the given pose to double surfaces.
pub(crate) fn is_plainly_better(
    aligner: &mut Aligner<'_>,
    found: &Alignment,
    given: &Isometry3<f64>,
    lattice: Lattice,
) -> bool {
    found.is_good()
        && aligner.apart(&found.pose, given) > 2.0 * lattice.voxel_size()
        && aligner.score(&found.pose) > 1.15 * aligner.score(given)
}

/// About so many of a frame's returns within a range, in the sensor's frame.
pub(crate) fn sampled(
    frame: &Frame<'_>,
    count: usize,
    [near, far]: [f64; 2],
    is_deskewed: bool,
) -> Vec<Point3<f64>> {
    let mut sample = Sample::of(frame, count, near);
    if let Some(sweep) = frame.sweep().filter(|_| is_deskewed) {
        sample =
            sample.deskewed(|time| Some(frame.world_from_sensor().inv_mul(&sweep.pose_at(time))));
    }
    let points = sample.points.into_iter().map(|point| point.cast::<f64>());
    points.filter(|point| (near..=far).contains(&point.norm())).map(Point3::from).collect()
}
