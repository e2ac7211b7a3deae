//! The run or route that the panels describe, and what there is to say about its path.

use std::sync::{Arc, OnceLock};

use bevy::prelude::*;

use super::Step;
use super::action::Action;
use super::document::Document;
use super::edit::runs_of;
use super::loading::SceneReplaced;
use super::runs::{self, Routes, Run, Runs, Shown};
use super::source::Source;
use crate::passages::Passages;
use crate::routing::{Crossing, Path, TightPlace};
use crate::scene::Scene;

/// How many of the narrowest gates on a run's path decide its rank, as a rule.
const NARROWEST: usize = 3;

pub(super) fn plugin(app: &mut App) {
    let focus = Focus::usual(app.world().resource::<Document>().scene());
    app.insert_resource(focus)
        .init_resource::<FocusedPath>()
        .add_systems(Update, react.in_set(Step::React))
        .add_systems(
            Update,
            follow_path.run_if(has_path_changed).after(runs::show_route).in_set(Step::Present),
        );
}

#[derive(Resource, Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum Focus {
    Route,
    Run(usize),
}

impl Focus {
    /// Every row of the table; never none.
    pub fn all(scene: &Scene) -> Vec<Self> {
        scene.route.map(|_| Self::Route).into_iter().chain((0..runs_of(scene).len()).map(Self::Run)).collect()
    }

    fn usual(scene: &Scene) -> Self {
        if scene.route.is_some() { Self::Route } else { Self::Run(runs_of(scene).len() - 1) }
    }

    pub fn run(self) -> Option<usize> {
        if let Self::Run(index) = self { Some(index) } else { None }
    }
}

pub(super) fn react(
    mut actions: MessageReader<Action>,
    mut replaced: MessageReader<SceneReplaced>,
    document: Res<Document>,
    mut focus: ResMut<Focus>,
) {
    let rows = Focus::all(document.scene());
    let is_another = |new: &&SceneReplaced| !matches!(new.source, Source::Reload(_) | Source::Random { .. });
    if replaced.read().filter(is_another).count() > 0 {
        *focus = Focus::usual(document.scene());
    }
    let row = rows.iter().position(|row| *row == *focus).unwrap_or(rows.len() - 1);
    let steps = actions.read().filter(|&&action| action == Action::FocusNext).count();
    focus.set_if_neq(rows[(row + steps) % rows.len()]);
}

/// Why a crossing is pointed out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum Remark {
    /// Narrower than the run's minimum width.
    Violation,
    /// Too narrow for the robot and its whole margin.
    Tight,
    Narrowest,
}

#[derive(Resource, Default, Deref)]
pub(in crate::viewer) struct FocusedPath(Option<Measured>);

pub(in crate::viewer) struct Measured {
    pub path: Path,
    /// Those that its crossings refer to.
    pub passages: Arc<Passages>,
    /// Narrowest first.
    pub remarks: Vec<(Crossing, Remark)>,
    /// Where a route has too little room above a roof.
    pub tight_roofs: Vec<TightPlace>,
    clearances: OnceLock<Vec<[f64; 2]>>,
}

impl Measured {
    /// `fault` picks out the crossings that are at fault. With fewer than `least`, the next narrowest are added.
    fn new(
        path: &Path,
        passages: &Arc<Passages>,
        least: usize,
        fault: impl Fn(&Crossing) -> Option<Remark>,
    ) -> Self {
        let mut crossings = path.crossings.clone();
        crossings.sort_by(|one, other| one.width.total_cmp(&other.width));
        let remark = |(rank, crossing)| {
            Some((crossing, fault(&crossing).or((rank < least).then_some(Remark::Narrowest))?))
        };
        let remarks = crossings.into_iter().enumerate().filter_map(remark).collect();
        Self {
            path: path.clone(),
            passages: passages.clone(),
            remarks,
            tight_roofs: Vec::new(),
            clearances: OnceLock::new(),
        }
    }

    /// Distance along the path and clearance there.
    pub fn clearances(&self) -> &[[f64; 2]] {
        self.clearances.get_or_init(|| {
            let (path, clearance) = (&self.path, self.passages.clearance());
            let mut distances: Vec<f64> =
                (0..=300).map(|step| path.length * f64::from(step) / 300.0).collect();
            // The least clearance is often at a corner.
            distances.extend(path.points.windows(2).scan(0.0, |so_far, pair| {
                *so_far += pair[0].distance(pair[1]);
                Some(*so_far)
            }));
            distances.sort_by(f64::total_cmp);
            distances.into_iter().map(|along| [along, clearance.at(path.position_at(along))]).collect()
        })
    }
}

type Renewed = Or<(Changed<Shown>, Changed<Run>)>;

/// Whether any path on show, or which of them is in focus, has changed.
pub(in crate::viewer) fn has_path_changed(
    focus: Res<Focus>,
    renewed: Query<(), Renewed>,
    mut gone: RemovedComponents<Shown>,
) -> bool {
    gone.read().count() > 0 || focus.is_changed() || !renewed.is_empty()
}

fn follow_path(focus: Res<Focus>, (runs, routes): (Runs, Routes), mut focused: ResMut<FocusedPath>) {
    let of_run = |index| {
        let state = runs.at(index)?;
        let (passages, min_width) = (state.search?.passages(), state.run.settings.min_width);
        let fault = |crossing: &Crossing| crossing.violates(min_width, passages).then_some(Remark::Violation);
        Some(Measured::new(state.outcome.shown.path.as_ref()?, passages, NARROWEST, fault))
    };
    let of_route = || {
        let route = routes.current()?;
        let fault = |crossing: &Crossing| {
            route.tight_places().any(|tight| tight.gate == Some(crossing.gate)).then_some(Remark::Tight)
        };
        let tight_roofs = route.tight_places().filter(|tight| tight.gate.is_none()).copied().collect();
        Some(Measured {
            tight_roofs,
            ..Measured::new(route.path.as_ref()?, route.router().passages(), 1, fault)
        })
    };
    focused.0 = focus.run().map_or_else(of_route, of_run);
}
