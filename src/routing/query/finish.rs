//! From the chosen paths to one path, and what is measured along it.

use super::Robot;
use super::choice::ChosenPath;
use super::stage::Stage;
use crate::gate::{Crossing, TightPlace};
use crate::geometry::Position;
use crate::path::{self, Path, Status};
use crate::routing::Route;
use crate::search::{Closures, Constriction, NarrowPlace};
use crate::space::End;

/// A constriction is reported only if it leaves less than this fraction of the clearance that others already explain.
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
        for point in
            pair[0].take_off.iter().copied().chain(cruise).chain(pair[1].take_off.iter().rev().copied())
        {
            points.extend((points.last() != Some(&point)).then_some(point));
        }
        places.push(points.len() - 1);
    }
    points.extend((points.len() == 1).then_some(points[0]));
    (points, places)
}

/// A stage's path from the top of the take-off to the top of the landing.
pub(super) struct MeasuredPath {
    points: Vec<Position>,
    /// With the ground counted.
    clearance: f64,
    /// Its tightest place that is not a gate, if that leaves less than the margin.
    gateless: Option<TightPlace>,
}

impl Stage<'_> {
    pub fn measured(&self, chosen: ChosenPath, forbidden: &Closures) -> MeasuredPath {
        let (space, search) = (self.robot.space, self.robot.search);
        let at_ends = self.ends[0].top_clearance.min(self.ends[1].top_clearance);
        let points = self.cruise(search.smoothed(chosen.points, self.robot.settings, forbidden));
        if let Some(known) = chosen.clearance {
            return MeasuredPath { points, clearance: known.min(at_ends), gateless: None };
        }
        let above_ground =
            points.iter().map(|&point| space.above_ground(point)).fold(f64::INFINITY, f64::min);
        let (mut clearance, mut tightest) =
            (space.free.clearance([points[0]; 2], above_ground), [points[0]; 2]);
        for along in points.windows(2).map(|pair| [pair[0], pair[1]]) {
            let own = space.free.clearance(along, clearance);
            if own < clearance {
                (clearance, tightest) = (own, along);
            }
        }
        // Less clearance than the ends and the ground account for means a constriction, which may have no gate.
        let allowed = self.robot.settings.clearance().min(at_ends).min(above_ground);
        let gateless =
            (!search.has_gate_at_every_constriction() && clearance < AS_GOOD_AS * allowed).then(|| {
                let near =
                    chosen.tightest.map_or_else(|| self.tightest_on(tightest, clearance), |place| place.at);
                let at = path::position_at(&tightest, path::distance_to_nearest(&tightest, near));
                TightPlace { gate: None, width: 2.0 * clearance, at }
            });
        // That test misses a low gap over a roof if an end has even less clearance.
        let roof = chosen.tightest.filter(|place| matches!(place.constriction, Constriction::Roof(_)));
        let roof = roof.map(|NarrowPlace { width, at, .. }| TightPlace { gate: None, width, at });
        MeasuredPath { points, clearance, gateless: gateless.or(roof) }
    }

    /// The middle of the part of a move that has its least `clearance`, by bisection.
    fn tightest_on(&self, mut along: [Position; 2], clearance: f64) -> Position {
        let (free, more) = (&self.robot.space.free, clearance / AS_GOOD_AS);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = along[0].lerp(along[1], 0.5);
            match along.map(|end| free.clearance([end, middle], more) < more) {
                [true, false] => along[1] = middle,
                [false, true] => along[0] = middle,
                _ => break,
            }
        }
        along[0].lerp(along[1], 0.5)
    }
}

impl Robot<'_> {
    /// Gives a route its path, and checks it.
    pub(super) fn finish(&self, ends: &[End], cruises: Vec<MeasuredPath>, route: &mut Route) {
        let (settings, [start, goal]) = (route.settings, [&ends[0], &ends[ends.len() - 1]]);
        let gateless: Vec<_> = cruises.iter().filter_map(|cruise| cruise.gateless).collect();
        let mut clearance = cruises.iter().fold(f64::INFINITY, |least, cruise| least.min(cruise.clearance));
        for take_off in
            [start, goal].map(|end| &end.take_off).into_iter().filter(|take_off| take_off.len() > 1)
        {
            clearance = self.space.take_off_clearance(take_off, clearance);
        }
        // The robot does not land at a stop, so the surface under it counts as an obstacle.
        for pair in ends[1..ends.len() - 1].iter().flat_map(|stop| stop.take_off.windows(2)) {
            clearance = self
                .space
                .free
                .clearance([pair[0], pair[1]], clearance.min(self.space.above_ground(pair[0])));
        }
        let (points, places) = joined(ends, cruises.into_iter().map(|cruise| cruise.points));
        let first = (start.take_off.len() - 1).min(points.len() - 1);
        route.cruise = first..(points.len() + 1).saturating_sub(goal.take_off.len()).max(first + 1);
        route.stops = places[1..places.len() - 1].to_vec();
        route.keeps_radius = self.space.keeps_radius(&points, route.cruise.clone(), settings.radius);

        let crossings = self.space.free.crossings(&points, settings.radius);
        let wanted = 2.0 * settings.clearance() - self.space.tolerances.tie();
        let gates = crossings.iter().filter(|crossing| crossing.width < wanted);
        route.tight = gates
            .map(|&Crossing { gate, width, at, .. }| TightPlace { gate: Some(gate), width, at })
            .collect();
        let narrowest = route.tight.iter().fold(f64::INFINITY, |least, place| least.min(place.width));
        route.tight.extend(gateless.into_iter().filter(|place| place.width < AS_GOOD_AS * narrowest));
        let length = path::length(&points);
        (route.status, route.shortest) =
            (Status::Solved, route.shortest.map(|shortest| shortest.min(length)));
        route.path = Some(Path { length, points, crossings, violations: 0, clearance });
    }

    /// Gives a route the path of no length, for a start that is the goal.
    pub(super) fn finish_in_place(&self, end: &End, route: &mut Route) {
        let (points, radius) = (vec![end.place(); 2], route.settings.radius);
        let clearance = match end.take_off.len() {
            1 => self.space.free.clearance([end.place(); 2], self.space.above_ground(end.place())),
            _ => self.space.take_off_clearance(&points, f64::INFINITY),
        };
        (route.status, route.shortest, route.is_proven) = (Status::Solved, Some(0.0), true);
        (route.keeps_radius, route.cruise) = (self.space.tolerances.fits(clearance, radius), 0..2);
        route.path = Some(Path { length: 0.0, points, crossings: Vec::new(), violations: 0, clearance });
    }
}
