//! Frames and maps that are fitted to a map, against the poses that the simulator used.

use crate::scenes::*;
use fiesta_map::query::Freedom;
use fiesta_map::*;
use fiesta_sim::{PoseNoise, World};

fn builder() -> MapperBuilder {
    Mapper::builder().voxel_size(0.1)
}

fn corridor() -> World {
    let long = |[y, z]: [f64; 2], [other_y, other_z]: [f64; 2]| {
        cuboid([-200.0, y, z], [200.0, other_y, other_z])
    };
    World::new([
        long([-4.0, -1.0], [4.0, 0.03]),
        long([-4.0, 3.04], [4.0, 4.0]),
        long([-4.0, 0.0], [-2.53, 4.0]),
        long([2.56, 0.0], [4.0, 4.0]),
    ])
}

#[track_caller]
fn assert_near(found: &Isometry3<f64>, truth: &Isometry3<f64>) {
    let error = truth.inv_mul(found);
    let (metres, degrees) = (error.translation.vector.norm(), error.rotation.angle().to_degrees());
    assert!(metres < 0.05 && degrees < 0.3, "{metres} m and {degrees} degrees");
}

#[test]
fn a_frame_is_found_in_an_earlier_map() {
    let frames = lap(&furnished(), 24);
    let field = mapped(&builder(), &frames[..20]).field();
    let guess = reposed(&frames[23..], |_, pose| {
        pose * Isometry3::new(Vector3::new(0.4, -0.3, 0.1), Vector3::z() * 0.08)
    });
    let found = field.align(&guess[0]);
    assert!(found.is_good() && found.unfixed.is_empty(), "{found:?}");
    assert_near(&found.pose, frames[23].world_from_sensor());
}

#[test]
fn a_corridor_leaves_its_length_unfixed_and_good_poses_as_they_are() {
    let (frames, mut mapper) =
        (lap(&corridor(), 20), builder().refine_poses(true).max_range(8.0).build().unwrap());
    for frame in &frames {
        mapper.integrate(frame).unwrap();
        assert_near(&mapper.last_pose().unwrap(), frame.world_from_sensor());
    }
    let found = mapper.update().align(&frames[10]);
    assert!(
        matches!(found.unfixed[..], [Freedom::Along(axis)] if axis.x.abs() > 0.99),
        "{found:?}"
    );
}

#[test]
fn refined_poses_make_a_noisy_map_nearly_as_thin_as_a_clean_one() {
    let (frames, noise) = (lap(&furnished(), 40), PoseNoise::new(0.03, 1.0, 5));
    let noisy = reposed(
        &frames,
        |number, pose| if number == 0.0 { pose } else { noise.estimate(&pose, number) },
    );
    let count = |builder: MapperBuilder, frames| {
        voxels(&mapped(&builder, frames).field(), State::Occupied).len() as f64
    };
    let [clean, raw, refined] = [
        count(builder(), &frames),
        count(builder(), &noisy),
        count(builder().refine_poses(true), &noisy),
    ];
    assert!(raw > 2.0 * clean && refined < 1.15 * clean, "{clean}, {raw} and {refined}");
}

#[test]
fn two_maps_come_together_from_a_metre_and_ten_degrees() {
    let frames = lap(&furnished(), 30);
    let truth = Isometry3::new(Vector3::new(0.7, -0.7, 0.15), Vector3::new(0.02, -0.03, 0.17));
    let [map, same, other, far] = [
        (0, Isometry3::identity()),
        (15, Isometry3::identity()),
        (15, truth),
        (15, Isometry3::translation(90.0, 0.0, 0.0)),
    ]
    .map(|(first, by)| {
        mapped(&builder(), &reposed(&frames[first..first + 15], |_, pose| by.inv_mul(&pose)))
            .field()
    });
    let found = map.align_map(&other, &Isometry3::identity()).unwrap();
    assert_near(&found.pose, &truth);
    assert!(found.is_good() && astray(&other.moved(&found.pose).unwrap(), &same) < 0.01);
    assert!(!map.align_map(&far, &Isometry3::identity()).unwrap().is_good());
    assert_eq!(
        [&same, &other, &far].map(|it| map.disagreement_with(it).is_some()),
        [false, true, false]
    );
}

#[test]
fn a_resumed_map_tells_of_frames_that_do_not_fit_it() {
    let (frames, folder) = (lap(&furnished(), 20), tempfile::tempdir().unwrap());
    let file = folder.path().join("map.fiesta");
    mapped(&builder(), &frames[..15]).save(&file).unwrap();
    for radians in [0.0, 0.08] {
        let mut mapper = builder().resume(&file).unwrap();
        feed(
            &mut mapper,
            &reposed(&frames[15..], |_, pose| Isometry3::rotation(Vector3::z() * radians) * pose),
        );
        assert_eq!(
            mapper.warnings().iter().any(|it| it.kind() == WarningKind::MapDisagrees),
            radians > 0.0
        );
    }
}
