//! One frame, as the tracker sees it.

use fiesta_core::{Evidence, Eye, Lattice, Marks, Point3, Vector3, VoxelBox, VoxelIndex};

/// What the tracker needs to know of a frame.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Scan<'a> {
    pub(crate) marks: &'a Marks,
    pub(crate) evidence: &'a [Evidence],
    pub(crate) lattice: Lattice,
    pub(crate) eye: Eye,
    pub(crate) seconds: f64,
    pub(crate) sensor: usize,
    pub(crate) up: Vector3<f64>,
    pub(crate) is_planar: bool,
}

impl<'a> Scan<'a> {
    /// A frame's marks, and where they disagree with the lasting map. `seconds` must never run
    /// backwards.
    pub fn new(
        lattice: Lattice,
        (marks, evidence): (&'a Marks, &'a [Evidence]),
        sensor_position: &Point3<f64>,
        seconds: f64,
    ) -> Self {
        let (eye, up) = (Eye::new(lattice, sensor_position), Vector3::z());
        Self { marks, evidence, lattice, eye, seconds, sensor: 0, up, is_planar: false }
    }

    /// Sets which sensor took it. The default is 0.
    pub fn with_sensor(self, sensor: usize) -> Self {
        Self { sensor, ..self }
    }

    /// Sets roughly which way is up, as a unit vector. The default is +z.
    pub fn with_up(self, up: Vector3<f64>) -> Self {
        Self { up, ..self }
    }

    /// Says that the sensor scans one plane, in which every object is a line.
    pub fn with_planar(self, is_planar: bool) -> Self {
        Self { is_planar, ..self }
    }

    /// Metres as a number of voxels, which is 1 or more and small enough to search.
    pub(crate) fn voxels_in(&self, metres: f64) -> u16 {
        ((metres / self.lattice.voxel_size()).round() as u16).clamp(1, 64)
    }

    /// The axis that is nearest to up, and the step along it that goes up.
    pub(crate) fn vertical(&self) -> (usize, i32) {
        (self.up.iamax(), self.up[self.up.iamax()].signum() as i32)
    }

    pub(crate) fn is_hit(&self, voxel: VoxelIndex) -> bool {
        self.marks.get(voxel.block()).is_some_and(|marks| marks.hit.contains(voxel.place()))
    }

    /// Whether nothing is hit in the voxel, and a ray passes it, or goes by it and on.
    pub(crate) fn sees_through(&self, voxel: VoxelIndex) -> bool {
        let own = VoxelBox::new(voxel, voxel);
        !self.is_hit(voxel)
            && (self.marks.any_passed_in(&own)
                || !self.marks.any_hit_in(&own.grown(1))
                    && self.marks.any_passed_in(&self.eye.beyond(voxel)))
    }
}
