//! What values and options mean, and what is said of those that mean nothing here.

use super::*;
use fiesta_io::ErrorKind;

#[test]
fn an_organised_clouds_empty_beam_keeps_the_direction_of_its_last_return() {
    let mut bag = Bag::new(Wire::Cdr);
    let gaps = [[f32::INFINITY; 3], [f32::NEG_INFINITY; 3], [f32::NAN; 3]];
    for points in [[[1.0, 2.0, 3.0]; 3], gaps] {
        bag.cloud("/points", 10.0, "sensor", &points);
        // One column of three rows.
        let bytes = &mut bag.messages.last_mut().unwrap().bytes;
        (bytes[24], bytes[28]) = (3, 1);
    }
    let reading = bag.read(options().world_frame("sensor"));
    let RangeData::Cloud(cloud) = reading.frames[1].data() else { panic!("no cloud") };
    assert_eq!(cloud.missing_directions(), [[1.0, 2.0, 3.0]]);
}

#[test]
fn a_cloud_with_x_forward_in_an_optical_frame_is_warned_of() {
    let points = Vec::from_iter((-20..20).map(|at| [2.0, 0.0, at as f32 / 20.0]));
    let mut bag = Bag::new(Wire::Cdr);
    bag.cloud("/points", 10.0, "camera_optical", &points)
        .fix(["map", "camera_optical"], Isometry3::identity());
    let notices = bag.read(options().camera_body_frame(true)).notices;
    assert_says(
        &notices,
        &[
            "warning: --camera-body-frame has no effect",
            "behind that camera",
            "--pose-axes optical",
        ],
    );
    let reading = bag.read(options().pose_axes(fiesta_core::PoseAxes::Optical));
    assert!(!reading.notices.contains("warning"), "{}", reading.notices);
    assert_near(
        &[(reading.frames[0].world_from_sensor() * Point3::new(2.0, 1.0, 0.5)).into()],
        &[[-1.0, -0.5, 2.0]],
    );
}

#[test]
fn each_option_that_can_do_nothing_is_named() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.scans("/points", "lidar", 2).fix(["map", "lidar"], mounting());
    let idle = options()
        .depth_scale(5.0)
        .depth_along_ray(true)
        .invert_poses(true)
        .time_offset(1.0)
        .pose_offset(1.0);
    let notices = bag.read(idle).notices;
    for flag in ["depth-scale", "depth-along-ray", "invert-poses", "time-offset", "pose-offset"] {
        assert_says(&notices, &[&format!("warning: --{flag} has no effect")]);
    }
}

#[test]
fn range_data_in_a_form_that_is_not_read_is_named_with_its_converter() {
    for (kind, tool) in [
        ("point_cloud_interfaces/CompressedPointCloud2", "republish"),
        ("stereo_msgs/DisparityImage", "stereo_image_proc"),
    ] {
        let refusal = Bag::new(Wire::Cdr)
            .add("/packed", kind, 10.0, |it| it.header(10.0, "lidar"))
            .refusal(options());
        assert_says(&refusal, &["/packed", tool]);
    }
}

/// Where the record with this opcode starts.
fn record(file: &[u8], opcode: u8) -> usize {
    let next =
        |at: &usize| Some(at + 9 + u64::from_le_bytes(*file[at + 1..].first_chunk()?) as usize);
    std::iter::successors(Some(8), next).find(|at| file[*at] == opcode).unwrap()
}

#[test]
fn mcap_chunks_may_have_further_fields_and_the_datas_checksum_is_checked() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.drive(["odom", "lidar"], 4).scans("/points", "lidar", 3).sort();
    for packer in [PLAIN, writer::ZSTD] {
        let mut file = bag.mcap(packer, 100);
        let (chunk, end) = (record(&file, 6), record(&file, 0x0f));
        file.splice(end..end, [7; 5]);
        file[chunk + 1..chunk + 9].copy_from_slice(&((end + 5 - chunk - 9) as u64).to_le_bytes());
        with_file(&file, |path| read(path, options())).unwrap().assert_poses(3, robot);
    }
    let mut file = bag.mcap(PLAIN, 100);
    let end = record(&file, 0x0f);
    let checksum = crc32fast::hash(&file[..end]).to_le_bytes();
    file[end + 9..end + 13].copy_from_slice(&checksum);
    with_file(&file, |path| read(path, options())).unwrap().assert_poses(3, robot);
    file[end - 40] ^= 0x10;
    assert_eq!(
        with_file(&file, |path| read(path, options())).unwrap_err().kind(),
        ErrorKind::Damaged
    );
}
