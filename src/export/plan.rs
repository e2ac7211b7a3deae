//! A plan as JSON.

use serde_json::{Value, json};

use crate::geometry::Position;
use crate::planning::Plan;
use crate::routing::Path;
use crate::scene::{Scene, Settings};

pub(crate) fn plan_json(scene: &Scene, plan: &Plan, settings: &Settings) -> String {
    let points =
        |points: &[Position]| points.iter().map(|&point| scene.coordinates(point)).collect::<Vec<_>>();
    let measured = |path: Option<&Path>| {
        let crossings = path.map_or(&[][..], |path| &path.crossings);
        json!({
            "path": points(path.map_or(&[], |path| &path.points)),
            "length": path.map(|path| path.length),
            "widths": path.map(Path::widths).unwrap_or_default(),
            "gates": crossings.iter().map(|crossing| crossing.gate).collect::<Vec<_>>(),
            "violations": path.map_or(0, |path| path.violations),
            "clearance": path.map(|path| path.clearance),
        })
    };
    let optimum = plan.optimum.as_ref().map(|optimum| {
        json!({
            "violations": optimum.violations,
            "narrowest": optimum.narrowest,
            "clearance": optimum.clearance,
            "length": optimum.length,
        })
    });
    let mut whole = measured(plan.path.as_ref());
    let rest: [(&str, Value); 10] = [
        ("name", json!(settings.label())),
        ("status", json!(plan.status)),
        ("refined", json!(plan.refined.as_ref().map(|path| measured(Some(path))))),
        ("optimum", json!(optimum)),
        ("gap", json!(plan.gap)),
        ("samples", json!(plan.samples)),
        ("widest_possible", json!(plan.widest_possible)),
        ("largest_radius", json!(plan.largest_radius)),
        ("notes", json!(plan.notes)),
        ("seconds", json!(plan.seconds)),
    ];
    rest.into_iter().for_each(|(key, value)| whole[key] = value);
    format!("{whole}\n")
}
