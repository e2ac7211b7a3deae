//! Exact search on a scene prepared once, for any radius, and the routes that are made from it.

mod along;
mod answer;
mod centre;
mod choice;
mod dead_ends;
mod ends;
mod fit;
mod flight;
mod frame;
mod margin;
mod navmesh;
pub(crate) mod path;
mod plane;
mod pose;
mod route;
mod search;
mod track;
mod way;
mod waypoints;
mod widest;

use std::cell::Cell;
use std::sync::Arc;
use std::time::Instant;

use self::dead_ends::DeadEnds;
pub(crate) use self::flight::{ALLOWANCE, Airspace};
pub(crate) use self::navmesh::Navmesh;
pub use self::path::{Crossing, Path, Status};
pub use self::pose::Pose;
pub use self::route::{Route, RouteOption, TightPlace};
use self::search::Sightlines;
use self::way::{Query, Shut};
use self::widest::WidestWays;
use crate::error::Result;
use crate::geometry::Position;
use crate::passages::Passages;
use crate::passages::space::Counting;
use crate::scene::{Detection, RouteSettings, Scene, Traversal};

/// A scene prepared once, which answers queries for any radius and margin from a shared reference.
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
    passages: Arc<Passages>,
    navmesh: Navmesh,
    /// In a planar scene, the width of the way out by each edge: 0 at a face, and infinite where there is no gate.
    openings: Vec<f64>,
    /// These three are `None` in a spatial scene.
    widest_ways: Option<WidestWays>,
    dead_ends: Option<DeadEnds>,
    sightlines: Option<Sightlines>,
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
        let (began, space) = (Instant::now(), &passages.space);
        let navmesh = Navmesh::new(space.clone());
        let (openings, widest_ways, dead_ends, sightlines) = if passages.world.is_spatial() {
            passages.clearance();
            (Vec::new(), None, None, None)
        } else {
            let mut openings = navmesh.mesh().per_edge(0.0);
            for edge in navmesh.mesh().edges().filter(|&edge| navmesh.height_beyond(edge) == 0.0) {
                openings[edge] =
                    space.gate_on(edge).map_or(f64::INFINITY, |gate| space.gates[gate as usize].width);
            }
            let (ways, [spanning, spare]) = WidestWays::new(&passages);
            let dead_ends = DeadEnds::new(passages.regions.count, &spanning, &spare);
            let sightlines = Sightlines::new(&navmesh, &openings);
            (openings, Some(ways), Some(dead_ends), Some(sightlines))
        };
        let seconds = passages.seconds + began.elapsed().as_secs_f64();
        Ok(Self { passages, navmesh, openings, widest_ways, dead_ends, sightlines, seconds })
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
        self.timed([start, goal], settings, None)
    }

    /// Like [`Router::route`], but keeps to the way of `previous` unless that is blocked, 15% longer than the best or
    /// 15% tighter. `previous` may come from another router, of the world as it was.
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
        self.timed([start, goal], settings, previous.path.as_ref())
    }

    fn timed(&self, ends: [Position; 2], settings: &RouteSettings, previous: Option<&Path>) -> Result<Route> {
        let began = Instant::now();
        let route = self.answer(ends, settings, previous)?;
        Ok(Route { seconds: began.elapsed().as_secs_f64(), ..route })
    }

    /// Whether a robot of this radius fits at both ends and gets from one to the other. In a planar scene that takes
    /// no search.
    ///
    /// # Errors
    /// If a number is not valid.
    pub fn connects(&self, start: Position, goal: Position, radius: f64) -> Result<bool> {
        let settings = RouteSettings { margin: Some(0.0), ..RouteSettings::new(radius) };
        settings.validate()?;
        self.validate_position("start", start)?;
        self.validate_position("goal", goal)?;
        let fitting = |end| self.end(end, &settings).filter(|end| self.fits(end, radius));
        let Some((one, other)) = fitting(start).zip(fitting(goal)) else { return Ok(false) };
        if !self.passages.world.is_spatial() {
            return Ok(self.widest(&one, &other) > 2.0 * self.circle(radius));
        }
        // Rising never hurts, and at the ceiling there is least to search.
        let highest = |end: Position| {
            fitting(Position { z: self.ceiling(), ..end }).filter(|_| radius <= self.ceiling())
        };
        let Some(ends) = highest(start).zip(highest(goal)).map(<[_; 2]>::from) else { return Ok(false) };
        // Any flight will do.
        let query =
            Query { router: self, ends: &ends, settings: &settings, veto: None, allowance: &Cell::new(0) };
        Ok(query.shortest(radius, &Shut::default(), f64::INFINITY).is_some())
    }

    /// The largest radius that [connects](Router::connects) the ends; `None` if not even a point does. In a planar
    /// scene that takes no search. In a spatial one it is found to within 0.1%.
    ///
    /// # Errors
    /// If a number is not valid.
    pub fn largest_radius(&self, start: Position, goal: Position) -> Result<Option<f64>> {
        if !self.connects(start, goal, 0.0)? {
            return Ok(None);
        }
        if !self.passages.world.is_spatial() {
            let ends = [start, goal].map(|end| self.end(end, &RouteSettings::default()));
            let widest =
                ends[0].as_ref().zip(ends[1].as_ref()).map_or(0.0, |(one, other)| self.widest(one, other));
            let through = widest / 2.0 - 5.0 * self.navmesh.touching;
            return Ok(Some(through.min(self.clearance(start)?).min(self.clearance(goal)?)));
        }
        let (mut fits, mut fails) = (0.0, self.clearance(Position { z: self.ceiling(), ..start })?);
        while fails - fits > (1e-3 * fails).max(self.navmesh.stand_off) {
            let middle = f64::midpoint(fits, fails);
            *(if self.connects(start, goal, middle)? { &mut fits } else { &mut fails }) = middle;
        }
        Ok(Some(fits))
    }

    /// The distance from a position to the solid: obstacles, walls, and in a spatial scene the ground. It is 0 inside.
    ///
    /// # Errors
    /// If a coordinate is not valid.
    pub fn clearance(&self, at: Position) -> Result<f64> {
        self.validate_position("position", at)?;
        let ground = if self.passages.world.is_spatial() { at.z.max(0.0) } else { f64::INFINITY };
        Ok(self.room_along([at; 2], ground))
    }

    /// The nearest position to `at` where a robot of this radius fits; `None` if there is none. In a spatial scene it
    /// is the nearer of the nearest at the same height, and the lowest straight above.
    ///
    /// # Errors
    /// If a number is not valid.
    pub fn nearest_fit(&self, at: Position, radius: f64) -> Result<Option<Position>> {
        let settings = RouteSettings { margin: Some(0.0), ..RouteSettings::new(radius) };
        settings.validate()?;
        self.validate_position("position", at)?;
        let here = self.end(at, &settings).filter(|end| self.fits(end, radius));
        let found = here.or_else(|| self.moved(at, &settings, f64::INFINITY, |_| true));
        Ok(found.filter(|_| radius <= self.ceiling()).map(|end| end.at))
    }

    /// Infinite in a planar scene.
    fn ceiling(&self) -> f64 {
        self.passages.world.altitude.map_or(f64::INFINITY, |(_, ceiling)| ceiling)
    }

    /// The height of the ground or roof under a free position.
    pub(crate) fn surface_under(&self, position: Position) -> f64 {
        self.sites(position)
            .iter()
            .map(|site| self.navmesh.height(site.triangle))
            .reduce(f64::min)
            .unwrap_or_default()
    }

    fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing> {
        // A ball that only just clears a gate's top has not crossed it.
        let radius = (radius - 8.0 * self.navmesh.touching).max(0.0);
        let counting = Counting {
            ceiling: self.ceiling(),
            radius,
            open_gates: false,
            traversal: Traversal::Cells,
            closed_up_to: 0.0,
        };
        path::crossings(points, &self.navmesh.space, &counting)
    }
}

impl std::fmt::Debug for Router {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Router").field("passages", &self.passages).finish()
    }
}
