//! The workbench with no window and no panels, driven by its messages.

mod files;
mod floors;
mod planning;
mod volumes;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::ecs::system::SystemState;
use bevy::prelude::*;

use super::document::Document;
use super::document::edit::{Edit, End};
use super::document::source::{Loaded, Source};
use super::files::dialog::Leave;
use super::frame::{Activity, RunToEnd};
use super::notices::Notices;
use super::runs::rows::{Routes, RunStateItem, Runs};
use super::runs::timeline::Timeline;
use crate::geometry::Position;
use crate::path::Path as PlannedPath;
use crate::scene::Scene;

/// A wall with a near door of width 1 and a far one of width 3.
pub const DOORS: &str = "(version: 1, bounds: (min: (0, 0), max: (20, 12)), start: (2, 3), goal: (18, 3),
    runs: [(planner: Cells, objective: Length), (planner: RrtStar, objective: Mpw, samples: 300)],
    obstacles: [
        (footprint: [(9, 0), (11, 0), (11, 2.5), (9, 2.5)]),
        (footprint: [(9, 3.5), (11, 3.5), (11, 8), (9, 8)]),
        (footprint: [(9, 11), (11, 11), (11, 12), (9, 12)]),
    ])";

/// Two storeys with a hatch between them, under a roof.
pub const STOREYS: &str = "(version: 2, bounds: (min: (0, 0), max: (10, 8)), altitude: (0, 6), resolution: 0.5,
    start: (2, 2, 1.5), goal: (2, 2, 4.5), route: (radius: 0.2),
    obstacles: [
        (box: (centre: (5, 4), size: (10, 8)), holes: [[(7, 4), (9, 4), (9, 6), (7, 6)]], base: 2.8, height: 3),
        (box: (centre: (5, 4), size: (10, 8)), base: 5.8, height: 6),
    ])";

/// A deck at z = 2 with a ramp up to it, and a table, for a robot that drives.
pub const DECK: &str = "(version: 3, bounds: (min: (0, 0), max: (16, 10)), altitude: (0, 5), resolution: 0.5,
    ground_robot: (height: 1, max_slope: 20), start: (2, 6, 0), goal: (13, 7, 2), route: (radius: 0.3),
    obstacles: [
        (box: (centre: (12, 5), size: (6, 8)), base: 1.8, height: 2),
        (hull: [(2, 1, 0), (2, 3, 0), (9, 1, 0), (9, 3, 0), (9, 1, 2), (9, 3, 2)]),
        (box: (centre: (5, 8), size: (2, 2)), height: 0.7),
    ])";

#[derive(Deref, DerefMut)]
pub struct Workbench(App);

impl Workbench {
    /// With nothing worked out yet.
    pub fn starting(scene: Scene) -> Self {
        let mut app = App::new();
        app.add_plugins(MinimalPlugins.set(crate::viewer::app::task_pools()));
        super::install(&mut app, Loaded::named(scene, "test"));
        Self(app)
    }

    pub fn of(text: &str) -> Self {
        let mut bench = Self::starting(Scene::from_ron(text).unwrap());
        bench.finish();
        bench
    }

    /// Does all the work that is due.
    pub fn finish(&mut self) {
        self.insert_resource(RunToEnd).update();
        while !self.get::<Activity>().is_idle() {
            self.update();
        }
        self.world_mut().remove_resource::<RunToEnd>();
    }

    pub fn send(&mut self, message: impl Message) -> &mut Self {
        self.world_mut().write_message(message);
        self.finish();
        self
    }

    pub fn set(&mut self, resource: impl Resource) -> &mut Self {
        self.insert_resource(resource);
        self.finish();
        self
    }

    pub fn get<R: Resource>(&self) -> &R {
        self.world().resource()
    }

    pub fn scene(&self) -> Arc<Scene> {
        self.get::<Document>().scene().clone()
    }

    pub fn is_modified(&self) -> bool {
        self.get::<Document>().is_modified()
    }

    pub fn error(&self) -> &str {
        self.get::<Notices>().error.as_deref().unwrap_or_default()
    }

    pub fn run<T>(&mut self, index: usize, read: impl FnOnce(RunStateItem, &Activity) -> T) -> T {
        let mut state = SystemState::<(Runs, Res<Activity>)>::new(self.world_mut());
        let (runs, activity) = state.get(self.world()).unwrap();
        read(runs.at(index).unwrap(), &activity)
    }

    pub fn routes<T>(&mut self, read: impl FnOnce(&Routes) -> T) -> T {
        read(&SystemState::<Routes>::new(self.world_mut()).get(self.world()).unwrap())
    }

    pub fn state(&mut self, run: usize) -> &'static str {
        self.run(run, |state, activity| state.outcome.state(activity))
    }

    pub fn path(&mut self, run: usize) -> Option<PlannedPath> {
        self.run(run, |state, _| state.outcome.shown.path.clone())
    }

    pub fn narrowest(&mut self, run: usize) -> f64 {
        self.path(run).unwrap().narrowest(1)[0]
    }

    pub fn route(&mut self) -> PlannedPath {
        self.routes(|routes| routes.current().unwrap().path.clone().unwrap())
    }

    pub fn seek(&mut self, samples: usize) -> &mut Self {
        self.world_mut().resource_mut::<Timeline>().seek(samples);
        self.finish();
        self
    }

    pub fn open(&mut self, file: &Path) -> &mut Self {
        self.send(Leave::Load(Source::File(file.into(), None)))
    }
}

fn on_disk(text: &str) -> (tempfile::TempDir, PathBuf, Workbench) {
    let (folder, mut bench) = (tempfile::tempdir().unwrap(), Workbench::of(DOORS));
    let file = folder.path().join("doors.ron");
    std::fs::write(&file, text).unwrap();
    assert_eq!(bench.open(&file).error(), "");
    (folder, file, bench)
}

fn move_goal(x: f64, y: f64) -> Edit {
    Edit::MoveEnd(End::Goal, Position::new(x, y, 0.0))
}
