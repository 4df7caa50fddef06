use crate::sandbox::Sandbox;

#[test]
fn a_missing_file_is_named() {
    let sandbox = Sandbox::new();
    for command in [
        "map gone -o a.fiesta",
        "query gone",
        "info gone",
        "export gone -o a.npz",
        "verify gone",
        "view gone",
        "map wall -o a.fiesta --poses gone",
        "map wall -o a.fiesta --config gone",
        "map wall -o a.fiesta --resume gone",
        "map gone --obstacles -o a.fiesta",
    ] {
        sandbox.fails(command, 1, &["gone"]);
    }
}

#[test]
fn a_cut_scan_fails_the_run_and_leaves_the_earlier_map() {
    let sandbox = Sandbox::mapped();
    let earlier = sandbox.read("wall.fiesta");
    sandbox.write("wall/scans/4.pcd", &sandbox.read("wall/scans/4.pcd")[..900]);
    for threads in [1, 2] {
        sandbox.fails(&format!("map wall -o wall.fiesta --threads {threads}"), 1, &["4.pcd"]);
    }
    assert!(sandbox.read("wall.fiesta") == earlier);
}

#[test]
fn a_cut_or_damaged_map_is_refused() {
    let sandbox = Sandbox::mapped();
    let mut bytes = sandbox.read("wall.fiesta");
    sandbox.write("cut.fiesta", &bytes[..bytes.len() / 2]);
    let middle = bytes.len() / 2;
    bytes[middle] ^= 4;
    sandbox.write("flipped.fiesta", bytes);
    for command in ["info", "verify", "query"] {
        sandbox.fails(&format!("{command} cut.fiesta"), 1, &["cut.fiesta", "cut short"]);
        sandbox.fails(&format!("{command} flipped.fiesta"), 1, &["flipped.fiesta", "damaged"]);
    }
}

#[test]
fn a_pose_that_is_no_rigid_transform_fails_the_run_unless_such_frames_may_be_dropped() {
    let sandbox = Sandbox::new();
    sandbox.write("wall/poses.txt", sandbox.text("wall/poses.txt").replace("1 0 0.2", "2 0 0.2"));
    sandbox.fails(
        "map wall -o a.fiesta",
        1,
        &["poses.txt", "line 3", "rigid", "--drop-bad-frames"],
    );
    let report = sandbox.json("map wall -o a.fiesta --drop-bad-frames");
    assert_eq!(report["frames"], 5);
    assert_eq!(report["frames_dropped"].as_object().unwrap().values().collect::<Vec<_>>(), [1]);
}

#[test]
fn a_run_with_no_usable_frame_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.fails("map wall -o a.fiesta --skip-frames 6", 1, &["--skip-frames"]);
    sandbox.write("wall/poses.txt", "2 0 0 0 0 1 0 0 0 0 1 0\n".repeat(6));
    sandbox.fails("map wall -o a.fiesta --drop-bad-frames", 1, &[]);
}

#[test]
fn counts_that_disagree_are_both_given() {
    let sandbox = Sandbox::new();
    sandbox.write("wall/poses.txt", "1 0 0 0 0 1 0 0 0 0 1 0\n".repeat(4));
    sandbox.fails("map wall -o a.fiesta", 1, &["4", "6", "poses"]);
}

#[test]
fn a_value_that_cannot_be_used_is_named() {
    let sandbox = Sandbox::new();
    for size in ["0", "NaN", "-0.1", "inf"] {
        sandbox.fails(&format!("map wall -o a.fiesta --voxel {size}"), 1, &["voxel size", size]);
    }
    sandbox.fails("map wall -o a.fiesta --threads 0", 1, &["thread"]);
    sandbox.fails("map wall -o a.fiesta --min-range 5 --max-range 2", 1, &["range"]);
    sandbox.fails("map wall -o a.fiesta --max-distance 1000", 1, &["distance", "255"]);
}

#[test]
fn wrong_usage_has_status_2() {
    let sandbox = Sandbox::mapped();
    for (command, word) in [
        ("map wall", "--output"),
        ("map wall -o a.stl", ".npz"),
        ("map wall -o a.fiesta --voxel fine", "--voxel"),
        ("map wall -o a.fiesta --engine quick", "wavefront"),
        ("map wall -o a.fiesta --intrinsics 1,2,3", "expected 4"),
        ("map wall -o a.fiesta --mount 0,0,0,0,0,0,0", "quaternion"),
        ("map wall -o a.fiesta --bounds 1,2,3", "--bounds"),
        ("map wall -o a.fiesta --bounds 1,2,3,4,5,6,7", "--bounds"),
        ("export wall.fiesta -o wall.fiesta", "input"),
        ("view wall.fiesta -o a.npz", "export"),
        ("query wall.fiesta --sphere 0,0,0,-1", "radius"),
        ("query wall.fiesta --ray 0,0,0,0,0,0", "direction"),
        ("query wall.fiesta --at 0,0,nan", "finite"),
        ("query wall.fiesta --at 0,0,0 --slice z=0", "--slice"),
    ] {
        sandbox.fails(command, 2, &[word]);
    }
}

#[test]
fn outputs_are_checked_before_the_input_is_read() {
    let sandbox = Sandbox::empty();
    std::fs::create_dir(sandbox.path("folder.npz")).unwrap();
    sandbox.fails("map gone -o a.fiesta -o nowhere/a.npz", 1, &["nowhere", "does not exist"]);
    sandbox.fails("map gone -o folder.npz", 1, &["folder.npz", "is a folder"]);
}

#[test]
fn an_export_too_large_for_memory_costs_neither_the_earlier_file_nor_the_map() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "wall/poses.txt",
        "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 1e4 0 1 0 1e4 0 0 1 1e4\n".repeat(3),
    );
    sandbox.write("far.npz", "earlier");
    let run = sandbox.run("map wall -o far.npz -o far.fiesta");
    assert_eq!(run.status, Some(1));
    assert!(run.stderr.contains("error: far.npz"), "{}", run.stderr);
    sandbox.fails("export far.fiesta -o far.npz", 1, &["far.npz"]);
    assert_eq!(sandbox.text("far.npz"), "earlier");
    sandbox.ok("view far.fiesta -o far.html -o far.png");
}

#[test]
fn a_slice_outside_the_map_leaves_the_earlier_picture() {
    let sandbox = Sandbox::mapped();
    sandbox.write("a.png", "earlier");
    sandbox.fails("view wall.fiesta -o a.png --slice -40", 1, &["a.png", "z = -1.00 to 1.00"]);
    assert_eq!(sandbox.text("a.png"), "earlier");
}

#[test]
fn a_bad_row_of_points_is_given_by_its_line() {
    let sandbox = Sandbox::mapped();
    sandbox.write("points.csv", "1,2,3\n4,5\n");
    let run = sandbox.run("query wall.fiesta points.csv");
    assert_eq!(run.status, Some(1));
    assert!(run.stderr.contains("points.csv, line 2"), "{}", run.stderr);
}

#[test]
fn control_characters_in_a_name_do_not_reach_the_terminal() {
    Sandbox::empty().fails("info a\u{1b}[2Jb", 1, &["a\\u{1b}[2Jb"]);
}
