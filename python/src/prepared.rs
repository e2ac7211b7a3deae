//! A scene's routers. A map is fitted to its queries here, as the command line fits it to its one.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ptopp::{Bounds, Detection, Obstacle, Passages, Position, Result, RouteSettings, Router, Scene};
use pyo3::types::PyString;
use pyo3::{Py, Python};

use crate::arrays::stop;
use crate::floors::OtherFloors;

/// In a plane with no more corners than this, a query takes a moment, even if it has to prepare the scene again.
const FEW_CORNERS: usize = 20_000;
/// How many wider versions of a map are kept prepared.
const MOST_WIDENED: usize = 4;
const SQUARES_IN_DIAGONAL: f64 = 10.0;

pub struct Prepared {
    pub scene: Arc<Scene>,
    pub router: Arc<Router>,
    /// The scene without its obstacles, which says cheaply whether a query needs wider bounds.
    empty: Scene,
    /// Those of the last rules that were not the usual ones.
    studied: Mutex<Option<(Detection, Arc<Passages>)>>,
    snapshot: OnceLock<Py<PyString>>,
}

impl Prepared {
    pub fn new(scene: impl Into<Arc<Scene>>) -> Result<Arc<Self>> {
        let scene = scene.into();
        Ok(Self::sharing(scene.clone(), Arc::new(Router::new(&scene)?)))
    }

    fn sharing(scene: Arc<Scene>, router: Arc<Router>) -> Arc<Self> {
        let mut empty = Scene::clone(&scene);
        empty.obstacles = Vec::new();
        Self::of(scene, router, empty)
    }

    fn of(scene: Arc<Scene>, router: Arc<Router>, empty: Scene) -> Arc<Self> {
        Arc::new(Self { scene, router, empty, studied: Mutex::default(), snapshot: OnceLock::new() })
    }

    /// With all their gates found. In a volume that takes seconds, so it is not to be called with the GIL.
    pub fn passages(&self, detection: Detection) -> Result<Arc<Passages>> {
        if detection == Detection::default() {
            self.router.passages().survey()?;
            return Ok(self.router.passages().clone());
        }
        let studied = || self.studied.lock().unwrap_or_else(PoisonError::into_inner);
        let known = studied().clone().filter(|known| known.0 == detection);
        let passages =
            known.map_or_else(|| Passages::new(&self.scene, detection).map(Arc::new), |known| Ok(known.1))?;
        *studied() = Some((detection, passages.clone()));
        Ok(passages)
    }

    /// Always the same object, so that a pickle of many results holds it once.
    pub fn snapshot(&self, py: Python) -> Py<PyString> {
        self.snapshot.get_or_init(|| PyString::new(py, &self.scene.snapshot()).unbind()).clone_ref(py)
    }

    /// The scene with these ends, which pictures mark and planners use.
    pub fn scene_between(&self, [start, goal]: [Position; 2]) -> Scene {
        let mut scene = Scene::clone(&self.scene);
        (scene.start, scene.goal) = (Some(start), Some(goal));
        scene
    }

    /// A position whose height is not a number has none, and stands on the ground, a roof or a floor.
    pub fn standing(&self, at: Position) -> Position {
        if at.z.is_nan() { self.router.surface_at(at.ground()) } else { at }
    }

    /// The same for a start and a goal, whose floor depends on the start's.
    pub fn ends(&self, ends: [Position; 2], radius: f64) -> Result<[Position; 2]> {
        Ok(self.router.place_ends(ends.map(stop), radius)?)
    }
}

pub struct Routers {
    pub usual: Arc<Prepared>,
    /// Whether a query is over too soon to be worth a thread, or to need interrupting.
    pub are_quick: bool,
    /// The same map with the wider bounds that recent queries needed, the latest last.
    widened: Mutex<Vec<Arc<Prepared>>>,
    pub other_floors: OtherFloors,
    /// If these are another scene's other floors: what was assumed in choosing them.
    pub floor_notes: Option<Vec<String>>,
}

impl Routers {
    pub fn new(scene: Arc<Scene>) -> Result<Self> {
        Prepared::new(scene).map(Self::of)
    }

    /// Those of a scene that has a router already.
    pub fn sharing(scene: Scene, router: Arc<Router>) -> Self {
        Self::of(Prepared::sharing(Arc::new(scene), router))
    }

