use crate::Room;
use base64::prelude::{BASE64_STANDARD, Engine};
use fiesta_core::{DistanceField, Point3, State, Track, Vector3, VoxelIndex};
use fiesta_view::{Flight, Page, Up};
use serde_json::{Value, json};
use std::io::Read;

struct Written {
    html: String,
    description: Value,
    arrays: Vec<u8>,
}

impl Written {
    fn new(page: &Page) -> Self {
        let mut html = Vec::new();
        page.write(&mut html).unwrap();
        let html = String::from_utf8(html).unwrap();
        let element = |id: &str| {
            let (_, rest) = html.split_once(&format!("id=\"{id}\">")).unwrap();
            rest.split_once("</script>").unwrap().0
        };
        let packed = BASE64_STANDARD.decode(element("arrays")).unwrap();
        let mut arrays = Vec::new();
        flate2::read::ZlibDecoder::new(&packed[..]).read_to_end(&mut arrays).unwrap();
        Self { description: serde_json::from_str(element("description")).unwrap(), arrays, html }
    }

    fn counts(&self) -> [usize; 3] {
        ["blocks", "codes", "spans"].map(|key| self.description[key].as_u64().unwrap() as usize)
    }

    fn word(&self, number: usize) -> [u8; 4] {
        self.arrays[4 * number..][..4].try_into().unwrap()
    }

    fn voxel_at_word(&self, number: usize) -> VoxelIndex {
        let origin = |axis: usize| self.description["origin"][axis].as_i64().unwrap() as i32;
        [0, 1, 2].map(|axis| origin(axis) + i32::from_le_bytes(self.word(number + axis))).into()
    }

    fn voxels(&self) -> Vec<(VoxelIndex, u8, f32)> {
        let [blocks, codes, spans] = self.counts();
        let (states, bytes) = self.arrays[4 * (3 * blocks + codes + 5 * spans)..].split_at(codes);
        assert_eq!(bytes.len(), 1024 * blocks);
        let voxel = |at: usize| {
            let code = usize::from(u16::from_le_bytes([bytes[at], bytes[512 * blocks + at]]));
            let index = self.voxel_at_word(3 * (at / 512)).block().voxel(at % 512);
            (index, states[code], f32::from_le_bytes(self.word(3 * blocks + code)))
        };
        (0..512 * blocks).map(voxel).collect()
    }
}

#[test]
fn the_page_holds_every_observed_voxel_exactly_even_far_from_the_origin() {
    let x = 900_000_000;
    let room = Room::new([x - 20, -30, -3], [x + 9, 11, 4], &[[x, 0, 0], [x - 17, -29, 3]]);
    let voxels = Written::new(&Page::new(&room)).voxels();
    for &(index, state, distance) in &voxels {
        let truth = room.voxel(index);
        assert_eq!(state, truth.state as u8);
        assert!(truth.state == State::Unknown || Some(distance) == truth.distance);
    }
    assert_eq!(voxels.iter().filter(|voxel| voxel.1 > 0).count() as u128, room.bounds.volume());
}

#[test]
fn more_distances_than_codes_are_rounded_down_a_little() {
    let room = Room::new([0, 0, 0], [70_000, 0, 0], &[[0, 0, 0]]);
    let free = Written::new(&Page::new(&room)).voxels().into_iter().filter(|voxel| voxel.1 == 1);
    let shares: Vec<_> =
        free.map(|(at, _, shown)| shown / room.voxel(at).distance.unwrap()).collect();
    assert_eq!(shares.len(), 70_000);
    assert!(shares.iter().all(|share| (0.9999..=1.0).contains(share)));
}

#[test]
fn a_title_stays_text() {
    let title = "</script><!-- style --><img src=x onerror=alert(1)></body> \"地図\"";
    let room = Room::new([0; 3], [1; 3], &[]);
    let written = Written::new(&Page::new(&room).title(title));
    assert_eq!(written.description["title"], title);
    assert!(!written.html.contains("<img"));
}

