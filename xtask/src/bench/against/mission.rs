//! Mapping together with a planner's queries, so that work put off until a query is counted.

use super::sides::{EVERYWHERE, Repeats, Sides, turns};
use crate::bench::speed::{mean, percentile};
use anyhow::{Result, ensure};
use fiesta_core::{Frame, Point3, RangeData};

/// Metres to the trajectories' ends.
const AHEAD: f64 = 8.0;
/// The planner turns by a right angle after so many frames.
const STEADY_FRAMES: usize = 10;

pub fn measure(sides: &Sides<'_>, setting: &str) -> Result<Repeats> {
    let frames = &sides.work.set.frames;
    sides.repeat(|_| {
        let (own, whole) = (&[setting][..], &[setting, EVERYWHERE][..]);
        let mut drivers =
            sides.start([(sides.then, own), (sides.today, own), (sides.today, whole)])?;
        let [mut missions, mut asking, mut answers] = <[[Vec<f64>; 3]; 3]>::default();
        for (side, turn) in turns(3, frames.len()) {
            for number in turn {
                let [integration, update, _] = drivers[side].map(1)?[0];
                let [time, digest] = drivers[side].ask(&trajectories(&frames[number], number))?;
                missions[side].push(integration + update + time);
                asking[side].push(time);
                answers[side].push(digest);
            }
        }
        ensure!(answers[1] == answers[2], "distances on demand change the planner's answers");
        let ([then, today, _], later) = (missions.each_ref().map(|it| mean(it)), &missions[1][1..]);
        let (tail, slowest) =
            (percentile(later, 99) / mean(later), percentile(&asking[1][1..], 100));
        Ok(vec![then, today, then / today, tail, mean(&asking[1]), slowest])
    })
}

/// 100 points on each of 20 straight lines, which fan out over 60° in the sensor's own level.
fn trajectories(frame: &Frame<'_>, number: usize) -> Vec<Point3<f64>> {
    let heading = 90.0 * (number / STEADY_FRAMES % 2) as f64;
    let point = |at: u16| {
        let (left, ahead) =
            (heading - 30.0 + f64::from(at / 100) * 60.0 / 19.0).to_radians().sin_cos();
        let direction = match frame.data() {
            RangeData::Depth(_) => Point3::new(-left, 0.0, ahead),
            _ => Point3::new(ahead, left, 0.0),
        };
        frame.world_from_sensor() * (direction * (AHEAD * f64::from(at % 100) / 100.0))
    };
    (0..2000).map(point).collect()
}
