use crate::shell::Shell;
use crate::wire::{cloud, path, pose, px4, tf};
use std::time::{Duration, Instant};

const AHEAD: [[f32; 3]; 1] = [[2.05, 0.05, 0.05]];
const ABOVE: [[f32; 3]; 1] = [[0.05, 0.05, 2.05]];

fn keeping(pose_source: &str) -> Shell {
    Shell::new(&[
        ("keep_frames", "true"),
        ("pose_source", pose_source),
        ("max_pose_gap", "2"),
        ("queue_size", "9"),
    ])
    .start()
}

#[track_caller]
fn wait_for_obstacles(shell: &Shell, wanted: &[[f32; 3]]) {
    let start = Instant::now();
    loop {
        let found = Vec::from_iter(shell.handle.snapshot().occupied());
        if found.len() == wanted.len() && wanted.iter().all(|it| found.contains(it)) {
            return;
        }
        assert!(
            start.elapsed().as_secs() < 20,
            "{found:?}, {:?}",
            Vec::from_iter(shell.log.try_iter())
        );
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn a_path_corrects_the_map_which_stays_in_the_world_of_the_poses_that_follow() {
    for later in [1.0, 0.0] {
        let shell = keeping("pose");
        shell.send("pose", pose(1, [0.0; 3]));
        shell.send("cloud", cloud(1, &AHEAD));
        shell.send("corrections", path("odom", &[(1, 1.0)]));
        wait_for_obstacles(&shell, &[[2.05, 1.05, 0.05]]);
        shell.send("pose", pose(2, [0.0, later, 0.0]));
        shell.send("cloud", cloud(2, &ABOVE));
        let y = (later + 0.05) as f32;
        wait_for_obstacles(&shell, &[[2.05, y, 0.05], [0.05, y, 2.05]]);
    }
}

#[test]
fn a_jump_that_tf_or_px4_tells_of_moves_the_map() {
    for source in ["tf", "px4"] {
        let shell = keeping(source);
        for (seconds, y, points) in [(1, 0, AHEAD), (2, 0, AHEAD), (3, 1, ABOVE)] {
            match source {
                "tf" => shell.send("/tf", tf(seconds, y.into())),
                _ => shell.send("pose", px4(seconds, y.into(), y)),
            }
            shell.send("cloud", cloud(seconds, &points));
        }
        wait_for_obstacles(&shell, &[[2.05, 1.05, 0.05], [0.05, 1.05, 2.05]]);
        assert!(shell.log.try_iter().all(|line| !line.contains("doubled")));
    }
}

#[test]
fn a_path_that_cannot_be_used_is_refused_in_the_log() {
    for (message, cause) in [
        (path("camera", &[(1, 1.0)]), "`camera`"),
        (path("odom", &[(0, 1.0), (0, 2.0)]), "no stamps"),
        (path("odom", &[(1, f64::NAN)]), "pose 0"),
        (vec![0, 1, 0, 0, 9], "refused"),
    ] {
        let shell = keeping("pose");
        shell.send("pose", pose(1, [0.0; 3]));
        shell.send("cloud", cloud(1, &AHEAD));
        shell.send("corrections", message);
        let line = shell.log.recv_timeout(Duration::from_secs(20)).unwrap();
        assert!(line.contains("a correction is refused") && line.contains(cause), "{line}");
        wait_for_obstacles(&shell, &AHEAD);
    }
}
