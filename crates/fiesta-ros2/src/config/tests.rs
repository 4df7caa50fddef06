use super::*;

fn config(arguments: &str) -> Result<Config> {
    let words: Vec<_> =
        format!("--ros-args {arguments}").split_whitespace().map(String::from).collect();
    Config::from_arguments(&words)
}

fn topics(arguments: &str) -> String {
    let topics: Vec<_> = config(arguments).unwrap().inputs.into_iter().map(|it| it.topic).collect();
    topics.join(" ")
}

#[test]
fn topics_resolve_as_in_ros() {
    assert_eq!(topics(""), "/cloud /depth/image /depth/camera_info /scan /tf_static /tf");
    assert_eq!(
        topics(
            "-r __ns:=/uav -r other:cloud:=/no -r cloud:=/points -r cloud:=/late -r __node:=m \
             -r m:/tf:=tf -r depth/image:=cam/depth/rect -r rostopic://scan:=~/laser"
        ),
        "/points /uav/cam/depth/rect /uav/cam/depth/camera_info /uav/m/laser /tf_static /uav/tf"
    );
    assert_eq!(
        topics(
            "-p cloud_topics:=[a,b] -p scan_topics:=[] -r depth/camera_info:=c -p pose_source:=pose"
        ),
        "/a /b /depth/image /c /tf_static /pose"
    );
}

#[test]
fn a_file_applies_by_node_and_later_values_win() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("parameters.yaml");
    let text = "/**:\n  ros__parameters: {voxel: 0.3, max_range: 9, wheel_base: 2}\n\
                uav:\n  fiesta:\n    ros__parameters:\n      height_band: [-1, 2.5]\n      window: 7\n\
                other:\n  ros__parameters: {max_range: 1}\n";
    std::fs::write(&file, text).unwrap();
    let arguments =
        format!("-p voxel:=0.1 --params-file {} -p window:=8 -r __ns:=/uav", file.display());
    let found = config(&arguments).unwrap().settings;
    let expected = "voxel = 0.3\nmax-range = 9\nheight-band = [-1, 2.5]\nwindow = 8";
    assert_eq!(found, Settings::from_toml(expected).unwrap());
}

#[test]
fn mistakes_are_named() {
    for (arguments, words) in [
        ("-p voxle:=0.1", "\"voxle\" is no parameter"),
        ("-p voxel=0.1", "NAME:=VALUE"),
        ("-p", "lacks its value"),
        ("-p livox_package:=livox", "must be livox_ros_driver2"),
        ("-p queue_size:=0", "from 1 to"),
        ("-p band:=[1]", "2 numbers"),
        ("-p mount:=[0,0,0,0,0,0,2]", "length 2"),
        ("-p band:=[&a,*a]", "aliases"),
        ("-p save_on_exit:=map", "save_folder"),
        ("-r cloud:=9lives", "no ROS name"),
        ("-r cloud:=scan", "two inputs"),
    ] {
        let error = format!("{:#}", config(arguments).err().unwrap());
        assert!(error.contains(words), "{arguments}: {error}");
    }
}

#[test]
fn a_name_cannot_leave_the_folder() {
    let folder = Some(Path::new("maps"));
    assert_eq!(save_path(folder, "Halle 2.fiesta").unwrap(), Path::new("maps/Halle 2.fiesta"));
    assert_eq!(save_path(folder, "notes.txt").unwrap(), Path::new("maps/notes.txt.fiesta"));
    for name in ["", "..", "../up", "/tmp/map", "a/b", "a\\b", "a\0", ".hidden"] {
        assert!(save_path(folder, name).is_err(), "{name:?}");
    }
}
