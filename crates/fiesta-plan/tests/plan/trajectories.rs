use crate::scene::{Scene, VOXEL, field_of};
use fiesta_map::{Point3, State, UnknownSpace, Vector3, VoxelBox};
use fiesta_plan::{Error, Motion, Planner};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use std::collections::HashSet;

const DEFAULTS: [f64; 3] = [0.3, 3.0, 2.0];
const ROOM: [i32; 3] = [44, 24, 11];

fn clutter(random: &mut Pcg64Mcg, boxes: usize) -> Scene {
    (0..boxes).fold(Scene::default().with_shell([0; 3], ROOM), |scene, _| {
        let corner = ROOM.map(|side| random.random_range(-2..side));
        let mut sides = [(); 3].map(|()| random.random_range(0..16));
        sides[random.random_range(0..3)] = 0;
        scene.with(corner, [0, 1, 2].map(|axis| corner[axis] + sides[axis]))
    })
}

fn free_point(random: &mut Pcg64Mcg, scene: &Scene, radius: f64) -> Point3<f64> {
    let any = || ROOM.map(|side| random.random_range(0.0..f64::from(side) * VOXEL)).into();
    std::iter::repeat_with(any).find(|point| scene.distance(point) > radius + 1e-5).unwrap()
}

/// Whether a flood on a grid of its own finds a way with a voxel to spare.
fn has_wide_way(scene: &Scene, start: Point3<f64>, goal: Point3<f64>, radius: f64) -> bool {
    let (mut seen, mut open) = (HashSet::new(), vec![Vector3::<i32>::zeros()]);
    while let Some(cell) = open.pop() {
        let point = start + cell.cast() * VOXEL;
        if seen.insert(cell) && scene.distance(&point) > radius + VOXEL {
            if (point - goal).norm() < VOXEL {
                return true;
            }
            open.extend((0..6).map(|side| cell + Vector3::ith(side / 2, [-1, 1][side % 2])));
        }
    }
    false
}

#[test]
fn in_random_clutter_every_trajectory_is_sound_and_no_wide_way_is_missed() {
    let (mut planned, mut refused) = (0, 0);
    for seed in 0..40 {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let scene = clutter(&mut random, 20 + 2 * seed as usize);
        let field = scene.field();
        for _ in 0..5 {
            let limits = [0.0..0.55, 0.5..6.0, 0.5..8.0].map(|range| random.random_range(range));
            let [start, goal] = [(); 2].map(|()| free_point(&mut random, &scene, limits[0]));
            let planner = Planner::default().radius(limits[0]).max_speed(limits[1]);
            match planner.max_acceleration(limits[2]).plan(&*field, start, goal) {
                Ok(trajectory) => {
                    assert_eq!(trajectory.at(0.0), start.into());
                    scene.judge(&trajectory, goal, limits);
                    planned += 1;
                }
                Err(error) => {
                    assert_eq!(error, Error::NoWay, "seed {seed}");
                    assert!(!has_wide_way(&scene, start, goal, limits[0]), "seed {seed}");
                    refused += 1;
                }
            }
        }
    }
    assert!(planned >= 150 && refused >= 5, "{planned} planned, {refused} refused");
}

#[test]
fn a_new_plan_takes_over_the_motion_of_the_old_one() {
    let mut taken_over = 0;
    for seed in 0..40 {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let scene = clutter(&mut random, 12);
        let (field, planner) = (scene.field(), Planner::default());
        let [start, first, second] = [(); 3].map(|()| free_point(&mut random, &scene, 0.4));
        let old = planner.plan(&*field, start, first).unwrap();
        let motion = old.at(old.duration() * 0.4);
        match planner.plan(&*field, motion, second) {
            Ok(new) => {
                assert!((new.at(0.0).position - motion.position).norm() < 1e-9);
                assert!((new.at(0.0).velocity - motion.velocity).norm() < 1e-9);
                assert!((new.at(0.0).acceleration - motion.acceleration).norm() < 1e-9);
                scene.judge(&new, second, DEFAULTS);
                taken_over += 1;
            }
            Err(error) => assert_eq!(error, Error::TooFast),
        }
    }
    assert!(taken_over >= 37, "{taken_over} of 40");
}

#[test]
fn open_space_is_crossed_in_little_more_than_the_least_time() {
    let (scene, goal) = (Scene::default(), Point3::new(30.0, 0.0, 0.0));
    let trajectory = Planner::default().plan(&*scene.field(), Point3::origin(), goal).unwrap();
    scene.judge(&trajectory, goal, DEFAULTS);
    let least = 30.0 / 3.0 + 3.0 / 2.0;
    assert!(trajectory.duration() < 1.2 * least, "{} s", trajectory.duration());
}

