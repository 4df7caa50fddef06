//! Whether the sensors' frames still reach the map.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

/// By default a sensor is silent after so many of its usual gaps between frames.
const MISSED_FRAMES: u32 = 4;
/// But a shorter time is only a hiccup of the computer, and a longer one is too long to fly blind.
const LIMITS: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(5)];
/// The usual gap is the median of so many, so that an outage does not lengthen it.
const GAPS: usize = 5;

#[derive(Clone, Debug)]
pub struct Pulse {
    /// `None` follows each sensor's rate.
    timeout: Option<Duration>,
    /// Those that have had a frame mapped, by their topics.
    sensors: BTreeMap<String, Beat>,
}

#[derive(Clone, Debug)]
struct Beat {
    last: Instant,
    gaps: VecDeque<Duration>,
    /// What those gaps give. It is asked for at every message, and changes only with a frame.
    usual_timeout: Duration,
}

impl Beat {
    fn new(last: Instant, gaps: VecDeque<Duration>) -> Self {
        let mut sorted = Vec::from(gaps.clone());
        sorted.sort();
        let usual = sorted.get(sorted.len() / 2).unwrap_or(&LIMITS[0]);
        Self { last, gaps, usual_timeout: (*usual * MISSED_FRAMES).clamp(LIMITS[0], LIMITS[1]) }
    }
}

impl Pulse {
    pub fn new(timeout: Option<Duration>) -> Self {
        Self { timeout, sensors: BTreeMap::new() }
    }

    pub fn note_frame(&mut self, topic: &str, now: Instant) {
        let gaps = self.sensors.remove(topic).map(|Beat { last, mut gaps, .. }| {
            gaps.push_front(now - last);
            gaps.truncate(GAPS);
            gaps
        });
        self.sensors.insert(topic.into(), Beat::new(now, gaps.unwrap_or_default()));
    }

    fn silent(&self, now: Instant) -> impl Iterator<Item = &str> {
        let is_silent =
            move |beat: &Beat| now - beat.last > self.timeout.unwrap_or(beat.usual_timeout);
        self.sensors.iter().filter(move |(_, beat)| is_silent(beat)).map(|(topic, _)| &**topic)
    }

    /// Whether every sensor is silent, as it is before its first frame.
    pub fn is_stale(&self, now: Instant) -> bool {
        self.timeout != Some(Duration::MAX) && self.silent(now).count() == self.sensors.len()
    }

    /// What to tell the user, if a sensor has fallen silent.
    pub fn trouble(&self, now: Instant) -> Option<String> {
        let topics = Vec::from_iter(self.silent(now)).join(", ");
        let outcome = match self.is_stale(now) {
            true => "the map is stale",
            false => "a sensor has fallen silent",
        };
        (!topics.is_empty())
            .then(|| format!("{outcome}: no frame of {topics} was mapped within sensor_timeout"))
    }

    /// Each sensor's topic, and the time since its last frame was mapped.
    pub fn ages(&self, now: Instant) -> impl Iterator<Item = (&str, Duration)> {
        self.sensors.iter().map(move |(topic, beat)| (&**topic, now - beat.last))
    }
}

#[test]
fn the_timeout_follows_each_sensors_rate_and_outlasts_no_outage() {
    let start = Instant::now();
    let (at, mut pulse) = (|seconds| start + Duration::from_secs_f64(seconds), Pulse::new(None));
    assert!(pulse.is_stale(start) && !Pulse::new(Some(Duration::MAX)).is_stale(start));
    for seconds in [0.0, 0.1, 0.2, 0.3, 30.0, 30.1] {
        pulse.note_frame("/fast", at(seconds));
    }
    assert!(!pulse.is_stale(at(30.55)) && pulse.is_stale(at(30.65)));
    for seconds in [28.0, 29.0, 30.0] {
        pulse.note_frame("/slow", at(seconds));
    }
    assert_eq!(pulse.trouble(at(30.5)), None);
    let warning = pulse.trouble(at(33.9)).unwrap();
    assert!(warning.contains("/fast") && !warning.contains("/slow") && !pulse.is_stale(at(33.9)));
    assert!(pulse.is_stale(at(34.1)));
}
