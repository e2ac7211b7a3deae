//! The questions that a prepared scene answers.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::needs::OtherRobots;
use super::query::RouteQuery;
use super::{Route, query, slopes};
use crate::error::Result;
use crate::finding::{Finding, FindingCode};
use crate::geometry::{Point, Position};
use crate::interrupt;
use crate::passages::Passages;
use crate::routing::pixels::Pixels;
use crate::routing::prepared::Prepared;
use crate::scene::{Detection, Obstacle, RouteSettings, Scene, Stop, Vehicle};
use crate::space::Space;

/// Fewer routes than this prepare only the parts of a volume that they need.
const WORTH_PREPARING: usize = 10;

/// A scene prepared once, which answers queries for any radius and margin from a shared reference.
///
/// In a town [on slopes](crate::ImportOptions::ground_property), a position that is asked about is above the ground
/// there, and a route is above the ground at its start.
///
/// ```
/// use ptopp::{Bounds, Obstacle, Position, RouteSettings, Router, Scene};
///
/// // A wall with a gap of 1 below it, and one of 3 above.
/// let mut scene = Scene::new(Bounds::new((0.0, 0.0), (20.0, 12.0)));
/// scene.obstacles.push(Obstacle::new([(9.0, 1.0), (11.0, 1.0), (11.0, 9.0), (9.0, 9.0)]));
/// let router = Router::new(&scene)?;
/// let (start, goal) = (Position::new(2.0, 3.0, 0.0), Position::new(18.0, 3.0, 0.0));
///
/// let small = router.route(start, goal, &RouteSettings::new(0.2))?;
/// assert_eq!(small.widths(), [1.0]);
/// let large = router.route(start, goal, &RouteSettings::new(0.7))?;
/// assert_eq!(large.widths(), [9.0, 3.0, 9.0]); // The 9s are from the wall to the sides of the world.
/// assert!(!router.connects(start, goal, 1.6)?);
/// # Ok::<(), ptopp::Error>(())
/// ```
pub struct Router {
    prepared: Prepared,
    pixels: Pixels,
    other_robots: OtherRobots,
    seconds: f64,
    ahead: Mutex<Ahead>,
}

/// What [`Router::prepare_for`] has done.
#[derive(Default)]
struct Ahead {
    least_radius: Option<f64>,
    seconds: f64,
}

impl Router {
    /// Prepares the scene's world. Its start, goal and runs are not used. A volume is prepared bit by bit, as routes
    /// need it, unless that is [done ahead of time](Router::prepare_for).
    ///
    /// # Errors
    /// If the world is not valid.
    pub fn new(scene: &Scene) -> Result<Self> {
        Self::from_passages(Arc::new(Passages::on_demand(scene, Detection::default())?))
    }

    /// Shares gates that were already found. If that was not by the default [`Detection`], it finds its own.
    ///
    /// # Errors
    /// As [`Router::new`].
    pub fn from_passages(passages: Arc<Passages>) -> Result<Self> {
        if passages.detection != Detection::default() {
            return Self::new(&passages.world);
        }
        Ok(Self::timed(|| Prepared::new(passages)))
    }

    fn timed(prepare: impl FnOnce() -> Prepared) -> Self {
        let (began, prepared) = (Instant::now(), prepare());
        Self {
            seconds: prepared.passages.seconds + began.elapsed().as_secs_f64(),
            prepared,
            pixels: Pixels::default(),
            other_robots: OtherRobots::default(),
            ahead: Mutex::default(),
        }
    }

    /// The router of the same world without the obstacles at the indices in `remove`, and with those in `add` after
    /// the rest. This one stays as it is. The gates and routes are those of a router that is prepared afresh.
    /// In a planar scene and in a volume, only what is near a change is worked out again.
    ///
    /// ```
    /// use ptopp::{Bounds, Obstacle, Position, Router, Scene};
    ///
    /// let open = Router::new(&Scene::new(Bounds::new((0.0, 0.0), (20.0, 10.0))))?;
    /// let shut = open.updated(&[Obstacle::new([(9.0, 0.0), (11.0, 0.0), (11.0, 9.0), (9.0, 9.0)])], &[])?;
    /// let (start, goal) = (Position::new(2.0, 3.0, 0.0), Position::new(18.0, 3.0, 0.0));
    /// assert!(open.connects(start, goal, 1.0)? && !shut.connects(start, goal, 1.0)?);
    /// assert!(shut.updated(&[], &[0])?.connects(start, goal, 1.0)?);
    /// # Ok::<(), ptopp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an index is out of range or given twice, or the new world is not valid.
    pub fn updated(&self, add: &[Obstacle], remove: &[usize]) -> Result<Self> {
        self.edited(&[], add, remove)
    }

