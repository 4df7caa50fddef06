use crate::shell::{Shell, parameters};
use crate::wire::{cloud, pose};
use fiesta_node::Node;

fn with_file(text: &str, given: &[(&str, &str)]) -> Shell {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("settings.toml");
    std::fs::write(&file, text).unwrap();
    Shell::new(&[&[("config", file.to_str().unwrap())], given].concat())
}

fn shown(shell: &Shell, name: &str) -> String {
    shell.values.get(name).map_or("none".into(), |items| items.join(" "))
}

#[test]
fn parameters_win_over_the_settings_file() {
    let file = "voxel = 0.5\nmax_range = 9\nmin-range = 1\nmount = [0, 1, 0]\nband = [-1, 1]";
    let shell = with_file(file, &[("voxel", "0.25"), ("mount", "")]).start();
    let found = ["voxel", "max_range", "min_range", "band"].map(|name| shown(&shell, name));
    assert_eq!(found, ["0.25", "9.0", "1.0", "-1.0 1.0"]);
    shell.send("pose", pose(1, [0.0; 3]));
    shell.send("cloud", cloud(1, &[[2.1, 0.1, 0.1], [0.1, 0.1, 0.8], [9.5, 3.0, 0.1]]));
    let map = shell.wait_for("frames", 1);
    assert_eq!(map.occupied().collect::<Vec<_>>(), [[2.125, 1.125, 0.125]]);
    assert!(map.grid().cells.contains(&100));
}

#[test]
fn what_a_file_says_about_recordings_gets_a_note() {
    let file = "topic = ['/points']\nposes = 'gone.txt'\nmax-frames = 1\ntime-offset = 1";
    let shell = with_file(file, &[]).start();
    let log: Vec<_> = shell.log.try_iter().collect();
    assert_eq!(log.len(), 3, "{log:?}");
    for name in ["topic", "poses", "max_frames"] {
        let note = format!("note: the settings file's {name} does not apply");
        assert!(log.iter().any(|line| line.starts_with(&note)), "{log:?}");
        assert_eq!(shown(&shell, name), "none");
    }
    for seconds in [1, 2] {
        shell.send("pose", pose(seconds + 1, [0.0; 3]));
        shell.send("cloud", cloud(seconds, &[[2.0, 0.0, 0.0]]));
    }
    assert_eq!(shell.wait_for("frames", 2).time(), 3.0);
}

#[test]
fn the_values_include_the_defaults() {
    let shell = Shell::new(&[("world_frame", ""), ("scan_topics", "")]);
    for (name, expected) in [
        ("max_distance", "2.0"),
        ("block_size", "8"),
        ("clamp", "0.12 0.97"),
        ("unknown", "free"),
        ("camera_body_frame", "false"),
        ("time_offset", "0.0"),
        ("max_pose_gap", "0.5"),
        ("band", "none"),
        ("queue_size", "5"),
        ("voxel", "none"),
        ("world_frame", "none"),
        ("scan_topics", "none"),
    ] {
        assert_eq!(shown(&shell, name), expected, "{name}");
    }
}

#[test]
fn mistakes_are_named_as_parameters() {
    for (given, words) in [
        (("max-range", "5"), "\"max-range\" is no parameter"),
        (("topic", "/points"), "\"topic\" is no parameter"),
        (("max_range", "far"), "max_range"),
        (("connectivity", "6"), "connectivity"),
        (("band", "2 1"), "band"),
        (("config", "missing.toml"), "missing.toml: there is no such file"),
        (("pose_source", "gps"), "must be tf or odometry"),
        (("publish_period", "nan"), "from 0.01 to 3600"),
        (("resume", "a b"), "one name"),
    ] {
        let node = parameters(&[given]).and_then(|parameters| Node::new(&parameters, |_, _| {}));
        let error = node.err().unwrap().to_string();
        assert!(error.contains(words), "{given:?}: {error}");
        assert!(!error.contains(&format!("--{}", given.0.replace('_', "-"))), "{error}");
    }
}