    /// Those of the scene without the obstacles at the indices in `remove`, and with `add` after the rest.
    pub fn updated(&self, add: Vec<Obstacle>, mut remove: Vec<usize>) -> Result<Self> {
        let (router, empty) = (self.usual.router.updated(&add, &remove)?, self.usual.empty.clone());
        remove.sort_unstable();
        let stays = |(index, _): &(usize, &Obstacle)| remove.binary_search(index).is_err();
        let staying = self.usual.scene.obstacles.iter().enumerate().filter(stays);
        let mut scene = empty.clone();
        scene.obstacles = staying.map(|(_, obstacle)| obstacle.clone()).chain(add).collect();
        Ok(Self::of(Prepared::of(Arc::new(scene), Arc::new(router), empty)))
    }

    fn of(usual: Arc<Prepared>) -> Self {
        let scene = &usual.scene;
        let corners = |obstacle: &Obstacle| {
            obstacle.footprint.len() + obstacle.holes.iter().map(Vec::len).sum::<usize>()
        };
        let are_quick =
            !scene.is_spatial() && scene.obstacles.iter().map(corners).sum::<usize>() <= FEW_CORNERS;
        // A plan is quick, but a query may need the whole world that it was made from.
        let are_quick = are_quick && scene.plan_height().is_none();
        Self {
            widened: Mutex::default(),
            usual,
            are_quick,
            other_floors: OtherFloors::default(),
            floor_notes: None,
        }
    }

    /// The scene without its obstacles and with the bounds that a query needs, if those are wider than the usual ones.
    fn wider_for(&self, ends: &[Position], clearance: f64) -> Option<Scene> {
        let (mut fitted, Bounds { min, max, .. }) = (self.usual.empty.clone(), self.usual.empty.bounds);
        // An end outside the map brings its square of a coarse grid, so that nearby ends share what is prepared.
        let side = min.distance(max) / SQUARES_IN_DIAGONAL;
        let outside = ends.iter().filter(|end| !fitted.bounds.contains(end.ground()));
        let corners = outside.flat_map(|end| {
            [f64::floor, f64::ceil]
                .map(|round| Position::new(round(end.x / side) * side, round(end.y / side) * side, 0.0))
        });
        let places: Vec<_> = corners.chain(ends.iter().copied()).collect();
        fitted.make_room(&places, clearance).then_some(fitted)
    }

    /// The usual one, if its bounds will do for a route between these places.
    pub fn usual_for(&self, places: &[Position], settings: &RouteSettings) -> Option<Arc<Prepared>> {
        let will_do = self.usual.empty.has_room_for(places, settings)
            || self.wider_for(places, settings.clearance()).is_none();
        will_do.then(|| self.usual.clone())
    }

    /// The one for a route between these places.
    pub fn for_route(&self, places: &[Position], settings: &RouteSettings) -> Result<Arc<Prepared>> {
        self.usual_for(places, settings)
            .map_or_else(|| self.with_bounds_for(places, settings.clearance()), Ok)
    }

    /// One whose bounds hinder no path between the ends. They depend on this query alone, never on earlier ones.
    pub fn with_bounds_for(&self, ends: &[Position], clearance: f64) -> Result<Arc<Prepared>> {
        let Some(mut fitted) = self.wider_for(ends, clearance) else { return Ok(self.usual.clone()) };
        let mut widened = self.widened.lock().unwrap_or_else(PoisonError::into_inner);
        let prepared = match widened.iter().position(|known| known.scene.bounds == fitted.bounds) {
            Some(index) => widened.remove(index),
            None => {
                fitted.obstacles.clone_from(&self.usual.scene.obstacles);
                Prepared::new(fitted)?
            }
        };
        if widened.len() == MOST_WIDENED {
            widened.remove(0);
        }
        widened.push(prepared.clone());
        Ok(prepared)
    }

    /// One that refuses a planner nothing at its ends. A router needs none, since it turns to a map's pixels by itself.
    pub fn fitting(&self, ends: [Position; 2], radius: f64, clearance: f64) -> Result<Arc<Prepared>> {
        let widened = self.with_bounds_for(&ends, clearance)?;
        let mut scene = Scene::clone(&widened.scene);
        if scene.make_room(&ends, radius) { Prepared::new(scene) } else { Ok(widened) }
    }
}
