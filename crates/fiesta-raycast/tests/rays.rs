//! The cast against a test of each voxel's box with the segment, in exact arithmetic.

use fiesta_core::*;
use fiesta_raycast::{CastError, CastReport, RayRules, Raycaster};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::BTreeSet;

type Voxels = BTreeSet<VoxelIndex>;
const UNIT: i64 = 1 << 14;

/// Hit and passed voxels of 1 m, after checking that every way to execute agrees.
fn cast(frame: &Frame, rules: &RayRules) -> (Voxels, Voxels, CastReport) {
    let mut results =
        InstructionSet::available().into_iter().zip([2, 1, 3, 1]).map(|(set, threads)| {
            let execution = Execution::default()
                .with_instruction_set(set)
                .unwrap()
                .with_threads(threads)
                .unwrap();
            let mut caster = Raycaster::new(Lattice::new(1.0).unwrap()).with_execution(execution);
            let mut marks = Marks::new();
            // Twice, so that anything left in the scratch memory shows.
            caster.cast(frame, &RayRules::new(0.0, 9.0).unwrap(), &mut marks).unwrap();
            let report = caster.cast(frame, rules, &mut marks).unwrap();
            (marks.blocks().to_vec(), report)
        });
    let first = results.next().unwrap();
    assert!(results.all(|other| other == first));
    let hit = first.0.iter().flat_map(|marks| marks.hit.voxels(marks.block)).collect();
    (hit, first.0.iter().flat_map(|marks| marks.passed.voxels(marks.block)).collect(), first.1)
}

fn cloud_at(origin: [f64; 3], points: Vec<[f64; 3]>) -> Frame<'static> {
    Frame::new(Isometry3::translation(origin[0], origin[1], origin[2]), PointCloud::from(points))
        .unwrap()
}

/// Whether the segment has a stretch inside the voxel, by the slab test on fractions.
fn crosses(from: [i64; 3], end: VoxelIndex, voxel: VoxelIndex) -> bool {
    let (mut enter, mut leave) = ((0, 1), (1, 1));
    let less = |a: (i64, i64), b: (i64, i64)| a.0 * b.1 < b.0 * a.1;
    for ((from, end), voxel) in from.into_iter().zip(end.to_array()).zip(voxel.to_array()) {
        let delta = i64::from(end) * UNIT + UNIT / 2 - from;
        let (low, high) = (i64::from(voxel) * UNIT - from, i64::from(voxel + 1) * UNIT - from);
        let (near, far) = match delta {
            0 if low < 0 && 0 < high => continue,
            0 => return false,
            1.. => ((low, delta), (high, delta)),
            _ => ((-high, -delta), (-low, -delta)),
        };
        enter = if less(enter, near) { near } else { enter };
        leave = if less(far, leave) { far } else { leave };
    }
    less(enter, leave)
}

fn expected_passes(from: [i64; 3], ends: &Voxels) -> Voxels {
    let start = VoxelIndex::from(from.map(|value| value.div_euclid(UNIT) as i32));
    let along = |&end: &VoxelIndex| {
        let candidates = VoxelBox::new(start, end).voxels();
        candidates
            .filter(move |&voxel| voxel != end && (voxel == start || crosses(from, end, voxel)))
    };
    ends.iter().flat_map(along).collect()
}

fn frame_to(from: [i64; 3], ends: &Voxels) -> Frame<'static> {
    let origin = from.map(|value| value as f64 / UNIT as f64);
    let to = |end: &VoxelIndex| {
        std::array::from_fn(|axis| f64::from(end.to_array()[axis]) + 0.3 - origin[axis])
    };
    cloud_at(origin, ends.iter().map(to).collect())
}

