//! Flights over a town on slopes.
//!
//! In the scene, z = 0 is the lowest ground, and each building reaches up to its true top. A query's heights are above
//! the ground there, and its route's heights and ceiling are above the ground at its start, as an autopilot's are.
//! Rising never hurts among prisms, so a way is found among the buildings alone and then lifted over the ground.

use std::sync::Arc;

use smallvec::smallvec;

use super::query::RouteQuery;
use super::{Route, Router};
use crate::error::{Result, ensure};
use crate::figures::brief;
use crate::gate::Crossing;
use crate::geometry::{Point, Position};
use crate::path;
use crate::scene::{Relief, RouteSettings, Stop};
use crate::search::air::Air;
use crate::search::{Bottleneck, FoundPath, FreeSpace, NarrowPlace, SearchRequest, TakeOff};

pub(super) struct Slopes {
    pub air: Air,
    pub relief: Arc<Relief>,
    /// The floor above the ground, and the z of the ceiling.
    pub band: (f64, f64),
}

impl Slopes {
    /// The same track at the lowest heights that are no lower than its own or than `least` above the ground, and that
    /// never dip: the upper hull of its profile.
    fn lifted(&self, points: Vec<Position>, least: f64) -> Vec<Position> {
        let (mut profile, mut travelled, mut is_low) = (Vec::new(), 0.0, false);
        for &[from, to] in points.array_windows() {
            for (place, ground) in self.relief.along([from, to]) {
                let z = place.z.max((ground + least).min(self.band.1));
                is_low |= z > place.z;
                let is_corner = place == from || place == to;
                profile.push((
                    Point::new(travelled + from.ground().distance(place.ground()), z),
                    place,
                    is_corner,
                ));
            }
            travelled += from.ground().distance(to.ground());
        }
        if !is_low {
            return points;
        }
        let mut hull: Vec<usize> = Vec::new();
        for (index, &(next, ..)) in profile.iter().enumerate() {
            let is_under = |&[a, b]: &[usize; 2]| {
                let [a, b] = [profile[a].0, profile[b].0];
                (b - a).cross(next - a) >= -1e-9 * (next.x - a.x)
            };
            while hull.last_chunk().is_some_and(is_under) {
                hull.pop();
            }
            hull.push(index);
        }
        let mut lifted = vec![points[0], profile[0].1.ground().at(profile[0].0.y)];
        for &[first, last] in hull.array_windows() {
            let (from, to) = (profile[first].0, profile[last].0);
            let corners =
                profile[first + 1..last].iter().filter(|(.., is_corner)| *is_corner && to.x > from.x);
            lifted.extend(corners.map(|(at, place, _)| {
                place.ground().at(from.lerp(to, (at.x - from.x) / (to.x - from.x)).y.max(at.y))
            }));
            lifted.push(profile[last].1.ground().at(to.y));
        }
        lifted.extend(points.last());
        lifted.dedup();
        lifted
    }

    fn least_height(&self, settings: &RouteSettings) -> f64 {
        self.band.0.max(settings.clearance())
    }
}

impl FreeSpace for Slopes {
    fn clearance(&self, along: [Position; 2], enough: f64) -> f64 {
        self.air.clearance(along, enough)
    }

    fn surface_under(&self, at: Position) -> f64 {
        self.air.surface_under(at).max(self.relief.at(at.ground()))
    }

    fn take_off(&self, place: Position, radius: f64, wanted: f64) -> Option<TakeOff> {
        let ground = Some(self.relief.at(place.ground())).filter(|&ground| ground <= place.z)?;
        let top = self.air.take_off(place, radius, wanted)?.pop()?;
        let z = top.z.max(ground + self.band.0.max(wanted)).min(self.band.1);
        Some(if z > place.z { smallvec![place, Position { z, ..place }] } else { smallvec![place] })
    }

    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position> {
        // A place that moves aside keeps its height above the ground.
        let ground = self.relief.at(from.ground());
        let stood = |at: Position| Position { z: self.relief.at(at.ground()) + (at.z - ground), ..at };
        self.air.nearest_fit(from, radius, most, &|at| is_wanted(stood(at))).map(stood)
    }

    fn bottleneck(&self, ends: [Position; 2]) -> Option<Bottleneck> {
        self.air.bottleneck(ends)
    }

    fn joins(&self, ends: [Position; 2], radius: f64) -> bool {
        self.air.joins(ends, radius)
    }

    fn widest_gate(&self, ends: [Position; 2]) -> f64 {
        self.air.widest_gate(ends)
    }

