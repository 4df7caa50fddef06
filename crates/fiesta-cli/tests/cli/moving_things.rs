//! Sightings, tracks and the lasting map, through each command.

use crate::sandbox::Sandbox;
use serde_json::{Value, json};

/// Where the walker is in the last scan.
const WALKER: &str = "3.05,0.55,0.05";

/// Has `walk.fiesta`. Before a wall at x = 6.05, a board 0.5 m wide and 1.6 m high at x = 3.05 comes
/// into view and walks along y at 1 m/s.
fn walk() -> Sandbox {
    let sandbox = Sandbox::empty();
    std::fs::create_dir_all(sandbox.path("walk/scans")).unwrap();
    let mut poses = String::new();
    for scan in 0..=35 {
        let seconds = f64::from(scan) / 10.0;
        let point = |ray: i32| {
            let (u, v) = (f64::from(ray / 61 - 70) / 100.0, f64::from(ray % 61 - 30) / 100.0);
            let hits = (3.05 * u - (seconds - 3.0)).abs() < 0.25 && (3.05 * v).abs() < 0.8;
            let x = if hits { 3.05 } else { 6.05 };
            format!("{x} {} {}\n", x * u, x * v)
        };
        let header = "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\n\
                      WIDTH 8601\nHEIGHT 1\nPOINTS 8601\nDATA ascii\n";
        let points: String = (0..8601).map(point).collect();
        sandbox.write(&format!("walk/scans/{scan}.pcd"), format!("{header}{points}"));
        poses += &format!("{seconds} 0 0 0 0 0 0 1\n");
    }
    let times: String = (0..=35).map(|scan| format!("{}\n", f64::from(scan) / 10.0)).collect();
    sandbox.write("walk/times.txt", times);
    sandbox.write("walk/poses.txt", poses);
    let report = sandbox.json("map walk -o walk.fiesta");
    assert_eq!(report["tracks"], 1);
    assert_eq!(report["sighted_voxels"], sandbox.json("info walk.fiesta")["sighted_voxels"]);
    sandbox
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn a_walker_is_listed_with_its_place_velocity_and_size() {
    let sandbox = walk();
    let track = &sandbox.json("query walk.fiesta --tracks")["tracks"][0];
    let truth = [3.05, 0.5, 0.0, 0.0, 1.0, 0.0, 0.1, 0.5, 1.6];
    let columns = "id,x,y,z,vx,vy,vz,size_x,size_y,size_z,velocity_sigma,unseen_for";
    for (column, expected) in columns.split(',').skip(1).zip(truth) {
        assert_near(&track[column], expected, 0.3);
    }
    let table = sandbox.ok("query walk.fiesta --tracks").stdout;
    let [header, row] = table.lines().collect::<Vec<_>>()[..] else { panic!("{table}") };
    assert_eq!(header, columns);
    for (column, cell) in header.split(',').zip(row.split(',')) {
        assert_near(&track[column], cell.parse().unwrap(), 1e-12);
    }
    assert_eq!(sandbox.ok("query walk.fiesta --tracks --lasting").stdout, format!("{columns}\n"));
    assert!(sandbox.ok("info walk.fiesta").stdout.contains("1 tracked"));

    sandbox.ok("map walk --max-frames 1 --fusion surface -o old.fiesta");
    assert!(sandbox.ok("query old.fiesta --tracks").stderr.contains("warning: this map has no"));
}

#[test]
fn a_place_in_the_walkers_way_is_free_now_and_not_ahead() {
    let sandbox = walk();
    let ask = |question: &str, key: &str| {
        sandbox.json(&format!("query walk.fiesta {question}"))[key][0].take()
    };
    let sphere = |times: &str| ask(&format!("--sphere 3.05,2,0,0.3 {times}"), "spheres");
    assert_eq!(sphere(""), json!({ "x": 3.05, "y": 2.0, "z": 0.0, "radius": 0.3, "free": true }));
    assert_eq!(sphere("--ahead 0.2")["free"], true);
    assert_eq!(sphere("--ahead 1.5,1.5")["free"], false);
    assert_eq!(sphere("--ahead 9")["free"], false);
    assert_eq!(sphere("--ahead 1.5")["track"], ask("--tracks", "tracks")["id"]);
    assert_near(&sphere("--ahead 0")["track_clearance"], 1.25, 0.2);

    let across = |times: &str| ask(&format!("--segment 2,2,0,4,2,0,0.3 {times}"), "segments");
    assert_eq!([&across("")["free"], &across("--ahead 0.4")["free"]], [true, true]);
    assert_eq!(across("--ahead 1,2")["free"], false);
    assert_near(&across("--ahead 1,2")["track_time"], 1.5, 0.2);

    sandbox.fails("query walk.fiesta --ahead 1", 2, &["--sphere"]);
    sandbox.fails("query walk.fiesta --ahead 1 --at 0,0,0", 2, &["--ahead"]);
    sandbox.fails("query walk.fiesta --ahead 1 --sphere 0,0,0,1 --lasting", 2, &["--lasting"]);
    sandbox.fails("query walk.fiesta --ahead 2,1 --sphere 0,0,0,1", 2, &["earlier"]);
    sandbox.fails("query walk.fiesta --ahead -1 --sphere 0,0,0,1", 2, &["negative"]);
}

#[test]
fn a_sighting_is_an_obstacle_to_every_command_unless_the_lasting_map_is_asked_for() {
    let sandbox = walk();
    let info = sandbox.json("info walk.fiesta");
    let [occupied, sighted] = ["occupied", "sighted"].map(|kind| &info[format!("{kind}_voxels")]);
    let [occupied, sighted] = [occupied, sighted].map(|count| count.as_u64().unwrap());
    assert!(sighted >= 80, "{sighted}");
    for (flag, state, count) in
        [("", "occupied", occupied), ("--lasting", "free", occupied - sighted)]
    {
        let point = &sandbox.json(&format!("query walk.fiesta --at {WALKER} {flag}"))["points"][0];
        assert_eq!(point["state"], state);
        assert_eq!(sandbox.json(&format!("verify walk.fiesta {flag}"))["wrong_voxels"], 0);
        let plan = sandbox.run(&format!("plan walk.fiesta --from 1,0,0 --to {WALKER} {flag}"));
        assert_eq!(plan.status, Some(i32::from(flag.is_empty())), "{}", plan.stderr);

        let outputs = "-o a.ply -o a.pcd -o a.bt -o a.pgm -o a.npz -o a.png -o a.fiesta";
        sandbox.ok(&format!("export walk.fiesta {outputs} {flag}"));
        assert_eq!(sandbox.json("info a.fiesta")["occupied_voxels"], count);
        for name in ["a.ply", "a.pcd", "a.bt"] {
            let report = sandbox.json(&format!("map {name} --obstacles --voxel 0.1 -o b.fiesta"));
            assert_eq!(report["occupied_voxels"], count, "{name} {flag}");
        }
        sandbox.ok(&format!("view walk.fiesta -o a.html {flag}"));
        assert_eq!(sandbox.text("a.html").contains(r#""tracks":[{"#), flag.is_empty());
        for kind in ["pgm", "npz", "png"] {
            let [from, to] = [format!("a.{kind}"), format!("{state}.{kind}")];
            std::fs::rename(sandbox.path(&from), sandbox.path(&to)).unwrap();
        }
    }
    for kind in ["pgm", "npz", "png"] {
        assert!(sandbox.read(&format!("free.{kind}")) != sandbox.read(&format!("occupied.{kind}")));
    }
}
