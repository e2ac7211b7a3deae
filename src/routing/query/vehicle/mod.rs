//! One query for a vehicle.
//!
//! 1. `halts` finds the headings at which the body fits at each end.
//! 2. `gates` routes the disc inside the body exactly. That proves it if a gate stops the vehicle, and else chooses its gates.
//! 3. The [search with headings](crate::search::vehicle) finds the motions.
//! 4. `finish` measures them, and makes the route. `findings` says why there is none.

mod findings;
mod finish;
mod gates;
mod halts;

use std::time::Instant;

pub(in crate::routing) use self::halts::Asked;
use super::findings::about_budget;
use super::{Robot, RouteQuery};
use crate::error::Result;
use crate::finding::{Finding, FindingCode};
use crate::geometry::Position;
use crate::passages::Passages;
use crate::path::Status;
use crate::routing::prepared::Prepared;
use crate::routing::{Driving, Route, RouteOption};
use crate::scene::{RouteSettings, Vehicle, ensure_numbers};
use crate::search::vehicle::{Advice, Course, Halt, Patience, Stretch, Stuck, Trip};
use crate::search::{BallSearch, Budget, Closures};
use crate::space::{Space, Which};

/// The motions that one search checks before it gives up: most of a second's work,
const USUAL_CHECKS: usize = 500_000;
/// or with a time limit, as many as leave its trees at about half a gigabyte.
const MOST_CHECKS: usize = 20_000_000;
/// The search through the chosen gates gets fewer, since another follows it.
const FIRST_CHECKS: usize = 100_000;
/// Each gets this many more for each step of the route's length, which leaves the rest for its hardest place.
const CHECKS_A_STEP: f64 = 200.0;

/// A vehicle in a prepared world.
pub(in crate::routing) struct Driver<'a> {
    pub passages: &'a Passages,
    pub course: Course<'a>,
    search: &'a dyn BallSearch,
    vehicle: &'a Vehicle,
    /// With the margin filled in.
    settings: RouteSettings,
    deadline: Option<Instant>,
}

/// The halts of a query, and where each is.
struct Itinerary {
    halts: Vec<Halt>,
    places: Vec<Position>,
}

pub(super) fn answer(prepared: &Prepared, query: &RouteQuery, vehicle: &Vehicle) -> Result<Route, Finding> {
    let mut driver = Driver::new(prepared, vehicle, query.settings)?;
    let [start, goal] = [0, 1].map(|end| Asked { at: query.ends[end], yaw: query.yaws[end] });
    let stops =
        query.stops.iter().map(|stop| Asked { at: stop.at.at(stop.z.unwrap_or_default()), yaw: stop.yaw });
    let asked: Vec<_> = [start].into_iter().chain(stops).chain([goal]).collect();
    let (mut itinerary, mut of_ends) = (Itinerary { halts: Vec::new(), places: Vec::new() }, Vec::new());
    for (index, &end) in asked.iter().enumerate() {
        let which = Which::of(index, asked.len());
        driver.validate_end(which, end)?;
        let before = itinerary.halts.last().zip(itinerary.places.last().map(|place| place.z));
        let (halt, at) = driver.halt(which, end, before)?;
        let (robot, clearance) = (driver.robot(&driver.settings), driver.clearance(&halt.places[0]));
        of_ends.extend((at != end.at).then(|| robot.about_move(which, end.at, at)));
        of_ends.extend((!driver.space().tolerances.fits(clearance, driver.settings.radius)).then(|| {
            FindingCode::EndTooNear.with(format!("At the {which}, the body is {}", robot.too_near(clearance)))
        }));
        driver.course.allow(at.ground(), clearance);
        itinerary.halts.push(halt);
        itinerary.places.push(at);
    }
    // Another vehicle's motions may be ones that this one cannot make.
    let previous =
        query.previous.filter(|route| route.driving.as_ref().is_some_and(|own| own.vehicle == *vehicle));
    let mut route = driver.route(&itinerary, driver.settings.min_width, previous)?;
    // A body that stands along a wall cannot turn away from it without its tail swinging nearer still.
    if route.status == Status::NotFound && !driver.course.cramped.is_empty() && !driver.is_late() {
        driver.course.cramped.iter_mut().for_each(|(_, clearance)| *clearance /= 2.0);
        route = driver.route(&itinerary, driver.settings.min_width, previous)?;
    }
    if driver.settings.options {
        driver.add_options(&itinerary, &mut route)?;
    }
    route.add_findings(of_ends);
    Ok(route)
}

impl<'a> Driver<'a> {
    pub fn new(prepared: &'a Prepared, vehicle: &'a Vehicle, settings: &RouteSettings) -> Result<Self> {
        vehicle.validate()?;
        settings.validate()?;
        let (passages, settings) = (&*prepared.passages, vehicle.settings(settings));
        let course = Course::new(passages, vehicle, &settings)?;
        Ok(Self {
            passages,
            course,
            search: &*prepared.search,
            vehicle,
            settings,
            deadline: settings.deadline(false),
        })
    }

    pub fn validate_end(&self, which: Which, Asked { at, yaw }: Asked) -> Result<()> {
        self.space().world.validate_position(&which.to_string(), at)?;
        ensure_numbers(&format!("the {which}'s yaw"), yaw)
    }

    fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() > deadline)
    }

    fn space(&self) -> &Space {
        self.passages.space()
    }

    fn robot<'b>(&'b self, settings: &'b RouteSettings) -> Robot<'b> {
        Robot { space: self.space(), search: self.search, settings, deadline: self.deadline }
    }

    fn route(
        &self,
        Itinerary { halts, places }: &Itinerary,
        min_width: f64,
        previous: Option<&Route>,
    ) -> Result<Route, Finding> {
        let mut route =
            Route { driving: Some(Driving::nowhere(self.vehicle)), ..Route::unreachable(&self.settings) };
        let (forbidden, budget) = (&self.forbidden(halts, min_width), &Budget::until(self.deadline));
        let (mut advice, mut is_detour) = (Vec::new(), false);
        for (stage, &ends) in places.array_windows().enumerate() {
            let (hubs, _) = self.widest_way([0, 1].map(|end| (&halts[stage + end].places[..], ends[end].z)));
            let Some(gates) = self.choose_gates(hubs, forbidden, budget) else {
                let why = match budget.is_late() {
                    true => self.robot(&self.settings).out_of_time(&mut route),
                    false => self.why_unreachable(hubs, halts, stage, min_width, &mut route),
                };
                route.add_findings([why]);
                return Ok(route);
            };
            let earlier =
                previous.map_or(&[][..], |route| route.motions_before_last(halts.len() - 2 - stage));
            is_detour |= gates.is_detour;
            advice.push(Advice {
                shortest: gates.shortest,
                closed: gates.closed,
                earlier: earlier.iter().map(|motion| (motion.stance_at(0.0), motion.twist())).collect(),
                roomy: Box::new(move || self.roomy_path(ends, forbidden, budget)),
            });
        }
        route.shortest = Some(advice.iter().map(|stage| stage.shortest).sum());
        match self.search(halts, advice, forbidden, is_detour) {
            Ok(stretches) => {
                route.add_findings(self.is_late().then(about_budget));
                self.finish(places, &stretches, min_width, &mut route)?;
            }
            Err((stage, stuck)) => self.not_found(places, stage, stuck, &mut route),
        }
        Ok(route)
    }

    /// Searches through the gates that the disc chose. Those may not suit a body that has to turn. So if there is no
    /// route through them, or `is_detour` and it is too long, it searches again through any that are not `forbidden`.
    fn search(
        &self,
        halts: &[Halt],
        mut advice: Vec<Advice>,
        forbidden: &Closures,
        is_detour: bool,
    ) -> Result<Vec<Stretch>, (usize, Stuck)> {
        let course = Course { closed: forbidden.clone(), ..self.course.clone() };
        let shortest: f64 = advice.iter().map(|stage| stage.shortest).sum();
        let drive = |advice: &[Advice], checks: usize| {
            let checks = checks + (CHECKS_A_STEP * shortest / course.steering.step) as usize;
            Trip { course: &course, halts, patience: Patience { checks, deadline: self.deadline } }
                .drive(advice)
        };
        let most = if self.settings.time_limit.is_some() { MOST_CHECKS } else { USUAL_CHECKS };
        if self.settings.clearance() == self.settings.radius {
            return drive(&advice, most);
        }
        let length = |stretches: &[Stretch]| stretches.iter().map(Stretch::length).sum::<f64>();
        let is_within_detour =
            |wide: &[Stretch], least: f64| length(wide) <= (1.0 + self.settings.detour) * least;
        let wide = match drive(&advice, FIRST_CHECKS) {
            Ok(wide) if !is_detour || is_within_detour(&wide, shortest) => return Ok(wide),
            other => other.ok(),
        };
        advice.iter_mut().for_each(|stage| stage.closed = forbidden.clone());
        match (wide, drive(&advice, most)) {
            (Some(wide), Ok(any)) if is_within_detour(&wide, length(&any)) => Ok(wide),
            (Some(wide), Err(_)) => Ok(wide),
            (_, any) => any,
        }
    }

    /// The routes that no other beats in both length and narrowest gate. It closes each one's narrowest to find the next.
    fn add_options(&self, itinerary: &Itinerary, route: &mut Route) -> Result<(), Finding> {
        let settings = RouteSettings { margin: Some(0.0), ..self.settings };
        let course = Course { wanted: self.course.least, ..self.course.clone() };
        let (bare, mut min_width) = (Self { settings, course, ..*self }, 0.0);
        loop {
            let Route { status, path, driving, .. } = bare.route(itinerary, min_width, None)?;
            route.add_findings((status == Status::NotFound).then(about_budget));
            let Some(path) = path else { break };
            let narrowest = path.narrowest(1).pop();
            if narrowest.is_some_and(|width| width < min_width) {
                break;
            }
            // As a disc's is, it is measured from above.
            let length = driving.iter().flat_map(|own| &own.motions).map(|motion| motion.length()).sum();
            route.options.retain(|narrower| narrower.length < length);
            route.options.push(RouteOption { length, narrowest, points: path.points });
            let Some(width) = narrowest else { break };
            min_width = width + 2.0 * self.space().tolerances.tie();
        }
        Ok(())
    }
}
