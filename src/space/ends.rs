//! From a start, stop or goal as it was given to a place where the robot fits.

use super::{Space, TakeOff};
use crate::error::Result;
use crate::finding::{Finding, FindingCode};
use crate::geometry::Position;
use crate::path::{self, just_off};
use crate::scene::{Obstacle, RouteSettings};

/// An escape goes at most this many radii.
const LONGEST_ESCAPE: f64 = 4.0;
/// An end's clearance is measured up to this multiple of what is wanted, since the sides that stand for an arc lie
/// slightly outside it.
const MEASURED_UP_TO: f64 = 1.02;

/// Whether the robot can get from one position where it fits to another.
type Joins<'a> = &'a dyn Fn([Position; 2]) -> bool;

/// One of the places that a query names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Which {
    Start,
    /// Counted from 0.
    Stop(usize),
    Goal,
}

impl Which {
    /// The place at an index among `count`.
    pub fn of(index: usize, count: usize) -> Self {
        match index {
            0 => Self::Start,
            _ if index + 1 == count => Self::Goal,
            _ => Self::Stop(index - 1),
        }
    }
}

impl std::fmt::Display for Which {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Start => out.write_str("start"),
            Self::Stop(index) => {
                let suffix = match ((index + 1) % 10, (index + 1) % 100) {
                    (_, 11..=13) | (0 | 4.., _) => "th",
                    (1, _) => "st",
                    (2, _) => "nd",
                    (3, _) => "rd",
                };
                write!(out, "{}{suffix} stop", index + 1)
            }
            Self::Goal => out.write_str("goal"),
        }
    }
}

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
    /// It begins at the position given, unless the tolerance has moved that.
    pub take_off: TakeOff,
    /// Where the search begins.
    pub at: Position,
    /// The distance from `at` to the obstacles and walls, up to a little more than is wanted.
    pub clearance: f64,
    /// The same from the top of the take-off.
    pub top_clearance: f64,
}

impl End {
    pub fn place(&self) -> Position {
        self.take_off[0]
    }

    pub fn top(&self) -> Position {
        self.take_off[self.take_off.len() - 1]
    }

    /// The same end, with its take-off continued to a position straight above its top.
    fn raised(&self, at: Position, clearance: f64) -> Self {
        let mut take_off = self.take_off.clone();
        if matches!(take_off[..], [.., below, top] if below.ground() == top.ground()) {
            take_off.pop();
        }
        take_off.push(at);
        Self { take_off, at, clearance, top_clearance: clearance }
    }

    /// The length of the take-off and the escape.
    pub fn length(&self) -> f64 {
        path::length(&self.take_off) + self.top().distance(self.at)
    }
}

impl Space {
    /// Why a position at which [`Space::end`] fails cannot be an end.
    pub fn misplaced(&self, name: Which, position: Position) -> Finding {
        let (world, Position { x, y, z }) = (&self.world, position);
        let (min, max, ceiling) = (world.bounds.min, world.bounds.max, self.band.1);
        if !world.bounds.contains(position.ground()) {
            let corners = format!("({}, {}) to ({}, {})", min.x, min.y, max.x, max.y);
            return FindingCode::EndOutside
                .with(format!("the {name} ({x}, {y}) is outside the map, {corners}"));
        }
        if world.ground_robot.is_some() {
            let cause =
                self.partition.obstacle_at(position).map_or("has no floor under it".into(), |index| {
                    format!(
                        "is inside or too low under {}, or on a face of it that is too steep",
                        world.obstacles[index].label(index)
                    )
                });
            return FindingCode::EndInSolid
                .with(format!("the {name} {} {cause}", world.place_name(position)));
        }
        if self.above_ground(position) < 0.0 || z > ceiling {
            return FindingCode::EndOutside.with(format!(
                "the {name}'s height {z} is not between the ground and the ceiling, {ceiling}"
            ));
        }
        let holder =
            [position, self.just_above(position)].into_iter().find_map(|at| self.partition.obstacle_at(at));
        let is_on_outline = |obstacle: &Obstacle| {
            obstacle.body().is_none()
                && obstacle.distance_to_outline(position.ground()) <= self.tolerances.touching
        };
        let holder = holder.filter(|&index| !is_on_outline(&world.obstacles[index]));
        let solid = holder.map_or("the solid, where an obstacle meets another or a wall".into(), |index| {
            let roof = Some(world.height_of(&world.obstacles[index])).filter(|height| height.is_finite());
            let roof = roof.map(|height| format!(", whose roof is at {height}")).unwrap_or_default();
            format!("{}{roof}", world.obstacles[index].label(index))
        });
        FindingCode::EndInSolid.with(format!("the {name} ({x}, {y}) is inside {solid}"))
    }

