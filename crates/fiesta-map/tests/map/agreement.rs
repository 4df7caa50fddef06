//! The warning that frames disagree.

use crate::scenes::*;
use fiesta_map::*;
use fiesta_sim::{Sensor, Shape as Solid, pose_looking};

/// A sensor that turns, climbs and sways its way through the room, past a pillar and a walker.
fn tour(sensor: Sensor) -> Vec<Frame<'static>> {
    let mut world = room();
    world.push(cuboid([2.0, 1.0, 0.0], [2.6, 1.8, 3.0]));
    world.push(Solid::cylinder(at(3.5, -3.0, 0.0), 0.25, 1.8).moving(Vector3::y()));
    let frame = |number: i32| {
        let time = f64::from(number) / 10.0;
        let pose = pose_looking(
            at(-1.0 + 0.6 * time, time.sin(), 1.0 + 0.2 * time),
            (2.0 * time).sin(),
            0.2 * time.cos(),
        );
        sensor.observe(&world, &pose, time).unwrap()
    };
    (0..40).map(frame).collect()
}

fn warning(frames: &[Frame<'_>], kind: WarningKind) -> Option<String> {
    let mapper = mapped(&Mapper::builder().voxel_size(0.2).max_range(15.0), frames);
    mapper.warnings().iter().find(|warning| warning.kind() == kind).map(ToString::to_string)
}

fn reposed(
    frames: &[Frame<'static>],
    pose: impl Fn(usize) -> Isometry3<f64>,
) -> Vec<Frame<'static>> {
    frames
        .iter()
        .enumerate()
        .map(|(at, frame)| Frame::new(pose(at), frame.data().clone()).unwrap())
        .collect()
}

#[test]
fn misread_poses_are_warned_of_with_their_cause_and_right_ones_are_not() {
    for sensor in [camera().with_noise(0.01), Sensor::vlp16().with_noise(0.02)] {
        let frames = tour(sensor);
        assert_eq!(warning(&frames, WarningKind::FramesDisagree), None);
        let pose = |at: usize| *frames[at].world_from_sensor();
        let mistakes: [(&dyn Fn(usize) -> _, &str); 4] = [
            (&|at| pose(at).inverse(), "--invert-poses"),
            (&|at| QuaternionOrder::Yzwx.mend(pose(at)), "--quaternion-order"),
            (&|at| pose(at) * PoseAxes::Body.posed_from_data(true), "--pose-axes optical"),
            (&|at| pose(at.saturating_sub(1)), "later pose"),
        ];
        for (pose, cause) in mistakes {
            let text =
                warning(&reposed(&frames, pose), WarningKind::FramesDisagree).unwrap_or_default();
            assert!(text.contains(cause) && text.contains("fiesta check"), "{cause}: {text}");
        }
    }
}

#[test]
fn a_far_limit_that_is_reported_as_a_surface_is_warned_of_but_a_wall_is_not() {
    let clamp = |frame: &Frame<'static>| {
        let data: RangeData<'_> = match frame.data() {
            RangeData::Depth(image) => {
                let depths = image.to_floats().into_iter().map(|depth| depth.min(4000.0));
                image.with_pixels(depths.collect()).unwrap().into()
            }
            RangeData::Cloud(cloud) => {
                let near =
                    |point: [f64; 3]| <[f64; 3]>::from(Vector3::from(point).cap_magnitude(4.0));
                PointCloud::from(Vec::from_iter(cloud.points().map(near))).into()
            }
            _ => unreachable!(),
        };
        Frame::new(*frame.world_from_sensor(), data).unwrap()
    };
    for sensor in [camera(), Sensor::vlp16()] {
        let text = warning(&Vec::from_iter(tour(sensor).iter().map(clamp)), WarningKind::FarLimit)
            .unwrap();
        assert!(text.contains("4.00 m") && text.contains("--max-range 3.9"), "{text}");
    }
    let world = fiesta_sim::World::new([wall_at(3.0)]);
    let along =
        (0..40).map(|step| look(&camera(), &world, at(0.0, 0.2 * f64::from(step), 0.0), 0.0));
    assert_eq!(warning(&Vec::from_iter(along), WarningKind::FarLimit), None);
}

#[test]
fn settings_that_do_nothing_for_these_frames_are_warned_of() {
    let builder = Mapper::builder().depth_margin(3).clear_missing(4.0);
    let warnings = mapped(&builder, &[cloud(at(0.0, 0.0, 0.0), &[[2.0, 0.0, 0.0]])]).warnings();
    let text = warnings.iter().find(|it| it.kind() == WarningKind::NoEffect).unwrap().to_string();
    assert!(
        text.contains("--depth-margin has no effect") && text.contains("--clear-missing has no"),
        "{text}"
    );
}
