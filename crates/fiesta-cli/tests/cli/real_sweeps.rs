//! Real scans that are skewed, and real stamps of which one is spoilt.

use crate::real_data::{data, map};
use crate::sandbox::Sandbox;
use fiesta_io::read_cloud;
use fiesta_map::{Point3, Recording, Vector3};
use std::collections::HashMap;
use std::path::Path;

fn points(file: &Path) -> Vec<Point3<f64>> {
    read_cloud(file).unwrap().points().map(Point3::from).collect()
}

/// The share of the obstacles that are over 0.2 m from every true point.
fn misplaced(obstacles: &[Point3<f64>], truth: &[Point3<f64>]) -> f64 {
    let cell = |point: &Point3<f64>| point.coords.map(|metres| (metres / 0.2).floor() as i32);
    let mut cells = HashMap::<_, Vec<_>>::new();
    truth.iter().for_each(|point| cells.entry(cell(point)).or_default().push(point));
    let is_far = |obstacle: &&Point3<f64>| {
        let step = |n: i32| Vector3::new(n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1);
        let around = (0..27).filter_map(|n| cells.get(&(cell(obstacle) + step(n))));
        around.flatten().all(|point| (*point - *obstacle).norm() > 0.2)
    };
    obstacles.iter().filter(is_far).count() as f64 / obstacles.len() as f64
}

#[test]
fn hand_held_scans_are_deskewed_once() {
    for name in ["spin0", "spin1", "spin2"] {
        let Some(raw) = data(&format!("sequences/{name}")) else { return };
        let (truth, sandbox) =
            (points(&data(&format!("truth/{name}.pcd")).unwrap()), Sandbox::empty());
        let run = |input, flags: &str| {
            let report = map(&sandbox, input, &format!("{flags} -o map.pcd"));
            (misplaced(&points(&sandbox.path("map.pcd")), &truth), report["warnings"].to_string())
        };
        let (share, warnings) = run(&raw, "");
        assert!(share <= 0.02 && warnings == "[]", "{name}: {share} {warnings}");
        assert!(run(&raw, "--deskew off").0 > 0.2);

        // The publisher's de-skewed points, in the sensor's frame and with their times.
        let frame = Recording::open(&raw).unwrap().next().unwrap().unwrap();
        let row = |(point, time): (&Point3<f64>, &f64)| {
            let point = frame.world_from_sensor().inverse_transform_point(point);
            format!("{} {} {} {time}\n", point.x, point.y, point.z)
        };
        let rows = String::from_iter(truth.iter().zip(frame.sweep().unwrap().times()).map(row));
        let done = sandbox.path("done");
        std::fs::create_dir(&done).unwrap();
        std::fs::copy(raw.join("poses.tum"), done.join("poses.tum")).unwrap();
        let header = format!("FIELDS x y z time\nPOINTS {}\nDATA ascii\n", truth.len());
        sandbox.write("done/0.0.pcd", header + &rows);
        let (share, warnings) = run(&done, "");
        assert!(
            share == 0.0 && warnings.contains("de-skewed already"),
            "{name}: {share} {warnings}"
        );
        assert!(run(&done, "--deskew on").0 > 0.2);
    }
}

#[test]
fn one_wild_stamp_in_the_hall_ages_nothing() {
    let Some(hall) = data("sequences/hall") else { return };
    let (sandbox, flags) = (Sandbox::empty(), "--voxel 0.2 --decay 600 -o map.fiesta");
    std::fs::create_dir(sandbox.path("hall")).unwrap();
    for scan in std::fs::read_dir(hall.join("scans")).unwrap().map(Result::unwrap) {
        std::fs::copy(scan.path(), sandbox.path("hall").join(scan.file_name())).unwrap();
    }
    std::fs::copy(hall.join("poses.txt"), sandbox.path("hall/poses.txt")).unwrap();
    let times = std::fs::read_to_string(hall.join("times.txt")).unwrap();
    let mut lines = Vec::from_iter(times.lines());
    lines[169] = "0";
    sandbox.write("hall/times.txt", lines.join("\n"));
    let [clean, spoilt] = [hall, sandbox.path("hall")].map(|input| map(&sandbox, &input, flags));
    let [expected, found] = [&clean, &spoilt].map(|it| it["occupied_voxels"].as_u64().unwrap());
    assert!(found.abs_diff(expected) < expected / 1000, "{found} for {expected}");
    assert_eq!(clean["warnings"].to_string(), "[]");
    assert!(spoilt["warnings"].to_string().contains("to 0.000 s"), "{}", spoilt["warnings"]);
}
