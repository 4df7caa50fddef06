//! Recent transforms, and the pose of one frame in another at a given time. As in tf2, a frame has
//! one parent at a time, and its link is static or moving according to what was last said of it.

use super::Transform;
use crate::error::Result;
use crate::limits;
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
}

impl Unplaced {
    pub fn reason(self) -> &'static str {
        match self {
            Self::NoChain => "no chain of frames to the world",
            Self::NoPose(why) => why.reason(),
        }
    }
}

pub(crate) struct LookUp {
    pub pose: Result<Isometry3<f64>, Unplaced>,
    /// Whether no transform that is still to come could change the answer.
    pub is_final: bool,
}

/// What is known of one frame's link to its parent.
#[derive(Default)]
struct History {
    /// Every parent that it has had. The numbers below are places in this.
    parents: Vec<String>,
    fixed: Option<(usize, Isometry3<f64>)>,
    /// Whether the last word was a static transform.
    is_fixed: bool,
    track: PoseTrack,
    parent_at: BTreeMap<i64, usize>,
    /// The stamps of the moving transforms, with those that are forgotten or known to be coming.
    span: Option<[i64; 2]>,
}

/// A link at one time.
struct Step<'a> {
    history: &'a History,
    parent: &'a str,
    is_static: bool,
}

impl History {
    fn step(&self, time: i64) -> Option<Step<'_>> {
        let is_outside = |[first, last]: [i64; 2]| time < first || (time > last && self.is_fixed);
        let fixed =
            self.fixed.filter(|_| self.span.is_none_or(is_outside)).map(|(parent, _)| parent);
        let moving =
            || self.parent_at.range(..=time).next_back().or(self.parent_at.first_key_value());
        let parent = fixed.or_else(|| moving().map(|(_, parent)| *parent))?;
        Some(Step { history: self, parent: &self.parents[parent], is_static: fixed.is_some() })
    }

    /// Returns how many were forgotten.
    fn forget(&mut self, time: i64) -> usize {
        let before = self.parent_at.len();
        self.track.forget_before(time);
        while self.parent_at.keys().nth(1).is_some_and(|second| *second <= time) {
            self.parent_at.pop_first();
        }
        before - self.parent_at.len()
    }
}

impl Step<'_> {
    fn pose(&self, time: i64, max_gap: i64) -> Result<Isometry3<f64>, Unplaced> {
        let History { fixed, track, parent_at, .. } = self.history;
        if let Some((_, pose)) = fixed.filter(|_| self.is_static) {
            return Ok(pose);
        }
        let pose = track.at(time, max_gap).map_err(Unplaced::NoPose)?;
        match track.bracket(time) {
            // Poses in different parents cannot be blended, so the earlier one holds.
            [Some(before), Some(after)] if parent_at[&before] != parent_at[&after] => {
                track.at(before, 0).map_err(Unplaced::NoPose)
            }
            _ => Ok(pose),
        }
    }

    fn is_final(&self, time: i64, disorder: i64) -> bool {
        match (self.history.track.bracket(time), self.history.track.span()) {
            _ if self.is_static => true,
            ([_, Some(next)], Some([_, newest])) => next == time || newest - next >= disorder,
            _ => false,
        }
    }
}

pub(crate) struct TransformBuffer {
    /// By child.
    links: BTreeMap<String, History>,
    timing: Timing,
    /// Pairs of a parent and a child.
    pairs: u64,
    samples: usize,
}

impl TransformBuffer {
    pub fn new(timing: Timing) -> Self {
        Self { links: BTreeMap::new(), timing, pairs: 0, samples: 0 }
    }

    /// Whether this transform shows that the clock has started again.
    pub fn is_restart(&self, transform: &Transform<'_>) -> bool {
        let newest = self.links.get(transform.child).and_then(|history| history.track.span());
        newest.is_some_and(|[_, newest]| {
            newest - transform.stamp > self.timing.disorder.max(CLOCK_JUMP)
        })
    }

    /// Says that a frame will move over these stamps, so that no static link stands in meanwhile.
    pub fn expect_motion(&mut self, child: &str, span: [i64; 2]) {
        let history = self.links.entry(child.into()).or_default();
        history.span = crate::time::span(history.span.into_iter().flatten().chain(span));
    }

