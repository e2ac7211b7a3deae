//! A flight with its margin: away from the walls, above the roofs, and out from a wall before it climbs beside it.

use super::Air;
use crate::geometry::Position;
use crate::path::{self, just_off};
use crate::routing::query::NEARLY;
use crate::search::widening::Widening;
use crate::search::{FoundPath, FreeSpace, SLANT, SearchEnd, SearchRequest};

/// A climb that has regained this share of the clearance needs no step out.
const REGAINED: f64 = 0.97;
/// A step out goes at most this many times as far as the clearance that it gains, which is enough in a corner.
const FURTHEST: f64 = 3.0;

impl Air {
    pub(super) fn with_margin(
        &self,
        request: &SearchRequest,
        way: &FoundPath,
        tightest: f64,
    ) -> Vec<Position> {
        let mut points = self.spread(request, way, tightest);
        let ends = request.ends.map(|end| {
            let aside = self.stepped_out(end, &points, tightest);
            points.reverse();
            aside.unwrap_or(end)
        });
        let steps = [0, 1].map(|end| ends[end].at.distance(request.ends[end].at));
        if steps == [0.0; 2] {
            return points;
        }
        let (onward, limit) =
            (SearchRequest { ends, ..*request }, path::length(&points) + (steps[0] + steps[1]) / SLANT);
        let larger = (NEARLY * tightest.min(ends[0].room).min(ends[1].room)).max(way.radius);
        let found = [larger, way.radius].into_iter().find_map(|radius| self.shortest(&onward, radius, limit));
        let Some(mut wider) = found.map(|way| self.spread(&onward, &way, tightest)) else { return points };
        for (end, step) in request.ends.into_iter().zip(steps) {
            if step > 0.0 {
                let (slanted, least) =
                    (just_off(wider[0], wider[1], step / SLANT), self.navmesh.tolerances.kept(end.room));
                if self.clearance([end.at, slanted], least) >= least {
                    wider[0] = slanted;
                }
                wider.insert(0, end.at);
            }
            wider.reverse();
        }
        let least_room = |points: &[Position]| {
            points.windows(2).fold(tightest, |least, pair| self.clearance([pair[0], pair[1]], least))
        };
        let least = self.navmesh.tolerances.kept(least_room(&points));
        if least_room(&wider) >= least { wider } else { points }
    }

    /// A way moved sideways and up, which does nothing for a steep climb.
    fn spread(&self, request: &SearchRequest, way: &FoundPath, tightest: f64) -> Vec<Position> {
        let widening = Widening::of(&self.navmesh, request, way, tightest);
        let widened =
            self.in_airspace(request, way.radius, |airspace| airspace.widen(&way.points, &widening));
        widened.unwrap_or_else(|| way.points.clone())
    }

    /// The nearest place that has the `wanted` room, if the flight from an end climbs steeply without regaining it.
    fn stepped_out(&self, end: SearchEnd, flight: &[Position], wanted: f64) -> Option<SearchEnd> {
        let (lacking, least) = (wanted - end.room, self.navmesh.tolerances.kept(end.room));
        let later = path::position_at(flight, lacking / SLANT);
        let is_steep = (later.z - end.at.z).abs() > later.ground().distance(end.at.ground());
        // A flight that must rise straight up to clear a roof beside it does better to rise for the margin too.
        let rises = flight[1].ground().distance(flight[0].ground()) <= self.navmesh.tolerances.stepped();
        if end.room >= REGAINED * wanted
            || !rises && (!is_steep || self.clearance([later; 2], wanted) >= REGAINED * wanted)
        {
            return None;
        }
        let is_reached = |at: Position| {
            self.clearance([at; 2], wanted) >= wanted && self.clearance([end.at, at], least) >= least
        };
        let at = self.nearest_fit(end.at, wanted, FURTHEST * lacking, &is_reached)?;
        Some(SearchEnd { at, room: self.clearance([at; 2], 2.0 * wanted) })
    }
}
