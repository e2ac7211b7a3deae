//! From an end as it was given to a place where the robot fits.

use super::Finding;
use super::findings::Which;
use crate::error::{Error, Result, ensure, invalid};
use crate::geometry::Position;
use crate::path::{self, just_off};
use crate::routing::Router;
use crate::routing::space::{Bottleneck, Leg, SearchEnd};
use crate::scene::RouteSettings;

/// An end that is too near the solid looks this many radii away for room.
const ESCAPE: f64 = 4.0;
/// Room is measured up to this many times the wanted clearance, which covers the straight sides round an arc.
const MEASURED: f64 = 1.02;

/// An end of a query, ready to search from.
///
/// ```text
///          top ●──▶● at     the escape, if the robot does not fit at the top
///              │
///              │            the take-off or landing, if there is one
///        place ●
/// ```
#[derive(Clone)]
pub(in crate::routing) struct End {
    /// From the position given, unless the tolerance has moved it.
    pub leg: Leg,
    /// Where the search begins.
    pub at: Position,
    /// The distance to the obstacles and walls at the top of the leg and at `at`, as far as it matters.
    pub rooms: [f64; 2],
}

impl End {
    pub fn place(&self) -> Position {
        self.leg[0]
    }

    pub fn top(&self) -> Position {
        self.leg[self.leg.len() - 1]
    }

    pub fn for_search(&self) -> SearchEnd {
        SearchEnd { at: self.at, room: self.rooms[1] }
    }

    /// The length of the path between the place and `at`.
    pub fn length(&self) -> f64 {
        path::length(&self.leg) + self.top().distance(self.at)
    }
}

impl Router {
    /// Checks what can be said of a position without looking at the obstacles.
    pub(in crate::routing) fn validate_position(&self, name: &str, position: Position) -> Result<()> {
        let world = &self.passages.world;
        crate::scene::ensure_numbers(name, position.to_array())?;
        ensure!(world.is_spatial() || position.z == 0.0, "the {name} has a height, but the scene is planar");
        Ok(())
    }

    /// Why a position cannot be an end.
    fn misplaced(&self, name: Which, position: Position) -> Error {
        let (world, Position { x, y, z }) = (&self.passages.world, position);
        let (min, max, ceiling) = (world.bounds.min, world.bounds.max, world.band().1);
        if !world.bounds.contains(position.ground()) {
            return invalid!(
                "the {name} ({x}, {y}) is outside the map, ({}, {}) to ({}, {})",
                min.x,
                min.y,
                max.x,
                max.y
            );
        }
        if self.above_ground(position) < 0.0 || z > ceiling {
            return invalid!("the {name}'s height {z} is not between the ground and the ceiling, {ceiling}");
        }
        match self.passages.obstacle_at(position) {
            Some(index) => {
                let obstacle = &world.obstacles[index];
                let roof = Some(world.height_of(obstacle)).filter(|height| height.is_finite());
                let roof = roof.map(|height| format!(", whose roof is at {height}")).unwrap_or_default();
                invalid!("the {name} ({x}, {y}) is inside {}{roof}", obstacle.label(index))
            }
            None => invalid!(
                "the {name} ({x}, {y}) is inside the solid, where an obstacle meets another or a wall"
            ),
        }
    }

    fn room_at(&self, at: Position, settings: &RouteSettings) -> f64 {
        self.room_along([at; 2], MEASURED * settings.clearance() + self.tolerances.stepped())
    }

    /// An end at a place, with its take-off, whether or not the robot fits. `None` if the place is not free.
    pub(in crate::routing) fn end(&self, place: Position, settings: &RouteSettings) -> Option<End> {
        let leg = self.space.take_off(place, settings.radius, settings.clearance())?;
        let at = leg[leg.len() - 1];
        Some(End { leg, at, rooms: [self.room_at(at, settings); 2] })
    }

    /// The room where the search begins, with the ground counted.
    pub(super) fn room_of(&self, end: &End) -> f64 {
        end.rooms[1].min(self.above_ground(end.at))
    }

