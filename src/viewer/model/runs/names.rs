//! What runs are called.

use crate::scene::{ObjectiveKind, Scene, Settings};
use crate::viewer::model::document::edit::runs_of;
use crate::viewer::model::view::focus::Focus;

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

pub(in crate::viewer) fn row_name(scene: &Scene, row: Focus) -> String {
    row.run()
        .map_or("Route".into(), |index| run_names(&runs_of(scene)).into_iter().nth(index).unwrap_or_default())
}