#[test]
fn a_goal_at_or_beside_the_start_is_reached() {
    let (scene, start) = (Scene::default(), Point3::new(1.0, 2.0, 3.0));
    for step in [0.0, 1e-12, 1e-3, 0.1] {
        let goal = start + Vector3::x() * step;
        let trajectory = Planner::default().plan(&*scene.field(), start, goal).unwrap();
        scene.judge(&trajectory, goal, DEFAULTS);
        let moving = Motion::new(start, Vector3::y() * 3.0, Vector3::y() * 2.0);
        scene.judge(
            &Planner::default().plan(&*scene.field(), moving, goal).unwrap(),
            goal,
            DEFAULTS,
        );
    }
}

/// A closed room, split by a wall that has a window 0.8 m square in a corner.
fn window([x, y]: [i32; 2]) -> Scene {
    (Scene::default().with_shell([x, y, 0], [x + 30, y + 20, 10]))
        .with([x + 15, y, 0], [x + 15, y + 16, 10])
        .with([x + 15, y, 4], [x + 15, y + 20, 10])
}

#[test]
fn a_window_is_passed_exactly_when_the_radius_fits_even_at_utm_coordinates() {
    for corner in [[0, 0], [2_500_001, 27_000_003]] {
        let scene = window(corner);
        let origin = Point3::new(f64::from(corner[0]), f64::from(corner[1]), 0.0) * VOXEL;
        let [start, goal] = [1.0, 5.0].map(|x| origin + Vector3::new(x, 1.0, 1.5));
        let plan = |radius| Planner::default().radius(radius).plan(&*scene.field(), start, goal);
        for radius in [0.3, 0.399] {
            scene.judge(&plan(radius).unwrap(), goal, [radius, 3.0, 2.0]);
        }
        assert_eq!(plan(0.401), Err(Error::NoWay));
    }
}

#[test]
fn forbidden_unknown_space_is_flown_round() {
    let legs = [[[0, 0, 0], [40, 7, 7]], [[33, 0, 0], [40, 40, 7]]];
    let seen = legs.iter().flat_map(|[a, b]| VoxelBox::new((*a).into(), (*b).into()).voxels());
    let field = field_of(seen, State::Free);
    let unknown = Scene::default().with_shell([0; 3], [40, 40, 7]).with([0, 8, 0], [32, 40, 7]);
    let (start, goal) = (Point3::new(0.8, 0.8, 0.8), Point3::new(7.4, 7.4, 0.8));
    let (bold, wary) =
        (Planner::default(), Planner::default().unknown_space(UnknownSpace::Obstacle));
    let straight = bold.plan(&*field, start, goal).unwrap();
    assert!(bold.is_clear(&*field, &straight, 0.0) && !wary.is_clear(&*field, &straight, 0.0));
    unknown.judge(&wary.plan(&*field, start, goal).unwrap(), goal, DEFAULTS);
    assert_eq!(wary.plan(&*field, start, Point3::new(2.0, 6.0, 0.8)), Err(Error::GoalBlocked));
}

#[test]
fn bounds_forbid_the_short_way_over_a_wall() {
    let scene = Scene::default().with([10, -25, -20], [10, 25, 8]);
    let (start, goal) = (Point3::new(0.0, 0.0, 1.0), Point3::new(4.0, 0.0, 1.5));
    let highest = |planner: Planner| {
        let trajectory = planner.plan(&*scene.field(), start, goal).unwrap();
        scene.judge(&trajectory, goal, DEFAULTS);
        trajectory.samples(0.01).map(|(_, motion)| motion.position.z).fold(0.0, f64::max)
    };
    assert!(highest(Planner::default()) > 2.1);
    let corners = [[f64::INFINITY, 9.0, 0.5], [f64::NEG_INFINITY, -9.0, 1.5]].map(Point3::from);
    assert!(highest(Planner::default().bounds(corners[0], corners[1])) < 1.5001);
}

#[test]
fn a_new_obstacle_blocks_a_trajectory_only_until_it_is_passed() {
    let (planner, goal) = (Planner::default(), Point3::new(10.0, 0.0, 0.0));
    let trajectory = planner.plan(&*Scene::default().field(), Point3::origin(), goal).unwrap();
    let beside = |y| Scene::default().with([10, y, 0], [10, y, 0]).field();
    assert!(planner.is_clear(&*beside(2), &trajectory, 0.0));
    assert!(!planner.is_clear(&*beside(1), &trajectory, 0.0));
    assert!(planner.is_clear(&*beside(1), &trajectory, trajectory.duration() / 2.0));
}
