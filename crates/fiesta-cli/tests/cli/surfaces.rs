//! `--subvoxel`, meshes, and runs for other viewers.

use crate::sandbox::Sandbox;

#[test]
fn the_surface_is_a_query_of_its_own_and_needs_its_option() {
    let sandbox = Sandbox::empty();
    sandbox.ok("demo --voxel 0.2 --subvoxel -o a.fiesta -o a.obj -o a.glb -o a.ply --mesh");
    let truth = fiesta_sim::Tour::room();
    let point = fiesta_map::Point3::new(0.3, 1.1, 0.4);
    let found = &sandbox.json("query a.fiesta --surface --at 0.3,1.1,0.4")["points"][0];
    assert!(
        (found["distance"].as_f64().unwrap() - truth.world().distance(&point, 0.0)).abs() < 0.01,
        "{found}"
    );
    let header = "x,y,z,state,distance,gx,gy,gz\n";
    assert!(sandbox.ok("query a.fiesta --surface --at 0,0,1").stdout.starts_with(header));
    sandbox.fails("query a.fiesta --surface --frontiers", 2, &["--surface"]);

    sandbox.ok("export a.fiesta -o b.obj -o b.ply");
    assert!(
        sandbox.read("a.obj") == sandbox.read("b.obj")
            && sandbox.read("a.glb").starts_with(b"glTF")
    );
    let has_faces = |name| sandbox.read(name).windows(12).any(|it| it == b"element face");
    assert!(has_faces("a.ply") && !has_faces("b.ply"));
    assert!(sandbox.ok("export a.fiesta --mesh -o a.pcd").stderr.contains("--mesh has no effect"));
    Sandbox::mapped().fails("query wall.fiesta --surface --at 0,0,0", 1, &["--subvoxel"]);
}

#[test]
fn an_output_too_large_is_refused_before_a_block_is_read() {
    use fiesta_map::{Mapper, Point3, State};
    let (sandbox, mut mapper) = (Sandbox::empty(), Mapper::builder().build().unwrap());
    let points = (0..60_000)
        .map(|n| Point3::new(f64::from(n % 300) * 9.0, f64::from(n / 300) * 9.0, f64::from(n % 7)));
    mapper.set_points(points, State::Occupied).unwrap();
    mapper.save(sandbox.path("a.fiesta")).unwrap();
    let mut bytes = sandbox.read("a.fiesta");
    let first = (0..bytes.len()).find(|at| bytes[*at..].starts_with(b"BLKS")).unwrap();
    bytes[first + 30] ^= 1;
    sandbox.write("a.fiesta", bytes);
    for output in ["a.npz", "a.pgm"] {
        sandbox.fails(&format!("export a.fiesta -o {output}"), 1, &[output, "--box", "--voxel"]);
    }
}
