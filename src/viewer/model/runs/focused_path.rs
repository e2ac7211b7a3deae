//! What there is to say about the path of the focused run or route.

use std::sync::{Arc, OnceLock};

use bevy::prelude::*;

use super::rows::{Routes, Run, Runs, ShowResults, Shown};
use crate::ecs::CurrentRoute;
use crate::gate::{Crossing, TightPlace};
use crate::passages::Passages;
use crate::path::Path;
use crate::trajectory::RobotState;
use crate::viewer::model::frame::Step;
use crate::viewer::model::view::focus::Focus;

/// How many of the narrowest gates on a run's path decide its rank, as a rule.
const NARROWEST: usize = 3;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<FocusedPath>()
        .add_systems(Update, follow_path.run_if(has_path_changed).after(ShowResults).in_set(Step::Present));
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
    /// If it is the route's.
    pub route: Option<CurrentRoute>,
    clearances: OnceLock<Vec<[f64; 2]>>,
    in_time: OnceLock<Vec<(RobotState, f64)>>,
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
            route: None,
            clearances: OnceLock::new(),
            in_time: OnceLock::new(),
        }
    }

    /// The states of the route's trajectory, if it has one, each with the clearance there.
    pub fn in_time(&self) -> &[(RobotState, f64)] {
        self.in_time.get_or_init(|| {
            let Some((route, trajectory)) =
                self.route.as_ref().and_then(|route| Some((route, route.trajectory.as_ref()?)))
            else {
                return Vec::new();
            };
            let even =
                (0..=400).map(|step| trajectory.state_at(trajectory.duration() * f64::from(step) / 400.0));
            // The ends of the pieces are where the speed and the acceleration turn.
            let mut states: Vec<_> = even.chain(trajectory.drawn_states().step_by(8)).collect();
            states.sort_by(|one, other| one.time.total_cmp(&other.time));
            let (router, poses) = (route.router(), states.iter().map(|state| (state.position, state.yaw)));
            let clearances = match &route.driving {
                Some(driving) => router.body_clearances(&driving.vehicle, poses).unwrap_or_default(),
                None => poses
                    .map(|(at, _)| router.clearance(router.space().as_given(at)).unwrap_or_default())
                    .collect(),
            };
            states.into_iter().zip(clearances).collect()
        })
    }

    /// Distance along the path and clearance there.
    pub fn clearances(&self) -> &[[f64; 2]] {
        self.clearances.get_or_init(|| {
            if let Some((route, driving)) =
                self.route.as_ref().and_then(|route| Some((route, route.driving.as_ref()?)))
            {
                let poses = route.poses(Some(self.path.length / 300.0)).unwrap_or_default();
                let clearances = route
                    .router()
                    .body_clearances(&driving.vehicle, poses.iter().map(|pose| (pose.position, pose.yaw)))
                    .unwrap_or_default();
                return poses
                    .iter()
                    .zip(clearances)
                    .map(|(pose, clearance)| [pose.distance, clearance])
                    .collect();
            }
            let (path, clearance) = (&self.path, self.passages.distances());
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
            route: Some(route.clone()),
            ..Measured::new(route.path.as_ref()?, route.router().passages(), 1, fault)
        })
    };
    focused.0 = focus.run().map_or_else(of_route, of_run);
}
