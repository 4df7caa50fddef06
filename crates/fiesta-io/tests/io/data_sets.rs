//! Data sets, laid out as they are published.

use crate::samples::*;
use fiesta_core::{Frame, Intrinsics, Point3, RangeData};
use fiesta_io::{ErrorKind, Recording, RecordingOptions};

fn in_world(frame: &Frame<'_>) -> Vec<Point3<f64>> {
    let points: Vec<_> = match frame.data() {
        RangeData::Depth(image) => image.points().collect(),
        RangeData::Cloud(cloud) => cloud.points().collect(),
        _ => unreachable!(),
    };
    points.into_iter().map(|point| frame.world_from_sensor() * Point3::from(point)).collect()
}

/// Each frame's first point, and the warnings.
#[track_caller]
fn assert_sees(mut recording: Recording, expected: &[[f64; 3]]) -> usize {
    let found = Vec::from_iter(recording.by_ref().map(|frame| in_world(&frame.unwrap())[0]));
    let is_near = |(a, b): (&Point3<f64>, &[f64; 3])| (a - Point3::from(*b)).norm() < 2e-3;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
    recording.take_remarks().iter().filter(|remark| remark.is_warning()).count()
}

/// 640 × 480, with one pixel at column 560 and row 120.
fn full_size<T: Copy + Default>(value: T) -> Vec<T> {
    let mut pixels = vec![T::default(); 640 * 480];
    pixels[120 * 640 + 560] = value;
    pixels
}

#[test]
fn replica_has_its_camera_and_scale_above_its_scenes() {
    let scratch = Scratch::new();
    let camera = scratch.put(
        "cam_params.json",
        r#"{"camera": {"w": 2, "h": 2, "fx": 2, "fy": 2, "cx": 1, "cy": 1, "scale": 6553.5}}"#,
    );
    scratch.put("room0/results/depth000000.png", png(2, &[13107; 4]));
    scratch.put("room0/results/frame000000.jpg", "not read");
    scratch.put("room0/traj.txt", "1 0 0 7 0 1 0 0 0 0 1 0 0 0 0 1\n");
    let pinhole = Intrinsics::new(2.0, 2.0, 1.0, 1.0).unwrap();
    for options in [
        RecordingOptions::new(),
        RecordingOptions::new().camera_file(camera),
        RecordingOptions::new().intrinsics(pinhole),
    ] {
        assert_eq!(
            assert_sees(options.open(scratch.root().join("room0")).unwrap(), &[[6.0, -1.0, 2.0]]),
            0
        );
    }
}

#[test]
fn scannet_opens_packed_and_exported_and_its_lost_frames_are_dropped() {
    let packed = Scratch::new();
    let file = packed.put("scene0000_00.sens", sens());
    packed.put("scene0000_00_vh_clean.ply", "ply");
    let exported = Scratch::new();
    exported.put("intrinsic/intrinsic_color.txt", "9 0 5 0\n0 9 5 0\n0 0 1 0\n0 0 0 1\n");
    exported.put("intrinsic/intrinsic_depth.txt", "2 0 1 0\n0 2 1 0\n0 0 1 0\n0 0 0 1\n");
    for (frame, pose) in ["-inf -inf -inf -inf\n".repeat(4), LOG[6..].into()].iter().enumerate() {
        exported.put(&format!("pose/{frame}.txt"), pose);
        exported.put(&format!("depth/{frame}.png"), png(2, &[1500; 4]));
        exported.put(&format!("label-filt/{frame}.png"), png(2, &[3; 4]));
    }
    for path in [file, packed.root(), exported.root()] {
        assert_sees(Recording::open(path).unwrap(), &[[6.25, -0.75, 1.5]]);
    }
    let cut = packed.put("cut.sens", &sens()[..500]);
    assert_refused(Recording::open(cut), ErrorKind::Truncated, &["cut.sens"]);
}

#[test]
fn icl_nuim_pairs_by_frame_number_and_has_y_up() {
    let scratch = Scratch::new();
    (0..3).for_each(|frame| {
        drop(scratch.put(&format!("depth/{frame}.png"), png(640, &full_size(10_000))))
    });
    scratch.put(
        "associations.txt",
        String::from_iter((0..3).map(|it| format!("{it} depth/{it}.png {it} rgb/{it}.png\n"))),
    );
    scratch.put("livingRoom0.gt.freiburg", "1 0 0 0 0 0 0 1\n2 7 0 0 0 0 0 1\n");
    let [x, y] = [240.5 / 481.2 * 2.0, 119.5 / 480.0 * 2.0];
    assert_eq!(
        assert_sees(Recording::open(scratch.root()).unwrap(), &[[x, y, 2.0], [x + 7.0, y, 2.0]]),
        0
    );
}

