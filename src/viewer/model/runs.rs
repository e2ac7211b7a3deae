//! The runs and the route, and their results at the moment that the timeline shows.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::Step;
use super::activity::{self, Activity};
use super::editing::Dragging;
use super::mirror::{SceneOptions, SceneRoute};
use super::timeline::Timeline;
use crate::ecs::{
    CurrentRoute, Paused, PlanProgress, PlanResult, PlanSearch, PlanningError, PlanningStatus, SampleLimit,
};
use crate::geometry::Position;
use crate::planning::Gap;
use crate::routing::{Path, RouteOption, Status};
use crate::scene::{ObjectiveKind, Settings};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (show_runs, show_route).chain().after(activity::track).in_set(Step::Present));
}

/// A row of the table. Its `PlanRequest` may have other settings during a drag.
#[derive(Component, PartialEq)]
#[require(Shown, SampleLimit(0))]
pub(in crate::viewer) struct Run {
    pub index: usize,
    pub settings: Settings,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::viewer) enum Moment {
    /// There is no result, or only one that would mislead.
    #[default]
    Withheld,
    /// The exact optimum, standing in for the search during a drag.
    Preview,
    /// After this many improvements.
    After(usize),
    Final,
}

/// What is on show of a run or of the route.
#[derive(Component, Default)]
pub(in crate::viewer) struct Shown {
    pub moment: Moment,
    pub path: Option<Path>,
    pub refined: Option<Path>,
    pub gap: Option<Gap>,
    /// What the planner has to say about it, once it is final.
    pub notes: Vec<String>,
    ending: Option<Status>,
}

impl Shown {
    /// Whether the notes tell of a failure.
    pub fn falls_short(&self) -> bool {
        self.path.as_ref().is_none_or(|path| path.violations > 0)
    }

    /// The corners of the path to follow.
    pub fn points(&self) -> Option<&[Position]> {
        self.refined.as_ref().or(self.path.as_ref()).map(|path| path.points.as_slice())
    }
}

/// What a run and the route have in common.
#[derive(QueryData)]
pub(in crate::viewer) struct Outcome {
    pub shown: &'static Shown,
    pub status: &'static PlanningStatus,
    pub error: Option<&'static PlanningError>,
    is_paused: Has<Paused>,
}

impl OutcomeItem<'_, '_> {
    /// A word for the table.
    pub fn state(&self, activity: &Activity) -> &'static str {
        let is_outdated = *self.status == PlanningStatus::Outdated;
        match (self.shown.moment, self.shown.ending) {
            _ if is_outdated && activity.is_cancelled => "cancelled",
            _ if is_outdated && self.is_paused => "waiting",
            _ if *self.status == PlanningStatus::Failed => "error",
            (Moment::Withheld, _) if self.error.is_some() && activity.progress.is_none() => "error",
            (Moment::Withheld, _) => "working",
            (Moment::Preview, _) => "exact",
            (_, Some(Status::Solved)) => "solved",
            (_, Some(Status::NotFound)) => "not found",
            (_, Some(Status::Unreachable)) => "unreachable",
            _ if self.shown.path.is_some() => "improving",
            _ => "searching",
        }
    }
}

#[derive(QueryData)]
pub(in crate::viewer) struct RunState {
    pub run: &'static Run,
    pub status: &'static PlanningStatus,
    pub search: Option<&'static PlanSearch>,
    pub progress: Option<&'static PlanProgress>,
    pub result: Option<&'static PlanResult>,
    pub outcome: Outcome,
}

impl RunStateItem<'_, '_> {
    /// Whether the search has work to do before it can show the sample count `now`.
    pub fn is_behind(&self, now: usize) -> bool {
        let is_short = |progress: &PlanProgress| progress.samples < now || progress.sample_budget <= now;
        *self.status == PlanningStatus::Ready && self.result.is_none() && self.progress.is_some_and(is_short)
    }
}

#[derive(SystemParam, Deref)]
pub(in crate::viewer) struct Runs<'w, 's>(Query<'w, 's, RunState>);