/// Half of these are on a face or a centre, where rays run through edges and corners.
fn coordinate() -> impl Strategy<Value = i64> {
    prop_oneof![-9 * UNIT..9 * UNIT, (-18..18i64).prop_map(|halves| halves * UNIT / 2)]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn rays_pass_exactly_the_voxels_that_they_cross(
        from in [coordinate(), coordinate(), coordinate()],
        ends in prop::collection::btree_set([-20..20, -20..20, -20..20].prop_map(VoxelIndex::from), 1..40),
        far in any::<bool>(),
    ) {
        let mut ends = ends;
        if far {
            // These make the box too large for pages, so the plain walk runs.
            let near = from.map(|value| value.div_euclid(UNIT) as i32);
            ends.extend([[1100, 0, 0], [0, 1100, 0], [0, 0, -1100]].map(|by| VoxelIndex::from(near).offset(by)));
        }
        let (hit, passed, _) = cast(&frame_to(from, &ends), &RayRules::new(0.0, 2000.0).unwrap());
        prop_assert_eq!(passed, expected_passes(from, &ends));
        prop_assert_eq!(hit, ends);
    }

    #[test]
    fn a_ray_of_the_fan_passes_one_voxel_a_slice_and_keeps_to_its_line(
        from in [coordinate(), coordinate(), coordinate()],
        step in prop_oneof![[-12..12, -12..12, -12..12], [-300..300, -300..300, -300..300]],
    ) {
        let start = VoxelIndex::from(from.map(|value| value.div_euclid(UNIT) as i32));
        let end = start.offset(step);
        let rules = RayRules::new(0.0, 2000.0).unwrap().with_fan();
        let (hit, mut passed, _) = cast(&frame_to(from, &[end].into()), &rules);
        prop_assert_eq!(hit, Voxels::from([end]));
        prop_assert_eq!(passed.remove(&start), start != end);

        let sensor = Point3::from(from.map(|value| value as f64 / UNIT as f64));
        let way = |voxel| Lattice::new(1.0).unwrap().centre(voxel) - sensor;
        let axis = way(end).iamax();
        let ends = [start, end].map(|voxel| voxel.to_array()[axis]);
        let mut slices = Vec::from_iter(passed.iter().map(|voxel| voxel.to_array()[axis]));
        slices.sort_unstable();
        prop_assert_eq!(slices, Vec::from_iter(ends[0].min(ends[1]) + 1..ends[0].max(ends[1])));
        for voxel in passed {
            // Half a voxel from the line to the voxel, and another half to its centre.
            let on_line = way(end) * (way(voxel)[axis] / way(end)[axis]);
            prop_assert!((way(voxel) - on_line).amax() <= 1.01, "{voxel:?}");
        }
    }

    #[test]
    fn a_far_return_clears_the_start_of_the_ray_to_its_own_voxel(
        from in [coordinate(), coordinate(), coordinate()],
        step in [-45..45, -45..45, -45..45],
        diagonal in any::<bool>(),
        share in 0.55..0.95,
    ) {
        let start = VoxelIndex::from(from.map(|value| value.div_euclid(UNIT) as i32));
        let end = start.offset(if diagonal { [step[0], -step[0], step[0]] } else { step });
        let sensor = Point3::from(from.map(|value| value as f64 / UNIT as f64));
        let gap = |voxel| (Lattice::new(1.0).unwrap().centre(voxel) - sensor).norm();
        prop_assume!(gap(end) > 10.0);
        let (ends, range) = (Voxels::from([end]), share * gap(end));
        let (hit, passed, report) = cast(&frame_to(from, &ends), &RayRules::new(0.0, range).unwrap());
        let whole = expected_passes(from, &ends);
        prop_assert!(hit.is_empty() && report.too_far == 1 && passed.is_subset(&whole));
        // A voxel is passed if the ray has left it again within the range.
        for voxel in whole {
            let leaves = (0..3).map(|axis| {
                let delta = f64::from(end.to_array()[axis]) + 0.5 - sensor[axis];
                let face = f64::from(voxel.to_array()[axis] + i32::from(delta >= 0.0));
                (face - sensor[axis]).abs() / delta.abs() * gap(end)
            });
            let spare = range - leaves.fold(f64::INFINITY, f64::min);
            prop_assert!(spare.abs() < 1e-4 || passed.contains(&voxel) == (spare > 0.0));
        }
    }

    #[test]
    fn a_depth_image_hits_the_voxels_of_its_points(
        width in 1..140usize,
        gap in 0..4usize,
        pixels in prop::collection::vec(prop_oneof![Just(0), Just(u16::MAX), 1..30_000u16], 143 * 5),
        wall in prop::option::of(1..30_000u16),
        turn in [-2.0..2.0, -2.0..2.0, -2.0..2.0f64],
    ) {
        // Whole runs of a wall's pixels are on one side of a limit of the range, or nearly so.
        let on_wall = |raw: u16| wall.filter(|_| raw != 0 && raw != u16::MAX).map_or(raw, |wall| wall + raw % 500);
        let pixels: Vec<u16> = pixels.into_iter().map(on_wall).collect();
        let camera = Intrinsics::new(31.0, 29.0, 17.3, 2.1).unwrap();
        let pose = Isometry3::new(Vector3::new(-3.21, 500_000.37, 0.43), turn.into());
        let floats: Vec<f32> = pixels.iter().map(|&raw| if raw == u16::MAX { f32::NAN } else { raw.into() }).collect();
        for pixels in [DepthPixels::from(&pixels[..]), floats.into()] {
            let image = DepthImage::strided(pixels, width, 5, width + gap, camera).unwrap().with_scale(1000.0).unwrap();
            let points: Vec<_> = image.points().map(|point| pose * Point3::from(point)).collect();
            let within = |range| image.points().filter(|&point| Vector3::from(point).norm() < range).count();
            let counts = (within(3.0), points.len() - within(25.0));
            let frame = Frame::new(pose, image).unwrap();
            let (_, _, report) = cast(&frame, &RayRules::new(3.0, 25.0).unwrap());
            prop_assert_eq!((report.too_near, report.too_far), counts);
            let (hit, _, report) = cast(&frame, &RayRules::new(0.0, 130.0).unwrap());
            prop_assert_eq!(report.points, points.len());
            // A point within rounding of a face may go either way.
            let voxel = |point: Point3<f64>| Lattice::new(1.0).unwrap().voxel_at(&point).unwrap();
            let options: Vec<_> = points.iter().map(|p| VoxelBox::new(voxel(p - Vector3::repeat(1e-4)), voxel(p + Vector3::repeat(1e-4)))).collect();
            prop_assert!(options.iter().all(|option| option.voxels().any(|voxel| hit.contains(&voxel))));
            prop_assert!(hit.iter().all(|&voxel| options.iter().any(|option| option.contains(voxel))));
        }
    }
}

