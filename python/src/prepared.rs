//! A scene's routers. A map is fitted to its queries here, as the command line fits it to its one.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ptopp::{Obstacle, Position, Result, Router, Scene};

/// In a plane with no more corners than this, a query takes a moment, even if it has to prepare the scene again.
const FEW_CORNERS: usize = 20_000;

pub struct Prepared {
    pub scene: Scene,
    pub router: Router,
    /// The scene without its obstacles, which says cheaply whether a query needs wider bounds.
    empty: Scene,
}

impl Prepared {
    pub fn new(scene: Scene) -> Result<Arc<Self>> {
        let mut empty = scene.clone();
        empty.obstacles = Vec::new();
        Ok(Arc::new(Self { router: Router::new(&scene)?, scene, empty }))
    }

    /// The scene with these ends, which pictures mark and planners use.
    pub fn scene_between(&self, [start, goal]: [Position; 2]) -> Scene {
        let mut scene = self.scene.clone();
        (scene.start, scene.goal) = (Some(start), Some(goal));
        scene
    }

    fn has_room(&self, ends: &[Position], clearance: f64) -> bool {
        !self.empty.clone().make_room(ends, clearance)
    }
}

pub struct Routers {
    pub usual: Arc<Prepared>,
    /// Whether a query is over too soon to be worth a thread, or to need interrupting.
    pub are_quick: bool,
    /// A city, with the widest bounds that a query has needed.
    widened: Mutex<Arc<Prepared>>,
    /// An occupancy map with every corner of its pixels; `None` for any other scene.
    exact: OnceLock<Option<Arc<Prepared>>>,
}

impl Routers {
    pub fn new(scene: Scene) -> Result<Self> {
        let corners = |obstacle: &Obstacle| {
            obstacle.footprint.len() + obstacle.holes.iter().map(Vec::len).sum::<usize>()
        };
        let are_quick =
            !scene.is_spatial() && scene.obstacles.iter().map(corners).sum::<usize>() <= FEW_CORNERS;
        let usual = Prepared::new(scene)?;
        Ok(Self { widened: Mutex::new(usual.clone()), usual, are_quick, exact: OnceLock::new() })
    }

    /// One whose bounds hinder no path between the ends.
    pub fn with_room(&self, ends: &[Position], clearance: f64) -> Result<Arc<Prepared>> {
        if self.usual.has_room(ends, clearance) {
            return Ok(self.usual.clone());
        }
        let mut widened = self.widened.lock().unwrap_or_else(PoisonError::into_inner);
        if !widened.has_room(ends, clearance) {
            let mut scene = widened.scene.clone();
            scene.make_room(ends, clearance);
            *widened = Prepared::new(scene)?;
        }
        Ok(widened.clone())
    }

    pub fn exact(&self) -> Result<Option<Arc<Prepared>>> {
        if let Some(exact) = self.exact.get() {
            return Ok(exact.clone());
        }
        let exact = self.usual.scene.unsimplified().map(Prepared::new).transpose()?;
        Ok(self.exact.get_or_init(|| exact).clone())
    }

    /// The one to measure with.
    pub fn truest(&self, ends: &[Position], clearance: f64) -> Result<Arc<Prepared>> {
        self.exact()?.map_or_else(|| self.with_room(ends, clearance), Ok)
    }

    /// The quickest to search that refuses the robot nothing.
    pub fn fitting(
        &self,
        ends @ [start, goal]: [Position; 2],
        radius: f64,
        clearance: f64,
    ) -> Result<Arc<Prepared>> {
        let roomy = self.with_room(&ends, clearance)?;
        // The search itself has the better words for a number that is not valid.
        if roomy.scene.is_spatial() || roomy.router.connects(start, goal, radius).unwrap_or(true) {
            return Ok(roomy);
        }
        Ok(self.exact()?.unwrap_or(roomy))
    }
}
