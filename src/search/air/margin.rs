//! Gives a flight path its margin: away from walls, above roofs, and out from a wall before it climbs beside that.
//!
//! ```text
//!   ##│   ↑
//!   ##│   │       Widening moves a path across its ground direction, and a vertical climb has none. So an end
//!   ##│ ●╱        beside a wall first steps out from it, and the path is searched again from there.
//! ```

use super::Air;
use crate::geometry::Position;
use crate::path::{self, just_off};
use crate::search::widening::Widening;
use crate::search::{FoundPath, NEARLY, SLANT, SearchEnd, SearchRequest};
use crate::space::FreeSpace;

/// A climb that has regained this share of the clearance needs no step out.
const REGAINED: f64 = 0.97;
/// A step out goes at most this many times as far as the clearance that it gains, which is enough in a corner.
const FURTHEST: f64 = 3.0;
/// It may add this share of the height that the path climbs and descends.
const WORTH_OF_CLIMB: f64 = 0.1;

impl Air {
    pub(super) fn with_margin(
        &self,
        request: &SearchRequest,
        found: &FoundPath,
        tightest: f64,
    ) -> Vec<Position> {
        let mut points = self.moved_aside(request, found, tightest);
        let ends = request.ends.map(|end| {
            let aside = self.step_out(end, &points, tightest);
            points.reverse();
            aside.unwrap_or(end)
        });
        let steps = [0, 1].map(|end| ends[end].at.distance(request.ends[end].at));
        if steps == [0.0; 2] {
            return points;
        }
        let (onward, limit) =
            (SearchRequest { ends, ..*request }, path::length(&points) + (steps[0] + steps[1]) / SLANT);
        let larger = (NEARLY * tightest.min(ends[0].clearance).min(ends[1].clearance)).max(found.radius);
        let retry =
            [larger, found.radius].into_iter().find_map(|radius| self.over_roofs(&onward, radius, limit));
        let Some(mut wider) = retry.map(|found| self.moved_aside(&onward, &found, tightest)) else {
            return points;
        };
        for (end, step) in request.ends.into_iter().zip(steps) {
            if step > 0.0 {
                let (slanted, least) =
                    (just_off(wider[0], wider[1], step / SLANT), self.navmesh.tolerances.kept(end.clearance));
                if self.clearance([end.at, slanted], least) >= least {
                    wider[0] = slanted;
                }
                wider.insert(0, end.at);
            }
            wider.reverse();
        }
        let least_clearance = |points: &[Position]| {
            points.windows(2).fold(tightest, |least, pair| self.clearance([pair[0], pair[1]], least))
        };
        let least = self.navmesh.tolerances.kept(least_clearance(&points));
        // Going out and coming back is worth the clearance that was lacking, and more for a long climb.
        let lacking: f64 = request.ends.iter().map(|end| (tightest - end.clearance).max(0.0)).sum();
        let climb: f64 = points.array_windows().map(|[from, to]| (to.z - from.z).abs()).sum();
        let is_worthwhile = path::length(&wider) <= path::length(&points) + lacking + WORTH_OF_CLIMB * climb;
        if is_worthwhile && least_clearance(&wider) >= least { wider } else { points }
    }

    /// The path moved sideways and up, which does nothing for a steep climb.
    fn moved_aside(&self, request: &SearchRequest, found: &FoundPath, tightest: f64) -> Vec<Position> {
        let widening = Widening::of(&self.navmesh, request, found, tightest);
        let widened =
            self.in_airspace(request, found.radius, |airspace| airspace.widen(&found.points, &widening));
        widened.unwrap_or_else(|| found.points.clone())
    }

    /// Where to step out to: the nearest place with the `wanted` clearance, if the path from an end climbs steeply
    /// without regaining it.
    fn step_out(&self, end: SearchEnd, points: &[Position], wanted: f64) -> Option<SearchEnd> {
        let (lacking, least) = (wanted - end.clearance, self.navmesh.tolerances.kept(end.clearance));
        let later = path::position_at(points, lacking / SLANT);
        let is_steep = (later.z - end.at.z).abs() > later.ground().distance(end.at.ground());
        // A path that must rise straight up to clear a roof beside it does better to rise for the margin too.
        let rises = points[1].ground().distance(points[0].ground()) <= self.navmesh.tolerances.stepped();
        if end.clearance >= REGAINED * wanted
            || !rises && (!is_steep || self.clearance([later; 2], wanted) >= REGAINED * wanted)
        {
            return None;
        }
        let is_reached = |at: Position| {
            self.clearance([at; 2], wanted) >= wanted && self.clearance([end.at, at], least) >= least
        };
        let at = self.airspace.nearest_fit(end.at, wanted, FURTHEST * lacking, &is_reached)?;
        Some(SearchEnd { at, clearance: self.clearance([at; 2], 2.0 * wanted) })
    }
}
