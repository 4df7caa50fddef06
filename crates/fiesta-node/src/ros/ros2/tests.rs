use super::*;

fn config(arguments: &str) -> Result<Config> {
    let words: Vec<_> =
        format!("--ros-args {arguments}").split_whitespace().map(String::from).collect();
    Config::from_arguments(&words)
}

fn topics(arguments: &str) -> String {
    let parameters = config(arguments).unwrap().parameters;
    let topics: Vec<_> = parameters.inputs().iter().map(|it| it.topic.as_str()).collect();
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
    let arguments = format!(
        "-p voxel:=0.1 --params-file {} -p window:=8 -p max_range:='' -r __ns:=/uav",
        file.display()
    );
    let node = crate::Node::new(&config(&arguments).unwrap().parameters, |_, _| {});
    let values = node.unwrap().values();
    let found = ["voxel", "max_range", "height_band", "window"].map(|name| values[name].join(" "));
    assert_eq!(found, ["0.3", "9", "-1 2.5", "8"]);
}

#[test]
fn what_launch_passes_to_every_node_is_taken() {
    let given = config(
        "--enclave / --log-level info --disable-rosout-logs -p use_sim_time:=True -p robot_name:=a \
         -p qos_overrides./tf.subscription.depth:=5 -p world_frame:= -- --ros-args -p voxel:=0.2",
    );
    assert!(given.unwrap().use_sim_time);
}

#[test]
fn mistakes_are_named() {
    for (arguments, words) in [
        ("-p voxle:=0.1", "\"voxle\" is no parameter"),
        ("-p voxel=0.1", "NAME:=VALUE"),
        ("-p", "lacks its value"),
        ("-p livox_package:=livox", "must be livox_ros_driver2"),
        ("-p reliable:=1", "true or false"),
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
