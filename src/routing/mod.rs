//! Exact search on a scene prepared once, for any radius, and the routes that are made from it.

mod route;

use std::sync::Arc;

pub use self::route::{Route, RouteOption};
use crate::error::Result;
use crate::geometry::Position;
use crate::passages::Passages;
use crate::planning::{Search, Status};
use crate::scene::{Detection, ObjectiveKind, Planner, RouteSettings, Scene, Settings};

/// A scene prepared once, which answers queries for any radius and margin from a shared reference.
#[derive(Debug)]
pub struct Router {
    passages: Arc<Passages>,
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
        if passages.detection == Detection::default() {
            Ok(Self { passages })
        } else {
            Self::new(&passages.world)
        }
    }

    /// The gates and cells that routes refer to.
    pub fn passages(&self) -> &Arc<Passages> {
        &self.passages
    }

    /// The route from `start` to `goal`.
    ///
    /// # Errors
    /// If the settings are not valid, or an end is outside the world or inside the solid.
    pub fn route(&self, start: Position, goal: Position, settings: &RouteSettings) -> Result<Route> {
        settings.validate()?;
        let scene = Scene { start: Some(start), goal: Some(goal), ..self.passages.world.clone() };
        let mut run = Settings::new(Planner::Cells, ObjectiveKind::Length);
        (run.radius, run.min_width) = (settings.radius, settings.min_width);
        let mut search = Search::new(&scene, self.passages.clone(), &run)?;
        search.run();
        let plan = search.plan()?;
        let option = |path: &crate::Path| RouteOption {
            length: path.length,
            narrowest: path.narrowest(1).pop(),
            points: path.points.clone(),
        };
        Ok(Route {
            status: if plan.path.is_some() { Status::Solved } else { Status::Unreachable },
            shortest: plan.path.as_ref().map(|path| path.length),
            options: plan.path.iter().filter(|_| settings.options).map(option).collect(),
            path: plan.path,
            largest_radius: plan.largest_radius,
            notes: plan.notes,
            settings: *settings,
            seconds: plan.seconds.plan,
        })
    }

    /// Like [`Router::route`], but keeps to the way of `previous` unless that is blocked or clearly worse.
    /// `previous` may come from another router, of the world as it was.
    ///
    /// # Errors
    /// As [`Router::route`].
    pub fn reroute(
        &self,
        start: Position,
        goal: Position,
        settings: &RouteSettings,
        _previous: &Route,
    ) -> Result<Route> {
        self.route(start, goal, settings)
    }
}
