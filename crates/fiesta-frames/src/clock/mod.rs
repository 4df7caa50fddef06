//! The map's time, from the stamps of any number of sensors.
//!
//! Each sensor's stamps are tied to the map's time by an anchor, which sensors on one clock share.
//! A stamp that lands far from the map's time is a jump. It is not believed until the sensor's next
//! stamp follows on from it.

mod stall;

pub use stall::Stall;

use serde::{Deserialize, Serialize};
use stall::{FRAME, FRAMES_PER_SECOND};
use std::collections::BTreeMap;

/// A stamp within this many seconds of the map's time is always believed.
const NEAR: f64 = 1.0;
/// So is one that is ahead by up to this many of its sensor's usual steps.
const USUAL_STEPS: f64 = 5.0;
/// The most seconds that a stamp which is not believed adds to the time.
const LONGEST_GUESS: f64 = 0.5;
/// A jump of more seconds than this is reported before the next frame has had its say.
const FAR: f64 = 60.0;
/// A gap of more seconds than this, a year, is a clock that has been set.
const LONGEST_GAP: f64 = 365.0 * 86_400.0;

/// Seconds of recording since the first frame, from the stamps of any number of sensors. It never runs
/// backwards, and a stamp that jumps is not believed until the next one follows on from it.
// In a map file, the first two fields may stand alone.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Clock {
    now: Option<f64>,
    latest_stamp: Option<f64>,
    sensors: BTreeMap<usize, SensorClock>,
    /// Frames since the last one that had a stamp.
    unstamped: u32,
    #[serde(skip)]
    wild: Option<WildStamps>,
    /// It is no part of [the clock's bytes](Self::to_bytes).
    #[serde(skip)]
    pub stall: Stall,
}

/// Stamps that aged nothing.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WildStamps {
    /// How many.
    pub count: u64,
    /// The first one's sensor.
    pub sensor: usize,
    /// The stamp before the first one, and that one.
    pub step: [f64; 2],
}

