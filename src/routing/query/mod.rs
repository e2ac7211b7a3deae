//! One query from its ends to its route, the same in every kind of space.
//!
//! 1. `stops` gives each stop a height, and the [space](crate::space) turns each place into an end where the robot fits.
//! 2. Each `stage` between two ends finds its shortest path, and `choice` trades length for width.
//! 3. `replan` keeps to an earlier route instead, unless the new one is clearly better.
//! 4. `finish` joins the stages and checks the result, and `findings` words what the user should know.
//!
//! A `vehicle` has steps of its own, which use some of these for the disc inside its body.

mod choice;
mod findings;
mod finish;
mod replan;
mod stage;
mod stops;
pub(super) mod vehicle;

use std::time::Instant;

use self::stage::Stage;
use super::prepared::Prepared;
use super::{Route, RouteOption};
use crate::error::{Result, invalid};
use crate::finding::Finding;
use crate::geometry::Position;
use crate::interrupt;
use crate::scene::{RouteSettings, Stop, Vehicle};
use crate::search::{BallSearch, Budget, Closures, FoundPath};
use crate::space::{End, Space, Which};

/// If a search fails for a robot that should just get through, the largest radius is given as this fraction of its own.
const JUST_SMALLER: f64 = 0.999;

/// What a router is asked.
#[derive(Clone, Copy)]
pub(super) struct RouteQuery<'a> {
    pub ends: [Position; 2],
    pub stops: &'a [Stop],
    pub settings: &'a RouteSettings,
    pub previous: Option<&'a Route>,
    /// With one, the `yaws` are its headings at the ends.
    pub vehicle: Option<&'a Vehicle>,
    pub yaws: [Option<f64>; 2],
}

pub(super) fn answer(prepared: &Prepared, query: &RouteQuery) -> Result<Route, Finding> {
    query.settings.validate()?;
    let (count, limit) = (query.stops.len(), crate::limits::STOPS);
    if count > limit {
        return Err(invalid!("there are {count} stops; the limit is {limit}").into());
    }
    if let Some(vehicle) = query.vehicle {
        return vehicle::answer(prepared, query, vehicle);
    }
    let deadline = query.settings.deadline(prepared.space.is_volume());
    let robot =
        Robot { space: &prepared.space, search: &*prepared.search, settings: query.settings, deadline };
    let places = robot.places(query.ends, query.stops)?;
    let route = robot.route_through(&places, query.previous)?;
    // The heights of stops were guessed before there was a route. Better ones may now be known.
    let Some(levelled) = robot.levelled(&places, query.stops, &route) else { return Ok(route) };
    let other = robot.route_through(&levelled, query.previous)?;
    let is_better = other.path.as_ref().zip(route.path.as_ref()).is_some_and(|(other, first)| {
        let clearance = first.clearance.min(query.settings.clearance());
        other.length < first.length && other.clearance >= clearance - robot.space.tolerances.stand_off
    });
    Ok(if is_better { other } else { route })
}

/// A disc or ball in a space, with the search that moves it there.
#[derive(Clone, Copy)]
struct Robot<'a> {
    space: &'a Space,
    search: &'a dyn BallSearch,
    settings: &'a RouteSettings,
    deadline: Option<Instant>,
}

