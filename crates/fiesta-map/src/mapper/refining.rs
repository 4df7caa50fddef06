//! Fitting each frame's pose to the map, and noticing when a resumed map's frames do not fit it.

use crate::field::{MOST_FRAME_LEVEL, sampled};
use crate::query::Aligner;
use crate::{Error, Frame, Isometry3, Mapper, Sweep};
use fiesta_frames::deskew::Treatment;

const POINTS: usize = 1500;
/// A fit replaces a pose only if it scores this much higher. Voxels alone explain less, so good poses
/// stay as they are.
const GAIN: f64 = 1.06;
/// So many of a resumed map's first frames are held against it.
pub(super) const RESUMED_FRAMES: u8 = 3;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Refining {
    /// What took the last given pose to the one that was used. A drift is followed by it.
    pub carried: Isometry3<f64>,
    /// Those that have been tried.
    pub frames: f64,
    pub frames_to_check: u8,
    /// How the first of those that did not fit would have to move.
    pub misfit: Option<Isometry3<f64>>,
}

impl Mapper {
    /// The frame with a better pose, if there is one to be had.
    pub(super) fn refined<'a>(&mut self, frame: &Frame<'a>) -> Result<Option<Frame<'a>>, Error> {
        if !self.settings.refine_poses && self.refining.frames_to_check == 0 {
            return Ok(None);
        }
        let is_deskewed = self.preparing.deskewing.decide(frame).treatment == Treatment::Deskew;
        let (points, given) = (
            sampled(frame, POINTS, self.ranges_for(frame), is_deskewed),
            *frame.world_from_sensor(),
        );
        let states = |block| self.occupancy.grid.block_states(block);
        let mut aligner = Aligner::new(self.lattice, &states, &points, &given);
        if !self.settings.refine_poses {
            self.refining.frames_to_check -= 1;
            let found = aligner.search(&given, MOST_FRAME_LEVEL);
            if crate::field::is_plainly_better(&mut aligner, &found, &given, self.lattice) {
                self.refining.misfit.get_or_insert(given.inv_mul(&found.pose));
            }
            return Ok(None);
        }
        self.refining.frames += 1.0;
        let carried = self.refining.carried * given;
        let [own, other] = [given, carried].map(|pose| aligner.score(&pose));
        let fitted = aligner.descend(if other > own { &carried } else { &given }, 1);
        let is_better = aligner.score(&fitted) > GAIN * own;
        if !is_better {
            return Ok(None);
        }
        let voxel = self.lattice.voxel_size();
        let fitted = drawn_back(
            &fitted,
            &given,
            aligner.apart(&fitted, &given) / voxel,
            voxel,
            self.refining.frames,
        );
        let (change, better) =
            (fitted * given.inverse(), frame.with_contents(fitted, frame.data().clone())?);
        self.refining.carried = change;
        self.refining.carried.rotation.renormalize();
        let Some(sweep) = frame.sweep() else { return Ok(Some(better)) };
        let poses = sweep.poses().iter().map(|(time, pose)| (*time, change * pose)).collect();
        let moved = Sweep::new(sweep.times().into(), poses)?
            .with_missing_times(sweep.missing_times().into());
        Ok(Some(better.with_sweep(moved.with_provenance(sweep.provenance()))?))
    }

    /// The pose with which the newest frame was mapped. It is the frame's own, unless
    /// [`refine_poses`](crate::MapperBuilder::refine_poses) has found a better one.
    pub fn last_pose(&self) -> Option<Isometry3<f64>> {
        self.last_pose
    }
}

/// A fit alone would leave the whole map turned by the first pose's error, away from the world that
/// the planner flies in. So the given poses draw it back: most at first, while the map is still thin,
/// and always by a tenth of a voxel. A drift far from the map draws no harder than noise does.
fn drawn_back(
    fitted: &Isometry3<f64>,
    given: &Isometry3<f64>,
    voxels_apart: f64,
    voxel: f64,
    frames: f64,
) -> Isometry3<f64> {
    let share = 0.55 / frames.max(1.0).sqrt() * (8.0 / voxels_apart).min(1.0);
    let way = given.translation.vector - fitted.translation.vector;
    let position = fitted.translation.vector + way * share.max((0.1 * voxel / way.norm()).min(0.5));
    Isometry3::from_parts(
        position.into(),
        fitted.rotation.try_slerp(&given.rotation, share, 1e-9).unwrap_or(fitted.rotation),
    )
}
