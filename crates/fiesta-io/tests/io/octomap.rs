use crate::samples::*;
use fiesta_core::{Lattice, State, VoxelBox};
use fiesta_io::{ErrorKind, Export, Obstacles};
use rand::{RngExt, SeedableRng};

fn import(
    path: &std::path::Path,
    size: f64,
) -> std::collections::BTreeMap<fiesta_core::VoxelIndex, State> {
    voxels_of(Obstacles::open(path).unwrap().blocks(Lattice::new(size).unwrap()).unwrap())
}

#[test]
fn every_sort_of_tree_keeps_its_free_space_and_voxel_size() {
    let (scratch, expected) =
        (Scratch::new(), Field::new(0.5, [([0, 0, 0], State::Occupied), ([1, 0, 0], State::Free)]));
    for bytes in octomap_files() {
        let path = scratch.put("a", &bytes);
        assert_eq!(Obstacles::open(&path).unwrap().voxel_size(), Some(0.5));
        assert_eq!(import(&path, 0.5), expected.voxels);
        assert_refused(
            Obstacles::open(scratch.put("a", &bytes[..bytes.len() - 1])),
            ErrorKind::Truncated,
            &["of 18"],
        );
    }
}

#[test]
fn another_voxel_size_loses_no_obstacle() {
    let scratch = Scratch::new();
    let path = scratch.put("a.bt", &octomap_files()[0]);
    assert_eq!(import(&path, 2.0), Field::new(2.0, [([0; 3], State::Occupied)]).voxels);
    let count = |size, state| import(&path, size).values().filter(|found| **found == state).count();
    assert_eq!([count(0.1, State::Occupied), count(0.1, State::Free)], [125, 125]);
    assert_eq!([count(0.4, State::Occupied), count(0.4, State::Free)], [8, 1]);
}

#[test]
fn a_written_tree_reads_back_and_is_pruned() {
    let mut random = rand_pcg::Pcg32::seed_from_u64(1);
    let solid = VoxelBox::new([-16; 3].into(), [-1; 3].into());
    let mut field = Field::new(0.05, solid.voxels().map(|voxel| (voxel.to_array(), State::Free)));
    let scratch = Scratch::new();
    let path = scratch.root().join("a.bt");
    Export::new().write(&field, &path).unwrap();
    assert!(String::from_utf8_lossy(&std::fs::read(&path).unwrap()).contains("\nsize 13\n"));
    for _ in 0..3000 {
        let voxel = [(); 3].map(|()| random.random_range(-12..12));
        field
            .voxels
            .insert(voxel.into(), if random.random() { State::Free } else { State::Occupied });
    }
    field.voxels.insert([32767, -32768, 0].into(), State::Occupied);
    Export::new().write(&field, &path).unwrap();
    assert_eq!(import(&path, 0.05), field.voxels);
    field.voxels.insert([32768, 0, 0].into(), State::Occupied);
    assert_refused(Export::new().write(&field, &path), ErrorKind::Limit, &["32768 voxels"]);
}

#[test]
fn trees_too_deep_or_too_large_are_refused_at_once() {
    let scratch = Scratch::new();
    let tree = |size: u32, data: &[u8]| {
        let header =
            format!("# Octomap OcTree binary file\nid OcTree\nsize {size}\nres 0.1\ndata\n");
        Obstacles::open(scratch.put("a.bt", [header.as_bytes(), data].concat()))
    };
    assert_refused(tree(99, &[3, 0].repeat(99)), ErrorKind::Limit, &["16 levels"]);
    assert_refused(tree(3, &[1, 0]), ErrorKind::Invalid, &["2 nodes", "declares 3"]);
    assert_refused(
        tree(2, &[1, 0]).unwrap().blocks(Lattice::new(0.1).unwrap()),
        ErrorKind::Limit,
        &["blocks"],
    );
}
