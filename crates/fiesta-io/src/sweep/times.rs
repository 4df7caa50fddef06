//! What the numbers in a cloud's time field mean.
//!
//! Drivers share names but not units, and converters change both. The lengths that a sweep can have
//! are less than a factor of 1000 apart, so the numbers' span tells their unit. Their size tells
//! what they count from.

use crate::time;
use fiesta_core::{Key, Message, Provenance, RangeData};
use std::ops::Range;

/// The seconds that a sweep may last. Times that are scaled to run from 0 to 1 do not pass.
const SWEEP: Range<f64> = 0.001..0.6;
/// Those of a lidar at 4 to 50 Hz. In a unit that no driver uses, nothing else is believed.
const USUAL_SWEEP: Range<f64> = 0.019..0.26;
/// A sweep may start or end this many seconds from its frame's time.
const LEEWAY: f64 = 0.25;
/// Those that FAST-LIO's `curvature` may span, in which a unit is a millisecond. A true curvature
/// is less than 1, and the reflectivity that some converters put there is at most 25.5.
const CURVATURE_SWEEP: Range<f64> = 0.026..0.26;

/// A field that holds the points' times. Where a cloud has several, the first of these is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TimeField {
    T,
    Time,
    OffsetTime,
    Timestamp,
    TimeStamp,
    Curvature,
    TimeIncrement,
}

impl TimeField {
    pub fn named(name: &str) -> Option<Self> {
        let all = [
            Self::T,
            Self::Time,
            Self::OffsetTime,
            Self::Timestamp,
            Self::TimeStamp,
            Self::Curvature,
        ];
        all.into_iter().find(|field| name.eq_ignore_ascii_case(field.name()))
    }

    fn name(self) -> &'static str {
        match self {
            Self::T => "t",
            Self::Time => "time",
            Self::OffsetTime => "offset_time",
            Self::Timestamp => "timestamp",
            Self::TimeStamp => "time_stamp",
            Self::Curvature => "curvature",
            Self::TimeIncrement => "time_increment",
        }
    }

    /// The seconds in a unit, if values that span this many can be a sweep's.
    fn unit(self, span: f64) -> Option<f64> {
        let units: &[_] = match self {
            Self::Curvature => &[(1e-3, CURVATURE_SWEEP)],
            Self::TimeIncrement => &[(1.0, SWEEP)],
            _ => &[(1.0, SWEEP), (1e-3, USUAL_SWEEP), (1e-6, USUAL_SWEEP), (1e-9, SWEEP)],
        };
        units.iter().find(|(unit, seconds)| seconds.contains(&(span * unit))).map(|(unit, _)| *unit)
    }
}

impl std::fmt::Display for TimeField {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "`{}`", self.name())
    }
}

/// Why a cloud's times are not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unswept {
    NotFinite(TimeField),
    /// In no unit do they span a sweep.
    NoSweep(TimeField),
    OtherClock(TimeField),
    NoPoses,
}

impl Unswept {
    /// The same for each cloud of a source, so that it is said once.
    pub fn warning(self, source: &str) -> Message {
        let start = Message::from(format!("clouds of {source} are not de-skewed, because "));
        match self {
            Self::NotFinite(field) => start + format!("some returns' {field} is no finite number"),
            Self::NoSweep(field) => {
                start
                    + format!(
                        "their {field} spans no likely sweep, in seconds or in any smaller unit"
                    )
            }
            Self::OtherClock(field) => {
                start
                    + format!(
                        "their {field} counts neither from the frame's time nor on its clock; \
                 set the driver to stamp the cloud and its points by one clock"
                    )
            }
            Self::NoPoses => {
                let cause = "their points have times, but there are no poses through those times";
                start + cause + "; give poses with times, at most " + Key::MAX_POSE_GAP + " apart"
            }
        }
    }
}

/// As the file or the message has them.
#[derive(Debug)]
pub(crate) struct RawTimes {
    field: TimeField,
    pub values: Vec<f64>,
    /// Of the missing directions.
    pub missing: Vec<f64>,
    provenance: Provenance,
}

/// In seconds from the frame's time. A missing return has NaN.
#[derive(Debug)]
pub(crate) struct PointTimes {
    pub(super) seconds: Vec<f64>,
    pub(super) missing: Vec<f64>,
    pub(super) span: [f64; 2],
    pub provenance: Provenance,
}

impl RawTimes {
    pub fn new(field: TimeField, values: Vec<f64>) -> Self {
        // No driver writes `curvature`: it is in what an odometry gives out.
        let provenance =
            if field == TimeField::Curvature { Provenance::Odometry } else { Provenance::Unknown };
        Self { field, values, missing: Vec::new(), provenance }
    }

    /// For a message that only a driver writes.
    pub fn of_driver(field: TimeField, values: Vec<f64>) -> Self {
        Self { provenance: Provenance::Driver, ..Self::new(field, values) }
    }

    /// `stamp` is the frame's time, before any offset. `None` if the field holds no times: many
    /// programs keep it, and fill it with one value.
    pub fn interpret(
        self,
        data: &RangeData<'_>,
        stamp: i64,
    ) -> Option<Result<PointTimes, Unswept>> {
        let (Self { field, mut values, mut missing, provenance }, RangeData::Cloud(cloud)) =
            (self, data)
        else {
            return None;
        };
        let (mut first, mut last, mut is_finite) = (f64::INFINITY, f64::NEG_INFINITY, true);
        let mut note = |value: f64| {
            is_finite &= value.is_finite();
            (first, last) = (first.min(value), last.max(value));
        };
        for (value, point) in values.iter_mut().zip(cloud.points()) {
            let is_return = point != [0.0; 3] && point.iter().all(|value| value.is_finite());
            if is_return { note(*value) } else { *value = f64::NAN }
        }
        missing.iter().copied().for_each(&mut note);
        let unit = field.unit(last - first);
        if field == TimeField::Curvature && !(is_finite && unit.is_some()) {
            return None;
        }
        if !is_finite {
            return Some(Err(Unswept::NotFinite(field)));
        }
        let Some(unit) = unit else {
            // Less than a millisecond is an instant.
            return (last - first >= SWEEP.end).then_some(Err(Unswept::NoSweep(field)));
        };
        // Early in a simulation both may fit, and then the nearer is right.
        let away = |origin: f64| (first * unit - origin).max(origin - last * unit).max(0.0);
        let stamp = time::seconds(stamp);
        let origin = if away(stamp) < away(0.0) { stamp } else { 0.0 };
        if away(origin) > LEEWAY {
            return Some(Err(Unswept::OtherClock(field)));
        }
        let seconds = |value: f64| value * unit - origin;
        values.iter_mut().chain(&mut missing).for_each(|value| *value = seconds(*value));
        Some(Ok(PointTimes {
            seconds: values,
            missing,
            span: [first, last].map(seconds),
            provenance,
        }))
    }
}

impl PointTimes {
    /// Follows a cloud that loses its points at the origin, and its missing directions.
    pub fn drop_fillers(&mut self, data: &RangeData<'_>) {
        let RangeData::Cloud(cloud) = data else { return };
        let mut points = cloud.points();
        self.seconds.retain(|_| points.next() != Some([0.0; 3]));
        self.missing.clear();
    }

    /// The nanoseconds at which the sweep starts and ends, if the frame's time is `stamp`.
    pub fn span_from(&self, stamp: i64) -> [i64; 2] {
        self.span.map(|seconds| stamp.saturating_add(time::nanos(seconds)))
    }
}
