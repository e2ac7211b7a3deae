//! One query from its ends to its route, the same in every kind of space.
//!
//! `stops` and `ends` find places where the robot fits. Each `stage` between two of them makes a `choice` of way, which
//! `replan` holds against an earlier route. `finish` joins the stages, and `check` measures the result afresh.

mod check;
mod choice;
mod ends;
mod findings;
mod finish;
mod replan;
mod stage;
mod stops;

pub(crate) use self::choice::NEARLY;
use self::ends::End;
pub(crate) use self::findings::Finding;
use self::findings::Which;
use self::stage::Stage;
use super::{Route, RouteOption, Router};
use crate::error::Result;
use crate::geometry::Position;
use crate::scene::{RouteSettings, Stop};
use crate::search::{Budget, Closures, FoundPath};

/// Where no way is found for a robot that should just get through, the largest is given as this share of it.
const JUST_SMALLER: f64 = 0.999;

/// What a router is asked.
#[derive(Clone, Copy)]
pub(super) struct RouteQuery<'a> {
    pub ends: [Position; 2],
    pub stops: &'a [Stop],
    pub settings: &'a RouteSettings,
    pub previous: Option<&'a Route>,
}

impl Router {
    pub(super) fn answer(&self, query: &RouteQuery) -> Result<Route> {
        query.settings.validate()?;
        let places = self.places(query.ends, query.stops, query.settings)?;
        let route = self.through(&places, query)?;
        let Some(levelled) = self.levelled(&places, query.stops, &route) else { return Ok(route) };
        let other = self.through(&levelled, query)?;
        let is_better = other.path.as_ref().zip(route.path.as_ref()).is_some_and(|(other, first)| {
            let room = first.clearance.min(query.settings.clearance());
            other.length < first.length && other.clearance >= room - self.tolerances.stand_off
        });
        Ok(if is_better { other } else { route })
    }

    fn through(&self, places: &[Position], query: &RouteQuery) -> Result<Route> {
        let (settings, mut route) = (query.settings, Route::unreachable(query.settings));
        let mut ends = self.ends(places, settings)?;
        let mut findings = Vec::new();
        if let [start, goal] = &ends[..]
            && start.place() == goal.place()
        {
            self.finish_in_place(start, &mut route);
            ends.truncate(1);
        } else {
            findings = self.search(&ends, query, &mut route);
        }
        let mut of_ends = Vec::new();
        for (index, (end, &from)) in ends.iter().zip(places).enumerate() {
            let which = Which::of(index, places.len());
            of_ends.extend((end.place() != from).then_some(Finding::Moved { which, from, to: end.place() }));
            of_ends.extend(route.path.as_ref().and_then(|_| self.about_cramped(which, end, settings.radius)));
        }
        if let Some(path) = route.path.as_ref().filter(|_| !route.keeps_radius) {
            let is_explained = of_ends.iter().any(|finding| !matches!(finding, Finding::Moved { .. }));
            of_ends.extend((!is_explained).then_some(Finding::TooNear { room: path.clearance }));
        }
        // Why there is no route comes first.
        findings.splice(if route.path.is_some() { 0..0 } else { findings.len()..findings.len() }, of_ends);
        route.notes = findings.iter().map(|finding| finding.words(&self.passages.world, settings)).collect();
        Ok(route)
    }

