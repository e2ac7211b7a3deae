//! The heights at which a route passes the stops that have none of their own.

use super::findings::Which;
use crate::error::{Result, ensure};
use crate::geometry::{Point, Position};
use crate::limits;
use crate::path;
use crate::routing::{Route, Router};
use crate::scene::{RouteSettings, Stop};

/// So many heights in the altitude band are tried for room.
const HEIGHTS: u32 = 32;

impl Router {
    /// The start, each stop and the goal. A stop with no height is as near as has room to the slope between the ends.
    pub(super) fn places(
        &self,
        [start, goal]: [Position; 2],
        stops: &[Stop],
        settings: &RouteSettings,
    ) -> Result<Vec<Position>> {
        ensure!(
            stops.len() <= limits::STOPS,
            "there are {} stops; the limit is {}",
            stops.len(),
            limits::STOPS
        );
        self.validate_position("start", start)?;
        self.validate_position("goal", goal)?;
        let mut places = vec![start];
        for (index, stop) in stops.iter().enumerate() {
            let (name, (floor, ceiling)) = (Which::Stop(index).to_string(), self.band_at(stop.at));
            let place = stop.at.at(stop.z.unwrap_or(floor));
            self.validate_position(&name, place)?;
            ensure!(
                (floor..=ceiling).contains(&place.z),
                "the {name}'s height {} is outside the altitude band, {floor} to {ceiling}; leave it out to pass at any height",
                place.z
            );
            places.push(if stop.z.is_some() || floor == ceiling {
                place
            } else {
                let [from, to] =
                    [places[index], goal].map(|end| self.end(end, settings).map_or(end, |end| end.at));
                self.passing(stop.at, between([from, to], stop.at), settings)
            });
        }
        places.push(goal);
        Ok(places)
    }

    /// The same places with each free height moved toward the slope between the corners before and after it on a
    /// route. `None` if that would gain little.
    pub(super) fn levelled(
        &self,
        places: &[Position],
        stops: &[Stop],
        route: &Route,
    ) -> Option<Vec<Position>> {
        let (points, mut levelled) = (&route.path.as_ref()?.points, places.to_vec());
        let apart = 2.0 * route.settings.clearance() + self.tolerances.stepped();
        for ((place, stop), &index) in levelled[1..].iter_mut().zip(stops).zip(&route.stops) {
            let is_apart = |point: &&Position| point.ground().distance(stop.at) > apart;
            let before = points[route.cruise.start.min(index)..index].iter().rfind(is_apart);
            let after = points[index..route.cruise.end.max(index)].iter().find(is_apart);
            if let Some((&before, &after)) = before.zip(after).filter(|_| stop.z.is_none()) {
                *place = self.passing(stop.at, between([before, after], stop.at), &route.settings);
            }
        }
        let moved = places.iter().zip(&levelled).map(|(one, other)| one.distance(*other)).sum::<f64>();
        (moved > 0.01 * path::length(points)).then_some(levelled)
    }

    /// The position over a point that is nearest to height `z` among those with the most room, up to the margin.
    fn passing(&self, over: Point, z: f64, settings: &RouteSettings) -> Position {
        let ((floor, ceiling), wanted) =
            (self.band_at(over), settings.clearance() + self.tolerances.stepped());
        let heights =
            (0..=HEIGHTS).map(|step| floor + (ceiling - floor) * f64::from(step) / f64::from(HEIGHTS));
        let over_roof = self.surface_under(over.at(ceiling)) + wanted;
        let rated = heights.chain([z, over_roof]).map(|height| {
            let at = over.at(height.clamp(floor, ceiling));
            let room = self.clearance_along([at; 2], wanted.min(self.above_ground(at)));
            (at, if self.tolerances.fits(room, wanted) { wanted } else { room }, -(at.z - z).abs())
        });
        let best = rated.max_by(|one, other| one.1.total_cmp(&other.1).then(one.2.total_cmp(&other.2)));
        best.map_or(over.at(z), |(at, ..)| at)
    }
}

/// The height over a point of an even climb from one position to another by way of it.
fn between([from, to]: [Position; 2], by: Point) -> f64 {
    let [before, after] = [from, to].map(|end| end.ground().distance(by));
    if before > 0.0 { from.lerp(to, before / (before + after)).z } else { from.z }
}
