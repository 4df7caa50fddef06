//! Frames of reference, units, time, and the warnings about them.

use crate::scenes::*;
use fiesta_map::*;

fn flat_image(millimetres: u16, scale: f64) -> Frame<'static> {
    let intrinsics = Intrinsics::new(40.0, 40.0, 19.5, 14.5).unwrap();
    let image = DepthImage::new(vec![millimetres; 1200], 40, 30, intrinsics).unwrap();
    Frame::new(Isometry3::identity(), image.with_scale(scale).unwrap()).unwrap()
}

fn warnings(builder: MapperBuilder, frame: Frame<'_>) -> Vec<(WarningKind, String)> {
    mapped(&builder, &[frame]).warnings().iter().map(|it| (it.kind(), it.to_string())).collect()
}

#[test]
fn one_point_at_the_identity_pose_is_exactly_its_voxel() {
    let field =
        mapped(&Mapper::builder(), &[cloud(Point3::origin(), &[[1.23, -0.47, 0.05]])]).field();
    assert_eq!(Vec::from_iter(voxels(&field, State::Occupied)), [VoxelIndex::new(12, -5, 0)]);
}

#[test]
fn a_depth_scale_that_is_wrong_by_a_thousand_is_named() {
    assert_eq!(warnings(Mapper::builder(), flat_image(2000, 1000.0)), []);
    for (scale, min_range) in [(1.0, 0.3), (1e6, 0.3), (1e6, 0.0)] {
        let found = warnings(Mapper::builder().min_range(min_range), flat_image(2000, scale));
        assert!(
            matches!(&found[..], [(WarningKind::DepthScale, text)] if text.contains("--depth-scale")),
            "{found:?}"
        );
    }
}

#[test]
fn each_warning_names_what_to_change() {
    let (plain, point) = (Mapper::builder, |x| cloud(Point3::origin(), &[[x, 0.0, 0.0]]));
    let cases = [
        (plain(), point(2000.0), WarningKind::OutOfRange, "--max-range"),
        (plain(), point(0.2), WarningKind::OutOfRange, "--min-range"),
        (plain(), flat_image(0, 1000.0), WarningKind::NoReturns, "valid return"),
        (
            plain().depth_margin(500),
            flat_image(2000, 1000.0),
            WarningKind::MostlyFiltered,
            "--depth-margin",
        ),
        (
            plain().bounds(at(5.0, 5.0, 5.0), at(6.0, 6.0, 6.0)),
            point(2.0),
            WarningKind::OutOfBounds,
            "--bounds",
        ),
    ];
    for (builder, frame, kind, words) in cases {
        let found = warnings(builder, frame);
        assert!(found.len() == 1 && found[0].0 == kind && found[0].1.contains(words), "{found:?}");
    }
    let mut mapper = mapped(&plain(), &[point(2.0)]);
    mapper.note_dropped("no pose", 1);
    assert_eq!(mapper.warnings(), []);
    mapper.note_dropped("no pose", 2);
    assert!(
        mapper.warnings()[0].to_string().starts_with("3 of 4 frames were dropped (no pose: 3)")
    );
}

#[test]
fn updates_fall_due_by_frames_or_by_seconds() {
    let due = |builder: MapperBuilder, time: fn(f64) -> f64| {
        let mut mapper = builder.build().unwrap();
        let mut is_due = |&n: &u32| {
            mapper
                .integrate(&cloud(Point3::origin(), &[[1.0; 3]]).with_time(time(n.into())))
                .unwrap();
            mapper.update_if_due().is_some()
        };
        (0..24).filter(&mut is_due).collect::<Vec<_>>()
    };
    let half_second = || Mapper::builder().update_period(0.5);
    assert_eq!(due(Mapper::builder(), |n| n).len(), 24);
    assert_eq!(due(Mapper::builder().update_every(10), |n| n), [9, 19]);
    assert_eq!(due(half_second(), |n| 1.7e9 + n / 10.0), [5, 10, 15, 20]);
    assert_eq!(due(half_second(), |_| f64::NAN), [8, 15, 23]);
    // A second recording, whose clock starts earlier.
    assert_eq!(
        due(half_second(), |n| if n < 12.0 { 100.0 + n / 10.0 } else { n / 10.0 }),
        [5, 10, 16, 21]
    );
}

#[test]
fn statistics_count_what_went_in() {
    let frame = cloud(
        at(0.05, 0.05, 0.05),
        &[[1.0, 0.0, 0.0], [0.1, 0.0, 0.0], [0.0, 9.0, 0.0], [f64::NAN; 3]],
    );
    let builder = Mapper::builder().max_range(2.0).bounds(at(0.0, 0.0, 0.0), at(2.0, 1.0, 1.0));
    let found = mapped(&builder, &[frame]).statistics();
    assert_eq!(
        [found.frames, found.points, found.points_too_near, found.points_too_far],
        [1, 3, 1, 1]
    );
    assert_eq!([found.observed_voxels, found.occupied_voxels, found.clipped_voxels], [20, 1, 12]);
    assert!(found.integrate_ms.mean > 0.0 && found.update_ms.p99 <= found.update_ms.max);
}

#[test]
fn the_path_is_bounded_and_a_cameras_top_is_up() {
    let mut mapper = Mapper::builder().build().unwrap();
    for step in 0..10_000 {
        mapper.integrate(&cloud(at(step.into(), 0.0, 0.0), &[])).unwrap();
    }
    let path = mapper.sensor_path();
    assert!(
        (2000..4100).contains(&path.len()) && path[0].x == 0.0 && path[path.len() - 1].x == 9999.0
    );
    assert_eq!(mapped(&Mapper::builder(), &[flat_image(2000, 1000.0)]).up(), -Vector3::y());
}
