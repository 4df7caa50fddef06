//! Range messages, each decoded in a frame that stands still.

use super::*;
use fiesta_core::Intrinsics;
use fiesta_io::{ErrorKind, RangeKind};

fn still() -> RecordingOptions {
    options().world_frame("sensor")
}

fn pinhole() -> RecordingOptions {
    still().intrinsics(Intrinsics::new(1.0, 1.0, 0.0, 0.0).unwrap())
}

impl Bag {
    pub(super) fn laser_scan(&mut self, ranges: &[f32]) -> &mut Self {
        let quarter = std::f32::consts::FRAC_PI_2;
        self.add("/scan", "sensor_msgs/LaserScan", 10.0, |fields| {
            fields.header(10.0, "sensor").singles(&[0.0, 0.0, quarter, 0.0, 0.0, 0.1, 8.0]);
            fields.words(&[ranges.len() as u32]).singles(ranges).words(&[0])
        })
    }

    pub(super) fn image(
        &mut self,
        topic: &str,
        format: &str,
        [width, height]: [u32; 2],
        data: &[u8],
    ) -> &mut Self {
        self.add(topic, "sensor_msgs/Image", 10.0, |fields| {
            fields.header(10.0, "sensor").words(&[height, width]).text(format);
            fields.raw(&[0]).words(&[data.len() as u32 / height]).bytes(data)
        })
    }

