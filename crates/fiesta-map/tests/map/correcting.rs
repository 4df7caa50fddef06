//! Maps that keep their frames, against maps that had the right poses from the start.

use crate::scenes::*;
use fiesta_map::*;
use fiesta_sim::Shape as Solid;

fn keeping() -> MapperBuilder {
    Mapper::builder().voxel_size(0.1).keep_frames(true)
}

fn drifted(frames: &[Frame<'static>]) -> Vec<Frame<'static>> {
    reposed(frames, |number, pose| {
        Isometry3::new(Vector3::new(0.015, 0.01, 0.002) * number, Vector3::z() * 0.003 * number)
            * pose
    })
}

fn path(frames: &[Frame<'_>]) -> Vec<(f64, Isometry3<f64>)> {
    frames.iter().map(|it| (it.time().unwrap(), *it.world_from_sensor())).collect()
}

fn corrected(mapper: &mut Mapper, correction: Correction) -> Field {
    mapper.correct(&correction).unwrap();
    mapper.finish_correcting();
    mapper.update()
}

#[track_caller]
fn assert_alike(one: &Field, other: &Field) {
    let shares = [astray(one, other), astray(other, one)];
    assert!(shares.iter().all(|share| *share < 0.01), "{shares:?}");
}

#[test]
fn key_poses_of_the_body_give_the_true_map_with_an_exact_field_in_a_copy_too() {
    let frames = lap(&furnished(), 41);
    let (truth, mut mapper) =
        (mapped(&keeping(), &frames).field(), mapped(&keeping(), &drifted(&frames)));
    let (mut sender, mut copy) = (ChangeSender::new("robot"), MapCopy::new());
    copy.receive(&sender.encode(&mapper.field(), 0.0).unwrap()).unwrap();
    assert!(astray(&mapper.field(), &truth) > 0.2);

    let mount = Isometry3::new(Vector3::new(0.3, 0.0, 0.4), Vector3::z() * 1.5);
    mapper.set_mounting(0, mount);
    let of_body =
        path(&frames).into_iter().step_by(5).map(|(time, pose)| (time, pose * mount.inverse()));
    let field = corrected(&mut mapper, Correction::new(of_body));
    assert_alike(&field, &truth);
    assert_eq!(verify(&field).wrong_voxels, 0);
    copy.receive(&sender.finish(&field, 1.0).unwrap()).unwrap();
    assert_eq!(voxels(&copy.update().unwrap(), State::Occupied), voxels(&field, State::Occupied));
}

#[test]
fn a_saved_map_is_corrected_like_the_one_that_was_saved() {
    let frames = lap(&furnished(), 20);
    let mut mapper = mapped(&keeping().subvoxel(true), &drifted(&frames));
    let mut loaded = Mapper::from_bytes(&mapper.to_bytes()).unwrap();
    let [own, other] =
        [&mut mapper, &mut loaded].map(|it| corrected(it, Correction::new(path(&frames))));
    assert!(contents(&own) == contents(&other));
    let surface = other.surface().unwrap().sample(&at(5.5, 0.3, 1.4)).unwrap();
    assert!((surface.distance - 0.57).abs() < 0.01, "{surface:?}");
}

#[test]
fn a_kept_map_of_the_first_format_can_be_corrected() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/map/format-1-kept-1.fiesta");
    let mut mapper = Mapper::builder().load(file).unwrap();
    mapper.move_world(&Isometry3::translation(0.0, 0.0, 3.0)).unwrap();
    mapper.finish_correcting();
    let field = mapper.update();
    for point in [at(6.05, 0.05, 1.55), at(2.05, 0.05, 1.55), at(0.05, 0.05, 0.05)] {
        assert_eq!(
            [0.0, 3.0].map(|up| state_at(&field, point + Vector3::z() * up)),
            [State::Unknown, State::Occupied]
        );
    }
}

#[test]
fn someone_who_walked_by_does_not_come_back_and_someone_who_walks_keeps_their_track() {
    let mut world = furnished();
    world.push(
        Solid::cylinder(at(4.0, -1.5, 0.0), 0.25, 1.8)
            .following([(100.0, Vector3::zeros()), (104.0, Vector3::y() * 4.0)]),
    );
    let mut mapper = mapped(&keeping(), &lap(&world, 30));
    let (before, jump) =
        (mapper.field(), Isometry3::new(Vector3::new(0.7, -0.4, 0.0), Vector3::z() * 0.3));
    mapper.move_world(&jump).unwrap();
    mapper.finish_correcting();
    let after = mapper.update();
    let ([old], [new]) = (before.tracks(), after.tracks()) else { panic!("{:?}", before.tracks()) };
    assert!(
        (jump * old.position - new.position).norm() < 1e-6
            && (jump * old.velocity - new.velocity).norm() < 1e-6
    );
    for y in [-1.5, -0.5, 0.3] {
        assert!(after.sample(&(jump * at(4.0, y, 1.2))).unwrap().distance > 0.6, "at {y}");
    }
}

#[test]
fn while_frames_come_a_wall_is_always_in_its_old_place_or_its_new_one() {
    let frames = lap(&furnished(), 40);
    let mut mapper = mapped(&keeping(), &frames);
    let jump = Isometry3::translation(1.3, 0.0, 0.0);
    let obstacles = Vec::from_iter(voxels(&mapper.field(), State::Occupied).into_iter().step_by(7));
    mapper.move_world(&jump).unwrap();
    // This sensor sees next to nothing, so it mends nothing.
    while mapper.is_correcting() {
        mapper.integrate(&cloud(at(3.3, 0.0, 1.4), &[[0.0, 0.0, -1.35]])).unwrap();
        let field = mapper.update();
        let is_there = |voxel: VoxelIndex| {
            VoxelBox::new(voxel, voxel)
                .grown(1)
                .voxels()
                .any(|it| field.state(it) == State::Occupied)
        };
        let lost =
            obstacles.iter().filter(|it| !is_there(**it) && !is_there(it.offset([13, 0, 0])));
        assert!(lost.count() * 500 < obstacles.len());
    }
    assert_alike(
        &mapper.field(),
        &mapped(&keeping(), &reposed(&frames, |_, pose| jump * pose)).field(),
    );
}

#[test]
fn a_correction_brings_back_nothing_that_is_outside_the_window() {
    let frames = lap(&furnished(), 20);
    let mut mapper = mapped(&keeping().window(4.0), &frames);
    let before = mapper.field().blocks();
    mapper.move_world(&Isometry3::translation(0.0, 0.0, 0.8)).unwrap();
    mapper.finish_correcting();
    let span = |blocks: &[BlockIndex]| {
        blocks
            .iter()
            .map(|it| it.to_array())
            .map(|[x, y, _]| [x, y])
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert!(span(&mapper.update().blocks()) == span(&before));
}

#[test]
fn hovering_keeps_no_more() {
    let (frames, mut mapper) = (lap(&furnished(), 1), keeping().build().unwrap());
    let mut hover = |from: u32| {
        let seen =
            (from..from + 150).map(|number| frames[0].clone().with_time(f64::from(number) / 10.0));
        feed(&mut mapper, &Vec::from_iter(seen));
        mapper.to_bytes().len()
    };
    let [first, second] = [hover(0), hover(150)];
    assert!(second < first + 500, "{first} and {second} bytes");
}

#[test]
fn a_path_that_cannot_be_right_is_refused_and_changes_nothing() {
    let frames = lap(&furnished(), 30);
    let (mut mapper, good) = (mapped(&keeping(), &drifted(&frames)), path(&frames));
    let before = mapper.to_bytes();
    let changed = |change: &dyn Fn(f64, Isometry3<f64>) -> (f64, Isometry3<f64>)| {
        Vec::from_iter(good.iter().map(|it| change(it.0, it.1)))
    };
    for (path, cause) in [
        (vec![], "no pose"),
        (changed(&|_, pose| (0.0, pose)), "no stamps"),
        (changed(&|time, pose| (time + 1e6, pose)), "another clock"),
        (changed(&|time, pose| (time, pose.inverse())), "steps"),
        (
            changed(&|time, pose| (time, Isometry3::translation(f64::NAN, 0.0, 0.0) * pose)),
            "pose 29",
        ),
        (changed(&|time, pose| (time, Isometry3::translation(1e12, 0.0, 0.0) * pose)), "reach"),
    ] {
        let error = mapper.correct(&Correction::new(path)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert!(!mapper.is_correcting() && mapper.to_bytes() == before);
    }
    let error =
        mapped(&Mapper::builder(), &frames[..1]).correct(&Correction::new(good)).unwrap_err();
    assert!(error.to_string().contains("keep-frames"), "{error}");
}

#[test]
fn a_jump_in_the_poses_is_told_of() {
    let frames = lap(&furnished(), 12);
    let jumps = |frames: &[Frame<'_>]| {
        mapped(&Mapper::builder(), frames)
            .warnings()
            .iter()
            .any(|it| it.kind() == WarningKind::PosesJump)
    };
    let jumped = reposed(&frames, |number, pose| {
        Isometry3::translation(if number < 6.0 { 0.0 } else { 0.6 }, 0.0, 0.0) * pose
    });
    assert!(jumps(&jumped) && !jumps(&frames));
}
