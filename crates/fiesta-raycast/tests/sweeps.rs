//! Sweeps, against a plain version that places each point by itself in doubles.

use fiesta_core::*;
use fiesta_raycast::{CastError, RayRules, Raycaster};
use proptest::prelude::*;
use std::collections::BTreeSet;

const SIZE: f64 = 0.1;

/// A point in the sensor's frame, and its time.
type Timed = ([f32; 3], f64);

#[derive(Clone, Debug)]
struct Scan {
    returns: Vec<Timed>,
    missing: Vec<Timed>,
    poses: Vec<(f64, Isometry3<f64>)>,
}

impl Scan {
    fn frame(&self) -> Frame<'static> {
        let (points, times): (Vec<_>, _) = self.returns.iter().copied().unzip();
        let (directions, missing_times) = self.missing.iter().copied().unzip();
        let sweep =
            Sweep::new(times, self.poses.clone()).unwrap().with_missing_times(missing_times);
        let cloud = PointCloud::from(points).with_missing_directions(directions);
        Frame::new(self.poses[0].1, cloud).unwrap().with_sweep(sweep).unwrap()
    }

    fn pose_at(&self, time: f64) -> Isometry3<f64> {
        let pair = self.poses.windows(2).find(|pair| time <= pair[1].0).unwrap();
        pair[0].1.lerp_slerp(&pair[1].1, (time - pair[0].0) / (pair[1].0 - pair[0].0))
    }

    /// The plain version: where the sensor was, and where the point is.
    fn ray(&self, (point, time): Timed) -> [Point3<f64>; 2] {
        [Point3::origin(), Point3::from(point).cast()].map(|point| self.pose_at(time) * point)
    }
}

/// Up to 17 m/s and 400°/s, with a change of both half-way.
fn scans() -> impl Strategy<Value = Scan> {
    let timed = |reach: f32| (prop::array::uniform3(-reach..reach), 0.0..0.1);
    let step = || (prop::array::uniform3(-0.5..0.5), prop::array::uniform3(-0.2..0.2));
    let lists =
        (prop::collection::vec(timed(3.0), 2..700), prop::collection::vec(timed(1.0), 0..9));
    (lists, [step(), step(), step()]).prop_map(|((mut returns, missing), steps)| {
        // The change of speed then falls on a step of the caster's table.
        (returns[0].1, returns[1].1) = (0.0, 0.1);
        let mut pose = Isometry3::translation(-700.0, 30.0, 2.0);
        let poses = [0.0, 0.05, 0.1].into_iter().zip(steps).map(|(time, (shift, turn))| {
            pose *= Isometry3::new(shift.into(), turn.into());
            (time, pose)
        });
        Scan { returns, missing, poses: poses.collect() }
    })
}

fn cast(scan: &Scan, rules: &RayRules, execution: Execution) -> Vec<BlockMarks> {
    let mut marks = Marks::new();
    let mut caster = Raycaster::new(Lattice::new(SIZE).unwrap()).with_execution(execution);
    let report = caster.cast_sweep(&scan.frame(), rules, &mut marks).unwrap();
    assert_eq!(report.points, scan.returns.len());
    marks.blocks().to_vec()
}

fn centres(marks: &[BlockMarks], mask: fn(&BlockMarks) -> BlockMask) -> Vec<Point3<f64>> {
    let voxels = marks.iter().flat_map(|marks| mask(marks).voxels(marks.block));
    voxels.map(|voxel| Lattice::new(SIZE).unwrap().centre(voxel)).collect()
}

fn distance_to_ray(point: &Point3<f64>, [from, to]: &[Point3<f64>; 2]) -> f64 {
    let share = (point - from).dot(&(to - from)) / (to - from).norm_squared();
    (point - (from + (to - from) * share.clamp(0.0, 1.0))).norm()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn hits_are_the_voxels_of_the_points_that_pass_the_rules_as_measured(scan in scans(), wide in any::<bool>()) {
        let (far, corner) = (if wide { 60.0 } else { 4.0 }, Point3::new(2.0, 1.0, 1.0));
        let rules = RayRules::new(0.7, far).unwrap().with_height_band(1.0, 4.0).unwrap();
        let marks = cast(&scan, &rules.with_body(Point3::origin(), corner).unwrap(), Execution::default());
        let counts = |&&(point, time): &&Timed| {
            let local = Point3::from(point).cast::<f64>();
            (0.7..=far).contains(&local.coords.norm())
                && !(local >= Point3::origin() && local <= corner)
                && (1.0..=4.0).contains(&scan.ray((point, time))[1].z)
        };
        let ends = Vec::from_iter(scan.returns.iter().filter(counts).map(|one| scan.ray(*one)[1]));
        let hits = centres(&marks, |marks| marks.hit);
        let holds = |centre: &Point3<f64>, end: &Point3<f64>| (centre - end).amax() < SIZE * 0.501;
        prop_assert!(ends.iter().all(|end| hits.iter().any(|hit| holds(hit, end))));
        prop_assert!(hits.iter().all(|hit| ends.iter().any(|end| holds(hit, end))));
        prop_assert_eq!(BTreeSet::from_iter(marks.iter().map(|marks| marks.block)).len(), marks.len());
    }

    #[test]
    fn rays_run_from_where_the_sensor_was(mut scan in scans()) {
        scan.returns.truncate(12);
        let rules = RayRules::new(0.0, 9.0).unwrap().with_missing_returns_clearing(2.0).unwrap();
        let marks = cast(&scan, &rules, Execution::default());
        let cleared = scan.missing.iter().map(|&(way, time)| ((Vector3::from(way).normalize() * 2.0).into(), time));
        let rays = Vec::from_iter(scan.returns.iter().copied().chain(cleared).map(|one| scan.ray(one)));
        let marked = centres(&marks, |marks| marks.passed | marks.hit);
        // The drift of the origin, and half a voxel's diagonal for each of the aim and the voxel.
        let near = |voxel, ray| distance_to_ray(voxel, ray) < 2.85 * SIZE;
        prop_assert!(marked.iter().all(|voxel| rays.iter().any(|ray| near(voxel, ray))));
        for [from, to] in &rays {
            for (point, voxels) in [(from, 2.0), (to, 2.85)] {
                prop_assert!(marked.iter().any(|voxel| (voxel - point).norm() < voxels * SIZE));
            }
        }
    }

    #[test]
    fn the_marks_depend_on_neither_order_nor_instructions(mut scan in scans()) {
        let rules = RayRules::new(0.5, 2.0).unwrap().with_missing_returns_clearing(1.5).unwrap();
        let expected = cast(&scan, &rules, Execution::default());
        scan.returns.reverse();
        for set in InstructionSet::available() {
            prop_assert!(cast(&scan, &rules, Execution::default().with_instruction_set(set).unwrap()) == expected);
        }
    }
}

#[test]
fn a_pose_that_jumps_is_refused() {
    let poses = vec![(0.0, Isometry3::identity()), (0.1, Isometry3::translation(1e6, 0.0, 0.0))];
    let scan = Scan { returns: vec![([1.0; 3], 0.0), ([2.0; 3], 0.1)], missing: Vec::new(), poses };
    let (mut caster, rules) =
        (Raycaster::new(Lattice::new(SIZE).unwrap()), RayRules::new(0.0, 9.0));
    let outcome = caster.cast_sweep(&scan.frame(), &rules.unwrap(), &mut Marks::new());
    assert_eq!(outcome, Err(CastError::PoseJumps));
}