#[test]
fn tartanair_has_arrays_and_cameras_with_x_forward_and_z_down() {
    let scratch = Scratch::new();
    for (side, y) in [("left", 0.0), ("right", 0.25)] {
        scratch.put(
            &format!("depth_{side}/000000_{side}_depth.npy"),
            npy([640, 480], &full_size(4.0)),
        );
        scratch.put(&format!("seg_{side}/000000_{side}_seg.npy"), npy([1, 1], &[0.0]));
        scratch.put(&format!("pose_{side}.txt"), format!("7 {y} 0 0 0 0 1\n"));
    }
    assert_eq!(assert_sees(Recording::open(scratch.root()).unwrap(), &[[11.0, 3.0, -1.5]]), 0);
    assert_sees(
        Recording::open(scratch.root().join("depth_right")).unwrap(),
        &[[11.0, 3.25, -1.5]],
    );
}

#[test]
fn tartanair_v2_keeps_floats_in_the_colours_of_a_png() {
    let (scratch, mut file, [b, g, r, a]) = (Scratch::new(), Vec::new(), 3.2f32.to_le_bytes());
    let mut encoder = png::Encoder::new(&mut file, 640, 640);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(&[r, g, b, a].repeat(640 * 640)).unwrap();
    scratch.put("depth_lcam_front/000000_lcam_front_depth.png", file);
    scratch.put("pose_lcam_front.txt", "0 0 0 0 0 0 1\n");
    assert_sees(Recording::open(scratch.root()).unwrap(), &[[3.2, -3.195, -3.195]]);
}

#[test]
fn a_redwood_log_is_found_and_its_usual_camera_is_a_guess() {
    let scratch = Scratch::new();
    scratch.put("depth/00000.png", png(640, &full_size(2100)));
    scratch.put("trajectory.log", LOG);
    assert_eq!(assert_sees(Recording::open(scratch.root()).unwrap(), &[[7.962, -0.478, 2.1]]), 1);
    scratch.put(
        "intrinsic.json",
        r#"{"width": 640, "height": 480, "intrinsic_matrix": [240, 0, 0, 0, 240, 0, 320, 240, 1]}"#,
    );
    assert_eq!(assert_sees(Recording::open(scratch.root()).unwrap(), &[[9.1, -1.05, 2.1]]), 0);
    scratch.put("trajectory.log", [LOG, &LOG[..22]].concat());
    assert_refused(Recording::open(scratch.root()), ErrorKind::Truncated, &["line 6"]);
}

#[test]
fn scans_with_a_viewpoint_are_read_in_whichever_frame_they_overlap() {
    for (is_placed, has_file, warnings) in
        [(true, false, 0), (false, false, 0), (true, true, 1), (false, true, 0)]
    {
        let scratch = Scratch::new();
        for (scan, x) in [1.0, 3.0].into_iter().enumerate() {
            let points =
                (0..30).map(|y| format!("{} {y} 0.1\n", if is_placed { 9.1 } else { 9.1 - x }));
            let header =
                format!("FIELDS x y z\nVIEWPOINT {x} 0 0 1 0 0 0\nPOINTS 30\nDATA ascii\n");
            scratch.put(&format!("pcd/{scan:06}.pcd"), header + &String::from_iter(points));
        }
        scratch.put("gt_cloud.pcd", "not read");
        if has_file {
            scratch.put("poses.txt", "1 0 0 1 0 1 0 0 0 0 1 0\n1 0 0 3 0 1 0 0 0 0 1 0\n");
        }
        assert_eq!(
            assert_sees(Recording::open(scratch.root()).unwrap(), &[[9.1, 0.0, 0.1]; 2]),
            warnings
        );
    }
}

#[test]
fn poses_that_are_paired_in_order_can_be_shifted() {
    let scratch = Scratch::new();
    (0..3).for_each(|scan| drop(scratch.put(&format!("{scan}.xyz"), "0 0 1\n")));
    scratch.put("poses.txt", "0 0 0 0 0 0 1\n2 0 0 0 0 0 1\n6 0 0 0 0 0 1\n");
    assert_refused(
        Recording::open(scratch.root()),
        ErrorKind::Invalid,
        &["7 numbers", "`x y z qx qy qz qw`"],
    );
    scratch.put("poses.txt", "x y z qx qy qz qw\n0 0 0 0 0 0 1\n2 0 0 0 0 0 1\n6 0 0 0 0 0 1\n");
    let shifted = RecordingOptions::new().pose_offset(0.5).open(scratch.root());
    assert_sees(shifted.unwrap(), &[[1.0, 0.0, 1.0], [4.0, 0.0, 1.0]]);
}
