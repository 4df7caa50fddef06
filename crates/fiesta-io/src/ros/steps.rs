//! Links that jump, or that two programs publish.

use super::{CLOCK_JUMP, Transform, is_world_name};
use crate::time;
use fiesta_core::{Isometry3, Key, Message};

/// A change of pose, in metres and radians.
type Size = [f64; 2];

/// A link between two worlds, such as map and odom, changes by less than this unless it jumps.
const DRIFT: Size = [0.2, 0.05];
/// A body's step may exceed twice the one before by this, and by what it can accelerate.
const LURCH: Size = [0.3, 0.25];
const ACCELERATION: Size = [30.0, 60.0];
/// A step of this size that the next one takes back is a sign of two publishers.
const ZIGZAG: Size = [0.05, 0.04];
/// Fewer of those, in all or in every hundred steps, are glitches.
const LEAST_ZIGZAGS: u64 = 5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Steps {
    /// The last two, the newer first.
    recent: [Option<(i64, Isometry3<f64>)>; 2],
    count: u64,
    jumps: Sightings,
    zigzags: Sightings,
}

/// How often something was seen, and the stamp and size of the largest.
#[derive(Clone, Copy, Debug, Default)]
struct Sightings {
    count: u64,
    stamp: i64,
    size: Size,
}

impl Sightings {
    fn add(&mut self, stamp: i64, size: Size) {
        // A turn counts by how far it moves what is 5 m away.
        let weight = |[metres, radians]: Size| metres + 5.0 * radians;
        if weight(size) > weight(self.size) {
            (self.stamp, self.size) = (stamp, size);
        }
        self.count += 1;
    }

    fn text(&self) -> String {
        let ([metres, radians], seconds) = (self.size, time::seconds(self.stamp));
        format!("{metres:.2} m and {:.1} degrees at {seconds:.3} s", radians.to_degrees())
    }
}

fn size(from: &Isometry3<f64>, to: &Isometry3<f64>) -> Size {
    [(to.translation.vector - from.translation.vector).norm(), from.rotation.angle_to(&to.rotation)]
}

impl Steps {
    pub fn add(&mut self, transform: &Transform<'_>) {
        let (stamp, pose) = (transform.stamp, transform.parent_from_child);
        match self.recent[0].map(|(last, _)| last - stamp) {
            Some(1..CLOCK_JUMP) => return,
            Some(CLOCK_JUMP..) => self.recent = [None; 2],
            _ => {}
        }
        let [last, before] = self.recent;
        self.recent = [Some((stamp, pose)), last];
        let Some((last_stamp, last)) = last.filter(|(_, last)| *last != pose) else { return };
        let (step, seconds) = (size(&last, &pose), time::seconds(stamp - last_stamp));
        self.count += 1;
        let earlier = before
            .map(|(at, before)| (size(&before, &last), size(&before, &pose), last_stamp - at));
        let either = |test: &dyn Fn(usize) -> bool| test(0) || test(1);
        if let Some((out, net, _)) = earlier.filter(|_| seconds < 0.5)
            && either(&|at| step[at].min(out[at]) > ZIGZAG[at].max(4.0 * net[at]))
        {
            self.zigzags.add(stamp, step);
        }
        let is_jump = match earlier {
            _ if is_world_name(transform.child) => either(&|at| step[at] > DRIFT[at]),
            Some((out, _, nanos)) => either(&|at| {
                let usual = out[at] * (seconds / time::seconds(nanos.max(1_000_000))).max(1.0);
                step[at] > 2.0 * usual + LURCH[at] + ACCELERATION[at] * seconds * seconds / 2.0
            }),
            None => false,
        };
        if is_jump {
            self.jumps.add(stamp, step);
        }
    }

    /// The stamp of the last transform.
    pub fn stamp(&self) -> Option<i64> {
        self.recent[0].map(|(stamp, _)| stamp)
    }

    pub fn has_two_publishers(&self) -> bool {
        self.zigzags.count >= LEAST_ZIGZAGS.max(self.count / 100)
    }

    pub fn is_still(&self) -> bool {
        self.count == 0
    }

    pub fn jumps(&self) -> bool {
        self.jumps.count > 0
    }

    pub fn warning(&self, parent: &str, child: &str) -> Option<Message> {
        let link =
            format!("the link `{parent}` → `{}`", if child.is_empty() { "body" } else { child });
        if self.has_two_publishers() {
            let (count, largest) = (self.zigzags.count, self.zigzags.text());
            let finding = format!(
                "{link} seems to have two publishers: it goes to and fro {count} times, by up to \
                 {largest}; stop one of them, or take the poses from a topic with "
            );
            return Some(Message::from(finding) + Key::POSE_TOPIC);
        }
        let how = match self.jumps.count {
            0 => return None,
            1 => "by".into(),
            count => format!("{count} times, by up to"),
        };
        let finding =
            format!("{link} jumps {how} {}, so surfaces may be doubled; ", self.jumps.text());
        Some(match is_world_name(child) {
            true => {
                Message::from(finding) + "map below the jump, with " + Key::WORLD_FRAME.with(child)
            }
            false => {
                Message::from(finding) + "use poses that do not jump, or map each part by itself"
            }
        })
    }
}
