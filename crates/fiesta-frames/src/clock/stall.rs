//! Time for frames whose stamps stand still.

/// For frames that have no time.
pub(super) const FRAMES_PER_SECOND: u32 = 15;
pub(super) const FRAME: f64 = 1.0 / FRAMES_PER_SECOND as f64;
/// More frames than this at one time are not of several sensors in step.
const IN_STEP: u32 = 8;

/// How far the time of moving things has run on while a [`Clock`](super::Clock) stood still.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stall {
    /// The clock's time, and the frames that have come at it.
    seconds: f64,
    frames: u32,
    /// Seconds that have been added in all.
    lead: f64,
}

impl Stall {
    pub(super) fn note_frame(&mut self, seconds: f64) {
        self.frames = if seconds > self.seconds { 1 } else { self.frames.saturating_add(1) };
        self.seconds = seconds;
        self.lead += if self.is_stalled() { FRAME } else { 0.0 };
    }

    /// Whether the stamps stand still now.
    pub fn is_stalled(&self) -> bool {
        self.frames > IN_STEP
    }

    /// A time of the clock, with a frame's length added for each frame that came while it stood still.
    pub fn run_on(&self, seconds: f64) -> f64 {
        seconds + self.lead
    }

    /// For a file: the clock's time, the frames that have come at it, and the seconds added in all.
    pub fn to_record(self) -> (f64, u32, f64) {
        (self.seconds, self.frames, self.lead)
    }

    /// From [such a record](Self::to_record). `None` if a time is not finite.
    pub fn from_record((seconds, frames, lead): (f64, u32, f64)) -> Option<Self> {
        (seconds.is_finite() && lead.is_finite()).then_some(Self { seconds, frames, lead })
    }
}
