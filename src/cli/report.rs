//! A plan as a summary for people.

use super::counted;
use crate::figures::brief;
use crate::geometry::Position;
use crate::passages::Passages;
use crate::planning::Plan;
use crate::routing::{Path, Router, Status};
use crate::scene::{RouteSettings, Settings};

/// A path this many times as long as the shortest is one that few would drive.
const MUCH_LONGER: f64 = 1.3;

/// A line that points to `route`, if the plan's path is much longer than the robot's shortest.
pub(super) fn about_detour(
    plan: &Plan,
    settings: &Settings,
    passages: std::sync::Arc<Passages>,
    [start, goal]: [Position; 2],
) -> Option<String> {
    let length =
        Some(plan.path.as_ref()?.length).filter(|&length| length > MUCH_LONGER * start.distance(goal))?;
    let robot = RouteSettings { margin: Some(0.0), ..RouteSettings::new(settings.radius) };
    let shortest = Router::from_passages(passages).ok()?.route(start, goal, &robot).ok()?.shortest?;
    (length > MUCH_LONGER * shortest).then(|| {
        format!(
            "This path is {:.1} times as long as the shortest, {}. For a way with room to spare and no long detour, use ptopp route.\n",
            length / shortest,
            brief(shortest)
        )
    })
}

pub(super) fn summary(plan: &Plan, settings: &Settings) -> String {
    let status = match plan.status {
        Status::Solved => "solved",
        Status::NotFound => "no path found",
        Status::Unreachable => "unreachable",
    };
    let listed = |widths: &[f64]| match widths {
        [] => "none".into(),
        _ => widths.iter().copied().map(brief).collect::<Vec<_>>().join(", "),
    };
    // An exact path stands off corners by a stand-off, which is no room at all to a reader.
    let clearance = |path: &Path| match path.clearance < 1e-5 * path.length {
        true => "0 (it grazes a corner; see --refine and --radius)".into(),
        false => brief(path.clearance),
    };
    let mut rows = Vec::new();
    if let Some(path) = &plan.path {
        let narrowest = listed(&path.narrowest(settings.ranked_widths().clamp(3, 12)));
        rows.push(("length", brief(path.length)));
        rows.push((
            "narrowest",
            format!("{narrowest} (of {} crossed)", counted(path.crossings.len(), "gate")),
        ));
        rows.extend((settings.min_width > 0.0).then(|| ("violations", path.violations.to_string())));
        rows.push(("clearance", clearance(path)));
    }
    if let Some(refined) = &plan.refined {
        rows.push((
            "refined",
            format!("length {}, clearance {}", brief(refined.length), brief(refined.clearance)),
        ));
    }
    if let Some(optimum) = &plan.optimum {
        let best = [
            (settings.min_width > 0.0).then(|| counted(optimum.violations, "violation")),
            (settings.ranked_widths() > 0).then(|| {
                format!("narrowest {}", listed(&optimum.narrowest[..optimum.narrowest.len().min(12)]))
            }),
            optimum.clearance.map(|clearance| format!("clearance {}", brief(clearance))),
            optimum.length.map(|length| format!("length {}", brief(length))),
        ];
        let best: Vec<_> = best.into_iter().flatten().collect();
        if !best.is_empty() {
            rows.push(("optimum", best.join("; ")));
            rows.extend(plan.gap.map(|gap| ("this path", gap.to_string())));
        }
    }
    let samples =
        if plan.samples > 0 { format!(" with {}", counted(plan.samples, "sample")) } else { String::new() };
    let [gates, planning] = [plan.seconds.gates, plan.seconds.plan].map(|seconds| seconds * 1e3);
    rows.push(("time", format!("{gates:.1} ms for gates, {planning:.1} ms to plan{samples}")));
    let rows = rows.into_iter().map(|(name, value)| format!("  {name:<11}{value}\n"));
    let notes = plan.notes.iter().map(|note| format!("{note}\n"));
    format!("{}: {status}\n", crate::text::one_line(&settings.label()))
        + &rows.chain(notes).collect::<String>()
}
