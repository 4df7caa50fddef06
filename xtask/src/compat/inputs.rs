//! The files that the releases' commands and examples name: small scenes of one wall.

use super::today::Today;
use crate::bag_writer::{Bag, LZ4, Wire, ZSTD};
use crate::workspace::run;
use anyhow::{Context, Result};
use fiesta_core::{Frame, Isometry3, Point3, PointCloud};
use fiesta_map::{Mapper, State};
use std::fs;
use std::path::Path;
use std::process::Command;

pub const CLOUD_TOPIC: &str = "/camera/depth_registered/points";

/// Each name in the docs, with its place under `FIESTA_DATA`.
const REAL_DATA: [(&str, &str); 3] = [
    ("overtake.bag", "bags/ros1/datmo/overtake_ego.bag"),
    ("demo.launch", "formats/fiesta_launch/demo.launch"),
    ("cow_and_lady.launch", "formats/fiesta_launch/cow_and_lady.launch"),
];

pub fn is_real_data(name: &str) -> bool {
    REAL_DATA.iter().any(|(known, _)| *known == name)
}

pub fn write(folder: &Path, today: &Today) -> Result<()> {
    fs::create_dir_all(folder.join("scans"))?;
    if let Some(data) = &today.data {
        for (name, source) in REAL_DATA.map(|(name, source)| (name, data.join(source))) {
            let bytes = fs::read(&source).with_context(|| source.display().to_string())?;
            fs::write(folder.join(name), bytes)?;
        }
    }

    let wall = wall();
    let count = wall.len();
    let rows = String::from_iter(wall.iter().map(|[x, y, z]| format!("{x} {y} {z}\n")));
    let pcd = format!(
        "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\n\
         WIDTH {count}\nHEIGHT 1\nPOINTS {count}\nDATA ascii\n{rows}"
    );
    let ply = format!(
        "ply\nformat ascii 1.0\nelement vertex {count}\n\
         property float x\nproperty float y\nproperty float z\nend_header\n{rows}"
    );
    fs::write(folder.join("scans/0.pcd"), &pcd)?;
    fs::write(folder.join("scans/1.pcd"), &pcd)?;
    fs::write(folder.join("poses.txt"), "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0 0 1 0 0.1 0 0 1 0\n")?;
    fs::write(folder.join("building.ply"), ply)?;
    fs::write(folder.join("flight.bag"), depth_flight().ros1(LZ4, 200))?;
    for name in ["data.bag", "first.bag", "RECORDING"] {
        fs::write(folder.join(name), cloud_flight(Wire::Ros1, CLOUD_TOPIC, &wall).ros1(LZ4, 200))?;
    }
    let lidar = cloud_flight(Wire::Cdr, "/velodyne_points", &wall);
    fs::write(folder.join("flight.mcap"), lidar.mcap(ZSTD, 200))?;
    fs::write(folder.join("empty.toml"), "")?;
    fs::write(folder.join("drone.toml"), "voxel = 0.2\nworld-frame = \"odom\"\n")?;

    let mut mapper = Mapper::builder().voxel_size(0.1).build()?;
    mapper.integrate(&Frame::new(Isometry3::identity(), PointCloud::from(wall))?)?;
    mapper.update();
    for name in ["wall.fiesta", "map.fiesta", "second.fiesta", "street.fiesta"] {
        mapper.save(folder.join(name))?;
    }
    mapper.set_points([Point3::new(850.0, 0.0, 1.0)], State::Occupied)?;
    Ok(mapper.save(folder.join("city.fiesta"))?)
}

/// What the guide's first steps make. It is large, so it is only for that page.
pub fn write_room(folder: &Path, today: &Today) -> Result<()> {
    run(Command::new(today.executable("simulate_recording")?).arg(folder.join("room")))?;
    fs::write(folder.join("room.toml"), "voxel = 0.1\nmax-range = 10\ndeskew = \"off\"\n")?;
    let arguments = ["map", "room", "--config", "room.toml", "-o", "room.fiesta"];
    let mapped = Command::new(&today.program).current_dir(folder).args(arguments).output()?;
    mapped.status.success().then_some(()).context("the guide's room cannot be mapped")
}

/// 2 m wide and 3 m high, at x = 3.05.
fn wall() -> Vec<[f32; 3]> {
    let along = |step: u16| f32::from(step) * 0.05 - 0.975;
    (0..2400).map(|number| [3.05, along(number % 40), along(number / 40)]).collect()
}

/// With the topics of the original's demo.launch, and long enough to skip 1,200 frames.
fn depth_flight() -> Bag {
    let (width, height, focal) = (16, 12, 40.0);
    let [cx, cy] = [width, height].map(|size| f64::from(size) / 2.0);
    let millimetres = 2000u16.to_le_bytes().repeat((width * height) as usize);
    let mut bag = Bag::new(Wire::Ros1);
    for number in 0..1210 {
        let time = 1000.0 + f64::from(number) / 30.0;
        let position = Point3::new(0.0, f64::from(number) / 1000.0, 1.0);
        let pose = fiesta_sim::pose_looking(position, std::f64::consts::PI, 0.0);
        bag.add("/vins_estimator/camera_pose", "geometry_msgs/PoseStamped", time, |fields| {
            fields.header(time, "world").pose(&pose)
        });
        bag.add("/camera/depth/camera_info", "sensor_msgs/CameraInfo", time, |fields| {
            fields.header(time, "camera").words(&[height, width]).text("plumb_bob").words(&[0]);
            fields.doubles(&[focal, 0.0, cx, 0.0, focal, cy, 0.0, 0.0, 1.0]);
            fields.doubles(&[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]);
            fields.doubles(&[focal, 0.0, cx, 0.0, 0.0, focal, cy, 0.0, 0.0, 0.0, 1.0, 0.0]);
            fields.words(&[0; 6]).raw(&[0])
        });
        bag.add("/camera/depth/image_rect_raw", "sensor_msgs/Image", time, |fields| {
            fields.header(time, "camera").words(&[height, width]).text("16UC1");
            fields.raw(&[0]).words(&[2 * width]).bytes(&millimetres)
        });
    }
    bag
}

/// With the pose topic of the Cow and Lady data set.
fn cloud_flight(wire: Wire, cloud_topic: &str, points: &[[f32; 3]]) -> Bag {
    let mut bag = Bag::new(wire);
    for number in 0..6 {
        let time = 1000.0 + f64::from(number) / 10.0;
        let pose = Isometry3::translation(0.0, f64::from(number) / 100.0, 1.0);
        let topic = "/kinect/vrpn_client/estimated_transform";
        bag.add(topic, "geometry_msgs/TransformStamped", time, |fields| {
            fields.header(time, "odom").text("camera").pose(&pose)
        });
        bag.cloud(cloud_topic, time, "camera", points);
    }
    bag
}