impl Robot<'_> {
    /// `places` are the start, the stops and the goal.
    fn route_through(self, places: &[Position], previous: Option<&Route>) -> Result<Route, Finding> {
        let (settings, mut route) = (self.settings, Route::unreachable(self.settings));
        let placed = || self.space.ends(places, settings, &|ends| self.search.joins(ends, settings.radius));
        let Some(mut ends) = interrupt::before(self.deadline, placed).transpose()? else {
            let why = self.out_of_time(&mut route);
            route.add_findings([why]);
            return Ok(route);
        };
        let mut of_search = Vec::new();
        if let [start, goal] = &ends[..]
            && start.place() == goal.place()
        {
            self.finish_in_place(start, &mut route);
            ends.truncate(1);
        } else {
            of_search = self.search_between(&ends, previous, &mut route);
        }
        let of_ends = self.about_ends(&ends, places, &route);
        // Why there is no route comes first.
        let in_order = if route.path.is_some() { [of_ends, of_search] } else { [of_search, of_ends] };
        route.add_findings(in_order.into_iter().flatten());
        Ok(route)
    }

    /// Fills in `route`, and gives what the user should know about the search.
    fn search_between(self, ends: &[End], previous: Option<&Route>, route: &mut Route) -> Vec<Finding> {
        let (settings, budget) = (self.settings, &Budget::until(self.deadline));
        let stages: Vec<_> =
            ends.array_windows().map(|[from, to]| Stage { robot: self, ends: [from, to], budget }).collect();
        let fits = ends.iter().all(|end| self.space.fits(end, settings.radius));
        let Some(mut paths) = fits.then(|| shortest_paths(&stages, &Closures::default())).flatten() else {
            if budget.is_late() {
                return vec![self.out_of_time(route)];
            }
            let why = budget
                .in_time(|| self.why_unreachable(ends, route))
                .unwrap_or_else(|| self.about_unknown_cause());
            return [why].into_iter().chain(self.space.about_resolution(settings.radius)).collect();
        };
        let shortest = *route.shortest.insert(paths.iter().map(|path| path.length).sum());
        // A take-off or an escape is chosen before the search, so a path that leaves the end otherwise may be shorter.
        route.is_proven = ends.iter().all(|end| end.length() == 0.0)
            && paths.iter().all(|path| path.is_proven || path.points.len() == 2 && ends.len() == 2);
        if settings.options {
            route.options = self.options(ends, &stages);
        }
        let forbidden = self.closing_below(settings.min_width);
        if settings.min_width > 0.0 {
            let Some(allowed) = shortest_paths(&stages, &forbidden) else {
                return vec![self.why_too_narrow(ends, budget, forbidden.up_to, route)];
            };
            paths = allowed;
        }
        let (mut choices, mut cruises) = (Vec::new(), Vec::new());
        for (index, (stage, path)) in stages.iter().zip(paths).enumerate() {
            let (length, best) = (path.length, stage.choose(path, &forbidden));
            let previous = previous.and_then(|previous| previous.stage_before_last(stages.len() - 1 - index));
            let kept = previous.and_then(|previous| stage.keeping_to(previous, &best, &forbidden, length));
            let mut chosen = kept.unwrap_or(best);
            route.arcs.append(&mut chosen.arcs);
            choices.push((chosen.length, chosen.tightest));
            cruises.push(stage.measured(chosen, &forbidden));
        }
        let (whole, mut findings) = (choices.iter().map(|choice| choice.0).sum::<f64>(), Vec::new());
        for (index, (stage, (length, tightest))) in stages.iter().zip(choices).enumerate() {
            let between =
                (stages.len() > 1).then(|| [index, index + 1].map(|end| Which::of(end, ends.len())));
            let context = findings::WholeRoute { shortest, other_stages: whole - length, between };
            findings.extend(tightest.map(|place| stage.about_tight_place(place, context)));
        }
        findings.extend(budget.is_spent().then(findings::about_budget));
        self.finish(ends, cruises, route);
        findings.extend(self.about_closed_gate(route));
        findings
    }

    /// Closes every constriction that is narrower than `width`.
    fn closing_below(self, width: f64) -> Closures {
        Closures { up_to: width - self.space.tolerances.tie(), ..Closures::default() }
    }

    /// The Pareto front of length against narrowest width. It closes the narrowest place of each path to find the next.
    fn options(self, ends: &[End], stages: &[Stage]) -> Vec<RouteOption> {
        let (mut options, mut closed) = (Vec::<RouteOption>::new(), Closures::default());
        while let Some(paths) = shortest_paths(stages, &closed) {
            let passed = stages.iter().zip(&paths).flat_map(|(stage, path)| stage.narrow_places(path));
            let narrowest = passed.map(|place| place.width).reduce(f64::min);
            if narrowest.is_some_and(|width| width <= closed.up_to) {
                break;
            }
            let length: f64 = paths.iter().map(|path| path.length).sum();
            let cruises = stages.iter().zip(paths).map(|(stage, path)| stage.cruise(path.points));
            options.retain(|narrower| narrower.length < length - self.space.tolerances.stand_off);
            options.push(RouteOption { length, narrowest, points: finish::joined(ends, cruises).0 });
            let Some(width) = narrowest else { break };
            closed.up_to = width + self.space.tolerances.tie();
        }
        options
    }

    /// Why no path keeps out of the constrictions that are no wider than `closed_up_to`. Also gives `route` those.
    fn why_too_narrow(self, ends: &[End], budget: &Budget, closed_up_to: f64, route: &mut Route) -> Finding {
        let narrowest =
            |pair: &[End]| self.search.bottleneck_below([pair[0].at, pair[1].at], closed_up_to)?.place;
        let places = (!budget.is_late())
            .then(|| budget.in_time(|| ends.windows(2).filter_map(narrowest).collect::<Vec<_>>()));
        let Some(places) = places.flatten() else { return self.out_of_time(route) };
        route.tight = places.into_iter().filter(|place| place.width <= closed_up_to).collect();
        self.about_min_width()
    }

    /// Also gives `route` the largest radius that gets through, and the places that stop the robot.
    fn why_unreachable(self, ends: &[End], route: &mut Route) -> Finding {
        let (radius, which) = (self.settings.radius, |index| Which::of(index, ends.len()));
        let mut largest = f64::INFINITY;
        for (index, pair) in ends.windows(2).enumerate() {
            let Some(found) = (radius > 0.0)
                .then(|| self.search.bottleneck_below([pair[0].at, pair[1].at], radius))
                .flatten()
            else {
                route.tight.clear();
                return self.about_cut_off([0, 1].map(|end| (which(index + end), pair[end].at)));
            };
            route.tight.extend(found.place.filter(|_| found.radius < radius));
            largest = largest.min(found.radius);
        }
        route.tight.sort_by(|one, other| one.width.total_cmp(&other.width));
        let cramped = ends.iter().enumerate().filter(|(_, end)| !self.space.fits(end, radius));
        let cramped = cramped.map(|(index, end)| (which(index), self.space.largest_at(end.place(), radius)));
        let cramped = cramped.min_by(|one, other| one.1.total_cmp(&other.1));
        let largest = cramped.map_or(largest, |(_, at_end)| at_end.min(largest));
        let largest =
            *route.largest_radius.insert(if largest < radius { largest } else { JUST_SMALLER * radius });
        self.about_size(largest, cramped.map(|(which, _)| which), route.tight.first())
    }
}

/// The robot's shortest path in each stage, if all have one.
fn shortest_paths(stages: &[Stage], closed: &Closures) -> Option<Vec<FoundPath>> {
    stages.iter().map(|stage| stage.shortest(stage.robot.settings.radius, closed, f64::INFINITY)).collect()
}
