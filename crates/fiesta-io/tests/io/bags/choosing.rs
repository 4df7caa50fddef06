//! What is chosen for the user, and what is asked of them.

use super::*;

impl Bag {
    /// The robot's poses on a topic of their own. `child` is `None` for types that have none.
    fn pose_topic(&mut self, topic: &str, type_name: &str, child: Option<&str>) -> &mut Self {
        times(10.0, 4).fold(self, |bag, time| {
            bag.add(topic, type_name, time, |fields| {
                fields.header(time, "odom");
                child.map(|child| fields.text(child));
                fields.pose(&robot(time)).doubles(&[0.0; 36])
            })
        })
    }
}

fn scanning(frame: &str) -> Bag {
    Bag::new(Wire::Cdr).scans("/points", frame, 3).clone()
}

#[test]
fn every_type_of_pose_topic_goes_on_through_the_static_links() {
    for (type_name, child) in [
        ("nav_msgs/Odometry", Some("base")),
        ("geometry_msgs/TransformStamped", Some("/base")),
        ("geometry_msgs/PoseStamped", None),
        ("geometry_msgs/PoseWithCovarianceStamped", None),
    ] {
        let mut bag = scanning("lidar");
        bag.pose_topic("/pose", type_name, child).sort();
        let mounted = options().body_from_sensor(mounting());
        bag.read(mounted).assert_poses(3, |time| robot(time) * mounting());
        let reading = bag.fix(["base", "lidar"], mounting()).read(options());
        reading.assert_poses(3, |time| robot(time) * mounting());
        assert_says(&reading.notices, &["odom → base → lidar", "/pose"]);
    }
}

#[test]
fn tf_wins_over_a_pose_topic_unless_that_is_named() {
    let mut bag = scanning("lidar");
    for time in times(10.0, 4) {
        bag.tf("/tf", time, ["odom", "footprint"], Isometry3::translation(time, 0.0, 0.0));
    }
    bag.fix(["footprint", "base"], mounting()).fix(["base", "lidar"], Isometry3::identity());
    bag.pose_topic("/truth", "nav_msgs/Odometry", Some("base")).sort();
    bag.read(options()).assert_poses(3, |time| Isometry3::translation(time, 0.0, 0.0) * mounting());
    bag.read(options().pose_topic("truth")).assert_poses(3, robot);
}

#[test]
fn several_pose_topics_are_listed_and_a_goal_is_not_among_them() {
    let mut bag = scanning("lidar");
    bag.pose_topic("/goal_pose", "geometry_msgs/PoseStamped", None);
    assert_says(&bag.sort().refusal(options()), &["no poses"]);
    bag.pose_topic("/a", "geometry_msgs/PoseStamped", None);
    bag.pose_topic("/b", "geometry_msgs/PoseStamped", None).sort();
    assert_says(&bag.refusal(options()), &["--pose-topic /a or --pose-topic /b"]);
    assert_eq!(bag.describe().map_arguments, ["--pose-topic", "/a"]);
    assert_says(&bag.refusal(options().pose_topic("/points")), &["has no poses", "/a and /b"]);
}

#[test]
fn several_sensors_are_listed_and_can_feed_one_map() {
    let mut bag = scanning("front");
    bag.scans("/rear points", "rear", 2).drive(["odom", "front"], 4).sort();
    let reading = bag.read(options());
    assert_says(&reading.notices, &["/rear points is left out"]);

    bag.fix(["front", "rear"], mounting());
    assert_says(&bag.refusal(options()), &["--topic /points or --topic '/rear points'"]);
    assert_says(&bag.refusal(options().topic("/pts")), &["no topic /pts", "/points and /rear"]);
    let reading = bag.read(options().topic("rear points").topic("/points"));
    let sensors: Vec<_> = reading.frames.iter().map(Frame::sensor).collect();
    assert_eq!(sensors, [1, 0, 1, 0, 1]);
    assert_pose(&reading.frames[0], robot(10.05));
    assert_pose(&reading.frames[1], robot(10.05) * mounting());
}

#[test]
fn a_broken_chain_names_the_missing_link_and_a_mounting_mends_it() {
    let mut bag = scanning("lidar");
    bag.drive(["odom", "base"], 4).drive(["base", "wheel"], 4).fix(["mast", "lidar"], mounting());
    assert_says(&bag.sort().refusal(options()), &["lacks the link `base` → `mast`;", "--mount"]);
    let mounted = options().body_from_sensor(mounting());
    bag.read(mounted.clone()).assert_poses(3, |time| robot(time) * mounting());

    bag.drive(["odom", "other"], 4).sort();
    assert_says(&bag.refusal(mounted.clone()), &["--sensor-frame base or --sensor-frame other"]);
    bag.read(mounted.sensor_frame("other")).assert_poses(3, |time| robot(time) * mounting());

    let mut bag = scanning("lidar");
    bag.drive(["map", "odom"], 4).fix(["base", "lidar"], mounting()).sort();
    assert_says(&bag.refusal(options()), &["`odom` → `base`"]);

    let mut bag = scanning("lidar");
    bag.pose_topic("/odom", "nav_msgs/Odometry", Some("base")).sort();
    assert_says(&bag.refusal(options()), &["/odom", "`base` → `lidar`", "--mount"]);
}

