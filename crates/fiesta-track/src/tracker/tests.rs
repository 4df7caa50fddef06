//! The tracker alone, on boxes of voxels.

use super::object::State;
use super::{Detection, Look, Tracker, clusters};
use fiesta_core::{Lattice, Point3, Track, Vector3, VoxelBox, VoxelIndex, VoxelSet};

/// Half a metre wide and 1.6 m high, with its lowest corner at so many voxels of 0.1 m.
fn person(x: i32, y: i32) -> VoxelBox {
    VoxelBox::new(VoxelIndex::new(x, y, 0), VoxelIndex::new(x + 4, y + 4, 15))
}

/// A tracker that gets ten frames a second, from a sensor at the origin that sees all round things.
#[derive(Default)]
struct Bench {
    tracker: Tracker,
    frames: u32,
    /// What was there in each frame.
    earlier: Vec<VoxelSet>,
    /// Whether the frames say nothing of empty space.
    is_blind: bool,
    sensor: usize,
}

impl Bench {
    fn see(&mut self, things: &[VoxelBox]) -> Vec<Track> {
        let (lattice, seconds) = (Lattice::new(0.1).unwrap(), f64::from(self.frames) / 10.0);
        let voxels: VoxelSet = things.iter().flat_map(VoxelBox::voxels).collect();
        let lately = || self.earlier.iter().rev().take(3);
        let was_empty = |voxel| !self.is_blind && lately().any(|it| !it.contains(voxel));
        let detection = |group: VoxelSet| {
            let has_signs = self.frames == 0 || group.voxels().any(was_empty);
            Detection::new(lattice, group, has_signs)
        };
        let detections =
            clusters::split(&voxels, 2, |_| 2).into_iter().filter_map(detection).collect();
        let is_empty = &|voxel| !self.is_blind && !voxels.contains(voxel);
        let (sensor, position) = (self.sensor, Point3::origin());
        let look = Look {
            lattice,
            sensor,
            seconds,
            position,
            vertical: 2,
            is_empty,
            was_empty: &was_empty,
        };
        self.tracker.update(&look, detections);
        self.earlier.push(voxels);
        self.frames += 1;
        self.tracker.tracks(seconds)
    }

    /// Along x at 1 m/s, for a second, up to x = 9.
    fn walking() -> Self {
        let mut bench = Self::default();
        (0..10).for_each(|x| _ = bench.see(&[person(x, 10)]));
        bench
    }
}

#[test]
fn clusters_part_where_the_gap_is_too_wide() {
    let count = |apart: i32| {
        let voxels: VoxelSet =
            [person(0, 0), person(4 + apart, 0)].iter().flat_map(VoxelBox::voxels).collect();
        let groups = clusters::split(&voxels, 2, |_| 3);
        assert_eq!(groups.iter().map(VoxelSet::count).sum::<usize>(), voxels.count());
        groups.len()
    };
    assert_eq!([1, 3, 4, 30].map(count), [1, 1, 2, 2]);
}

#[test]
fn a_walker_gets_a_track_within_a_few_frames_and_keeps_its_id() {
    let mut bench = Bench::default();
    let tracks: Vec<_> = (0..30).map(|x| bench.see(&[person(x, 10)])).collect();
    assert!(tracks[..2].iter().all(Vec::is_empty));
    for (x, tracks) in tracks.iter().enumerate().skip(4) {
        let [track] = tracks[..] else { panic!("{tracks:?}") };
        assert!(track.id == 1 && (track.velocity - Vector3::x()).norm() < 0.05, "{track:?}");
        assert!((track.position - Point3::new(0.1 * x as f64 + 0.25, 1.25, 0.8)).norm() < 1e-9);
    }
}

#[test]
fn a_centroid_that_drifts_with_no_evidence_of_motion_gets_no_track() {
    let mut bench = Bench { is_blind: true, ..Bench::default() };
    assert!((0..30).all(|x| bench.see(&[person(x, 10)]).is_empty()));
}

#[test]
fn a_thing_that_appears_and_stays_gets_no_track_and_is_let_go() {
    let mut bench = Bench::default();
    assert!((0..20).all(|_| bench.see(&[person(0, 10)]).is_empty()));
    assert!(bench.tracker.objects.is_empty());
}

#[test]
fn a_walker_who_pauses_keeps_the_id_and_one_who_stays_is_let_go() {
    let mut bench = Bench::walking();
    let paused = (0..20).map(|_| bench.see(&[person(9, 10)])).last().unwrap();
    assert_eq!(bench.tracker.objects[0].state, State::Paused);
    assert!(paused[0].velocity == Vector3::zeros() && paused[0].velocity_sigma >= 0.5);
    let going = (10..20).map(|x| bench.see(&[person(x, 10)])).last().unwrap();
    assert!(going[0].id == 1 && (going[0].velocity.x - 1.0).abs() < 0.1, "{going:?}");
    assert_eq!((0..60).map(|_| bench.see(&[person(19, 10)])).last().unwrap(), []);
}

#[test]
fn a_track_is_predicted_for_longer_out_of_view_than_where_it_is_seen_to_be_absent() {
    let frames_left = |is_blind: bool| {
        let mut bench = Bench { is_blind, ..Bench::walking() };
        assert!((bench.see(&[])[0].position.x - 1.25).abs() < 0.02);
        (0..100).take_while(|_| !bench.see(&[]).is_empty()).count()
    };
    assert!((8..=10).contains(&frames_left(false)) && (18..=20).contains(&frames_left(true)));
}

#[test]
fn two_walkers_keep_their_ids_when_they_brush_past_each_other() {
    let mut bench = Bench::default();
    let tracks = (0..30).map(|step| bench.see(&[person(step, 10), person(30 - step, 15)])).last();
    let ways: Vec<_> = tracks.unwrap().iter().map(|it| (it.id, it.velocity.x.round())).collect();
    assert_eq!(ways, [(1, 1.0), (2, -1.0)]);
}

#[test]
fn among_moving_things_a_newcomer_is_reported_at_once_if_it_is_near() {
    let mut bench = Bench::walking();
    let tracks = bench.see(&[person(10, 10), person(-20, 0), person(-90, 0)]);
    let [_, newcomer] = tracks[..] else { panic!("{tracks:?}") };
    assert!((newcomer.position.x + 1.75).abs() < 1e-9 && newcomer.velocity == Vector3::zeros());
}

#[test]
fn another_sensors_view_of_a_walker_does_not_disturb_the_velocity() {
    let mut bench = Bench::walking();
    for x in 10..30 {
        bench.sensor = x as usize % 2;
        let tracks = bench.see(&[person(x, 10 + 2 * (x % 2))]);
        assert!(
            tracks.len() == 1 && (tracks[0].velocity - Vector3::x()).norm() < 0.05,
            "{tracks:?}"
        );
    }
}