    fn clearance_for(&self, at: Position, settings: &RouteSettings) -> f64 {
        self.free.clearance([at; 2], MEASURED_UP_TO * settings.clearance() + self.tolerances.stepped())
    }

    /// The end at a place, with its take-off, whether or not the robot fits. `None` if the place is not free.
    pub fn end(&self, place: Position, settings: &RouteSettings) -> Option<End> {
        let take_off = self.take_off(place, settings.radius, settings.clearance())?;
        let at = take_off[take_off.len() - 1];
        let clearance = self.clearance_for(at, settings);
        Some(End { take_off, at, clearance, top_clearance: clearance })
    }

    /// The same, but only if the robot fits there and all along the take-off.
    pub fn safe_end(&self, place: Position, settings: &RouteSettings) -> Option<End> {
        self.end(place, settings).filter(|end| self.is_safe(end, settings.radius))
    }

    fn clearance_with_ground(&self, end: &End) -> f64 {
        end.clearance.min(self.above_ground(end.at))
    }

    /// Whether the robot fits where the search begins.
    pub fn fits(&self, end: &End, radius: f64) -> bool {
        self.tolerances.fits(self.clearance_with_ground(end), radius)
    }

    /// Whether it fits all along the take-off too.
    pub fn is_safe(&self, end: &End, radius: f64) -> bool {
        self.fits(end, radius)
            && (end.take_off.len() < 2
                || self.tolerances.fits(self.take_off_clearance(&end.take_off, radius), radius))
    }

    /// The radius, up to `most`, of the largest robot that can take off from a place.
    pub fn largest_at(&self, place: Position, most: f64) -> f64 {
        let most = most.min(self.world.bounds.diagonal());
        let clearance =
            |end: End| self.take_off_clearance(&end.take_off, most.min(self.clearance_with_ground(&end)));
        self.end(place, &RouteSettings::bare(most)).map_or(0.0, clearance)
    }

    /// An end for each place, moved within the tolerance or given an escape if it needs that. The robot may still not
    /// fit.
    pub fn ends(
        &self,
        places: &[Position],
        settings: &RouteSettings,
        joins: Joins,
    ) -> Result<Vec<End>, Finding> {
        let given: Vec<_> = places.iter().map(|&place| self.end(place, settings)).collect();
        if let [Some(start), Some(goal)] = &given[..]
            && start.place() == goal.place()
        {
            return Ok(vec![start.clone(), goal.clone()]);
        }
        let placed = |index: usize, neighbour: Option<&End>| {
            let neighbour = neighbour.filter(|end| self.fits(end, settings.radius)).map(|end| end.at);
            let (which, place) = (Which::of(index, places.len()), places[index]);
            self.placed(which, place, given[index].as_ref(), neighbour, settings, joins)
                .ok_or_else(|| self.misplaced(which, place))
        };
        let mut ends = vec![placed(0, given[1].as_ref())?];
        for index in 1..places.len() {
            ends.push(placed(index, ends.last())?);
        }
        // If the next end had no usable place when the start was moved, the start may have gone to the wrong side of a
        // wall. Now that the next end is placed, the start can choose again.
        if ends[0].at != given[0].as_ref().map_or(places[0], |start| start.at)
            && given[1].as_ref().is_none_or(|next| !self.fits(next, settings.radius))
        {
            ends[0] = placed(0, Some(&ends[1]))?;
        }
        Ok(ends)
    }

