//! How much the planning does, as Bevy's diagnostics.

use bevy::diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic};
use bevy::prelude::*;

use super::{Deadline, PassagesRebuilt, PlanningStatus, PlanningWorld, RouteAnswered, WorldPassages};

/// Measures the [`PlanningPlugin`](super::PlanningPlugin) in each frame, for `LogDiagnosticsPlugin` or an overlay.
#[derive(Clone, Copy, Debug, Default)]
pub struct PlanningDiagnosticsPlugin;

impl PlanningDiagnosticsPlugin {
    /// The milliseconds of the frame that the planning's systems took, with their wait for the pool.
    pub const FRAME_TIME: DiagnosticPath = DiagnosticPath::const_new("ptopp/frame_time");
    /// The milliseconds that finding a changed world's passages took on the pool.
    pub const REBUILD_TIME: DiagnosticPath = DiagnosticPath::const_new("ptopp/rebuild_time");
    /// How many routes were answered in the frame.
    pub const ROUTES: DiagnosticPath = DiagnosticPath::const_new("ptopp/routes");
    /// How many requests are [`PlanningStatus::Outdated`].
    pub const OUTDATED: DiagnosticPath = DiagnosticPath::const_new("ptopp/outdated");
}

impl Plugin for PlanningDiagnosticsPlugin {
    fn build(&self, app: &mut App) {
        app.register_diagnostic(Diagnostic::new(Self::FRAME_TIME).with_suffix("ms"))
            .register_diagnostic(Diagnostic::new(Self::REBUILD_TIME).with_suffix("ms"))
            .register_diagnostic(Diagnostic::new(Self::ROUTES))
            .register_diagnostic(Diagnostic::new(Self::OUTDATED))
            .add_systems(Last, measure);
    }
}

fn measure(
    (mut rebuilds, mut routes): (MessageReader<PassagesRebuilt>, MessageReader<RouteAnswered>),
    (worlds, requests): (Query<&WorldPassages>, Query<&PlanningStatus, Without<PlanningWorld>>),
    mut deadline: ResMut<Deadline>,
    mut diagnostics: Diagnostics,
) {
    use PlanningDiagnosticsPlugin as Paths;
    let (spent, answered) = (std::mem::take(&mut deadline.spent), routes.read().count());
    diagnostics.add_measurement(&Paths::FRAME_TIME, || 1e3 * spent.as_secs_f64());
    diagnostics.add_measurement(&Paths::ROUTES, || answered as f64);
    let outdated = || requests.iter().filter(|&&status| status == PlanningStatus::Outdated).count() as f64;
    diagnostics.add_measurement(&Paths::OUTDATED, outdated);
    if let Some(seconds) = worlds
        .iter_many(rebuilds.read().map(|rebuild| rebuild.world))
        .map(WorldPassages::seconds)
        .reduce(f64::max)
    {
        diagnostics.add_measurement(&Paths::REBUILD_TIME, || 1e3 * seconds);
    }
}
