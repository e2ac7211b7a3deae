//! From the chosen ways to one path, and what is measured along it.

use super::choice::ChosenPath;
use super::ends::End;
use super::stage::Stage;
use crate::gate::Crossing;
use crate::geometry::Position;
use crate::path::{self, Path, Status};
use crate::routing::{Route, Router, TightPlace};
use crate::search::{Constriction, NarrowPlace};

/// A path that keeps this share of the clearance that its gates and ends allow has no other tight place.
const AS_GOOD_AS: f64 = 0.985;

/// The corners from the first end's place to the last's, and the index of each end's among them. `cruises` lie between
/// the ends.
pub(super) fn joined(
    ends: &[End],
    cruises: impl Iterator<Item = Vec<Position>>,
) -> (Vec<Position>, Vec<usize>) {
    let (mut points, mut places) = (vec![ends[0].place()], vec![0]);
    for (pair, cruise) in ends.windows(2).zip(cruises) {
        points.reserve(cruise.len() + 2);
        for point in pair[0].leg.iter().copied().chain(cruise).chain(pair[1].leg.iter().rev().copied()) {
            points.extend((points.last() != Some(&point)).then_some(point));
        }
        places.push(points.len() - 1);
    }
    points.extend((points.len() == 1).then_some(points[0]));
    (points, places)
}

/// A stage's path between the tops of its legs.
pub(super) struct MeasuredPath {
    points: Vec<Position>,
    /// With the ground counted.
    clearance: f64,
    /// Its tightest place that is no gate, if that leaves less than the margin.
    squeeze: Option<TightPlace>,
}

impl Stage<'_> {
    pub fn measured(&self, choice: ChosenPath) -> MeasuredPath {
        let (router, at_ends) = (self.router, self.ends[0].rooms[0].min(self.ends[1].rooms[0]));
        let points = self.cruise(router.space.tidied(choice.points, self.settings));
        if let Some(known) = choice.clearance {
            return MeasuredPath { points, clearance: known.min(at_ends), squeeze: None };
        }
        let above_ground =
            points.iter().map(|&point| router.above_ground(point)).fold(f64::INFINITY, f64::min);
        let (mut clearance, mut tightest) =
            (router.clearance_along([points[0]; 2], above_ground), [points[0]; 2]);
        for along in points.windows(2).map(|pair| [pair[0], pair[1]]) {
            let room = router.clearance_along(along, clearance);
            if room < clearance {
                (clearance, tightest) = (room, along);
            }
        }
        // In space the robot can be squeezed where there is no gate, as between a roof and the ceiling.
        let allowed = self.settings.clearance().min(at_ends).min(above_ground);
        let squeeze = (!router.space.is_exact() && clearance < AS_GOOD_AS * allowed).then(|| {
            let near = choice.tightest.map_or(tightest[0].lerp(tightest[1], 0.5), |place| place.at);
            let at = path::position_at(&tightest, path::distance_to_nearest(&tightest, near));
            TightPlace { gate: None, width: 2.0 * clearance, at }
        });
        // An end with still less room hides a roof from that test.
        let roof = choice.tightest.filter(|place| matches!(place.narrows, Constriction::Roof(_)));
        let roof = roof.map(|NarrowPlace { width, at, .. }| TightPlace { gate: None, width, at });
        MeasuredPath { points, clearance, squeeze: squeeze.or(roof) }
    }
}

impl Router {
    /// Gives a route its path, and checks it.
    pub(super) fn finish(&self, ends: &[End], cruises: Vec<MeasuredPath>, route: &mut Route) {
        let (settings, [start, goal]) = (route.settings, [&ends[0], &ends[ends.len() - 1]]);
        let squeezes: Vec<_> = cruises.iter().filter_map(|cruise| cruise.squeeze).collect();
        let mut clearance = cruises.iter().fold(f64::INFINITY, |least, cruise| least.min(cruise.clearance));
        for leg in [start, goal].map(|end| &end.leg).into_iter().filter(|leg| leg.len() > 1) {
            clearance = self.take_off_clearance(leg, clearance);
        }
        // Nothing stands at a stop, so the surface under it counts.
        for pair in ends[1..ends.len() - 1].iter().flat_map(|stop| stop.leg.windows(2)) {
            clearance = self.clearance_along([pair[0], pair[1]], clearance.min(self.above_ground(pair[0])));
        }
        let (points, places) = joined(ends, cruises.into_iter().map(|cruise| cruise.points));
        let first = (start.leg.len() - 1).min(points.len() - 1);
        route.cruise = first..(points.len() + 1).saturating_sub(goal.leg.len()).max(first + 1);
        route.stops = places[1..places.len() - 1].to_vec();
        route.keeps_radius = self.keeps_radius(&points, route.cruise.clone(), settings.radius);

        let crossings = self.crossings(&points, settings.radius);
        let wanted = 2.0 * settings.clearance() - self.tolerances.tie();
        let gates = crossings.iter().filter(|crossing| crossing.width < wanted);
        route.tight = gates
            .map(|&Crossing { gate, width, at, .. }| TightPlace { gate: Some(gate), width, at })
            .collect();
        let narrowest = route.tight.iter().fold(f64::INFINITY, |least, place| least.min(place.width));
        route.tight.extend(squeezes.into_iter().filter(|place| place.width < AS_GOOD_AS * narrowest));
        let length = path::length(&points);
        (route.status, route.shortest) =
            (Status::Solved, route.shortest.map(|shortest| shortest.min(length)));
        route.path = Some(Path { length, points, crossings, violations: 0, clearance });
    }

    /// Gives a route the path of a robot that is where it should be.
    pub(super) fn finish_in_place(&self, end: &End, route: &mut Route) {
        let (points, radius) = (vec![end.place(); 2], route.settings.radius);
        let clearance = match end.leg.len() {
            1 => self.clearance_along([end.place(); 2], self.above_ground(end.place())),
            _ => self.take_off_clearance(&points, f64::INFINITY),
        };
        (route.status, route.shortest, route.is_proven) = (Status::Solved, Some(0.0), true);
        (route.keeps_radius, route.cruise) = (self.tolerances.fits(clearance, radius), 0..2);
        route.path = Some(Path { length: 0.0, points, crossings: Vec::new(), violations: 0, clearance });
    }
}
