//! When an update is due.

/// In seconds. Stamps of today's clocks, as `f64`, are good to a quarter of this.
const ROUNDING: f64 = 1e-6;

/// With both a count and a period, whichever comes first.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Cadence {
    every: Option<u32>,
    period: Option<f64>,
    frames: u64,
    /// When the running period began.
    since: Option<f64>,
}

impl Cadence {
    pub fn new(every: Option<u32>, period: Option<f64>) -> Self {
        Self { every: every.or(period.is_none().then_some(1)), period, frames: 0, since: None }
    }

    pub fn note_frame(&mut self, now: f64) {
        self.frames += 1;
        self.since.get_or_insert(now);
    }

    fn periods(&self, now: f64) -> Option<f64> {
        Some(((now - self.since? + ROUNDING) / self.period?).floor())
    }

    pub fn is_due(&self, now: f64) -> bool {
        self.every.is_some_and(|every| self.frames >= every.into())
            || self.periods(now).is_some_and(|periods| periods >= 1.0)
    }

    pub fn note_update(&mut self, now: f64) {
        self.frames = 0;
        // By whole periods, so that updates do not drift later by part of a frame each time.
        if let (Some(periods), Some(period), Some(since)) =
            (self.periods(now), self.period, self.since)
        {
            self.since = Some(since + periods * period);
        }
    }
}
