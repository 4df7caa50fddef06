//! A simulated quadrotor explores a maze that it has never seen, by flying to its frontiers.
//!
//! `cargo run --release -p fiesta-plan --example explore [SEED]`

use fiesta_map::query::{self, Sight};
use fiesta_map::{Field, Frontiers, Mapper, Point3, State, UnknownSpace, Vector3, VoxelIndex};
use fiesta_plan::{Planner, Trajectory};
use fiesta_sim::{Course, Quadrotor, Sensor, Setpoint, pose_looking};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The quadrotor's, in metres. It plans for more, which covers its errors in following a plan.
const RADIUS: f64 = 0.25;
const PLANNED_RADIUS: f64 = 0.4;
const RANGE: f64 = 6.0;

struct Flight {
    course: Course,
    lidar: Sensor,
    mapper: Mapper,
    drone: Quadrotor,
    time: f64,
    least_clearance: f64,
}

impl Flight {
    fn look(&mut self) -> Result<Field> {
        let frame =
            self.lidar.observe(&self.course.world, &self.drone.world_from_body(), self.time)?;
        self.mapper.integrate(&frame)?;
        Ok(self.mapper.update())
    }

    /// Follows a plan and then settles, with a scan every 0.2 s.
    fn follow(&mut self, plan: &Trajectory) -> Result<()> {
        for step in 0..((plan.duration() + 0.5) / 0.01) as u32 {
            let wanted = plan.at((0.01 * f64::from(step)).min(plan.duration()));
            let setpoint =
                Setpoint::new(wanted.position, wanted.velocity, wanted.acceleration, 0.0);
            self.drone.track(&setpoint, 0.01);
            self.time += 0.01;
            let clearance = self.course.world.distance(&self.drone.position(), self.time) - RADIUS;
            self.least_clearance = self.least_clearance.min(clearance);
            if step % 20 == 19 {
                self.look()?;
            }
        }
        Ok(())
    }
}

/// Places to look at the frontiers from, the most rewarding first.
fn viewpoints(field: &Field, frontiers: &Frontiers, from: Point3<f64>) -> Result<Vec<Point3<f64>>> {
    let (sight, mut found) = (Sight::new(360.0, [-10.0, 10.0], 2.5)?, Vec::new());
    for cluster in frontiers.clusters().iter().filter(|cluster| cluster.voxels >= 10) {
        // One cluster can run through the whole maze, so it gives many places.
        let voxels = frontiers.voxels(cluster);
        let centres = voxels.voxels().map(|voxel| field.lattice().centre(voxel));
        for centre in centres.filter(|centre| (1.0..2.0).contains(&centre.z)).step_by(40) {
            if let Some(place) = query::nearest_free(field, &centre, PLANNED_RADIUS + 0.1, 1.5)? {
                let gain = query::seen_from(field, &pose_looking(place, 0.0, 0.0), &sight)?.unknown;
                found.push((gain as f64 * (-0.5 * (place - from).norm()).exp(), place));
            }
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(found.into_iter().map(|(_, place)| place).collect())
}

fn explore(seed: u64) -> Result<()> {
    let course = Course::maze(seed);
    let [low, high] = course.bounds;
    let builder = Mapper::builder().voxel_size(0.1).max_range(RANGE).clear_missing(RANGE);
    let mapper = builder.unknown_space(UnknownSpace::Obstacle).start_free(0.7).build()?;
    let elevations = Vec::from_iter((-30..=30).map(|beam| 1.5 * f64::from(beam)));
    let lidar = Sensor::lidar(&elevations, 360).with_range(RANGE).with_noise(0.01);
    let drone = Quadrotor::hovering(course.start, 0.0);
    let mut flight =
        Flight { course, lidar, mapper, drone, time: 0.0, least_clearance: f64::INFINITY };

    // Only the score uses the truth: the voxels of the maze whose centres are in the open.
    let (lattice, inset) = (flight.mapper.field().lattice(), Vector3::repeat(0.01));
    let maze = query::voxels_between(lattice, &(low + inset), &(high - inset))?;
    let is_open =
        |voxel: &VoxelIndex| flight.course.world.distance(&lattice.centre(*voxel), 0.0) > 0.0;
    let open: Vec<_> = maze.voxels().filter(is_open).collect();

    let planner = Planner::default().radius(PLANNED_RADIUS).max_speed(2.0).bounds(low, high);
    let (mut frontiers, mut visited) = (Frontiers::new(), vec![flight.course.start]);
    loop {
        let (field, here) = (flight.look()?, flight.drone.position());
        let seen = open.iter().filter(|voxel| field.state(**voxel) != State::Unknown).count();
        let (percent, time, clearance) =
            (100.0 * seen as f64 / open.len() as f64, flight.time, flight.least_clearance);
        println!("{time:5.1} s: {percent:4.1}% is seen; the least clearance is {clearance:.2} m");
        if clearance <= 0.0 {
            return Err("the quadrotor has touched a wall".into());
        } else if percent >= 95.0 {
            return Ok(());
        }
        frontiers.update(&field);
        let mut places = viewpoints(&field, &frontiers, here)?;
        places.retain(|place| visited.iter().all(|been| (been - place).norm() > 1.0));
        let plan = places.iter().find_map(|place| planner.plan(&field, here, *place).ok());
        flight.follow(&plan.ok_or("no frontier is left that can be reached")?)?;
        visited.push(flight.drone.position());
    }
}

fn main() -> Result<()> {
    explore(std::env::args().nth(1).map_or(Ok(1), |seed| seed.parse())?)
}

#[test]
fn the_maze_is_explored_with_no_collision() {
    explore(1).unwrap();
}
