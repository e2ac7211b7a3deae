//! Writing the focused path, search or plot for other programs.

use std::path::{Path, PathBuf};

use bevy::prelude::*;

use super::Step;
use super::dialog::{Dialog, Notices};
use super::document::Document;
use super::file_task::{FileConfirmed, FileSystems, FileTask};
use super::focus::Focus;
use super::plot::Plots;
use super::runs::{Routes, Runs};
use crate::ecs::PlanningStatus;
use crate::error::{Result, ensure, invalid};
use crate::export::{self, Format};
use crate::files;
use crate::scene::Scene;

pub(super) fn plugin(app: &mut App) {
    app.add_message::<PictureWanted>().add_systems(Update, write.after(FileSystems).in_set(Step::Files));
}

/// Where the window is to save its next frame.
#[derive(Message)]
pub(in crate::viewer) struct PictureWanted(pub PathBuf);

fn write(
    mut confirmed: MessageReader<FileConfirmed>,
    (document, focus): (Res<Document>, Res<Focus>),
    (runs, routes, plots): (Runs, Routes, Plots),
    (mut dialog, mut notices): (ResMut<Dialog>, ResMut<Notices>),
    mut pictures: MessageWriter<PictureWanted>,
) {
    for FileConfirmed(task, path) in confirmed.read() {
        let contents = || match (task, *focus) {
            (FileTask::Plot, _) => plots.data().to_csv(),
            (FileTask::Mission, _) | (_, Focus::Route) => {
                route_text(*task, path, document.scene(), &routes).map(String::into_bytes)
            }
            (_, Focus::Run(index)) => {
                run_text(*task, path, document.scene(), &runs, index).map(String::into_bytes)
            }
        };
        let may_write = || files::ensure_may_write(path, &document.origin.sources.paths());
        let outcome = match task {
            FileTask::Open | FileTask::SaveAs => continue,
            FileTask::Picture => may_write().map(|()| {
                pictures.write(PictureWanted(path.clone()));
                Notices::default()
            }),
            _ => may_write()
                .and_then(|()| files::write_atomically(path, &contents()?))
                .map(|()| Notices::saved(path)),
        };
        if let Some(done) = notices.report(outcome) {
            (*dialog, *notices) = (Dialog::None, done);
        }
    }
}

fn run_text(task: FileTask, path: &Path, scene: &Scene, runs: &Runs, index: usize) -> Result<String> {
    let busy = || invalid!("the selected run has failed or is busy, so there is nothing to export");
    let state = runs.at(index).filter(|state| *state.status == PlanningStatus::Ready).ok_or_else(busy)?;
    let (search, settings) = (state.search.ok_or_else(busy)?, &state.run.settings);
    if task == FileTask::Graph {
        return Ok(export::graph_json(scene, &search.graph().ok_or_else(busy)?, &settings.label()));
    }
    let plan = search.read(|search| search.plan()).ok_or_else(busy)??;
    ensure!(task == FileTask::Svg || plan.path.is_some(), "the selected run has no path to export");
    Format::of(path, scene)?.plan_text(scene, search.passages(), &plan, settings)
}

fn route_text(task: FileTask, path: &Path, scene: &Scene, routes: &Routes) -> Result<String> {
    ensure!(task != FileTask::Graph, "a route has no search graph; select a run");
    let is_ready = routes.outcome().is_some_and(|outcome| *outcome.status == PlanningStatus::Ready);
    let route = routes.current().filter(|_| is_ready);
    let route =
        route.ok_or_else(|| invalid!("the route has failed or is busy, so there is nothing to export"))?;
    ensure!(
        task == FileTask::Svg || route.path.is_some(),
        "the robot does not get through, so there is no route to export"
    );
    Format::of(path, scene)?.route_text(scene, route.router(), route)
}
