//! Maps that are read only in part, cropped and coarsened.

use crate::sandbox::Sandbox;
use fiesta_map::{Mapper, Point3, Shape, State};

#[test]
fn a_large_map_is_read_as_far_as_the_question_needs() {
    let (sandbox, mut mapper) = (Sandbox::empty(), Mapper::builder().build().unwrap());
    let street = Shape::cuboid(Point3::new(0.01, -7.99, 0.01), Point3::new(499.99, 7.99, 3.99));
    mapper.set_shape(&street, State::Free).unwrap();
    mapper
        .set_points(
            (0..50).map(|n| Point3::new(10.0 * f64::from(n) + 0.05, 0.05, 1.05)),
            State::Occupied,
        )
        .unwrap();
    mapper.save(sandbox.path("a.fiesta")).unwrap();
    let mut bytes = sandbox.read("a.fiesta");
    let last = (0..bytes.len()).rfind(|at| bytes[*at..].starts_with(b"BLKS")).unwrap();
    bytes[last + 30] ^= 1;
    sandbox.write("a.fiesta", bytes);

    let info = sandbox.json("info a.fiesta");
    assert!(
        info["observed_voxels"] == 5000 * 160 * 40
            && info["occupied_voxels"] == 50
            && info["bounds"][1][0] == 500.0
    );
    assert!(sandbox.ok("query a.fiesta --at 21.05,0.05,1.05").stdout.contains(",free,1,"));
    assert!(
        sandbox.json("plan a.fiesta --from 15,0,1 --to 35,0,1 -o plan.csv")["min_clearance"]
            .as_f64()
            > Some(0.2)
    );
    sandbox.ok("export a.fiesta --box 5,-1,0,35,1,2 -o part.fiesta -o part.html");
    let part = sandbox.json("info part.fiesta");
    assert!(part["observed_voxels"] == 300 * 20 * 20 && part["occupied_voxels"] == 3);
    for command in [
        "query a.fiesta --at 499.9,0,1",
        "verify a.fiesta",
        "export a.fiesta --box 490,0,0,500,1,1 -o b.ply",
    ] {
        sandbox.fails(command, 1, &["a.fiesta", "damaged"]);
    }
    assert!(!sandbox.path("b.ply").exists());
}

#[test]
fn exports_and_pages_crop_and_coarsen() {
    let sandbox = Sandbox::mapped();
    sandbox.ok("export wall.fiesta --voxel 0.5 --box 0,0,0,4,1,1 -o coarse.fiesta");
    let coarse = sandbox.json("info coarse.fiesta");
    assert!(coarse["voxel_size"] == 0.5 && coarse["occupied_voxels"] == 4);
    sandbox.ok("view wall.fiesta --voxel 0.2 -o a.html");
    assert!(sandbox.text("a.html").contains("\"voxelSize\":0.2"));
    sandbox.fails("export wall.fiesta --voxel 0.05 -o a.ply", 1, &["0.1 m"]);
    sandbox.fails("view wall.fiesta --box 50,0,0,51,1,1 -o b.html", 1, &["--box"]);
}
