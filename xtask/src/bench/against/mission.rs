//! Mapping together with a planner's queries, so that work put off until a query is counted.
//!
//! The planner runs once, on today's maps. Every side then answers the queries that it made, so the
//! planner's own arithmetic is in no time.

use super::sides::{Repeats, Sides, turns};
use crate::bench::driver::query;
use crate::bench::sets::Set;
use anyhow::{Result, ensure};
use fiesta_core::{
    BlockIndex, BlockStates, ClosestObstacle, DistanceField, Lattice, Point3, Sample, State, Track,
    UnknownSpace, Vector3, Voxel, VoxelIndex,
};
use fiesta_map::Field;
use fiesta_plan::Planner;
use std::sync::Mutex;

pub const HORIZON: &str = "horizon=10";
/// Metres from the sensor to the goal.
const AHEAD: f64 = 8.0;

pub fn measure(sides: &Sides<'_>) -> Result<Repeats> {
    let (queries, plans) = record(&sides.work.set)?;
    let frames = queries.len();
    let is_asked = |row: &&[f64; 4]| row[0] != f64::from(query::SAMPLE_BATCH);
    let asked = queries.iter().flatten().filter(is_asked).count();
    sides.repeat(|_| {
        let mut drivers =
            sides.start([(sides.then, &[]), (sides.today, &[]), (sides.today, &[HORIZON])])?;
        let (mut whole, mut asking) = ([0.0; 3], [0.0; 3]);
        let mut answers: [Vec<f64>; 3] = Default::default();
        for (side, turn) in turns(3, frames) {
            for queries in &queries[turn] {
                let [integration, update, _] = drivers[side].map(1)?[0];
                let [time, digest] = drivers[side].ask(queries)?;
                whole[side] += (integration + update + time) / frames as f64;
                asking[side] += time / frames as f64;
                answers[side].push(digest);
            }
        }
        ensure!(answers[1] == answers[2], "the horizon changes the planner's answers");
        let [then, today, near] = whole;
        let counts = [plans, frames, asked / frames].map(|count| count as f64);
        Ok([&counts[..], &whole, &[asking[2], then / today, then / near]].concat())
    })
}

/// The queries after each frame, and the number of frames that got a trajectory.
fn record(set: &Set) -> Result<(Vec<Vec<[f64; 4]>>, usize)> {
    let place = |number: usize| {
        let frame = &set.frames[number.min(set.frames.len() - 1)];
        Point3::from(frame.world_from_sensor().translation.vector)
    };
    let (mut mapper, mut queries, mut plans) = (set.builder().build()?, Vec::new(), 0);
    for (number, frame) in set.frames.iter().enumerate() {
        mapper.integrate(frame)?;
        let recorder = Recorder { field: mapper.update(), rows: Mutex::default() };
        let travel = place(number + 1) - place(number.saturating_sub(1));
        let (start, ahead) = (place(number), travel.try_normalize(0.0).unwrap_or(Vector3::x()));
        // A goal that is in an obstacle gives way to a nearer one.
        let mut goals =
            [1.0, 0.75, 0.5, 0.25].into_iter().map(|share| start + ahead * share * AHEAD);
        plans +=
            usize::from(goals.any(|goal| Planner::default().plan(&recorder, start, goal).is_ok()));
        queries.push(recorder.rows.into_inner()?);
    }
    Ok((queries, plans))
}

/// A field that notes what it is asked.
struct Recorder {
    field: Field,
    rows: Mutex<Vec<[f64; 4]>>,
}

impl Recorder {
    fn noting<T: Into<f64>>(&self, kind: u8, [x, y, z]: [T; 3]) -> &Field {
        self.rows.lock().expect("no panic").push([kind.into(), x.into(), y.into(), z.into()]);
        &self.field
    }
}

impl DistanceField for Recorder {
    fn lattice(&self) -> Lattice {
        self.field.lattice()
    }

    fn max_distance(&self) -> f64 {
        self.field.max_distance()
    }

    fn unknown_space(&self) -> UnknownSpace {
        self.field.unknown_space()
    }

    fn tracks(&self) -> &[Track] {
        self.field.tracks()
    }

    fn blocks(&self) -> Vec<BlockIndex> {
        self.noting(query::BLOCKS, [0; 3]).blocks()
    }

    fn block_states(&self, block: BlockIndex) -> BlockStates {
        self.noting(query::BLOCK_STATES, [block.x, block.y, block.z]).block_states(block)
    }

    fn voxel(&self, voxel: VoxelIndex) -> Voxel {
        self.noting(query::VOXEL, voxel.to_array()).voxel(voxel)
    }

    fn state(&self, voxel: VoxelIndex) -> State {
        self.noting(query::STATE, voxel.to_array()).state(voxel)
    }

    fn closest_obstacle(&self, point: &Point3<f64>) -> Option<ClosestObstacle> {
        self.noting(query::CLOSEST_OBSTACLE, [point.x, point.y, point.z]).closest_obstacle(point)
    }

    fn sample(&self, point: &Point3<f64>) -> Option<Sample> {
        self.noting(query::SAMPLE, [point.x, point.y, point.z]).sample(point)
    }

    fn sample_batch(&self, points: &[Point3<f64>], samples: &mut Vec<Option<Sample>>) {
        self.rows.lock().expect("no panic").extend(batch(points));
        self.field.sample_batch(points, samples);
    }
}

/// The rows that ask for a batch of samples.
pub fn batch(points: &[Point3<f64>]) -> impl Iterator<Item = [f64; 4]> {
    let rows = points.iter().map(|point| [query::POINT.into(), point.x, point.y, point.z]);
    rows.chain([[query::SAMPLE_BATCH.into(), 0.0, 0.0, 0.0]])
}
