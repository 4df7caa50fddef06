//! `fiesta check`, and the commands that the program prints.

use crate::sandbox::{Run, Sandbox};
use fiesta_map::{Isometry3, Point3, RangeData};
use fiesta_sim::{Sensor, Tour};
use serde_json::json;
use std::process::Command;

/// A lidar's tour of a room, whose poses are saved as `spoil` leaves them.
fn tour(spoil: impl Fn(Isometry3<f64>) -> Isometry3<f64>) -> Sandbox {
    let (sandbox, mut poses) = (Sandbox::empty(), String::from("x y z qx qy qz qw\n"));
    std::fs::create_dir(sandbox.path("tour")).unwrap();
    let elevations = Vec::from_iter((-8..8).map(|beam| f64::from(beam) * 3.0));
    let frames = Tour::room().with_sensor(Sensor::lidar(&elevations, 180));
    for (number, frame) in frames.frames().step_by(4).take(16).enumerate() {
        let RangeData::Cloud(cloud) = frame.data() else { unreachable!() };
        let points =
            cloud.points().map(Point3::from).map(|it| format!("{} {} {}\n", it.x, it.y, it.z));
        sandbox.write(&format!("tour/{number}.xyz"), String::from_iter(points));
        let pose = spoil(*frame.world_from_sensor());
        poses.extend(
            pose.translation.vector.iter().chain(&pose.rotation.coords).map(|it| format!("{it} ")),
        );
        poses.push('\n');
    }
    sandbox.write("tour/poses.txt", poses);
    sandbox
}

fn paste(sandbox: &Sandbox, command: &str) -> Run {
    let script = format!("fiesta() {{ \"$PROGRAM\" \"$@\"; }}; {command} --json");
    let mut shell = Command::new("bash");
    shell
        .args(["-c", &script])
        .env("PROGRAM", env!("CARGO_BIN_EXE_fiesta"))
        .current_dir(sandbox.path(""));
    Run::from(shell.output().unwrap()).succeeded()
}

#[test]
fn a_misread_recording_is_warned_of_and_its_command_gives_the_right_map() {
    let (right, wrong) = (tour(|pose| pose), tour(|pose| pose.inverse()));
    let expected = right.json("map tour --voxel 0.2 -o map.fiesta");
    let check = right.json("check tour");
    assert_eq!(
        (&check["verdict"], &check["flags"], &expected["warnings"]),
        (&json!("right"), &json!([]), &json!([]))
    );

    assert!(wrong.ok("map tour -o map.fiesta").stderr.contains("fiesta check"));
    let check = wrong.json("check tour --voxel 0.2");
    assert_eq!(
        (&check["verdict"], &check["flags"]),
        (&json!("misread"), &json!(["--invert-poses"]))
    );
    let mended = paste(&wrong, check["map_command"].as_str().unwrap()).json();
    assert_eq!(
        (&mended["occupied_voxels"], &mended["warnings"]),
        (&expected["occupied_voxels"], &json!([]))
    );
}

#[test]
fn the_flags_can_be_added_to_a_command_that_has_a_wrong_one() {
    let sandbox = tour(|pose| pose);
    assert_eq!(sandbox.json("check tour --invert-poses")["flags"], json!(["--invert-poses=false"]));
    assert_eq!(
        sandbox.json("map tour --invert-poses -o a.fiesta --invert-poses=false")["warnings"],
        json!([])
    );
}

#[test]
fn poses_that_belong_to_nothing_get_no_advice() {
    let scrambled = |pose: Isometry3<f64>| {
        Isometry3::new(
            pose.translation.vector.map(|it| (it * 977.0).sin()),
            pose.translation.vector * 311.0,
        )
    };
    let check = tour(scrambled).json("check tour");
    assert_eq!((&check["verdict"], &check["flags"]), (&json!("cannot tell"), &json!([])));
}

#[test]
fn the_command_from_info_keeps_the_options_and_any_name() {
    let (sandbox, name) = (Sandbox::empty(), "-two\nlines \u{1b}[31m '$(id)'");
    sandbox.record(name, 2, false);
    let info = sandbox.command("info --mount -1,0,0 --json --").arg(name).output().unwrap();
    let command = Run::from(info).succeeded().json()["map_command"].clone();
    let moved = paste(&sandbox, command.as_str().unwrap()).json();
    assert!((moved["bounds"][1][0].as_f64().unwrap() - 2.1).abs() < 1e-6, "{command}");
}

#[test]
fn a_2d_map_says_which_heights_it_took_and_is_mostly_free() {
    let sandbox = Sandbox::empty();
    assert!(sandbox.ok("demo -o floor.pgm").stderr.contains("has the heights from"));
    let count = |grey: u8| sandbox.read("floor.pgm").iter().filter(|pixel| **pixel == grey).count();
    assert!(
        count(0) > 200 && count(254) > 3 * count(0),
        "{} black, {} white",
        count(0),
        count(254)
    );
}

#[test]
fn flags_for_rays_are_warned_of_on_a_finished_map() {
    let run = Sandbox::new()
        .ok("map wall/scans/0.pcd --obstacles --max-range 2 --time-offset 1 -o a.fiesta");
    let warnings = Vec::from_iter(run.stderr.lines().filter(|line| line.contains("has no effect")));
    assert!(warnings.len() == 2 && warnings[0].contains("--max-range"), "{}", run.stderr);
}
