use fiesta_core::{Point3, Vector3};
use fiesta_sim::{Course, Shape, World};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

fn shapes() -> [Shape; 4] {
    [
        Shape::cuboid(Point3::new(1.0, 0.5, 1.0), Point3::new(-1.0, -0.5, 0.0)),
        Shape::cylinder(Point3::new(0.0, 0.0, -1.0), 0.5, 2.0),
        Shape::ring(Point3::origin(), Vector3::new(2.0, 0.0, 0.0), 1.0, 0.25),
        Shape::sphere(Point3::origin(), 1.0),
    ]
}

#[test]
fn distances_are_those_of_plain_geometry() {
    let at = |point: [f64; 3]| shapes().map(|shape| shape.distance(&point.into(), 0.0));
    assert_eq!(at([0.0, 0.0, 3.0]), [2.0, 2.0, 1.75, 2.0]);
    assert_eq!(at([0.0, 0.0, 0.875]), [-0.125; 4]);
    assert_eq!(at([4.0, 4.5, 0.5])[0], 5.0);
    assert_eq!(at([3.5, 0.0, 5.0])[1], 5.0);
}

#[test]
fn a_ray_ends_where_small_steps_first_get_inside() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let mut point = |size: f64| Point3::from([(); 3].map(|()| random.random_range(-size..size)));
    for shape in shapes() {
        let (world, mut hits) = (World::new([shape]), 0);
        for _ in 0..200 {
            let from = point(2.5);
            let direction = (point(1.0) - from).normalize();
            let inside = |range: &f64| world.distance(&(from + direction * *range), 0.0) <= 0.0;
            let stepped = (0..6000).map(|step| f64::from(step) / 1000.0).find(inside);
            match (world.cast(&from, &direction, 6.0, 0.0), stepped) {
                (Some(cast), Some(stepped)) if (cast - stepped).abs() < 2e-3 => hits += 1,
                (None, None) => {}
                different => panic!("{world:?} from {from}: {different:?}"),
            }
        }
        assert!((40..190).contains(&hits), "{hits} hits");
    }
}

#[test]
fn shapes_move_appear_and_leave() {
    let ball = || Shape::sphere(Point3::new(2.0, 0.0, 0.0), 1.0);
    let over_time =
        |shape: Shape| [0.0, 1.0, 2.0, 3.0].map(|t| shape.distance(&Point3::origin(), t));
    assert_eq!(over_time(ball().moving(Vector3::x())), [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(over_time(ball().shuttling(Vector3::x() * 4.0, 4.0)), [1.0, 3.0, 5.0, 3.0]);
    let stops = [(2.5, 1.0), (0.5, 2.0), (f64::NAN, 9.0), (1.5, 4.0)];
    let walking = ball().following(stops.map(|(time, x)| (time, Vector3::x() * x)));
    assert_eq!(over_time(walking), [3.0, 4.0, 3.5, 2.0]);
    assert_eq!(over_time(ball().following([])), [1.0; 4]);
    assert_eq!(over_time(ball().during(1.0..3.0)), [f64::INFINITY, 1.0, 1.0, f64::INFINITY]);
}

#[test]
fn courses_follow_their_seed_and_leave_their_ends_clear() {
    // The maze has 58 places for a wall, and 23 doors join its 24 cells. All have the ground.
    let kinds: [fn(u64) -> Course; 3] = [Course::forest, Course::maze, Course::moving];
    for (kind, shapes) in kinds.into_iter().zip([161, 36, 71]) {
        for seed in 0..5 {
            let course = kind(seed);
            assert_eq!(course.world.shapes().len(), shapes);
            assert!(course == kind(seed) && course != kind(seed + 1));
            for time in (0..100).map(f64::from) {
                assert!(course.world.distance(&course.start, time) > 1.0);
                assert!(course.world.distance(&course.goal, time) > 1.0);
            }
        }
    }
}

#[test]
fn the_crowd_walks_turns_and_stops_among_its_pillars() {
    let course = Course::crowd(1);
    assert!(course == Course::crowd(1) && course != Course::crowd(2));
    assert!(
        (0..=30).all(|step| course.world.distance(&course.start, f64::from(step) / 10.0) > 0.99)
    );
    let (fixed, walkers) = course.world.shapes().split_at(21);
    let pillars = World::new(fixed[..20].iter().cloned());
    assert_eq!(walkers.len(), 50);
    // From far along an axis, the distance gives a coordinate of the walker's nearest side.
    let place = |walker: &Shape, time: f64| {
        let side = |far: Vector3<f64>| 1e9 - walker.distance(&(far * 1e9).into(), time);
        let middle = |axis: Vector3<f64>| (side(axis) - side(-axis)) / 2.0;
        Point3::new(middle(Vector3::x()), middle(Vector3::y()), 1.0)
    };
    let (mut fastest, mut standing, mut turning) = (0.0f64, 0, 0);
    for (walker, second) in walkers.iter().flat_map(|one| (0..120).map(move |at| (one, at))) {
        let [a, b, c] = [0, 1, 2].map(|later| place(walker, f64::from(second + later)));
        assert!(a.x.abs() <= 20.01 && a.y.abs() <= 10.01 && pillars.distance(&a, 0.0) > 0.3);
        fastest = fastest.max((b - a).norm());
        standing += usize::from((b - a).norm() < 0.01);
        turning += usize::from((b - a).dot(&(c - b)) < -0.01);
    }
    assert!((1.45..1.501).contains(&fastest), "{fastest} m/s");
    assert!((200..1500).contains(&standing) && turning > 200, "{standing}, {turning} of 6,000 s");
}
