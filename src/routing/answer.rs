//! One query from its ends to its route, with what a user should be told of it.

use std::cell::Cell;

use super::choice::Choice;
use super::ends::End;
use super::frame::Frame;
use super::way::{Narrows, Passed, Query, Shut, Way};
use super::{ALLOWANCE, Path, Route, RouteOption, Router, Status, TightPlace, path};
use crate::error::Result;
use crate::figures::{brief, brief_at_most};
use crate::geometry::{Point, Position, segment};
use crate::scene::RouteSettings;

const NAMES: [&str; 2] = ["start", "goal"];
/// The previous way is kept unless it is this much longer than the best, or its tight place this much narrower.
const CLEARLY_WORSE: f64 = 1.15;

impl Router {
    pub(super) fn answer(
        &self,
        given: [Position; 2],
        settings: &RouteSettings,
        previous: Option<&Path>,
    ) -> Result<Route> {
        settings.validate()?;
        let mut route = Route {
            status: Status::Unreachable,
            path: None,
            shortest: None,
            tight: Vec::new(),
            options: Vec::new(),
            largest_radius: None,
            notes: Vec::new(),
            settings: *settings,
            seconds: 0.0,
        };
        let Some(ends) = self.ends(given, settings, &mut route.notes)? else {
            return self.unreachable(given, route);
        };
        let query =
            Query { router: self, ends: &ends, settings, veto: None, allowance: &Cell::new(ALLOWANCE) };
        let Some(mut shortest) = query.shortest(settings.radius, &Shut::default(), f64::INFINITY) else {
            return self.unreachable(ends.map(|end| end.place), route);
        };
        let least = shortest.length;
        if settings.options {
            let option = |(way, narrowest): (Way, _)| RouteOption {
                length: way.length,
                narrowest,
                points: query.with_leads(way.points),
            };
            route.options = query.options().into_iter().map(option).collect();
        }
        let allowed = query.narrower_than(settings.min_width);
        if settings.min_width > 0.0 {
            let Some(allowed) = query.shortest(settings.radius, &allowed, f64::INFINITY) else {
                route
                    .notes
                    .push(format!("Every way has a gate narrower than {}.", brief(settings.min_width)));
                return Ok(Route { shortest: Some(least), ..route });
            };
            shortest = allowed;
        }
        let mut choice = query.choose(shortest);
        if let Some(kept) = previous.and_then(|previous| query.keeping_to(previous, &choice, &allowed)) {
            choice = kept;
        }
        route.notes.extend(choice.tightest.map(|tightest| query.about_tight(tightest, least)));
        if query.is_spent() {
            route.notes.push("The search was cut short, so a shorter or wider way may exist.".into());
        }
        let (path, tight) = query.finished(choice);
        Ok(Route {
            status: Status::Solved,
            shortest: Some(least.min(path.length)),
            path: Some(path),
            tight,
            ..route
        })
    }

    /// The ends to search between; `None` if the robot has no room at one of them.
    fn ends(
        &self,
        given: [Position; 2],
        settings: &RouteSettings,
        notes: &mut Vec<String>,
    ) -> Result<Option<[End; 2]>> {
        let (radius, tolerance) = (settings.radius, settings.tolerance);
        NAMES.into_iter().zip(given).try_for_each(|(name, end)| self.validate_position(name, end))?;
        let mut ends = given.map(|end| self.end(end, settings));
        let fits = |end: &Option<End>| end.as_ref().is_some_and(|end| self.fits(end, radius));
        let joins = |one: &End, other: &End| self.widest(one, other) > 2.0 * self.circle(radius);
        let mut has_room = radius <= self.ceiling();
        for (own, name) in NAMES.into_iter().enumerate() {
            let other = ends[1 - own].as_ref().filter(|other| self.fits(other, radius));
            // The robot is where it is, but a goal that it cannot reach may give way.
            let may_move = tolerance > 0.0 && (own == 1 || ends[own].is_none());
            let is_joined = |end: &End| other.is_none_or(|other| joins(end, other));
            if fits(&ends[own]) && !(may_move && ends[own].as_ref().is_some_and(|end| !is_joined(end))) {
                continue;
            }
            if may_move && let Some(moved) = self.moved(given[own], settings, tolerance, is_joined) {
                let (distance, place) = (brief(moved.place.distance(given[own])), self.place(moved.place));
                let verb = if own == 0 { "begins" } else { "ends" };
                notes.push(format!(
                    "The robot cannot be at the {name}, so the route {verb} {distance} from it, at {place}."
                ));
                ends[own] = Some(moved);
                continue;
            }
            let Some(end) = &ends[own] else { return Err(self.misplaced(name, given[own])) };
            if fits(&ends[own]) {
                continue;
            }
            let (room, radius) = (brief(end.room()), brief(radius));
            match self.escaped(end, settings, is_joined) {
                Some(escaped) => {
                    notes.push(format!(
                        "The {name} is {room} from the solid, less than the radius {radius}. The route comes no nearer there."
                    ));
                    ends[own] = Some(escaped);
                }
                None => has_room = false,
            }
        }
        let [start, goal] = ends;
        Ok(start.zip(goal).filter(|_| has_room).map(<[End; 2]>::from))
    }

