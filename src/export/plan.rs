//! A plan or a score as JSON.

use serde_json::{Value, json};

use crate::path::Path;
use crate::planning::{Optimum, Plan, Score};
use crate::scene::{Scene, Settings};

fn path_json(scene: &Scene, path: Option<&Path>) -> Value {
    let (points, crossings) = path.map_or((&[][..], &[][..]), |path| (&path.points, &path.crossings));
    let mut whole = json!({
        "path": points.iter().map(|&point| scene.coordinates(point)).collect::<Vec<_>>(),
        "length": path.map(|path| path.length),
        "widths": path.map(Path::widths).unwrap_or_default(),
        "gates": crossings.iter().map(|crossing| crossing.gate).collect::<Vec<_>>(),
        "violations": path.map_or(0, |path| path.violations),
        "clearance": path.map(|path| path.clearance),
    });
    if let Some(heights) = super::path::heights(scene, points.iter().copied()) {
        whole["heights"] = heights.into();
    }
    whole
}

fn optimum_json(optimum: &Optimum) -> Value {
    json!({
        "violations": optimum.violations,
        "narrowest": optimum.narrowest,
        "clearance": optimum.clearance,
        "length": optimum.length,
    })
}

pub(crate) fn score_json(scene: &Scene, score: &Score) -> String {
    let mut whole = path_json(scene, Some(&score.path));
    let rest = [
        ("is_free", json!(score.is_free)),
        ("narrowest", json!(score.narrowest)),
        ("optimum", json!(score.optimum.as_ref().map(optimum_json))),
        ("gap", json!(score.gap)),
        ("notes", json!(score.notes)),
        ("findings", json!(score.findings)),
    ];
    if let Some(handling) = &score.handling {
        whole["is_drivable"] = handling.is_drivable.into();
        whole["reversals"] = handling.reversals.into();
        whole["tightest_turn"] = handling.tightest_turn.into();
        whole["closest"] = super::route::approach_json(handling.closest);
    }
    rest.into_iter().for_each(|(key, value)| whole[key] = value);
    format!("{whole}\n")
}

pub(crate) fn plan_json(scene: &Scene, plan: &Plan, settings: &Settings) -> String {
    let mut whole = path_json(scene, plan.path.as_ref());
    let rest = [
        ("name", json!(settings.label())),
        ("status", json!(plan.status)),
        ("refined", json!(plan.refined.as_ref().map(|path| path_json(scene, Some(path))))),
        ("optimum", json!(plan.optimum.as_ref().map(optimum_json))),
        ("gap", json!(plan.gap)),
        ("samples", json!(plan.samples)),
        ("widest_possible", json!(plan.widest_possible)),
        ("largest_radius", json!(plan.largest_radius)),
        ("notes", json!(plan.notes)),
        ("findings", json!(plan.findings)),
        ("seconds", json!(plan.seconds)),
    ];
    rest.into_iter().for_each(|(key, value)| whole[key] = value);
    format!("{whole}\n")
}