#[test]
fn a_flight_notes_when_each_voxel_came_and_went() {
    let (stays, leaves, forgotten) = ([1, 1, 1], [2, 1, 1], [9, 1, 1]);
    let last = Room::new([0; 3], [7; 3], &[stays, leaves]);
    let mut flight = Flight::new();
    flight.record_map(100.0, &Room::new([0; 3], [15; 3], &[stays, leaves, forgotten]));
    flight.record_map(101.0, &Room::new([0; 3], [15; 3], &[stays, forgotten]));
    flight.record_map(103.0, &last);
    flight.record_position(100.5, Point3::new(1.0, 2.0, 3.0));
    flight.record_position(f64::NAN, Point3::origin());
    flight.record_plan(102.0, [Point3::new(f64::NAN, 0.0, 0.0), Point3::new(0.5, 0.0, 0.0)]);

    let written = Written::new(&Page::new(&last).flight(&flight));
    let [blocks, codes, spans] = written.counts();
    let first = 3 * blocks + codes;
    let span = |span: usize| {
        let time = |end| f32::from_le_bytes(written.word(first + 3 * spans + 2 * span + end));
        (written.voxel_at_word(first + 3 * span).to_array(), time(0), time(1))
    };
    assert_eq!(
        (0..spans).map(span).collect::<Vec<_>>(),
        [
            (stays, 0.0, f32::MAX),
            (leaves, 0.0, 1.0),
            (forgotten, 0.0, 3.0),
            (leaves, 3.0, f32::MAX)
        ]
    );
    let plans = json!([{ "time": 2.0, "points": [[1.0, 0.0, 0.0]] }]);
    assert_eq!(
        written.description["flight"],
        json!({ "duration": 3.0, "times": [0.5], "points": [[2.0, 4.0, 6.0]], "plans": plans })
    );
}

#[test]
fn sightings_and_tracks_are_told_from_the_lasting_map_at_each_time() {
    let (wall, stops) = ([1, 1, 1], [4, 1, 1]);
    let still = Room::new([0; 3], [7; 3], &[wall, stops]);
    let track = Track::new(7, Point3::new(2.0, 1.0, 0.5), Vector3::repeat(0.5), -Vector3::y());
    let (sighting, tracks) = (Some(stops.into()), vec![track]);
    let moving = Room { sighting, tracks, ..Room::new([0; 3], [7; 3], &[wall, stops]) };
    let tracks = json!([{
        "id": 7, "centre": [4.0, 2.0, 1.0], "size": [1.0, 1.0, 1.0], "velocity": [0.0, -2.0, 0.0],
        "seen": true,
    }]);
    let written = Written::new(&Page::new(&moving));
    let obstacles = written.voxels().into_iter().filter(|voxel| voxel.1 > 1);
    let obstacles: Vec<_> = obstacles.map(|(voxel, kind, _)| (voxel.to_array(), kind)).collect();
    assert_eq!(obstacles, [(wall, 2), (stops, 6)]);
    assert_eq!(written.description["tracks"], tracks);

    let mut flight = Flight::new();
    [(10.0, &moving), (11.0, &still), (12.0, &still)]
        .into_iter()
        .for_each(|(time, room)| flight.record_map(time, room));
    let written = Written::new(&Page::new(&still).flight(&flight));
    let [blocks, codes, spans] = written.counts();
    let time = |at| f32::from_le_bytes(written.word(3 * blocks + codes + 3 * spans + at));
    assert_eq!((0..2 * spans).map(time).collect::<Vec<_>>(), [0., f32::MAX, 0., 1., 1., f32::MAX]);
    assert!(written.arrays.ends_with(&[0, 1, 0]));
    assert_eq!(
        written.description["earlierTracks"],
        json!([{ "time": 0.0, "tracks": tracks }, { "time": 1.0, "tracks": [] }])
    );
}

#[test]
fn up_is_read_from_text_and_from_a_direction() {
    assert_eq!("-Y".parse(), Ok(Up::MinusY));
    assert_eq!("+z".parse(), Ok(Up::Z));
    assert!("w".parse::<Up>().is_err());
    assert_eq!(Up::nearest(&Vector3::new(0.1, -0.9, -0.3)), Up::MinusY);
    assert_eq!(Up::nearest(&Vector3::zeros()), Up::Z);
}
