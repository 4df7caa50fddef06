//! A frame's way into the occupancy.

use super::preparing::Prepared;
use crate::engine::Origin;
use crate::occupancy::Observation;
use crate::{CastError, CastReport, Error, Frame, Mapper, Point3, RangeData, VoxelIndex};
use fiesta_frames::Clock;
use fiesta_surface::Look;
use fiesta_track::Optics;

/// When and where a frame was taken.
struct Stamp {
    /// The map's, once it has moved on to the frame.
    clock: Clock,
    position: Point3<f64>,
    voxel: VoxelIndex,
}

impl Mapper {
    /// Until there is room for the frame, a failure leaves no trace.
    pub(super) fn take_in(&mut self, frame: &Frame<'_>) -> Result<CastReport, Error> {
        let refined = self.refined(frame)?;
        let frame = refined.as_ref().unwrap_or(frame);
        let stamp = self.stamp(frame)?;
        let mut prepared = self.prepare(frame)?;
        let report = self.casting.cast(&mut prepared, &mut self.marks)?;
        let start = self.free_at_start(&stamp.position)?;
        self.make_room(&stamp)?;

        self.path.add(frame, self.lattice.voxel_size());
        let observation = self.observation(&prepared, &stamp);
        let waiting = self.occupancy.set_changes_aside();
        self.occupancy.fuse(&observation, &self.marks);
        self.occupancy.follow_what_moves(&observation, &self.marks);
        self.refine_surface(frame, &stamp);
        self.keep_frame(&prepared, stamp.clock.now());
        self.occupancy.put_changes_behind(waiting);
        self.occupancy.free_unknown(&start);
        self.occupancy.forget_expired(stamp.clock.now());

        self.accept(prepared, &report, stamp);
        self.job.iter_mut().for_each(|job| job.note_frame(&self.marks));
        self.advance_correction(Some(16 + self.marks.blocks().len() / 6));
        Ok(report)
    }

    fn stamp(&self, frame: &Frame<'_>) -> Result<Stamp, CastError> {
        let position = frame.world_from_sensor().translation.vector.into();
        let voxel = self.lattice.voxel_at(&position).ok_or(CastError::OutOfReach)?;
        let mut clock = self.clock.clone();
        clock.advance(frame.sensor(), frame.time());
        Ok(Stamp { clock, position, voxel })
    }

    fn prepare<'a>(&self, frame: &'a Frame<'a>) -> Result<Prepared<'a>, Error> {
        self.preparing.prepare(frame, |block| self.occupancy.block_states(block).occupied())
    }

    fn make_room(&mut self, stamp: &Stamp) -> Result<(), Error> {
        if self.occupancy.decay.is_some() {
            // Decay may be what makes room, so time goes on though frames are refused.
            let stall = self.clock.stall;
            self.clock.clone_from(&stamp.clock);
            self.clock.stall = stall;
        }
        self.occupancy.make_room(&mut self.marks, stamp.voxel, stamp.clock.now())
    }

    fn observation<'a>(&self, prepared: &'a Prepared<'_>, stamp: &Stamp) -> Observation<'a> {
        let (frame, seconds) = (prepared.unfiltered(), stamp.clock.now());
        Observation {
            frame,
            optics: Optics {
                lattice: self.lattice,
                max_range: self.ranges_for(frame)[1],
                missing_range: self.settings.clear_missing,
                is_deskewed: prepared.is_deskewed(),
                level: self.execution.level(),
            },
            seconds,
            running_seconds: stamp.clock.stall.run_on(seconds),
            up: self.path.up(),
        }
    }

    fn refine_surface(&mut self, frame: &Frame<'_>, stamp: &Stamp) {
        if let Some(centroids) = &self.casting.centroids {
            let is_depth = matches!(frame.data(), RangeData::Depth(_));
            let look = Look { lattice: self.lattice, sensor: stamp.position, is_depth };
            self.occupancy.add_returns(&look, &self.marks, centroids);
        }
    }

    fn accept(&mut self, prepared: Prepared<'_>, report: &CastReport, stamp: Stamp) {
        (self.clock, self.origin) = (stamp.clock, Origin::Sensor(stamp.voxel));
        let (frame, pose) = (prepared.original, prepared.original.world_from_sensor());
        frame.time().inspect(|stamp| self.jumps.note(frame.sensor(), *stamp, pose));
        self.last_pose = Some(*pose);
        self.cadence.note_frame(self.clock.now());
        self.ages.note_frame(prepared.original.sensor());
        self.count(&prepared, report, stamp.voxel);
        self.preparing.accept(prepared);
    }
}
