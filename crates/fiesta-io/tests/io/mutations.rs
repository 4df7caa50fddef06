//! A quick, seeded pass of cut and mutated files through every parser.

use crate::parsers::{self, Parser};
use crate::samples::*;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

const ROUNDS: usize = 400;

fn corpus() -> Vec<(&'static str, Parser, Vec<Vec<u8>>)> {
    let texts =
        |texts: &[&str]| texts.iter().map(|text| text.as_bytes().to_vec()).collect::<Vec<_>>();
    let mut folder = texts(&[
        "\x00# time\n0,1\n",
        "\x01P0: 7 0 6 0 0 7 1 0 0 0 1 0\nTr: 0 -1 0 0 0 0 -1 0 1 0 0 0\n",
        "\x020 0 0 0 0 0 0 1\n0.3 1 2 3 0 0 0.6 0.8\n",
        "\x031 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n",
        "\x04# depth\n0.1 ../1.png/1.png\n",
        "\x06fx fy cx cy\n5 5 3 2\n",
    ]);
    folder.insert(0, [vec![5], png(2, &[1, 2000, 3000, 4])].concat());
    let poses = texts(&[
        "# t x y z qx qy qz qw\n1 0 0 0 0 0 0 1\n2 1 0 0 0 0 0.6 0.8\n",
        "1 0 0 0 0 1 0 0 0 0 1 0\n",
        "time [ns];x;y;z;qw;qx;qy;qz\n1400000000500000000;1,5;2;3;1;0;0;0\n",
        LOG,
    ]);
    let mut points = texts(&["Title\nx [m],y [m],z [m]\n\"1,5\",2,3\n4,5,6 # end\n"]);
    points.push("\u{FEFF}1 2 3\r\n4 5 6\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect());
    vec![
        ("pcd", parsers::pcd, pcd_files()),
        ("ply", parsers::ply, ply_files()),
        ("points", parsers::points, points),
        ("poses", parsers::poses, poses),
        ("camera", parsers::camera, texts(&CAMERAS)),
        ("sens", parsers::sens, vec![sens()]),
        ("npy", parsers::npy, vec![npy([2, 1], &[1.0, 2.0])]),
        ("octomap", parsers::octomap, octomap_files()),
        ("map_file", parsers::map_file, vec![crate::map_file::small_map()]),
        ("folder", parsers::folder, folder),
    ]
}

fn mutate(bytes: &mut Vec<u8>, random: &mut impl RngExt) {
    let words = [
        "0",
        "-1",
        "4294967295",
        "18446744073709551615",
        "1e308",
        "nan",
        "\n",
        " ",
        ",",
        "\"",
        "#",
        "é",
    ];
    let at = random.random_range(0..=bytes.len());
    let end = bytes.len().min(at + random.random_range(0..4));
    match random.random_range(0..8) {
        0 => bytes.truncate(at),
        1 => bytes[at..end].fill(0xFF),
        2 | 3 => bytes[at..end].iter_mut().for_each(|byte| *byte ^= 1 << random.random_range(0..8)),
        4 => drop(bytes.drain(at..end)),
        _ => drop(bytes.splice(at..end, words.choose(random).unwrap().bytes())),
    }
}

#[test]
fn cut_and_mutated_files_are_read_or_refused_by_name() {
    let mut random = rand_pcg::Pcg32::seed_from_u64(5);
    for (name, parser, files) in corpus() {
        let (scratch, mut refused) = (Scratch::new(), 0);
        let folder = scratch.root();
        files.iter().for_each(|file| parser(&folder, file).unwrap());
        for file in files.iter().cycle().take(ROUNDS * files.len()) {
            let mut bytes = file.clone();
            (0..random.random_range(1..4)).for_each(|_| mutate(&mut bytes, &mut random));
            if let Err(error) = parser(&folder, &bytes) {
                assert!(error.file().is_some(), "{name}: {error}");
                refused += 1;
            }
        }
        assert!(refused > ROUNDS / 2, "{name}: only {refused} were refused");
    }
}

/// Starts each fuzz target's corpus from the valid files.
#[test]
#[ignore = "writes into fuzz/corpus"]
fn seed_the_fuzz_corpus() {
    for (name, _, files) in corpus() {
        let folder =
            std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/corpus").join(name);
        std::fs::create_dir_all(&folder).unwrap();
        for (index, file) in files.iter().enumerate() {
            std::fs::write(folder.join(format!("seed-{index}")), file).unwrap();
        }
    }
}