    fn search(&self, ends: &[End], query: &RouteQuery, route: &mut Route) -> Vec<Finding> {
        let (settings, budget) = (query.settings, &Budget::default());
        let stages: Vec<_> = ends
            .array_windows()
            .map(|[from, to]| Stage { router: self, ends: [from, to], settings, budget })
            .collect();
        let has_room = ends.iter().all(|end| self.fits(end, settings.radius));
        let Some(mut ways) = has_room.then(|| shortest_ways(&stages, &Closures::default())).flatten() else {
            return self.why_unreachable(ends, route);
        };
        let shortest: Vec<_> = ways.iter().map(|way| way.length).collect();
        route.shortest = Some(shortest.iter().sum());
        route.is_proven = self.space.is_exact() || query.stops.is_empty() && ways[0].points.len() == 2;
        if settings.options {
            route.options = self.options(ends, &stages);
        }
        let forbidden = stages[0].narrower_than(settings.min_width);
        if settings.min_width > 0.0 {
            let Some(allowed) = shortest_ways(&stages, &forbidden) else {
                let places =
                    ends.windows(2).filter_map(|pair| self.space.bottleneck([pair[0].at, pair[1].at])?.place);
                route.tight = places.filter(|place| place.width <= forbidden.up_to).collect();
                return vec![Finding::AllShut];
            };
            ways = allowed;
        }
        let (mut findings, mut cruises) = (Vec::new(), Vec::new());
        for (index, (stage, way)) in stages.iter().zip(ways).enumerate() {
            let length = way.length;
            let best = stage.choose(way, &forbidden);
            let previous =
                query.previous.and_then(|previous| previous.stage_before_last(stages.len() - 1 - index));
            let kept = previous.and_then(|previous| stage.keeping_to(previous, &best, &forbidden, length));
            let choice = kept.unwrap_or(best);
            if let Some(place) = choice.tightest {
                findings
                    .push(Finding::Tight { place, wider: stage.wider_than(place.width, shortest[index]) });
            }
            cruises.push(stage.measured(choice));
        }
        findings.extend(budget.is_spent().then_some(Finding::CutShort));
        self.finish(ends, cruises, route);
        findings
    }

    /// Every way that no other beats in both length and narrowest place.
    fn options(&self, ends: &[End], stages: &[Stage]) -> Vec<RouteOption> {
        let (mut options, mut shut) = (Vec::<RouteOption>::new(), Closures::default());
        while let Some(ways) = shortest_ways(stages, &shut) {
            let passed = stages.iter().zip(&ways).flat_map(|(stage, way)| stage.passed(way));
            let narrowest = passed.map(|place| place.width).reduce(f64::min);
            if narrowest.is_some_and(|width| width <= shut.up_to) {
                break;
            }
            let length: f64 = ways.iter().map(|way| way.length).sum();
            let cruises = stages.iter().zip(ways).map(|(stage, way)| stage.cruise(way.points));
            options.retain(|narrower| narrower.length < length - self.tolerances.stand_off);
            options.push(RouteOption { length, narrowest, points: finish::joined(ends, cruises).0 });
            let Some(width) = narrowest else { break };
            shut.up_to = width + self.tolerances.tie();
        }
        options
    }

    /// Gives a route its largest radius, and the place that stops the robot.
    fn why_unreachable(&self, ends: &[End], route: &mut Route) -> Vec<Finding> {
        let (radius, which) = (route.settings.radius, |index| Which::of(index, ends.len()));
        let own = self.space.about_unreachable(&route.settings);
        let mut largest = JUST_SMALLER * radius;
        let mut narrowest = f64::INFINITY;
        for (index, pair) in ends.windows(2).enumerate() {
            let Some(found) = self.space.bottleneck([pair[0].at, pair[1].at]).filter(|_| radius > 0.0) else {
                route.tight.clear();
                return [Finding::CutOff([which(index), which(index + 1)])].into_iter().chain(own).collect();
            };
            route.tight.extend(found.place.filter(|_| found.radius < radius));
            narrowest = narrowest.min(found.radius);
        }
        route.tight.sort_by(|one, other| one.width.total_cmp(&other.width));
        let cramped = ends.iter().enumerate().filter(|(_, end)| !self.fits(end, radius));
        let cramped = cramped.map(|(index, end)| (which(index), self.largest_at(end.place(), radius)));
        let cramped = cramped.min_by(|one, other| one.1.total_cmp(&other.1));
        narrowest = cramped.map_or(narrowest, |(_, room)| room.min(narrowest));
        if narrowest < radius {
            largest = narrowest;
        }
        route.largest_radius = Some(largest);
        let (cramped, place) = (cramped.map(|(which, _)| which), route.tight.first().copied());
        [Finding::TooLarge { largest, cramped, place }].into_iter().chain(own).collect()
    }
}

/// The robot's shortest way in each stage, if all have one.
fn shortest_ways(stages: &[Stage], shut: &Closures) -> Option<Vec<FoundPath>> {
    stages.iter().map(|stage| stage.shortest(stage.settings.radius, shut, f64::INFINITY)).collect()
}
