//! What RViz draws: the tracks, the mesh, and the original's slice and text.

use super::wire::{Dialect, Writer};
use crate::Snapshot;
use fiesta_map::Track;

/// When frames stop coming, or the node ends, its last tracks must not stay on the screen.
const LIFETIME: f64 = 2.0;
/// The original publishes in this frame, whatever its inputs name.
pub const ORIGINAL_FRAME: &str = "world";

const ARROW: usize = 0;
const CUBE: usize = 1;
const POINTS: usize = 8;
const TEXT_VIEW_FACING: usize = 9;
const TRIANGLE_LIST: usize = 11;
const DELETE: usize = 2;
const DELETE_ALL: usize = 3;

#[derive(Default)]
struct Marker {
    namespace: &'static str,
    id: usize,
    kind: usize,
    action: usize,
    position: [f64; 3],
    scale: [f64; 3],
    colour: [f32; 4],
    lifetime: f64,
    points: Vec<[f64; 3]>,
    colours: Vec<[f32; 4]>,
    text: String,
}

impl Marker {
    fn write<'a>(&self, to: &'a mut Writer, seconds: f64, frame: &str) -> &'a mut Writer {
        to.header(seconds, frame)
            .text(self.namespace)
            .count(self.id)
            .count(self.kind)
            .count(self.action);
        to.place(self.position)
            .doubles(&self.scale)
            .singles(&self.colour)
            .time(self.lifetime)
            .byte(false);
        to.count(self.points.len()).doubles(self.points.as_flattened());
        to.count(self.colours.len()).singles(self.colours.as_flattened());
        match to.dialect {
            Dialect::Ros1 => to.text(&self.text).text(""),
            // Since Humble, an empty texture comes before the text, and an empty mesh file after it.
            Dialect::Ros2 => {
                to.text("").header(0.0, "").text("").count(0).count(0);
                to.text(&self.text).text("").text("").count(0)
            }
        }
        .byte(false)
    }
}

/// Each message first deletes every marker, so a subscriber that misses one keeps nothing stale.
pub fn tracks(dialect: Dialect, map: &Snapshot) -> Vec<u8> {
    let (tracks, mut to) = (map.field().tracks(), Writer::new(dialect));
    to.count(1 + 3 * tracks.len());
    let clear = Marker { action: DELETE_ALL, ..Marker::default() };
    for marker in [clear].into_iter().chain(tracks.iter().flat_map(draw)) {
        marker.write(&mut to, map.time(), map.world_frame());
    }
    to.finish()
}

/// The box, an arrow to where its centre will be in a second, and the id above it.
fn draw(track: &Track) -> [Marker; 3] {
    let marker = |namespace, kind, colour| Marker {
        namespace,
        kind,
        colour,
        id: (track.id % (1 << 31)) as usize,
        position: track.position.into(),
        lifetime: LIFETIME,
        ..Marker::default()
    };
    let opacity = if track.unseen_for > 0.0 { 0.2 } else { 0.45 };
    let cuboid =
        Marker { scale: track.size.into(), ..marker("box", CUBE, [1.0, 0.25, 0.8, opacity]) };
    let arrow = Marker {
        points: vec![[0.0; 3], track.velocity.into()],
        // The shaft's and the head's diameter. The head's length is left to the viewer.
        scale: [0.06, 0.16, 0.0],
        ..marker("velocity", ARROW, [1.0, 0.9, 0.3, 1.0])
    };
    let mut label = Marker {
        text: track.id.to_string(),
        scale: [0.0, 0.0, 0.4],
        ..marker("id", TEXT_VIEW_FACING, [1.0; 4])
    };
    label.position[2] += track.size.z / 2.0 + 0.3;
    [cuboid, arrow, label]
}

/// Three corners for each triangle. RViz takes a list with none for an error.
pub fn mesh(dialect: Dialect, map: &Snapshot, points: Vec<[f64; 3]>) -> Vec<u8> {
    let (action, colour) = (if points.is_empty() { DELETE } else { 0 }, [0.75, 0.8, 0.85, 1.0]);
    let marker = Marker {
        namespace: "mesh",
        kind: TRIANGLE_LIST,
        action,
        scale: [1.0; 3],
        colour,
        points,
        ..Marker::default()
    };
    marker.write(&mut Writer::new(dialect), map.time(), map.world_frame()).finish()
}

/// A square for each voxel, from red at an obstacle to blue at `farthest` metres.
pub fn slice(map: &Snapshot, voxels: impl Iterator<Item = [f32; 4]>, farthest: f64) -> Vec<u8> {
    let colour = |distance: f32| {
        let hue = 4.0 * (distance / farthest as f32).clamp(0.0, 1.0);
        [2.0 - hue, hue.min(4.0 - hue), hue - 2.0, 1.0].map(|part| part.clamp(0.0, 1.0))
    };
    let (points, colours) =
        voxels.map(|[x, y, z, it]| ([x, y, z].map(f64::from), colour(it))).unzip();
    let scale = [map.field().lattice().voxel_size(); 3];
    let marker =
        Marker { kind: POINTS, scale, colour: [1.0; 4], points, colours, ..Marker::default() };
    marker.write(&mut Writer::new(Dialect::Ros1), map.time(), ORIGINAL_FRAME).finish()
}

/// The time of an update, above the sensor.
pub fn text(map: &Snapshot) -> Vec<u8> {
    let marker = Marker {
        kind: TEXT_VIEW_FACING,
        position: (map.sensor.unwrap_or_default() + fiesta_map::Vector3::z() * 2.0).into(),
        scale: [0.0, 0.0, 0.4],
        colour: [0.3, 0.5, 1.0, 1.0],
        text: format!("ESDF update\n{:.2} ms", map.statistics.update_ms.mean),
        ..Marker::default()
    };
    marker.write(&mut Writer::new(Dialect::Ros1), map.time(), ORIGINAL_FRAME).finish()
}
