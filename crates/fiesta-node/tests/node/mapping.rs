use crate::shell::Shell;
use crate::wire::{cloud, pose};
use fiesta_map::{Point3, State};
use fiesta_node::Diagnostics;

const AHEAD: [[f32; 3]; 1] = [[2.05, 0.05, 0.05]];

fn state(shell: &Shell, point: [f64; 3]) -> State {
    shell.handle.snapshot().query(&[point.into()])[0].state
}

#[test]
fn a_frame_waits_for_its_pose_and_then_shows_in_every_output() {
    let shell = Shell::new(&[("slice_height", "1.05"), ("max_pose_gap", "2")]).start();
    assert!(!shell.handle.snapshot().diagnostics().is_well);
    shell.send("cloud", cloud(8, &AHEAD));
    shell.send("pose", pose(7, [0.0, 0.0, 1.0]));
    shell.send("pose", pose(9, [2.0, 0.0, 1.0]));
    let map = shell.wait_for("frames", 1);

    assert_eq!((map.world_frame(), map.time(), map.diagnostics().is_well), ("odom", 8.0, true));
    assert_eq!(map.occupied().collect::<Vec<_>>(), [[3.05, 0.05, 1.05]]);
    let answers = map.query(&[Point3::new(2.05, 0.05, 1.05), Point3::new(f64::NAN, 0.0, 0.0)]);
    assert!((answers[0].distance - 1.0).abs() < 1e-6 && answers[0].gradient[0] < -0.9);
    assert_eq!([answers[0].state, answers[1].state], [State::Free, State::Unknown]);
    assert!(answers[1].distance.is_nan());
    let in_slice = map.slice().find(|voxel| voxel[..3] == [2.05, 0.05, 1.05]).unwrap();
    assert!((in_slice[3] - 1.0).abs() < 1e-6);
    let grid = map.grid();
    let cell = |x: f64| {
        let [column, row] = [x - grid.corner[0], 0.05 - grid.corner[1]].map(|it| (it / 0.1) as u32);
        grid.cells[(row * grid.width + column) as usize]
    };
    assert_eq!([cell(2.05), cell(3.05)], [0, 100]);
}

#[test]
fn frames_that_are_not_mapped_are_counted_by_reason_and_logged_once() {
    let shell = Shell::new(&[("queue_size", "2")]);
    shell.handle.note_lost(shell.input("cloud"), 4, "use a cable");
    shell.send("pose", pose(1, [0.0; 3]));
    for message in [cloud(1, &AHEAD), vec![0, 1, 0], vec![]] {
        shell.send("cloud", message);
    }
    let shell = shell.start();
    shell.wait_for("frames_dropped.unreadable message", 2);
    shell.send("cloud", cloud(1, &AHEAD));
    shell.wait_for("frames", 1);
    shell.wait_for("frames_dropped.queue full", 1);
    let summary = shell.wait_for("frames_dropped.lost in transport", 4).diagnostics().summary;

    let log: Vec<_> = shell.log.try_iter().collect();
    for words in ["use a larger voxel or a shorter max_range", "network; use a cable"] {
        assert!(summary.contains(words), "{summary}");
        assert_eq!(log.iter().filter(|line| line.contains(words)).count(), 1, "{log:?}");
    }
    assert!(summary.contains("7 of 8 frames"), "{summary}");
}

#[test]
fn frames_without_a_pose_still_count_once_the_voxel_is_chosen() {
    let shell = Shell::new(&[]).start();
    shell.send("pose", pose(1, [0.0; 3]));
    shell.send("pose", pose(5, [0.0; 3]));
    [2, 3, 5].into_iter().for_each(|seconds| shell.send("cloud", cloud(seconds, &AHEAD)));
    let summary = shell.wait_for("frames", 1).diagnostics().summary;
    assert!(
        summary.contains("2 of 3 frames") && summary.contains("in a gap between poses: 2"),
        "{summary}"
    );
}

#[test]
fn a_map_is_saved_reset_saved_on_exit_and_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let mut shell = Shell::new(&[("save_folder", &path("")), ("save_on_exit", "last")]).start();
    shell.send("pose", pose(1, [0.0; 3]));
    shell.send("cloud", cloud(1, &AHEAD));
    assert_eq!(shell.handle.save("first").unwrap(), path("first.fiesta"));
    assert!(shell.handle.save("../first").is_err());
    shell.handle.reset().unwrap();
    assert_eq!(state(&shell, [2.05, 0.05, 0.05]), State::Unknown);
    shell.send("pose", pose(2, [0.0, 5.0, 0.0]));
    shell.send("cloud", cloud(2, &AHEAD));
    shell.wait_for("frames", 1);
    shell.stop();
    assert_eq!(shell.handle.reset().unwrap_err().to_string(), "the node has stopped");

    for (name, y) in [("first.fiesta", 0.05), ("last.fiesta", 5.05)] {
        let resumed = Shell::new(&[("resume", &path(name))]).handle.snapshot();
        assert_eq!(resumed.occupied().collect::<Vec<_>>(), [[2.05, y, 0.05]]);
    }
}

#[test]
fn stuck_stamps_and_invalid_poses_show_in_the_diagnostics() {
    let shell =
        Shell::new(&[("max_pose_gap", "2"), ("depth_scale", "5"), ("depth_topics", "")]).start();
    shell.send("pose", pose(7, [0.0, 0.0, 1.0]));
    shell.send("pose", pose(8, [f64::NAN; 3]));
    shell.send("pose", pose(9, [2.0, 0.0, 1.0]));
    shell.send("cloud", cloud(0, &AHEAD));
    let map = shell.wait_for("frames", 1);
    assert_eq!(map.occupied().collect::<Vec<_>>(), [[4.05, 0.05, 1.05]]);
    let said = format!("{:?} {}", map.diagnostics(), String::from_iter(shell.log.try_iter()));
    for words in ["do not advance", "1 invalid transform", "depth_scale has no effect"] {
        assert!(said.contains(words) && !map.diagnostics().is_well, "{words} is not in {said}");
    }
}

#[test]
fn a_silent_sensor_is_named_and_with_none_left_the_map_is_stale_whatever_the_cause() {
    let shell = Shell::new(&[("cloud_topics", "front rear"), ("sensor_timeout", "0.2")]).start();
    assert!(shell.handle.snapshot().diagnostics().is_stale);
    let mut stamps = 1..;
    let mut feed_until = |topics: &[&str], has_poses: bool, goal: fn(&Diagnostics) -> bool| {
        for stamp in stamps.by_ref().take(3000) {
            has_poses.then(|| shell.send("pose", pose(stamp, [0.0; 3])));
            topics.iter().for_each(|topic| shell.send(topic, cloud(stamp, &AHEAD)));
            std::thread::sleep(std::time::Duration::from_millis(20));
            if goal(&shell.handle.snapshot().diagnostics()) {
                return;
            }
        }
        panic!("{:?}", shell.handle.snapshot().diagnostics());
    };
    feed_until(&["front", "rear"], true, |it| it.values.iter().any(|it| it.0 == "sensor_age.rear"));
    feed_until(&["front"], true, |it| {
        !it.is_well && !it.is_stale && it.summary.contains("no frame of rear was mapped")
    });
    feed_until(&["front", "rear"], false, |it| it.is_stale && it.summary.contains("front, rear"));
    feed_until(&["front", "rear"], true, |it| !it.is_stale && !it.summary.contains("silent"));
    assert!(shell.log.try_iter().any(|line| line.starts_with("warning: the map is stale")));
}
