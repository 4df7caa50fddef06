//! The public recordings in the folder that `FIESTA_DATA` names.

use crate::sandbox::{Run, Sandbox};
use serde_json::Value;
use std::io::Write;
use std::path::PathBuf;

const CROWD: &str = "--intrinsics 542.822841,542.57687,315.59352,237.756098";
const CABINET: &str = "--intrinsics 535.4,539.2,320.1,247.6";
const LIDAR: &str = "--voxel 0.2 --min-range 1";

pub fn data(name: &str) -> Option<PathBuf> {
    let Some(folder) = std::env::var_os("FIESTA_DATA") else {
        #[expect(clippy::explicit_write, reason = "the test runner hides what `eprintln!` says")]
        writeln!(std::io::stderr(), "skipped {name}: FIESTA_DATA is not set").unwrap();
        return None;
    };
    let path = std::path::absolute(folder).unwrap().join(name);
    assert!(path.exists(), "FIESTA_DATA is set, but {} is missing", path.display());
    Some(path)
}

pub fn map(sandbox: &Sandbox, input: &PathBuf, flags: &str) -> Value {
    Run::from(sandbox.command(&format!("map --json {flags}")).arg(input).output().unwrap())
        .succeeded()
        .json()
}

fn instruction_sets() -> Vec<String> {
    fiesta_map::InstructionSet::available().iter().map(ToString::to_string).collect()
}

fn maps_with_no_wrong_voxel(name: &str, flags: &str, frames: u64) -> Option<Sandbox> {
    let input = data(&format!("sequences/{name}"))?;
    let sandbox = Sandbox::empty();
    let simd = if instruction_sets().contains(&"avx2".into()) { "avx2" } else { "auto" };
    let report = map(&sandbox, &input, &format!("{flags} --simd {simd} -o map.fiesta"));
    assert_eq!(report["frames"], frames);
    assert!(report["occupied_voxels"].as_u64() > Some(2000));
    let found = sandbox.json(&format!("verify map.fiesta --simd {simd}"));
    assert_eq!(found["wrong_voxels"], 0);
    assert!(found["voxels"].as_u64() >= report["observed_voxels"].as_u64());
    Some(sandbox)
}

#[test]
fn kitchen_maps_with_no_wrong_voxel_and_is_shown_upright() {
    let Some(sandbox) = maps_with_no_wrong_voxel("kitchen", "", 500) else { return };
    sandbox.ok("view map.fiesta -o map.html");
    assert!(sandbox.text("map.html").contains(r#""up":"-y""#));
}

#[test]
fn crowd_maps_with_no_wrong_voxel() {
    maps_with_no_wrong_voxel("crowd", CROWD, 308);
}

#[test]
fn cabinet_maps_with_no_wrong_voxel() {
    maps_with_no_wrong_voxel("cabinet", CABINET, 58);
}

#[test]
fn hall_maps_with_no_wrong_voxel() {
    maps_with_no_wrong_voxel("hall", LIDAR, 177);
}

#[test]
fn street_maps_with_no_wrong_voxel_and_its_page_is_under_10_mb() {
    let Some(sandbox) = maps_with_no_wrong_voxel("street", LIDAR, 21) else { return };
    sandbox.ok("view map.fiesta -o map.html");
    assert!(sandbox.read("map.html").len() < 10_000_000);
}

#[test]
fn kitti_maps_with_no_wrong_voxel() {
    maps_with_no_wrong_voxel("kitti", LIDAR, 6);
}

/// `verify` sees distances rebuilt on loading. This holds those equal to the ones that grew frame
/// by frame.
#[test]
fn a_map_is_the_same_however_it_is_computed_and_after_loading() {
    for (name, flags) in
        [("cabinet", CABINET), ("hall", "--voxel 0.3 --max-range 15 --max-frames 40")]
    {
        let Some(input) = data(&format!("sequences/{name}")) else { return };
        let sandbox = Sandbox::empty();
        map(&sandbox, &input, &format!("{flags} --threads 1 -o first.fiesta -o first.npz"));
        let ways = instruction_sets().into_iter().map(|set| format!("--simd {set}"));
        for way in ways.chain(["--threads 3", "--update-every 7"].map(String::from)) {
            map(&sandbox, &input, &format!("{flags} {way} -o other.fiesta -o other.npz"));
            assert!(sandbox.read("first.fiesta") == sandbox.read("other.fiesta"), "{name} {way}");
            assert!(sandbox.read("first.npz") == sandbox.read("other.npz"), "{name} {way}");
        }
        sandbox.ok("export first.fiesta -o loaded.npz");
        assert!(sandbox.read("first.npz") == sandbox.read("loaded.npz"), "{name}");
    }
}

#[test]
fn a_depth_scale_that_is_wrong_by_1000_is_named() {
    let Some(input) = data("sequences/kitchen") else { return };
    for scale in ["1", "1e6"] {
        let report = map(
            &Sandbox::empty(),
            &input,
            &format!("-o a.fiesta --max-frames 5 --depth-scale {scale}"),
        );
        assert!(report["warnings"].to_string().contains("--depth-scale"), "{report}");
    }
}

#[test]
fn the_originals_launch_files_give_their_topics_and_name_what_is_left() {
    let Some(bag) = data("bags/ros2/neato/drive_square_demo") else { return };
    let sandbox = Sandbox::empty();
    let run = |name: &str| {
        let launch = data(&format!("formats/fiesta_launch/{name}.launch")).unwrap();
        Run::from(
            sandbox.command("map -o a.fiesta --config").arg(launch).arg(&bag).output().unwrap(),
        )
        .stderr
    };
    let (cow, demo) = (run("cow_and_lady"), run("demo"));
    for words in
        ["reserved_size", "slice_vis_level", "--mount 0.971048,", "/camera/depth_registered/points"]
    {
        assert!(cow.contains(words), "no {words} in {cow}");
    }
    assert!(
        demo.contains("window of 3 m") && demo.contains("/camera/depth/image_rect_raw"),
        "{demo}"
    );
    assert!(!demo.contains("--mount 0.9") && !demo.contains("focal_x"), "{demo}");
}
