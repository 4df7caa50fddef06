//! A ready-made recording.

use crate::{Sensor, Shape, World, pose_looking};
use fiesta_core::{Frame, Isometry3, Point3, Vector3};
use std::f64::consts::TAU;
use std::ops::Range;

const FRAMES: usize = 160;
const FRAMES_PER_SECOND: f64 = 20.0;

/// A sensor's flight round a furnished room, in which an obstacle appears and then leaves.
///
/// The room is 8 × 6 × 2.8 m, with the origin in the middle of its floor. The sensor circles it
/// twice in 8 s, looking inwards, and gives 160 frames.
#[derive(Clone, Debug)]
pub struct Tour {
    world: World,
    sensor: Sensor,
}

impl Tour {
    /// The middle of the obstacle that comes and goes, an upright cylinder the size of a person.
    pub const VISITOR: Point3<f64> = Point3::new(0.0, 0.0, 0.85);

    /// The seconds for which that obstacle is in the room.
    pub const VISIT: Range<f64> = 1.5..4.0;

    /// The tour with a 320 × 240 depth camera that has a little noise.
    pub fn room() -> Self {
        let cuboid = |low: [f64; 3], high: [f64; 3]| Shape::cuboid(low.into(), high.into());
        // No surface lies on a boundary between voxels of a usual size, where noise would double it.
        let world = World::new([
            cuboid([-4.2, -3.2, -0.2], [4.2, 3.2, -0.02]),
            cuboid([-4.2, -3.2, 2.82], [4.2, 3.2, 3.0]),
            cuboid([-4.2, -3.2, -0.2], [-4.02, 3.2, 3.0]),
            cuboid([4.02, -3.2, -0.2], [4.2, 3.2, 3.0]),
            cuboid([-4.2, -3.2, -0.2], [4.2, -3.02, 3.0]),
            cuboid([-4.2, 3.02, -0.2], [4.2, 3.2, 3.0]),
            cuboid([-3.92, 2.32, -0.1], [-2.28, 3.1, 1.92]),
            cuboid([2.72, -2.72, -0.1], [3.62, -1.82, 0.72]),
            cuboid([0.72, 0.32, 0.62], [1.92, 1.12, 0.72]),
            Shape::cylinder(Point3::new(1.32, 0.72, -0.1), 0.1, 0.75),
            Shape::cylinder(Point3::new(-1.5, -0.6, -0.1), 0.25, 3.0),
            Shape::cylinder(Point3::new(3.2, 2.2, -0.1), 0.3, 3.0),
            Shape::sphere(Point3::new(-3.1, -2.1, 0.48), 0.5),
            Shape::ring(Point3::new(1.1, -0.9, 0.68), Vector3::new(1.0, -1.0, 0.0), 0.6, 0.1),
            Shape::cylinder(Point3::new(0.0, 0.0, -0.02), 0.3, 1.74).during(Self::VISIT),
        ]);
        Self { world, sensor: Sensor::depth_camera(320, 240, 87.0).with_noise(0.002) }
    }

    /// The same tour with someone who comes in at 3.6 s and walks across the room, along y at
    /// 1.1 m/s. They are in view, and still walking, in the last frame.
    #[must_use]
    pub fn with_walker(mut self) -> Self {
        let (comes, leaves) = (3.6, 9.6);
        let walker = Shape::cylinder(Point3::new(-0.6, -3.3, -0.02), 0.25, 1.74)
            .following([(comes, Vector3::zeros()), (leaves, Vector3::y() * 6.6)]);
        self.world.push(walker.during(comes..leaves));
        self
    }

    /// The same tour with another sensor.
    #[must_use]
    pub fn with_sensor(self, sensor: Sensor) -> Self {
        Self { sensor, ..self }
    }

    /// The room.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The frames in order, each simulated when it is asked for.
    ///
    /// # Panics
    ///
    /// As [`frame`](Self::frame) does.
    pub fn frames(&self) -> impl ExactSizeIterator<Item = Frame<'static>> {
        (0..FRAMES).map(|number| self.frame(number))
    }

    /// One frame. Past the last of [`frames`](Self::frames), the sensor goes on circling.
    ///
    /// # Panics
    ///
    /// If the tour was given a sensor whose settings cannot be used.
    pub fn frame(&self, number: usize) -> Frame<'static> {
        let time = number as f64 / FRAMES_PER_SECOND;
        let frame = self.sensor.observe(&self.world, &pose(time), time);
        frame.expect("the tour's sensor must have usable settings")
    }
}

fn pose(time: f64) -> Isometry3<f64> {
    let angle = TAU * time / 4.0;
    let height = 1.5 + 0.3 * libm::sin(angle / 2.0);
    let position = Point3::new(2.7 * libm::cos(angle), 1.9 * libm::sin(angle), height);
    let yaw = angle + TAU / 2.0 + 0.6 * libm::sin(2.5 * angle);
    pose_looking(position, yaw, -0.25 + 0.2 * libm::cos(1.5 * angle))
}
