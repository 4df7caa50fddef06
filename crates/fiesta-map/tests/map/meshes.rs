//! Meshes, of voxels and of the surface within them.

use crate::scenes::*;
use fiesta_map::*;
use fiesta_sim::{Sensor, Shape as Solid, World};
use proptest::prelude::*;
use std::collections::BTreeMap;

fn corners(mesh: &Mesh) -> impl Iterator<Item = [Point3<f64>; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|at| mesh.vertices[at as usize]))
}

fn volume(mesh: &Mesh) -> f64 {
    corners(mesh).map(|[a, b, c]| a.coords.dot(&b.coords.cross(&c.coords)) / 6.0).sum()
}

/// Whether every edge is walked as often one way as the other.
fn is_closed(mesh: &Mesh) -> bool {
    let mut edges = BTreeMap::<_, i32>::new();
    for (from, to) in mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        *edges.entry((from.min(to), from.max(to))).or_default() += if from < to { 1 } else { -1 };
    }
    edges.values().all(|count| *count == 0)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_voxels_give_a_closed_mesh_that_loses_none(voxels in prop::collection::vec([-4..4, -4..4, 5..10], 1..200)) {
        let mut mapper = Mapper::builder().build().unwrap();
        voxels.iter().for_each(|voxel| mapper.set_voxel((*voxel).into(), State::Occupied));
        let field = mapper.update();
        let mesh = field.mesh().unwrap();
        prop_assert!(is_closed(&mesh) && volume(&mesh) > 0.0);
        prop_assert!(mesh.normals.iter().all(|normal| (normal.norm() - 1.0).abs() < 1e-4));
        for centre in field.occupied_voxels().map(|voxel| field.lattice().centre(voxel)) {
            prop_assert!(mesh.vertices.iter().any(|vertex| (vertex - centre).norm() < 0.2));
        }
    }
}

#[test]
fn a_ball_of_voxels_is_round_and_faces_outwards() {
    let mut mapper = Mapper::builder().build().unwrap();
    mapper.set_shape(&Shape::sphere(Point3::origin(), 1.0), State::Occupied).unwrap();
    let field = mapper.update();
    let (mesh, cubes) = (field.mesh().unwrap(), field.occupied_voxels().count() as f64 / 1e3);
    assert!((volume(&mesh) / cubes - 1.0).abs() < 0.03);
    for (vertex, normal) in mesh.vertices.iter().zip(&mesh.normals) {
        let (radius, angle) = (vertex.coords.norm(), normal.cast().angle(&vertex.coords));
        assert!((1.0..1.13).contains(&radius) && angle < 0.6, "{radius} {angle}");
    }
}

#[test]
fn a_surface_mesh_covers_the_wall_once_and_keeps_a_wire() {
    let (wall, wire) = (
        cuboid([3.02, -1.0, -1.0], [3.5, 1.0, 1.0]),
        Solid::cylinder(at(1.52, 1.0, -0.8), 0.005, 1.6),
    );
    let (world, sensor) =
        (World::new([wall, wire.clone()]), Sensor::depth_camera(640, 480, 87.0).with_noise(0.005));
    let frames = Vec::from_iter(
        (0..6).map(f64::from).map(|n| look(&sensor, &world, at(0.0, 0.013 * n, 0.0), n / 10.0)),
    );
    let mesh = mapped(&Mapper::builder().subvoxel(true), &frames).field().mesh().unwrap();
    let on_wall = corners(&mesh)
        .filter(|it| it.iter().all(|at| at.x > 2.5 && at.y.abs().max(at.z.abs()) < 0.81));
    let area: Vector3<f64> = on_wall
        .inspect(|it| assert!((it[0].x - 3.02).abs() < 0.005))
        .map(|[a, b, c]| (b - a).cross(&(c - a)) / 2.0)
        .sum();
    assert!((area.x + 1.6 * 1.6).abs() < 0.1, "{area}");
    let on_wire = Vec::from_iter(mesh.vertices.iter().filter(|at| at.x < 2.5));
    assert!(
        on_wire
            .iter()
            .all(|at| wire.distance(at, 0.0) < if at.z.abs() < 0.8 { 0.03 } else { 0.15 })
    );
    assert!((-7..=7).all(|z| on_wire.iter().any(|at| (at.z - f64::from(z) / 10.0).abs() < 0.06)));
}

#[test]
fn a_mesher_keeps_up_with_the_map_and_reports_every_change() {
    for subvoxel in [false, true] {
        let mut mapper =
            Mapper::builder().subvoxel(subvoxel).voxel_size(0.2).window(3.5).build().unwrap();
        let (mut mesher, mut near, mut kept) = (Mesher::new(), Mesher::new(), BTreeMap::new());
        for (number, frame) in (0..).zip(&visit()) {
            mapper.integrate(frame).unwrap();
            let field = mapper.update();
            for block in mesher.update(&field) {
                match mesher.piece(block) {
                    Some(piece) => {
                        assert!(kept.insert(block, piece.clone()).as_ref() != Some(piece))
                    }
                    None => assert!(kept.remove(&block).is_some()),
                }
            }
            assert!(mesher.mesh() == field.mesh().unwrap(), "frame {number}");
            assert!(mesher.pieces().eq(kept.iter().map(|(block, piece)| (*block, piece))));
            let area = VoxelBox::new([0, number - 12, -9].into(), [40, number - 6, 9].into());
            near.update_within(&field, area);
            assert!(near.pieces().eq(mesher.pieces().filter(|it| !area.mask_in(it.0).is_empty())));
        }
        assert!(kept.len() > 5);
        let gone = mesher.update(&Mapper::builder().build().unwrap().update());
        assert!(gone.len() == kept.len() && mesher.mesh() == Mesh::default());
    }
}
