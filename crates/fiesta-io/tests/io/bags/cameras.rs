//! Which calibration an image gets, and what is made of it.

use super::*;
use fiesta_io::ErrorKind;

/// Four pixels in a row, twice. Only the one in column 3 has a depth: 2 m.
const ROWS: &[u8] = &[0, 0, 0, 0, 0, 0, 0xd0, 7, 0, 0, 0, 0, 0, 0, 0, 0];

#[derive(Clone, Copy)]
struct Info {
    frame: &'static str,
    focal: f64,
    centre: f64,
    tx: f64,
    k1: f64,
    size: [u32; 2],
}

const INFO: Info =
    Info { frame: "optical", focal: 4.0, centre: 2.0, tx: 0.0, k1: 0.0, size: [4, 2] };

impl Bag {
    fn info(
        &mut self,
        topic: &str,
        time: f64,
        Info { frame, focal, centre, tx, k1, size }: Info,
    ) -> &mut Self {
        self.add(topic, "sensor_msgs/CameraInfo", time, |it| {
            it.header(time, frame)
                .words(&[size[1], size[0]])
                .text("plumb_bob")
                .words(&[1])
                .doubles(&[k1]);
            it.doubles(&[focal, 0.0, centre, 0.0, focal, 1.0, 0.0, 0.0, 1.0]).doubles(&[0.0; 9]);
            it.doubles(&[focal, 0.0, centre, tx, 0.0, focal, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0])
                .words(&[0; 6])
                .raw(&[0])
        })
    }

    fn depth(&mut self, topic: &str, time: f64) -> &mut Self {
        self.add(topic, "sensor_msgs/Image", time, |it| {
            it.header(time, "optical")
                .words(&[2, 4])
                .text("16UC1")
                .raw(&[0])
                .words(&[8])
                .bytes(ROWS)
        })
    }

    fn packed(&mut self, format: &str, data: &[u8]) -> &mut Self {
        self.add("/depth/image/compressed", "sensor_msgs/CompressedImage", 10.0, |it| {
            it.header(10.0, "optical").text(format).bytes(data)
        })
    }
}

fn still() -> RecordingOptions {
    options().world_frame("optical")
}

/// Each frame's one point, in the world.
fn seen(reading: &Reading) -> Vec<[f64; 3]> {
    reading
        .frames
        .iter()
        .map(|it| (it.world_from_sensor() * Point3::from(points(it)[0])).into())
        .collect()
}

#[test]
fn the_calibration_is_that_of_the_images_own_frame() {
    let colour = Info { frame: "colour", focal: 8.0, ..INFO };
    for topic in ["/camera/camera_info", "/camera/depth_info"] {
        let mut bag = Bag::new(Wire::Cdr);
        bag.info("/camera/camera_info", 10.0, colour).info(topic, 10.0, INFO).info(
            "/camera/camera_info",
            10.0,
            colour,
        );
        assert_near(&seen(&bag.depth("/camera/depth", 10.0).read(still())), &[[0.5, -0.5, 2.0]]);
    }
    let lone = Bag::new(Wire::Cdr)
        .info("/camera/camera_info", 10.0, colour)
        .depth("/camera/depth", 10.0)
        .read(still());
    assert_says(
        &lone.notices,
        &["warning: /camera/depth is in `optical`, but its CameraInfo is in `colour`"],
    );
}

#[test]
fn the_calibration_is_that_of_the_images_own_time() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.info("/depth/camera_info", 9.0, Info { focal: 0.0, centre: 0.0, ..INFO });
    for (time, focal) in [(10.0, 4.0), (10.1, 4.0), (10.2, 2.0)] {
        // The image comes first, and its pose much later.
        bag.depth("/depth/image", time).info("/depth/camera_info", time, Info { focal, ..INFO });
        bag.tf("/tf", time, ["map", "optical"], Isometry3::identity()).logged_at(time + 1.0);
    }
    assert_near(
        &seen(&bag.sort().read(options())),
        &[[0.5, -0.5, 2.0], [0.5, -0.5, 2.0], [1.0, -1.0, 2.0]],
    );
}

#[test]
fn a_stereo_pairs_second_camera_stands_at_its_baseline() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.info("/right/camera_info", 10.0, Info { tx: -4.0 * 0.3, ..INFO })
        .depth("/right/depth_rect", 10.0);
    assert_near(&seen(&bag.read(still())), &[[0.8, -0.5, 2.0]]);
}

#[test]
fn a_distorted_image_stays_an_image_and_a_stale_centre_is_warned_of() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.info("/depth/camera_info", 10.0, Info { k1: -0.01, centre: 0.5, ..INFO })
        .depth("/depth/image", 10.0);
    let reading = bag.read(still());
    assert!(matches!(reading.frames[0].data(), RangeData::Depth(image) if image.rays().is_some()));
    assert_says(&reading.notices, &["warning: the principal point (0.5, 1)", "4×2"]);

    let mut huge = Bag::new(Wire::Cdr);
    huge.info("/depth/camera_info", 10.0, Info { k1: 0.01, size: [8192; 2], ..INFO })
        .depth("/depth/image", 10.0);
    assert_eq!(huge.with_file(|path| read(path, still())).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn airsims_perspective_depth_is_the_length_of_the_ray() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.info("/front/DepthPerspective/camera_info", 10.0, INFO)
        .depth("/front/DepthPerspective", 10.0);
    let length = |options| Vector3::from(seen(&bag.read(options))[0]).norm();
    assert!((length(still()) - 2.0).abs() < 1e-6 && length(still().depth_along_ray(false)) > 2.1);
}

#[test]
fn tiff_and_compressed_depth_with_a_bare_format_are_read() {
    let pixels = [0, 0, 0, 2000, 0, 0, 0, 0];
    let old = [&[0; 12], &crate::samples::png(4, &pixels)[..]].concat();
    for (format, data) in
        [("16UC1; tiff compressed ", crate::samples::tiff(4, &pixels)), ("16UC1", old)]
    {
        let mut bag = Bag::new(Wire::Cdr);
        bag.info("/depth/camera_info", 10.0, INFO).packed(format, &data);
        assert_near(&seen(&bag.read(still())), &[[0.5, -0.5, 2.0]]);
    }
    assert_says(
        &Bag::new(Wire::Cdr).packed("16UC1; jpeg compressed", &[0; 40]).refusal(still()),
        &["jpeg"],
    );
}
