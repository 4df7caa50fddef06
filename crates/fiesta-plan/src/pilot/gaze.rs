//! Where the vehicle looks: along its way, turned towards what threatens it.

use super::leg::Leg;
use super::parameters::{GLANCE, LOOK_AHEAD, NEGLECT, SLOW_GLANCE, TURN_RATE, WATCH};
use super::situation::Situation;
use crate::Vector;
use fiesta_core::Track;
use std::f64::consts::TAU;

/// The heading for flying a leg, so many seconds after the last one was chosen.
pub(super) fn yaw(situation: &Situation<'_>, leg: &Leg, elapsed: f64) -> f64 {
    let Situation { field, lost, vehicle, time, yaw, .. } = *situation;
    let here = leg.at(time);
    let way = leg.at(time.max(leg.began) + LOOK_AHEAD).position - here.position;
    let ahead = match way.xy().norm() {
        0.05.. => heading(&way),
        _ if leg.radius().is_none() && here.is_at_rest() => {
            return wrapped(yaw + TURN_RATE * elapsed);
        }
        _ => yaw,
    };
    let gap = |track: &&Track| {
        let apart = track.position_in(WATCH.0) - leg.at(time + WATCH.0).position;
        apart.xy().norm() - NEGLECT * track.unseen_for
    };
    let threats = field.tracks().iter().chain(lost).filter(|track| gap(track) < WATCH.1);
    let threat = threats.min_by(|a, b| gap(a).total_cmp(&gap(b)));
    let Some(threat) = threat.filter(|_| vehicle.blind_share() > 0.0) else { return ahead };
    let slowness = (SLOW_GLANCE.0 - way.xy().norm() / LOOK_AHEAD).max(0.0);
    let most = GLANCE * vehicle.field_of_view + SLOW_GLANCE.1 * slowness;
    let turn = wrapped(heading(&(threat.position - here.position)) - ahead);
    wrapped(ahead + turn.max(-most).min(most))
}

pub(super) fn heading(way: &Vector) -> f64 {
    way.y.atan2(way.x)
}

/// The same angle, from −π to π.
pub(super) fn wrapped(angle: f64) -> f64 {
    (angle + TAU / 2.0).rem_euclid(TAU) - TAU / 2.0
}
