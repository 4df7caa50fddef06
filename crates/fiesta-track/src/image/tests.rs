//! The model of the sensor, on scenes of planes.

use super::{Optics, Projection, RangeImage, Sight, Width};
use crate::parameters::CLEARING;
use fiesta_core::{
    DepthImage, Execution, Frame, Intrinsics, Isometry3, Lattice, PixelRays, PointCloud, Vector3,
    VoxelBox, VoxelIndex,
};
use proptest::prelude::*;

fn lattice() -> Lattice {
    Lattice::new(0.1).unwrap()
}

fn image(frame: &Frame<'_>) -> RangeImage {
    let (level, missing_range) = (Execution::default().level(), None);
    RangeImage::new(
        frame,
        &Optics { lattice: lattice(), max_range: 30.0, missing_range, is_deskewed: false, level },
    )
}

/// A lidar with so many rings, so many degrees apart. `range` is given a direction in the world.
fn lidar(
    pose: Isometry3<f64>,
    rings: i32,
    apart: f64,
    range: impl Fn(Vector3<f64>) -> f64,
) -> RangeImage {
    let point = |beam: i32| {
        let up = (f64::from(beam % rings) - f64::from(rings - 1) / 2.0) * apart.to_radians();
        let round = (f64::from(beam / rings) * 0.2).to_radians();
        let way = Vector3::new(up.cos() * round.cos(), up.cos() * round.sin(), up.sin());
        <[f64; 3]>::from(way * range(pose * way))
    };
    image(
        &Frame::new(pose, PointCloud::from(Vec::from_iter((0..1800 * rings).map(point)))).unwrap(),
    )
}

fn sight(image: &RangeImage, voxel: [i32; 3]) -> Sight {
    image.place(voxel.into()).map_or(Sight::Unseen, |place| image.sight(&place, &CLEARING))
}

fn camera(depth: impl Fn(usize, usize) -> f32) -> DepthImage<'static> {
    let pixels = Vec::from_iter((0..320 * 240).map(|at| depth(at % 320, at / 320)));
    DepthImage::new(pixels, 320, 240, Intrinsics::new(200.0, 200.0, 159.5, 119.5).unwrap()).unwrap()
}

#[test]
fn the_cells_are_as_fine_as_the_beams() {
    for (rings, apart) in [(16, 2.0), (32, 1.33), (64, 0.7)] {
        let image = lidar(Isometry3::identity(), rings, apart, |_| 20.0);
        let degrees =
            f64::from(image.place([100, 0, 0].into()).unwrap().row_gap() / 100.0).to_degrees();
        assert!((0.95 * apart..apart + 0.4).contains(&degrees), "{degrees} for {apart}");
    }
    assert_eq!(lidar(Isometry3::identity(), 1, 0.0, |_| 20.0).projection, Projection::Plane);
}

#[test]
fn only_what_is_in_view_and_before_the_returns_is_seen_through() {
    let wall = camera(|_, _| 3.05);
    let bent =
        PixelRays::from_fn(320, 240, |u, v| wall.ray(u, v).map(|ray| ray.map(|it| 1.2 * it)));
    let cloud = PointCloud::from(Vec::from_iter(wall.points()));
    let frames = [
        wall.clone().into(),
        wall.clone().with_rays(bent).unwrap().into(),
        fiesta_core::RangeData::from(cloud),
    ];
    for image in frames.map(|data| image(&Frame::new(Isometry3::identity(), data).unwrap())) {
        let sights = [[0, 0, 15], [8, -5, 20], [0, 0, 30], [0, 0, 40], [30, 0, 15], [0, 0, -15]];
        use Sight::*;
        assert_eq!(
            sights.map(|it| sight(&image, it)),
            [Through, Through, Blocked, Blocked, Unseen, Unseen]
        );
    }
}

#[test]
fn a_frame_with_no_returns_sees_through_nothing() {
    let nothing = [
        camera(|_, _| 0.0).into(),
        camera(|_, _| f32::NAN).into(),
        fiesta_core::RangeData::from(PointCloud::from(vec![[f32::NAN; 3]])),
    ];
    for data in nothing {
        assert_eq!(
            sight(&image(&Frame::new(Isometry3::identity(), data).unwrap()), [0, 0, 15]),
            Sight::Unseen
        );
    }
}

#[test]
fn the_noise_is_that_of_the_pixels() {
    // The sum of three numbers from −1 to 1 has a standard deviation of 1.
    let random = |seed: usize| ((seed as f64).sin() * 1e5).rem_euclid(2.0) as f32 - 1.0;
    for sigma in [0.01, 0.05] {
        // Each cell's pixels are alike, so that the nearest of them is as noisy as any.
        let noisy = camera(|u, v| {
            3.0 + sigma * (0..3).map(|it| random(3 * (u / 2 + 320 * (v / 2)) + it)).sum::<f32>()
        });
        let found = 0.1 * image(&Frame::new(Isometry3::identity(), noisy).unwrap()).noise_at(30.0);
        assert!((0.7..1.4).contains(&(found / sigma)), "{found} for {sigma}");
    }
}

#[test]
fn a_board_a_pole_a_wire_and_a_speck_are_told_apart() {
    // At 2.05 m, a pixel is 1 cm.
    let width = |[wide, high]: [usize; 2]| {
        let is_on = |u: usize, v: usize| u.abs_diff(164) <= wide / 2 && v.abs_diff(124) <= high / 2;
        let scene = camera(|u, v| if is_on(u, v) { 2.05 } else { 5.0 });
        let image = image(&Frame::new(Isometry3::identity(), scene).unwrap());
        image.width(&image.place([0, 0, 20].into()).unwrap())
    };
    use Width::*;
    assert_eq!([[50, 50], [11, 200], [200, 1], [1, 1]].map(width), [Broad, Slender, Thin, Speck]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// However shallow the angle, and however the plane lies to the grid.
    #[test]
    fn no_place_on_a_plane_is_seen_through(
        turn in prop::array::uniform3(-2.0..2.0f64),
        tilt in prop::array::uniform3(-2.0..2.0f64),
        away in 0.4..2.0f64,
        is_dense: bool,
    ) {
        let pose = Isometry3::new(Vector3::new(0.03, 0.01, 0.07), turn.into());
        let normal = Isometry3::rotation(tilt.into()) * Vector3::z();
        let range = |way: Vector3<f64>| if way.dot(&normal) > 0.0 { (away / way.dot(&normal)).min(50.0) } else { 50.0 };
        let image = if is_dense { lidar(pose, 64, 0.7, range) } else { lidar(pose, 16, 2.0, range) };
        let height = |voxel: &VoxelIndex| away - (lattice().centre(*voxel).coords - pose.translation.vector).dot(&normal);
        let all = VoxelBox::new([-40; 3].into(), [40; 3].into());
        let through = Vec::from_iter(all.voxels().step_by(3).filter(|it| sight(&image, it.to_array()) == Sight::Through));
        prop_assert!(through.len() > 1000 && through.iter().all(|it| height(it) > 0.03));
        // The quick look drops none of them.
        prop_assert_eq!(image.maybe_through(&through, &CLEARING, true), through);
    }
}
