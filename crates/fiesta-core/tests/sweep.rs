//! Sweeps: their poses, and what they refuse.

use fiesta_core::{Frame, FrameError, Isometry3, PointCloud, Sweep, Vector3};
use proptest::prelude::*;

/// A sensor that moves and turns at a steady rate.
fn steady(time: f64, turn: [f64; 3]) -> Isometry3<f64> {
    Isometry3::new(Vector3::new(1.0, -2.0, 0.5) * time, Vector3::from(turn) * time)
}

fn attach(points: Vec<[f32; 3]>, times: Vec<f64>) -> Result<Frame<'static>, FrameError> {
    let poses = [100.0, 100.1].map(|time| (time, Isometry3::identity()));
    Frame::new(poses[0].1, PointCloud::from(points))?.with_sweep(Sweep::new(times, poses.into())?)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn steady_motion_is_followed_between_the_poses_and_beyond_them(
        turn in prop::array::uniform3(-15.0..15.0),
        time in -0.1..0.2,
    ) {
        let poses = [0.0, 0.03, 0.1].map(|time| (time, steady(time, turn)));
        let found = Sweep::new(Vec::new(), poses.into()).unwrap().pose_at(time);
        let error = found.inverse() * steady(time, turn);
        prop_assert!(error.translation.vector.norm() < 1e-9 && error.rotation.angle() < 1e-6);
    }
}

#[test]
fn the_time_of_a_missing_return_means_nothing() {
    let points = vec![[1.0; 3], [0.0; 3], [f32::NAN; 3], [2.0; 3]];
    let frame = attach(points, vec![100.0, 0.0, f64::NAN, 100.125]).unwrap();
    assert_eq!(frame.sweep().unwrap().span(), Some([100.0, 100.125]));
}

#[test]
fn times_that_cannot_be_right_are_refused() {
    for (times, cause) in [
        (vec![100.0], "1 times for 2 points"),
        (vec![100.0, f64::NAN], "point 1 is NaN"),
        (vec![0.0, 0.1], "on one clock"),
        (vec![100.0, 200.0], "in seconds"),
    ] {
        let error = attach(vec![[1.0; 3]; 2], times).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    for times in [vec![0.0], vec![0.1, 0.1], vec![0.0, f64::NAN], vec![0.0, f64::INFINITY]] {
        let poses = times.iter().map(|time| (*time, Isometry3::identity())).collect();
        assert!(Sweep::new(Vec::new(), poses).is_err(), "{times:?}");
    }
}