    /// K has focal lengths of 4, and P of 8.
    pub(super) fn camera_info(
        &mut self,
        topic: &str,
        frame: &str,
        model: &str,
        distortion: &[f64],
        binning: u32,
    ) -> &mut Self {
        self.add(topic, "sensor_msgs/CameraInfo", 10.0, |fields| {
            fields.header(10.0, frame).words(&[binning, 2 * binning]).text(model);
            fields.words(&[distortion.len() as u32]).doubles(distortion);
            fields.doubles(&[4.0, 0.0, 0.0, 0.0, 4.0, 0.0, 0.0, 0.0, 1.0]).doubles(&[0.0; 9]);
            fields.doubles(&[8.0, 0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
            fields.words(&[binning, binning, 0, 0, 0, 0]).raw(&[0])
        })
    }

    /// Pixels of 0, 1000 and 998 mm: one empty, two valid, +1000 and −2.
    pub(super) fn rvl(&mut self, format: &str) -> &mut Self {
        let header = [0.0f32, 3000.0, -500.0].map(f32::to_le_bytes);
        let data =
            [header.concat(), [3u32, 1, 0x128a_f330].map(u32::to_le_bytes).concat()].concat();
        self.add("/depth/compressedDepth", "sensor_msgs/CompressedImage", 10.0, |fields| {
            fields.header(10.0, "sensor").text(format).bytes(&data)
        })
    }
}

/// Two pixels: one empty, and one at 2 m.
pub(super) const PIXELS: &[u8] = &[0, 0, 0xd0, 0x07];

#[test]
fn a_scans_empty_beams_have_directions_and_those_too_near_or_invalid_have_none() {
    let ranges = [2.0, f32::INFINITY, 0.0, f32::NAN, 8.0, 3.0, f32::NEG_INFINITY, 0.05];
    let reading = Bag::new(Wire::Ros1).laser_scan(&ranges).read(still());
    assert_near(&points(&reading.frames[0]), &[[2.0, 0.0, 0.0], [0.0, 3.0, 0.0]]);
    let RangeData::Cloud(cloud) = reading.frames[0].data() else { panic!("no cloud") };
    let empty: Vec<_> = cloud.missing_directions().iter().map(|beam| beam.map(f64::from)).collect();
    assert_near(&empty, &[[0.0, 1.0, 0.0], [1.0, 0.0, 0.0]]);
}

#[test]
fn livox_points_are_read_with_and_without_their_tag() {
    for (wire, tail) in [(Wire::Ros1, 2), (Wire::Ros1, 3), (Wire::Cdr, 3), (Wire::BigEndianCdr, 3)]
    {
        let mut bag = Bag::new(wire);
        bag.add("/livox", "livox_ros_driver/CustomMsg", 10.0, |fields| {
            fields.header(10.0, "sensor").doubles(&[0.0]).words(&[2, 0, 2]);
            fields.words(&[5]).singles(&[1.0, 2.0, 3.0]).raw(&vec![9; tail]);
            fields.words(&[6]).singles(&[4.0, 5.0, 6.0]).raw(&vec![9; tail])
        });
        assert_eq!(points(&bag.read(still()).frames[0]), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    }
}

#[test]
fn rvl_gives_millimetres_or_inverse_depth() {
    let reading = Bag::new(Wire::Cdr).rvl("16UC1; compressedDepth rvl").read(pinhole());
    assert_near(&points(&reading.frames[0]), &[[1.0, 0.0, 1.0], [1.996, 0.0, 0.998]]);
    let reading = Bag::new(Wire::Cdr).rvl("32FC1; compressedDepth rvl").read(pinhole());
    let far = 3000.0 / 1498.0;
    assert_near(&points(&reading.frames[0]), &[[2.0, 0.0, 2.0], [2.0 * far, 0.0, far]]);
}

#[test]
fn distortion_is_undone_unless_the_topic_is_rectified() {
    let x_of = |topic: &str, model: &str, distortion: &[f64], binning| {
        let mut bag = Bag::new(Wire::Cdr);
        bag.image(topic, "16UC1", [2, 1], PIXELS);
        bag.camera_info("/depth/camera_info", "", model, distortion, binning);
        assert_eq!(bag.with_file(|path| still().open(path).unwrap().kind()), RangeKind::Depth);
        points(&bag.read(still()).frames[0])[0][0]
    };
    assert_eq!(x_of("/depth/image_raw", "plumb_bob", &[0.0; 5], 1), 0.5);
    assert_eq!(x_of("/depth/image_raw", "plumb_bob", &[0.0; 5], 2), 1.0);
    assert_eq!(x_of("/depth/image_rect_raw", "plumb_bob", &[0.5], 1), 0.25);
    let slope = x_of("/depth/image_raw", "plumb_bob", &[0.5], 1) / 2.0;
    assert!((slope * (1.0 + 0.5 * slope * slope) - 0.25).abs() < 1e-6);
    assert!(
        (x_of("/depth/image_raw", "equidistant", &[0.0; 4], 1) / 2.0 - 0.25f64.tan()).abs() < 1e-6
    );
}

#[test]
fn a_calibration_that_is_not_the_images_own_is_refused() {
    let with = |size, topic, frame, model| {
        let mut bag = Bag::new(Wire::Cdr);
        bag.image("/depth/image", "16UC1", size, PIXELS).camera_info(
            topic,
            frame,
            model,
            &[0.1],
            1,
        );
        bag
    };
    let colour = with([2, 1], "/colour/camera_info", "colour", "plumb_bob");
    assert_says(&colour.refusal(still()), &["/colour/camera_info has 4,4,0,0", "--intrinsics"]);
    assert_eq!(
        with([2, 1], "/colour/camera_info", "sensor", "plumb_bob").read(still()).frames.len(),
        1
    );
    assert_says(&with([2, 1], "/depth/camera_info", "", "ftheta").refusal(still()), &["ftheta"]);
    let resized = with([1, 2], "/depth/camera_info", "", "plumb_bob");
    assert_says(&resized.refusal(still()), &["1×2", "2×1", "--intrinsics"]);
}

#[test]
fn a_camera_posed_by_its_body_sees_along_x() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.image("/depth", "32FC1", [1, 1], &2000f32.to_le_bytes());
    let reading = bag.read(pinhole().camera_body_frame(true).depth_scale(1000.0));
    let frame = &reading.frames[0];
    let in_world = frame.world_from_sensor() * Point3::from(points(frame)[0]);
    assert_near(&[in_world.into()], &[[2.0, 0.0, 0.0]]);
    assert_says(&bag.read(pinhole()).notices, &["--depth-scale"]);
}

#[test]
fn colour_and_infrared_are_not_taken_for_depth() {
    let mut bag = Bag::new(Wire::Ros1);
    bag.image("/colour", "rgba8", [1, 1], PIXELS).image("/ir", "mono16", [2, 1], PIXELS);
    bag.image("/range", "16UC1", [2, 1], PIXELS);
    assert_says(&bag.read(pinhole()).notices, &["reading /range"]);
    assert_says(&bag.refusal(pinhole().topic("/colour")), &["rgba8", "not depth"]);
}

#[test]
fn a_malformed_message_is_counted_and_the_rest_are_read() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.scans("/points", "sensor", 4);
    let length = bag.messages[1].bytes.len();
    bag.messages[1].bytes.truncate(length - 5);
    bag.messages[2].bytes.truncate(6);
    let reading = bag.read(still());
    assert_eq!((reading.frames.len(), reading.dropped()), (2, vec![("unreadable message", 2)]));
    assert_says(&reading.notices, &["warning", "/points at 10.150 s"]);
}

#[test]
fn sizes_past_a_limit_are_refused_by_name() {
    let mut cloud = Bag::new(Wire::Cdr);
    cloud.add("/points", "sensor_msgs/PointCloud2", 10.0, |fields| {
        fields.header(10.0, "sensor").words(&[u32::MAX, u32::MAX, 0]).raw(&[0]).words(&[12, 0, 0])
    });
    let mut image = Bag::new(Wire::Cdr);
    image.image("/depth", "16UC1", [100_000; 2], PIXELS);
    let mut tree = Bag::new(Wire::Cdr);
    for link in 0..=fiesta_io::limits::FRAME_LINKS {
        tree.fix([&link.to_string(), &(link + 1).to_string()], mounting());
    }
    let deep = tree.part(0..300).scans("/points", "300", 1).clone();
    for (bag, what) in [
        (deep, "frames above a frame"),
        (cloud, "points in a frame"),
        (image, "pixels in an image"),
        (tree, "links"),
    ] {
        let error = bag.with_file(|path| read(path, pinhole())).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert_says(error.cause(), &[what]);
    }
}
