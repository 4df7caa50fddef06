//! Containers: whole, split, cut short and damaged.

use super::writer::{LZ4, Packer, ZSTD};
use super::*;
use fiesta_io::ErrorKind;
use rand::{RngExt, SeedableRng};
use std::io::Write;

const BZ2: Packer = ("bz2", |bytes| {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
});

impl Bag {
    fn db3(&self) -> Vec<u8> {
        with_file(&[], |path| {
            drop(self.write_db3(path, "PRAGMA page_size = 512; PRAGMA journal_mode = OFF"));
            std::fs::read(path).unwrap()
        })
    }

    pub(super) fn part(&self, range: std::ops::Range<usize>) -> Self {
        Self { messages: self.messages[range].to_vec(), ..self.clone() }
    }
}

fn flight(wire: Wire, frames: u32) -> Bag {
    Bag::new(wire)
        .drive(["odom", "lidar"], frames + 1)
        .scans("/points", "lidar", frames)
        .sort()
        .clone()
}

/// The same messages in every container and compression.
fn files(make: impl Fn(Wire) -> Bag) -> Vec<(&'static str, Vec<u8>)> {
    let (ros1, ros2) = (make(Wire::Ros1), make(Wire::Cdr));
    let mut each_packed = ros2.clone();
    each_packed.messages.iter_mut().for_each(|message| message.bytes = ZSTD.1(&message.bytes));
    vec![
        ("ROS 1 bag", ros1.ros1(PLAIN, 5)),
        ("ROS 1 bag, lz4", ros1.ros1(LZ4, 5)),
        ("ROS 1 bag, bz2", ros1.ros1(BZ2, 5)),
        ("MCAP", ros2.mcap(PLAIN, 5)),
        ("MCAP, lz4", ros1.mcap(LZ4, 5)),
        ("MCAP, zstd", ros2.mcap(ZSTD, 5)),
        ("MCAP, zstd over each message", each_packed.mcap(PLAIN, 5)),
        ("ROS 2 bag in SQLite", ros2.db3()),
        ("ROS 2 bag in SQLite, zstd over each message", each_packed.db3()),
        ("MCAP, zstd over the file", ZSTD.1(&ros2.mcap(PLAIN, 5))),
        ("ROS 2 bag in SQLite, zstd over the file", ZSTD.1(&ros2.db3())),
    ]
}

#[test]
fn every_container_gives_the_same_frames() {
    for (format, bytes) in files(|wire| flight(wire, 12)) {
        with_file(&bytes, |path| {
            assert_eq!(options().describe(path).unwrap().format, format);
            let reading = read(path, options()).unwrap();
            reading.assert_poses(12, robot);
            assert!(reading.frames.iter().all(|frame| points(frame) == [[1.0, 2.0, 3.0]]));
            assert!(!reading.notices.contains("warning"), "{}", reading.notices);
            assert_eq!(
                path.parent().unwrap().read_dir().unwrap().count(),
                1,
                "files were left behind"
            );
        });
    }
}

#[test]
fn a_bag_written_topic_by_topic_is_played_in_the_order_of_time() {
    let by_topic = |wire| {
        let mut bag = Bag::new(wire);
        bag.scans("/a", "lidar", 301)
            .drive(["odom", "lidar"], 302)
            .scans("/b", "lidar", 301)
            .clone()
    };
    for (_, bytes) in files(by_topic) {
        let reading =
            with_file(&bytes, |path| read(path, options().topic("/a").topic("/b"))).unwrap();
        reading.assert_poses(602, robot);
        assert!(reading.frames.is_sorted_by_key(Frame::time));
    }
}

#[test]
fn a_split_bag_is_read_from_its_folder_and_missing_parts_are_named() {
    let (bag, folder) = (flight(Wire::Cdr, 60), tempfile::tempdir().unwrap());
    let path = |name: &str| folder.path().join(name);
    let mut metadata = String::from("rosbag2_bagfile_information:\n  relative_file_paths:\n");
    for part in 0..11 {
        let name = format!("flight_{part}.mcap");
        std::fs::write(path(&name), bag.part(part * 11..part * 11 + 11).mcap(ZSTD, 4)).unwrap();
        metadata += &format!("    - {name}\n");
    }
    std::fs::write(path("._flight_0.mcap"), "a resource fork").unwrap();
    read(folder.path(), options()).unwrap().assert_poses(60, robot);
    std::fs::write(path("metadata.yaml"), metadata).unwrap();
    read(&path("metadata.yaml"), options()).unwrap().assert_poses(60, robot);
    assert_says(&read(&path("flight_2.mcap"), options()).unwrap().notices, &["one of 11 parts"]);

    std::fs::remove_file(path("flight_10.mcap")).unwrap();
    std::fs::write(path("flight_11.mcap"), "").unwrap();
    let reading = read(folder.path(), options()).unwrap();
    reading.assert_poses(54, robot);
    assert_says(
        &reading.notices,
        &["not in the folder: [\"flight_10.mcap\"]", "flight_11.mcap is passed over"],
    );

    std::fs::write(path("other.mcap"), bag.mcap(PLAIN, 4)).unwrap();
    std::fs::write(path("copy.mcap"), bag.mcap(PLAIN, 4)).unwrap();
    assert_says(
        &read(folder.path(), options()).unwrap_err().to_string(),
        &["not parts of one recording"],
    );
}

