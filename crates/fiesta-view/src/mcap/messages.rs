//! Foxglove's messages. `schemas.rs` has their fields' names.

use super::protobuf::Message;
use crate::colours::Colour;
use fiesta_core::nalgebra::UnitQuaternion;
use fiesta_core::{Isometry3, Point3, Track, Vector3};

const WORLD: &str = "map";
/// Up to this many metres from the origin, an `f32` is within a quarter of a millimetre.
const SINGLE_REACH: f64 = 4096.0;

const BOX_COLOUR: Colour = [255, 208, 248];
const ARROW_COLOUR: Colour = [255, 232, 60];

/// A point of a cloud, with the value of its one other field.
pub(super) type Dot = (Point3<f64>, f32, Colour);

fn header(nanoseconds: u64) -> Message {
    let stamp = Message::default()
        .integer(1, nanoseconds / 1_000_000_000)
        .integer(2, nanoseconds % 1_000_000_000);
    Message::default().bytes(1, stamp).bytes(2, WORLD)
}

fn pose(pose: &Isometry3<f64>) -> Message {
    let parts =
        [pose.translation.vector.as_slice(), pose.rotation.coords.as_slice()].map(Message::doubles);
    Message::default().bytes(1, &parts[0]).bytes(2, &parts[1])
}

pub(super) fn pose_in_frame(time: u64, sensor: &Isometry3<f64>) -> Message {
    header(time).bytes(3, pose(sensor))
}

pub(super) fn transform(time: u64, sensor: &Isometry3<f64>) -> Message {
    (header(time).bytes(3, "sensor"))
        .bytes(4, Message::doubles(sensor.translation.vector.as_slice()))
        .bytes(5, Message::doubles(sensor.rotation.coords.as_slice()))
}

/// A cloud that is far from the origin counts from a pose within it.
pub(super) fn cloud(time: u64, value: &str, dots: &[Dot]) -> Message {
    const UINT8: u64 = 1;
    const FLOAT32: u64 = 7;
    let middle = dots.get(dots.len() / 2).map(|dot| dot.0.coords.map(f64::round));
    let origin = middle.filter(|it| it.amax() > SINGLE_REACH).unwrap_or_default();
    let mut data = Vec::with_capacity(20 * dots.len());
    for (point, value, colour) in dots {
        let at = (point.coords - origin).cast::<f32>();
        data.extend([at.x, at.y, at.z, *value].map(f32::to_le_bytes).as_flattened());
        data.extend(colour.iter().chain(&[255]));
    }
    let floats = (0..).step_by(4).zip(["x", "y", "z", value]).map(|it| (it, FLOAT32));
    let bytes = (16..).zip(["red", "green", "blue", "alpha"]).map(|it| (it, UINT8));
    let field = |((offset, name), kind)| {
        Message::default().bytes(1, name).fixed32(2, offset).integer(3, kind)
    };
    let cloud = header(time).bytes(3, pose(&origin.into())).fixed32(4, 20);
    cloud.each(5, floats.chain(bytes).map(field)).bytes(6, data)
}

/// One entity that replaces the last, with each track's box, its next second and its id.
pub(super) fn tracks(time: u64, tracks: &[Track], up: Vector3<f64>) -> Message {
    let paint = |[red, green, blue]: Colour, opacity: f64| {
        Message::doubles(
            &[red.into(), green.into(), blue.into(), 255.0 * opacity].map(|it| it / 255.0),
        )
    };
    let at = |pose_of: Isometry3<f64>| Message::default().bytes(1, pose(&pose_of));
    let arrow = |track: &Track| {
        let turn = UnitQuaternion::rotation_between(&Vector3::x(), &track.velocity);
        let turn =
            turn.unwrap_or(UnitQuaternion::from_euler_angles(0.0, 0.0, std::f64::consts::PI));
        let (arrow, speed) =
            (at(Isometry3::from_parts(track.position.into(), turn)), track.velocity.norm());
        arrow
            .double(2, 0.8 * speed)
            .double(3, 0.06)
            .double(4, 0.2 * speed)
            .double(5, 0.16)
            .bytes(6, paint(ARROW_COLOUR, 1.0))
    };
    let cube = |track: &Track| {
        let opacity = if track.unseen_for > 0.0 { 0.15 } else { 0.35 };
        at(track.position.into())
            .bytes(2, Message::doubles(track.size.as_slice()))
            .bytes(3, paint(BOX_COLOUR, opacity))
    };
    let text = |track: &Track| {
        let above = track.position + up * (track.size.dot(&up).abs() / 2.0 + 0.3);
        at(above.into())
            .integer(2, 1)
            .double(3, 14.0)
            .integer(4, 1)
            .bytes(5, paint([255; 3], 1.0))
            .bytes(6, track.id.to_string())
    };
    let entity = header(time).bytes(3, "tracks").each(7, tracks.iter().map(arrow));
    Message::default()
        .bytes(2, entity.each(8, tracks.iter().map(cube)).each(13, tracks.iter().map(text)))
}

/// The edges of each track's box and its next second, as dotted lines, for viewers that draw no boxes.
pub(super) fn outlines(tracks: &[Track], spacing: f64) -> Vec<Dot> {
    let mut dots = Vec::new();
    for track in tracks {
        let mut line = |from: Point3<f64>, along: Vector3<f64>, colour| {
            let count = ((along.norm() / spacing) as u16).clamp(1, 100);
            let dot = |at: u16| {
                (from + along * f64::from(at) / f64::from(count), track.id as f32, colour)
            };
            dots.extend((0..=count).map(dot));
        };
        for (corner, axis) in (0..8).flat_map(|corner| (0..3).map(move |axis| (corner, axis))) {
            let from = Vector3::from_fn(|at, _| f64::from(corner >> at & 1) - 0.5)
                .component_mul(&track.size);
            if corner >> axis & 1 == 0 {
                line(track.position + from, Vector3::ith(axis, track.size[axis]), BOX_COLOUR);
            }
        }
        line(track.position, track.velocity, ARROW_COLOUR);
    }
    dots
}
