//! What a mapper has done, in numbers.

use crate::{CastReport, DepthPixels, RangeData, Simd};
use std::collections::BTreeMap;
use std::time::Duration;

/// Counts since the mapper was built or loaded, and the size of the map now.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// Frames that went into the map.
    pub frames: u64,
    /// Those whose points were placed by their own times.
    pub frames_deskewed: u64,
    /// The frames that did not go in, by reason.
    pub frames_dropped: BTreeMap<String, u64>,
    /// Valid returns, at any range.
    pub points: u64,
    /// Those nearer than the minimum range.
    pub points_too_near: u64,
    /// Those beyond the maximum range.
    pub points_too_far: u64,
    /// Those that the depth filter dropped.
    pub points_filtered: u64,
    /// Updates of the distances.
    pub updates: u64,
    /// Free and occupied voxels.
    pub observed_voxels: u64,
    /// Occupied voxels.
    pub occupied_voxels: u64,
    /// Those that are sightings, and not part of the lasting map.
    pub sighted_voxels: u64,
    /// The moving objects that are being followed.
    pub tracks: u64,
    /// Updates of voxels outside the array's bounds.
    pub clipped_voxels: u64,
    /// Blocks of 8³ voxels that were forgotten for want of memory.
    pub evicted_blocks: u64,
    /// See [`Mapper::memory_bytes`](crate::Mapper::memory_bytes).
    pub map_bytes: u64,
    /// The vector instructions in use.
    pub simd: Simd,
    /// The threads in use.
    pub threads: usize,
    /// From a frame to its changes of occupancy.
    pub integrate_ms: Timing,
    /// From the changes to the snapshot.
    pub update_ms: Timing,
}

/// Milliseconds a call; zeros if there was none.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// The mean.
    pub mean: f64,
    /// The 99th percentile, rounded up by at most 2%.
    pub p99: f64,
    /// The longest.
    pub max: f64,
}

/// A histogram, so that a run of any length takes the same memory.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Stopwatch {
    /// By the upper edge of a bucket, in nanoseconds.
    counts: BTreeMap<u64, u64>,
    pub calls: u64,
    total: Duration,
    longest: Duration,
}

impl Stopwatch {
    pub fn record(&mut self, time: Duration) {
        let nanoseconds = time.as_nanos() as u64;
        let width = 1 << (nanoseconds | 1).ilog2().saturating_sub(6);
        *self.counts.entry(nanoseconds | (width - 1)).or_default() += 1;
        self.calls += 1;
        self.total += time;
        self.longest = self.longest.max(time);
    }

    pub fn timing(&self) -> Timing {
        let mut slower = 0;
        let p99 = self.counts.iter().rev().find(|(_, count)| {
            slower += **count;
            slower > self.calls / 100
        });
        let max = self.longest.as_secs_f64() * 1e3;
        Timing {
            mean: self.total.as_secs_f64() * 1e3 / self.calls.max(1) as f64,
            p99: p99.map_or(0.0, |(&nanoseconds, _)| max.min(nanoseconds as f64 / 1e6)),
            max,
        }
    }
}

/// The returns of one kind of frame.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Returns {
    pub frames: u64,
    pub points: u64,
    pub too_near: u64,
    pub too_far: u64,
    pub filtered: u64,
    /// Frames whose returns all ended in the sensor's own voxel or next to it.
    pub collapsed_frames: u64,
}

impl Returns {
    pub fn add(&mut self, report: &CastReport, filtered: usize, collapsed: bool) {
        self.frames += 1;
        self.points += report.points as u64;
        self.too_near += report.too_near as u64;
        self.too_far += report.too_far as u64;
        self.filtered += filtered as u64;
        self.collapsed_frames += u64::from(collapsed);
    }
}

/// What the frames have had in place of a return.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct EmptyBeams {
    /// Anything that may clear.
    pub any: bool,
    /// Anything that may not: a value that is invalid, or a point with no direction.
    pub any_unusable: bool,
    /// A pixel of 0, which a camera may write for either.
    pub any_zero: bool,
}

impl EmptyBeams {
    pub fn note(&mut self, data: &RangeData<'_>) {
        match data {
            _ if self.any_zero => {}
            RangeData::Depth(image) => match image.pixels() {
                DepthPixels::F32(pixels) => {
                    self.any_zero = pixels.contains(&0.0);
                    self.any |= self.any_zero || pixels.contains(&f32::INFINITY);
                    self.any_unusable |= pixels.iter().any(|pixel| pixel.is_nan() || *pixel < 0.0);
                }
                DepthPixels::U16(pixels) => (self.any, self.any_zero) = (true, pixels.contains(&0)),
                _ => {}
            },
            RangeData::Cloud(cloud) => {
                (self.any, self.any_unusable) =
                    (self.any || !cloud.missing_directions().is_empty(), true)
            }
            _ => {}
        }
    }
}

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Tally {
    pub depth: Returns,
    pub clouds: Returns,
    pub dropped: BTreeMap<String, u64>,
    /// Frames that had hits, all of them outside the array.
    pub frames_outside: u64,
    /// Frames with no time of their own after which something was moving.
    pub untimed_with_tracks: u64,
    /// Whether the last frame was one of those.
    pub has_untimed_tracks: bool,
    /// Kept frames that the memory limit has taken.
    pub evicted_frames: u64,
    pub empty_beams: EmptyBeams,
    pub integration: Stopwatch,
    pub update: Stopwatch,
}

impl Tally {
    pub fn total(&self, count: impl Fn(&Returns) -> u64) -> u64 {
        count(&self.depth) + count(&self.clouds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_percentile_is_within_two_percent() {
        let mut stopwatch = Stopwatch::default();
        (1..=1000).for_each(|milliseconds| stopwatch.record(Duration::from_millis(milliseconds)));
        let Timing { mean, p99, max } = stopwatch.timing();
        assert_eq!((mean, max), (500.5, 1000.0));
        assert!((990.0..=990.0 * 1.02).contains(&p99), "{p99}");
    }
}
