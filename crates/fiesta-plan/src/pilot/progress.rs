//! How far a place is from the goal, by a route round the obstacles that takes no notice of tracks.

use super::parameters::{LEAD, MOMENTS, OFF_ROUTE, RISK_STEP, ROUTE_BUDGET};
use super::situation::Situation;
use crate::guide::Guide;
use crate::room::Room;
use crate::traffic::Traffic;
use crate::{Point, route};

#[derive(Clone, Debug)]
pub(super) struct Progress {
    /// The route's first points, as far as a manoeuvre can go, each with the metres that remain.
    points: Vec<(Point, f64)>,
}

impl Progress {
    /// `None` if there is no route.
    pub fn find(situation: &Situation<'_>) -> Option<Self> {
        let radii = situation.radii(0.0);
        let (here, aim) = (situation.start.position, situation.aim(*radii.last()?));
        let planner = situation.planner_within(situation.vehicle.height_band, &aim);
        planner.seeing(situation.field, |field| {
            radii.into_iter().find_map(|radius| {
                let planner = planner.clone().radius(radius);
                let mut problem = planner.problem(field, here.into(), aim).ok()?;
                problem.traffic = Traffic::default();
                let mut room = Room::new(field, &problem);
                let route = route::find(field, &mut room, &problem, ROUTE_BUDGET).ok()?;
                let Guide { stations, spacing } = Guide::new(&route, &mut room, &problem);
                let reach = LEAD + planner.max_speed * RISK_STEP * f64::from(MOMENTS);
                let points = stations.iter().zip((0..stations.len()).rev());
                let points = points.map(|(it, left)| (it.position, left as f64 * spacing));
                Some(Self { points: points.take(((reach / spacing) as usize).max(2)).collect() })
            })
        })
    }

    /// In metres.
    pub fn remaining(&self, place: &Point) -> f64 {
        let at = self.nearest(place).min(self.points.len().saturating_sub(2));
        let [(point, left), (next, _), ..] = self.points[at..] else { return 0.0 };
        let ahead = (next - point).try_normalize(0.0).unwrap_or_default();
        let along = (place - point).dot(&ahead);
        (left - along).abs() + OFF_ROUTE * (place - point - ahead * along).norm()
    }

    /// The point of the route to head for from a place.
    pub fn lead(&self, place: &Point) -> Point {
        let wanted = self.points.get(self.nearest(place)).map_or(0.0, |(_, left)| left - LEAD);
        let found = self.points.iter().find(|(_, left)| *left <= wanted).or(self.points.last());
        found.map_or(*place, |(point, _)| *point)
    }

    /// Only the nearest point counts. A later one may be a short way off, but behind a wall.
    fn nearest(&self, place: &Point) -> usize {
        let square = |at: &usize| (self.points[*at].0 - place).norm_squared();
        (0..self.points.len()).min_by(|a, b| square(a).total_cmp(&square(b))).unwrap_or(0)
    }
}