    fn shortest(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath> {
        let way = self.air.shortest(request, radius, limit)?;
        let unlifted = path::length(&way.points);
        let points = self.lifted(way.points, self.band.0.max(radius));
        let length = way.length + path::length(&points) - unlifted;
        (length <= limit).then_some(FoundPath { points, length, ..way })
    }

    fn widened(&self, request: &SearchRequest, way: &FoundPath, tightest: f64) -> Vec<Position> {
        self.air.widened(request, way, tightest)
    }

    fn tidied(&self, points: Vec<Position>, settings: &RouteSettings) -> Vec<Position> {
        self.lifted(self.air.tidied(points, settings), self.least_height(settings))
    }

    fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing> {
        self.air.crossings(points, radius)
    }

    fn squeezes(&self, request: &SearchRequest, way: &FoundPath) -> Vec<NarrowPlace> {
        self.air.squeezes(request, way)
    }
}

impl Router {
    /// The z of the ground at a point.
    pub(crate) fn ground_at(&self, point: Point) -> f64 {
        self.passages.world.ground + self.rise_at(point)
    }

    /// How far the ground at a point is above the lowest. It is 0 but in a town on slopes.
    pub(super) fn rise_at(&self, point: Point) -> f64 {
        self.relief
            .as_ref()
            .filter(|_| point.x.is_finite() && point.y.is_finite())
            .map_or(0.0, |relief| relief.at(point))
    }

    /// The z of the band's floor and ceiling at a point.
    pub(super) fn band_at(&self, point: Point) -> (f64, f64) {
        ((self.band.0 + self.rise_at(point)).min(self.band.1), self.band.1)
    }

    /// A leg's least height above the ground.
    pub(crate) fn height_of(&self, leg @ [from, to]: [Position; 2]) -> f64 {
        self.relief
            .as_ref()
            .map_or(from.z.min(to.z) - self.passages.world.ground, |relief| relief.height_of(leg))
    }

    /// From a position as a query gives it to the scene's own.
    pub(super) fn in_scene(&self, at: Position) -> Position {
        Position { z: at.z + self.rise_at(at.ground()), ..at }
    }

    /// The inverse of [`Router::in_scene`].
    pub(super) fn as_given(&self, at: Position) -> Position {
        Position { z: at.z - self.rise_at(at.ground()), ..at }
    }

    /// On slopes, the router whose ceiling is above the ground at this start.
    pub(super) fn for_start(&self, start: Position) -> Option<Self> {
        Some(Self::with_ceiling_raised(
            self.passages.clone(),
            Some(self.relief.clone()?),
            self.rise_at(start.ground()),
        ))
    }

    /// The answer of [a router for the query's start](Router::for_start).
    pub(super) fn answer_on_slopes(&self, query: &RouteQuery) -> Result<Route> {
        let datum = self.rise_at(query.ends[0].ground());
        let in_scene = |&stop: &Stop| Stop { z: stop.z.map(|z| z + self.rise_at(stop.at)), ..stop };
        let (stops, ends): (Vec<_>, _) =
            (query.stops.iter().map(in_scene).collect(), query.ends.map(|end| self.in_scene(end)));
        let least = self.band.0.max(query.settings.radius);
        let ensure_room = |at: Point, ground: f64| {
            ensure!(
                ground + least <= self.band.1,
                "the ground at ({}, {}) is {} m above that at the start, which leaves no room under the ceiling; raise it in `altitude_band`",
                brief(at.x),
                brief(at.y),
                brief(ground - datum)
            );
            Ok(())
        };
        for at in stops.iter().map(|stop| stop.at).chain([ends[1].ground()]) {
            Some(self.rise_at(at))
                .filter(|&ground| ground > datum)
                .map_or(Ok(()), |ground| ensure_room(at, ground))?;
        }
        let previous = query.previous.map(|previous| previous.clone().measured_from(0.0));
        let mut route =
            self.answer(&RouteQuery { ends, stops: &stops, previous: previous.as_ref(), ..*query })?;
        if let Some((path, relief)) = route.path.as_mut().zip(self.relief.as_ref()) {
            for (place, ground) in
                path.points[route.cruise.clone()].array_windows().flat_map(|&leg| relief.along(leg))
            {
                ensure_room(place.ground(), ground)?;
                path.clearance = path.clearance.min(place.z - ground);
            }
        }
        route.start_ground = datum;
        Ok(route.measured_from(datum))
    }
}

impl Route {
    /// The same route with its heights above this z of the scene.
    pub(crate) fn measured_from(mut self, datum: f64) -> Self {
        let rise = std::mem::replace(&mut self.datum, datum) - datum;
        let of_path = self.path.iter_mut().flat_map(|path| {
            path.points.iter_mut().chain(path.crossings.iter_mut().map(|crossing| &mut crossing.at))
        });
        let of_options = self.options.iter_mut().flat_map(|option| &mut option.points);
        of_path
            .chain(of_options)
            .chain(self.tight.iter_mut().map(|place| &mut place.at))
            .for_each(|at| at.z += rise);
        self
    }
}