    /// Like [`Router::updated`], and first puts other obstacles in the places of some.
    pub(crate) fn edited(
        &self,
        replace: &[(usize, Obstacle)],
        add: &[Obstacle],
        remove: &[usize],
    ) -> Result<Self> {
        let (passages, splice) = self.passages().edited(replace, add, remove)?;
        let passages = Arc::new(passages);
        Ok(Self::timed(|| match splice.and_then(|splice| self.prepared.search.spliced(&passages, &splice)) {
            Some(search) => Prepared { space: passages.space().clone(), passages, search },
            None => Prepared::new(passages),
        }))
    }

    /// Prepares a whole volume for robots of at least this radius, on all cores, so that no route has any of that left
    /// to do. It pays before many routes all over a world. Gates are then numbered by place, and not in the order that
    /// routes meet them. Other scenes are prepared already.
    ///
    /// # Errors
    /// If the radius is not valid.
    pub fn prepare_for(&self, radius: f64) -> Result<()> {
        RouteSettings::bare(radius).validate()?;
        if self.ahead().least_radius.is_some_and(|least| least <= radius) {
            return Ok(());
        }
        let began = Instant::now();
        self.prepared.search.prepare_for(radius);
        let mut ahead = self.ahead();
        ahead.least_radius = Some(ahead.least_radius.map_or(radius, |least| least.min(radius)));
        ahead.seconds += began.elapsed().as_secs_f64();
        Ok(())
    }

    /// Calls [`Router::prepare_for`] if that pays for a batch of routes with these settings. Those that are not valid
    /// are passed over.
    ///
    /// Returns whether the routes are best found on several threads. If not, each uses all cores by itself, to prepare
    /// what it needs of a volume.
    pub fn prepare_for_batch(&self, batch: impl IntoIterator<Item = RouteSettings>) -> bool {
        let valid = batch.into_iter().filter(|settings| settings.validate().is_ok());
        let (count, least) =
            valid.fold((0, f64::INFINITY), |(count, least), own| (count + 1, least.min(own.radius)));
        !self.prepared.space.is_volume() || count >= WORTH_PREPARING && self.prepare_for(least).is_ok()
    }

    fn ahead(&self) -> MutexGuard<'_, Ahead> {
        self.ahead.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The gates and cells that routes refer to.
    pub fn passages(&self) -> &Arc<Passages> {
        &self.prepared.passages
    }

    pub(crate) fn space(&self) -> &Space {
        &self.prepared.space
    }

    pub(super) fn prepared(&self) -> &Prepared {
        &self.prepared
    }

    /// The world to measure in: a map's pixels if it has them.
    pub(super) fn exact(&self) -> Result<&Prepared> {
        Ok(self.pixels.behind(&self.prepared)?.unwrap_or(&self.prepared))
    }

    /// The time that preparing the scene took.
    pub fn seconds(&self) -> f64 {
        self.seconds + self.ahead().seconds
    }

    /// The route from `start` to `goal`. That there is none is not an error: see [`Route::status`].
    ///
    /// # Errors
    /// If the settings are not valid, or an end is outside the world or inside the solid by more than the tolerance.
    pub fn route(&self, start: Position, goal: Position, settings: &RouteSettings) -> Result<Route> {
        self.route_via(start, &[], goal, settings)
    }

    /// One route that passes each of the `stops` in order. The detour and the tolerance apply to each part of it.
    ///
    /// # Errors
    /// As [`Router::route`], for a stop too, or if a stop's height is outside the altitude band.
    pub fn route_via(
        &self,
        start: Position,
        stops: &[Stop],
        goal: Position,
        settings: &RouteSettings,
    ) -> Result<Route> {
        Ok(self.try_route(start, stops, goal, settings, None)?)
    }

    /// Like [`Router::route`], but keeps to the gates that `previous` crosses unless that is blocked, 15% longer
    /// than the best or 15% tighter. `previous` may come from another router, of the world as it was.
    ///
    /// # Errors
    /// As [`Router::route`].
    pub fn reroute(
        &self,
        start: Position,
        goal: Position,
        settings: &RouteSettings,
        previous: &Route,
    ) -> Result<Route> {
        self.reroute_via(start, &[], goal, settings, previous)
    }

    /// Like [`Router::reroute`], with the `stops` that are still to be passed.
    ///
    /// # Errors
    /// As [`Router::route_via`].
    pub fn reroute_via(
        &self,
        start: Position,
        stops: &[Stop],
        goal: Position,
        settings: &RouteSettings,
        previous: &Route,
    ) -> Result<Route> {
        Ok(self.try_route(start, stops, goal, settings, Some(previous))?)
    }

