//! Casting a cloud whose sensor moved while it measured.

use crate::stretches::Stretches;
use crate::{CastError, CastReport, RayRules, Raycaster};
use fiesta_core::{Frame, Isometry3, Marks, PointCloud, RangeData};

impl Raycaster {
    /// As [`cast`](Self::cast), but each point is placed by the pose at its own time in the frame's
    /// [sweep](Frame::sweep), and its ray starts within 1.1 voxels of where the sensor then was.
    /// The rules apply to each point as it was measured.
    ///
    /// A frame with no sweep, or whose times are all equal, is cast from its own pose.
    pub fn cast_sweep(
        &mut self,
        frame: &Frame<'_>,
        rules: &RayRules,
        marks: &mut Marks,
    ) -> Result<CastReport, CastError> {
        let sweep = frame.sweep().and_then(|sweep| Some((sweep, sweep.span()?)));
        let (RangeData::Cloud(cloud), Some(sweep)) = (frame.data(), sweep) else {
            return self.cast(frame, rules, marks);
        };
        marks.clear();
        let mut stretches = std::mem::take(&mut self.stretches);
        let (level, with_missing) = (self.execution.level(), rules.missing_range.is_some());
        let outcome = (stretches.split(level, cloud, sweep, self.lattice, with_missing))
            .and_then(|()| self.cast_stretches(&stretches, rules, marks));
        self.stretches = stretches;
        outcome.inspect_err(|_| marks.clear())
    }

    fn cast_stretches(
        &mut self,
        stretches: &Stretches,
        rules: &RayRules,
        marks: &mut Marks,
    ) -> Result<CastReport, CastError> {
        let mut total = CastReport::default();
        for stretch in &stretches.all {
            let nothing = PointCloud::from(Vec::<[f32; 3]>::new());
            let origin = Frame::new(Isometry3::from(stretch.origin), nothing)
                .map_err(|_| CastError::OutOfReach)?;
            let report = self.cast_from(&origin, Some(stretch), rules, marks)?;
            total.points += report.points;
            total.too_near += report.too_near;
            total.too_far += report.too_far;
            total.rays += report.rays;
            let (blocks, limit) = (marks.blocks().len() as u64, self.block_limit);
            if blocks > limit && stretches.all.len() > 1 {
                return Err(CastError::TooManyBlocks { blocks, limit });
            }
        }
        Ok(total)
    }
}
