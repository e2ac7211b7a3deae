//! The runs and the route, and their results at the moment that the timeline shows.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::clock::Clock;
use crate::ecs::{
    CurrentRoute, Paused, PlanProgress, PlanResult, PlanSearch, PlanningError, PlanningStatus, SampleLimit,
};
use crate::path::{Path, Status};
use crate::planning::Gap;
use crate::routing::RouteOption;
use crate::scene::Settings;
use crate::viewer::model::frame::Activity;
use crate::viewer::model::view::focus::Focus;

/// Brings every [`Shown`] up to date.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::viewer) struct ShowResults;

/// The request for the scene's route.
#[derive(Component, Default)]
#[require(Shown)]
pub(in crate::viewer) struct SceneRoute;

/// The request for the route's options. They take a search each, so the route does not wait for them.
#[derive(Component, Default)]
pub(in crate::viewer) struct SceneOptions;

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
    pub ending: Option<Status>,
    /// Whether some part of a route is nearer to the solid than the robot's radius.
    pub is_too_close: bool,
}

impl Shown {
    /// Whether the notes tell of a failure.
    pub fn falls_short(&self) -> bool {
        self.is_too_close || self.path.as_ref().is_none_or(|path| path.violations > 0)
    }

    /// The path to follow.
    pub fn best(&self) -> Option<&Path> {
        self.refined.as_ref().or(self.path.as_ref())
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
            _ if self.shown.is_too_close => "too close",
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
    clock: Option<&'static Clock>,
    pub outcome: Outcome,
}

impl RunStateItem<'_, '_> {
    /// The time that the search took to reach this many samples.
    pub fn seconds_at(&self, samples: usize) -> Option<f64> {
        Some(self.clock?.seconds_at(samples, self.progress?))
    }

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

    /// `None` for the route.
    pub fn of(&self, row: Focus) -> Option<RunStateItem<'_, 's>> {
        self.at(row.run()?)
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

pub(in crate::viewer) fn outcome_of<'a, 's>(
    row: Focus,
    runs: &'a Runs<'_, 's>,
    routes: &'a Routes<'_, 's>,
) -> Option<OutcomeItem<'a, 's>> {
    if row == Focus::Route { routes.outcome() } else { Some(runs.of(row)?.outcome) }
}
