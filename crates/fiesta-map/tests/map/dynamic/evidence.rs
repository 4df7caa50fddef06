//! No obstacle goes unless a frame sees through its place.

use super::*;
use proptest::prelude::*;

/// Whether a beam passes a voxel's centre within two voxels and the gap between beams, and ends
/// beyond it. It tries every beam.
fn is_seen_through(beams: &[Vector3<f64>], from_sensor: Vector3<f64>, gap: f64) -> bool {
    beams.iter().any(|beam| {
        let along = from_sensor.dot(beam) / beam.norm();
        let aside = (from_sensor.norm_squared() - along * along).max(0.0).sqrt();
        along > 0.0 && beam.norm() > along && aside <= 0.2 + gap * along
    })
}

/// A person, a box or a pole that walks between two places, and stands before and after.
fn mover() -> impl Strategy<Value = Solid> {
    let place = || (0.8..5.0, -3.5..3.5).prop_map(|(x, y)| Vector3::new(x, y, 0.0));
    (0..3, place(), place(), 0.0..2.0, 1.5..3.5).prop_map(|(kind, from, to, starts, takes)| {
        let shape = match kind {
            0 => Solid::cylinder(Point3::origin(), 0.25, 1.8),
            1 => cuboid([-0.3, -0.3, 0.6], [0.3, 0.3, 1.3]),
            _ => Solid::cylinder(Point3::origin(), 0.03, 2.2),
        };
        shape.following([(starts, from), (starts + takes, to)])
    })
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn no_obstacle_goes_without_a_frame_that_sees_through_it_and_every_return_shows(
        movers in prop::collection::vec(mover(), 2..5),
        is_camera: bool,
        heading in -3.0..3.0f64,
        (turns_at, turn_rate, speed) in (1.5..4.0f64, -2.0..2.0f64, -0.6..0.3f64),
    ) {
        let world = room_with(movers);
        let (sensor, gap) = match is_camera {
            true => (Sensor::depth_camera(96, 72, 70.0).with_noise(0.005), 0.015),
            false => (lidar(), 0.04),
        };
        let mut mapper = Mapper::builder().max_distance(0.1).build().unwrap();
        let (mut before, mut gone) = (BTreeSet::new(), 0);
        for time in (0..60).map(|frame| f64::from(frame) / 10.0) {
            let pose = pose_looking(at(speed * time - 1.5, 0.1, 1.2), turn_rate * (time - turns_at).clamp(0.0, 1.5), 0.0);
            let frame = turned(&sensor.observe(&world, &pose, time).unwrap(), heading);
            mapper.integrate(&frame).unwrap();
            let (field, points) = (mapper.update(), returns(&frame));
            let origin = Point3::from(frame.world_from_sensor().translation.vector);
            let beams = Vec::from_iter(points.iter().map(|point| point - origin));
            let after: BTreeSet<_> = field.occupied_voxels().collect();
            for voxel in before.difference(&after) {
                let from_sensor = field.lattice().centre(*voxel) - origin;
                prop_assert!(is_seen_through(&beams, from_sensor, gap), "{voxel:?} at {time}");
                gone += 1;
            }
            let [near, far] = mapper.ranges_for(&frame);
            let in_range = points.iter().filter(|it| (near + 0.01..far - 0.01).contains(&(*it - origin).norm()));
            for unshown in in_range.filter(|it| !is_shown(&field, it)) {
                let own = field.lattice().voxel_at(unshown);
                let is_beside = |it: &Point3<f64>| (it - unshown).norm() < 0.1 && field.lattice().voxel_at(it) != own && (it - origin).norm() < far;
                prop_assert!(!points.iter().any(is_beside), "{unshown} at {time}");
            }
            before = after;
        }
        prop_assert!(gone > 0);
    }
}

/// The most by which a map reads over 0.2 m, that far before the returns that a thing has had
/// since `since`. Each counts from the frame that has it to the last.
fn overstatement(watch: &mut Watch, thing: &Solid, [since, until]: [f64; 2]) -> f64 {
    let (mut probes, mut worst) = (Vec::new(), 0.0f64);
    watch.until(since - 0.1);
    while watch.time() < until {
        let frame = watch.step();
        let origin = Point3::from(frame.world_from_sensor().translation.vector);
        let on_it =
            returns(&frame).into_iter().filter(|it| thing.distance(it, watch.time()) < 0.02);
        let on_it = on_it.filter(|it| (it - origin).norm() < 4.5).step_by(5);
        probes.extend(on_it.map(|it| it + (origin - it).normalize() * 0.2));
        let field = watch.mapper.update();
        worst =
            probes.iter().map(|it| field.sample(it).unwrap().distance - 0.2).fold(worst, f64::max);
    }
    assert!(probes.len() > 10);
    worst
}

