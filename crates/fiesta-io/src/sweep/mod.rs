//! From the time field of a cloud, and the poses round it, to its sweep.

mod times;

pub(crate) use times::{PointTimes, RawTimes, TimeField, Unswept};

use crate::poses::{PoseTrack, Trajectory};
use crate::time;
use fiesta_core::{Frame, FrameError, Isometry3, Provenance, Sweep};

/// Poses, by seconds from a frame's time.
pub(crate) type Path = Vec<(f64, Isometry3<f64>)>;

/// The most poses that a sweep takes. More are thinned.
const MOST_POSES: usize = 256;
/// Nanoseconds between the poses of an odometry that gives one a scan.
const USUAL_POSE_STEP: i64 = 100_000_000;

/// A sensor's poses, by nanoseconds.
pub(crate) trait PoseSource {
    /// The times within a span at which the motion may change, in any order.
    fn times_within(&self, span: [i64; 2]) -> Vec<i64>;

    fn at(&self, time: i64) -> Option<Isometry3<f64>>;
}

/// A source of poses, with the longest gap that is interpolated over, and the two transforms that
/// its poses go between to become the sensor's.
pub(crate) struct Mounted<'a, T> {
    pub poses: &'a T,
    pub max_gap: i64,
    pub between: [Isometry3<f64>; 2],
}

impl PoseSource for Mounted<'_, Trajectory> {
    fn times_within(&self, span: [i64; 2]) -> Vec<i64> {
        self.poses.times_within(span).collect()
    }

    fn at(&self, time: i64) -> Option<Isometry3<f64>> {
        Some(self.between[0] * self.poses.at(time, self.max_gap)? * self.between[1])
    }
}

impl PoseSource for Mounted<'_, PoseTrack> {
    fn times_within(&self, span: [i64; 2]) -> Vec<i64> {
        self.poses.times_within(span).collect()
    }

    fn at(&self, time: i64) -> Option<Isometry3<f64>> {
        Some(self.between[0] * self.poses.at(time, self.max_gap).ok()? * self.between[1])
    }
}

/// Gives a frame its sweep, or says why not. `path` is from [`PointTimes::path`].
pub(crate) fn attach(
    frame: Frame<'static>,
    times: Option<Result<PointTimes, Unswept>>,
    path: impl FnOnce(&PointTimes) -> Option<Path>,
) -> Result<(Frame<'static>, Option<Unswept>), FrameError> {
    let times = match times {
        Some(Ok(times)) => times,
        other => return Ok((frame, other.and_then(Result::err))),
    };
    let provenance = times.provenance;
    match path(&times).and_then(|path| Sweep::new(times.seconds, path).ok()) {
        Some(sweep) => {
            let sweep = sweep.with_missing_times(times.missing).with_provenance(provenance);
            Ok((frame.with_sweep(sweep)?, None))
        }
        None => Ok((frame, (provenance != Provenance::Odometry).then_some(Unswept::NoPoses))),
    }
}

impl PointTimes {
    /// Poses from the first point's time to the last one's. `stamp` is the frame's time on the
    /// poses' clock. Where they stop short, as at a recording's ends, their motion is carried on,
    /// for about as long as it is known.
    pub fn path(&self, stamp: i64, poses: &dyn PoseSource) -> Option<Path> {
        let ([start, end], [first, last]) = (self.span_from(stamp), self.span);
        let known = |span| {
            let times = changes(poses, span, [start, end]).into_iter();
            let posed = |at: i64| Some((time::seconds(at.checked_sub(stamp)?), poses.at(at)?));
            Path::from_iter(times.filter_map(posed))
        };
        let mut path = known([start, end]);
        if poses.at(start).is_none() || poses.at(end).is_none() {
            let reach = (end - start).max(USUAL_POSE_STEP) * 2;
            path = known([start.saturating_sub(reach), end.saturating_add(reach)]);
        }
        let (from, to) = (path.first()?.0, path.last()?.0);
        if (from - first).max(last - to) > 1.1 * (to - from) {
            return None;
        }
        let motion = Sweep::new(Vec::new(), path.clone()).ok()?;
        path.retain(|(time, _)| first < *time && *time < last);
        path.insert(0, (first, motion.pose_at(first)));
        path.push((last, motion.pose_at(last)));
        Some(path)
    }
}

/// The times within a span at which to look poses up, in order.
fn changes(poses: &dyn PoseSource, span: [i64; 2], also: [i64; 2]) -> Vec<i64> {
    let mut all = poses.times_within(span);
    all.sort_unstable();
    let thinned = all.iter().step_by(all.len().div_ceil(MOST_POSES).max(1)).chain(all.last());
    let mut times = Vec::from_iter(thinned.copied().chain(span).chain(also));
    times.sort_unstable();
    times.dedup();
    times
}