#[test]
fn a_sensor_without_poses_is_taken_to_stand_still_only_on_request() {
    let mut bag = scanning("lidar");
    bag.fix(["base_link", "lidar"], mounting()).drive(["base_link", "wheel"], 4).sort();
    assert_says(&bag.refusal(options()), &["no poses", "--poses", "--world-frame base_link"]);
    bag.read(options().world_frame("base_link")).assert_poses(3, |_| mounting());
    assert_says(&bag.refusal(options().world_frame("map")), &["`map`", "`base_link`"]);
    bag.fix(["world", "base_link"], Isometry3::identity())
        .read(options())
        .assert_poses(3, |_| mounting());
}

#[test]
fn two_worlds_are_listed_and_a_loop_ends() {
    let mut bag = scanning("lidar");
    bag.drive(["odom", "lidar"], 4).drive(["vicon", "lidar"], 4).sort();
    assert_says(&bag.refusal(options()), &["--world-frame odom or --world-frame vicon"]);
    bag.read(options().world_frame("vicon")).assert_poses(3, robot);

    let mut bag = scanning("lidar");
    bag.drive(["a", "lidar"], 4).drive(["lidar", "a"], 4).sort();
    assert_says(&bag.refusal(options()), &["loop", "--world-frame a"]);
}

#[test]
fn each_robots_namespace_has_its_own_tf() {
    let mut bag = Bag::new(Wire::Cdr);
    for time in times(10.0, 4) {
        bag.tf("/one/tf", time, ["odom", "lidar"], robot(time));
        bag.tf("/two/tf", time, ["odom", "lidar"], mounting());
    }
    bag.scans("/one/points", "lidar", 3).scans("/two/points", "lidar", 3).sort();
    bag.read(options().topic("/one/points")).assert_poses(3, robot);
    bag.read(options().topic("/two/points")).assert_poses(3, |_| mounting());
    assert_says(
        &bag.refusal(options().topic("/one/points").topic("/two/points")),
        &["/one/tf", "/two/tf"],
    );
}

#[test]
fn a_cloud_in_the_world_frame_stays_there_and_its_rays_start_at_the_sensor() {
    let check = |bag: &mut Bag, options, sensor: &dyn Fn(f64) -> Isometry3<f64>| {
        let reading = bag.sort().read(options);
        reading.assert_poses(3, sensor);
        for frame in &reading.frames {
            let in_world = frame.world_from_sensor() * Point3::from(points(frame)[0]);
            assert_near(&[in_world.into()], &[[1.0, 2.0, 3.0]]);
        }
    };
    let mounted = |time| robot(time) * mounting();
    let mut bag = scanning("camera_init");
    check(bag.drive(["camera_init", "body"], 4), options(), &robot);
    check(&mut bag, options().body_from_sensor(mounting()), &mounted);
    bag.fix(["body", "imu"], robot(1.0)).fix(["body", "livox"], mounting());
    check(&mut bag, options(), &mounted);
    bag.fix(["body", "rear_lidar"], robot(2.0));
    assert_says(&bag.refusal(options()), &["--sensor-frame livox or --sensor-frame rear_lidar"]);
    check(&mut bag, options().sensor_frame("livox"), &mounted);

    check(
        scanning("odom").pose_topic("/odom", "nav_msgs/Odometry", Some("body")),
        options(),
        &robot,
    );
    check(
        scanning("odom").pose_topic("/pose", "geometry_msgs/PoseStamped", None),
        options(),
        &robot,
    );
    let mut bag = scanning("odom");
    bag.pose_topic("/odom", "nav_msgs/Odometry", Some("body"))
        .fix(["map", "odom"], Isometry3::identity());
    check(&mut bag, options(), &robot);
    check(&mut bag, options().world_frame("odom"), &robot);
}

#[test]
fn the_description_has_the_topics_the_tree_and_options_that_work() {
    let mut bag = scanning("lidar");
    bag.scans("/second", "lidar", 2).drive(["odom", "base"], 4).fix(["base", "lidar"], mounting());
    let description =
        bag.add("/chatter", "std_msgs/String", 12.0, |fields| fields.text("hi")).sort().describe();
    let topics: Vec<_> =
        description.topics.iter().map(|topic| (&*topic.name, topic.count)).collect();
    assert_eq!(
        topics,
        [("/chatter", 1), ("/points", 3), ("/second", 2), ("/tf", 4), ("/tf_static", 1)]
    );
    assert_eq!(description.topics[1].message_type, "sensor_msgs/msg/PointCloud2");
    assert_eq!(description.topics[1].time_span, Some([10.05, 10.25]));
    let links: Vec<_> = description
        .links
        .iter()
        .map(|link| (&*link.parent, &*link.child, link.is_static))
        .collect();
    assert_eq!(links, [("base", "lidar", true), ("odom", "base", false)]);
    assert_eq!(description.map_arguments, ["--topic", "/points"]);
    assert_eq!((description.frames, description.problem), (Some(3), None));

    let description = Bag::new(Wire::Ros1).drive(["odom", "base"], 4).describe();
    assert_says(&description.problem.unwrap(), &["no range data", "/tf"]);
}
