//! Streams of changes, merging, and the explorers' queries.

use crate::sandbox::Sandbox;

const ALL: &str = "--box -0.5,-1.5,-1.5,3.5,2,1.5";

#[test]
fn halves_merge_to_the_same_map_in_any_order_and_form() {
    let sandbox = Sandbox::new();
    sandbox.ok("map wall --max-frames 3 -o a.fiesta -o a.changes");
    sandbox.ok("map wall --skip-frames 3 -o b.fiesta -o b.changes");
    let voxels = |map: &str| sandbox.ok(&format!("query {map} {ALL}")).stdout;
    assert!(voxels("a.changes") == voxels("a.fiesta"));
    assert_eq!(sandbox.json("info a.changes")["senders"][0], "a");

    let merged = sandbox.json("merge a.changes b.fiesta -o ab.fiesta");
    sandbox.ok("merge b.changes a.fiesta -o ba.fiesta");
    assert!(
        sandbox.read("ab.fiesta") == sandbox.read("ba.fiesta")
            && voxels("ab.fiesta") != voxels("a.fiesta")
    );
    assert_eq!(merged["occupied_voxels"], 20 * 25);
    assert_eq!(sandbox.json("verify ab.fiesta")["wrong_voxels"], 0);
    let changed = sandbox.json("query ab.fiesta --changed-since a.fiesta");
    let is_new = |it: &&serde_json::Value| it["state"] == "occupied";
    assert_eq!(changed["voxels"].as_array().unwrap().iter().filter(is_new).count(), 20 * 3);
}

#[test]
fn a_stream_that_is_cut_or_does_not_fit_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.ok("map wall -o a.changes");
    let stream = sandbox.read("a.changes");
    let starts: Vec<_> =
        (0..stream.len()).filter(|at| stream[*at..].starts_with(b"FCHG")).collect();
    for (bytes, words) in [
        (stream[..stream.len() - 3].to_vec(), "cut short"),
        (stream[..starts[3]].to_vec(), "cut short after update 3"),
        ([&stream[..starts[2]], &stream[starts[3]..]].concat(), "update 3"),
    ] {
        sandbox.write("b.changes", bytes);
        sandbox.fails("merge b.changes -o b.fiesta", 1, &["b.changes", words, "--partial"]);
        assert!(sandbox.ok("merge b.changes --partial -o c.fiesta").stderr.contains("warning"));
    }
    sandbox.ok("map wall --voxel 0.2 -o coarse.fiesta");
    sandbox.fails("merge a.changes coarse.fiesta -o b.fiesta", 1, &["0.2 m", "0.1 m"]);
    sandbox.fails("merge a.changes coarse.fiesta -o coarse.fiesta", 2, &["input"]);
    assert!(!sandbox.path("b.fiesta").exists());
}

#[test]
fn explorers_get_their_answers() {
    let sandbox = Sandbox::mapped();
    let ask = |question: &str| sandbox.ok(&format!("query wall.fiesta {question}")).stdout;
    assert!(
        ask("--frontiers").starts_with("x,y,z,voxels,") && ask("--frontiers").lines().count() > 1
    );
    assert_eq!(ask("--frontiers --min-voxels 1000000").lines().count(), 1);
    assert!(ask("--box-state 2.95,0.05,0.05,3.15,0.05,0.05").ends_with("occupied,1,1,1\n"));
    assert_eq!(ask("--inflated 0,0.05,0.05,5,0.05,0.05,0.2").lines().count(), 1 + 5);
    assert!(ask("--nearest-free 3.15,0.05,0.05,0.3").ends_with(",2.65,0.05,0.05\n"));
    assert!(ask("--band 0,0.5").contains("\n2.05,0.05,free,1\n"));
    let views = sandbox
        .json("query wall.fiesta --seen-from 2,0.2,0,0,20,20,5 --seen-from 2,0.2,0,90,20,20,5");
    assert!(
        views["views"][0]["unknown"] == 0
            && views["views"][1]["unknown_volume"].as_f64() > Some(4.0)
    );
    sandbox.fails("query wall.fiesta --frontiers --tracks", 2, &["--tracks"]);
}
