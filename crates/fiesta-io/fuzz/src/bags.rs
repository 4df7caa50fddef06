//! Drives the bag readers. Each container's target fixes the magic number and varies the rest.

use fiesta_core::{Intrinsics, RangeData};
use fiesta_io::{Error, ErrorKind, RecordingOptions};
use std::path::Path;

const MCAP_MAGIC: &[u8] = b"\x89MCAP0\r\n";

/// Describes the bag, then reads it with the options that the description suggests.
fn read(
    folder: &Path,
    magic: &[u8],
    bytes: &[u8],
    mut options: RecordingOptions,
) -> Result<(), Error> {
    let path = folder.join("a.bag");
    let _ = std::fs::remove_file(&path);
    std::fs::write(&path, [magic, bytes.get(magic.len()..).unwrap_or_default()].concat()).unwrap();
    let description = options.describe(&path)?;
    let mut words = description.map_arguments.iter();
    while let Some(word) = words.next() {
        let (flag, value) = match word.split_once('=') {
            None if word != "--camera-body-frame" => (&**word, &**words.next().unwrap()),
            joined => joined.unwrap_or_default(),
        };
        options = match flag {
            "--topic" => options.topic(value),
            "--pose-topic" => options.pose_topic(value),
            "--world-frame" => options.world_frame(value),
            "--sensor-frame" => options.sensor_frame(value),
            "--time-offset" => options.time_offset(value.parse().unwrap()),
            _ => options.camera_body_frame(true),
        };
    }
    if let Ok(excerpt) = options.excerpt(&path)
        && let Ok(poses) = excerpt.poses(&options)
    {
        (0..excerpt.frames.len()).for_each(|frame| _ = poses(frame, 0.1));
    }
    let recording = options.open(&path);
    assert_eq!(recording.is_ok(), description.problem.is_none(), "{description:?}");
    for frame in recording? {
        match frame.as_ref().map(|frame| frame.data()) {
            Ok(RangeData::Cloud(cloud)) => drop(cloud.points().last()),
            Ok(RangeData::Depth(image)) => drop(image.depth(image.width() - 1, image.height() - 1)),
            Err(error) if error.kind() != ErrorKind::Pose => return frame.map(drop),
            _ => {}
        }
    }
    Ok(())
}

pub fn ros1(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    read(folder, b"#ROSBAG V2.0\n", bytes, RecordingOptions::new())
}

pub fn mcap(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    read(folder, MCAP_MAGIC, bytes, RecordingOptions::new())
}

pub fn db3(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    read(folder, b"SQLite format 3\0", bytes, RecordingOptions::new())
}

/// Messages in a container that is always sound. The first byte chooses the serialisation and
/// whether intrinsics are given. Then `@@` comes before each message, and a byte for its type.
pub fn messages(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    const CHANNELS: [(&str, &str); 12] = [
        ("/points", "sensor_msgs/PointCloud2"),
        ("/livox", "livox_ros_driver/CustomMsg"),
        ("/scan", "sensor_msgs/LaserScan"),
        ("/depth/image", "sensor_msgs/Image"),
        ("/depth/image/compressedDepth", "sensor_msgs/CompressedImage"),
        ("/depth/camera_info", "sensor_msgs/CameraInfo"),
        ("/tf", "tf2_msgs/TFMessage"),
        ("/tf_static", "tf2_msgs/TFMessage"),
        ("/odom", "nav_msgs/Odometry"),
        ("/pose", "geometry_msgs/PoseStamped"),
        ("/transform", "geometry_msgs/TransformStamped"),
        ("/px4", "px4_msgs/VehicleOdometry"),
    ];
    let Some((mode, mut rest)) = bytes.split_first() else { return Ok(()) };
    let text = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let mut file = MCAP_MAGIC.to_vec();
    let mut record = |opcode: u8, fields: &[&[u8]]| {
        let content = fields.concat();
        file.extend([&[opcode][..], &(content.len() as u64).to_le_bytes(), &content].concat());
    };
    for ((topic, type_name), id) in CHANNELS.into_iter().zip(1..) {
        record(3, &[&[id, 0], &text(type_name), &[0; 8]]);
        let encoding = text(if mode & 1 == 0 { "ros1" } else { "cdr" });
        record(4, &[&[id, 0, id, 0], &text(topic), &encoding, &[0; 4]]);
    }
    while let [_, _, channel, after @ ..] = rest {
        let end = after.windows(2).position(|pair| pair == b"@@").unwrap_or(after.len());
        record(5, &[&[channel % 12 + 1, 0], &[0; 20], &after[..end]]);
        rest = &after[end..];
    }
    let camera = (mode & 2 != 0).then(|| Intrinsics::new(1.0, 1.0, 0.0, 0.0).unwrap());
    let options = camera.into_iter().fold(RecordingOptions::new(), RecordingOptions::intrinsics);
    read(folder, MCAP_MAGIC, &file, options)
}
