//! Choosing the results that belong to the moment that the timeline shows.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::rows::{Moment, Run, SceneRoute, ShowResults, Shown};
use super::timeline::Timeline;
use crate::ecs::{CurrentRoute, Paused, PlanProgress, PlanResult, PlanSearch, PlanningStatus};
use crate::viewer::model::frame::{Activity, Dragging, Step};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (show_runs, show_route).in_set(ShowResults).in_set(Step::Present));
}

/// An outdated result stays for a moment, and through a drag, so that the picture does not flicker.
#[derive(SystemParam)]
struct Staleness<'w> {
    activity: Res<'w, Activity>,
    dragging: Res<'w, Dragging>,
}

impl Staleness<'_> {
    fn misleads(&self, status: PlanningStatus, is_paused: bool) -> bool {
        let is_lasting = is_paused || self.activity.is_cancelled || self.activity.progress.is_some();
        status == PlanningStatus::Failed || (status == PlanningStatus::Outdated && is_lasting)
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
struct RunToShow {
    shown: &'static mut Shown,
    status: &'static PlanningStatus,
    search: Option<(Ref<'static, PlanSearch>, &'static PlanProgress)>,
    result: Option<&'static PlanResult>,
    is_paused: Has<Paused>,
}

fn show_runs(mut runs: Query<RunToShow, With<Run>>, timeline: Res<Timeline>, staleness: Staleness) {
    let now = timeline.now();
    for mut run in &mut runs {
        let Some((search, progress)) = run.search.filter(|_| !staleness.misleads(*run.status, run.is_paused))
        else {
            withhold(&mut run.shown);
            continue;
        };
        let moment = match run.result {
            Some(_) if now >= progress.samples => Moment::Final,
            _ if staleness.dragging.0 && progress.samples == 0 => Moment::Preview,
            _ => Moment::After(progress.improvements.partition_point(|found| found.samples <= now)),
        };
        if moment == run.shown.moment && !search.is_changed() {
            continue;
        }
        let points = match (moment, run.result) {
            (Moment::Final, Some(plan)) => {
                let (path, refined, notes) = (plan.path.clone(), plan.refined.clone(), plan.notes.clone());
                *run.shown = Shown {
                    moment,
                    path,
                    refined,
                    gap: plan.gap,
                    notes,
                    ending: Some(plan.status),
                    is_too_close: false,
                };
                continue;
            }
            (Moment::After(count), _) => progress.improvements[..count].last().map(|found| &found.points),
            _ => progress.optimum.as_ref().map(|optimum| &optimum.points),
        };
        let measured = points.map(|points| {
            search.read(|search| {
                let path = search.describe(points);
                (search.gap(&path), path)
            })
        });
        match measured {
            Some(Some((gap, path))) => *run.shown = Shown { moment, path: Some(path), gap, ..default() },
            // The search is away on a long step.
            Some(None) if !search.is_changed() => {}
            Some(None) => withhold(&mut run.shown),
            None => *run.shown = Shown { moment, ..default() },
        }
    }
}

fn withhold(shown: &mut Mut<Shown>) {
    if shown.moment != Moment::Withheld {
        **shown = Shown::default();
    }
}

fn show_route(
    route: Single<(&mut Shown, &PlanningStatus, Option<Ref<CurrentRoute>>), With<SceneRoute>>,
    staleness: Staleness,
) {
    let (mut shown, status, route) = route.into_inner();
    match route.filter(|_| !staleness.misleads(*status, false)) {
        // A route that a change has not touched is not marked, though its gates may be numbered anew.
        Some(route) if route.is_changed() || shown.moment != Moment::Final || shown.path != route.path => {
            let (path, notes, ending) = (route.path.clone(), route.notes.clone(), Some(route.status));
            let is_too_close = path.is_some() && !route.keeps_radius;
            *shown = Shown { moment: Moment::Final, path, notes, ending, is_too_close, ..default() };
        }
        Some(_) => {}
        None => withhold(&mut shown),
    }
}