#[test]
fn threads_share_a_large_frame_without_changing_it() {
    let from = [1234, -777, 4321];
    let ends: Voxels = VoxelBox::new([-30, -30, 5].into(), [30, 30, 5].into()).voxels().collect();
    let (_, passed, _) = cast(&frame_to(from, &ends), &RayRules::new(0.0, 99.0).unwrap());
    assert_eq!(passed, expected_passes(from, &ends));
}

#[test]
fn the_longest_rays_do_not_overflow() {
    let (from, ends) =
        ([1, UNIT - 1, 0], Voxels::from([[31_990, 3, -2].into(), [-31_990, -1, 1].into()]));
    let (_, passed, _) = cast(&frame_to(from, &ends), &RayRules::new(0.0, 32_000.0).unwrap());
    assert_eq!(passed, expected_passes(from, &ends));
}

#[test]
fn near_points_drop_far_ones_clear_and_missing_ones_do_nothing() {
    let points = vec![
        [0.0, 1.0, 0.0],
        [1e30, 0.0, 0.0],
        [1e300, 0.0, 0.0],
        [f64::NAN; 3],
        [0.0, f64::INFINITY, 0.0],
        [0.0; 3],
    ];
    let (hit, passed, report) =
        cast(&cloud_at([0.5; 3], points), &RayRules::new(2.0, 5.0).unwrap());
    assert_eq!((hit.len(), report.points, report.too_near, report.too_far), (0, 3, 1, 2));
    assert_eq!(passed, (0..5).map(|x| VoxelIndex::new(x, 0, 0)).collect());
}

#[test]
fn missing_returns_clear_only_on_request() {
    let image =
        DepthImage::new(vec![0u16], 1, 1, Intrinsics::new(1.0, 1.0, 0.0, 0.0).unwrap()).unwrap();
    let cloud =
        PointCloud::from(Vec::<[f32; 3]>::new()).with_missing_directions(vec![[0.0, 0.0, 2.0]]);
    for data in [RangeData::from(image), cloud.into()] {
        let frame = Frame::new(Isometry3::translation(0.5, 0.5, 0.5), data).unwrap();
        let rules = RayRules::new(2.0, 9.0).unwrap();
        assert!(cast(&frame, &rules).1.is_empty());
        let (hit, passed, _) = cast(&frame, &rules.with_missing_returns_clearing(3.0).unwrap());
        assert!(hit.is_empty());
        assert_eq!(passed, (0..3).map(|z| VoxelIndex::new(0, 0, z)).collect());
    }
}

#[test]
fn the_body_is_dropped_and_returns_outside_the_band_only_clear() {
    let frame = cloud_at([0.5, 0.5, 10.5], vec![[2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 2.0]]);
    let rules = RayRules::new(0.0, 9.0).unwrap().with_height_band(10.0, 11.0).unwrap();
    let rules = rules.with_body(Point3::new(1.0, -1.0, -1.0), Point3::new(3.0, 1.0, 1.0)).unwrap();
    let (hit, passed, _) = cast(&frame, &rules);
    assert_eq!(hit, [[0, 2, 10].into()].into());
    assert_eq!(passed, [[0, 0, 10], [0, 1, 10], [0, 0, 11]].map(VoxelIndex::from).into());
}

#[test]
fn frames_beyond_the_limits_are_refused() {
    let mut caster = Raycaster::new(Lattice::new(1.0).unwrap()).with_block_limit(10);
    let mut cast = |origin, range| {
        caster.cast(
            &cloud_at(origin, vec![[200.0, 0.0, 0.0]]),
            &RayRules::new(0.0, range).unwrap(),
            &mut Marks::new(),
        )
    };
    assert_eq!(cast([1e12; 3], 9.0), Err(CastError::OutOfReach));
    assert!(matches!(cast([0.0; 3], 1e5), Err(CastError::RangeTooLong { .. })));
    assert!(matches!(
        cast([0.0; 3], 999.0),
        Err(CastError::TooManyBlocks { blocks: 26, limit: 10, .. })
    ));
}
