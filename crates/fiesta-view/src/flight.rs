//! The record of a flight, for a page's timeline.

use fiesta_core::{BlockIndex, BlockMask, DistanceField, Point3, Track, VoxelIndex};
use hashbrown::HashMap;

/// What happened during a flight: where the vehicle was, what it planned, how the map grew, and
/// what moved.
///
/// Record each kind in order of time. Times are seconds on any one clock. A record whose time is
/// not finite is ignored.
#[derive(Clone, Debug, Default)]
pub struct Flight {
    pub(crate) positions: Vec<(f64, Point3<f64>)>,
    pub(crate) plans: Vec<(f64, Vec<Point3<f64>>)>,
    pub(crate) spans: Vec<Span>,
    /// The tracks, each time that they had changed.
    pub(crate) tracks: Vec<(f64, Vec<Track>)>,
    /// The first and the last time of any record.
    pub(crate) period: Option<[f64; 2]>,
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
        if !self.reach(time) {
            return;
        }
        let mut before = std::mem::take(&mut self.occupied);
        for block in field.blocks() {
            let sightings = field.sightings(block);
            let now = [field.block_states(block).occupied() & !sightings, sightings];
            let then = before.remove(&block).unwrap_or_default();
            self.close(then[0] & !now[0] | then[1] & !now[1], block, time);
            for (kind, sighted) in [false, true].into_iter().enumerate() {
                for voxel in (now[kind] & !then[kind]).voxels(block) {
                    self.open.insert(voxel, self.spans.len());
                    self.spans.push(Span { voxel, sighted, from: time, until: None });
                }
            }
            if !(now[0] | now[1]).is_empty() {
                self.occupied.insert(block, now);
            }
        }
        for (block, [lasting, sightings]) in before {
            self.close(lasting | sightings, block, time);
        }
        if field.tracks() != self.tracks.last().map_or(&[][..], |(_, tracks)| tracks) {
            self.tracks.push((time, field.tracks().to_vec()));
        }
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
