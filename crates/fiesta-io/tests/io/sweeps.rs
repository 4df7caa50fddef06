//! Folders of scans whose points have times.

use crate::samples::*;
use fiesta_core::Frame;
use fiesta_io::Recording;

/// x, y, z and the time.
const ROWS: [[f32; 4]; 3] =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 2.0, 0.0, 0.0625], [0.0, 0.0, 3.0, 0.09375]];
/// The sensor goes along x at 2 m/s, from 5 s on.
const TUM: &str = "5.0 0 0 0 0 0 0 1\n5.1 0.2 0 0 0 0 0 1\n";
const KITTI: &str = "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0.2 0 1 0 0 0 0 1 0\n";

/// Each encoding, with its extension.
fn scans() -> Vec<(&'static str, Vec<u8>)> {
    let pcd = |data: &str, body: &[u8]| {
        let head =
            format!("FIELDS x y z time\nSIZE 4 4 4 4\nTYPE F F F F\nPOINTS 3\nDATA {data}\n");
        ("pcd", [head.as_bytes(), body].concat())
    };
    let ply = |format: &str, body: &[u8]| {
        let fields =
            ["x", "y", "z", "time"].map(|name| format!("property float {name}\n")).concat();
        let head = format!("ply\nformat {format} 1.0\nelement vertex 3\n{fields}end_header\n");
        ("ply", [head.as_bytes(), body].concat())
    };
    let text = ROWS.map(|[x, y, z, time]| format!("{x} {y} {z} {time}\n")).concat();
    let rows = |bytes: fn(f32) -> [u8; 4]| ROWS.map(|row| row.map(bytes).concat()).concat();
    // In LZF, a byte below 32 announces one more than that many bytes, which stand as they are.
    let column = |at: usize| [vec![11], ROWS.map(|row| row[at].to_le_bytes()).concat()].concat();
    let columns = [[52u32, 48].map(u32::to_le_bytes).concat(), [0, 1, 2, 3].map(column).concat()];
    vec![
        pcd("ascii", text.as_bytes()),
        pcd("binary", &rows(f32::to_le_bytes)),
        pcd("binary_compressed", &columns.concat()),
        ply("ascii", text.as_bytes()),
        ply("binary_big_endian", &rows(f32::to_be_bytes)),
    ]
}

fn read(scan: &(&str, Vec<u8>), poses: &str, times: bool) -> (Vec<Frame<'static>>, String) {
    let scratch = Scratch::new();
    for number in 0..2 {
        scratch.put(&format!("{number}.{}", scan.0), &scan.1);
    }
    scratch.put("poses.txt", poses);
    if times {
        scratch.put("times.txt", "5.0\n5.1\n");
    }
    let mut recording = Recording::open(scratch.root()).unwrap();
    let frames = recording.by_ref().collect::<Result<_, _>>().unwrap();
    (frames, recording.take_notices().iter().map(ToString::to_string).collect())
}

#[test]
fn scans_get_sweeps_if_either_they_or_their_poses_have_times() {
    for scan in scans() {
        for (poses, times) in [(TUM, true), (TUM, false), (KITTI, true)] {
            let (frames, notices) = read(&scan, poses, times);
            assert!(frames.len() == 2 && !notices.contains("warning"), "{notices}");
            for (frame, start) in frames.iter().zip([0.0, 0.2]) {
                let sweep = frame.sweep().unwrap();
                for (time, row) in sweep.times().iter().zip(ROWS) {
                    let x = sweep.pose_at(*time).translation.x;
                    assert!((x - (start + 2.0 * f64::from(row[3]))).abs() < 1e-6, "{x}");
                }
            }
        }
    }
}

#[test]
fn with_no_time_for_any_frame_scans_are_mapped_as_they_are_with_a_warning() {
    let (frames, notices) = read(&scans()[0], KITTI, false);
    assert!(frames.len() == 2 && frames.iter().all(|frame| frame.sweep().is_none()));
    assert!(notices.contains("are not de-skewed"), "{notices}");
}
