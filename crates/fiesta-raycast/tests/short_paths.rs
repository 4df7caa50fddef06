//! The vectorised readers and the short paths, against the general ones.

use fiesta_core::*;
use fiesta_raycast::{CastReport, RayRules, Raycaster};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// With voxels of 0.1 m, after checking that every way to execute agrees.
fn cast(frame: &Frame, rules: &RayRules) -> (Vec<BlockMarks>, CastReport) {
    let mut results =
        InstructionSet::available().into_iter().zip([1, 2, 3, 1]).map(|(set, threads)| {
            let execution = Execution::default()
                .with_instruction_set(set)
                .unwrap()
                .with_threads(threads)
                .unwrap();
            let mut caster = Raycaster::new(Lattice::new(0.1).unwrap()).with_execution(execution);
            let mut marks = Marks::new();
            let report = caster.cast_sweep(frame, &rules.with_fan(), &mut marks).unwrap();
            assert!(marks.blocks().iter().all(|one| marks.get(one.block) == Some(one)));
            assert!(marks.blocks().iter().all(|one| !(one.hit | one.passed).is_empty()));
            (marks.blocks().to_vec(), report)
        });
    let first = results.next().unwrap();
    assert!(results.all(|other| other == first));
    first
}

fn pose() -> Isometry3<f64> {
    Isometry3::new(Vector3::new(-3.21, 50.37, 0.43), Vector3::new(0.3, -1.1, 0.7))
}

fn points(count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<[f32; 3]>> {
    let point =
        prop_oneof![9 => [-6.0..6.0f32, -6.0..6.0f32, -2.0..2.0f32], 1 => Just([f32::NAN; 3])];
    prop::collection::vec(point, count)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_body_that_holds_nothing_changes_no_image(
        width in 1..200usize,
        walls in prop::collection::vec(1..12_000u16, 12),
        noise in prop::collection::vec(prop_oneof![9 => 0..300u16, 1 => Just(u16::MAX)], 2400),
    ) {
        let pixels = Vec::from_iter((0..12 * width).map(|at| walls[at / width].saturating_add(noise[at])));
        let floats = Vec::from_iter(pixels.iter().map(|&raw| if raw == u16::MAX { -1.0 } else { f32::from(raw) }));
        let camera = Intrinsics::new(230.0, -229.0, 77.3, 5.1).unwrap();
        let frames = [DepthPixels::from(pixels), floats.into()].map(|pixels| {
            let image = DepthImage::new(pixels, width, 12, camera).unwrap().with_scale(1000.0).unwrap();
            Frame::new(pose(), image).unwrap()
        });
        // With any body, every pixel takes every test.
        let rules = RayRules::new(1.0, 5.0).unwrap();
        let behind = rules.with_body([0.0, 0.0, -2.0].into(), [1.0, 1.0, -1.0].into()).unwrap();
        let expected = cast(&frames[0], &behind);
        prop_assert!(frames.iter().all(|frame| cast(frame, &rules) == expected));
    }

    #[test]
    fn every_layout_of_a_cloud_gives_the_same_marks(points in points(1..1100), before in 0..6usize, after in 0..9usize) {
        let record = |point: &[f32; 3]| [vec![7; before], point.map(f32::to_ne_bytes).concat(), vec![7; after]].concat();
        let mut bytes = Vec::from_iter(points.iter().flat_map(record));
        bytes.truncate(bytes.len() - after);
        let layout = CloudLayout::new(Coordinate::F32, before + 12 + after, [0, 4, 8].map(|at| before + at));
        let doubles = Vec::from_iter(points.iter().map(|point| point.map(f64::from)));
        let [found, expected] = [PointCloud::from_bytes(bytes, points.len(), layout).unwrap(), doubles.into()]
            .map(|cloud| cast(&Frame::new(pose(), cloud).unwrap(), &RayRules::new(1.0, 5.0).unwrap()));
        prop_assert!(found == expected);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// In order, a vector's points share a step of the sweep. Scattered, each has its own.
    #[test]
    fn the_order_of_a_sweeps_points_changes_nothing(points in points(20_011..20_012), travel in 0.0..0.5) {
        let [ordered, scattered] = [1, 7919].map(|stride| {
            let order = (0..points.len()).map(|at| at * stride % points.len());
            let times = order.clone().map(|at| at as f64 / points.len() as f64).collect();
            let end = pose() * Isometry3::new(Vector3::x() * travel, Vector3::z() * 0.2);
            let cloud = PointCloud::from(Vec::from_iter(order.map(|at| points[at])));
            let sweep = Sweep::new(times, vec![(0.0, pose()), (1.0, end)]).unwrap();
            cast(&Frame::new(pose(), cloud).unwrap().with_sweep(sweep).unwrap(), &RayRules::new(1.0, 5.0).unwrap())
        });
        prop_assert!(ordered == scattered);
    }
}
