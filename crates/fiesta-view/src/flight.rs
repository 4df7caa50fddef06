//! The record of a flight, for a page's timeline.

use fiesta_core::{BlockIndex, BlockMask, DistanceField, Point3, Track, VoxelIndex};
use hashbrown::HashMap;

/// Past either of these, a page would be too slow, and the map's records are thinned.
const MOST_CLOSED_SPANS: usize = 1_000_000;
const MOST_MOMENTS: usize = 2000;

/// What happened during a flight or a recording: where the vehicle was, what it planned, how the map grew, and
/// what moved.
///
/// Record each kind in order of time. Times are seconds on any one clock. A record whose time is
/// not finite is ignored. A long run keeps its maps at longer steps.
#[derive(Clone, Debug, Default)]
pub struct Flight {
    pub(crate) positions: Vec<(f64, Point3<f64>)>,
    pub(crate) plans: Vec<(f64, Vec<Point3<f64>>)>,
    pub(crate) spans: Vec<Span>,
    /// The tracks, each time that they had changed.
    pub(crate) tracks: Vec<(f64, Vec<Track>)>,
    /// The first and the last time of any record.
    pub(crate) period: Option<[f64; 2]>,
    /// Seconds between the maps that were kept when they were last thinned.
    step: f64,
    /// The lasting obstacles, and the sightings.
    occupied: HashMap<BlockIndex, [BlockMask; 2]>,
    /// Where in `spans` each voxel is that is occupied now.
    open: HashMap<VoxelIndex, usize>,
}

/// A stretch of time for which a voxel was a lasting obstacle, or a sighting.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub voxel: VoxelIndex,
    pub sighted: bool,
    pub from: f64,
    pub until: Option<f64>,
}

impl Flight {
    /// An empty record.
    pub fn new() -> Self {
        Self::default()
    }

    /// Notes where the vehicle is.
    pub fn record_position(&mut self, time: f64, position: Point3<f64>) {
        if self.reach(time) && position.iter().all(|value| value.is_finite()) {
            self.positions.push((time, position));
        }
    }

    /// Notes the trajectory that holds from now on. No points means that there is none.
    pub fn record_plan(&mut self, time: f64, points: impl IntoIterator<Item = Point3<f64>>) {
        if self.reach(time) {
            self.plans.push((time, points.into_iter().collect()));
        }
    }

    /// Notes which voxels have become occupied, or ceased to be, since the last call; which of
    /// them are sightings; and the tracks.
    pub fn record_map(&mut self, time: f64, field: &dyn DistanceField) {
        let mut gone = Vec::from_iter(self.occupied.keys().copied());
        gone.sort_unstable();
        self.record_blocks(time, field, field.blocks().into_iter().chain(gone));
    }

    /// The same, and quicker, where you know that no other block has changed.
    pub fn record_blocks(
        &mut self,
        time: f64,
        field: &dyn DistanceField,
        blocks: impl Iterator<Item = BlockIndex>,
    ) {
        if !self.reach(time) {
            return;
        }
        for block in blocks {
            let sightings = field.sightings(block);
            let now = [field.block_states(block).occupied() & !sightings, sightings];
            let then = match (now[0] | now[1]).is_empty() {
                true => self.occupied.remove(&block),
                false => self.occupied.insert(block, now),
            };
            let then = then.unwrap_or_default();
            self.close(then[0] & !now[0] | then[1] & !now[1], block, time);
            for (kind, sighted) in [false, true].into_iter().enumerate() {
                for voxel in (now[kind] & !then[kind]).voxels(block) {
                    self.open.insert(voxel, self.spans.len());
                    self.spans.push(Span { voxel, sighted, from: time, until: None });
                }
            }
        }
        if field.tracks() != self.tracks.last().map_or(&[][..], |(_, tracks)| tracks) {
            self.tracks.push((time, field.tracks().to_vec()));
        }
        if self.spans.len() - self.open.len() > MOST_CLOSED_SPANS
            || self.tracks.len() > MOST_MOMENTS
        {
            self.coarsen();
        }
    }

    /// Seconds from the first record to the last.
    pub fn duration(&self) -> f64 {
        self.period.map_or(0.0, |[first, last]| last - first)
    }

    /// The occupied voxels of the last map.
    pub fn obstacles(&self) -> usize {
        self.open.len()
    }

    /// Keeps the map's records only at even steps of time, which grow until half the room is free.
    fn coarsen(&mut self) {
        let [first, last] = self.period.unwrap_or_default();
        self.step = self.step.max((last - first) / MOST_MOMENTS as f64).max(1e-3);
        loop {
            let step = self.step;
            let next = |time: f64| (first + ((time - first) / step - 1e-6).ceil() * step).min(last);
            self.spans.retain_mut(|span| {
                (span.from, span.until) = (next(span.from), span.until.map(next));
                span.until != Some(span.from)
            });
            // Of the records within a step, the last one stands.
            self.tracks.reverse();
            self.tracks.iter_mut().for_each(|(time, _)| *time = next(*time));
            self.tracks.dedup_by_key(|(time, _)| *time);
            self.tracks.reverse();
            let closed = self.spans.len() - self.open.len();
            if (closed <= MOST_CLOSED_SPANS / 2 && self.tracks.len() <= MOST_MOMENTS / 2)
                || step > last - first
            {
                break;
            }
            self.step *= 2.0;
        }
        let open = self.spans.iter().enumerate().filter(|(_, span)| span.until.is_none());
        self.open = open.map(|(at, span)| (span.voxel, at)).collect();
    }

    fn close(&mut self, voxels: BlockMask, block: BlockIndex, time: f64) {
        for voxel in voxels.voxels(block) {
            if let Some(span) = self.open.remove(&voxel) {
                self.spans[span].until = Some(time);
            }
        }
    }

    /// Widens the period to hold `time`, and says whether that time can be used.
    fn reach(&mut self, time: f64) -> bool {
        if time.is_finite() {
            let [first, last] = self.period.unwrap_or([time; 2]);
            self.period = Some([first.min(time), last.max(time)]);
        }
        time.is_finite()
    }
}
