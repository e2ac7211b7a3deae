//! The heights at which a route passes the stops that have none of their own.

use super::Robot;
use crate::error::{Result, ensure};
use crate::geometry::{Point, Position};
use crate::path;
use crate::routing::Route;
use crate::scene::Stop;
use crate::space::Which;

/// How many heights in the altitude band are tried for a stop.
const HEIGHTS: u32 = 32;
/// A second search is worth its time if the stops would move by more than this fraction of the route's length.
const WORTH_LEVELLING: f64 = 0.01;

impl Robot<'_> {
    /// The start, each stop and the goal. A stop with no height gets that of an even climb from the place before it to
    /// the goal, or the nearest height that has enough clearance.
    pub(super) fn places(&self, [start, goal]: [Position; 2], stops: &[Stop]) -> Result<Vec<Position>> {
        self.space.world.validate_position("start", start)?;
        self.space.world.validate_position("goal", goal)?;
        let mut places = vec![start];
        for (index, stop) in stops.iter().enumerate() {
            let (name, (floor, ceiling)) = (Which::Stop(index).to_string(), self.space.band_at(stop.at));
            let place = stop.at.at(stop.z.unwrap_or(floor));
            self.space.world.validate_position(&name, place)?;
            ensure!(
                (floor..=ceiling).contains(&place.z) || self.space.world.ground_robot.is_some(),
                "the {name}'s height {} is outside the altitude band, {floor} to {ceiling}; leave it out to pass at any height",
                place.z
            );
            places.push(if stop.z.is_some() || floor == ceiling {
                place
            } else {
                let [from, to] = [places[index], goal]
                    .map(|end| self.space.end(end, self.settings).map_or(end, |end| end.at));
                self.passing(stop.at, between([from, to], stop.at))
            });
        }
        places.push(goal);
        Ok(places)
    }

    /// The same places, with each stop that has no height of its own moved to an even climb between the corners before
    /// and after it on `route`. `None` if that would gain little.
    pub(super) fn levelled(
        &self,
        places: &[Position],
        stops: &[Stop],
        route: &Route,
    ) -> Option<Vec<Position>> {
        let (points, mut levelled) = (&route.path.as_ref()?.points, places.to_vec());
        let apart = 2.0 * route.settings.clearance() + self.space.tolerances.stepped();
        for ((place, stop), &index) in levelled[1..].iter_mut().zip(stops).zip(&route.stops) {
            let is_apart = |point: &&Position| point.ground().distance(stop.at) > apart;
            let before = points[route.cruise.start.min(index)..index].iter().rfind(is_apart);
            let after = points[index..route.cruise.end.max(index)].iter().find(is_apart);
            if let Some((&before, &after)) = before.zip(after).filter(|_| stop.z.is_none()) {
                *place = self.passing(stop.at, between([before, after], stop.at));
            }
        }
        let moved = places.iter().zip(&levelled).map(|(one, other)| one.distance(*other)).sum::<f64>();
        (moved > WORTH_LEVELLING * path::length(points)).then_some(levelled)
    }

    /// The position over a point that is nearest to height `z` among those with the most clearance, up to what is
    /// wanted.
    fn passing(&self, over: Point, z: f64) -> Position {
        let ((floor, ceiling), wanted) =
            (self.space.band_at(over), self.settings.clearance() + self.space.tolerances.stepped());
        let heights =
            (0..=HEIGHTS).map(|step| floor + (ceiling - floor) * f64::from(step) / f64::from(HEIGHTS));
        let over_roof = self.space.surface_under(over.at(ceiling)) + wanted;
        let rated = heights.chain([z, over_roof]).map(|height| {
            let at = over.at(height.clamp(floor, ceiling));
            let clearance = self.space.free.clearance([at; 2], wanted.min(self.space.above_ground(at)));
            (
                at,
                if self.space.tolerances.fits(clearance, wanted) { wanted } else { clearance },
                -(at.z - z).abs(),
            )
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
