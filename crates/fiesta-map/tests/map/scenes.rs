//! Worlds, frames and readings that several tests share.

use fiesta_map::*;
use fiesta_sim::{Sensor, Shape as Solid, World, pose_looking};
use proptest::test_runner::{Config, RngSeed};
use std::collections::BTreeSet;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn at(x: f64, y: f64, z: f64) -> Point3<f64> {
    Point3::new(x, y, z)
}

pub fn cuboid(a: [f64; 3], b: [f64; 3]) -> Solid {
    Solid::cuboid(a.into(), b.into())
}

pub fn wall_at(x: f64) -> Solid {
    cuboid([x, -20.0, -20.0], [x + 1.0, 20.0, 20.0])
}

/// 12 × 9 × 3 m, with no surface on a voxel's face.
pub fn room() -> World {
    World::new([
        cuboid([-7.0, -6.0, -1.0], [7.0, 6.0, 0.03]),
        cuboid([-7.0, -6.0, 3.04], [7.0, 6.0, 4.0]),
        cuboid([-7.0, -6.0, 0.0], [-6.02, 6.0, 4.0]),
        cuboid([6.07, -6.0, 0.0], [7.0, 6.0, 4.0]),
        cuboid([-7.0, -6.0, 0.0], [7.0, -4.53, 4.0]),
        cuboid([-7.0, 4.56, 0.0], [7.0, 6.0, 4.0]),
    ])
}

/// That room with two pillars and a cupboard, so that no turn or slide leaves it the same.
pub fn furnished() -> World {
    let mut world = room();
    world.push(Solid::cylinder(at(-2.0, 2.9, 0.0), 0.3, 3.0));
    world.push(Solid::cylinder(at(4.4, -3.1, 0.0), 0.4, 3.0));
    world.push(cuboid([-5.53, -4.6, 0.0], [-3.54, -3.45, 1.95]));
    world
}

/// A lidar's scans, ten a second, on a circle round that room's middle.
pub fn lap(world: &World, scans: u32) -> Vec<Frame<'static>> {
    let sensor = Sensor::lidar(&Vec::from_iter((-12..12).map(|beam| f64::from(beam) * 3.0)), 360)
        .with_noise(0.005);
    let frame = |number| {
        let angle = f64::from(number) * 0.15;
        let pose = pose_looking(at(2.0 * angle.cos(), 1.5 * angle.sin(), 1.4), angle, 0.1);
        sensor.observe(world, &pose, 100.0 + f64::from(number) / 10.0).unwrap()
    };
    (0..scans).map(frame).collect()
}

/// The same frames with other poses, which follow from each one's number and pose.
pub fn reposed(
    frames: &[Frame<'static>],
    pose: impl Fn(f64, Isometry3<f64>) -> Isometry3<f64>,
) -> Vec<Frame<'static>> {
    let one = |(frame, number): (&Frame<'static>, u32)| {
        let moved =
            Frame::new(pose(number.into(), *frame.world_from_sensor()), frame.data().clone());
        moved.unwrap().with_time(frame.time().unwrap())
    };
    frames.iter().zip(0..).map(one).collect()
}

/// The share of a map's obstacles with none of the other's beside them.
pub fn astray(one: &dyn DistanceField, other: &dyn DistanceField) -> f64 {
    let is_alone = |voxel: &&VoxelIndex| {
        VoxelBox::new(**voxel, **voxel)
            .grown(1)
            .voxels()
            .all(|it| other.state(it) != State::Occupied)
    };
    let obstacles = voxels(one, State::Occupied);
    obstacles.iter().filter(is_alone).count() as f64 / obstacles.len() as f64
}

pub fn camera() -> Sensor {
    Sensor::depth_camera(80, 60, 70.0)
}

/// From `position`, looking along +x.
pub fn look(sensor: &Sensor, world: &World, position: Point3<f64>, time: f64) -> Frame<'static> {
    sensor.observe(world, &pose_looking(position, 0.0, 0.0), time).unwrap()
}

/// Points relative to a sensor that is not turned.
pub fn cloud(sensor: Point3<f64>, points: &[[f64; 3]]) -> Frame<'static> {
    let pose = Isometry3::translation(sensor.x, sensor.y, sensor.z);
    Frame::new(pose, PointCloud::from(points.to_vec())).unwrap()
}

/// A noisy camera that stands, moves and stands again in the room, while someone walks by.
pub fn visit() -> Vec<Frame<'static>> {
    let mut world = room();
    world.push(Solid::cylinder(at(4.5, -1.5, 0.0), 0.25, 1.8).moving(Vector3::y() * 1.2));
    let sensor = camera().with_noise(0.01);
    let frame = |number: i32| {
        let moved = f64::from(number.clamp(8, 16) - 8);
        let pose = pose_looking(at(2.0 + 0.1 * moved, 0.0, 1.2), 0.1 * moved, 0.0);
        sensor.observe(&world, &pose, f64::from(number) / 10.0).unwrap()
    };
    (0..24).map(frame).collect()
}

pub fn mapped(builder: &MapperBuilder, frames: &[Frame<'_>]) -> Mapper {
    let mut mapper = builder.build().unwrap();
    feed(&mut mapper, frames);
    mapper
}

pub fn feed(mapper: &mut Mapper, frames: &[Frame<'_>]) {
    for frame in frames {
        mapper.integrate(frame).unwrap();
        mapper.update_if_due();
    }
    mapper.update();
}

pub fn voxels(field: &dyn DistanceField, state: State) -> BTreeSet<VoxelIndex> {
    let all = field
        .blocks()
        .into_iter()
        .flat_map(|block| field.block_states(block).observed().voxels(block));
    all.filter(|&voxel| field.state(voxel) == state).collect()
}

pub fn state_at(field: &dyn DistanceField, point: Point3<f64>) -> State {
    field.state(field.lattice().voxel_at(&point).unwrap())
}

/// Everything that a field answers in its blocks.
pub fn contents(field: &dyn DistanceField) -> Vec<(BlockIndex, BlockStates, Vec<Option<u32>>)> {
    let bits = |block| field.block_distances(block).map(|it| it.map(f32::to_bits)).to_vec();
    field
        .blocks()
        .into_iter()
        .map(|block| (block, field.block_states(block), bits(block)))
        .collect()
}

pub fn file_of(mapper: &Mapper) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    mapper.save(folder.path().join("map.fiesta")).unwrap();
    std::fs::read(folder.path().join("map.fiesta")).unwrap()
}

/// A voxel's signed distance in metres, by trying every voxel within the maximum distance.
pub fn brute_force(field: &dyn DistanceField, voxel: VoxelIndex) -> f64 {
    let size = field.lattice().voxel_size();
    let obstacle = |at: VoxelIndex| is_obstacle(field, at);
    let own = obstacle(voxel);
    let near = VoxelBox::new(voxel, voxel).grown((field.max_distance() / size).ceil() as u16);
    let square =
        near.voxels().filter(|&at| obstacle(at) != own).map(|at| at.squared_distance(voxel)).min();
    let metres =
        square.map_or(f64::INFINITY, |it| (it as f64).sqrt() * size).min(field.max_distance());
    if own { -metres } else { metres }
}

pub fn is_obstacle(field: &dyn DistanceField, voxel: VoxelIndex) -> bool {
    match field.state(voxel) {
        State::Unknown => field.unknown_space() == UnknownSpace::Obstacle,
        known => known == State::Occupied,
    }
}