impl<'s> Runs<'_, 's> {
    pub fn at(&self, index: usize) -> Option<RunStateItem<'_, 's>> {
        self.0.iter().find(|state| state.run.index == index)
    }

    pub fn in_order(&self) -> Vec<RunStateItem<'_, 's>> {
        let mut runs: Vec<_> = self.0.iter().collect();
        runs.sort_by_key(|state| state.run.index);
        runs
    }
}

/// The scene's route and its options.
#[derive(SystemParam)]
pub(in crate::viewer) struct Routes<'w, 's> {
    route: Query<'w, 's, (Outcome, Option<&'static CurrentRoute>), With<SceneRoute>>,
    options:
        Query<'w, 's, (Option<Ref<'static, CurrentRoute>>, Ref<'static, PlanningStatus>), With<SceneOptions>>,
}

impl<'s> Routes<'_, 's> {
    pub fn outcome(&self) -> Option<OutcomeItem<'_, 's>> {
        self.route.single().ok().map(|(outcome, _)| outcome)
    }

    /// The route that is on show.
    pub fn current(&self) -> Option<&CurrentRoute> {
        self.route.single().ok().filter(|(outcome, _)| outcome.shown.moment != Moment::Withheld)?.1
    }

    /// From the shortest to the widest; none while they are out of date.
    pub fn options(&self) -> &[RouteOption] {
        match self.options.single() {
            Ok((Some(route), status)) if *status == PlanningStatus::Ready => &route.into_inner().options,
            _ => &[],
        }
    }

    pub fn are_options_due(&self) -> bool {
        self.options.iter().any(|(_, status)| *status == PlanningStatus::Outdated)
    }

    pub fn have_options_changed(&self) -> bool {
        self.options
            .iter()
            .any(|(route, status)| status.is_changed() || route.is_some_and(|route| route.is_changed()))
    }
}

/// An outdated result stays for a moment, and through a drag, so that the picture does not flicker.
#[derive(SystemParam)]
pub(super) struct Staleness<'w> {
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
pub(super) struct RunToShow {
    shown: &'static mut Shown,
    status: &'static PlanningStatus,
    search: Option<(Ref<'static, PlanSearch>, &'static PlanProgress)>,
    result: Option<&'static PlanResult>,
    is_paused: Has<Paused>,
}

pub(super) fn show_runs(
    mut runs: Query<RunToShow, With<Run>>,
    timeline: Res<Timeline>,
    staleness: Staleness,
) {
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
                *run.shown = Shown { moment, path, refined, gap: plan.gap, notes, ending: Some(plan.status) };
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

pub(super) fn show_route(
    route: Single<(&mut Shown, &PlanningStatus, Option<Ref<CurrentRoute>>), With<SceneRoute>>,
    staleness: Staleness,
) {
    let (mut shown, status, route) = route.into_inner();
    match route.filter(|_| !staleness.misleads(*status, false)) {
        Some(route) if route.is_changed() || shown.moment != Moment::Final => {
            let (path, notes, ending) = (route.path.clone(), route.notes.clone(), Some(route.status));
            *shown = Shown { moment: Moment::Final, path, notes, ending, ..default() };
        }
        Some(_) => {}
        None => withhold(&mut shown),
    }
}

/// An objective in plain words.
pub(in crate::viewer) fn objective_name(objective: ObjectiveKind, k: usize) -> String {
    match objective {
        ObjectiveKind::Length => "Shortest".into(),
        ObjectiveKind::Clearance => "Most clearance".into(),
        ObjectiveKind::Mpw => "Widest".into(),
        ObjectiveKind::Gpw => format!("Widest {k}"),
        _ => objective.label(k).replacen('l', "L", 1),
    }
}

/// What each run is called. No two are called the same.
pub(in crate::viewer) fn run_names(runs: &[Settings]) -> Vec<String> {
    let mut names = Vec::new();
    for run in runs {
        let method = if run.paper { ", paper" } else { "" };
        let usual = || format!("{}, {}{method}", objective_name(run.objective, run.k), run.planner.label());
        let name = run.name.clone().unwrap_or_else(usual);
        let mut choices =
            std::iter::once(name.clone()).chain((2..).map(|number| format!("{name} ({number})")));
        names.extend(choices.find(|choice| !names.contains(choice)));
    }
    names
}
