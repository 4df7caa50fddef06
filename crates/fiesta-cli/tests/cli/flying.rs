//! `fiesta plan` and `fiesta fly`.

use crate::sandbox::Sandbox;

const ROUND_THE_WALL: &str = "plan wall.fiesta --from -1,0,0 --to 5,0.3,0";

#[test]
fn a_plan_goes_round_the_wall_within_its_limits() {
    let sandbox = Sandbox::mapped();
    let limits = "--radius 0.4 --max-speed 1.5 --max-acceleration 1";
    let report = sandbox.json(&format!("{ROUND_THE_WALL} {limits} -o way.csv -o way.html"));
    let table = sandbox.text("way.csv");
    assert!(table.starts_with("t,x,y,z,vx,vy,vz,ax,ay,az\n0.00,-1,0,0,0,0,0,0,0,0\n"));
    assert!(table.ends_with(",5,0.3,0,0,0,0,0,0,0\n"));
    for (number, line) in table.lines().skip(1).enumerate() {
        let row: Vec<f64> = line.split(',').map(|value| value.parse().unwrap()).collect();
        assert!((row[0] - number as f64 / 100.0).abs() < 1e-9);
        assert!(row[4..7].iter().all(|speed| speed.abs() <= 1.5));
        assert!(row[7..].iter().all(|acceleration| acceleration.abs() <= 1.0));
        let wall = [(3.0, 3.1), (-1.0, 1.5), (-1.0, 1.0)];
        let gaps = wall.iter().zip(&row[1..]).map(|((low, high), at)| at - at.clamp(*low, *high));
        assert!(gaps.map(|gap| gap * gap).sum::<f64>().sqrt() >= 0.4, "{line}");
    }
    assert!(
        report["metres"].as_f64().unwrap() > 6.2 && report["unknown_metres"].as_f64() > Some(1.0)
    );
    assert!(sandbox.text("way.html").contains("<canvas"));
    assert!(
        sandbox.json(&format!("{ROUND_THE_WALL} --engine wavefront"))["min_clearance"].as_f64()
            > Some(0.3)
    );
}

#[test]
fn a_plan_that_fails_says_why_and_writes_nothing() {
    let sandbox = Sandbox::mapped();
    let fails = |more: &str, status, words: &[&str]| {
        sandbox.fails(&format!("plan wall.fiesta -o way.csv {more}"), status, words);
    };
    fails("--from 3.05,0,0 --to 0,0,0", 1, &["wall.fiesta", "start is inside", "--from"]);
    fails("--from 0,0,0 --to 2.8,0,0", 1, &["goal is inside", "0.200 m of room"]);
    fails("--from 2,0,0 --to 5,0,0 --unknown obstacle", 1, &["goal is inside", "--unknown free"]);
    fails("--from 0,0,0 --to 5,0,0 --within -1,-1,-1,6,1,1", 1, &["no way", "--within"]);
    fails("--from 0,0,0 --to 5,0,0 --budget 3", 1, &["budget", "--budget"]);
    fails("--from 0,0,0 --to 5,0,0 --max-speed -1", 2, &["maximum speed is -1"]);
    fails("--from 0,0,0 --to 5,0,0 -o wall.fiesta", 2, &[".csv"]);
}

#[test]
fn each_sensor_gets_through_the_forest_and_a_blind_flight_collides() {
    let sandbox = Sandbox::empty();
    for sensor in ["sphere", "depth", "lidar"] {
        let report = sandbox.json(&format!("fly --sensor {sensor}"));
        assert_eq!([&report["trials"], &report["reached"], &report["collisions"]], [1, 1, 0]);
        assert!(report["min_clearance"].as_f64() > Some(0.3));
        assert!(report["flights"][0]["max_tracking_error"].as_f64() > Some(0.01));
    }
    let blind = sandbox.json("fly --no-mapping --trials 5");
    assert_eq!([&blind["reached"], &blind["collisions"]], [0, 5]);
    assert!(blind["min_clearance"].as_f64() < Some(0.3));
}

#[test]
fn a_flight_depends_on_its_seed_alone_and_leaves_its_map() {
    let sandbox = Sandbox::empty();
    let maze = "fly --world maze --sensor depth --engine wavefront --voxel 0.25";
    let both = sandbox.json(&format!("{maze} --seed 2 --trials 2 --threads 2"));
    let one = sandbox.json(&format!("{maze} --seed 3 -o maze.html -o maze.fiesta"));
    assert_eq!(both["reached"], 2);
    assert_eq!(both["flights"][1], one["flights"][0]);
    assert_ne!(both["flights"][0]["metres"], one["flights"][0]["metres"]);
    assert!(sandbox.text("maze.html").contains("seed 3"));
    assert!(
        sandbox.json("plan maze.fiesta --from 1.5,1.5,1.5 --to 16.5,10.5,1.5")["metres"].as_f64()
            > Some(17.5)
    );
}

#[test]
fn real_conditions_and_dust_change_a_flight_and_it_still_arrives() {
    let sandbox = Sandbox::empty();
    for sensor in ["depth", "lidar"] {
        let [clean, dusty] = ["0", "0.001"]
            .map(|dust| sandbox.json(&format!("fly --real --sensor {sensor} --dust {dust}")));
        assert_eq!([&clean["reached"], &dusty["reached"]], [1, 1], "{sensor}");
        assert_ne!(clean["flights"][0]["metres"], dusty["flights"][0]["metres"]);
        // In ideal conditions it is about 0.03 m.
        assert!(clean["flights"][0]["max_tracking_error"].as_f64() > Some(0.06));
    }
}

#[test]
fn it_gets_through_moving_pillars_and_a_crowd_that_blind_flights_hit() {
    let sandbox = Sandbox::empty();
    for flight in ["--world moving --sensor depth", "--world crowd --sensor lidar --real"] {
        assert_eq!(sandbox.json(&format!("fly {flight} --seed 2"))["reached"], 1, "{flight}");
        let blind = sandbox.json(&format!("fly {flight} --no-mapping --trials 10"));
        assert!(blind["collisions"].as_u64() >= Some(7), "{flight}");
    }
}

#[test]
fn a_flight_ends_when_its_time_is_up() {
    let report = Sandbox::empty().json("fly --sensor depth --time-limit 2");
    assert_eq!([&report["reached"], &report["collisions"], &report["timeouts"]], [0, 0, 1]);
}

#[test]
fn unusable_flights_are_refused() {
    let sandbox = Sandbox::empty();
    sandbox.fails("fly --radius -1", 2, &["--radius is -1"]);
    sandbox.fails("fly --time-limit nan", 2, &["--time-limit"]);
    sandbox.fails("fly --dust 2", 2, &["--dust is 2"]);
    sandbox.fails("fly --trials 0", 2, &["--trials"]);
    sandbox.fails("fly --seed 18446744073709551615 --trials 2", 2, &["--seed"]);
    sandbox.fails("fly -o nowhere/flight.html", 1, &["nowhere"]);
}
