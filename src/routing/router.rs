//! The questions that a prepared scene answers.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::Route;
use super::query::RouteQuery;
use super::slopes::Slopes;
use crate::error::Result;
use crate::gate::Crossing;
use crate::geometry::tolerances::Tolerances;
use crate::geometry::{Point, Position};
use crate::passages::Passages;
use crate::scene::{Detection, Obstacle, Relief, RouteSettings, Scene, Stop};
use crate::search::FreeSpace;
use crate::search::air::Air;
use crate::search::ground::Ground;
use crate::search::volume::InVolume;

/// In a volume, a surface this near to the floor's height is the floor.
const HIGHEST_STEP: f64 = 0.25;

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
    pub(super) passages: Arc<Passages>,
    pub(super) space: Box<dyn FreeSpace>,
    /// The floor above the ground, and the z of the ceiling.
    pub(super) band: (f64, f64),
    /// The ground of a town on slopes.
    pub(super) relief: Option<Arc<Relief>>,
    pub(super) tolerances: Tolerances,
    pub(super) pixels: OnceLock<Option<Box<Self>>>,
    floor: OnceLock<f64>,
    seconds: f64,
}

impl Router {
    /// Prepares the scene's world. Its start, goal and runs are not used.
    ///
    /// # Errors
    /// If the world is not valid.
    pub fn new(scene: &Scene) -> Result<Self> {
        Self::from_passages(Arc::new(Passages::new(scene, Detection::default())?))
    }

    /// Shares gates that were already found. If that was not by the default [`Detection`], it finds its own.
    ///
    /// # Errors
    /// As [`Router::new`].
    pub fn from_passages(passages: Arc<Passages>) -> Result<Self> {
        if passages.detection != Detection::default() {
            return Self::new(&passages.world);
        }
        let began = Instant::now();
        let relief = Relief::new(&passages.world.obstacles).filter(|_| passages.world.is_spatial());
        let highest = relief.as_ref().map_or(0.0, Relief::highest);
        passages.clearance();
        let router = Self::with_ceiling_raised(passages, relief.map(Arc::new), highest);
        Ok(Self { seconds: router.passages.seconds + began.elapsed().as_secs_f64(), ..router })
    }

    /// `rise` is 0 but on slopes.
    pub(super) fn with_ceiling_raised(
        passages: Arc<Passages>,
        relief: Option<Arc<Relief>>,
        rise: f64,
    ) -> Self {
        let (floor, ceiling) = passages.world.band();
        let band = (floor, ceiling + rise);
        let space: Box<dyn FreeSpace> = match (&passages.volume, relief.clone()) {
            (Some(volume), _) => Box::new(InVolume(volume.clone())),
            (None, Some(relief)) => Box::new(Slopes { air: Air::new(passages.clone(), band), relief, band }),
            (None, None) if passages.world.is_spatial() => Box::new(Air::new(passages.clone(), band)),
            (None, None) => Box::new(Ground::new(&passages)),
        };
        let (tolerances, pixels, floor) =
            (Tolerances::of(passages.world.bounds), OnceLock::new(), OnceLock::new());
        Self { passages, space, band, relief, tolerances, pixels, floor, seconds: 0.0 }
    }

