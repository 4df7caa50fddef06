//! Plans among things that move.

use crate::scene::{Scene, field_of};
use crate::tracked::{Tracked, gap, walker};
use fiesta_core::{Point3, State, Track, UnknownSpace, VoxelBox};
use fiesta_plan::{Error, Planner, Trajectory};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

const START: Point3<f64> = Point3::new(0.0, 0.0, 0.0);
const GOAL: Point3<f64> = Point3::new(10.0, 0.0, 0.0);

fn level() -> Planner {
    Planner::default().bounds(Point3::new(-9.0, -9.0, -0.3), Point3::new(19.0, 9.0, 0.3))
}

/// The least gap less two deviations, every millisecond for 2 s from the trajectory's time `from`.
fn least_gap(trajectory: &Trajectory, from: f64, tracks: &[Track], age: f64) -> f64 {
    let at = |track: &Track, time: f64| {
        gap(track, &trajectory.at(from + time).position, age + time)
            - 2.0 * track.velocity_sigma * (age + time)
    };
    let times = (0..=2000).map(|step| f64::from(step) / 1000.0);
    times.flat_map(|time| tracks.iter().map(move |track| at(track, time))).fold(9.0, f64::min)
}

#[test]
fn plans_and_checks_agree_with_small_steps_among_random_walkers() {
    let scene = Scene::default().with([24, -2, -9], [26, 2, 9]);
    let (field, mut random) = (scene.field(), Pcg64Mcg::seed_from_u64(3));
    let heedless = level().plan(&field, START, GOAL).unwrap();
    let (mut blocked, mut mended) = (0, 0);
    for _ in 0..150 {
        let mut draw = |low: f64, high: f64| random.random_range(low..high);
        let (age, from) = (draw(0.0, 0.2), draw(0.0, 1.0));
        let tracks = [(); 3].map(|()| {
            let place = [draw(2.0, 7.0), draw(-4.0, 4.0)];
            walker(place, [draw(-1.2, 1.2), draw(-1.2, 1.2)], draw(0.0, 0.25))
        });
        let (planner, tracked) = (level().latency(age), Tracked(&field, tracks.to_vec()));
        let least = least_gap(&heedless, from, &tracks, age);
        if (least - 0.3).abs() > 0.01 {
            assert_eq!(planner.is_clear(&tracked, &heedless, from), least > 0.3, "{tracks:?}");
        }
        let plan = planner.plan(&tracked, heedless.at(from), GOAL);
        blocked += usize::from(least < 0.3);
        mended += usize::from(least < 0.3 && plan.is_ok());
        if let Ok(plan) = plan {
            assert!(least_gap(&plan, 0.0, &tracks, age) >= 0.3, "{tracks:?}");
            scene.judge(&plan, GOAL, [0.3, 3.0, 2.0]);
        }
    }
    assert!(blocked > 40 && mended * 10 >= blocked * 8, "{mended} of {blocked}");
}

#[test]
fn a_less_certain_track_is_given_more_room() {
    let field = Scene::default().field();
    let [sure, unsure] = [0.0, 0.3].map(|sigma| {
        let oncoming = walker([4.5, 0.1], [-1.0, 0.0], sigma);
        let plan = level().plan(&Tracked(&field, vec![oncoming]), START, GOAL).unwrap();
        least_gap(&plan, 0.0, &[walker([4.5, 0.1], [-1.0, 0.0], 0.0)], 0.0)
    });
    assert!(sure > 0.3 && unsure > sure + 0.5, "{sure} m, {unsure} m");
}

#[test]
fn a_vehicle_at_rest_on_its_goal_makes_way_and_comes_back() {
    let field = Scene::default().field();
    let hover = level().plan(&field, START, START).unwrap();
    let tracked = Tracked(&field, vec![walker([3.0, 0.1], [-1.5, 0.0], 0.05)]);
    assert!(!level().is_clear(&tracked, &hover, 7.0));
    assert!(level().track_horizon(1.0).is_clear(&tracked, &hover, 7.0));
    assert!(!level().track_horizon(1.0).latency(0.8).is_clear(&tracked, &hover, 7.0));
    let plan = level().plan(&tracked, START, START).unwrap();
    assert!(least_gap(&plan, 0.0, &tracked.1, 0.0) >= 0.3);
    assert_eq!(plan.at(plan.duration()), START.into());
}

#[test]
fn a_track_that_cannot_be_escaped_is_an_error_also_with_unknown_space_forbidden() {
    let space = VoxelBox::new([-9; 3].into(), [59, 9, 9].into());
    let field = field_of(space.voxels(), State::Free);
    for track in [walker([1.0, 0.0], [-8.0, 0.0], 0.0), walker([f64::NAN; 2], [0.0; 2], f64::NAN)] {
        for unknown in [UnknownSpace::Free, UnknownSpace::Obstacle] {
            let plan =
                level().unknown_space(unknown).plan(&Tracked(&field, vec![track]), START, GOAL);
            assert_eq!(plan, Err(Error::Traffic));
        }
    }
}

#[test]
fn unusable_times_are_refused() {
    let field = Scene::default().field();
    let plan = level().plan(&field, START, GOAL).unwrap();
    for planner in
        [level().latency(-0.1), level().track_horizon(f64::NAN), level().track_horizon(1e9)]
    {
        assert!(matches!(planner.plan(&field, START, GOAL), Err(Error::Setting(_))));
        assert!(!planner.is_clear(&field, &plan, 0.0));
    }
}