    /// [`Router::route_via`], or with a `previous` route [`Router::reroute_via`], for a program that acts on the cause
    /// of a refusal.
    ///
    /// # Errors
    /// The same refusals, each with a code, such as [`EndInSolid`](crate::FindingCode::EndInSolid).
    pub fn try_route(
        &self,
        start: Position,
        stops: &[Stop],
        goal: Position,
        settings: &RouteSettings,
        previous: Option<&Route>,
    ) -> Result<Route, Finding> {
        self.try_route_from(start.into(), stops, goal.into(), settings, previous)
    }

    /// The same, where the start and the goal may have no height. Such an end is [on a surface](Router::surface_at). A
    /// [ground robot's](crate::GroundRobot) goal is then on the lowest floor at its place that the start leads to. If an
    /// end or a stop has a heading, the robot is a disc with a differential drive: see [`Router::drive`].
    ///
    /// # Errors
    /// As [`Router::try_route`], or if a ground robot's start has no height and its only floor may be a roof.
    pub fn try_route_from(
        &self,
        start: Stop,
        stops: &[Stop],
        goal: Stop,
        settings: &RouteSettings,
        previous: Option<&Route>,
    ) -> Result<Route, Finding> {
        self.answer(None, [start, goal], stops, settings, previous)
    }

    /// The route of a vehicle, in a planar scene or on floors. Each end and stop may have a [heading](Stop::facing).
    /// With a `previous` route it keeps to that, unless it is blocked, 15% dearer than the best or clearly tighter.
    ///
    /// ```
    /// use ptopp::{Bounds, RouteSettings, Router, Scene, Stop, Vehicle};
    ///
    /// // A car makes a three-point turn in a street that is 7 wide.
    /// let router = Router::new(&Scene::new(Bounds::new((0.0, 0.0), (40.0, 7.0))))?;
    /// let car = Vehicle::new("[[-1, -1], [3.7, -1], [3.7, 1], [-1, 1]]".parse()?).with_turning_radius(3.0);
    /// let (start, goal) = (Stop::new((18.0, 1.6)).facing(0.0), Stop::new((4.5, 5.4)).facing(std::f64::consts::PI));
    /// let route = router.drive(&car, start, &[], goal, &RouteSettings::new(0.05), None)?;
    /// assert!(route.keeps_radius);
    /// assert_eq!(route.driving.unwrap().reversals, 2);
    /// # Ok::<(), ptopp::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Router::try_route_from`], or if the vehicle is not valid, its body overlaps the solid at an end by more than
    /// the tolerance mends, or the scene is flown.
    pub fn drive(
        &self,
        vehicle: &Vehicle,
        start: Stop,
        stops: &[Stop],
        goal: Stop,
        settings: &RouteSettings,
        previous: Option<&Route>,
    ) -> Result<Route, Finding> {
        self.answer(Some(vehicle), [start, goal], stops, settings, previous)
    }

    /// For a vehicle, or else for a disc or a ball.
    pub(crate) fn answer(
        &self,
        vehicle: Option<&Vehicle>,
        [start, goal]: [Stop; 2],
        stops: &[Stop],
        settings: &RouteSettings,
        previous: Option<&Route>,
    ) -> Result<Route, Finding> {
        let began = Instant::now();
        let disc = [start, goal].iter().chain(stops).any(|end| end.yaw.is_some()).then(Vehicle::default);
        let vehicle = vehicle.or(disc.as_ref());
        let (places, findings, standing);
        let (ends, stops) = if let Some(floors) = self.passages().floors() {
            (places, findings) = floors.stand(&[&[start], stops, &[goal]].concat(), settings)?;
            standing = Vec::from_iter(
                stops.iter().zip(&places[1..]).map(|(&stop, at)| Stop { z: Some(at.z), ..stop }),
            );
            ([places[0], places[stops.len() + 1]], &standing[..])
        } else {
            findings = Vec::new();
            ([start, goal].map(|end| end.z.map_or_else(|| self.surface_at(end.at), |z| end.at.at(z))), stops)
        };
        let query = &RouteQuery { ends, stops, settings, previous, vehicle, yaws: [start.yaw, goal.yaw] };
        let mut route = match self.prepared.for_start(ends[0]) {
            Some(on_slopes) => slopes::answer(&on_slopes, query),
            None => self
                .pixels
                .answer(&self.prepared, query)?
                .map_or_else(|| query::answer(&self.prepared, query), Ok),
        }?;
        if vehicle.is_none()
            && matches!(
                route.findings.first(),
                Some(Finding { code: FindingCode::CutOff | FindingCode::RobotTooLarge, .. })
            )
        {
            self.add_needs(query, &mut route);
        }
        route.add_findings(findings);
        Ok(Route { seconds: began.elapsed().as_secs_f64(), ..route })
    }