/// A stamp, and the map's time at it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Anchor {
    stamp: f64,
    time: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct SensorClock {
    /// `None` until it has given a stamp.
    anchor: Option<Anchor>,
    /// The last stamp that was believed.
    stamp: f64,
    /// The map's time at its last frame.
    time: f64,
    /// The last two steps between such stamps.
    steps: [Option<f64>; 2],
    jump: Option<Jump>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Jump {
    /// The latest stamp beyond the jump, and the time that it was given.
    landing: Anchor,
    /// The time of that stamp if it proves to start a new recording.
    restart: f64,
    /// For how many seconds other sensors have been waited for.
    waited: f64,
    /// Whether another sensor has since gone on as usual, so that there was no gap.
    is_alone: bool,
}

impl Anchor {
    fn time_of(self, stamp: f64) -> f64 {
        self.time + (stamp - self.stamp)
    }
}

impl SensorClock {
    /// The shorter of the two, so that one gap does not count.
    fn usual_step(&self) -> Option<f64> {
        self.steps.into_iter().flatten().reduce(f64::min)
    }

    /// How many seconds a stamp may be ahead, and be believed.
    fn tolerance(&self) -> f64 {
        NEAR.max(USUAL_STEPS * self.usual_step().unwrap_or(NEAR))
    }

    fn believe(&mut self, stamp: f64) {
        if stamp > self.stamp {
            self.steps = [self.steps[1], Some(stamp - self.stamp)];
        }
        self.stamp = stamp;
    }

    /// Whether `stamp` follows on from one that jumped to `landing`.
    fn confirms(&self, landing: f64, stamp: f64) -> bool {
        let (jump, step) = (landing - self.stamp, stamp - landing);
        let longest = if jump > 0.0 { 2.0 * jump } else { -jump / 2.0 };
        step > 0.0 && step <= longest.max(self.tolerance())
    }
}

impl Clock {
    /// Moves on to a sensor's frame, and gives its time. Ordinary stamps on one clock differ as
    /// their times do, unless a frame comes after a later one, whose time it then takes.
    pub fn advance(&mut self, sensor: usize, stamp: Option<f64>) -> f64 {
        let known = self.sensors.remove(&sensor);
        let mut own = known.unwrap_or_default();
        let time = match stamp {
            Some(stamp) => self.time_of(sensor, &mut own, stamp),
            None => self.time_without_stamp(known.map(|own| own.time)),
        };
        own.time = self.now().max(time);
        self.unstamped = if stamp.is_some() { 0 } else { self.unstamped.saturating_add(1) };
        self.latest_stamp = own.anchor.map(|_| own.stamp).or(self.latest_stamp);
        self.sensors.insert(sensor, own);
        self.stall.note_frame(own.time);
        *self.now.insert(own.time)
    }

    /// The time of the last frame.
    pub fn now(&self) -> f64 {
        self.now.unwrap_or(0.0)
    }

    /// Those since it was made, with any far jump that is still unconfirmed.
    pub fn wild_stamps(&self) -> Option<WildStamps> {
        let mut found = self.wild;
        for (&sensor, own) in &self.sensors {
            if let Some(jump) = own.jump.filter(|it| (it.landing.stamp - own.stamp).abs() > FAR) {
                count(&mut found, sensor, [own.stamp, jump.landing.stamp]);
            }
        }
        found
    }

    /// While other sensors give stamps, they keep the time.
    fn time_without_stamp(&self, previous: Option<f64>) -> f64 {
        let is_kept = self.unstamped < FRAMES_PER_SECOND
            && self.sensors.values().any(|other| other.anchor.is_some());
        match previous {
            Some(time) if !is_kept => time + FRAME,
            _ => self.now(),
        }
    }

    /// `own` is out of the table meanwhile, which so holds the other sensors.
    fn time_of(&mut self, sensor: usize, own: &mut SensorClock, stamp: f64) -> f64 {
        let Some(anchor) = own.anchor else {
            own.stamp = stamp;
            let anchor = self.shared(Anchor { stamp, time: self.now() });
            return own.anchor.insert(anchor).time_of(stamp);
        };
        let is_ordinary = (-NEAR..=own.tolerance()).contains(&(anchor.time_of(stamp) - self.now()));
        if let Some(jump) = own.jump.take() {
            let landing = jump.landing.stamp;
            if !is_ordinary && own.confirms(landing, stamp) {
                return self.follow(sensor, own, (anchor, jump), stamp);
            }
            if !(own.stamp..=stamp).contains(&landing) {
                count(&mut self.wild, sensor, [own.stamp, landing]);
            }
        }
        if is_ordinary {
            own.believe(stamp);
            let jumps = self.sensors.values_mut().filter_map(|other| other.jump.as_mut());
            jumps.for_each(|jump| jump.is_alone = true);
            return anchor.time_of(stamp);
        }
        let step = own.usual_step().unwrap_or(FRAME);
        let [time, restart] =
            [LONGEST_GUESS, FRAME].map(|most| self.now().max(own.time + step.min(most)));
        let landing = Anchor { stamp, time };
        own.jump = Some(Jump { landing, restart, waited: 0.0, is_alone: false });
        time
    }

    /// Goes on from a jump that `stamp` confirms. It was a gap, a restart or a change of clock.
    fn follow(
        &mut self,
        sensor: usize,
        own: &mut SensorClock,
        (anchor, jump): (Anchor, Jump),
        stamp: f64,
    ) -> f64 {
        let Jump { mut landing, restart, waited, is_alone } = jump;
        let gap = anchor.time_of(landing.stamp) - landing.time;
        if gap > 0.0 && gap < LONGEST_GAP && !is_alone {
            let is_awaited = |other: &SensorClock| {
                other.jump.is_none() && other.time + NEAR >= own.time - waited
            };
            let waited = waited + (stamp - landing.stamp);
            if waited < NEAR && self.sensors.values().any(is_awaited) {
                let landing = Anchor { stamp, time: landing.time_of(stamp) };
                own.jump = Some(Jump { landing, waited, ..jump });
                return landing.time;
            }
            self.now = Some(self.now().max(anchor.time_of(landing.stamp)));
            own.time = self.now();
            own.believe(landing.stamp);
        } else {
            // A step back starts a new recording, unless it is the first stamp that was wrong.
            if gap > 0.0 || (landing.stamp < own.stamp && own.usual_step().is_none()) {
                count(&mut self.wild, sensor, [own.stamp, landing.stamp]);
            }
            landing.time = if gap > 0.0 { landing.time } else { restart };
            (own.anchor, own.stamp) = (Some(self.shared(landing)), landing.stamp);
        }
        self.time_of(sensor, own, stamp)
    }

    /// Another sensor's anchor if it is on this clock, and else this one.
    fn shared(&self, own: Anchor) -> Anchor {
        let mut others = self.sensors.values().filter_map(|other| other.anchor);
        others.find(|other| (other.time_of(own.stamp) - own.time).abs() <= NEAR).unwrap_or(own)
    }

    /// For a run that goes on with other settings, whose frames may come at another rate.
    pub fn forget_steps(&mut self) {
        self.sensors.values_mut().for_each(|own| own.steps = [None; 2]);
    }

    /// Its state, as a map file holds it.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_vec(self).expect("every sequence has a length")
    }

    /// Takes on [such a state](Self::to_bytes).
    pub fn restore(&mut self, bytes: &[u8]) -> Result<(), Box<dyn std::error::Error>> {
        let ((now, latest_stamp), rest) = postcard::take_from_bytes(bytes)?;
        let mut clock = Self { now, latest_stamp, stall: self.stall, ..Self::default() };
        if !rest.is_empty() {
            (clock.sensors, clock.unstamped) = postcard::from_bytes(rest)?;
        } else if let Some(time) = now {
            // Such a file does not say how often frames came, so only a far jump is doubted.
            let steps = [None, Some(FAR / USUAL_STEPS)];
            let anchor = latest_stamp.map(|stamp| Anchor { stamp, time });
            let stamp = latest_stamp.unwrap_or_default();
            clock.sensors.insert(0, SensorClock { anchor, stamp, time, steps, jump: None });
        }
        *self = clock;
        Ok(())
    }

    /// The wild stamps that are known for sure, to take over into a copy of the clock.
    #[doc(hidden)]
    pub fn confirmed_wild_stamps(&mut self) -> &mut Option<WildStamps> {
        &mut self.wild
    }
}

fn count(wild: &mut Option<WildStamps>, sensor: usize, step: [f64; 2]) {
    wild.get_or_insert(WildStamps { count: 0, sensor, step }).count += 1;
}

#[cfg(test)]
mod tests;
