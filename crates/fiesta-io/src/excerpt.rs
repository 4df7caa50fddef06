//! A sample of a recording's frames, and their poses under any options. For the crate fiesta-map,
//! which finds the options that read it best; not a stable interface.

use crate::error::Result;
use crate::source::{RecordingOptions, Remark};
use fiesta_core::{Frame, Isometry3, Key};

/// So many stretches of a long recording are read, and so many frames of each.
const STRETCHES: usize = 6;
const FRAMES: usize = 8;
/// The seconds between those frames: enough to move, and too few to lose sight of the scene.
const STEP: f64 = 0.3;
/// The most bytes of range data that are kept.
const MOST_BYTES: usize = 1 << 30;

/// An option with its value; a switch has an empty one.
pub type Flag = (Key, String);

/// A frame's pose by its place in the excerpt. The number shifts it, in seconds, or in places if
/// poses are paired in order.
pub type Poses<'a> = Box<dyn Fn(usize, f64) -> Option<Isometry3<f64>> + 'a>;

pub(crate) trait Posing {
    fn poses(&self, options: &RecordingOptions) -> Result<Poses<'_>>;
}

/// Frames from a few stretches of a recording.
pub struct Excerpt {
    /// Each with the number of its stretch.
    pub frames: Vec<(usize, Frame<'static>)>,
    /// How many frames the recording has, as far as it was read.
    pub total: u64,
    /// Whether only its start was read, because it is so long.
    pub is_partial: bool,
    /// The options without which it cannot be read. The frames were read with them.
    pub needed: Vec<Flag>,
    /// Other sources of poses, and other worlds.
    pub sources: Vec<Flag>,
    /// Options that a warning of the reader advises.
    pub advised: Vec<Flag>,
    /// What the reader had to say.
    pub remarks: Vec<Remark>,
    /// Whether poses are paired with frames in order, and not by time.
    pub is_in_order: bool,
    /// Whether the points came placed in the world, so that poses do not move them.
    pub is_placed: bool,
    pub(crate) posing: Box<dyn Posing>,
}

impl Excerpt {
    /// The frames' poses as these options read them.
    pub fn poses(&self, options: &RecordingOptions) -> Result<Poses<'_>> {
        self.posing.poses(options)
    }
}

/// Which frames to read.
#[derive(Clone, Debug)]
pub(crate) struct Stretches {
    /// The number of each one's first frame.
    pub starts: Vec<usize>,
    pub stride: usize,
    pub frames: usize,
}

impl Stretches {
    /// For a recording of `count` frames over so many seconds, of which the options may take a part.
    pub fn of(count: usize, seconds: Option<f64>, options: &RecordingOptions) -> Self {
        let rate = seconds.filter(|it| *it > 0.0).map_or(15.0, |seconds| count as f64 / seconds);
        let first = count.min(options.skip_frames as usize);
        let count = (count - first).min(options.max_frames.unwrap_or(u64::MAX) as usize);
        let stride = ((STEP * rate).round() as usize).clamp(1, (count / (2 * FRAMES)).max(1));
        if count <= STRETCHES * FRAMES * stride {
            return Self { starts: vec![first], stride, frames: count.div_ceil(stride) };
        }
        let spare = count - FRAMES * stride;
        let starts = (0..STRETCHES).map(|at| first + spare * (2 * at + 1) / (2 * STRETCHES));
        Self { starts: starts.collect(), stride, frames: FRAMES }
    }
}

/// Whether there is no room for more frames.
pub(crate) fn is_full(frames: &[(usize, Frame<'static>)]) -> bool {
    let bytes = frames.iter().map(|(_, frame)| match frame.data() {
        fiesta_core::RangeData::Depth(image) => 4 * image.width() * image.height(),
        fiesta_core::RangeData::Cloud(cloud) => cloud.bytes().len(),
        _ => 0,
    });
    bytes.sum::<usize>() > MOST_BYTES
}
