//! The default rule, with default settings, among things that come and go.

mod evidence;
mod gone;
mod promise;
mod staying;
mod still;
mod there_now;
mod tracks;

use crate::scenes::*;
use fiesta_map::*;
use fiesta_sim::{Sensor, Shape as Solid, World, pose_looking};
use std::collections::BTreeSet;

/// The sensor's pose at a time.
type Path = fn(f64) -> Isometry3<f64>;

fn lidar() -> Sensor {
    Sensor::vlp16().with_noise(0.01)
}

fn planar() -> Sensor {
    Sensor::lidar(&[0.0], 720).with_noise(0.01)
}

fn depth_camera() -> Sensor {
    Sensor::depth_camera(160, 120, 87.0).with_noise(0.005)
}

fn still(_: f64) -> Isometry3<f64> {
    pose_looking(at(0.13, -0.21, 1.07), 0.0, 0.0)
}

/// Within 2 cm, at random.
fn hovering(time: f64) -> Isometry3<f64> {
    let random = |axis: f64| 0.02 * (1e4 * (time * 91.7 + axis).sin()).fract();
    Isometry3::translation(random(1.0), random(2.0), random(3.0)) * still(time)
}

/// Smoothly, by 3 cm and a degree.
fn wobbling(time: f64) -> Isometry3<f64> {
    let wave = |rate: f64| (rate * (time + 1.0)).sin();
    let turn = Vector3::new(wave(2.9), wave(2.3), wave(0.9)) * 0.017;
    still(time) * Isometry3::new(Vector3::new(wave(1.3), wave(1.7), wave(1.1)) * 0.03, turn)
}

/// The same frame in a world that is turned against the grid.
fn turned(frame: &Frame<'static>, heading: f64) -> Frame<'static> {
    let pose = pose_looking(Point3::origin(), heading, 0.0) * frame.world_from_sensor();
    Frame::new(pose, frame.data().clone()).unwrap().with_time(frame.time().unwrap())
}

fn driving(time: f64) -> Isometry3<f64> {
    pose_looking(at(0.5 * time - 1.9, 0.3 * time.sin() - 0.21, 1.07), 0.1 * time.sin(), 0.0)
}

/// Half a metre wide, with their feet at `feet` at `time`.
fn person(feet: Point3<f64>, time: f64, velocity: Vector3<f64>) -> Solid {
    Solid::cylinder(feet - velocity * time, 0.25, 1.8).moving(velocity)
}

fn room_with(shapes: impl IntoIterator<Item = Solid>) -> World {
    World::new(room().shapes().iter().cloned().chain(shapes))
}

/// A sensor that takes ten frames a second, from time 0.
struct Watch {
    sensor: Sensor,
    path: Path,
    world: World,
    mapper: Mapper,
    frames: u32,
    /// How many of them have had a track.
    tracked: u32,
}

impl Watch {
    fn new(sensor: Sensor, path: Path, world: World) -> Self {
        let mapper = Mapper::builder().build().unwrap();
        Self { sensor, path, world, mapper, frames: 0, tracked: 0 }
    }

    fn with(self, builder: MapperBuilder) -> Self {
        Self { mapper: builder.build().unwrap(), ..self }
    }

    /// Of the last frame.
    fn time(&self) -> f64 {
        f64::from(self.frames - 1) / 10.0
    }

    fn step(&mut self) -> Frame<'static> {
        self.frames += 1;
        let time = self.time();
        let frame = self.sensor.observe(&self.world, &(self.path)(time), time).unwrap();
        self.mapper.integrate(&frame).unwrap();
        self.tracked += u32::from(self.mapper.statistics_with([0, 0]).tracks > 0);
        frame
    }

    /// Takes the frames up to this time, and with it.
    fn until(&mut self, time: f64) -> Field {
        while f64::from(self.frames) / 10.0 < time + 0.01 {
            self.step();
        }
        self.mapper.update()
    }

    /// The obstacles that are more than 1.5 voxels from everything that is there now.
    fn ghosts(&mut self) -> Vec<VoxelIndex> {
        let (field, time) = (self.mapper.update(), self.time());
        let gap = |voxel: &VoxelIndex| self.world.distance(&field.lattice().centre(*voxel), time);
        field.occupied_voxels().filter(|it| gap(it) > 1.5 * field.lattice().voxel_size()).collect()
    }
}

/// In the world.
fn returns(frame: &Frame<'_>) -> Vec<Point3<f64>> {
    let points: Vec<_> = match frame.data() {
        RangeData::Depth(image) => image.points().collect(),
        RangeData::Cloud(cloud) => cloud.points().collect(),
        _ => unreachable!(),
    };
    points.into_iter().map(|point| frame.world_from_sensor() * Point3::from(point)).collect()
}

/// Whether the point's voxel, or one that shares a face with it, is an obstacle.
fn is_shown(field: &Field, point: &Point3<f64>) -> bool {
    let voxel = field.lattice().voxel_at(point).unwrap();
    let mut near = VoxelBox::new(voxel, voxel).grown(1).voxels();
    near.any(|it| it.squared_distance(voxel) <= 1 && field.state(it) == State::Occupied)
}

fn sightings(field: &Field) -> BTreeSet<VoxelIndex> {
    field.blocks().into_iter().flat_map(|block| field.sightings(block).voxels(block)).collect()
}

/// The obstacles within a voxel of a shape, and above the floor.
fn voxels_on(field: &Field, shape: &Solid, time: f64) -> BTreeSet<VoxelIndex> {
    let is_on = |it: &VoxelIndex| shape.distance(&field.lattice().centre(*it), time) < 0.1;
    field.occupied_voxels().filter(|it| it.z > 1 && is_on(it)).collect()
}