    fn unreachable(&self, ends: [Position; 2], mut route: Route) -> Result<Route> {
        let radius = route.settings.radius;
        route.largest_radius = self.largest_radius(ends[0], ends[1])?.filter(|&largest| largest < radius);
        let is_cramped =
            |&end: &usize| self.end(ends[end], &route.settings).is_some_and(|end| !self.fits(&end, radius));
        let cause = (0..2)
            .find(is_cramped)
            .map(|end| format!(": the {} is too near an obstacle or wall", NAMES[end]));
        route.notes = vec![match route.largest_radius {
            Some(largest) => format!(
                "No route keeps {} from everything{}. The largest radius that gets through is {}.",
                brief(radius),
                cause.unwrap_or_default(),
                brief_at_most(largest)
            ),
            None => "No route exists: obstacles cut the goal off from the start.".into(),
        }];
        Ok(route)
    }

    fn place(&self, position: Position) -> String {
        let numbers: Vec<_> = self.passages.world.coordinates(position).into_iter().map(brief).collect();
        format!("({})", numbers.join(", "))
    }
}

impl Query<'_> {
    /// The route that passes each corner on the same side as `previous`, unless `best` is that or is clearly better.
    fn keeping_to(&self, previous: &Path, best: &Choice, allowed: &Shut) -> Option<Choice> {
        let track: Vec<_> = previous.points.iter().map(|point| point.ground()).collect();
        let may_turn = |corner: Point, offset: f64| side_of(&track, corner) * offset >= 0.0;
        if best.way.bends.iter().all(|bend| may_turn(bend.centre, bend.offset)) {
            return None;
        }
        let keeping = Query { veto: Some(&may_turn), ..*self };
        let limit = CLEARLY_WORSE * path::length(&self.with_leads(best.points.clone()));
        let kept = keeping.choose(keeping.shortest(self.settings.radius, allowed, limit)?);
        let width =
            |choice: &Choice| choice.tightest.map_or(2.0 * self.settings.clearance(), |place| place.width);
        (kept.way.length <= limit && CLEARLY_WORSE * width(&kept) >= width(best)).then_some(kept)
    }

    /// Where a route is tight, and what avoiding that would cost.
    fn about_tight(&self, tightest: Passed, shortest: f64) -> String {
        let (Passed { narrows, width, at }, ample) = (tightest, self.settings.clearance());
        let place = format!("({}, {})", brief(at.x), brief(at.y));
        let fact = match narrows {
            Narrows::Gate(_) => {
                format!(
                    "The gate at {place} is {} wide, and the robot with its margin needs {}.",
                    brief(width),
                    brief(2.0 * ample)
                )
            }
            Narrows::Roof(height) => format!(
                "The roof at {place} is {} below the ceiling, and the robot with its margin needs {}.",
                brief(self.router.ceiling() - height),
                brief(ample)
            ),
        };
        if self.is_spent() {
            return fact;
        }
        let widest = self.widest_wanted();
        let wider = [widest, 1.01 * width].into_iter().filter(|&least| least > 1.001 * width);
        let found = wider
            .filter_map(|least| {
                self.shortest(self.settings.radius, &self.narrower_than(least), f64::INFINITY)
            })
            .next();
        let Some(way) = found else { return format!("{fact} No way is wider.") };
        let narrowest = self
            .passed(&way)
            .iter()
            .map(|place| place.width)
            .filter(|&width| width < 2.0 * ample)
            .reduce(f64::min);
        let kind = narrowest.map_or("with the whole margin".into(), |width| format!("{} wide", brief(width)));
        let more = 100.0 * (way.length / shortest - 1.0);
        format!("{fact} A way {kind} is {} long, {more:.0}% more than the shortest.", brief(way.length))
    }

    fn finished(&self, Choice { mut points, way, is_taut, tightest }: Choice) -> (Path, Vec<TightPlace>) {
        let (router, [start, goal], ample) = (self.router, self.ends, self.settings.clearance());
        let is_spatial = router.passages.world.is_spatial();
        if is_spatial {
            points = self.without_idle_corners(points);
        }
        let points = self.with_leads(points);
        let flown = &points
            [usize::from(start.raised != start.place)..points.len() - usize::from(goal.raised != goal.place)];
        let clearance = match is_taut && !is_spatial && !way.bends.is_empty() {
            // A taut track touches its circles.
            true => router.circle(way.radius).min(start.rooms[0]).min(goal.rooms[0]),
            false => {
                let ground = flown
                    .iter()
                    .filter(|_| is_spatial)
                    .fold(f64::INFINITY, |least, point| least.min(point.z));
                let first = router.room_along([start.raised; 2], ground);
                flown.windows(2).fold(first, |least, leg| router.room_along([leg[0], leg[1]], least))
            }
        };
        let crossings = router.crossings(&points, self.settings.radius);
        let is_tight = |width: f64| width < self.narrower_than(2.0 * ample).up_to;
        let gates = crossings.iter().filter(|crossing| is_tight(crossing.width));
        let mut tight: Vec<_> = gates
            .map(|&path::Crossing { gate, width, at, .. }| TightPlace { gate: Some(gate), width, at })
            .collect();
        // In space the robot can also be squeezed between a roof and the ceiling, or a roof and a wall.
        let explained = tight
            .iter()
            .fold(ample.min(start.rooms[0]).min(goal.rooms[0]), |least, place| least.min(place.width / 2.0));
        if is_spatial && clearance < 0.985 * explained.min(router.ceiling()) {
            let room = |leg: &&[Position]| router.room_along([leg[0], leg[1]], ample);
            let leg = flown
                .windows(2)
                .min_by(|one, other| room(one).total_cmp(&room(other)))
                .unwrap_or(&points[..2]);
            let share = tightest
                .map_or(0.5, |place| segment::foot_share([leg[0].ground(), leg[1].ground()], place.at));
            tight.push(TightPlace {
                gate: None,
                width: 2.0 * clearance,
                at: leg[0].lerp(leg[1], share.clamp(0.0, 1.0)),
            });
        }
        (Path { length: path::length(&points), points, crossings, violations: 0, clearance }, tight)
    }
}

/// Positive if `point` is left of a track, negative if right, and 0 if it is beyond either end.
fn side_of(track: &[Point], point: Point) -> f64 {
    let legs = track.windows(2).map(|leg| Frame::new([leg[0], leg[1]])).filter(|leg| leg.length > 0.0);
    let offsets: Vec<_> =
        legs.map(|leg| (leg.distance_squared(leg.local(point)), leg.local(point), leg.length)).collect();
    let nearest = (0..offsets.len()).min_by(|&one, &other| offsets[one].0.total_cmp(&offsets[other].0));
    nearest.map_or(0.0, |place| {
        let (_, local, length) = offsets[place];
        // At a corner of the track, both legs have a say.
        let other = if local.x < 0.0 { place.wrapping_sub(1) } else { place + usize::from(local.x > length) };
        offsets.get(other).map_or(0.0, |other| local.y + other.1.y)
    })
}
