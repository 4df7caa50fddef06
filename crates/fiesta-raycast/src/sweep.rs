//! Casting a cloud whose sensor moved while it measured.

use crate::stretches::Stretches;
use crate::{CastError, CastReport, RayRules, Raycaster};
use fiesta_core::{BlockIndex, BlockMarks, Frame, Isometry3, Marks, PointCloud, RangeData};
use hashbrown::HashMap;

/// Scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Sweeping {
    stretches: Stretches,
    merged: Vec<BlockMarks>,
    positions: HashMap<BlockIndex, usize>,
}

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
        let mut scratch = std::mem::take(&mut self.sweeping);
        let outcome = (scratch.stretches)
            .split(cloud, sweep, self.lattice, rules.missing_range.is_some())
            .and_then(|()| scratch.cast(self, rules, marks));
        self.sweeping = scratch;
        outcome.inspect_err(|_| marks.clear())
    }
}

impl Sweeping {
    fn cast(
        &mut self,
        caster: &mut Raycaster,
        rules: &RayRules,
        marks: &mut Marks,
    ) -> Result<CastReport, CastError> {
        let mut total = CastReport::default();
        self.merged.clear();
        self.positions.clear();
        for stretch in &self.stretches.all {
            let nothing = PointCloud::from(Vec::<[f32; 3]>::new());
            let origin = Frame::new(Isometry3::from(stretch.origin), nothing)
                .map_err(|_| CastError::OutOfReach)?;
            let report = caster.cast_from(&origin, Some(stretch), rules, marks)?;
            if self.stretches.all.len() == 1 {
                return Ok(report);
            }
            total.points += report.points;
            total.too_near += report.too_near;
            total.too_far += report.too_far;
            total.rays += report.rays;
            for new in marks.blocks() {
                let position = *self.positions.entry(new.block).or_insert(self.merged.len());
                match self.merged.get_mut(position) {
                    Some(old) => {
                        (old.hit, old.passed) = (old.hit | new.hit, old.passed | new.passed)
                    }
                    None => self.merged.push(*new),
                }
            }
            let (blocks, limit) = (self.merged.len() as u64, caster.block_limit);
            if blocks > limit {
                return Err(CastError::TooManyBlocks { blocks, limit });
            }
        }
        marks.clear();
        self.merged.iter().for_each(|one| marks.push(one.block, one.hit, one.passed));
        Ok(total)
    }
}
