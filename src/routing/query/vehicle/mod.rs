//! One query for a vehicle.
//!
//! 1. `halts` finds the headings at which the body fits at each end.
//! 2. The disc inside the body is routed exactly. That proves it if a gate stops the vehicle, and else chooses its gates.
//! 3. The [search with headings](crate::search::vehicle) finds the motions.
//! 4. `finish` measures them, and makes the route.

mod finish;
mod halts;

use std::time::Instant;

pub(in crate::routing) use self::halts::Asked;
use super::stage::Stage;
use super::{Robot, RouteQuery};
use crate::error::Result;
use crate::figures::brief;
use crate::finding::{Finding, FindingCode};
use crate::geometry::{Point, Position, sweep};
use crate::passages::Passages;
use crate::path::Status;
use crate::routing::prepared::Prepared;
use crate::routing::{Driving, Route, RouteOption};
use crate::scene::{Drive, RouteSettings, Vehicle, ensure_numbers};
use crate::search::vehicle::{Advice, Course, Halt, Patience, Place, Stretch, Stuck, Trip};
use crate::search::{BallSearch, Budget, Closures, Constriction};
use crate::space::{End, Space, Which};

/// The motions that one search checks before it gives up: most of a second's work,
const USUAL_CHECKS: usize = 500_000;
/// or with a time limit, as many as leave its trees at about half a gigabyte.
const MOST_CHECKS: usize = 20_000_000;
/// A search through the chosen gates gets this fraction of the usual, since a search through any follows it.
const FIRST_TRY: usize = 5;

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

    /// The vehicle gets right through no gate of this width or less.
    pub fn too_narrow(&self) -> f64 {
        self.course.chassis.passing_width() + 2.0 * self.settings.radius + self.space().tolerances.tie()
    }

    /// Of the headings at two halts, each with its z, the hubs that the widest way joins, and its width.
    fn widest_way(&self, ends: [(&[Place], f64); 2]) -> ([Position; 2], f64) {
        let [starts, goals] = ends.map(|(places, z)| {
            let cell = |place: &&Place| self.course.cells.of(place.triangle);
            let mut places: Vec<_> = places.iter().collect();
            places.sort_by_key(cell);
            places.dedup_by_key(|place| cell(place));
            places.into_iter().map(|place| self.course.hub(&place.stance).at(z)).collect::<Vec<_>>()
        });
        let pairs = starts.iter().flat_map(|&start| goals.iter().map(move |&goal| [start, goal]));
        let ways = pairs.map(|ends| (ends, self.search.widest_gate(ends, f64::INFINITY)));
        ways.max_by(|one, other| one.1.total_cmp(&other.1)).expect("a halt has a place")
    }

    /// The gates that are too narrow, or narrower than `min_width`. A narrow gate stays open if the vehicle may be part
    /// of the way through it at a halt, since it then need not get right through.
    fn forbidden(&self, halts: &[Halt], min_width: f64) -> Closures {
        let (chassis, least) = (&self.course.chassis, min_width - self.space().tolerances.tie());
        let for_hub = 2.0 * (chassis.inner_radius + self.settings.radius);
        let straddled = halts.iter().flat_map(|halt| {
            // Its heading may put its hub on either side of a gate, and a pointed end may reach through one.
            let by_heading = self
                .course
                .gates_near(&halt.places[0], if halt.any_yaw { chassis.hub.length() } else { 0.0 });
            let by_shape = self.course.gates_near(&halt.places[0], chassis.reach() + self.settings.radius);
            let is_touched = move |&gate: &usize| {
                let (gate, stance) = (self.passages.gate(gate), &halt.places[0].stance);
                let gap =
                    sweep::nearest(&chassis.corners, stance, &[gate.ends()]).map_or(0.0, |(gap, _)| gap);
                gate.width > for_hub && (halt.any_yaw || gap <= self.settings.radius)
            };
            by_heading.into_iter().chain(by_shape.into_iter().filter(is_touched))
        });
        let is_excepted =
            |&gate: &usize| (least..=self.too_narrow()).contains(&self.passages.gate(gate).width);
        Closures {
            up_to: self.too_narrow().max(least),
            except: straddled.filter(is_excepted).map(Constriction::Gate).collect(),
            corridor: None,
        }
    }

    fn route(
        &self,
        itinerary: &Itinerary,
        min_width: f64,
        previous: Option<&Route>,
    ) -> Result<Route, Finding> {
        let Itinerary { halts, places } = itinerary;
        let mut route =
            Route { driving: Some(Driving::nowhere(self.vehicle)), ..Route::unreachable(&self.settings) };
        let (forbidden, budget) = (self.forbidden(halts, min_width), Budget::until(self.deadline));
        let (mut advice, mut shortest, mut is_diverted) = (Vec::new(), 0.0, false);
        for stage in 0..halts.len() - 1 {
            let (hubs, _) =
                self.widest_way([stage, stage + 1].map(|end| (&halts[end].places[..], places[end].z)));
            let Some((length, chosen, closed)) = self.choose_gates(hubs, &forbidden, &budget) else {
                let why = match budget.is_late() {
                    true => self.robot(&self.settings).out_of_time(&mut route),
                    false => self.why_unreachable(
                        hubs,
                        [stage, stage + 1].map(|end| Which::of(end, halts.len())),
                        min_width,
                        &mut route,
                    ),
                };
                // A body that is all on one side of its origin may be in any of several rooms, by its heading.
                if !self.course.chassis.holds_origin() && halts.iter().any(|halt| halt.any_yaw) {
                    route.status = Status::NotFound;
                }
                route.add_findings([why]);
                return Ok(route);
            };
            (shortest, is_diverted) = (shortest + length, is_diverted || chosen > length);
            let earlier = previous
                .map(|previous| previous.motions_before_last(halts.len() - 2 - stage))
                .unwrap_or_default();
            let earlier = earlier.iter().map(|motion| (motion.stance_at(0.0), motion.twist())).collect();
            let (ends, forbidden, budget) = ([places[stage], places[stage + 1]], &forbidden, &budget);
            advice.push(Advice {
                shortest: length,
                closed,
                earlier,
                roomy: Box::new(move || self.roomy_path(ends, forbidden, budget)),
            });
        }
        route.shortest = Some(shortest);
        let course = Course { closed: forbidden.clone(), ..self.course.clone() };
        let has_margin = self.settings.clearance() > self.settings.radius;
        // The stops and the length of a route do not use up what its hardest place needs.
        let usual = USUAL_CHECKS + (200.0 * shortest / course.steering.step) as usize;
        let most = if self.settings.time_limit.is_some() { MOST_CHECKS } else { usual };
        let drive = |advice: &[Advice], checks| {
            Trip { course: &course, halts, patience: Patience { checks, deadline: self.deadline } }
                .drive(advice)
        };
        let length = |stretches: &[Stretch]| stretches.iter().map(Stretch::length).sum::<f64>();
        let (mut found, longest) = (
            drive(&advice, if has_margin { usual - USUAL_CHECKS + USUAL_CHECKS / FIRST_TRY } else { most }),
            1.0 + self.settings.detour,
        );
        // The disc's wider gates may not suit a body that has to turn.
        let is_doubted =
            found.as_ref().ok().is_none_or(|wide| is_diverted && length(wide) > longest * shortest);
        if is_doubted && has_margin {
            advice.iter_mut().for_each(|advice| advice.closed = forbidden.clone());
            found = match (found, drive(&advice, most)) {
                (Ok(wide), other)
                    if other.as_ref().ok().is_none_or(|other| length(&wide) <= longest * length(other)) =>
                {
                    Ok(wide)
                }
                (_, other) => other,
            };
        }
        route.add_findings((found.is_ok() && self.is_late()).then(super::findings::about_budget));
        match found {
            Ok(stretches) => self.finish(places, &stretches, min_width, &mut route)?,
            Err((stage, stuck)) => self.not_found(places, stage, stuck, &mut route),
        }
        Ok(route)
    }

    fn with_stage<T>(
        &self,
        ends: [Position; 2],
        disc: &RouteSettings,
        budget: &Budget,
        work: impl FnOnce(Stage, f64) -> Option<T>,
    ) -> Option<T> {
        let [from, to]: [End; 2] = [self.space().end(ends[0], disc)?, self.space().end(ends[1], disc)?];
        let disc = &RouteSettings { radius: disc.radius.min(from.clearance).min(to.clearance), ..*disc };
        work(Stage { robot: self.robot(disc), ends: [&from, &to], budget }, disc.radius)
    }

    /// For the disc inside the body: its least length, its length through the gates that a route would choose, and the
    /// gates to keep out of. `None` if the `forbidden` gates cut the ends off from each other.
    fn choose_gates(
        &self,
        hubs: [Position; 2],
        forbidden: &Closures,
        budget: &Budget,
    ) -> Option<(f64, f64, Closures)> {
        let (chassis, radius) = (&self.course.chassis, self.settings.radius);
        let margin =
            self.settings.clearance() - radius + (chassis.width / 2.0 - chassis.inner_radius).max(0.0);
        let disc =
            RouteSettings { radius: chassis.inner_radius + radius, margin: Some(margin), ..self.settings };
        self.with_stage(hubs, &disc, budget, |stage, radius| {
            let Some(path) = stage.shortest(radius, forbidden, f64::INFINITY) else {
                // The disc is stopped at a gate that is left open for an end, so only a point can tell.
                return stage
                    .shortest(0.0, forbidden, f64::INFINITY)
                    .map(|path| (path.length, path.length, forbidden.clone()));
            };
            let length = path.length;
            if self.settings.clearance() == self.settings.radius {
                return Some((length, length, forbidden.clone()));
            }
            let wide = stage.through_widest_gates(path, forbidden.clone(), (1.0 + disc.detour) * length);
            Some((length, wide.path.length, wide.closed))
        })
    }

    /// The exact path of the disc round the body, if the vehicle can turn on the spot.
    fn roomy_path(&self, ends: [Position; 2], forbidden: &Closures, budget: &Budget) -> Option<Vec<Point>> {
        let radius = self.course.chassis.reach() + self.course.least + self.space().tolerances.stepped();
        let is_wanted = self.vehicle.drive() != Drive::Car;
        let path = self.with_stage(ends, &RouteSettings::bare(radius), budget, |stage, fits| {
            is_wanted.then(|| stage.shortest(fits, forbidden, f64::INFINITY))?
        })?;
        Some(path.points.iter().map(|point| point.ground()).collect())
    }

    /// Also gives `route` the gate that stops the vehicle.
    fn why_unreachable(
        &self,
        hubs: [Position; 2],
        which: [Which; 2],
        min_width: f64,
        route: &mut Route,
    ) -> Finding {
        let robot = self.robot(&self.settings);
        let Some(gate) = self.search.bottleneck(hubs).and_then(|found| found.place) else {
            return robot.about_cut_off([0, 1].map(|end| (which[end], hubs[end])));
        };
        route.tight = vec![gate];
        if gate.width > self.too_narrow() {
            return self.robot(&RouteSettings { min_width, ..self.settings }).about_min_width();
        }
        let padding = if self.settings.radius > 0.0 && self.vehicle.footprint.is_some() {
            " with its padding"
        } else {
            ""
        };
        FindingCode::RobotTooLarge.with(format!(
            "No route exists: the gate at {} is {} wide, and the vehicle{padding} needs more than {}. No way from the {} to the {} is wider.",
            self.space().world.place_name(gate.at),
            brief(gate.width),
            brief(self.too_narrow()),
            which[0],
            which[1]
        ))
    }

    fn not_found(
        &self,
        places: &[Position],
        stage: usize,
        Stuck { is_shut_in, furthest }: Stuck,
        route: &mut Route,
    ) {
        let end = usize::from(is_shut_in == [false, true]);
        let ([from, to], closest) =
            ([stage, stage + 1].map(|end| Which::of(end, places.len())), self.approach(&furthest[end]));
        let at = self.space().world.place_name(closest.at);
        let cause = match (is_shut_in, end) {
            ([true, _], _) => format!(
                "The vehicle gets no further from the {from} than {at}, where it has no room to turn or pass."
            ),
            (_, 1) => format!(
                "The vehicle can reach the {to} from no further away than {at}, where it has no room to turn or pass."
            ),
            _ => format!(
                "The search from the {from} to the {to} stuck at {at}. A time limit of some seconds lets it try for longer."
            ),
        };
        let of_time = self.is_late().then(|| self.robot(&self.settings).out_of_time(route));
        route.add_findings(of_time.into_iter().chain([
            FindingCode::Stuck.with(format!("No route was found, though no gate is too narrow. {cause}")),
        ]));
        route.status = Status::NotFound;
        route.driving = Some(Driving { closest: Some(closest), ..Driving::nowhere(self.vehicle) });
    }

    /// The routes that no other beats in both length and narrowest gate. It closes each one's narrowest to find the next.
    fn add_options(&self, itinerary: &Itinerary, route: &mut Route) -> Result<(), Finding> {
        let settings = RouteSettings { margin: Some(0.0), ..self.settings };
        let course = Course { wanted: self.course.least, ..self.course.clone() };
        let (bare, mut min_width) = (Self { settings, course, ..*self }, 0.0);
        loop {
            let Route { status, path, .. } = bare.route(itinerary, min_width, None)?;
            route.add_findings((status == Status::NotFound).then(super::findings::about_budget));
            let Some(path) = path else { break };
            let narrowest = path.narrowest(1).pop();
            if narrowest.is_some_and(|width| width < min_width) {
                break;
            }
            route.options.retain(|narrower| narrower.length < path.length);
            route.options.push(RouteOption { length: path.length, narrowest, points: path.points });
            let Some(width) = narrowest else { break };
            min_width = width + 2.0 * self.space().tolerances.tie();
        }
        Ok(())
    }
}
