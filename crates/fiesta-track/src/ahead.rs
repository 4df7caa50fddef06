//! Collision queries for a time ahead.
//!
//! Times are seconds after the snapshot. Each [`Track`] is taken to keep its velocity, and its box
//! gets a [`margin`] that grows with the time and with the velocity's uncertainty. The field's own
//! obstacles count at every time, the sightings among them, because what moves may also stop.
//!
//! As in [`clearance`], touching is a collision, and arguments that cannot be used are never free.
//! That includes a time that is negative or not finite.

use fiesta_core::{DistanceField, Point3, Track, clearance};

/// The margin covers this many standard deviations of the velocity.
const SIGMAS: f64 = 2.0;

/// Where a path comes nearest to a track.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Encounter {
    /// Metres to the track's box, less its margin. It is 0 or less where they meet.
    pub distance: f64,
    /// Seconds after the snapshot.
    pub seconds: f64,
    /// The track's id.
    pub id: u64,
}

/// The metres by which a track may be off its predicted place, so many seconds after the snapshot:
/// two standard deviations of its velocity, for the time since it was last seen.
#[inline]
pub fn margin(track: &Track, seconds: f64) -> f64 {
    SIGMAS * track.velocity_sigma * (track.unseen_for + seconds)
}

/// Metres from a point to a track's predicted box, less the [`margin`].
#[inline]
pub fn distance_to(track: &Track, point: &Point3<f64>, seconds: f64) -> f64 {
    let beyond = (point - track.position_in(seconds)).abs() - track.size / 2.0;
    beyond.map(|along| along.max(0.0)).norm() - margin(track, seconds)
}

/// Whether a sphere touches no obstacle, and will touch no track so many seconds from now.
pub fn sphere_is_free(
    field: &dyn DistanceField,
    centre: &Point3<f64>,
    radius: f64,
    seconds: f64,
) -> bool {
    segment_is_free(field, centre, centre, radius, [seconds; 2])
}

/// Whether a sphere that leaves `start` at the first of the two times, and flies at a steady speed
/// to reach `end` at the second, touches no obstacle and no track. With `start` and `end` the same,
/// it hovers.
pub fn segment_is_free(
    field: &dyn DistanceField,
    start: &Point3<f64>,
    end: &Point3<f64>,
    radius: f64,
    seconds: [f64; 2],
) -> bool {
    nearest_track(field, start, end, seconds).is_none_or(|nearest| nearest.distance > radius)
        && is_span(seconds)
        && clearance::segment_is_free(field, start, end, radius)
}

/// Where such a flight comes nearest to any track; `None` if there is no track. The field's other
/// obstacles are left out.
///
/// Arguments that cannot be used give a distance of 0 to the first track.
pub fn nearest_track(
    field: &dyn DistanceField,
    start: &Point3<f64>,
    end: &Point3<f64>,
    seconds: [f64; 2],
) -> Option<Encounter> {
    let usable = is_span(seconds) && (end - start).iter().all(|along| along.is_finite());
    let encounters = field.tracks().iter().map(|track| match usable {
        true => encounter(track, start, end, seconds),
        false => Encounter { distance: 0.0, seconds: 0.0, id: track.id },
    });
    encounters.reduce(|best, other| if other.distance < best.distance { other } else { best })
}

fn is_span([from, until]: [f64; 2]) -> bool {
    0.0 <= from && from <= until && until.is_finite()
}

/// The distance to a box along a line is convex, and the margin is linear, so narrowing the range
/// by thirds finds the least.
fn encounter(
    track: &Track,
    start: &Point3<f64>,
    end: &Point3<f64>,
    [from, until]: [f64; 2],
) -> Encounter {
    let at = |share: f64| {
        let seconds = from + share * (until - from);
        let distance = distance_to(track, &(start + (end - start) * share), seconds);
        Encounter { distance, seconds, id: track.id }
    };
    let (mut low, mut high) = (0.0, f64::from(start != end || from != until));
    while high - low > 1e-9 {
        let third = (high - low) / 3.0;
        if at(low + third).distance <= at(high - third).distance {
            high -= third;
        } else {
            low += third;
        }
    }
    let [first, last] = [low, high].map(at);
    if last.distance < first.distance { last } else { first }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn an_encounter_is_the_nearest_of_many_moments(
            [place, velocity, start, end] in prop::array::uniform4(prop::array::uniform3(-4.0..4.0f64)),
            size in prop::array::uniform3(0.0..3.0f64),
            [sigma, unseen, from, span] in prop::array::uniform4(prop_oneof![Just(0.0), 0.0..1.0f64]),
        ) {
            let mut track = Track::new(7, place.into(), size.into(), velocity.into());
            (track.velocity_sigma, track.unseen_for) = (sigma, unseen);
            let (start, end) = (Point3::from(start), Point3::from(end));
            let gap = |share: f64| {
                let (time, point) = (from + share * span, start + (end - start) * share);
                let centre = track.position + track.velocity * time;
                let nearest = point.sup(&(centre - track.size / 2.0)).inf(&(centre + track.size / 2.0));
                (nearest - point).norm() - 2.0 * sigma * (unseen + time)
            };
            let least = (0..=4000).map(|step| gap(f64::from(step) / 4000.0)).fold(f64::INFINITY, f64::min);
            let found = encounter(&track, &start, &end, [from, from + span]);
            prop_assert!((least - 0.003..=least + 1e-7).contains(&found.distance), "{found:?} {least}");
            prop_assert!((from..=from + span).contains(&found.seconds));
        }
    }
}
