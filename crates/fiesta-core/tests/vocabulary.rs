//! The core types against their definitions, voxel by voxel.

use fiesta_core::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn voxel() -> impl Strategy<Value = VoxelIndex> {
    [-20..20, -20..20, -20..20].prop_map(VoxelIndex::from)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_sparse_mask_gives_its_places_in_order(places in prop::collection::btree_set(0..512usize, 0..40)) {
        prop_assert!(BlockMask::from_iter(places.iter().copied()).sparse_places().eq(places));
    }

    #[test]
    fn a_voxel_is_found_again_from_its_block_and_place(voxel in voxel(), shift in 0..5u32) {
        prop_assert_eq!(voxel.block().voxel(voxel.place()), voxel);
        let size = BlockSize::new(1 << shift).unwrap();
        let (block, place) = size.locate(voxel);
        prop_assert!(place < size.volume());
        prop_assert_eq!(size.voxel(block, place), voxel);
    }

    #[test]
    fn a_box_masks_exactly_its_voxels(a in voxel(), b in voxel(), inside in voxel()) {
        let (bounds, block) = (VoxelBox::new(a, b), inside.block());
        let expected: BlockMask = (0..512).filter(|&place| bounds.contains(block.voxel(place))).collect();
        prop_assert_eq!(bounds.mask_in(block), expected);
    }

    #[test]
    fn a_mask_knows_its_bounds(places in prop::collection::vec(0..512usize, 0..5), at in voxel()) {
        let mask: BlockMask = places.iter().copied().collect();
        let boxes = places.iter().map(|&place| at.block().voxel(place)).map(|v| VoxelBox::new(v, v));
        prop_assert_eq!(mask.bounds(at.block()), boxes.reduce(|a, b| a.union(&b)));
    }

    #[test]
    fn merged_changes_end_where_the_single_ones_do(steps in prop::collection::vec(0..3usize, 2..7)) {
        let states: Vec<_> = steps.iter().map(|&step| {
            let state = [State::Unknown, State::Free, State::Occupied][step];
            BlockChange::setting(BlockMask::FULL, state).applied_to(&BlockStates::default())
        }).collect();
        let mut changes = ChangeSet::new();
        for pair in states.windows(2) {
            changes.record(BlockIndex::default(), &BlockChange::between(&pair[0], &pair[1]));
        }
        let end = changes.blocks().fold(states[0], |before, (_, change)| change.applied_to(&before));
        prop_assert_eq!(end, states[states.len() - 1]);
    }

    #[test]
    fn interpolation_reproduces_a_plane(point in [-3.0..3.0, -3.0..3.0, -3.0..3.0f64]) {
        let (lattice, point) = (Lattice::new(0.25).unwrap(), Point3::from(point));
        let normal = Vector3::new(0.3, -0.5, 0.8);
        let cell = Cell::around(lattice, &point).unwrap();
        let corners = std::array::from_fn(|n| normal.dot(&lattice.centre(cell.corner(n)).coords) as f32);
        let sample = cell.interpolate(lattice, corners, State::Free);
        prop_assert!((sample.distance - normal.dot(&point.coords)).abs() < 1e-5);
        prop_assert!((sample.gradient - normal).norm() < 1e-4);
        prop_assert_eq!(Some(cell.corner(cell.holder)), lattice.voxel_at(&point));
    }
}

#[test]
fn rounding_in_a_rotation_is_accepted() {
    let rows = [[0.866, -0.5, 0.0, 1.0], [0.5, 0.866, 0.0, 2.0], [0.0, 0.0, 1.0, 3.0]];
    let pose = pose_from_matrix(&rows).unwrap();
    assert!((pose.rotation.angle().to_degrees() - 30.0).abs() < 0.01);
    assert_eq!(pose.translation.vector, Vector3::new(1.0, 2.0, 3.0));
}

#[test]
fn a_pose_that_is_not_rigid_is_refused_with_its_fault() {
    for (x, fault) in [(-1.0, "mirrors"), (1.02, "scales"), (f64::NAN, "NaN"), (1e200, "scales")] {
        let rows = [[x, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
        assert!(pose_from_matrix(&rows).unwrap_err().to_string().contains(fault));
    }
    assert!(pose_from_quaternion([0.0; 3], [0.0; 4]).unwrap_err().to_string().contains("length 0"));
}

#[test]
fn buffers_that_are_too_short_are_refused() {
    let camera = Intrinsics::new(1.0, 1.0, 0.0, 0.0).unwrap();
    assert!(DepthImage::strided(vec![0u16; 8], 4, 2, 5, camera).is_err());
    assert!(DepthImage::strided(vec![0u16; 9], 4, 2, 5, camera).is_ok());
    assert!(DepthImage::new(vec![0u16; 9], usize::MAX, usize::MAX, camera).is_err());
    let layout = CloudLayout::new(Coordinate::F32, 16, [0, 4, 8]);
    assert!(PointCloud::from_bytes(vec![0; 27], 2, layout).is_err());
    assert!(PointCloud::from_bytes(vec![0; 28], 2, layout).is_ok());
}

#[test]
fn a_voxel_size_must_be_positive_and_finite() {
    for size in [0.0, -0.1, f64::NAN, f64::INFINITY] {
        assert_eq!(Lattice::new(size).unwrap_err().setting(), "voxel size");
    }
}
