//! Recent transforms, and the pose of one frame in another at a given time.

use super::{Link, Transform, Tree};
use crate::error::Result;
use crate::poses::{NoPose, PoseTrack};
use crate::source::RecordingOptions;
use fiesta_core::Isometry3;
use std::collections::BTreeMap;

/// Stamps that go back by more nanoseconds than this, and than is usual, mean a restarted clock.
pub(crate) const CLOCK_JUMP: i64 = 1_000_000_000;

/// The most transforms that are kept of all links together: about 200 MB, and three hours at 100 Hz.
/// It is reached only while no frame is placed.
const MOST_SAMPLES: usize = 1 << 20;

/// How frames' times are matched with poses', in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    /// Added to a frame's stamp.
    pub offset: i64,
    /// The longest time between two transforms that is interpolated over.
    pub max_gap: i64,
    /// How far behind the newest of its link a transform may still arrive.
    pub disorder: i64,
    /// Whether points are matched by their own times too.
    pub sweeps: bool,
}

impl Timing {
    pub fn new(options: &RecordingOptions) -> Self {
        let (offset, max_gap) = (options.offset_nanos(), options.gap_nanos());
        Self { offset, max_gap, disorder: 0, sweeps: !options.ignores_point_times }
    }
}

/// Why a frame has no pose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unplaced {
    /// No chain of links joins it to the world.
    NoChain,
    /// A link has no transform for its time.
    NoPose(NoPose),
    /// A transform that it needs holds NaN, or its quaternion is no rotation.
    NotRigid,
}

impl Unplaced {
    pub fn reason(self) -> &'static str {
        match self {
            Self::NoChain => "no chain of frames to the world",
            Self::NoPose(why) => why.reason(),
            Self::NotRigid => "pose is no rigid transform",
        }
    }
}

pub(super) struct LookUp {
    pub pose: Result<Isometry3<f64>, Unplaced>,
    /// Whether no transform that is still to come could change the answer.
    pub is_final: bool,
}

enum History {
    Static(Option<Isometry3<f64>>),
    Moving { track: PoseTrack, is_rigid: BTreeMap<i64, bool> },
}

pub(super) struct TransformBuffer {
    tree: Tree<History>,
    timing: Timing,
    samples: usize,
}

impl TransformBuffer {
    pub fn new(timing: Timing) -> Self {
        Self { tree: Tree::default(), timing, samples: 0 }
    }

    /// Whether this transform shows that the clock has started again.
    pub fn is_restart(&self, transform: &Transform<'_>) -> bool {
        let Some(History::Moving { is_rigid, .. }) =
            self.tree.get(transform.parent, transform.child)
        else {
            return false;
        };
        let jump = self.timing.disorder.max(CLOCK_JUMP);
        is_rigid.last_key_value().is_some_and(|(newest, _)| newest - transform.stamp > jump)
    }

    pub fn insert(&mut self, transform: &Transform<'_>, is_static: bool) -> Result<()> {
        let &Transform { stamp, parent, child, parent_from_child } = transform;
        let goes_on = matches!(self.tree.get(parent, child), Some(History::Moving { .. }));
        if is_static || !goes_on || self.is_restart(transform) {
            if let Some(History::Moving { is_rigid, .. }) = self.tree.get(parent, child) {
                self.samples -= is_rigid.len();
            }
            let fresh = match is_static {
                true => History::Static(parent_from_child),
                false => History::Moving { track: PoseTrack::default(), is_rigid: BTreeMap::new() },
            };
            self.tree.insert(parent, child, fresh)?;
        }
        let Some(History::Moving { track, is_rigid }) = self.tree.get_mut(parent, child) else {
            return Ok(());
        };
        self.samples += usize::from(is_rigid.insert(stamp, parent_from_child.is_some()).is_none());
        // What is not rigid holds a place in the track, and is never interpolated with.
        track.insert(stamp, parent_from_child.unwrap_or_else(Isometry3::identity));
        if self.samples > MOST_SAMPLES
            && let Some(&third) = is_rigid.keys().nth(2)
        {
            self.samples -= forget(track, is_rigid, third);
        }
        Ok(())
    }

    /// Drops the transforms that no look-up at `time` or later needs.
    pub fn forget_before(&mut self, time: i64) {
        for history in self.tree.values_mut() {
            if let History::Moving { track, is_rigid } = history {
                self.samples -= forget(track, is_rigid, time);
            }
        }
    }

    /// What takes points from `frame` to `world`, with each link interpolated at `time`.
    pub fn look_up(&self, world: &str, frame: &str, time: i64) -> LookUp {
        let Some([to_world, to_frame]) = self.tree.branches([world, frame]) else {
            return LookUp { pose: Err(Unplaced::NoChain), is_final: false };
        };
        let is_final = to_world.iter().chain(&to_frame).all(|link| self.is_final(link.value, time));
        let chain = |links: &[Link<'_, History>]| {
            let start = Isometry3::identity();
            links.iter().try_fold(start, |pose, link| Ok(pose * self.at(link.value, time)?))
        };
        let pose = chain(&to_world).and_then(|world| Ok(world.inv_mul(&chain(&to_frame)?)));
        LookUp { pose, is_final }
    }

    /// Whether only static links join two frames.
    pub fn is_rigid(&self, frames: [&str; 2]) -> bool {
        let is_static = |link: &Link<'_, History>| matches!(link.value, History::Static(_));
        self.tree.branches(frames).is_some_and(|links| links.iter().flatten().all(is_static))
    }

    /// The stamps within a span of the transforms between two frames, in no order.
    pub fn stamps_within(&self, frames: [&str; 2], span: [i64; 2]) -> Vec<i64> {
        let links = self.tree.branches(frames).into_iter().flatten().flatten();
        let tracks = links.filter_map(|link| match link.value {
            History::Moving { track, .. } => Some(track),
            History::Static(_) => None,
        });
        tracks.flat_map(|track| track.times_within(span)).collect()
    }

    fn at(&self, history: &History, time: i64) -> Result<Isometry3<f64>, Unplaced> {
        match history {
            History::Static(pose) => pose.ok_or(Unplaced::NotRigid),
            History::Moving { track, is_rigid } => {
                let pose = track.at(time, self.timing.max_gap).map_err(Unplaced::NoPose)?;
                let mut used = track.bracket(time).into_iter().flatten();
                if used.all(|stamp| is_rigid[&stamp]) { Ok(pose) } else { Err(Unplaced::NotRigid) }
            }
        }
    }

    fn is_final(&self, history: &History, time: i64) -> bool {
        let History::Moving { track, .. } = history else { return true };
        match (track.bracket(time), track.span()) {
            ([_, Some(next)], Some([_, newest])) => {
                next == time || newest - next >= self.timing.disorder
            }
            _ => false,
        }
    }
}

/// Returns how many were forgotten.
fn forget(track: &mut PoseTrack, is_rigid: &mut BTreeMap<i64, bool>, time: i64) -> usize {
    let before = is_rigid.len();
    track.forget_before(time);
    while is_rigid.keys().nth(1).is_some_and(|second| *second <= time) {
        is_rigid.pop_first();
    }
    before - is_rigid.len()
}
