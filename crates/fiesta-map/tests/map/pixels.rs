//! What a depth pixel means: where its ray goes, and whether it may clear.

use crate::scenes::*;
use fiesta_map::*;

fn pinhole() -> Intrinsics {
    Intrinsics::new(60.0, 60.0, 34.5, 24.5).unwrap()
}

/// From `z` along the optical axis.
fn flat(z: f64, value: f32) -> Frame<'static> {
    let image = DepthImage::new(vec![value; 70 * 50], 70, 50, pinhole()).unwrap();
    Frame::new(Isometry3::translation(0.02, 0.02, z), image).unwrap()
}

#[test]
fn only_nothing_in_range_clears() {
    let wall = at(0.05, 0.05, 2.05);
    for (value, from, expected) in [
        (f32::INFINITY, 0.0, State::Free),
        (f32::INFINITY, 1.8, State::Free),
        (f32::NEG_INFINITY, 0.0, State::Occupied),
        (f32::NAN, 0.0, State::Occupied),
        (0.0, 0.0, State::Free),
        // Now the wall is too close to measure.
        (0.0, 1.8, State::Occupied),
    ] {
        let frames = [vec![flat(0.0, 2.05); 3], vec![flat(from, value); 20]].concat();
        let mut mapper =
            mapped(&Mapper::builder().clear_missing(4.0).fusion(Fusion::Plain), &frames);
        assert_eq!(state_at(&mapper.update(), wall), expected, "{value} from {from}");
        let is_warned = mapper.warnings().iter().any(|it| it.kind() == WarningKind::ZerosClear);
        assert_eq!(is_warned, value == 0.0);
    }
}

/// A barrel, with no ray in its first column, and depths from too near to far beyond the range.
fn bent() -> DepthImage<'static> {
    let rays = PixelRays::from_fn(70, 50, |column, row| {
        let [x, y] = [(column as f64 - 34.5) / 60.0, (row as f64 - 24.5) / 60.0];
        let spread = 1.0 + 0.4 * (x * x + y * y);
        (column > 0).then_some([x * spread, y * spread])
    });
    let depth = |at: usize| if at / 70 < 25 { 2031 + at % 7 * 100 } else { 103 + at * 37 % 9001 };
    let pixels = Vec::from_iter((0..70 * 50).map(|at| depth(at) as u16));
    DepthImage::new(pixels, 70, 50, pinhole()).unwrap().with_rays(rays).unwrap()
}

#[test]
fn a_distorted_image_maps_as_its_points_do_within_a_cameras_ranges() {
    let (image, pose) =
        (bent(), Isometry3::new(Vector3::new(0.31, 0.22, 0.13), Vector3::new(0.3, 0.2, 0.1)));
    let points = PointCloud::from(Vec::from_iter(image.points()));
    let hits = |builder: MapperBuilder, data: RangeData<'static>| {
        voxels(
            &mapped(&builder.fusion(Fusion::Plain), &[Frame::new(pose, data).unwrap()]).update(),
            State::Occupied,
        )
    };
    let expected = hits(Mapper::builder().min_range(0.3).max_range(5.0), points.into());
    let found = hits(Mapper::builder(), image.clone().into());
    assert!(expected.len() > 1000 && found.symmetric_difference(&expected).count() <= 2);
    let baseline = Settings::from_toml("simd = \"baseline\"").unwrap();
    assert_eq!(hits(baseline.into(), image.into()), found);
}

#[test]
fn the_depth_filter_follows_a_distorted_images_rays() {
    let frame = Frame::new(Isometry3::identity(), bent()).unwrap();
    let filtered = |builder: MapperBuilder| {
        mapped(&builder, &[frame.clone(), frame.clone()]).statistics().points_filtered
    };
    assert_eq!(filtered(Mapper::builder().depth_tolerance(0.01)), 0);
    assert_eq!(filtered(Mapper::builder().depth_margin(1)), 2 * (2 * 69 + 48));
}
