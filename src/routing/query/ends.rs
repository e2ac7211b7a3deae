//! From an end as it was given to a place where the robot fits.

use super::Finding;
use super::findings::Which;
use crate::error::{Error, Result, ensure, invalid};
use crate::geometry::Position;
use crate::path::{self, just_off};
use crate::routing::Router;
use crate::scene::RouteSettings;
use crate::search::{SearchEnd, TakeOff};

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
pub(crate) struct End {
    /// From the position given, unless the tolerance has moved it.
    pub leg: TakeOff,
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

    /// The same with its leg drawn out to a place straight above its top.
    fn raised(&self, at: Position, room: f64) -> Self {
        let mut leg = self.leg.clone();
        if matches!(leg[..], [.., below, top] if below.ground() == top.ground()) {
            leg.pop();
        }
        leg.push(at);
        Self { leg, at, rooms: [room; 2] }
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
    pub(crate) fn validate_position(&self, name: &str, position: Position) -> Result<()> {
        let world = &self.passages.world;
        crate::scene::ensure_numbers(name, position.to_array())?;
        ensure!(world.is_spatial() || position.z == 0.0, "the {name} has a height, but the scene is planar");
        Ok(())
    }

    /// Why a position cannot be an end.
    fn misplaced(&self, name: Which, position: Position) -> Error {
        let (world, Position { x, y, z }) = (&self.passages.world, position);
        let (min, max, ceiling) = (world.bounds.min, world.bounds.max, self.band.1);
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
        match [position, self.just_above(position)].into_iter().find_map(|at| self.passages.obstacle_at(at)) {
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

    fn clearance_at(&self, at: Position, settings: &RouteSettings) -> f64 {
        self.clearance_along([at; 2], MEASURED * settings.clearance() + self.tolerances.stepped())
    }

    /// An end at a place, with its take-off, whether or not the robot fits. `None` if the place is not free.
    pub(crate) fn end(&self, place: Position, settings: &RouteSettings) -> Option<End> {
        let leg = self.space.take_off(place, settings.radius, settings.clearance())?;
        let at = leg[leg.len() - 1];
        Some(End { leg, at, rooms: [self.clearance_at(at, settings); 2] })
    }

    /// The room where the search begins, with the ground counted.
    pub(super) fn room_of(&self, end: &End) -> f64 {
        end.rooms[1].min(self.above_ground(end.at))
    }

    pub(crate) fn fits(&self, end: &End, radius: f64) -> bool {
        self.tolerances.fits(self.room_of(end), radius)
    }

    /// Whether the robot fits all along the leg too.
    pub(crate) fn holds(&self, end: &End, radius: f64) -> bool {
        self.fits(end, radius)
            && (end.leg.len() < 2 || self.tolerances.fits(self.take_off_clearance(&end.leg, radius), radius))
    }

    /// The radius, up to `most`, of the largest robot that a place holds.
    pub(crate) fn largest_at(&self, place: Position, most: f64) -> f64 {
        let most = most.min(self.passages.world.bounds.diagonal());
        let room = |end: End| self.take_off_clearance(&end.leg, most.min(self.room_of(&end)));
        self.end(place, &RouteSettings::bare(most)).map_or(0.0, room)
    }

    /// What a route lacks at one of its ends, if anything.
    pub(super) fn about_cramped(&self, which: Which, end: &End, radius: f64) -> Option<Finding> {
        let (at_top, on_leg) = (
            end.rooms[0],
            if end.leg.len() > 1 { self.take_off_clearance(&end.leg, radius) } else { radius },
        );
        if self.tolerances.fits(on_leg, radius.min(at_top)) {
            return (!self.tolerances.fits(at_top, radius))
                .then_some(Finding::Cramped { which, room: at_top });
        }
        Some(Finding::CrampedLeg { which, room: on_leg })
    }

    /// An end for each place, to search between. The robot may not fit at them.
    pub(super) fn ends(&self, places: &[Position], settings: &RouteSettings) -> Result<Vec<End>> {
        let given: Vec<_> = places.iter().map(|&place| self.end(place, settings)).collect();
        if let [Some(start), Some(goal)] = &given[..]
            && start.place() == goal.place()
        {
            return Ok(vec![start.clone(), goal.clone()]);
        }
        let placed = |index: usize, neighbour: Option<&End>| {
            let neighbour = neighbour.filter(|end| self.fits(end, settings.radius)).map(|end| end.at);
            self.placed(index == 0, places[index], given[index].as_ref(), neighbour, settings)
                .ok_or_else(|| self.misplaced(Which::of(index, places.len()), places[index]))
        };
        let mut ends = vec![placed(0, given[1].as_ref())?];
        for index in 1..places.len() {
            ends.push(placed(index, ends.last())?);
        }
        // The start may have more than one way out, and did not know which would do.
        if ends[0].at != given[0].as_ref().map_or(places[0], |start| start.at)
            && given[1].as_ref().is_none_or(|next| !self.fits(next, settings.radius))
        {
            ends[0] = placed(0, Some(&ends[1]))?;
        }
        Ok(ends)
    }

    /// The end for one place, from which the robot gets to `neighbour` if that can be had. `None` if the place is in
    /// the solid, and nothing within the tolerance will do.
    fn placed(
        &self,
        is_start: bool,
        place: Position,
        given: Option<&End>,
        neighbour: Option<Position>,
        settings: &RouteSettings,
    ) -> Option<End> {
        let (radius, tolerance) = (settings.radius, settings.tolerance);
        let is_joined = |at: Position| neighbour.is_none_or(|other| self.space.joins([at, other], radius));
        // The robot is where it is, but a goal that it cannot reach may give way.
        if tolerance > 0.0
            && !given.is_some_and(|end| is_start || self.holds(end, radius) && is_joined(end.at))
        {
            // A place in the solid is better off anywhere, since the route can then say what stops the robot.
            let anywhere = || self.moved(place, settings, tolerance, &|_| true);
            let moved = self.moved(place, settings, tolerance, &is_joined);
            if let Some(moved) = moved.or_else(|| (given.is_none() && neighbour.is_some()).then(anywhere)?) {
                return Some(moved);
            }
        }
        let end = given?;
        let escape =
            |is_wanted| self.climbs(end, settings).find_map(|from| self.escaped(&from, settings, is_wanted));
        let escaped = (!self.fits(end, radius))
            .then(|| escape(&is_joined).or_else(|| neighbour.and_then(|_| escape(&|_| true))));
        Some(escaped.flatten().unwrap_or_else(|| end.clone()))
    }

    /// An end, and then the same with its leg drawn out ever higher, for as long as that comes no nearer to the solid.
    /// So whether it is left does not depend on how high the margin has raised it.
    fn climbs<'a>(&'a self, end: &'a End, settings: &'a RouteSettings) -> impl Iterator<Item = End> + 'a {
        let (from, ceiling) = (end.top(), self.band.1);
        std::iter::successors(Some(end.clone()), move |last| {
            let rise = (2.0 * (last.at.z - from.z)).max(ESCAPE * settings.radius);
            let (at, least) =
                (Position { z: ceiling.min(from.z + rise), ..from }, end.rooms[0] - self.tolerances.touching);
            (at.z > last.at.z && self.clearance_along([from, at], least) >= least)
                .then(|| end.raised(at, self.clearance_at(at, settings)))
        })
    }

    /// The same end with a short way out to where the robot fits, which never comes nearer to the solid.
    fn escaped(
        &self,
        end: &End,
        settings: &RouteSettings,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<End> {
        if self.fits(end, settings.radius) {
            return is_wanted(end.at).then(|| end.clone());
        }
        let (radius, from, least) = (settings.radius, end.top(), end.rooms[0] - self.tolerances.touching);
        let reaching = |at: Position| {
            // An end on a face must leave on its free side.
            let first = if least > 0.0 { from } else { just_off(from, at, self.tolerances.stand_off) };
            let least = least.max(self.tolerances.rounding);
            let (room, is_above) =
                (self.clearance_at(at, settings), at.ground() == from.ground() && at.z > from.z);
            let escaped = match is_above && end.leg.len() > 1 {
                true => end.raised(at, room),
                false => End { leg: end.leg.clone(), at, rooms: [end.rooms[0], room] },
            };
            (self.fits(&escaped, radius) && self.clearance_along([first, at], least) >= least)
                .then_some(escaped)
        };
        let is_reached = |at| reaching(at).is_some() && is_wanted(at);
        reaching(self.space.nearest_fit(from, radius, ESCAPE * radius, &is_reached)?)
    }

    /// The nearest end to a position, and within `most` of it, that holds the robot.
    pub(crate) fn moved(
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
                    .is_some_and(|end| self.holds(&end, settings.radius) && is_wanted(end.at))
        };
        self.end(self.space.nearest_fit(from, settings.radius, most, &will_do)?, settings)
    }
}
