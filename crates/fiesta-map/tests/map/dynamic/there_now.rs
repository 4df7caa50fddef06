//! What is there now is in the field at once.

use super::*;

/// How far the field is from the truth, a quarter of a metre before a person as the sensor sees
/// them. It is positive where the field reads too much.
fn error_before(field: &Field, watch: &Watch, feet: Point3<f64>) -> f64 {
    let eye = Point3::from((watch.path)(watch.time()).translation.vector);
    let middle = at(feet.x, feet.y, eye.z);
    let probe = middle + (eye - middle).normalize() * 0.5;
    field.sample(&probe).unwrap().distance - watch.world.distance(&probe, watch.time())
}

/// Someone appears after 3 s, and passes a place before the sensor half-way through their walk.
fn errors_of_a_walk(sensor: Sensor, path: Path, velocity: Vector3<f64>) -> Vec<f64> {
    let frames = (22.0 / velocity.norm()).min(12.0) as u32;
    let (middle, time) = (at(2.6, -0.2, 0.0), 3.0 + f64::from(frames) / 20.0);
    let world = room_with([person(middle, time, velocity).during(2.95..9.0)]);
    let mut watch = Watch::new(sensor, path, world);
    watch.until(2.9);
    let error = |_| {
        watch.step();
        error_before(&watch.mapper.update(), &watch, middle + velocity * (watch.time() - time))
    };
    (0..=frames).map(error).collect()
}

#[test]
fn a_person_who_walks_at_the_lidar_is_there_from_the_first_frame() {
    let errors = errors_of_a_walk(lidar(), hovering, Vector3::x() * -1.4);
    assert!(errors.len() > 10 && errors.iter().all(|error| error.abs() <= 0.2), "{errors:?}");
}

#[test]
fn a_person_is_there_at_any_speed_in_any_direction_for_any_sensor() {
    let mut faults = Vec::new();
    let mut turn = 0.0f64;
    for (name, sensor) in [("lidar", lidar()), ("planar", planar()), ("camera", depth_camera())] {
        for path in [still, hovering, driving] {
            for speed in [0.5, 1.4, 3.0, 8.0] {
                for heading in [0.0, std::f64::consts::PI, turn] {
                    let velocity = Vector3::new(heading.cos(), heading.sin(), 0.0) * speed;
                    let errors = errors_of_a_walk(sensor.clone(), path, velocity);
                    if errors.iter().any(|error| error.abs() > 0.2) {
                        faults.push(format!("{name} {speed} {heading:.1}: {errors:.2?}"));
                    }
                }
                turn += 2.4;
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_sensor_that_does_not_see_a_person_does_not_hide_them() {
    let (start, velocity) = (at(4.0, -1.5, 0.0), Vector3::new(-0.8, 0.6, 0.0));
    let world = room_with([person(start, 3.0, velocity).during(2.95..9.0)]);
    let mut watch = Watch::new(lidar(), hovering, world);
    while watch.frames < 60 {
        watch.step();
        // Its rays go right through them, three times for each of the lidar's frames.
        for time in [0.02, 0.05, 0.08].map(|later| watch.time() + later) {
            let blind = depth_camera().observe(&room(), &hovering(time), time).unwrap();
            watch.mapper.integrate(&blind.with_sensor(1)).unwrap();
            let feet = start + velocity * (watch.time() - 3.0);
            let error = error_before(&watch.mapper.update(), &watch, feet);
            assert!(time < 3.0 || error.abs() <= 0.2, "{error} at {time}");
        }
    }
    assert!((watch.mapper.field().tracks()[0].velocity - velocity).norm() < 0.3);
}

#[test]
fn each_update_shows_the_newest_sightings_under_either_engine() {
    let (start, velocity) = (at(4.5, -0.2, 0.0), Vector3::x() * -1.4);
    let world = room_with([person(start, 3.0, velocity).during(2.95..9.0)]);
    let builders =
        [Mapper::builder().update_every(5), Mapper::builder().engine(EngineKind::Wavefront)];
    for builder in builders {
        let (mut watch, mut updates) =
            (Watch::new(lidar(), hovering, world.clone()).with(builder), 0);
        while watch.frames < 50 {
            watch.step();
            if let Some(field) = watch.mapper.update_if_due().filter(|_| watch.time() >= 3.0) {
                let error = error_before(&field, &watch, start + velocity * (watch.time() - 3.0));
                assert!(error.abs() <= 0.2, "{error} at {}", watch.time());
                updates += 1;
            }
        }
        assert!(updates >= 4);
    }
}

#[test]
fn a_person_who_stands_for_ten_seconds_is_there_throughout_and_leaves_nothing() {
    for sensor in [lidar(), depth_camera(), planar()] {
        let across = |time: f64| time.min(4.5) - 3.0 + (time - 14.5).max(0.0);
        let stops = [3.0, 4.5, 14.5, 16.5].map(|time| (time, Vector3::y() * across(time)));
        let walker = Solid::cylinder(at(3.0, -1.7, 0.0), 0.25, 1.8).following(stops);
        let mut watch = Watch::new(sensor, hovering, room_with([walker.during(2.95..16.45)]));
        watch.until(2.9);
        while watch.frames < 165 {
            watch.step();
            let field = watch.mapper.update();
            let error = error_before(&field, &watch, at(3.0, across(watch.time()) - 1.7, 0.0));
            assert!(error.abs() <= 0.2, "{error} at {}", watch.time());
            if watch.frames == 140 {
                assert!(field.tracks().is_empty() && sightings(&field).is_empty());
            }
        }
        assert_eq!(watch.mapper.field().tracks().len(), 1);
        watch.until(17.5);
        assert_eq!(watch.ghosts(), []);
    }
}