/// It hovers, and turns away by 90° in the 0.7 s from 3.4 s on.
fn looking_away(time: f64) -> Isometry3<f64> {
    wobbling(time) * pose_looking(Point3::origin(), (time - 3.4).clamp(0.0, 0.7) * 2.25, 0.0)
}

#[test]
fn what_stops_just_before_the_sensor_turns_away_stays() {
    let things =
        [Solid::cylinder(at(3.1, 0.0, 0.0), 0.25, 1.8), cuboid([2.6, -0.2, 0.1], [3.1, 0.3, 1.6])];
    for (thing, speed) in things.into_iter().zip([1.4, 1.0]) {
        let thing = thing.following([(0.7, Vector3::y() * -2.8 * speed), (3.5, Vector3::zeros())]);
        let mut watch = Watch::new(depth_camera(), looking_away, room_with([thing.clone()]));
        assert_eq!(watch.until(3.3).tracks().len(), 1);
        let worst = overstatement(&mut watch, &thing, [3.5, 9.0]);
        assert!(worst < 0.15, "{worst}");
    }
}

#[test]
fn a_wire_along_which_a_hovering_lidars_beam_slides_stays_and_gets_no_track() {
    for (x, z) in [(2.1, 1.39), (3.3, 1.25)] {
        let wire = cuboid([x, -4.0, z], [x + 0.008, 4.0, z + 0.008]);
        let mut watch = Watch::new(lidar(), wobbling, room_with([wire.clone()]));
        let worst = overstatement(&mut watch, &wire, [0.1, 8.0]);
        // A lone return at the end of a slide is taken for a speck, and can go.
        assert!(worst < 0.4 && watch.tracked == 0, "{worst} {}", watch.tracked);
    }
}

#[test]
fn a_sensor_that_never_hit_a_thin_thing_does_not_erase_it() {
    for thing in [
        cuboid([2.0, -1.5, 1.2], [2.012, 1.5, 1.212]),
        Solid::cylinder(at(2.0, 0.3, 0.0), 0.025, 2.0),
    ] {
        let camera = Sensor::depth_camera(320, 180, 87.0).with_noise(0.005);
        let mut watch = Watch::new(camera, looking_away, room_with([thing.clone()]));
        let seen = voxels_on(&watch.until(5.0), &thing, 0.0);
        for time in (51..300).map(|frame| f64::from(frame) / 10.0) {
            let blind = lidar().observe(&room(), &wobbling(time), time).unwrap();
            watch.mapper.integrate(&blind.with_sensor(1)).unwrap();
        }
        let left = voxels_on(&watch.mapper.update(), &thing, 0.0);
        assert!(
            seen.len() >= 15
                && left.iter().filter(|it| it.z > 3).eq(seen.iter().filter(|it| it.z > 3))
        );
    }
}

#[test]
fn a_thin_thing_that_is_taken_away_goes_in_the_end() {
    let pole = Solid::cylinder(at(2.55, 0.85, 0.0), 0.015, 3.0);
    let mut watch = Watch::new(lidar(), hovering, room_with([pole.during(0.0..1.0)]));
    watch.until(3.0);
    assert!(watch.ghosts().len() > 10);
    watch.until(20.0);
    assert_eq!(watch.ghosts(), []);
}

#[test]
fn a_table_stays_when_it_comes_to_lie_between_two_rows_of_beams() {
    let backing_off: Path =
        |time| pose_looking(at(2.0 - time.min(3.0), 0.0, 1.4 - 0.2 * time.min(3.0)), 0.0, 0.0);
    let table = cuboid([3.6, -0.6, 0.82], [4.4, 0.6, 0.85]);
    let mut watch = Watch::new(lidar(), backing_off, room_with([table.clone()]));
    let worst = overstatement(&mut watch, &table, [0.1, 8.0]);
    assert!(worst < 0.3, "{worst}");
}

#[test]
fn in_rain_the_vehicles_own_place_stays_free() {
    let flying: Path = |time| Isometry3::translation(0.8 * time - 4.0, 0.0, 0.4) * wobbling(time);
    // The second lets drops come within its hull.
    for (share, min_range) in [(0.004, 0.5), (0.01, 0.1)] {
        let builder = Mapper::builder().min_range(min_range);
        let mut watch = Watch::new(lidar().with_dust(share), flying, room()).with(builder);
        let is_refused = |time: &f64| {
            !clearance::sphere_is_free(
                &watch.until(*time),
                &flying(*time).translation.vector.into(),
                0.3,
            )
        };
        let refused = (10..70).map(|frame| f64::from(frame) / 10.0).filter(is_refused).count();
        assert!(refused <= 6 && watch.tracked == 0, "{refused} at {share}");
    }
}