    /// The router of the same world without the obstacles at the indices in `remove`, and with those in `add` after
    /// the rest. This one stays as it is. The gates and routes are those of a router that is prepared afresh.
    /// In a planar scene only what is near a change is worked out again, and the rest is copied.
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
        let (passages, splice) = self.passages.edited(replace, add, remove)?;
        let (passages, began) = (Arc::new(passages), Instant::now());
        let Some(space) = splice.and_then(|splice| self.space.spliced(&passages, &splice)) else {
            return Self::from_passages(passages);
        };
        let (seconds, pixels, floor) =
            (passages.seconds + began.elapsed().as_secs_f64(), OnceLock::new(), OnceLock::new());
        Ok(Self { passages, space, relief: None, pixels, floor, seconds, ..*self })
    }

    /// The gates and cells that routes refer to.
    pub fn passages(&self) -> &Arc<Passages> {
        &self.passages
    }

    /// The time that preparing the scene took.
    pub fn seconds(&self) -> f64 {
        self.seconds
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
        self.timed(&RouteQuery { ends: [start, goal], stops, settings, previous: None })
    }

    /// Like [`Router::route`], but keeps to the gates that `previous` crosses unless that way is blocked, 15% longer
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
        self.timed(&RouteQuery { ends: [start, goal], stops, settings, previous: Some(previous) })
    }

    fn timed(&self, query: &RouteQuery) -> Result<Route> {
        let began = Instant::now();
        let route = match self.for_start(query.ends[0]) {
            Some(router) => router.answer_on_slopes(query)?,
            None => self.answer_in_pixels(query)?.map_or_else(|| self.answer(query), Ok)?,
        };
        Ok(Route { seconds: began.elapsed().as_secs_f64(), ..route })
    }

    /// Whether a robot of this radius fits at both ends, with its take-off and landing, and gets from one to the
    /// other. In a planar scene that takes no search.
    ///
    /// # Errors
    /// If a number is not valid.
    pub fn connects(&self, start: Position, goal: Position, radius: f64) -> Result<bool> {
        let ends = [start, goal].map(|end| self.in_scene(end));
        if self.for_start(start).as_ref().unwrap_or(self).connects_here(ends, radius)? {
            return Ok(true);
        }
        self.of_pixels()?.map_or(Ok(false), |exact| exact.connects_here(ends, radius))
    }

    pub(super) fn connects_here(&self, [start, goal]: [Position; 2], radius: f64) -> Result<bool> {
        let settings = RouteSettings::bare(radius);
        settings.validate()?;
        self.validate_position("start", start)?;
        self.validate_position("goal", goal)?;
        let holding = |place| self.end(place, &settings).filter(|end| self.holds(end, radius));
        let ends = holding(start).zip(holding(goal));
        Ok(ends.is_some_and(|(start, goal)| self.space.joins([start.at, goal.at], radius)))
    }

    /// The largest radius that [connects](Router::connects) the ends; `None` if not even a point does. In a planar
    /// scene that takes no search. Over prisms it is found to within 0.1%.
    ///
    /// # Errors
    /// If a number is not valid.
    pub fn largest_radius(&self, start: Position, goal: Position) -> Result<Option<f64>> {
        self.validate_position("start", start)?;
        self.validate_position("goal", goal)?;
        let (on_slopes, [start, goal]) = (self.for_start(start), [start, goal].map(|end| self.in_scene(end)));
        let router = on_slopes.as_ref().unwrap_or(self).truest()?;
        let [from, to] = [start, goal].map(|place| router.end(place, &RouteSettings::bare(0.0)));
        let between = from.zip(to).and_then(|(from, to)| router.space.bottleneck([from.at, to.at]));
        Ok(between.map(|between| router.largest_at(goal, router.largest_at(start, between.radius))))
    }

    /// The distance from a position to the solid: obstacles, walls, and in a spatial scene the ground. It is 0 inside.
    ///
    /// # Errors
    /// If a coordinate is not valid.
    pub fn clearance(&self, at: Position) -> Result<f64> {
        self.validate_position("position", at)?;
        let at = self.in_scene(at);
        Ok(self.truest()?.clearance_along([at; 2], self.above_ground(at).max(0.0)))
    }

    /// The nearest position to `at` where a robot of this radius fits; `None` if there is none. Over prisms it is the
    /// nearer of the nearest at the same height, and the lowest straight above.
    ///
    /// # Errors
    /// If a number is not valid.
    pub fn nearest_fit(&self, at: Position, radius: f64) -> Result<Option<Position>> {
        let settings = RouteSettings::bare(radius);
        settings.validate()?;
        self.validate_position("position", at)?;
        let (router, at) = (self.truest()?, self.in_scene(at));
        let here = router.end(at, &settings).filter(|end| router.holds(end, radius));
        Ok(here
            .or_else(|| router.moved(at, &settings, f64::INFINITY, &|_| true))
            .map(|end| self.as_given(end.at)))
    }

    /// Where a robot stands at a point: on the ground, or on the roof if a building is there. If the roof is above the
    /// ceiling, it is the ground inside the building.
    pub fn surface_at(&self, point: Point) -> Position {
        let floor = *self.floor.get_or_init(|| self.passages.world.floor());
        // A mesh's floor is never quite level, and a hair under it is outside the building.
        let step = self.passages.resolution().filter(|_| self.passages.world.bounds.contains(point));
        let step = step.map(|resolution| (2.0 * resolution).min(HIGHEST_STEP).min(self.band.1 - floor));
        let is_near = |step: f64| {
            Some(self.surface_under(point.at(floor + step))).filter(|z| (z - floor).abs() <= step)
        };
        self.on_roof_if_inside(point.at(step.and_then(is_near).unwrap_or(floor)))
    }

    /// The position itself if it is free, or else on top of what it is in, if that is under the ceiling.
    pub(crate) fn on_roof_if_inside(&self, at: Position) -> Position {
        let is_free = |at: Position| self.space.take_off(at, 0.0, 0.0).is_some();
        if !self.passages.world.bounds.contains(at.ground()) || is_free(self.in_scene(at)) {
            return at;
        }
        // From within, and not from the ceiling: over a crate there may be another roof.
        let roof = at.ground().at(self.surface_under(self.just_above(self.in_scene(at))));
        if roof.z > self.in_scene(at).z && is_free(roof) { self.as_given(roof) } else { at }
    }

    /// A position on the underside of an obstacle is then inside it.
    pub(super) fn just_above(&self, at: Position) -> Position {
        Position { z: at.z + self.tolerances.stepped(), ..at }
    }

    /// Infinite in a planar scene, where the ground is no solid.
    pub(super) fn above_ground(&self, position: Position) -> f64 {
        if self.passages.world.is_spatial() {
            position.z - self.ground_at(position.ground())
        } else {
            f64::INFINITY
        }
    }

    /// The least distance from a move to the obstacles and walls, or `enough` if that is less.
    pub(crate) fn clearance_along(&self, along: [Position; 2], enough: f64) -> f64 {
        self.space.clearance(along, enough)
    }

    /// The height of the ground or roof under a free position.
    pub(crate) fn surface_under(&self, position: Position) -> f64 {
        self.space.surface_under(position)
    }

    pub(crate) fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing> {
        self.space.crossings(points, radius)
    }

    /// Whether `new` passes no gate that is too narrow, and narrower than those of `old`.
    pub(crate) fn is_as_wide(&self, new: &[Position], old: &[Position], settings: &RouteSettings) -> bool {
        crate::search::is_as_wide(&*self.space, new, old, settings)
    }
}

impl std::fmt::Debug for Router {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Router").field("passages", &self.passages).finish()
    }
}
