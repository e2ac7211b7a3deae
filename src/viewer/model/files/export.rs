//! Writing the focused path, its search or a mission for other programs.

use std::path::Path;

use bevy::prelude::*;

use super::choosing::{FileConfirmed, FileSystems};
use super::dialog::Dialog;
use crate::ecs::{CurrentRoute, PlanningStatus};
use crate::error::{Result, ensure, invalid};
use crate::export::{self, Format};
use crate::export::{Autopilot, Mission, Polynomials};
use crate::files;
use crate::scene::Scene;
use crate::viewer::model::action::FileTask;
use crate::viewer::model::document::Document;
use crate::viewer::model::frame::Step;
use crate::viewer::model::notices::Notices;
use crate::viewer::model::runs::rows::{Routes, Runs};
use crate::viewer::model::view::focus::Focus;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<MissionAutopilot>().add_systems(Update, write.after(FileSystems).in_set(Step::Files));
}

/// The autopilot that missions are written for.
#[derive(Resource, Default)]
pub(in crate::viewer) struct MissionAutopilot(pub Autopilot);

fn write(
    mut confirmed: MessageReader<FileConfirmed>,
    (document, focus): (Res<Document>, Res<Focus>),
    (runs, routes, autopilot): (Runs, Routes, Res<MissionAutopilot>),
    (mut dialog, mut notices): (ResMut<Dialog>, ResMut<Notices>),
) {
    for FileConfirmed(task, path) in confirmed.read() {
        let scene = document.scene();
        let bytes = || match (task, *focus) {
            (FileTask::Mission, _) => {
                let format = Format::of(path, scene)?;
                // An older mission under this name could be taken for this one.
                let mut mission =
                    mission_of(scene, &routes).or_else(|cause| Mission::remove(path).and(Err(cause)))?;
                mission.autopilot = autopilot.0;
                mission.text(format).map(String::into_bytes)
            }
            (FileTask::Polynomials, _) => {
                let Polynomials { text, findings, .. } = Polynomials::new(scene, finished_route(&routes)?)?;
                ensure!(
                    findings.is_empty(),
                    "{} Or set “Pieces” under Motion to {}.",
                    findings[0],
                    export::CRAZYFLIE_PIECES
                );
                Ok(text.into_bytes())
            }
            (FileTask::Graph, Focus::Route) => Err(invalid!("a route has no search graph; select a run")),
            (_, Focus::Route) => {
                let route = finished_route(&routes)?;
                Format::of(path, scene)?.route_bytes(scene, route.router(), route, None)
            }
            (_, Focus::Run(index)) => run_text(*task, path, scene, &runs, index).map(String::into_bytes),
        };
        if matches!(task, FileTask::Path | FileTask::Mission | FileTask::Polynomials | FileTask::Graph) {
            let may_write = files::ensure_may_write(path, &document.origin.sources.paths());
            if notices.report(may_write.and_then(|()| files::write_atomically(path, &bytes()?))).is_some() {
                (*dialog, *notices) = (Dialog::None, Notices::saved(path));
            }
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
    ensure!(plan.path.is_some(), "the selected run has no path to export");
    Format::of(path, scene)?.plan_text(scene, search.passages(), &plan, settings)
}

fn finished_route<'a>(routes: &'a Routes) -> Result<&'a CurrentRoute> {
    let is_ready = routes.outcome().is_some_and(|outcome| *outcome.status == PlanningStatus::Ready);
    let route = routes.current().filter(|_| is_ready);
    let route =
        route.ok_or_else(|| invalid!("the route has failed or is busy, so there is nothing to export"))?;
    ensure!(
        route.status != crate::path::Status::NotFound,
        "{}, so there is none to export",
        route.lack_of_path()
    );
    ensure!(route.path.is_some(), "the robot does not get through, so there is no route to export");
    Ok(route)
}

/// The route as a mission, or why it must not be flown.
pub(in crate::viewer) fn mission_of(scene: &Scene, routes: &Routes) -> Result<Mission> {
    let route = finished_route(routes)?;
    Mission::new(scene, route.router(), route)
}
