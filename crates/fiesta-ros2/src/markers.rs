//! The tracks, as markers.

use crate::dds::messages::{Header, Marker, MarkerArray, Time};
use crate::dds::{self, Node};
use anyhow::Result;
use fiesta_map::Track;
use fiesta_node::Handle;
use std::time::Duration;

/// Tracks are small and soon out of date, so they do not wait for the publishing period.
const PERIOD: Duration = Duration::from_millis(50);
/// When frames stop coming, or the node ends, its last tracks must not stay on the screen.
const LIFETIME: Time = Time { sec: 2, nanosec: 0 };

const ARROW: i32 = 0;
const CUBE: i32 = 1;
const TEXT_VIEW_FACING: i32 = 9;
const DELETE_ALL: i32 = 3;

pub fn start(node: &mut Node, mapper: Handle) -> Result<()> {
    let output = node.advertise("~/tracks", "visualization_msgs/MarkerArray", dds::latched(1))?;
    dds::spawn("tracks", move || {
        let mut published = None;
        loop {
            let map = mapper.snapshot();
            let (header, tracks) = (Header::of(&map), map.field().tracks());
            let current = Some((header.stamp, tracks.to_vec()));
            if current != published {
                output.publish(markers(&header, tracks));
                published = current;
            }
            drop(map);
            std::thread::sleep(PERIOD);
        }
    })
}

/// Each message first deletes every marker, so a subscriber that misses one keeps nothing stale.
fn markers(header: &Header, tracks: &[Track]) -> MarkerArray {
    let clear = Marker { action: DELETE_ALL, ..plain(header) };
    let drawn = tracks.iter().flat_map(|track| draw(header, track));
    MarkerArray { markers: [clear].into_iter().chain(drawn).collect() }
}

fn plain(header: &Header) -> Marker {
    Marker { header: header.clone(), orientation: [0.0, 0.0, 0.0, 1.0], ..Marker::default() }
}

/// The box, an arrow to where its centre will be in a second, and the id above it.
fn draw(header: &Header, track: &Track) -> [Marker; 3] {
    let marker = |ns, kind, color| Marker {
        ns,
        kind,
        color,
        id: (track.id % (1 << 31)) as i32,
        position: track.position.into(),
        lifetime: LIFETIME,
        ..plain(header)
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
