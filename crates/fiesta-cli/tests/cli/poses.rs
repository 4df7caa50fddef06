//! Correcting, refining, aligning and judging poses, on public recordings.

use crate::real_data::{data, map};
use crate::sandbox::{Run, Sandbox};
use fiesta_map::{DistanceField, Mapper, State, VoxelBox};

/// With the recording's two files of poses.
fn sandbox_for(name: &str) -> Option<(Sandbox, std::path::PathBuf)> {
    let (folder, sandbox) = (data(&format!("sequences/{name}"))?, Sandbox::empty());
    for file in ["odometry.txt", "corrected.txt"] {
        sandbox.write(file, std::fs::read(folder.join(file)).unwrap());
    }
    Some((sandbox, folder))
}

/// The share of a map's obstacles with none of the other's beside them.
fn astray(sandbox: &Sandbox, names: [&str; 2]) -> f64 {
    let [one, other] =
        names.map(|name| Mapper::builder().load(sandbox.path(name)).unwrap().field());
    let is_alone = |voxel: &_| {
        VoxelBox::new(*voxel, *voxel).grown(1).voxels().all(|it| other.state(it) != State::Occupied)
    };
    one.occupied_voxels().filter(is_alone).count() as f64 / one.occupied_voxels().count() as f64
}

#[test]
fn a_drift_is_named_and_the_corrected_map_is_that_of_the_corrected_poses() {
    for name in ["lab", "yard"] {
        let Some((sandbox, folder)) = sandbox_for(name) else { return };
        let check = |poses: &str| {
            let mut command =
                sandbox.command(&format!("check --json --max-pose-gap 100 --poses {poses}"));
            Run::from(command.arg(&folder).output().unwrap()).succeeded().json()
        };
        let [drifting, clean] = [check("odometry.txt"), check("corrected.txt")];
        assert!(
            drifting["verdict"] != "right" && drifting["drift"]["metres"].as_f64() > Some(0.3),
            "{drifting}"
        );
        assert_eq!(clean["verdict"], "right");
        map(
            &sandbox,
            &folder,
            "--max-pose-gap 100 --poses odometry.txt --keep-frames -o drifted.fiesta",
        );
        map(&sandbox, &folder, "--max-pose-gap 100 --poses corrected.txt -o true.fiesta");
        sandbox.ok("correct drifted.fiesta --poses corrected.txt -o mended.fiesta");
        let shares = [["mended.fiesta", "true.fiesta"], ["true.fiesta", "mended.fiesta"]]
            .map(|it| astray(&sandbox, it));
        assert!(shares.iter().all(|share| *share <= 0.01), "{name}: {shares:?}");
        sandbox.fails(
            "correct true.fiesta --poses corrected.txt -o again.fiesta",
            1,
            &["--keep-frames"],
        );
    }
}

#[test]
fn maps_that_disagree_are_told_of_and_brought_together() {
    let Some((sandbox, folder)) = sandbox_for("yard") else { return };
    map(&sandbox, &folder, "--poses corrected.txt --max-frames 60 -o a.fiesta -o used.tum");
    let rows = sandbox.text("used.tum");
    let shifted = rows.lines().map(|row| {
        let mut numbers = Vec::from_iter(row.split(' ').map(|it| it.parse::<f64>().unwrap()));
        numbers[1] -= 0.8;
        Vec::from_iter(numbers.iter().map(f64::to_string)).join(" ") + "\n"
    });
    sandbox.write("shifted.txt", String::from_iter(shifted));
    map(&sandbox, &folder, "--poses shifted.txt --skip-frames 20 -o b.fiesta");
    let found = sandbox.json("align a.fiesta b.fiesta");
    assert!((found["map_from_other"][0][3].as_f64().unwrap() - 0.8).abs() < 0.05, "{found}");
    let warnings = |flag| {
        sandbox.json(&format!("merge a.fiesta b.fiesta {flag}-o both.fiesta"))["warnings"]
            .to_string()
    };
    assert!(
        warnings("").contains("--align") && astray(&sandbox, ["both.fiesta", "a.fiesta"]) > 0.1
    );
    assert!(warnings("--align ") == "[]" && astray(&sandbox, ["both.fiesta", "a.fiesta"]) < 0.01);
    sandbox.fails("align a.fiesta b.fiesta --guess 500,0,0,0,0,0,1", 1, &["do not overlap"]);
}