#[test]
fn a_cut_bag_gives_the_frames_before_the_cut_with_a_warning() {
    for (format, bytes) in files(|wire| flight(wire, 20)).into_iter().take(9) {
        let mut counts = Vec::new();
        for length in (0..bytes.len() - 250).step_by(53) {
            let Ok(reading) = with_file(&bytes[..length], |path| read(path, options())) else {
                assert!(counts.is_empty(), "{format} fails at {length} bytes, and not at fewer");
                continue;
            };
            assert_says(&reading.notices, &["warning", "cut short"]);
            reading.assert_poses(reading.frames.len(), robot);
            assert!(reading.frames.iter().all(|frame| points(frame) == [[1.0, 2.0, 3.0]]));
            counts.push(reading.frames.len());
        }
        assert!(
            counts.is_sorted() && counts[0] <= 4 && counts[counts.len() - 1] >= 16,
            "{format}: {counts:?}"
        );
    }
}

#[test]
fn a_ros1_chunk_that_was_never_closed_is_read() {
    for packer in [PLAIN, LZ4, BZ2] {
        let mut bytes = flight(Wire::Ros1, 5).ros1(packer, 100);
        let after = |bytes: &[u8], name: &[u8]| {
            bytes.windows(name.len()).position(|at| at == name).unwrap() + name.len()
        };
        let (index_field, size_field) = (after(&bytes, b"index_pos="), after(&bytes, b"size="));
        bytes.truncate(u64::from_le_bytes(bytes[index_field..][..8].try_into().unwrap()) as usize);
        bytes[index_field..][..8].fill(0);
        // The chunk's size, and the length of its data.
        bytes[size_field..][..8].fill(0);
        // A file system may have given the file blocks that were never written.
        bytes.extend([0; 4096]);
        let reading = with_file(&bytes, |path| read(path, options())).unwrap();
        reading.assert_poses(5, robot);
        assert_says(&reading.notices, &["never closed"]);
    }
}

#[test]
fn messages_left_in_a_write_ahead_log_are_read() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let _recorder = flight(Wire::Cdr, 5).write_db3(&path("open.db3"), "PRAGMA journal_mode = WAL");
    std::fs::copy(path("open.db3"), path("killed.db3")).unwrap();
    std::fs::copy(path("open.db3-wal"), path("killed.db3-wal")).unwrap();
    read(&path("killed.db3"), options()).unwrap().assert_poses(5, robot);
}

#[test]
fn damage_inside_a_finished_bag_is_an_error_with_its_place() {
    let mut bytes = flight(Wire::Cdr, 5).mcap(PLAIN, 100);
    let size_field =
        bytes.windows(17).position(|at| at[..16] == [0; 16] && at[16] != 0).unwrap() + 16;
    let mut huge = bytes.clone();
    bytes[size_field + 8] = 1;
    let error = with_file(&bytes, |path| read(path, options())).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Damaged);
    assert_says(&error.to_string(), &[&format!("byte {}", size_field - 25), "checksum"]);

    huge[size_field + 5..][..4].copy_from_slice(&[1, 0, 0, 1]);
    let error = with_file(&huge, |path| read(path, options())).unwrap_err();
    assert_says(&error.to_string(), &["bytes in a chunk", "limit"]);
}

#[test]
fn other_files_are_refused_with_the_true_reason() {
    let other_database = with_file(&[], |path| {
        let endless = "CREATE TABLE topics(id); CREATE VIEW messages AS \
                       WITH RECURSIVE r(id) AS (SELECT 1 UNION ALL SELECT id FROM r) SELECT id FROM r";
        rusqlite::Connection::open(path).unwrap().execute_batch(endless).unwrap();
        std::fs::read(path).unwrap()
    });
    for (bytes, reason) in [
        (&b""[..], "empty"),
        (b"#ROSRECORD V1.2\n....", "1.2"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"hello", "does not start as"),
        (&other_database, "no ROS 2 bag"),
        (&ZSTD.1(&ZSTD.1(b"hello")), "holds no ROS 2 bag"),
    ] {
        assert_says(
            &with_file(bytes, |path| read(path, options())).unwrap_err().to_string(),
            &[reason],
        );
    }
}

#[test]
fn cut_and_mutated_bags_give_frames_or_an_error() {
    let everything = |wire| {
        let mut bag = flight(wire, 2);
        bag.fix(["lidar", "sensor"], mounting())
            .laser_scan(&[1.0, 0.0])
            .rvl("32FC1; compressedDepth rvl");
        bag.image("/depth/image", "16UC1", [2, 1], messages::PIXELS);
        bag.camera_info("/depth/camera_info", "sensor", "plumb_bob", &[0.1], 1).clone()
    };
    let topics = ["/points", "/scan", "/depth/image", "/depth/compressedDepth"];
    let all = topics.into_iter().fold(options(), RecordingOptions::topic);
    let mut random = rand_pcg::Pcg64::seed_from_u64(5);
    let (mut read_through, mut refused) = (0, 0);
    for (_, original) in files(everything) {
        for _ in 0..150 {
            let mut bytes = original.clone();
            for _ in 0..random.random_range(1..4) {
                let at = random.random_range(0..bytes.len());
                match random.random_range(0..8) {
                    0 => bytes.truncate(at + 1),
                    1 | 2 => bytes[at..].iter_mut().take(4).for_each(|byte| *byte = 0xff),
                    3 => bytes[at] = 0,
                    _ => bytes[at] ^= 1 << random.random_range(0..8),
                }
            }
            with_file(&bytes, |path| {
                match options().describe(path).and_then(|_| read(path, all.clone())) {
                    Ok(reading) => {
                        read_through += usize::from(
                            !reading.frames.iter().map(points).collect::<Vec<_>>().is_empty(),
                        )
                    }
                    Err(error) => refused += usize::from(error.file() == Some(path)),
                }
            });
        }
    }
    assert_eq!(read_through + refused, 11 * 150, "an error did not name the file");
    assert!(read_through > 200 && refused > 200, "{read_through} read, {refused} refused");
}