    /// The end for one place, preferring one from which the robot gets to `neighbour`. `None` if the place is in the
    /// solid, and nothing within the tolerance will do.
    pub fn placed(
        &self,
        which: Which,
        place: Position,
        given: Option<&End>,
        neighbour: Option<Position>,
        settings: &RouteSettings,
        joins: Joins,
    ) -> Option<End> {
        let (radius, tolerance) = (settings.radius, settings.tolerance);
        let is_joined = |at: Position| neighbour.is_none_or(|other| joins([at, other]));
        // The robot does not land at a stop.
        let suits = |end: &End| !matches!(which, Which::Stop(_)) || end.take_off.len() < 2;
        // A free start is never moved, since the robot is there already. A goal that it cannot reach may be.
        let stays =
            |end: &End| which == Which::Start || self.is_safe(end, radius) && suits(end) && is_joined(end.at);
        if tolerance > 0.0 && !given.is_some_and(stays) {
            // Moving a place out of the solid helps even if it is then cut off: the route can say what stops the robot.
            let anywhere = || self.nearest_safe_end(place, settings, tolerance, &suits);
            let moved =
                self.nearest_safe_end(place, settings, tolerance, &|end| suits(end) && is_joined(end.at));
            if let Some(moved) = moved.or_else(|| (given.is_none() && neighbour.is_some()).then(anywhere)?) {
                return Some(moved);
            }
        }
        let end = given?;
        let escape = |is_wanted| {
            self.ever_higher(end, settings).find_map(|from| self.escaped(&from, settings, is_wanted))
        };
        let escaped = (!self.fits(end, radius))
            .then(|| escape(&is_joined).or_else(|| neighbour.and_then(|_| escape(&|_| true))));
        Some(escaped.flatten().unwrap_or_else(|| end.clone()))
    }

    /// An end, and then the same with ever higher take-offs, for as long as they come no nearer to the solid. Trying an
    /// escape from each makes its success independent of the margin, which sets the height of the first.
    fn ever_higher<'a>(
        &'a self,
        end: &'a End,
        settings: &'a RouteSettings,
    ) -> impl Iterator<Item = End> + 'a {
        let (from, least) = (end.top(), end.top_clearance - self.tolerances.touching);
        std::iter::successors(Some(end.clone()), move |last| {
            let rise = (2.0 * (last.at.z - from.z)).max(LONGEST_ESCAPE * settings.radius);
            let at = Position { z: self.band.1.min(from.z + rise), ..from };
            (at.z > last.at.z && self.free.clearance([from, at], least) >= least)
                .then(|| end.raised(at, self.clearance_for(at, settings)))
        })
    }

    /// The same end with an escape: a short move to where the robot fits, which never comes nearer to the solid.
    fn escaped(
        &self,
        end: &End,
        settings: &RouteSettings,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<End> {
        if self.fits(end, settings.radius) {
            return is_wanted(end.at).then(|| end.clone());
        }
        let (radius, from, least) =
            (settings.radius, end.top(), end.top_clearance - self.tolerances.touching);
        let escape_to = |at: Position| {
            // From an end on a face, the move is measured from just off the face, which shows that it leaves on the
            // free side.
            let first = if least > 0.0 { from } else { just_off(from, at, self.tolerances.stand_off) };
            let (least, clearance) = (least.max(self.tolerances.rounding), self.clearance_for(at, settings));
            let escaped = match at.ground() == from.ground() && at.z > from.z && end.take_off.len() > 1 {
                true => end.raised(at, clearance),
                false => End { at, clearance, ..end.clone() },
            };
            (self.fits(&escaped, radius) && self.free.clearance([first, at], least) >= least)
                .then_some(escaped)
        };
        let will_do = |at| escape_to(at).is_some() && is_wanted(at);
        escape_to(self.nearest_fit(from, radius, LONGEST_ESCAPE * radius, &will_do)?)
    }

    /// The nearest [safe end](Space::safe_end) to a position, and within `most` of it, that `is_wanted`.
    pub fn nearest_safe_end(
        &self,
        from: Position,
        settings: &RouteSettings,
        most: f64,
        is_wanted: &dyn Fn(&End) -> bool,
    ) -> Option<End> {
        // It may go on top of an obstacle, unless that is only a wire. The surface that it stood on is taken on trust.
        let stood = self.take_off(from, 0.0, 0.0).is_some() && self.is_on_surface(from);
        let placed = |at: Position| self.put_down(at, settings.radius);
        let is_borne = |end: &End| {
            stood && (end.place().z - from.z).abs() <= self.tolerances.stepped()
                || end.take_off.len() < 2
                || !self.is_on_surface(end.place())
                || self.bears(end.place(), settings.radius)
        };
        let will_do = |at: Position| {
            let place = placed(at);
            place.distance(from) <= most + self.tolerances.stepped()
                && self.safe_end(place, settings).is_some_and(|end| is_wanted(&end) && is_borne(&end))
        };
        self.end(placed(self.nearest_fit(from, settings.radius, most, &will_do)?), settings)
    }
}