    /// For a ground robot with no route.
    fn add_needs(&self, query: &RouteQuery, route: &mut Route) {
        let own = &*self.passages().world;
        let whole = own.whole_world();
        let (world, floor) = (whole.as_ref().unwrap_or(own), own.plan_height());
        let Some(robot) = world.ground_robot else { return };
        let stops = query.stops.iter().map(|stop| stop.at.at(stop.z.unwrap_or_default()));
        let places = [query.ends[0]].into_iter().chain(stops).chain([query.ends[1]]);
        let places: Vec<_> = places.map(|at| Position { z: floor.unwrap_or(at.z), ..at }).collect();
        let needs = || self.other_robots.needs(world, &places, query.settings);
        route.needs = interrupt::before(query.settings.deadline(true), needs).flatten();
        route.add_findings(route.needs.into_iter().flat_map(|needs| needs.findings(&robot)));
    }

    /// A position that is asked about, in the scene's coordinates. A ground robot's is put on the nearest floor.
    pub(super) fn placed(&self, at: Position) -> Position {
        self.passages().floors().map_or_else(|| self.space().in_scene(at), |floors| floors.nearest_to(at))
    }

    /// Whether a robot of this radius fits at both ends, with its take-off and landing, and gets from one to the
    /// other. In a planar scene that takes no search.
    ///
    /// # Errors
    /// If a number is not valid, or in a volume if that is not decided within the default time limit.
    pub fn connects(&self, start: Position, goal: Position, radius: f64) -> Result<bool> {
        let ends = [start, goal].map(|end| self.placed(end));
        if self.prepared.for_start(start).as_ref().unwrap_or(&self.prepared).connects(ends, radius)? {
            return Ok(true);
        }
        self.pixels.behind(&self.prepared)?.map_or(Ok(false), |exact| exact.connects(ends, radius))
    }

    /// The largest radius that [connects](Router::connects) the ends; `None` if not even a point does. In a planar
    /// scene that takes no search. Over prisms it is found to within 0.1%, and in a volume to within 2%.
    ///
    /// # Errors
    /// As [`Router::connects`].
    pub fn largest_radius(&self, start: Position, goal: Position) -> Result<Option<f64>> {
        self.space().world.validate_position("start", start)?;
        self.space().world.validate_position("goal", goal)?;
        let ends = [start, goal].map(|end| self.placed(end));
        self.prepared.for_start(start).as_ref().unwrap_or(self.exact()?).largest_radius(ends)
    }

    /// The distance from a position to the solid: obstacles, walls, and in a spatial scene the ground. It is 0 inside.
    /// The bounds of a city or a 3D world, which [can grow](Scene::make_room), are not walls here.
    ///
    /// # Errors
    /// If a coordinate is not valid.
    pub fn clearance(&self, at: Position) -> Result<f64> {
        self.space().world.validate_position("position", at)?;
        Ok(self.exact()?.space.clearance_at(self.placed(at)))
    }

    /// The nearest position to `at` where a robot of this radius fits; `None` if there is none. Over prisms it is the
    /// nearer of the nearest at the same height, and the lowest straight above.
    ///
    /// # Errors
    /// If a number is not valid.
    pub fn nearest_fit(&self, at: Position, radius: f64) -> Result<Option<Position>> {
        let settings = RouteSettings::bare(radius);
        settings.validate()?;
        self.space().world.validate_position("position", at)?;
        let (space, at) = (&self.exact()?.space, self.placed(at));
        let elsewhere = || space.nearest_safe_end(at, &settings, f64::INFINITY, &|_| true);
        Ok(space.safe_end(at, &settings).or_else(elsewhere).map(|end| space.as_given(end.at)))
    }

    /// Where a robot stands at a point: on the ground, or on the roof if a building is there. If the roof is above the
    /// ceiling, it is the ground inside the building. It is never under terrain or inside a closed mesh. For a ground
    /// robot it is the [`storey`](Scene::storey), or else the lowest floor there.
    pub fn surface_at(&self, point: Point) -> Position {
        let Some(floors) = self.passages().floors() else { return self.space().surface_at(point) };
        let standing = floors.stand(&[Stop::new(point)], &RouteSettings::default());
        standing.map_or(point.at(floors.world.ground), |(places, _)| places[0])
    }
}

impl std::fmt::Debug for Router {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Router").field("passages", self.passages()).finish()
    }
}
