//! Keeps a corrected map in the world of the poses that go on coming, which is the planner's too.
//!
//! After a loop has closed, some systems move their odometry to the corrected path, and others let it
//! go on as it was. The next frame shows which.

use fiesta_map::{Correction, Error, Frame, Isometry3, Mapper, Point3};
use std::collections::BTreeMap;

/// Metres from the sensor at which two poses are compared.
const LEVER: f64 = 3.0;

#[derive(Default)]
pub struct Following {
    /// Each sensor's last two times and poses, the newer first.
    recent: BTreeMap<usize, [(f64, Isometry3<f64>); 2]>,
    /// How corrections have moved the sensor's surroundings since the last frame.
    moved: Option<Isometry3<f64>>,
    /// The odometry has gone on without a correction, so the next leaves the surroundings in place.
    is_anchored: bool,
}

impl Following {
    pub fn correct(
        &mut self,
        mapper: &mut Mapper,
        path: Vec<(f64, Isometry3<f64>)>,
    ) -> Result<(), Error> {
        let corrected = mapper.correct(&Correction::new(path).anchored(self.is_anchored))?;
        self.moved = Some(corrected.latest * self.moved.unwrap_or_default());
        Ok(())
    }

    /// Before a frame is mapped. `told` is a jump of the world that came with it.
    pub fn meet(
        &mut self,
        mapper: &mut Mapper,
        frame: &Frame<'_>,
        told: Option<Isometry3<f64>>,
    ) -> Result<(), Error> {
        let (now, moved) =
            ((frame.time().unwrap_or_default(), *frame.world_from_sensor()), self.moved.take());
        let [last, before] = self.recent.get(&frame.sensor()).copied().unwrap_or([now; 2]);
        let share = Some((now.0 - last.0) / (last.0 - before.0))
            .filter(|it| (0.0..=3.0).contains(it))
            .unwrap_or(0.0);
        let step = before.1.inv_mul(&last.1);
        let expected = last.1
            * Isometry3::from_parts(
                (step.translation.vector * share).into(),
                step.rotation.powf(share),
            );
        let jump =
            told.or(
                moved.filter(|moved| apart(&now.1, &(moved * expected)) < apart(&now.1, &expected))
            );
        if let Some(jump) = jump {
            self.recent.values_mut().flatten().for_each(|(_, pose)| *pose = jump * *pose);
        }
        self.recent.insert(frame.sensor(), [now, (last.0, jump.unwrap_or_default() * last.1)]);
        let rest = jump.unwrap_or_default() * moved.unwrap_or_default().inverse();
        if apart(&now.1, &(rest * now.1)) > mapper.field().lattice().voxel_size() / 2.0 {
            self.is_anchored = jump.is_none();
            mapper.move_world(&rest)?;
        }
        Ok(())
    }
}

fn apart(one: &Isometry3<f64>, other: &Isometry3<f64>) -> f64 {
    let points = [[LEVER, 0.0, 0.0], [0.0, LEVER, 0.0], [0.0, 0.0, LEVER]].map(Point3::from);
    points.iter().map(|point| (one * point - other * point).norm()).fold(0.0, f64::max)
}
