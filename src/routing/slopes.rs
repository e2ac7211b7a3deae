//! A query in a town on slopes, whose heights are above the local ground. Its route's are above the ground at its start.

use super::Route;
use super::prepared::Prepared;
use super::query::{self, RouteQuery};
use crate::error::ensure;
use crate::figures::brief;
use crate::finding::Finding;
use crate::geometry::Point;
use crate::scene::Stop;

/// `prepared` is [for the query's start](Prepared::for_start).
pub(super) fn answer(prepared: &Prepared, query: &RouteQuery) -> Result<Route, Finding> {
    let space = &prepared.space;
    let (datum, least) = (space.rise_at(query.ends[0].ground()), space.band.0.max(query.settings.radius));
    let in_scene = |&stop: &Stop| Stop { z: stop.z.map(|z| z + space.rise_at(stop.at)), ..stop };
    let (stops, ends): (Vec<_>, _) =
        (query.stops.iter().map(in_scene).collect(), query.ends.map(|end| space.in_scene(end)));
    let ensure_headroom = |at: Point, ground: f64| {
        ensure!(
            ground + least <= space.band.1,
            "the ground at ({}, {}) is {} m above that at the start, which leaves no room under the ceiling; raise it in `altitude_band`",
            brief(at.x),
            brief(at.y),
            brief(ground - datum)
        );
        Ok(())
    };
    let onward = stops.iter().map(|stop| stop.at).chain([ends[1].ground()]);
    onward
        .filter(|&at| space.rise_at(at) > datum)
        .try_for_each(|at| ensure_headroom(at, space.rise_at(at)))?;
    let previous = query.previous.map(|previous| previous.clone().measured_from(0.0));
    let mut route =
        query::answer(prepared, &RouteQuery { ends, stops: &stops, previous: previous.as_ref(), ..*query })?;
    if let Some((path, relief)) = route.path.as_mut().zip(space.relief.as_ref()) {
        for (place, ground) in
            path.points[route.cruise.clone()].array_windows().flat_map(|&along| relief.along(along))
        {
            ensure_headroom(place.ground(), ground)?;
            path.clearance = path.clearance.min(place.z - ground);
        }
    }
    route.start_ground = datum;
    Ok(route.measured_from(datum))
}
