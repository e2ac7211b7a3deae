//! The workbench with no window and no panels, driven by its messages.

mod files;
mod planning;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::ecs::system::SystemState;
use bevy::prelude::*;

use super::action::Action;
use super::activity::{Activity, Unhurried};
use super::dialog::Notices;
use super::document::Document;
use super::edit::{Edit, End};
use super::leaving::Leave;
use super::runs::{Routes, RunStateItem, Runs};
use super::source::{Loaded, Source};
use crate::geometry::Position;
use crate::routing::Path as PlannedPath;
use crate::scene::Scene;

/// A wall with a near door of width 1 and a far one of width 3.
pub const DOORS: &str = "(version: 1, bounds: (min: (0, 0), max: (20, 12)), start: (2, 3), goal: (18, 3),
    runs: [(planner: Cells, objective: Length), (planner: RrtStar, objective: Mpw, samples: 300)],
    obstacles: [
        (footprint: [(9, 0), (11, 0), (11, 2.5), (9, 2.5)]),
        (footprint: [(9, 3.5), (11, 3.5), (11, 8), (9, 8)]),
        (footprint: [(9, 11), (11, 11), (11, 12), (9, 12)]),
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
        self.insert_resource(Unhurried).update();
        while !self.get::<Activity>().is_idle() {
            self.update();
        }
        self.world_mut().remove_resource::<Unhurried>();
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