    pub fn insert(&mut self, transform: &Transform<'_>, is_static: bool) -> Result<()> {
        let &Transform { stamp, parent, child, parent_from_child } = transform;
        let known =
            self.links.get(child).and_then(|it| it.parents.iter().position(|it| it == parent));
        if known.is_none() {
            limits::check("links between frames", self.pairs + 1, limits::FRAME_LINKS)?;
            self.pairs += 1;
            self.links.entry(child.into()).or_default().parents.push(parent.into());
        }
        let is_restart = !is_static && self.is_restart(transform);
        let Some(history) = self.links.get_mut(child) else { return Ok(()) };
        let parent = known.unwrap_or(history.parents.len() - 1);
        history.is_fixed = is_static;
        if is_static {
            history.fixed = Some((parent, parent_from_child));
            return Ok(());
        }
        if is_restart {
            self.samples -= std::mem::take(&mut history.parent_at).len();
            history.track = PoseTrack::default();
        }
        history.span = crate::time::span(history.span.into_iter().flatten().chain([stamp]));
        history.track.insert(stamp, parent_from_child);
        self.samples += usize::from(history.parent_at.insert(stamp, parent).is_none());
        if self.samples > MOST_SAMPLES
            && let Some(&third) = history.parent_at.keys().nth(2)
        {
            self.samples -= history.forget(third);
        }
        Ok(())
    }

    /// Drops the transforms that no look-up at `time` or later needs.
    pub fn forget_before(&mut self, time: i64) {
        self.samples -= self.links.values_mut().map(|history| history.forget(time)).sum::<usize>();
    }

    /// The links above a frame, nearest first, as far as a root or round a loop.
    fn climb<'a>(&'a self, frame: &'a str, time: i64) -> Vec<(&'a str, Step<'a>)> {
        let (mut steps, mut child) = (Vec::<(&str, _)>::new(), frame);
        while steps.len() < limits::FRAME_DEPTH as usize
            && steps.iter().all(|(seen, _)| *seen != child)
            && let Some(step) = self.links.get(child).and_then(|history| history.step(time))
        {
            let parent = step.parent;
            steps.push((std::mem::replace(&mut child, parent), step));
        }
        steps
    }

    /// The links from each of two frames up to their nearest common ancestor, with their children.
    fn branches<'a>(
        &'a self,
        frames: [&'a str; 2],
        time: i64,
    ) -> Option<[Vec<(&'a str, Step<'a>)>; 2]> {
        let mut branches = frames.map(|frame| self.climb(frame, time));
        let names =
            |at: usize| [frames[at]].into_iter().chain(branches[at].iter().map(|it| it.1.parent));
        let meets = |(first, name)| Some([first, names(1).position(|other| other == name)?]);
        let lengths = names(0).enumerate().find_map(meets)?;
        branches.iter_mut().zip(lengths).for_each(|(branch, length)| branch.truncate(length));
        Some(branches)
    }

    /// What takes points from `frame` to `world`, with each link interpolated at `time`.
    pub fn look_up(&self, world: &str, frame: &str, time: i64) -> LookUp {
        let Some(branches) = self.branches([world, frame], time) else {
            return LookUp { pose: Err(Unplaced::NoChain), is_final: false };
        };
        let Timing { max_gap, disorder, .. } = self.timing;
        let is_final = branches.iter().flatten().all(|(_, step)| step.is_final(time, disorder));
        let [world, frame] = branches.map(|steps| {
            let start = Isometry3::identity();
            steps
                .iter()
                .rev()
                .try_fold(start, |pose, (_, step)| Ok(pose * step.pose(time, max_gap)?))
        });
        LookUp { pose: world.and_then(|world| Ok(world.inv_mul(&frame?))), is_final }
    }

    /// The topmost frame above this one.
    pub fn top<'a>(&'a self, frame: &'a str) -> &'a str {
        self.climb(frame, i64::MAX).last().map_or(frame, |(_, step)| step.parent)
    }

    /// The parent and the child of each moving link between two frames; `None` if nothing joins them.
    pub fn moving_links<'a>(
        &'a self,
        frames: [&'a str; 2],
        time: i64,
    ) -> Option<Vec<[&'a str; 2]>> {
        let moving =
            self.branches(frames, time)?.into_iter().flatten().filter(|it| !it.1.is_static);
        Some(moving.map(|(child, step)| [step.parent, child]).collect())
    }

    /// The latest time for which each moving link between two frames has a transform.
    pub fn newest(&self, frames: [&str; 2]) -> Option<i64> {
        let links = self.moving_links(frames, i64::MAX)?.into_iter();
        links.filter_map(|[_, child]| Some(self.links[child].track.span()?[1])).min()
    }

    /// The stamps within a span of the transforms between two frames, in no order.
    pub fn stamps_within(&self, frames: [&str; 2], span: [i64; 2]) -> Vec<i64> {
        let links = self.moving_links(frames, span[0] / 2 + span[1] / 2).into_iter().flatten();
        links.flat_map(|[_, child]| self.links[child].track.times_within(span)).collect()
    }
}