    pub(in crate::routing) fn fits(&self, end: &End, radius: f64) -> bool {
        self.tolerances.fits(self.room_of(end), radius)
    }

    /// The ends to search between. The robot may not fit at them.
    pub(super) fn ends(
        &self,
        given: [Position; 2],
        settings: &RouteSettings,
        findings: &mut Vec<Finding>,
    ) -> Result<[End; 2]> {
        let (radius, tolerance) = (settings.radius, settings.tolerance);
        let mut ends = given.map(|end| self.end(end, settings));
        for (own, which) in [Which::Start, Which::Goal].into_iter().enumerate() {
            let other = ends[1 - own].as_ref().filter(|other| self.fits(other, radius));
            // The robot is where it is, but a goal that it cannot reach may give way.
            let may_move = tolerance > 0.0 && (own == 1 || ends[own].is_none());
            let is_joined = |at: Position| other.is_none_or(|other| self.space.joins([at, other.at], radius));
            let fitting = ends[own].as_ref().filter(|end| self.fits(end, radius));
            if fitting.is_some_and(|end| !may_move || is_joined(end.at)) {
                continue;
            }
            if may_move && let Some(moved) = self.moved(given[own], settings, tolerance, &is_joined) {
                findings.push(Finding::Moved { which, from: given[own], to: moved.place() });
                ends[own] = Some(moved);
                continue;
            }
            let Some(end) = &ends[own] else { return Err(self.misplaced(which, given[own])) };
            if fitting.is_none()
                && let Some(escaped) = self.escaped(end, settings, &is_joined)
            {
                findings.push(Finding::Cramped { which, room: end.rooms[0] });
                ends[own] = Some(escaped);
            }
        }
        Ok(ends.map(|end| end.expect("a place that is not free was refused")))
    }

    /// The same end with a short way out to where the robot fits, which never comes nearer to the solid.
    fn escaped(
        &self,
        end: &End,
        settings: &RouteSettings,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<End> {
        let (radius, from, least) = (settings.radius, end.top(), end.rooms[0] - self.tolerances.touching);
        let reaching = |at: Position| {
            // An end on a face must leave on its free side.
            let first = if least > 0.0 { from } else { just_off(from, at, self.tolerances.stand_off) };
            let least = least.max(self.tolerances.rounding);
            let escaped = End { leg: end.leg.clone(), at, rooms: [end.rooms[0], self.room_at(at, settings)] };
            (self.fits(&escaped, radius) && self.room_along([first, at], least) >= least).then_some(escaped)
        };
        let is_reached = |at| reaching(at).is_some() && is_wanted(at);
        reaching(self.space.nearest_fit(from, radius, ESCAPE * radius, &is_reached)?)
    }

    /// The nearest end to a position, and within `most` of it, where the robot fits.
    pub(in crate::routing) fn moved(
        &self,
        from: Position,
        settings: &RouteSettings,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<End> {
        let will_do = |place: Position| {
            place.distance(from) <= most + self.tolerances.stepped()
                && self
                    .end(place, settings)
                    .is_some_and(|end| self.fits(&end, settings.radius) && is_wanted(end.at))
        };
        self.end(self.space.nearest_fit(from, settings.radius, most, &will_do)?, settings)
    }

    /// What limits the size of a robot that must fit at two places and get from one to the other.
    pub(in crate::routing) fn bottleneck(&self, places: [Position; 2]) -> Option<Bottleneck> {
        let [start, goal] = places.map(|place| self.end(place, &RouteSettings::bare(0.0)));
        let between = self.space.bottleneck([start?.at, goal?.at])?;
        let radius = between.radius.min(self.passages.world.bounds.diagonal());
        let room =
            |place| self.end(place, &RouteSettings::bare(radius)).map_or(0.0, |end| self.room_of(&end));
        let room = room(places[0]).min(room(places[1]));
        Some(if room < radius { Bottleneck { radius: room, place: None } } else { between })
    }
}
